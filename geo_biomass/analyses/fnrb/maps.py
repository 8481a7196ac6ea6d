"""The regions with their figures, and the accessible land, as layers and maps."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import geopandas as gpd

from geo_biomass.analyses.fnrb.calculation import Calculation
from geo_biomass.analyses.fnrb.charts import dated
from geo_biomass.analyses.fnrb.extents import Land
from geo_biomass.analyses.fnrb.growth import GrowthTable
from geo_biomass.analyses.fnrb.tables import described
from geo_biomass.analyses.fnrb.zones import Regions
from geo_biomass.core.exhibits import Column, GisLayer, Map, Table
from geo_biomass.core.results import Result

_ACCESSIBLE_COLUMNS = {
    "region": Column("Region"),
    "category": Column("Land that supplies wood"),
    "area_ha": Column("Accessible land, F - P, as the overlay measured it", "ha"),
}


def with_region_map(result: Result, regions: Regions, table: Table, year: int | None) -> Result:
    """The layer has a feature for each row of the table. The map shows the latest year."""
    frame = regions.whole.frame.merge(table.frame, on="region")[[*table.frame.columns, "geometry"]]
    layer = GisLayer(
        "fnrb", table.title, frame, described(frame), colour_by="fNRB", label_by="region", is_boundary=True
    )
    latest = replace(layer, frame=frame[frame["year"] == year]) if year else layer
    picture = Map("fnrb", dated(table.title, year), latest, value_range=(0.0, 1.0))
    return replace(result, layers=(layer,), maps=(picture,))


def with_accessible_land(result: Result, calculation: Calculation) -> Result:
    """As it is at the start of the latest year."""
    mapper, regions, period = calculation.mapper, calculation.regions, calculation.periods[-1]
    if mapper is None or regions is None:
        return result
    growth = calculation.growth[period.year]
    drawing = mapper.draw_accessible(period.year, growth)
    frame = drawing.frame.rename(columns={"zone": "region", "label": "category"})
    frame = _with_areas(frame, mapper.land(period.year, growth), growth)
    title = dated("Accessible land", period.label)
    notes = {
        "This is the land at the start of the year, not the mean.": calculation.settings.extent_at == "mean",
        "Ground in several regions is drawn for the first.": regions.repeated,
    }
    note = " ".join(
        [*(text for text, holds in notes.items() if holds), *(f.message for f in drawing.findings)]
    )
    layer = GisLayer("accessible", title, frame, _ACCESSIBLE_COLUMNS, colour_by="category", note=note)
    outline = GisLayer("regions", "Regions", regions.whole.frame, label_by="region")
    picture = Map("accessible", title, drawing.raster or layer, (outline, *_protected_outlines(calculation)))
    return replace(
        result,
        findings=(
            *result.findings,
            *(replace(finding, analysis=result.analysis) for finding in drawing.findings),
        ),
        layers=(*result.layers, layer),
        rasters=(drawing.raster,) if drawing.raster else (),
        maps=(*result.maps, picture),
    )


def _with_areas(frame: gpd.GeoDataFrame, land: Land, growth: GrowthTable) -> gpd.GeoDataFrame:
    """Each feature is one category in one region. Its area is the overlay's, however finely it is drawn."""
    hectares: dict[tuple[str, str], float] = defaultdict(float)
    for sign, extents in ((1, land.extents), (-1, land.repeated)):
        for extent in extents:
            category = growth.of(extent.class_, extent.zone).category
            hectares[extent.region, category] += sign * (extent.area.value - extent.non_accessible.value)
    areas = [max(hectares[place], 0) for place in zip(frame["region"], frame["category"], strict=True)]
    return frame.assign(area_ha=areas).astype({"area_ha": float})[[*_ACCESSIBLE_COLUMNS, "geometry"]]


def _protected_outlines(calculation: Calculation) -> list[GisLayer]:
    year = calculation.periods[-1].year
    lands = [entry.land for entry in calculation.settings.protected if entry.land and entry.has_begun(year)]
    titles = [f"Protected: {land.name}" if lands[1:] else "Protected land" for land in lands]
    return [
        GisLayer("protected", title, land.frame[[land.frame.geometry.name]])
        for title, land in zip(titles, lands, strict=True)
    ]
