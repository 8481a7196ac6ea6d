"""Leakage from the shift of pre-project activities: TOOL16 section 7.1."""

from geo_biomass.analyses.common.records import note_evidence_or_data, per_period, summed
from geo_biomass.analyses.tool16.chain import ByYear, Chain
from geo_biomass.analyses.tool16.settings import DisplacementRow
from geo_biomass.core.arithmetic import at_most, maximum
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import listing
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import tool16
from geo_biomass.methods.defaults import default

RULE = "TOOL16 para 60"
_INDICATORS = {"households": "Share of households displaced", "production": "Share of production displaced"}


def report_displacement(chain: Chain, project_emissions: ByYear) -> ByYear:
    """Report LE_BC. A year is left out where it needs a baseline that only [am0036] will have."""
    shares = displaced_shares(chain)
    leakage = {}
    for year, share in shares.items():
        baselines = rows_for_year(chain.settings.baseline_tco2e, year)
        if share:
            share = chain.report(share, year)
        if share and baselines:
            baseline = baselines[0].figure("tco2e", "BE", "tCO2e", "Baseline emissions")
            figure = leakage_from(share, baseline, project_emissions[year])
        elif share and tool16.displacement_causes_leakage(share) and "am0036" in chain.study.sections:
            message = "LE_BC and LE are left to [am0036], which has the baseline. Give `baseline_tco2e` to fix it here."
            chain.ledger.note(f"{RULE}(b)", "warning", message)
            continue
        else:
            figure = summed("LE_BC", [], RULE, "Leakage from the shift of pre-project activities")
        leakage[year] = chain.report(figure, year)
    if chain.cultivates and not all(shares.values()):
        claim = "the land was abandoned, or its former use goes on within the boundary at the same level of service"
        cited, key = chain.settings.evidence.no_displacement, "[tool16] evidence.no_displacement"
        note_evidence_or_data(
            chain.ledger, "TOOL16 para 57", cited, claim, key, "the indicators in `displacement`"
        )
    return leakage


def leakage_from(share: Figure, baseline: Figure, project: Figure) -> Figure:
    leakage: Figure = tool16.displacement_leakage(
        share, baseline, project, default("TOOL16", "f_displacement")
    )
    return leakage


def displaced_shares(chain: Chain) -> dict[int, Figure | None]:
    """The larger indicator in each year that has any. Refuses a year whose leakage needs a missing baseline."""
    shares = per_period(
        chain.settings.displacement, chain.years, lambda rows, period: _share(rows, period, chain)
    )
    lacking = [
        year
        for year, share in shares.items()
        if share and tool16.displacement_causes_leakage(share) and tool16.displacement_is_covered(share)
        if not rows_for_year(chain.settings.baseline_tco2e, year)
    ]
    if lacking and not chain.is_large and "am0036" not in chain.study.sections:
        raise InputError(
            f"{chain.settings.where} displacement: an indicator is 10 % or more in {listing(lacking, most=4)}, so "
            f"leakage is 15 % of baseline less project emissions ({RULE}). Give the yearly `baseline_tco2e`."
        )
    return shares


def _share(rows: list[DisplacementRow], period: int | None, chain: Chain) -> Figure | None:
    given = {
        field: row.figure(field, field, "-", description)
        for row in rows
        for field, description in _INDICATORS.items()
        if getattr(row, field) is not None
    }
    if not given:
        return None
    share = derive("displaced_share", maximum(*given.values()), "-", "TOOL16 para 58", "The larger indicator")
    if missing := _INDICATORS.keys() - given.keys():
        message = f"Both indicators must be monitored. Add `{listing(missing)}` to `displacement`."
        chain.ledger.note("TOOL16 para 58", "needs_evidence", message, year=period)
    _test_share(share, period, chain)
    return share


def _test_share(share: Figure, period: int | None, chain: Chain) -> None:
    found = f"The larger indicator of displacement is {share.value:.1%}"
    meanwhile = " LE_BC takes 15 % from an indicator of 10 % up, where there is a baseline."
    if chain.is_large:
        refused = f"{found}, and a large-scale project may shift no pre-project activity.{meanwhile}"
        passed = "No pre-project activity is shifted."
        chain.ledger.test(
            "TOOL16 para 59", at_most(share, 0), ("pass", passed), ("fail", refused), year=period
        )
        return
    covered = f"{found}, under 10 %, so there is no leakage."
    if tool16.displacement_causes_leakage(share):
        covered = f"{found}, so leakage is 15 % of baseline less project emissions."
        covered += " Exactly 10 % is in neither band, and takes the higher." if at_most(share, 0.1) else ""
    refused = f"{found}. Above 50 % the tool does not apply, and a new procedure must be approved.{meanwhile}"
    chain.ledger.test(
        RULE, tool16.displacement_is_covered(share), ("pass", covered), ("fail", refused), year=period
    )
