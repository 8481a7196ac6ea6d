"""F and P from the maps: one overlay of land cover, ecological zones, protection and reach."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.analyses.fnrb.extents import AREAS, Extent, Land, extent_of_parts
from geo_biomass.analyses.fnrb.growth import UNKNOWN, GrowthTable
from geo_biomass.analyses.fnrb.plan import in_force
from geo_biomass.analyses.fnrb.settings import Access, LandCover, Protected, Settings, TreeCover
from geo_biomass.analyses.fnrb.zones import Regions
from geo_biomass.core.figures import THRESHOLD_TOLERANCE, Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import M_PER_KM
from geo_biomass.inputs.layers.footprints import window_around
from geo_biomass.inputs.layers.survey import MOST_CELLS_CHECKED
from geo_biomass.spatial.grids.cells import derived
from geo_biomass.spatial.layers import AnyLayer, Legend, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import overlay
from geo_biomass.spatial.reach import INSIDE, Reach

if TYPE_CHECKING:
    import pandas as pd

    from geo_biomass.spatial.drawing import Drawing

FOREST, NON_FOREST = "forest", "non_forest"
_FLOAT32_ROUNDING = 1e-7  # 0.7 stored as float32 is just under 0.7, and is still on the threshold
_SLIVER_HA = 1e-4  # under a square metre, a class that has no growth row is rounding, not land


@dataclass(frozen=True)
class Scene:
    """The layers that stand for one year."""

    layers: dict[str, AnyLayer | Reach]
    limits_reach: bool
    findings: list[Finding] = field(default_factory=list)
    vintages: dict[str, int] = field(default_factory=dict)

    def sub_category(self, classes: Mapping[str, str], growth: GrowthTable) -> tuple[str, str | None]:
        """The tree cover, where given, decides what is forest. Other land keeps its land-cover class."""
        class_ = classes.get("tree_cover") or classes["land_cover"]
        if class_ == NON_FOREST and "tree_cover" in classes and "land_cover" in classes:
            cover = classes["land_cover"]
            class_ = NON_FOREST if fold(cover) == FOREST or growth.is_forest(cover) else cover
        return class_, classes.get("ecological_zones")

    def barrier(self, classes: Mapping[str, str]) -> str | None:
        """Why the ground is not accessible. Protection comes first, so that no land counts twice."""
        inside = {key.partition(" ")[0] for key in self.layers if classes[key] == INSIDE}
        if "protected" in inside:
            return "protected_ha"
        return "remote_ha" if self.limits_reach and "access" not in inside else None


class Mapper:
    """Overlays each set of layers once, however many years it stands for."""

    def __init__(self, settings: Settings, regions: Regions) -> None:
        self._settings, self._regions = settings, regions
        self._scenes: dict[tuple[Any, ...], Scene] = {}
        self._lands: dict[tuple[int, frozenset[str]], Land] = {}

    def scene(self, year: int | None, reach_factor: float = 1.0) -> Scene:
        settings = self._settings
        covers = in_force(settings.land_cover, year), in_force(settings.tree_cover, year)
        protected = [entry for entry in settings.protected if entry.has_begun(year)]
        access = [entry for entry in settings.access if entry.has_begun(year)]
        key = (reach_factor, *map(id, (*covers[0], *covers[1], *protected, *access)))
        if key not in self._scenes:
            scene = self._scenes[key] = Scene({}, limits_reach=bool(settings.access))
            self._add_classes(scene, *covers)
            self._add_barriers(scene, protected, access, reach_factor)
        return self._scenes[key]

    def _add_classes(self, scene: Scene, land_cover: list[LandCover], tree_cover: list[TreeCover]) -> None:
        if land_cover:
            scene.layers["land_cover"] = land_cover[0].data
        if tree_cover:
            scene.layers["tree_cover"] = _forest_map(tree_cover[0])
        if self._settings.ecological_zones:
            scene.layers["ecological_zones"] = self._settings.ecological_zones
        entries: list[LandCover | TreeCover] = [*land_cover, *tree_cover]
        scene.vintages.update({entry.data.name: entry.year for entry in entries if entry.year})

    def _add_barriers(
        self, scene: Scene, protected: list[Protected], access: list[Access], factor: float
    ) -> None:
        for number, entry in enumerate(protected, 1):
            if entry.land:
                scene.layers[f"protected {number}"] = entry.land
        for number, reached in enumerate((entry.data for entry in access if entry.within_km == 0), 1):
            scene.layers[f"access {number}"] = VectorLayer(reached.name, reached.frame)
        by_distance = tuple((e.data, e.within_km * factor * M_PER_KM) for e in access if e.within_km)
        if by_distance:
            names = listing(dict.fromkeys(layer.name for layer, _ in by_distance))
            scene.layers["access by distance"] = Reach(names, by_distance, rough=factor != 1)
        if by_time := [(entry.data, entry.within_hours * factor) for entry in access if entry.within_hours]:
            from geo_biomass.analyses.common.travel import walking_reach

            scene.layers["access by time"], findings = walking_reach(
                self._regions.whole, by_time, self._settings.terrain
            )
            scene.findings.extend(findings)

    def land(self, year: int | None, growth: GrowthTable, reach_factor: float = 1.0) -> Land:
        scene = self.scene(year, reach_factor)
        key = id(scene), frozenset(fold(row.class_) for row in growth.rows if row.category == FOREST)
        if key not in self._lands:
            measured = overlay(self._regions.whole, scene.layers)
            extents = _extents(measured.areas, scene, growth, self._regions.whole)
            repeated = []
            if zones := self._regions.repeated:
                repeated = _extents(
                    overlay(zones, scene.layers).areas, scene, growth, zones, "shared ground of "
                )
            findings = [finding for finding in measured.findings if finding.rule != "overlapping zones"]
            self._lands[key] = Land(extents, repeated, [*scene.findings, *findings], scene.vintages)
        return self._lands[key]

    def refuse_classes_without_growth(self, year: int | None, growth: GrowthTable) -> None:
        """Before the run, where the land cover is small enough to look at. Otherwise the run finds them."""
        zones = self._regions.as_one
        for cover in (entry.data for entry in in_force(self._settings.land_cover, year)):
            listed = {*cover.legend.classes.values()} - {*UNKNOWN} if cover.legend else ()
            if (
                self._settings.tree_cover
                or (listed and all(map(growth.rows_of, listed)))
                or not _is_small(cover, zones)
            ):
                continue
            hectares = overlay(zones, {"class": cover}).areas.groupby("class", sort=False)["area_ha"].sum()
            lacking = (
                name for name in hectares.index if not growth.rows_of(name) and hectares[name] >= _SLIVER_HA
            )
            growth.require((name, None, hectares[name]) for name in lacking)

    def draw_accessible(self, year: int | None, growth: GrowthTable) -> Drawing:
        """The accessible forest and other land of each region."""
        from geo_biomass.spatial.drawing import draw

        scene = self.scene(year)

        def label(classes: Mapping[str, str]) -> str | None:
            class_, zone = scene.sub_category(classes, growth)
            if scene.barrier(classes) or not growth.covers(class_, zone):
                return None
            found = growth.of(class_, zone)
            return found.category if found.mai else None

        return draw(
            self._regions.whole, scene.layers, label, by_zone=True, name="accessible", title="Accessible land"
        )


def _is_small(layer: AnyLayer, zones: VectorLayer) -> bool:
    window = window_around(layer.grid, zones) if isinstance(layer, RasterLayer) else None
    return window is not None and window[2] * window[3] <= MOST_CELLS_CHECKED


def _forest_map(entry: TreeCover) -> RasterLayer:
    full = 100.0 if entry.unit == "percent" else 1.0
    classify = partial(_forest_codes, threshold=entry.threshold * full, full=full)
    legend = Legend("tree cover", {1: FOREST, 2: NON_FOREST})
    return derived(entry.data.name, [entry.data], classify, legend)


def _forest_codes(cover: NDArray[np.float64], threshold: float, full: float) -> NDArray[np.float64]:
    """Values outside 0 to 100 % are flags for water, cloud or fill, and so no data."""
    codes = np.where(cover >= threshold * (1 - _FLOAT32_ROUNDING), 1.0, 2.0)
    return np.where((cover >= 0) & (cover <= full * (1 + THRESHOLD_TOLERANCE)), codes, np.nan)


def _extents(
    areas: pd.DataFrame, scene: Scene, growth: GrowthTable, zones: VectorLayer, part: str = ""
) -> list[Extent]:
    hectares: dict[tuple[str, str, str | None], dict[str | None, float]] = defaultdict(
        lambda: defaultdict(float)
    )
    for classes in areas.to_dict("records"):
        place = (classes["zone"], *scene.sub_category(classes, growth))
        hectares[place]["area_ha"] += classes["area_ha"]
        hectares[place][scene.barrier(classes)] += classes["area_ha"]
    names = listing(dict.fromkeys(layer.name for layer in scene.layers.values()))
    source = f"overlay of {names} in {part}{zones.name}"
    extents = []
    for place, by_key in hectares.items():
        if by_key["area_ha"] < _SLIVER_HA and not growth.covers(*place[1:]):
            place = (place[0], UNKNOWN[0], None)
        scope = "/".join(filter(None, place))
        figures = [
            Figure(AREAS[key][0], by_key[key], "ha", source, AREAS[key][2], scope)
            for key in ("area_ha", "protected_ha", "remote_ha")
        ]
        extents.append(extent_of_parts(place, *figures))
    return extents
