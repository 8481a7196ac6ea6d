"""Findings: TOOL30's paragraphs in order, then its tables of parameters, then doubts about the inputs."""

from collections.abc import Iterator, Sequence

from geo_biomass.analyses.common.country import ONE_CONTINENT, ONE_COUNTRY, Place  # noqa: F401
from geo_biomass.analyses.common.filling import FILLED  # noqa: F401
from geo_biomass.analyses.common.travel_rules import ELEVATION, FRICTION, TRAVEL_TIME  # noqa: F401
from geo_biomass.analyses.fnrb.calculate import Calculation, Outcome
from geo_biomass.analyses.fnrb.calculate.balance import Balance
from geo_biomass.analyses.fnrb.rules import paragraphs, parameter_tables, suspect_inputs
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.analyses.fnrb.settings.plan import consumption_rows
from geo_biomass.analyses.fnrb.settings.rows import GrowthRow
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL


def before_the_run(calculation: Calculation) -> Iterator[Finding]:
    """What can be noticed before any map is overlaid."""
    settings = calculation.settings
    yield from calculation.place.country_findings()
    yield from calculation.place.continent_findings()
    yield from suspect_inputs.protection_findings(settings)
    yield from suspect_inputs.overlap_findings(calculation)
    yield from suspect_inputs.resolution_findings(settings)
    yield from suspect_inputs.extent_row_findings(calculation)
    for period in calculation.periods:
        yield from suspect_inputs.dropped_row_findings(settings, period)


def before_the_default(settings: Settings, place: Place) -> list[Finding]:
    return [*place.country_findings(), *suspect_inputs.default_option_findings(settings)]


def judge_default(ledger: Ledger, place: Place, fnrb: Figure) -> None:
    paragraphs.check_default_option(ledger, place, fnrb)
    paragraphs.note_standing(ledger)


def judge(ledger: Ledger, outcome: Outcome) -> None:
    _judge_paragraphs(ledger, outcome)
    _judge_parameters(ledger, outcome)
    _judge_inputs(ledger, outcome)


def _judge_paragraphs(ledger: Ledger, outcome: Outcome) -> None:
    calculation, balances = outcome.calculation, outcome.balances
    settings, rows = calculation.settings, consumption_rows(calculation.periods)
    totals = [whole for balance in balances if "fNRB" in (whole := balance.by_scope[ALL])]
    paragraphs.check_area(ledger, settings)
    for whole in totals:
        paragraphs.compare_with_literature(ledger, settings, whole["fNRB"])
    paragraphs.check_years(ledger, calculation)
    for balance in balances:
        paragraphs.check_vintages(ledger, calculation, balance, _growth_rows(calculation, [balance]))
        for scope, figures in balance.by_scope.items():
            paragraphs.check_balance(ledger, figures, scope, balance.year)
    for whole in totals:
        paragraphs.check_offsets(ledger, whole, whole["fNRB"].year)
    paragraphs.check_basis(ledger, settings, rows, _with_own_mai(_growth_rows(calculation, balances)))
    paragraphs.cross_check(ledger, outcome)
    paragraphs.check_charcoal(ledger, settings, rows)
    paragraphs.check_expansion(ledger, rows)
    for balance in balances:
        paragraphs.check_sources(ledger, settings, balance)
    for whole in totals:
        paragraphs.compare_with_default(ledger, calculation.place, whole["fNRB"], outcome.default)
    paragraphs.note_standing(ledger)


def _judge_parameters(ledger: Ledger, outcome: Outcome) -> None:
    calculation, first_year = outcome.calculation, outcome.calculation.periods[0].year
    settings, rows = calculation.settings, consumption_rows(calculation.periods)
    growth = _growth_rows(calculation, outcome.balances)
    parameter_tables.check_household_age(ledger, rows, first_year)
    parameter_tables.check_default_use(ledger, rows)
    parameter_tables.check_commerce(ledger, settings, rows)
    parameter_tables.check_growth_age(ledger, _with_own_mai(growth), first_year)
    parameter_tables.check_growth(ledger, settings, growth)
    for balance in outcome.balances:
        parameter_tables.check_zones(ledger, calculation.place, balance)
        parameter_tables.check_mean_extent(ledger, balance, calculation.growth[balance.period.year])
        parameter_tables.check_non_accessible(ledger, settings, balance)
    parameter_tables.check_against_global_data(ledger, settings)


def _judge_inputs(ledger: Ledger, outcome: Outcome) -> None:
    calculation = outcome.calculation
    settings, rows = calculation.settings, consumption_rows(calculation.periods)
    growth = _growth_rows(calculation, outcome.balances)
    for balance in outcome.balances:
        suspect_inputs.check_measured_land(ledger, balance)
        suspect_inputs.check_unclassified(ledger, settings, balance)
        suspect_inputs.check_extents(ledger, calculation, balance)
        suspect_inputs.check_shared_use(ledger, calculation, balance)
    suspect_inputs.check_loss_maps(ledger, outcome)
    suspect_inputs.check_access_curve(ledger, outcome)
    if settings.population and calculation.inhabitants:
        suspect_inputs.check_people(ledger, settings.population, calculation.inhabitants)
        suspect_inputs.check_census(ledger, settings.population, calculation.inhabitants)
    suspect_inputs.check_users(ledger, settings, calculation.periods)
    suspect_inputs.check_empty_cells(ledger, rows)
    suspect_inputs.check_sizes(ledger, outcome, rows, _with_own_mai(growth))
    used = set(map(id, rows))
    unused = [row.where for row in settings.consumption if id(row) not in used]
    ledger.extend(suspect_inputs.unused_row_findings("consumption", unused))
    ledger.extend(suspect_inputs.unused_growth_findings(settings, growth))
    ledger.extend(suspect_inputs.unused_layer_findings(calculation, rows))
    ledger.extend(suspect_inputs.unused_cell_findings(calculation, rows, growth))
    ledger.extend(outcome.accessible.findings if outcome.accessible else ())


def _growth_rows(calculation: Calculation, balances: Sequence[Balance]) -> list[GrowthRow]:
    """Those that some land takes, or borrows its MAI from."""
    rows = [supply.growth.row for balance in balances for supply in balance.supplies if supply.growth.row]
    rows += [row for balance in balances for row in calculation.growth[balance.period.year].lenders]
    return list({id(row): row for row in rows}.values())


def _with_own_mai(rows: Sequence[GrowthRow]) -> list[GrowthRow]:
    return [row for row in rows if row.category != "none" and not row.borrows_from]
