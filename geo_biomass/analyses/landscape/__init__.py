"""A spatially explicit fNRB: stock, growth and woodfuel harvest, cell by cell and year by year."""

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.landscape import exhibits
from geo_biomass.analyses.landscape.assembly import assemble, lay_grid
from geo_biomass.analyses.landscape.comparison import compare
from geo_biomass.analyses.landscape.figures import (
    Computed,
    note_ipcc_rates,
    note_outcome,
    note_replaced_defaults,
    report_figures,
)
from geo_biomass.analyses.landscape.history import NOTE, History
from geo_biomass.analyses.landscape.settings import SECTION, Settings, Uncertainty
from geo_biomass.analyses.landscape.simulation import run
from geo_biomass.analyses.landscape.uncertainty import fnrb_interval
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
    assembled = assemble(settings, ledger)
    land, spans, history = assembled.land, [settings.years, *settings.periods], History(assembled)
    outcome = run(land, spans, assembled.mean_rates, record=history.record)
    interval = fnrb_interval(settings.uncertainty or Uncertainty(), land, spans, assembled.classes)
    computed = Computed(land, spans, outcome, interval, history)
    report_figures(computed, ledger)
    note_outcome(settings, computed, ledger)
    note_ipcc_rates(assembled, outcome, ledger)
    note_replaced_defaults(assembled, ledger)

    regions, dataset = exhibits.regions_frame(computed, ledger.figures), history.dataset()
    compared_tables, compared_charts = compare(settings, study, regions, ledger)
    layer, rasters = exhibits.regions_layer(land.pieces, regions), exhibits.rasters(dataset)
    overall = {figure.symbol: figure for figure in ledger.figures if figure.scope == ALL}
    return Result(
        SECTION,
        "fNRB from the landscape model",
        ledger.figures,
        ledger.findings,
        headline=tuple(overall[symbol] for symbol in _HEADLINE if symbol in overall),
        tables=(*exhibits.tables(assembled, computed, regions), *compared_tables),
        layers=(layer,),
        rasters=rasters,
        maps=exhibits.maps(layer, rasters, land.years),
        charts=(*compared_charts, exhibits.yearly_chart(history.totals())),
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
