"""What was understood of a layer, in words for `geo-biomass check`."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from pyproj import CRS

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing
from geo_biomass.core.units import M_PER_KM
from geo_biomass.inputs.layers.crs import crs_name
from geo_biomass.inputs.layers.datums import crs_of
from geo_biomass.inputs.layers.footprints import (
    cell_sides_m,
    share_within_outlines,
    window_around,
)
from geo_biomass.inputs.layers.rasters.grids import is_in_degrees
from geo_biomass.inputs.layers.rasters.samples import codes_in, sample_of
from geo_biomass.inputs.layers.vectors.features import area_ha, hectares, shapes_of
from geo_biomass.inputs.layers.vectors.geometries import kinds_text
from geo_biomass.inputs.legends import as_code, code_key
from geo_biomass.inputs.reading import LayerUse
from geo_biomass.spatial.geodesy.datums import has_world_ellipsoid, is_sphere, shift_of
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, AnyLayer, Legend, RasterLayer, VectorLayer

_MOST_CELLS_MEASURED = 50_000_000
_MOST_CLASSES_SHOWN = 20


@dataclass(frozen=True)
class LayerSummary:
    """Every field is text to show. One that does not apply is empty."""

    layer: str
    holds: str
    crs: str
    datum_shift: str = ""
    resolution: str = ""
    boundary_covered: str = ""
    classes: str = ""
    values: str = ""
    names: str = ""


def length_text(metres: float) -> str:
    return f"{metres / M_PER_KM:.3g} km" if metres >= 999.5 else f"{metres:.3g} m"


def summary_of(use: LayerUse, zones: VectorLayer | None) -> LayerSummary:
    layer, crs = use.layer, crs_of(use.layer)
    heading = layer.name if use.key in ("", "data") else f"{use.key}: {layer.name}"
    summary = LayerSummary(heading, _holds(layer), crs_name(crs), _shift_text(crs))
    try:
        if isinstance(layer, RasterLayer):
            summary = _with_cells(summary, layer, use.role == "classes", zones)
        else:
            summary = _with_columns(summary, layer, use.role == "classes")
        if zones is not None and use.role in ("classes", "values"):
            summary = _with_cover(summary, use, zones)
    except InputError as error:  # damage that only reading cells shows
        summary = replace(summary, boundary_covered=f"not known: {error}")
    return summary


def _shift_text(crs: CRS) -> str:
    return str(shift_of(crs) or ("" if has_world_ellipsoid(crs) or is_sphere(crs) else "none (a ballpark)"))


def _holds(layer: AnyLayer) -> str:
    if isinstance(layer, RasterLayer):
        return f"{layer.grid.width:,} x {layer.grid.height:,} cells of {layer.cells.dtype}"
    shapes = shapes_of(layer.frame)
    area = area_ha(shapes, layer.frame.crs)
    return kinds_text(shapes) + (f", {hectares(area)}" if area else "")


def _with_cells(
    summary: LayerSummary, layer: RasterLayer, is_classes: bool, zones: VectorLayer | None
) -> LayerSummary:
    grid = layer.grid
    across, down = (
        math.hypot(grid.transform.a, grid.transform.d),
        math.hypot(grid.transform.b, grid.transform.e),
    )
    unit = "degrees" if is_in_degrees(grid) else grid.crs.axis_info[0].unit_name.replace("metre", "m")
    on_ground = " x ".join(map(length_text, cell_sides_m(grid, zones)))
    summary = replace(summary, resolution=f"{across:.6g} x {down:.6g} {unit} ({on_ground} on the ground)")
    sample = sample_of(layer, window_around(grid, zones) if zones else None)
    codes, caveat = codes_in(layer, sample), "" if sample.is_whole else " (in a sample of cells)"
    if is_classes:
        return replace(
            summary, classes=_classes_text([as_code(code) for code in codes], layer.legend) + caveat
        )
    return replace(
        summary, values=f"{codes.min():.6g} to {codes.max():.6g}{caveat}" if len(codes) else f"none{caveat}"
    )


def _with_columns(summary: LayerSummary, layer: VectorLayer, is_classes: bool) -> LayerSummary:
    if layer.id:
        summary = replace(summary, names=listing(layer.frame[layer.id].unique()))
    if layer.field and is_classes:
        summary = replace(
            summary, classes=_classes_text(list(layer.frame[layer.field].dropna().unique()), layer.legend)
        )
    return summary


def _classes_text(codes: list[int | str], legend: Legend | None) -> str:
    if legend is None:
        return listing(codes, most=_MOST_CLASSES_SHOWN) or "none"
    by_class: dict[str, list[int | str]] = {}
    for code in codes:
        by_class.setdefault(legend.classes.get(code_key(code), "not in the legend"), []).append(code)
    groups = (f"{class_} ({listing(members)})" for class_, members in by_class.items())
    return listing(groups, most=_MOST_CLASSES_SHOWN) or "none"


def _with_cover(summary: LayerSummary, use: LayerUse, zones: VectorLayer) -> LayerSummary:
    """Exact where that is light work. Otherwise from outlines, which know nothing of cells with no data."""
    layer = use.layer
    window = window_around(layer.grid, zones) if isinstance(layer, RasterLayer) else None
    if use.role == "classes" and (window is None or window[2] * window[3] <= _MOST_CELLS_MEASURED):
        try:
            return _measured(summary, layer, zones)
        except InputError:
            pass  # `check_layers` or the run refuses it; its outline can still be shown
    share = share_within_outlines(layer, zones)
    where = "the raster's extent" if isinstance(layer, RasterLayer) else "its polygons"
    return replace(
        summary, boundary_covered="not known" if share is None else f"{_percent(share)} is within {where}"
    )


def _measured(summary: LayerSummary, layer: AnyLayer, zones: VectorLayer) -> LayerSummary:
    from geo_biomass.spatial.overlay import overlay

    areas = (
        overlay(replace(zones, id=None), {"class": layer}, overlaps="first")
        .areas.groupby("class")["area_ha"]
        .sum()
    )
    shares = (areas / areas.sum()).sort_values(ascending=False)
    classes = shares.drop([NO_DATA, NOT_COVERED], errors="ignore")
    lacking = [
        f"{_percent(shares[kind])} {kind}" for kind in (NO_DATA, NOT_COVERED) if shares.get(kind, 0) > 1e-9
    ]
    return replace(
        summary,
        boundary_covered=_percent(classes.sum()) + (f" ({listing(lacking)})" if lacking else ""),
        classes=listing(
            (f"{name} {_percent(share)}" for name, share in classes.items()), most=_MOST_CLASSES_SHOWN
        ),
    )


def _percent(share: float) -> str:
    """Never rounded to all or to nothing."""
    if 1e-9 < share < 0.0005 or 0.9995 <= share < 1 - 1e-9:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.1%}".replace(".0%", "%")
