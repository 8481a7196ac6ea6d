"""The landscape model's cells: as a Dataset, as rasters and on maps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from geo_biomass.analyses.landscape.calculate import Computed
from geo_biomass.analyses.landscape.calculate.figures import spared_stock_t
from geo_biomass.analyses.landscape.calculate.outcomes import Questions, span_text
from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.measure.pieces import Amounts
from geo_biomass.analyses.landscape.present.tables import NOTE
from geo_biomass.core.exhibits import GisLayer, GisRaster, Map
from geo_biomass.methods.landscape import non_renewable_biomass, parameter

_SKEWED = 10  # the largest value over the median, from which a linear scale would show only the peaks
_MOST_LABELS = 12  # more names would hide the cells under them


def dataset(ground: Ground, computed: Computed) -> xr.Dataset:
    """Amounts are for the part of each cell that is inside the regions, so they add up to the totals."""
    land, history, questions = computed.land, computed.history, computed.questions
    on_grid, balances = history.on_grid, computed.outcome.balances

    def lost_t(years: range) -> Amounts:
        return on_grid(non_renewable_biomass(balances[years].opening_t, balances[years].closing_t))

    grids = {
        "stock": (history.stock_t, "t", "Dry matter standing at the end of the year"),
        "harvest": (history.harvest_t, "t", "Dry matter cut in the year"),
        "start_stock": (on_grid(land.stock_t), "t", "Dry matter standing at the start"),
        "NRB": (lost_t(land.years), "t", "Stock lost over the whole run"),
        "people": (on_grid(land.demand.people.sum(axis=0)), "people", "People in the first year"),
        "area": (on_grid(land.pieces.area_ha), "ha", "Area inside the regions"),
    }
    if questions.assessed:
        grids["NRB_assessed"] = lost_t(questions.assessed.years), "t", "Stock lost over the assessed years"
    if questions.marginal:
        spared_t = on_grid(spared_stock_t(computed.outcome, questions.marginal))
        grids["stock_spared"] = spared_t, "t", "Dry matter that the programme adds to the final stock"
    exponent = parameter("time_exponent")
    for stream in land.streams:
        unit = "t/yr/h" if exponent == 1 else f"t/yr/h^{exponent:g}"
        grids[f"pressure_{stream.name}"] = history.masked(stream.pressure), unit, "Demand over travel time"
        friction = history.masked(getattr(ground.frictions, stream.name))
        grids[f"friction_{stream.name}"] = friction, "s/m", "Pace of travel, infinite where impassable"
    variables = {
        name: (("year", "y", "x")[-cells.ndim :], cells, {"units": unit, "long_name": text, "comment": NOTE})
        for name, (cells, unit, text) in grids.items()
    }
    attributes = {"title": "Landscape model of woodfuel harvest", "comment": NOTE}
    grid = land.pieces.grid.part(history.window)
    return grid.locate(xr.Dataset(variables, {"year": list(land.years)}, attributes))


def rasters(cells: xr.Dataset, questions: Questions) -> tuple[GisRaster, ...]:
    def cut_t(years: range) -> xr.DataArray:
        return cells["harvest"].sel(year=slice(years[0], years[-1])).sum("year", skipna=False)

    def fnrb(lost_t: xr.DataArray, harvest_t: xr.DataArray) -> xr.DataArray:
        return (lost_t / harvest_t.where(harvest_t > 0)).clip(max=1)

    area_ha, harvest_t = cells["area"], cut_t(questions.whole.years)
    grids = {
        "stock_loss": ("Stock lost", cells["NRB"] / area_ha, "t/ha"),
        "harvest": ("Wood cut over all the years", harvest_t / area_ha, "t/ha"),
        "end_stock": ("Stock at the end", cells["stock"].isel(year=-1, drop=True) / area_ha, "t/ha"),
        "cell_fnrb": ("fNRB of each cell", fnrb(cells["NRB"], harvest_t), "fraction"),
    }
    if questions.assessed:
        lost_t, harvest_t = cells["NRB_assessed"], cut_t(questions.assessed.years)
        grids["assessed_stock_loss"] = "Stock lost in the assessed years", lost_t / area_ha, "t/ha"
        grids["assessed_cell_fnrb"] = (
            "fNRB of each cell in the assessed years",
            fnrb(lost_t, harvest_t),
            "fraction",
        )
    if questions.marginal:
        grids["stock_spared"] = "Stock that the programme spares", cells["stock_spared"] / area_ha, "t/ha"
    for stream, title in (("walking", "Pressure on foot"), ("vehicle", "Pressure by vehicle")):
        if (name := f"pressure_{stream}") in cells:
            grids[name] = title, cells[name], cells[name].attrs["units"]
    return tuple(
        GisRaster(
            f"landscape_{name}",
            title,
            _for_a_file(values, unit, title),
            unit,
            log_scale=unit != "fraction" and _is_skewed(values),
        )
        for name, (title, values, unit) in grids.items()
    )


def _is_skewed(cells: xr.DataArray) -> bool:
    positive = cells.to_numpy()[cells.to_numpy() > 0]
    return bool(len(positive) and positive.max() > _SKEWED * np.median(positive))


def _for_a_file(cells: xr.DataArray, unit: str, title: str) -> xr.DataArray:
    single = cells.astype(np.float32)
    single.attrs = {"units": unit, "long_name": title, "comment": NOTE, "_FillValue": np.float32("nan")}
    return single


def maps(regions: GisLayer, grids: Sequence[GisRaster], questions: Questions) -> tuple[Map, ...]:
    outlines = regions if len(regions.frame) <= _MOST_LABELS else replace(regions, label_by=None)
    whole, lead = questions.whole.years, questions.lead
    basis = ", on MoFuSS's basis" if lead.basis == "mofuss" else ""
    by_region = [
        Map("landscape_fnrb", f"fNRB by region, {span_text(lead.years)}{basis}", regions, value_range=(0, 1))
    ]
    if marginal := questions.marginal:
        title, fill = (
            f"Marginal fNRB by region, {span_text(marginal.years)}",
            replace(regions, colour_by=marginal.symbol),
        )
        by_region.append(Map("landscape_fnrb_marginal", title, fill, value_range=(0, 1)))
    of_lead = (
        ("assessed_stock_loss", "assessed_cell_fnrb") if questions.assessed else ("stock_loss", "cell_fnrb")
    )
    years = dict.fromkeys((*of_lead, "stock_spared"), lead.years)
    years |= dict.fromkeys(("pressure_walking", "pressure_vehicle"), whole[:1])
    by_cell = [
        Map(
            grid.name,
            f"{grid.title}, {span_text(span)}",
            grid,
            (outlines,),
            (0, 1) if grid.unit == "fraction" else None,
        )
        for grid in grids
        if (span := years.get(grid.name.removeprefix("landscape_")))
    ]
    return (*by_region, *by_cell)
