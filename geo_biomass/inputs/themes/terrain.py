"""The layers that slow or speed travel. With none, the ground is flat and open."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing
from geo_biomass.inputs.layers.fields import Features, LayerEntry, Lines, OneOrMore, Values
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.values import Count, Positive

ROAD_CLASSES = range(1, 6)
_FASTEST_WALK_S_PER_M = 0.2  # 18 km/h
_SECONDS_PER_METRE = {"s_per_m": 1.0, "min_per_m": 60.0, "min_per_km": 0.06}


class Roads(LayerEntry):
    """Lines, with a class from 1 (fastest) to 5: in `field`, through any `legend`, or one `road_class` for all."""

    data: Lines = key("The roads")
    road_class: Count | None = key(
        "Class of the roads that `field` gives none, from 1 (fastest) to 5: 5 unless given",
        "class",
        default=None,
    )

    def check(self) -> None:
        if self.road_class is not None and self.road_class not in ROAD_CLASSES:
            raise InputError(f"road_class is {self.road_class}. Give a class from 1 (fastest) to 5.")
        codes = self._codes()
        if unknown := [code for code in dict.fromkeys(codes) if self._class_of(code) == 0]:
            raise InputError(
                f"{self.data.name} has {listing(map(repr, unknown))} in {self.data.field}, but a road's class "
                "is 1 (fastest) to 5. Give each value its class, as in legend = { trunk = 1, track = 5 }."
            )

    @property
    def classes(self) -> list[int | None]:
        """Of each feature; None where nothing gives one."""
        return [self._class_of(code) for code in self._codes()]

    def _codes(self) -> list[Any]:
        frame = self.data.frame
        return [None] * len(frame) if self.data.field is None else frame[self.data.field].tolist()

    def _class_of(self, code: Any) -> int | None:
        if code is None or code != code:
            return self.road_class
        if self.data.legend:
            code = self.data.legend.classes.get(code if isinstance(code, int) else fold(code))
        number = re.fullmatch(r"([1-5])(\.0*)?", str(code).strip())
        return int(number[1]) if number else 0


class Friction(LayerEntry):
    """A raster of the time that a distance takes. Cells with no data are impassable."""

    data: Values = key("The time that a distance takes")
    unit: Literal["s_per_m", "min_per_m", "min_per_km"] | None = key(
        "The unit of its numbers, which must be given", default=None
    )

    def check(self) -> None:
        if self.unit is None:
            raise InputError(
                f"{self.data.name} does not say what its numbers mean. Write "
                '{ path = "...", unit = "s_per_m" }, or "min_per_m" or "min_per_km".'
            )

    @property
    def to_s_per_m(self) -> float:
        return _SECONDS_PER_METRE[str(self.unit)]


class Terrain(Model):
    elevation: Values | None = key("Raster of elevation, from which slopes are taken", "m", default=None)
    roads: Annotated[tuple[Roads, ...], OneOrMore] = key(
        "Lines, with a class from 1 (fastest) to 5 in `field`, through any `legend`, or in `road_class`",
        default=(),
    )
    road_walking_s_per_m: Positive | None = key(
        "Pace on foot along `roads`, where that is faster. MoFuSS takes 0.4. As off the road unless given",
        "s/m",
        default=None,
    )
    barriers: Annotated[tuple[Features, ...], OneOrMore] = key(
        "Lakes, large rivers and fences, which only a road crosses", default=()
    )
    small_rivers: Annotated[tuple[Features, ...], OneOrMore] = key(
        "Lines or polygons that slow a crossing", default=()
    )
    friction: Friction | None = key(
        "Your own raster of the pace off the road, in place of `elevation`. Roads and water still apply",
        default=None,
    )
    vehicle_friction: Friction | None = key("The same, for the vehicle stream alone", default=None)

    def check(self) -> None:
        if self.elevation and self.friction:
            raise InputError("`friction` takes the place of the slopes of `elevation`. Keep one of the two.")
        if (pace := self.road_walking_s_per_m) is not None and not self.roads:
            raise InputError("`road_walking_s_per_m` is the pace along `roads`. Add them, or remove the key.")
        if pace is not None and pace < _FASTEST_WALK_S_PER_M:
            raise InputError(
                f"road_walking_s_per_m is {pace:g}, faster than anyone walks. Give seconds a metre, such as 0.4."
            )

    @property
    def is_flat_and_open(self) -> bool:
        """On foot, that is. Roads change a walker's pace only by `road_walking_s_per_m`."""
        slowing = self.elevation or self.friction or self.barriers or self.small_rivers
        return not (slowing or self.road_walking_s_per_m)
