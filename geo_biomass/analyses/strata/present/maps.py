"""The strata as layers and as a map."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import geopandas as gpd

from geo_biomass.analyses.strata.measure.land import EXCLUDED, STRATUM, UNCLASSIFIED
from geo_biomass.analyses.strata.measure.maps import Measured
from geo_biomass.core.exhibits import Column, GisLayer, Map, Table
from geo_biomass.core.results import Result
from geo_biomass.spatial.layers import VectorLayer


def with_drawing(result: Result, measured: Measured) -> Result:
    maps, table = measured.maps, result.tables[0]
    labels = {part.classes: part.reason for part in measured.land.with_fate(STRATUM)}
    labels |= {part.classes: UNCLASSIFIED for part in measured.land.with_fate(UNCLASSIFIED)}

    def label(found: Mapping[str, str]) -> str | None:
        classes = maps.classes_of(found)
        return labels.get(measured.homes.get(classes, classes))

    drawing = measured.canvas.draw(label, name="strata", title=table.title)
    strata, boundary = _strata_layer(drawing.frame, table), _boundary_layer(maps.boundary)
    layers = [strata, boundary]
    gaps = drawing.frame.loc[drawing.frame["label"] == UNCLASSIFIED, ["geometry"]]
    if len(gaps):
        gaps = gaps.assign(area_ha=result.value("A_unclassified")).reset_index(drop=True)
        columns = {"area_ha": Column("Area that lacks a class (A_unclassified)", "ha")}
        layers.append(GisLayer("strata_unclassified", "Unclassified land", gaps, columns))
    blank = [fate for fate in (EXCLUDED, UNCLASSIFIED) if result.value(f"A_{fate}")]
    fill = strata if len(strata.frame) else None
    note = f"Blank land inside the boundary is {' or '.join(blank)}." if blank else ""
    note += " The strata are generalised." if drawing.raster else ""
    return replace(
        result,
        findings=(
            *result.findings,
            *(replace(finding, analysis=result.analysis) for finding in drawing.findings),
        ),
        layers=tuple(layers),
        rasters=(drawing.raster,) if drawing.raster else (),
        maps=(Map("strata", table.title, fill, (boundary,), note=note.strip()),),
    )


def _strata_layer(drawn: gpd.GeoDataFrame, table: Table) -> GisLayer:
    shapes = drawn.set_index("label").geometry
    rows = table.frame[table.frame["stratum"].isin(shapes.index)].reset_index(drop=True)
    frame = gpd.GeoDataFrame(rows, geometry=list(shapes.loc[rows["stratum"]]), crs=drawn.crs)
    return GisLayer("strata", table.title, frame, table.columns, colour_by="stratum")


def _boundary_layer(boundary: VectorLayer) -> GisLayer:
    names = {"parcel": boundary.frame[boundary.id].to_numpy()} if boundary.id else {}
    frame = gpd.GeoDataFrame(names, geometry=boundary.frame.geometry.to_numpy(), crs=boundary.frame.crs)
    columns = {name: Column("The parcel") for name in names}
    return GisLayer("strata_boundary", "Project boundary", frame, columns, is_boundary=True)
