"""`[cookstoves]`: what an fNRB is worth in emission reductions, under AMS-II.G and AMS-I.E."""

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.cookstoves import calculate, present, rules
from geo_biomass.analyses.cookstoves.settings import SECTION, Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result


def check(settings: Settings, study: Study) -> list[Finding]:
    calculate.rehearse(settings, study)
    return rules.before_the_run(settings, study)


def compute(settings: Settings, study: Study) -> Result:
    ledger = Ledger(SECTION)
    outcome = calculate.outcome_of(ledger, settings, study)
    rules.judge(ledger, settings, study, outcome)
    return present.result_of(ledger, settings, outcome)


ANALYSIS = Analysis(SECTION, Settings, compute, check, uses=("fnrb", "landscape"))


@with_keywords_of(ANALYSIS)
def cookstoves(*, region: str | None = None, **settings: Any) -> Result:
    """Emission reductions of batches of stoves, by year.

    `fnrb` is a number, a country for its TOOL33 default, or the result of `gb.fnrb` or `gb.landscape`, of which
    `region` picks one region in place of the total. docs/cookstoves.md is the guide.
    """
    given = settings.get("fnrb")
    if isinstance(given, Result):
        if given.analysis not in ANALYSIS.uses:
            raise InputError(
                f"`fnrb` was given the result of {given.analysis}. Give that of fnrb or landscape."
            )
        prefix = f"{calculate.LANDSCAPE}: " if given.analysis == calculate.LANDSCAPE else ""
        return run_from_keywords(ANALYSIS, settings | {"fnrb": f"{prefix}{region or ALL}"}, given)
    if region is not None:
        raise InputError("region picks a region from the result of gb.fnrb. Give that result as fnrb.")
    return run_from_keywords(
        ANALYSIS, settings | {"fnrb": given.value if isinstance(given, Figure) else given}
    )
