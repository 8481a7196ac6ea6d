"""The regions with their figures, and the accessible land, as layers and maps."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd

from geo_biomass.analyses.fnrb.balance import Balance
from geo_biomass.analyses.fnrb.calculation import Calculation
from geo_biomass.analyses.fnrb.charts import dated
from geo_biomass.analyses.fnrb.tables import accessible_ha, described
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


def with_accessible_land(result: Result, calculation: Calculation, balance: Balance) -> Result:
    mapper, regions, year = calculation.mapper, calculation.regions, calculation.periods[-1].year
    if mapper is None or regions is None:
        return result
    drawing = mapper.draw_accessible(year, calculation.growth[year])
    frame = drawing.frame.rename(columns={"zone": "region", "label": "category"})
    at_start = calculation.settings.extent_at == "mean"
    frame = _with_areas(frame, calculation.balance_at_start() if at_start else balance)
    title = dated("Accessible land", balance.year)
    note = "The land at the start of the year; the figures use the mean of start and end." if at_start else ""
    note = " ".join(filter(None, [note, *(finding.message for finding in drawing.findings)]))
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


def _with_areas(frame: gpd.GeoDataFrame, balance: Balance) -> gpd.GeoDataFrame:
    """One feature for each region and category, so that its area is the table's."""
    if frame.duplicated(["region", "category"]).any():
        frame = frame.dissolve(["region", "category"], as_index=False, sort=False)
    places = zip(frame["region"], frame["category"], strict=True)
    areas = [accessible_ha(balance.by_scope[region], category) for region, category in places]
    return frame.assign(area_ha=areas).astype({"area_ha": float})[[*_ACCESSIBLE_COLUMNS, "geometry"]]


def _protected_outlines(calculation: Calculation) -> list[GisLayer]:
    year = calculation.periods[-1].year
    lands = [entry.land for entry in calculation.settings.protected if entry.has_begun(year)]
    return [
        GisLayer("protected", f"Protected: {land.name}", land.frame[[land.frame.geometry.name]])
        for land in lands
        if land
    ]
