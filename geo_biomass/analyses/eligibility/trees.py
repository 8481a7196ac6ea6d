"""Rasters of tree cover and of the year of loss, as layers of classes."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.analyses.eligibility.screen import LOST_BEFORE, LOST_SINCE, NO_LOSS
from geo_biomass.analyses.eligibility.settings import LossYear, TreeCover
from geo_biomass.core.errors import InputError
from geo_biomass.spatial.grids.cells import derived
from geo_biomass.spatial.grids.lookup import probe
from geo_biomass.spatial.layers import Legend, RasterLayer, VectorLayer

_STORED_PRECISION = 1e-6  # float32 holds 0.7 as 0.69999999, which must still reach a limit of 0.7


def forest_layer(cover: TreeCover) -> RasterLayer:
    full = 1 if cover.unit == "fraction" else 100
    classify = partial(_forest_codes, least=(cover.min_cover or 0) * full, full=full)
    return derived(cover.data.name, [cover.data], classify, Legend("tree cover", {1: "forest", 2: "other"}))


def _forest_codes(cover: NDArray[np.float64], *, least: float, full: float) -> NDArray[Any]:
    codes = np.where(cover >= least * (1 - _STORED_PRECISION), 1.0, 2.0)
    return np.where((cover >= 0) & (cover <= full), codes, np.nan)  # beyond are flags for water or cloud


def loss_layer(losses: LossYear, cover: TreeCover, cut_off: date) -> RasterLayer:
    # Exports often declare 0 as no data, though it is the record that nothing was lost.
    raster = replace(losses.data, nodata=tuple(value for value in losses.data.nodata if value != 0))
    classify = partial(
        _loss_codes,
        year_zero=losses.year_zero,
        mapped_year=cover.last_day.year,
        first_year_since=date.fromordinal(cut_off.toordinal() + 1).year,
    )
    legend = Legend("loss year", {1: NO_LOSS, 2: LOST_BEFORE, 3: LOST_SINCE})
    return derived(raster.name, [raster], classify, legend)


def _loss_codes(
    loss: NDArray[np.float64], *, year_zero: int, mapped_year: int, first_year_since: int
) -> NDArray[Any]:
    is_offset, is_year = (loss >= 1) & (loss < 100), (loss >= 1900) & (loss <= 2200)
    year = np.select([is_offset, is_year], [loss + year_zero, loss], np.nan)
    # Trees that the map shows after a loss have grown back, so that loss does not clear them.
    return np.select(
        [loss == 0, year >= first_year_since, year > mapped_year, year <= mapped_year], [1, 3, 2, 1], np.nan
    )


def check_tree_cover(cover: TreeCover, boundary: VectorLayer) -> None:
    """Refuse a raster that is not in the unit in which it would be read, as all its forest would be missed."""
    values = probe(cover.data, boundary)
    could_be_fractions = values.any() or cover.data.cells.dtype.kind == "f"
    if cover.unit is None and values.size and values.max() <= 1 and could_be_fractions:
        raise InputError(
            f"{cover.where}: {cover.data.name} is at most {values.max():g} inside the boundary, so it may "
            'hold fractions. Add unit = "fraction", or unit = "percent" if the land has so few trees.'
        )
    if cover.unit == "fraction" and ((values > 1) & (values <= 100)).any():
        raise InputError(
            f"{cover.where}: {cover.data.name} has values above 1, so it does not hold fractions. "
            'Write unit = "percent".'
        )


def check_losses(losses: LossYear, cover: TreeCover, boundary: VectorLayer) -> None:
    values = probe(losses.data, boundary)
    if (broken := values[values != np.round(values)]).size:
        raise InputError(
            f"{losses.where}: {losses.data.name} has values such as {broken[0]:g}, which is not a year. "
            "It seems to have been resampled by averaging. Use the original, or resample by nearest cell."
        )
    if losses.year_zero > cover.last_day.year:
        raise InputError(
            f"{losses.where}: its losses begin after {losses.year_zero}, but `tree_cover` is of {cover.when}. "
            "Give tree cover of the year in which the record begins, or correct `year_zero`."
        )
