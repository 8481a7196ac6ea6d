"""What the maps show: repeated acreage, forest stock, biorefineries, and the land around a source of manure."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.common.areas import hectares_by
from geo_biomass.analyses.isometric.settings.rows import Feedstock
from geo_biomass.analyses.isometric.settings.section import (
    IsometricSettings,
    farm_manure_dry_t,
    field_years,
    monocropped_years,
)
from geo_biomass.core.arithmetic import total
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold
from geo_biomass.core.units import M_PER_KM, M_PER_MILE
from geo_biomass.methods.defaults import default
from geo_biomass.methods.isometric_criteria import is_cellulosic_only
from geo_biomass.spatial.geodesy.buffers import LON_LAT, distances_m, geodesic_buffer
from geo_biomass.spatial.geodesy.shapes import areas_ha
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import overlay
from geo_biomass.spatial.overlay.sums import zonal_sums

_CASE_3 = "Isometric Appendix 1, case 3"
_NO_COVERAGE = 1 - 1e-3  # the share of a sourcing area with no data from which a raster shows nothing of it


def _ground(layer: VectorLayer, chosen: NDArray[np.bool_] | None = None) -> VectorLayer:
    """The polygons, or the chosen ones, as one zone or one class."""
    frame = layer.frame if chosen is None else layer.frame[chosen].reset_index(drop=True)
    return VectorLayer(layer.name, frame)


def _shared_ha(first: VectorLayer, others: Iterable[VectorLayer]) -> float:
    """The area of the first layer that lies in any of the others."""
    layers = {f"other_{n}": other for n, other in enumerate(others) if not other.frame.empty}
    if first.frame.empty or not layers:
        return 0.0
    areas = overlay(first, layers).areas
    return float(areas.area_ha[areas[list(layers)].ne(NOT_COVERED).any(axis="columns")].sum())


def _sourced_in(fields: VectorLayer, year: int) -> VectorLayer:
    return _ground(fields, np.array(field_years(fields)) == year)


def fields_ha(fields: VectorLayer) -> dict[int, float]:
    """The area that is sourced in each year."""
    sizes_ha = areas_ha(fields.frame.geometry.values, fields.frame.crs)
    return hectares_by(sorted(zip(field_years(fields), sizes_ha, strict=True)))


def repeated_acreage(
    feedstock: Feedstock, all_fields: Sequence[VectorLayer], ledger: Ledger
) -> list[tuple[Figure, Figure]]:
    """For each year after the first: the area also sourced the year before, and its part not monocropped.

    `all_fields` are those of every crop residue, as a field under two feedstocks' names is still one acreage.
    """
    assert feedstock.fields is not None
    fields, years = feedstock.fields, np.array(field_years(feedstock.fields))
    rotated = np.array(monocropped_years(feedstock)) < default("Isometric", "monocropped_years").value
    source, figures = f"Isometric EC8, overlay of {fields.name}", []
    for year in map(int, np.unique(years)):
        before = [_sourced_in(layer, year - 1) for layer in all_fields]
        if year == years.min() and all(layer.frame.empty for layer in before):
            continue
        repeated, not_monocropped = (
            ledger.add(
                Figure(symbol, _shared_ha(_ground(fields, now), before), "ha", source, meaning),
                feedstock.name,
                year,
            )
            for symbol, now, meaning in (
                ("A_repeated", years == year, "Area also sourced the year before"),
                (
                    "A_repeated_rotated",
                    (years == year) & rotated,
                    "Repeated area that was not long monocropped",
                ),
            )
        )
        figures.append((repeated, not_monocropped))
    return figures


def mapped_stocks(feedstock: Feedstock, ledger: Ledger) -> tuple[dict[int, Figure], list[float]]:
    """The sourcing area's biomass by year, and the share of it on which each raster has no data."""
    assert feedstock.sourcing_area is not None
    stocks, gaps = {}, []
    for raster in sorted(feedstock.biomass, key=lambda raster: raster.year):
        sums = zonal_sums(_ground(feedstock.sourcing_area), raster.data, "ha")[
            ["total", "area_ha", "no_data_ha"]
        ].sum()
        gaps.append(sums["no_data_ha"] / sums["area_ha"])
        if gaps[-1] > _NO_COVERAGE:
            raise InputError(
                f"{raster.where}: {raster.data.name} has no data in {feedstock.sourcing_area.name}. Check both CRSs."
            )
        source = f"{raster.data.name} (t/ha) summed over {feedstock.sourcing_area.name}"
        stock = Figure("stock", sums["total"], "t", source, "Biomass in the sourcing area")
        stocks[raster.year] = ledger.add(stock, feedstock.name, raster.year)
    return stocks, gaps


def cellulosic_only(biorefineries: VectorLayer) -> tuple[VectorLayer, list[str]]:
    """The biorefineries that count, and the feedstocks that the others list."""
    if biorefineries.field is None:
        return biorefineries, []
    listed = biorefineries.frame[biorefineries.field]
    # A refinery whose feedstock is not given may be cellulosic.
    counted = np.array(
        [is_cellulosic_only(str(cell)) or not str(cell).strip() for cell in listed.astype(object).fillna("")]
    )
    return _ground(biorefineries, counted), sorted({repr(str(cell)) for cell in listed[~counted]})


