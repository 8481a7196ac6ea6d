"""The sea in open data sets: WorldCover codes it as it does lakes, and clips of SoilGrids as Acrisols."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeGuard

from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.units import readable
from geo_biomass.spatial.layers import NO_DATA, AnyLayer, RasterLayer, VectorLayer

SEA = "sea"
"""The land-use class of the sea. A legend may give it too."""

NO_SEA = Rule("sea inside the boundary", "The boundary takes in no sea, which is neither land nor wetland.")
SOIL_NOT_SEA = Rule(
    "SoilGrids code 0",
    "A SoilGrids raster declares its no-data value, so that code 0 is Acrisols and not sea.",
)

_WORLDCOVER_WATER, _SOILGRIDS_ACRISOLS = 80, 0
_MARK = 127  # a code of neither data set, which fits any type of cell


def with_sea(land_use: AnyLayer, zones: VectorLayer) -> AnyLayer:
    """WorldCover with the class `sea` for its coastal water. Any other layer is returned as it is."""
    if not _has_code(land_use, "esa-worldcover", _WORLDCOVER_WATER, "wetland"):
        return land_use
    return _marked(land_use, zones, _WORLDCOVER_WATER, SEA, inlet_m=80, width_m=1000)


def without_sea(soil: AnyLayer, zones: VectorLayer) -> AnyLayer:
    """SoilGrids with no data where a wide expanse of 0 runs off the map, if 0 may stand for the sea."""
    if not _may_hide_sea(soil):
        return soil
    return _marked(soil, zones, _SOILGRIDS_ACRISOLS, NO_DATA, inlet_m=1000, width_m=5000)


def sea_finding(sea_ha: float) -> Finding:
    message = (
        f"{readable(sea_ha)} ha inside the boundary are sea, and are left out: they are neither land of the "
        "project nor its wetland. Trim the boundary to the shore. WorldCover's water counts as sea where it is "
        "wide and runs off the map; if it is a lake, which is wetland, write "
        'legend = { base = "esa-worldcover", 80 = "water" }.'
    )
    return NO_SEA.finding("warning", message)


def soil_findings(soil: AnyLayer, zones: VectorLayer) -> Iterator[Finding]:
    """How much of code 0 was taken for sea, and how much for Acrisols, in a soil map as it was given."""
    if not _may_hide_sea(soil):
        return
    from geo_biomass.spatial.overlay import overlay

    codes = replace(without_sea(soil, zones), legend=None)
    areas = overlay(replace(zones, id=None), {"code": codes}, overlaps="first").areas
    sea_ha, kept_ha = (
        areas["area_ha"][areas["code"] == str(code)].sum() for code in (_MARK, _SOILGRIDS_ACRISOLS)
    )
    if sea_ha or kept_ha:
        message = (
            f"{soil.name} declares no no-data value, and such clips of SoilGrids code sea, rock and ice as 0, like "
            f"Acrisols. Of that code, {readable(sea_ha)} ha are taken for sea and have no soil class, and "
            f"{readable(kept_ha)} ha count as Acrisols. Add nodata = 0 if the land has no Acrisols, or "
            "nodata = 255 if it is all Acrisols."
        )
        yield SOIL_NOT_SEA.finding("warning", message)


def _may_hide_sea(soil: AnyLayer) -> TypeGuard[RasterLayer]:
    from geo_biomass.inputs.layers.rasters.no_data import ALWAYS_FILL

    # The usual fill values count as no data in every raster, and so say nothing of this one.
    return _has_code(soil, "soilgrids-wrb", _SOILGRIDS_ACRISOLS, "lac") and {*soil.nodata} <= {*ALWAYS_FILL}


def _has_code(layer: AnyLayer, built_in: str, code: int, class_: str) -> TypeGuard[RasterLayer]:
    """Whether it is a raster with that built-in legend, and the user has left that code's class as it was."""
    return (
        isinstance(layer, RasterLayer)
        and layer.legend is not None
        and layer.legend.name.startswith(f"the legend {built_in}")
        and layer.legend.classes.get(code) == class_
        and _MARK not in (*layer.legend.classes, *layer.nodata)
    )


def _marked(
    layer: RasterLayer, zones: VectorLayer, code: int, class_: str, *, inlet_m: float, width_m: float
) -> RasterLayer:
    from geo_biomass.spatial.fill.sea import with_sea_marked

    marked = with_sea_marked(layer, zones, code, _MARK, inlet_m=inlet_m, width_m=width_m)
    if marked is layer or layer.legend is None:
        return layer
    return replace(marked, legend=replace(layer.legend, classes={**layer.legend.classes, _MARK: class_}))
