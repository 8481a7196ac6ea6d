"""Isometric's feedstock accounting: whether each feedstock is eligible, and what to deduct for each batch."""

from __future__ import annotations

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.isometric.calculate.batches import account
from geo_biomass.analyses.isometric.calculate.feedstocks import facts_of
from geo_biomass.analyses.isometric.calculate.use_rates import Allowances
from geo_biomass.analyses.isometric.present.tables import charts, tables
from geo_biomass.analyses.isometric.rules.criteria import judge_feedstock
from geo_biomass.analyses.isometric.rules.deductions import MODULE_VERSION, RECONSTRUCTED, judge_batches
from geo_biomass.analyses.isometric.rules.inputs import input_findings
from geo_biomass.analyses.isometric.settings.checks import check
from geo_biomass.analyses.isometric.settings.section import IsometricSettings
from geo_biomass.core.exhibits import GisLayer, GisRaster, Map
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.results import Result
from geo_biomass.methods.isometric_criteria import LATER_VERSIONS, VERSION

CAVEAT = (
    "The module's equations were lost from our text of it and are reconstructed from its definitions; "
    "6 and 7 are the least certain. Check them against your copy."
)
VERSION_NOTE = (
    f"This applies {VERSION} of Isometric's Biomass Feedstock Accounting module. Later versions "
    f"({listing(LATER_VERSIONS)}) restructure it, and were not seen. Confirm with Isometric which governs your project."
)


def compute(settings: IsometricSettings, study: Study) -> Result:
    ledger = Ledger("isometric")
    facts = {fold(feedstock.name): facts_of(feedstock, settings, ledger) for feedstock in settings.feedstocks}
    allowances = Allowances(settings, ledger)
    by_batch = account(settings, facts, allowances, ledger)
    ledger.note(MODULE_VERSION, "warning", VERSION_NOTE)
    ledger.note(RECONSTRUCTED, "warning", CAVEAT)
    verdicts = {name: judge_feedstock(known, settings, allowances, ledger) for name, known in facts.items()}
    judge_batches(settings, facts, allowances, ledger)
    ledger.extend(input_findings(settings, facts, allowances, by_batch, study))
    maps, rasters = _maps(settings, allowances, ledger)
    return Result(
        "isometric",
        "Isometric feedstock accounting",
        ledger.figures,
        ledger.findings,
        headline=tuple(figure for figure in reversed(ledger.figures) if figure.scope == ALL),
        tables=tables(settings, verdicts, by_batch),
        layers=tuple(
            part for shown in maps for part in (shown.fill, *shown.outlines) if isinstance(part, GisLayer)
        ),
        rasters=rasters,
        maps=maps,
        charts=charts(settings, by_batch),
        caveat=f"{VERSION_NOTE} {CAVEAT}",
        flags=(f"By {VERSION} of the module, with reconstructed equations; later versions exist.",),
    )


def _maps(
    settings: IsometricSettings, allowances: Allowances, ledger: Ledger
) -> tuple[tuple[Map, ...], tuple[GisRaster, ...]]:
    mapped = [feedstock for feedstock in settings.feedstocks if feedstock.fields is not None]
    if not (mapped or allowances.regions):
        return (), ()
    from geo_biomass.analyses.isometric.present.maps import fields_map, manure_map

    maps = [fields_map(feedstock, number) for number, feedstock in enumerate(mapped, 1)]
    if not allowances.regions:
        return tuple(maps), ()
    around_manure, raster = manure_map(settings, list(allowances.regions.values()), ledger)
    return (*maps, around_manure), (raster,) if raster else ()


ANALYSIS = Analysis("isometric", IsometricSettings, compute, check)


@with_keywords_of(ANALYSIS)
def isometric(**settings: Any) -> Result:
    """Judge each feedstock under Isometric's module, and give the counterfactual emissions of each batch.

    The keywords are the keys of `[isometric]`. It applies v1.1 of the module, whose equations are reconstructed.
    """
    return run_from_keywords(ANALYSIS, settings)