def biorefinery_distances(
    feedstock: Feedstock, biorefineries: VectorLayer, ledger: Ledger
) -> tuple[Figure, Figure] | None:
    """The distance from the fields to the nearest of these biorefineries, and their share within its reach."""
    assert feedstock.fields is not None
    fields, refineries = _ground(feedstock.fields), biorefineries.frame
    if refineries.empty:
        return None
    radius_m = default("Isometric", "biorefinery_radius").value * M_PER_KM
    apart_m = distances_m(
        refineries.geometry.to_numpy(), refineries.crs, fields.frame.geometry.to_numpy(), fields.frame.crs
    )
    share = 0.0
    if (apart_m <= radius_m).any():
        reach = geodesic_buffer(refineries.geometry.values[apart_m <= radius_m], refineries.crs, radius_m)
        within = VectorLayer(biorefineries.name, gpd.GeoDataFrame(geometry=[reach], crs=LON_LAT))
        areas = overlay(fields, {"reach": within}).areas
        share = areas.area_ha[areas.reach != NOT_COVERED].sum() / areas.area_ha.sum()
    source = f"Isometric EC11, geodesic from {fields.name} to {biorefineries.name}"
    distance = Figure(
        "d_biorefinery", apart_m.min() / M_PER_KM, "km", source, "To the nearest cellulosic-only biorefinery"
    )
    inside = Figure("s_near_biorefinery", share, "-", source, "Share of the fields within reach of one")
    return ledger.add(distance, feedstock.name), ledger.add(inside, feedstock.name)


@dataclass(frozen=True)
class Cropland:
    area: Figure
    crops_ha: Mapping[str, float]  # the largest first
    unknown_ha: float  # counted as cropland, though the map has no class for it
    layer_name: str
    findings: Sequence[Finding]


@dataclass(frozen=True)
class ManureRegion:
    """Case 3 of Appendix 1 on the map: the manure within 5 miles of a farm, and the cropland within 15."""

    supplier: str
    generated: Figure
    cropland: Cropland
    farms: list[str]  # the folded names of those in the supply region
    supply_circle: shapely.Geometry
    cropland_circle: shapely.Geometry


def manure_region(settings: IsometricSettings, supplier: str, ledger: Ledger) -> ManureRegion:
    assert settings.farms is not None
    farms = settings.farms.frame
    names = farms[settings.farms.id]
    site = farms[names.map(fold) == fold(supplier)].geometry.values
    supply_mi, cropland_mi = (
        default("Isometric", name).value for name in ("supply_radius", "cropland_radius")
    )
    near = distances_m(farms.geometry.to_numpy(), farms.crs, site, farms.crs) <= supply_mi * M_PER_MILE
    amounts = [
        Figure("Q_farm", amount, "t/yr", f"{settings.farms.name} feature {row}", "Manure generated", name)
        for row, (name, amount, is_near) in enumerate(
            zip(names, farm_manure_dry_t(settings.farms), near, strict=True), 1
        )
        if is_near
    ]
    description = f"Manure generated within {supply_mi:g} miles, the supplier's included"
    generated = ledger.add(derive("Q_generated", total(amounts), "t/yr", _CASE_3, description), supplier)

    supply, wider = (
        geodesic_buffer(site, farms.crs, miles * M_PER_MILE) for miles in (supply_mi, cropland_mi)
    )
    circle = VectorLayer(
        f"Cropland within {cropland_mi:g} miles", gpd.GeoDataFrame(geometry=[wider], crs=LON_LAT)
    )
    cropland = _cropland(settings, circle, supplier, ledger)
    return ManureRegion(supplier, generated, cropland, sorted(set(names[near].map(fold))), supply, wider)


def _cropland(settings: IsometricSettings, circle: VectorLayer, supplier: str, ledger: Ledger) -> Cropland:
    assert settings.cropland is not None
    layer_name = settings.cropland.name
    measured = overlay(circle, {"crop": settings.cropland})
    by_class = measured.areas.groupby("crop")["area_ha"].sum()
    if list(by_class.index) == [NOT_COVERED] and isinstance(settings.cropland, RasterLayer):
        raise InputError(f"{layer_name} lies wholly outside the circle around {supplier!r}. Check both CRSs.")
    # Between polygons of fields there is no cropland; beyond a raster's edge nobody knows.
    unknown = (NO_DATA, NOT_COVERED) if isinstance(settings.cropland, RasterLayer) else (NO_DATA,)
    unknown_ha = float(by_class[by_class.index.isin(unknown)].sum())
    others = {fold(name) for name in (*settings.not_cropland, NO_DATA, NOT_COVERED)}
    crops = by_class[[fold(name) not in others for name in by_class.index]]
    areas = [
        Figure("A_crop", area_ha, "ha", f"Overlay of {layer_name}", f"Area of {crop}", supplier)
        for crop, area_ha in crops.items()
    ]
    if unknown_ha > 0:
        areas.append(
            Figure("A_unmapped", unknown_ha, "ha", f"Overlay of {layer_name}", "Area with no class", supplier)
        )
    area = ledger.add(derive("A_cropland", total(areas), "ha", _CASE_3, circle.name), supplier)
    crops_ha = {str(crop): area_ha for crop, area_ha in crops.sort_values(ascending=False).items()}
    return Cropland(area, crops_ha, unknown_ha, layer_name, measured.findings)
