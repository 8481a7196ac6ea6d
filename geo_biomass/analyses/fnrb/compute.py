"""From checked settings to the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.fnrb import charts, comparisons, data_checks, deforestation, land_checks, tables
from geo_biomass.analyses.fnrb.balance import Balance
from geo_biomass.analyses.fnrb.calculation import Calculation
from geo_biomass.analyses.fnrb.plan import Period
from geo_biomass.analyses.fnrb.ranges import select
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.analyses.fnrb.uncertainty import Effect, add_intervals, rank_inputs
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, listing
from geo_biomass.core.results import Result
from geo_biomass.methods import tool33

SECTION = "fnrb"
TITLE = "Fraction of non-renewable biomass (TOOL30)"
_MOST_HEADLINE_REGIONS = 8
_HEADLINE = ("fNRB_low", "fNRB_high", "fNRB_no_offset", "H", "RB", "NRB")


def compute(settings: Settings, study: Study) -> Result:
    if settings.option == "default":
        return _default_option(settings)
    ledger, calculation = Ledger(SECTION), Calculation(settings, study)
    balances = [_balance(ledger, calculation, period) for period in calculation.periods]
    effects = _assess_uncertainty(ledger, calculation, balances)
    default = comparisons.default_for(settings)
    default = default and ledger.add(default, symbol="fNRB_default")
    _apply_rules(ledger, calculation, balances, default)
    headline = [*_headline(balances[-1]), *([default] if default else [])]
    result = Result(
        SECTION, TITLE, ledger.figures, ledger.findings, tuple(headline), caveat=comparisons.caveat(settings)
    )
    return _with_maps(
        _with_tables(result, calculation, balances, effects, default), calculation, balances[-1]
    )


def _headline(balance: Balance) -> list[Figure]:
    """The total's fNRB, then each region's if they are few, then the rest of the total."""
    whole = balance.by_scope[ALL]
    regions = [figures for scope, figures in balance.by_scope.items() if scope != ALL]
    scopes = [whole, *(regions if len(regions) <= _MOST_HEADLINE_REGIONS else [])]
    fractions = [figures["fNRB"] for figures in scopes if "fNRB" in figures]
    return fractions + [whole[symbol] for symbol in _HEADLINE if symbol in whole]


def _default_option(settings: Settings) -> Result:
    ledger, caveat = Ledger(SECTION), comparisons.caveat(settings)
    default = ledger.add(
        comparisons.default_for(settings) or tool33.default_fnrb(tool33.GLOBAL), symbol="fNRB_default"
    )
    fnrb = ledger.add(default, symbol="fNRB")
    comparisons.note_default_option(ledger, settings, fnrb)
    ledger.note("TOOL30 standing", "warning", caveat)
    table = tables.table_of("fnrb", "Default fNRB", [{"region": ALL, "fNRB": fnrb.value}], "main")
    return Result(SECTION, TITLE, ledger.figures, ledger.findings, (fnrb,), (table,), caveat=caveat)


def _balance(ledger: Ledger, calculation: Calculation, period: Period) -> Balance:
    settings = calculation.settings
    land = calculation.land(ledger, period)
    balance = calculation.balance(ledger, period, land)
    growth = land_checks.used_growth_rows([balance], [calculation.growth[period.year]])
    data_checks.check_vintages(ledger, settings, period, growth, land.vintages)
    land_checks.check_land(ledger, settings, balance)
    comparisons.note_shared_use(ledger, balance, calculation.tabled_use_on_shared_land(period, land, balance))
    return balance


def _assess_uncertainty(
    ledger: Ledger, calculation: Calculation, balances: Sequence[Balance]
) -> list[Effect]:
    if (given := calculation.settings.uncertainty) is None:
        return []
    varied = select(given.ranges, calculation.uses)
    add_intervals(ledger, balances, varied, calculation.uses, given)
    return rank_inputs(balances, varied, calculation.uses)


def _apply_rules(
    ledger: Ledger, calculation: Calculation, balances: Sequence[Balance], default: Figure | None
) -> None:
    settings = calculation.settings
    for balance in balances:
        comparisons.compare(ledger, settings, balance, default)
    if settings.deforestation:
        lost = deforestation.yearly_loss(ledger, settings.deforestation, calculation.regions)
        for balance in balances:
            deforestation.cross_check(ledger, settings, balance.by_scope[ALL]["NRB"], lost)
    else:
        message = (
            "A national value must be cross-checked under paragraph 13. If this is one, add `deforestation`."
        )
        ledger.note("national cross-check", "warning", message)
    growth = land_checks.used_growth_rows(balances, list(calculation.growth.values()))
    land_checks.check_growth(ledger, settings, growth)
    data_checks.check_statistics(ledger, settings, calculation.periods, growth)
    claim = "the area is the DNA's stated area, or the one from which the project's users get their wood"
    land_checks.ask(ledger, settings, "TOOL30 para 5", "", claim, "applicable_area")
    years = listing(period.year for period in calculation.periods if period.year) or "the year of the data"
    option = "Ex post: one value a year, by one procedure" if balances[0].year else "Ex ante: one value"
    ledger.note("TOOL30 para 9", "pass", f"{option}, for {years}.")
    ledger.note("TOOL30 standing", "warning", comparisons.caveat(settings))


def _with_tables(
    result: Result,
    calculation: Calculation,
    balances: Sequence[Balance],
    effects: Sequence[Effect],
    default: Figure | None,
) -> Result:
    settings, latest = calculation.settings, balances[-1]
    shown = [tables.region_table(balances), tables.area_table(balances), tables.sub_category_table(balances)]
    drawn = [charts.supply_chart(latest), *([charts.years_chart(balances, default)] if balances[1:] else [])]
    fnrb = latest.by_scope[ALL].get("fNRB")
    if settings.uncertainty and fnrb:
        drawn.append(charts.interval_chart(latest, settings.uncertainty.confidence, default))
    if effects and fnrb:
        shown.append(tables.sensitivity_table(effects))
        drawn.append(charts.ranking_chart(effects, fnrb))
    if settings.access_curve and fnrb:
        first = settings.access[0]
        shown.append(
            tables.curve_table("within_km" if first.within_km else "within_hours", calculation.access_curve())
        )
        drawn.append(charts.curve_chart(shown[-1], first.reach, default))
    return replace(result, tables=tuple(shown), charts=tuple(drawn))


def _with_maps(result: Result, calculation: Calculation, latest: Balance) -> Result:
    if calculation.regions is None:
        return result
    from geo_biomass.analyses.fnrb.maps import with_accessible_land, with_region_map

    result = with_region_map(result, calculation.regions, result.tables[0], latest.year)
    return with_accessible_land(result, calculation)
