"""A spatially explicit fNRB: stock, growth and woodfuel harvest, cell by cell and year by year."""

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.landscape import present, rules
from geo_biomass.analyses.landscape.calculate import calculate
from geo_biomass.analyses.landscape.calculate.comparison import compare
from geo_biomass.analyses.landscape.calculate.figures import report_figures
from geo_biomass.analyses.landscape.calculate.history import NOTE
from geo_biomass.analyses.landscape.measure import lay_grid, measure
from geo_biomass.analyses.landscape.settings import SECTION, Settings
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result
from geo_biomass.methods.landscape import check_parameters

_HEADLINE = ("fNRB", "fNRB_low", "fNRB_high", "harvest", "NRB", "unmet")


def check(settings: Settings, study: Study) -> None:
    check_parameters()
    lay_grid(settings)


def compute(settings: Settings, study: Study) -> Result:
    ledger = Ledger(SECTION)
    ground = measure(settings)
    computed = calculate(settings, ground)
    assembled, land, history = computed.assembled, computed.land, computed.history
    report_figures(computed, ledger)
    comparison = compare(settings, study, list(computed.scopes), ledger)

    rules.note_inputs(settings, ground, assembled, ledger)
    rules.note_outcome(settings, computed, ledger)
    if comparison:
        rules.note_comparison(comparison, ledger)

    regions, dataset = present.regions_frame(computed, ledger.figures), history.dataset()
    compared_tables, compared_charts = present.compared(comparison, regions)
    layer, rasters = present.regions_layer(land.pieces, regions), present.rasters(dataset)
    overall = {figure.symbol: figure for figure in ledger.figures if figure.scope == ALL}
    return Result(
        SECTION,
        "fNRB from the landscape model",
        ledger.figures,
        ledger.findings,
        headline=tuple(overall[symbol] for symbol in _HEADLINE if symbol in overall),
        tables=(*present.tables(assembled, computed, regions), *compared_tables),
        layers=(layer,),
        rasters=rasters,
        maps=present.maps(layer, rasters, land.years),
        charts=(*compared_charts, present.yearly_chart(history.totals())),
        dataset=dataset,
        caveat=NOTE,
    )


ANALYSIS = Analysis(SECTION, Settings, compute, check, uses=("fnrb",))


@with_keywords_of(ANALYSIS)
def landscape(**settings: Any) -> Result:
    """Estimate fNRB by following each cell's stock, growth and harvest. Keywords are the keys of `[landscape]`.

    Give at least `regions`, `first_year`, `last_year`, `biomass` (dry t/ha), `population` (with its `unit`)
    and `fuelwood_dry_t_per_person`. Pass a result of `fnrb` as `fnrb` to compare the two. The result's
    `dataset` holds stock and harvest by year. It is an independent estimate, not a MoFuSS or approved value.
    """
    return run_from_keywords(ANALYSIS, settings)
