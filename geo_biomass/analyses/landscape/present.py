"""The tables, layers, rasters, maps and charts of the landscape model. Pictures show the result's caveat."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import xarray as xr

from geo_biomass.analyses.landscape.calculate.comparison import Comparison
from geo_biomass.analyses.landscape.calculate.figures import TONNES, Computed, span_text
from geo_biomass.analyses.landscape.calculate.history import NOTE
from geo_biomass.analyses.landscape.calculate.simulation import Assembled
from geo_biomass.analyses.landscape.measure.pieces import Pieces
from geo_biomass.core.exhibits import Chart, Column, GisLayer, GisRaster, Map, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import ALL
from geo_biomass.methods.landscape import parameters

_SKEWED = 10  # the largest value over the median, from which a linear scale would show only the peaks
_MOST_LABELS = 12  # more names would hide the cells under them
_SHORT_NAMES = {"start_stock": "stock_0_t", "end_stock": "stock_1_t"}
_COLUMNS = {
    "region": Column("Region"),
    "first_year": Column("First year of the period"),
    "last_year": Column("Last year of the period"),
    "year": Column("Year"),
    "fNRB": Column("fNRB", "fraction"),
    "fNRB_low": Column("The low end of the interval of fNRB", "fraction"),
    "fNRB_high": Column("The high end of the interval of fNRB", "fraction"),
    **{f"{name}_t": Column(text, "t", _SHORT_NAMES.get(name, "")) for name, (_, text) in TONNES.items()},
    "ecological_zone": Column("Ecological zone"),
    "land_cover": Column("Land cover"),
    "belt": Column("Tropics, subtropics or elsewhere"),
    "area_ha": Column("Area of the cells that are mostly of the class", "ha"),
    "capacity_t_per_ha": Column("K: a high percentile of the class's positive stocks", "t/ha"),
    "increment_t_per_ha": Column("I: the zone's largest IPCC increment, where it gives the rate", "t/ha/yr"),
    "growth_rate": Column("r, or the share of its stock that a fixed supply gives", "1/yr"),
    "fixed_supply": Column("Whether the class keeps its stock and gives a fixed supply"),
    "parameter": Column("Parameter"),
    "case": Column("The case that the value is for"),
    "value": Column("Value in force"),
    "unit": Column("Unit"),
    "description": Column("Meaning"),
    "source": Column("Where the value comes from"),
    "note": Column("The standing of these values"),
}
_NAME, _TITLE = "landscape_comparison", "fNRB by each method"
_COMPARED = {
    "region": Column("Region"),
    "fNRB_TOOL30": Column("TOOL30's regional balance", "fraction"),
    "fNRB_landscape": Column("This model", "fraction"),
    "fNRB_landscape_low": Column("The low end of this model's interval", "fraction"),
    "fNRB_landscape_high": Column("The high end of this model's interval", "fraction"),
    "fNRB_TOOL33": Column("The TOOL33 default, which is not particular to the region", "fraction"),
    "note": Column("The standing of this model's value"),
}
_SERIES = {"fNRB_TOOL30": "TOOL30", "fNRB_landscape": "Landscape model", "fNRB_TOOL33": "TOOL33 default"}
_MAIN = (
    "fNRB",
    "fNRB_low",
    "fNRB_high",
    "NRB",
    "harvest",
    "demand",
    "unmet",
    "start_stock",
    "growth",
    "end_stock",
)


def _described(frame: pd.DataFrame) -> dict[str, Column]:
    return {name: _COLUMNS[name] for name in frame.columns if name != "geometry"}


def regions_frame(computed: Computed, figures: Sequence[Figure]) -> pd.DataFrame:
    values = {(figure.symbol, figure.scope): figure.value for figure in figures if figure.year is None}
    columns = {
        f"{symbol}_t" if symbol in TONNES else symbol: [values[symbol, scope] for scope in computed.scopes]
        for symbol in _MAIN
        if (symbol, ALL) in values
    }
    return pd.DataFrame({"region": list(computed.scopes)} | columns)


def _periods_frame(computed: Computed) -> pd.DataFrame:
    outcome, interval = computed.outcome, computed.interval
    ends = {"fNRB_low": interval.low, "fNRB_high": interval.high} if interval else {}
    arrays = {"fNRB": outcome.fnrb, **ends, "NRB_t": outcome.nrb_t, "harvest_t": outcome.harvest_t}
    return pd.DataFrame(
        {"region": scope, "first_year": span[0], "last_year": span[-1]}
        | {name: values[number, column] for name, values in arrays.items()}
        for scope, column in computed.scopes.items()
        for number, span in enumerate(computed.spans[1:], 1)
    )


def _parameters_frame(inputs: Sequence[Figure]) -> pd.DataFrame:
    in_force = [(case, own) for case, _, own in parameters() if own.symbol != "fuelwood"]
    return pd.DataFrame(
        {"parameter": figure.symbol, "case": case}
        | {name: getattr(figure, name) for name in ("value", "unit", "description", "source")}
        for case, figure in [*(("", figure) for figure in inputs), *in_force]
    )


def tables(assembled: Assembled, computed: Computed, regions: pd.DataFrame) -> tuple[Table, ...]:
    main = regions.assign(note=NOTE)
    details = {
        "periods": ("fNRB by period", _periods_frame(computed)),
        "years": ("Stock, growth, harvest and demand by year", computed.history.totals()),
        "classes": ("Growth classes", pd.DataFrame(map(asdict, assembled.classes))),
        "parameters": ("Parameters of the landscape model", _parameters_frame(assembled.demand.inputs)),
    }
    noted = [(name, title, frame.assign(note=NOTE)) for name, (title, frame) in details.items() if len(frame)]
    return (
        Table("landscape", f"fNRB by region, {span_text(computed.land.years)}", main, _described(main)),
        *(
            Table(f"landscape_{name}", title, frame, _described(frame), "detail")
            for name, title, frame in noted
        ),
    )


def regions_layer(pieces: Pieces, regions: pd.DataFrame) -> GisLayer:
    frame = pieces.regions.frame.merge(regions.assign(note=NOTE), on="region")
    frame["fNRB"] = frame["fNRB"].where(frame["harvest_t"] > 0)
    return GisLayer(
        "landscape", "Regions", frame, _described(frame), "fNRB", "region", is_boundary=True, note=NOTE
    )


def rasters(dataset: xr.Dataset) -> tuple[GisRaster, ...]:
    area_ha, harvest_t = dataset["area"], dataset["harvest"].sum("year")
    grids = {
        "stock_loss": ("Stock lost", dataset["NRB"] / area_ha, "t/ha"),
        "harvest": ("Wood cut over all the years", harvest_t / area_ha, "t/ha"),
        "end_stock": ("Stock at the end", dataset["stock"].isel(year=-1, drop=True) / area_ha, "t/ha"),
        "cell_fnrb": (
            "fNRB of each cell",
            (dataset["NRB"] / harvest_t.where(harvest_t > 0)).clip(max=1),
            "fraction",
        ),
    }
    for stream, title in (("walking", "Pressure on foot"), ("vehicle", "Pressure by vehicle")):
        if (name := f"pressure_{stream}") in dataset:
            grids[name] = title, dataset[name], dataset[name].attrs["units"]
    return tuple(
        GisRaster(
            f"landscape_{name}",
            title,
            _for_a_file(cells, unit, title),
            unit,
            log_scale=unit != "fraction" and _is_skewed(cells),
        )
        for name, (title, cells, unit) in grids.items()
    )


def _is_skewed(cells: xr.DataArray) -> bool:
    positive = cells.to_numpy()[cells.to_numpy() > 0]
    return bool(len(positive) and positive.max() > _SKEWED * np.median(positive))


def _for_a_file(cells: xr.DataArray, unit: str, title: str) -> xr.DataArray:
    single = cells.astype(np.float32)
    single.attrs = {"units": unit, "long_name": title, "comment": NOTE, "_FillValue": np.float32("nan")}
    return single


def maps(regions: GisLayer, grids: Sequence[GisRaster], years: range) -> tuple[Map, ...]:
    outlines = regions if len(regions.frame) <= _MOST_LABELS else replace(regions, label_by=None)
    drawn = [grid for grid in grids if grid.name not in ("landscape_harvest", "landscape_end_stock")]
    return (
        Map("landscape_fnrb", f"fNRB by region, {span_text(years)}", regions, value_range=(0, 1)),
        *(
            Map(
                grid.name,
                f"{grid.data.attrs['long_name']}, {span_text(years[:1] if 'pressure' in grid.name else years)}",
                grid,
                (outlines,),
                (0, 1) if grid.unit == "fraction" else None,
            )
            for grid in drawn
        ),
    )


def yearly_chart(totals: pd.DataFrame) -> Chart:
    names = {"demand_t": "Demand", "harvest_t": "Harvest", "growth_t": "Growth"}
    frame = totals.set_index("year").filter(list(names)).rename(columns=names)
    title = "Demand, harvest and growth"
    return Chart("landscape_years", title, "lines", frame, "Year", "Dry tonnes a year")


def compared(
    comparison: Comparison | None, regions: pd.DataFrame
) -> tuple[tuple[Table, ...], tuple[Chart, ...]]:
    if comparison is None:
        return (), ()
    own = regions.filter(regex="^(region|fNRB.*)$").rename(
        columns=lambda c: c.replace("fNRB", "fNRB_landscape")
    )
    if comparison.tool30:
        own.insert(1, "fNRB_TOOL30", comparison.tool30.fnrb)
    if comparison.default:
        own["fNRB_TOOL33"] = comparison.default.value
    own["note"] = NOTE
    table = Table(_NAME, _TITLE, own, {name: _COMPARED[name] for name in own.columns})
    return (table,), (_chart(own.set_index("region")),)


def _chart(frame: pd.DataFrame) -> Chart:
    intervals = {}
    if "fNRB_landscape_low" in frame:
        intervals[_SERIES["fNRB_landscape"]] = frame["fNRB_landscape_low"], frame["fNRB_landscape_high"]
    bars = frame.filter(list(_SERIES)).rename(columns=_SERIES)
    note = "The line below applies to the landscape model's values."
    return Chart(_NAME, _TITLE, "grouped_bars", bars, "Region", "fNRB", intervals, note=note)
