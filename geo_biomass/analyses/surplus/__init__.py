"""Whether the project region has a surplus of each residue: TOOL16 para 64(e), or the Thai tool's 5.2.1."""

from __future__ import annotations

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.surplus.calculate import calculate
from geo_biomass.analyses.surplus.measure import counts_of
from geo_biomass.analyses.surplus.present import present
from geo_biomass.analyses.surplus.rules import check, judge
from geo_biomass.analyses.surplus.settings import Settings
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result

__all__ = ["ANALYSIS", "surplus"]


def compute(settings: Settings, study: Study) -> Result:
    ledger, region = Ledger("surplus"), study.results["project_region"]
    counts = counts_of(settings, region)
    balances = calculate(settings, counts, study, ledger)
    judge(settings, balances, region, ledger)
    return present(settings, balances, counts, region, ledger)


ANALYSIS = Analysis("surplus", Settings, compute, check, uses=("project_region",))


@with_keywords_of(ANALYSIS)
def surplus(**settings: Any) -> Result:
    """The tonnes of each residue that are available and utilised in the `project_region`, and the 25 % test.

    They come from a table of `places`, and from `available` and `utilised` layers: points, districts that are
    apportioned by area, or rasters. `own_use_t` adds the project's use. Pass the result to `tool16` as `surplus=`.
    """
    return run_from_keywords(ANALYSIS, settings)
