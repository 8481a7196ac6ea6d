"""A raster of people, the census that it may be scaled to, and the layer that says who is urban."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import GetPydanticSchema, ValidationInfo
from pydantic_core import core_schema

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.core.units import HA_PER_KM2
from geo_biomass.inputs.layers.fields import LayerEntry, Values
from geo_biomass.inputs.model import key, reading_of
from geo_biomass.inputs.tables.rows import Row, Rows
from geo_biomass.inputs.values import Amount, Flag, Text, Year
from geo_biomass.spatial.layers import AnyLayer, RasterLayer, VectorLayer
from geo_biomass.spatial.reach import INSIDE

URBAN, RURAL = "urban", "rural"
_CONSTRAINED_NAME = re.compile(r"(?<!un)constrained|_CN_\d", re.IGNORECASE)  # as WorldPop names its files


class CensusRow(Row):
    unique = ("region",)

    region: Text | None = key("The region; none in a single row for all the regions together", default=None)
    people: Amount = key("Everyone who lives there", "people")


class Population(LayerEntry):
    """`{ path = "people.tif", unit = "per_cell" }`. Use `raster` and `per`, which know only two units."""

    data: Values
    unit: Literal["per_cell", "per_km2", "per_ha"] | None = key(
        "Whether cells hold counts or a density. It must be given", default=None
    )
    constrained: Flag | None = key(
        "Whether a cell with no value is unsettled land, and so no gap; by default, if the file has the name "
        "of a constrained one of WorldPop",
        default=None,
    )
    year: Year | None = key("The year of the count: the census's, if there is one", "year", default=None)
    census: Rows[CensusRow] = key("Totals to which the raster is scaled, region by region", default=())
    census_id: Text | None = key(
        "The column of `regions` that names the census's regions, if they are larger; by default its `id`",
        default=None,
    )

    def check(self) -> None:
        if self.unit is None:
            raise InputError(
                f"{self.data.name} does not say whether it holds the people in each cell or a density, and "
                'the two can differ a hundredfold. Write { path = "...", unit = "per_cell" }, '
                'or "per_km2" or "per_ha".'
            )
        if len(self.census) > 1 and not all(row.region for row in self.census):
            raise InputError("census has a row with no region beside others. Give each row its region.")

    @property
    def per(self) -> Literal["cell", "ha"]:
        return "cell" if self.unit == "per_cell" else "ha"

    @property
    def raster(self) -> RasterLayer:
        """People per cell or per hectare, as `per` says."""
        if self.unit != "per_km2":
            return self.data
        return replace(self.data, scale=self.data.scale / HA_PER_KM2, offset=self.data.offset / HA_PER_KM2)

    @property
    def is_constrained(self) -> bool:
        return (
            bool(_CONSTRAINED_NAME.search(self.data.name)) if self.constrained is None else self.constrained
        )

    def census_factors(self, mapped_people: Mapping[str, float], regions: VectorLayer) -> dict[str, Figure]:
        """What each region's mapped people are multiplied by. A region that the census lacks has no factor."""
        factors: dict[str, Figure] = {}
        for row, names in self.census_regions(list(mapped_people), regions):
            if (count := sum(mapped_people[name] for name in names)) <= 0 < row.people:
                raise InputError(
                    f"{row.where}: {self.data.name} has nobody in {listing(names)}, so the census cannot be "
                    "spread there. Give a raster that covers it."
                )
            scope = row.region or "all"
            mapped = Figure("people_mapped", count, "people", self.data.name, "People on the map", scope)
            counted = row.figure("people", "people_census", "people", "People counted in the census")
            formula = counted / mapped if count else 0.0
            factor = derive("census_factor", formula, "-", row.where, "The census over the map")
            factors |= dict.fromkeys(names, factor)
        return factors

    def census_regions(self, names: list[str], regions: VectorLayer) -> list[tuple[CensusRow, list[str]]]:
        """Each row of the census, with the regions that it counts. Rows for further regions are left out."""
        if len(self.census) == 1 and (not self.census[0].region or (len(names) == 1 and not regions.id)):
            return [(self.census[0], names)]
        members = self._members(names, regions) if self.census else {}
        by_key = {fold(unit): own for unit, own in members.items()}
        if not by_key.keys() <= {fold(row.region) for row in self.census}:  # so a spare row may be misspelt
            problems = Problems()
            for row in (row for row in self.census if fold(row.region) not in by_key):
                problems.add(
                    f"{row.where}: {regions.name} has no region {row.region!r}. {suggestion(row.region, members)} "
                    "If the census is of larger regions, name their column in `census_id`."
                )
            problems.raise_if_any()
        return [(row, by_key[fold(row.region)]) for row in self.census if fold(row.region) in by_key]

    def _members(self, names: list[str], regions: VectorLayer) -> dict[str, list[str]]:
        if self.census_id is None or regions.id is None:
            return {name: [name] for name in names}
        columns = {fold(column): column for column in regions.frame.columns}
        if (column := columns.get(fold(self.census_id))) is None:
            known = suggestion(self.census_id, columns.values())
            raise InputError(
                f"{self.where} census_id: {regions.name} has no column {self.census_id!r}. {known}"
            )
        members: dict[str, list[str]] = defaultdict(list)
        for name, units in regions.frame.groupby(regions.id, sort=False)[column].unique().items():
            if len(units) > 1:
                raise InputError(
                    f"{self.where} census_id: the region {name!r} lies in {listing(units)}. Give regions that "
                    "each lie in one region of the census."
                )
            members[str(units[0])].append(str(name))
        return members


def _urban_layer(given: Any, info: ValidationInfo) -> AnyLayer:
    from geo_biomass.inputs.layers.opening import open_layer

    has_classes = isinstance(given, Mapping) and any(fold(name) in ("legend", "field") for name in given)
    layer = open_layer(
        given, "classes" if has_classes else "polygons", reading_of(info), info.field_name or ""
    )
    if layer.legend and URBAN not in map(fold, layer.legend.classes.values()):
        raise InputError(
            f"the legend of {layer.name} has no class {URBAN!r}. Give that name to the codes of towns, or use "
            'legend = "ghs-smod".'
        )
    return layer


Urban: TypeAlias = Annotated[
    RasterLayer | VectorLayer,
    GetPydanticSchema(lambda *_: core_schema.with_info_plain_validator_function(_urban_layer)),
]
"""Polygons of towns, or a layer with a `legend` or `field` whose class `urban` marks them."""


def is_urban(class_: str, layer: AnyLayer) -> bool:
    """Whether a class that an overlay found in an `Urban` layer is urban. All else is rural."""
    is_plain = isinstance(layer, VectorLayer) and layer.field is None
    return class_ == INSIDE if is_plain else fold(class_) == URBAN
