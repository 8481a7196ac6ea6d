"""The wood and the people on each piece, and what is doubtful in their layers."""

import math

import numpy as np

from geo_biomass.analyses.landscape.pieces import Amounts, Pieces, amounts_on
from geo_biomass.core.errors import InputError
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.units import readable
from geo_biomass.inputs.themes.population import Population
from geo_biomass.methods.landscape import parameter
from geo_biomass.spatial.grids.value_ranges import WatchedCells
from geo_biomass.spatial.layers import RasterLayer
from geo_biomass.spatial.overlay.sums import zonal_sums

_JUST_BELOW_ZERO = math.nextafter(0, -1)


def people_on(pieces: Pieces, population: Population, ledger: Ledger) -> Amounts:
    raster, watched = population.raster, WatchedCells(population.raster, lowest=0)
    people, blank = amounts_on(pieces, watched.as_layer(), population.per)
    if not people.sum() > 0:
        raise InputError(
            f"{raster.name} has nobody inside {pieces.regions.name}, so no wood is cut and there is no fNRB. "
            "Check that the layer covers the regions, and its `band` and `nodata`."
        )
    message = (
        f"{raster.name}, read as people {population.unit}, puts {readable(people.sum())} in the regions."
    )
    if blank_ha := float(blank @ pieces.area_ha):
        message += f" It has no data on {readable(blank_ha)} ha of them, where nobody is taken to live."
    if watched.lowest_seen < 0 and (negative_ha := _extent(pieces, raster, highest=_JUST_BELOW_ZERO)[0]):
        message += (
            f" Its negative values, on {readable(negative_ha)} ha and down to {watched.lowest_seen:g}, count "
            "as no data: give that value as `nodata`."
        )
    is_whole = blank_ha <= 0.01 * pieces.area_ha.sum() and "negative" not in message
    ledger.note("landscape population", "pass" if is_whole else "warning", message)
    return people


def stock_on(pieces: Pieces, biomass: RasterLayer, ledger: Ledger) -> tuple[Amounts, Amounts]:
    """Tonnes of dry matter, and the share of each piece that has no data."""
    watched = WatchedCells(biomass, lowest=0)
    stock_t, blank = amounts_on(pieces, watched.as_layer(), "ha")
    limit, doubts = parameter("plausible_stock"), []
    if watched.highest_seen > limit:
        area_ha, total_t = _extent(pieces, biomass, lowest=math.nextafter(limit, math.inf))
        doubts += [
            f"{biomass.name} is above {limit:g} t/ha, and up to {readable(watched.highest_seen)}, on "
            f"{readable(area_ha)} ha that hold {readable(total_t)} t of the {readable(stock_t.sum())} t in the "
            "regions. These values were used, as old stands can hold more than any zone's mean. If they are "
            "widespread, check that the layer is in dry tonnes a hectare, and its `nodata`."
        ] * (area_ha > 0)
    if watched.lowest_seen < 0:
        area_ha, _ = _extent(pieces, biomass, highest=_JUST_BELOW_ZERO)
        doubts += [
            f"{biomass.name} is negative, down to {watched.lowest_seen:g}, on {readable(area_ha)} ha, which "
            "count as having no data. If that value marks missing data, give it as `nodata`."
        ] * (area_ha > 0)
    in_range = f"{biomass.name} lies between 0 and {limit:g} t/ha, and holds {readable(stock_t.sum())} t."
    ledger.note("landscape implausible stock", "warning" if doubts else "pass", " ".join(doubts) or in_range)
    return stock_t, blank


def note_missing_biomass(
    pieces: Pieces, name: str, blank: Amounts, demand_t: Amounts, ledger: Ledger
) -> None:
    if not blank.any():
        ledger.note("landscape missing biomass", "pass", f"{name} has data all over the regions.")
        return
    under_t = float(blank @ demand_t)
    message = (
        f"{name} has no data on {readable(float(blank @ pieces.area_ha))} ha of the regions, which count as "
        f"having no wood. The people there use {readable(under_t)} t in the first year "
        f"({100 * under_t / demand_t.sum():.3g} % of demand), which falls on other ground and may raise fNRB. "
        "Fill the gaps, with 0 where nothing grows."
    )
    ledger.note("landscape missing biomass", "warning", message)


def _extent(
    pieces: Pieces, raster: RasterLayer, lowest: float = -math.inf, highest: float = math.inf
) -> tuple[float, float]:
    """The hectares of the regions with values in a range, and their total when read as amounts a hectare."""
    sums = zonal_sums(pieces.regions, WatchedCells(raster, lowest, highest).as_layer(), "ha")
    area_ha = float((sums["area_ha"] - sums["no_data_ha"]).sum())
    return (area_ha if np.any(sums["total"]) else 0.0), float(sums["total"].sum())
