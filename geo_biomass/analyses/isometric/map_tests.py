"""What the maps show of a feedstock: repeated acreage, forest stock, and the nearest biorefinery."""

import geopandas as gpd
import numpy as np

from geo_biomass.analyses.isometric.layer_columns import field_years, monocropped_years
from geo_biomass.analyses.isometric.settings import Feedstock
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import M_PER_KM
from geo_biomass.methods.defaults import default
from geo_biomass.methods.isometric_criteria import is_cellulosic_only
from geo_biomass.spatial.geodesy.buffers import LON_LAT, distances_m, geodesic_buffer
from geo_biomass.spatial.layers import NOT_COVERED, VectorLayer
from geo_biomass.spatial.overlay import overlay
from geo_biomass.spatial.overlay.sums import zonal_sums

_SAME_COVERAGE = 1e-3  # of the sourcing area: rasters on different grids never mask quite the same ground


def _ground(layer: VectorLayer, chosen: np.ndarray | None = None) -> VectorLayer:
    """The polygons, or the chosen ones, as one zone or one class."""
    frame = layer.frame if chosen is None else layer.frame[chosen].reset_index(drop=True)
    return VectorLayer(layer.name, frame)


def _shared_ha(first: VectorLayer, second: VectorLayer) -> float:
    if first.frame.empty or second.frame.empty:
        return 0.0
    areas = overlay(first, {"second": second}).areas
    return float(areas.area_ha[areas.second != NOT_COVERED].sum())


def repeated_acreage(feedstock: Feedstock, ledger: Ledger) -> list[tuple[Figure, Figure]]:
    """For each year after the first: the area also sourced the year before, and its part not monocropped."""
    assert feedstock.fields is not None
    fields, years = feedstock.fields, np.array(field_years(feedstock.fields))
    rotated = np.array(monocropped_years(feedstock)) < default("Isometric", "monocropped_years").value
    source, figures = f"Isometric EC8, overlay of {fields.name}", []
    for year in map(int, np.unique(years)[1:]):
        before = _ground(fields, years == year - 1)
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


def mapped_stocks(feedstock: Feedstock, ledger: Ledger) -> tuple[dict[int, Figure], bool]:
    """The sourcing area's biomass by year, and whether the rasters have data on as much of it each year."""
    assert feedstock.sourcing_area is not None
    stocks, gaps = {}, []
    for raster in sorted(feedstock.biomass, key=lambda raster: raster.year):
        sums = zonal_sums(_ground(feedstock.sourcing_area), raster.data, "ha")[
            ["total", "area_ha", "no_data_ha"]
        ].sum()
        gaps.append(sums["no_data_ha"] / sums["area_ha"])
        if gaps[-1] > 1 - _SAME_COVERAGE:
            raise InputError(
                f"{raster.where}: {raster.data.name} has no data in {feedstock.sourcing_area.name}. Check both CRSs."
            )
        source = f"{raster.data.name} (t/ha) summed over {feedstock.sourcing_area.name}"
        stock = Figure("stock", sums["total"], "t", source, "Biomass in the sourcing area")
        stocks[raster.year] = ledger.add(stock, feedstock.name, raster.year)
    if max(gaps) > _SAME_COVERAGE:
        message = (
            f"The biomass rasters have no data on {min(gaps):.1%} to {max(gaps):.1%} of the sourcing area, "
            "and that land counts as holding none. Check whether no data stands for bare ground."
        )
        ledger.note("Isometric EC6 coverage", "warning", message, feedstock.name)
    return stocks, max(gaps) - min(gaps) <= _SAME_COVERAGE


def _cellulosic_only(biorefineries: VectorLayer, ledger: Ledger) -> VectorLayer:
    if biorefineries.field is None:
        return biorefineries
    listed = biorefineries.frame[biorefineries.field]
    # A refinery whose feedstock is not given may be cellulosic.
    counted = np.array(
        [is_cellulosic_only(str(cell)) or not str(cell).strip() for cell in listed.astype(object).fillna("")]
    )
    if others := sorted({repr(str(cell)) for cell in listed[~counted]}):
        message = f"Not cellulosic only, and so not counted: the biorefineries that list {listing(others)}."
        ledger.note("Isometric biorefineries", "pass", message)
    return _ground(biorefineries, counted)


def biorefinery_distances(
    feedstock: Feedstock, biorefineries: VectorLayer, ledger: Ledger
) -> tuple[Figure, Figure] | None:
    """The distance from the fields to the nearest cellulosic-only biorefinery, and their share within its reach."""
    assert feedstock.fields is not None
    fields, refineries = _ground(feedstock.fields), _cellulosic_only(biorefineries, ledger).frame
    if refineries.empty:
        return None
    radius_m = default("Isometric", "biorefinery_radius").value * M_PER_KM
    apart_m = distances_m(
        refineries.geometry.to_numpy(), refineries.crs, fields.frame.geometry.to_numpy(), fields.frame.crs
    )
    share = 0.0
    if (apart_m <= radius_m).any():
        reach = geodesic_buffer(refineries.geometry[apart_m <= radius_m].to_numpy(), refineries.crs, radius_m)
        within = VectorLayer(biorefineries.name, gpd.GeoDataFrame(geometry=[reach], crs=LON_LAT))
        areas = overlay(fields, {"reach": within}).areas
        share = areas.area_ha[areas.reach != NOT_COVERED].sum() / areas.area_ha.sum()
    source = f"Isometric EC11, geodesic from {fields.name} to {biorefineries.name}"
    distance = Figure(
        "d_biorefinery", apart_m.min() / M_PER_KM, "km", source, "To the nearest cellulosic-only biorefinery"
    )
    inside = Figure("s_near_biorefinery", share, "-", source, "Share of the fields within reach of one")
    return ledger.add(distance, feedstock.name), ledger.add(inside, feedstock.name)
