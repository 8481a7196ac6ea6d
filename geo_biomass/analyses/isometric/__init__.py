"""Isometric's feedstock accounting: whether each feedstock is eligible, and what to deduct for each batch."""

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.isometric import exhibits
from geo_biomass.analyses.isometric.checks import check
from geo_biomass.analyses.isometric.counterfactuals import account
from geo_biomass.analyses.isometric.eligibility import judge
from geo_biomass.analyses.isometric.settings import IsometricSettings
from geo_biomass.analyses.isometric.use_rates import Allowances
from geo_biomass.core.exhibits import GisLayer, GisRaster, Map
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold
from geo_biomass.core.results import Result

CAVEAT = (
    "The module's equations were lost from our text of it and are reconstructed from its definitions; "
    "6 and 7 are the least certain. Check them against your copy."
)


def compute(settings: IsometricSettings, study: Study) -> Result:
    ledger = Ledger("isometric")
    ledger.note("Isometric equations", "warning", CAVEAT)
    verdicts = {fold(feedstock.name): judge(feedstock, settings, ledger) for feedstock in settings.feedstocks}
    allowances = Allowances(settings, ledger)
    by_batch = account(settings, verdicts, allowances, ledger)
    maps, rasters = _maps(settings, allowances, ledger)
    return Result(
        "isometric",
        "Isometric feedstock accounting",
        ledger.figures,
        ledger.findings,
        headline=tuple(figure for figure in reversed(ledger.figures) if figure.scope == ALL),
        tables=exhibits.tables(settings, verdicts, by_batch),
        layers=tuple(
            part for shown in maps for part in (shown.fill, *shown.outlines) if isinstance(part, GisLayer)
        ),
        rasters=rasters,
        maps=maps,
        charts=exhibits.charts(settings, by_batch),
        caveat=CAVEAT,
    )


def _maps(
    settings: IsometricSettings, allowances: Allowances, ledger: Ledger
) -> tuple[tuple[Map, ...], tuple[GisRaster, ...]]:
    mapped = [feedstock for feedstock in settings.feedstocks if feedstock.fields is not None]
    if not (mapped or allowances.regions):
        return (), ()
    from geo_biomass.analyses.isometric.maps import fields_map, manure_map

    maps = [fields_map(feedstock, number) for number, feedstock in enumerate(mapped, 1)]
    if not allowances.regions:
        return tuple(maps), ()
    around_manure, raster = manure_map(settings, list(allowances.regions.values()), ledger)
    return (*maps, around_manure), (raster,) if raster else ()


ANALYSIS = Analysis("isometric", IsometricSettings, compute, check)


@with_keywords_of(ANALYSIS)
def isometric(**settings: Any) -> Result:
    """Judge each feedstock under Isometric's module, and give the counterfactual emissions of each batch.

    The keywords are the keys of `[isometric]`. The module's equations are reconstructed.
    """
    return run_from_keywords(ANALYSIS, settings)
