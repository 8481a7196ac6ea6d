"""The cross-check of paragraph 13: NRB against the biomass lost to deforestation."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from geo_biomass.analyses.fnrb.settings import Deforestation, Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger, judged_by_evidence
from geo_biomass.core.names import ALL
from geo_biomass.core.units import readable
from geo_biomass.methods import tool30
from geo_biomass.methods.defaults import default
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, Legend, RasterLayer, VectorLayer

if TYPE_CHECKING:
    from geo_biomass.analyses.fnrb.zones import Regions

RULE = "TOOL30 para 13"
_RATE = ("A_deforestation", "ha/yr", "Forest cleared each year")
_STOCK = ("AGB_deforestation", "t/ha", "Above-ground biomass of the forest that was cleared")
_CENTURY = 2000  # Hansen's loss years count from it
_NOTABLE_GAP = 0.01


def yearly_loss(ledger: Ledger, given: Deforestation, regions: Regions | None) -> Figure:
    """Report the two factors and their product."""
    if given.forest_loss and regions:
        rate, stock = _from_rasters(ledger, given, _loss_map(given, given.forest_loss), regions.as_one)
    else:
        rate, stock = given.figure("ha_per_year", *_RATE), given.figure("biomass_t_per_ha", *_STOCK)
    return ledger.add(tool30.deforestation_biomass(ledger.add(stock), ledger.add(rate)))


def cross_check(ledger: Ledger, settings: Settings, non_renewable: Figure, lost: Figure) -> None:
    margin = default("TOOL30", "cross_check_margin")
    both = f"NRB is {readable(non_renewable.value)} t/yr, against {readable(lost.value)} t/yr lost to deforestation"
    claim = "the higher NRB is justified"
    status, asked = judged_by_evidence(settings.evidence.deforestation, claim, "evidence.deforestation")
    ledger.test(
        RULE,
        tool30.exceeds_deforestation(non_renewable, lost, margin),
        (status, f"{both}: more than {margin.value * 100:g} % above it. {asked}"),
        ("pass", f"{both}: not more than {margin.value * 100:g} % above it."),
        ALL,
        non_renewable.year,
    )


def _loss_map(given: Deforestation, raster: RasterLayer) -> RasterLayer:
    from geo_biomass.spatial.grids.cells import derived

    classify = partial(_loss_codes, first_year=given.first_year, last_year=given.last_year)
    return derived(raster.name, [raster], classify, Legend("forest loss", {1: "lost", 2: "kept"}))


def _loss_codes(
    cells: NDArray[np.float64], first_year: int | None, last_year: int | None
) -> NDArray[np.float64]:
    lost = cells > 0
    if first_year and last_year:
        years = np.where(cells < 100, cells + _CENTURY, cells)
        lost &= (years >= first_year) & (years <= last_year)
    return np.where(np.isnan(cells), np.nan, np.where(lost, 1.0, 2.0))


def _from_rasters(
    ledger: Ledger, given: Deforestation, loss: RasterLayer, area: VectorLayer
) -> tuple[Figure, Figure]:
    from geo_biomass.spatial.overlay import overlay

    hectares = overlay(area, {"loss": loss}).areas.groupby("loss")["area_ha"].sum()
    if (unseen := hectares.get(NO_DATA, 0) + hectares.get(NOT_COVERED, 0)) > _NOTABLE_GAP * hectares.sum():
        message = (
            f"{loss.name} has no value on {readable(unseen)} ha of the regions. No loss is counted there."
        )
        ledger.note("forest loss coverage", "warning", message)
    source = f"overlay of {loss.name} in {area.name}"
    cleared = Figure("A_cleared", hectares.get("lost", 0), "ha", source, "Forest cleared in the period")
    years = given.years or (given.last_year or 0) - (given.first_year or 0) + 1
    period = Figure("T_deforestation", years, "yr", given.where, "Length of the period of loss")
    rate = derive(_RATE[0], cleared / period, _RATE[1], RULE, _RATE[2])
    if given.biomass is None:
        return rate, given.figure("biomass_t_per_ha", *_STOCK)
    return rate, _mean_stock(ledger, given.biomass, loss, area)


def _mean_stock(ledger: Ledger, biomass: RasterLayer, loss: RasterLayer, area: VectorLayer) -> Figure:
    from geo_biomass.spatial.overlay.sums import zonal_sums

    sums = zonal_sums(area, biomass, "ha", {"loss": loss})
    ledger.extend(sums.attrs["findings"])
    tonnes, cleared_ha, unknown_ha = sums[sums["loss"] == "lost"][["total", "area_ha", "no_data_ha"]].sum()
    known_ha = cleared_ha - unknown_ha
    if cleared_ha > 0 and (known_ha < 1e-6 * cleared_ha or tonnes < 0):
        raise InputError(
            f"{biomass.name} has no valid biomass where {loss.name} shows loss. Give a map from before the loss, "
            "with its `nodata`, or the figure biomass_t_per_ha."
        )
    if unknown_ha > _NOTABLE_GAP * cleared_ha:
        message = (
            f"{biomass.name} has no value on {readable(unknown_ha)} of the {readable(cleared_ha)} ha cleared, "
            "which take the mean of the rest."
        )
        ledger.note("biomass coverage", "warning", message)
    source = f"mean of {biomass.name} where {loss.name} shows loss"
    return Figure(_STOCK[0], tonnes / known_ha if cleared_ha else 0, _STOCK[1], source, _STOCK[2])
