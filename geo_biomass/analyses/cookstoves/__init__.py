"""`[cookstoves]`: what an fNRB is worth in emission reductions, under AMS-II.G and AMS-I.E."""

from pathlib import Path
from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import RUN_KEYWORDS, run_from_keywords, with_keywords_of
from geo_biomass.analyses.common.running import compute as compute_all
from geo_biomass.analyses.common.running import prepare
from geo_biomass.analyses.cookstoves import calculate, present, rules
from geo_biomass.analyses.cookstoves.settings import SECTION, Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result
from geo_biomass.inputs.project.settings import Project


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

    `fnrb` is a number, a country for its TOOL33 default, or the result of `gb.fnrb`, of which `region` picks
    one region in place of the total. docs/cookstoves.md lists every key.
    """
    given = settings.get("fnrb")
    if not isinstance(given, Result):
        if region is not None:
            raise InputError("region picks a region from the result of gb.fnrb. Give that result as fnrb.")
        return run_from_keywords(
            ANALYSIS, settings | {"fnrb": given.value if isinstance(given, Figure) else given}
        )
    # Here `fnrb` is both this section's key and the other section's result, which `call` cannot tell apart.
    keys = {key: value for key, value in settings.items() if value is not None and key not in RUN_KEYWORDS}
    top_level = {key: keys.pop(key) for key in Project.model_fields if key in keys}
    project = {**top_level, SECTION: keys | {"fnrb": region or ALL}}
    return compute_all(prepare(project, Path(), results={"fnrb": given}))[SECTION]
