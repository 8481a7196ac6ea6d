"""The tables and charts of the landscape model, and its layer of regions."""

from collections.abc import Sequence

import pandas as pd

from geo_biomass.analyses.landscape.calculate import Computed
from geo_biomass.analyses.landscape.calculate.comparison import Comparison
from geo_biomass.analyses.landscape.calculate.figures import TONNES
from geo_biomass.analyses.landscape.calculate.outcomes import Fraction, span_text
from geo_biomass.analyses.landscape.calculate.variations import by_effect
from geo_biomass.core.exhibits import Chart, Column, GisLayer, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import ALL
from geo_biomass.methods.landscape import CAVEAT, parameters

NOTE = f"This is {CAVEAT}."
# The meaning of each fraction, and the start of its names in a shapefile.
_FRACTIONS = {
    "fNRB": ("fNRB of the whole run", "fNRB"),
    "fNRB_assessed": ("fNRB of the assessed years", "assess"),
    "fNRB_mofuss_basis": ("fNRB of the assessed years, on MoFuSS's basis", "mofuss"),
    "fNRB_marginal": ("Marginal fNRB of the programme", "margin"),
    "fNRB_landscape": ("This model, for these years and on this basis", "model"),
}
# The meaning of each amount in the table of regions, and its name in a shapefile.
_TONNES = {
    **{symbol: (TONNES[symbol][1], "") for symbol in ("NRB", "harvest", "demand", "unmet")},
    "start_stock": (TONNES["start_stock"][1], "stock_0_t"),
    "growth": (TONNES["growth"][1], ""),
    "end_stock": (TONNES["end_stock"][1], "stock_1_t"),
    "harvest_assessed": ("Dry wood cut here in the assessed years", "harv_as_t"),
    "NRB_assessed": ("Stock lost in the assessed years", "NRB_as_t"),
    "NRB_mofuss_basis": ("Stock lost in the assessed years, on MoFuSS's basis", "NRB_mof_t"),
    "harvest_saved": (TONNES["harvest_saved"][1], "harv_sav_t"),
    "NRB_saved": (TONNES["NRB_saved"][1], "NRB_sav_t"),
    "stock_spared": (TONNES["stock_spared"][1], "spared_t"),
}
_ENDS = ("low", "high")
_COLUMNS = {
    "region": Column("Region"),
    "first_year": Column("First year of the period"),
    "last_year": Column("Last year of the period"),
    "year": Column("Year"),
    **{name: Column(text, "fraction", short) for name, (text, short) in _FRACTIONS.items()},
    **{
        f"{name}_{end}": Column(f"The {end} end of the interval of {name}", "fraction", f"{short}_{end}"[:10])
        for name, (_, short) in _FRACTIONS.items()
        for end in _ENDS
    },
    **{f"{name}_t": Column(text, "t", short) for name, (text, short) in _TONNES.items()},
    "people": Column("People in the first year", "people"),
    "fNRB_TOOL30": Column("TOOL30's regional balance", "fraction"),
    "fNRB_TOOL33": Column("The TOOL33 default, which is not particular to the region", "fraction"),
    "basis": Column("Whether the loss is counted as MoFuSS counts it, or from the start of the years"),
    "comparable": Column("Whether this model's value has the run-up, years, basis and zones of the default"),
    "rank": Column("1 for the input that moves the region's fNRB most"),
    "input": Column("The input that is varied"),
    "low": Column("The low end of its range"),
    "high": Column("The high end of its range"),
    "fNRB_at_low": Column("fNRB with the input at its low end", "fraction"),
    "fNRB_at_high": Column("fNRB with the input at its high end", "fraction"),
    "supply_t_per_ha": Column("The fixed supply, where `growth` gives it", "t/ha/yr"),
    "growth_spread": Column(
        "The deviation of r or the supply over its mean, where `growth` gives it", "fraction"
    ),
    "capacity_spread": Column("The deviation of K over its mean, where `growth` gives it", "fraction"),
    "ecological_zone": Column("Ecological zone"),
    "land_cover": Column("Land cover"),
    "belt": Column("Tropics, subtropics or elsewhere"),
    "area_ha": Column("Area of the cells that are mostly of the class", "ha"),
    "capacity_t_per_ha": Column(
        "K: that of `growth`, or a high percentile of the class's positive stocks", "t/ha"
    ),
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
_OF_A_CLASS = (
    "ecological_zone",
    "land_cover",
    "belt",
    "area_ha",
    "capacity_t_per_ha",
    "increment_t_per_ha",
    "growth_rate",
    "fixed_supply",
    "source",
)
_FROM_THE_TABLE = ("supply_t_per_ha", "growth_spread", "capacity_spread")
_SERIES = {"fNRB_TOOL30": "TOOL30", "fNRB_landscape": "Landscape model", "fNRB_TOOL33": "TOOL33 default"}


def _described(frame: pd.DataFrame) -> dict[str, Column]:
    return {name: _COLUMNS[name] for name in frame.columns if name != "geometry"}


def regions_frame(computed: Computed, figures: Sequence[Figure]) -> pd.DataFrame:
    pieces = computed.land.pieces
    values = {(figure.symbol, figure.scope): figure.value for figure in figures if figure.year is None}
    fractions = [symbol for name in _FRACTIONS for symbol in (name, *(f"{name}_{end}" for end in _ENDS))]
    columns = {
        f"{symbol}_t" if symbol in _TONNES else symbol: [values[symbol, scope] for scope in pieces.scopes]
        for symbol in (*fractions, *_TONNES)
        if (symbol, ALL) in values
    }
    people = pieces.with_total(pieces.by_region(computed.land.demand.people.sum(axis=0)))
    return pd.DataFrame(
        {"region": list(pieces.scopes), **columns, "people": people[list(pieces.scopes.values())]}
    )


def _by_scope(computed: Computed, fraction: Fraction, name: str) -> pd.DataFrame:
    """A fraction under this name, with its interval."""
    scopes, columns = computed.land.pieces.scopes, {name: computed.outcome.value(fraction)}
    if computed.interval:
        columns |= {
            f"{name}_{end}": at for end, at in zip(_ENDS, computed.interval.ends[fraction], strict=True)
        }
    return pd.DataFrame(columns).iloc[list(scopes.values())].set_axis(pd.Index(list(scopes), name="region"))


def _periods_frame(computed: Computed) -> pd.DataFrame:
    pieces, periods = computed.land.pieces, computed.questions.periods
    values = {period: _by_scope(computed, period, "fNRB") for period in periods}
    tonnes = {period: list(map(pieces.with_total, computed.outcome.tonnes(period))) for period in periods}
    return pd.DataFrame(
        {"region": scope, "first_year": period.years[0], "last_year": period.years[-1]}
        | {name: column[scope] for name, column in values[period].items()}
        | {"NRB_t": tonnes[period][0][place], "harvest_t": tonnes[period][1][place]}
        for scope, place in pieces.scopes.items()
        for period in periods
    )


def _classes_frame(computed: Computed) -> pd.DataFrame:
    classes = computed.land.growth.classes
    names = (*_OF_A_CLASS, *(_FROM_THE_TABLE if any(kind.rows for kind in classes) else ()))
    return pd.DataFrame({name: getattr(kind, name) for name in names} for kind in classes)


def _parameters_frame(inputs: Sequence[Figure]) -> pd.DataFrame:
    return pd.DataFrame(
        {"parameter": figure.symbol, "case": case}
        | {name: getattr(figure, name) for name in ("value", "unit", "description", "source")}
        for case, figure in [*(("", figure) for figure in inputs), *parameters(but="fuelwood")]
    )


def of_the_run(computed: Computed, regions: pd.DataFrame) -> tuple[Table, ...]:
    main, questions = regions.assign(note=NOTE), computed.questions
    details = {
        "periods": ("fNRB by period", _periods_frame(computed)),
        "years": ("Stock, growth, harvest and demand by year", computed.history.totals()),
        "classes": ("Growth classes", _classes_frame(computed)),
        "parameters": ("Parameters of the landscape model", _parameters_frame(computed.land.demand.inputs)),
    }
    noted = [(name, title, frame.assign(note=NOTE)) for name, (title, frame) in details.items() if len(frame)]
    assessed = f", assessed from {questions.assessed.years[0]}" if questions.assessed else ""
    return (
        Table(
            "landscape",
            f"fNRB by region, {span_text(questions.whole.years)}{assessed}",
            main,
            _described(main),
        ),
        *(
            Table(f"landscape_{name}", title, frame, _described(frame), "detail")
            for name, title, frame in noted
        ),
    )


def regions_layer(computed: Computed, regions: pd.DataFrame) -> GisLayer:
    """A fraction of no harvest is left empty, and so has no colour on a map."""
    pieces, questions = computed.land.pieces, computed.questions
    frame = pieces.regions.frame.iloc[: pieces.reported].merge(regions.assign(note=NOTE), on="region")
    for fraction in (fraction for fraction in questions.fractions if fraction.symbol in frame):
        frame[fraction.symbol] = frame[fraction.symbol].where(frame[f"{fraction.harvest_symbol}_t"] != 0)
    columns, lead = _described(frame), questions.lead.symbol
    return GisLayer("landscape", "Regions", frame, columns, lead, "region", is_boundary=True)


def compared(computed: Computed, comparison: Comparison, why_not: str) -> tuple[Table, Chart]:
    """`why_not` is empty where the value can stand beside the default."""
    fraction = comparison.fraction
    frame, is_theirs = _by_scope(computed, fraction, "fNRB_landscape"), fraction.basis == "mofuss"
    if comparison.tool30:
        frame.insert(0, "fNRB_TOOL30", comparison.tool30.fnrb)
    if comparison.default:
        frame["fNRB_TOOL33"] = comparison.default.value
    rows = frame.reset_index().assign(
        first_year=fraction.years[0],
        last_year=fraction.years[-1],
        basis="MoFuSS's" if is_theirs else "from the start",
        comparable=not why_not,
        note=f"{NOTE} {why_not}".strip(),
    )
    intervals = {}
    if computed.interval:
        intervals[_SERIES["fNRB_landscape"]] = frame["fNRB_landscape_low"], frame["fNRB_landscape_high"]
    name, title, bars = (
        "landscape_comparison",
        "fNRB by each method",
        frame.filter(list(_SERIES)).rename(columns=_SERIES),
    )
    basis = ", on MoFuSS's basis" if is_theirs else ""
    note = f"The landscape model's values are of {span_text(fraction.years)}{basis}."
    return Table(name, title, rows, _described(rows)), Chart(
        name, title, "grouped_bars", bars, "Region", "fNRB", intervals, note=note
    )


def ranked(computed: Computed) -> tuple[Table, Chart]:
    lead = computed.questions.lead
    rows = pd.DataFrame(
        {"region": scope, "rank": rank, "input": effect.input, "low": effect.low, "high": effect.high}
        | {"fNRB_at_low": effect.at_low[place], "fNRB_at_high": effect.at_high[place], "note": NOTE}
        for scope, place in computed.land.pieces.scopes.items()
        for rank, effect in enumerate(by_effect(computed.effects, place), 1)
    )
    bars = pd.DataFrame(
        [(effect.at_low[-1], effect.at_high[-1]) for effect in by_effect(computed.effects)],
        index=[f"{e.input.capitalize()}: {e.low} to {e.high}" for e in by_effect(computed.effects)],
        columns=["Input at its low end", "Input at its high end"],
    )
    name, title = "landscape_sensitivity", f"Inputs ranked by their effect on fNRB, {span_text(lead.years)}"
    result = "Result", float(computed.outcome.value(lead)[-1])
    note = "On MoFuSS's basis." if lead.basis == "mofuss" else ""
    chart = Chart(name, title, "ranges", bars, "Input", "fNRB", reference=result, note=note)
    return Table(name, title, rows, _described(rows), "detail"), chart


def yearly_chart(computed: Computed) -> Chart:
    names = {"demand_t": "Demand", "harvest_t": "Harvest", "growth_t": "Growth"}
    frame = computed.history.totals().set_index("year").filter(list(names)).rename(columns=names)
    first = computed.questions.lead.years[0]
    note = f"The years before {first} are a run-up." if first > computed.land.years[0] else ""
    return Chart(
        "landscape_years",
        "Demand, harvest and growth",
        "lines",
        frame,
        "Year",
        "Dry tonnes a year",
        note=note,
    )
