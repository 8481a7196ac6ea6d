"""The result of the landscape model, with all that it has to show."""

from geo_biomass.analyses.landscape.calculate import Computed
from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.present import grids, tables
from geo_biomass.analyses.landscape.rules.outcome import flags, not_comparable, unlikenesses
from geo_biomass.analyses.landscape.settings import SECTION, Settings
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result


def result_of(settings: Settings, ground: Ground, computed: Computed, ledger: Ledger) -> Result:
    regions, dataset = tables.regions_frame(computed, ledger.figures), grids.dataset(ground, computed)
    layer, rasters = tables.regions_layer(computed, regions), grids.rasters(dataset, computed.questions)
    pairs = []
    if comparison := computed.comparison:
        why_not = not_comparable(unlikenesses(settings, computed, comparison.fraction))
        pairs.append(tables.compared(computed, comparison, why_not))
    if computed.effects:
        pairs.append(tables.ranked(computed))
    return Result(
        SECTION,
        "fNRB from the landscape model",
        ledger.figures,
        ledger.findings,
        headline=_headline(computed, ledger),
        tables=(*tables.of_the_run(computed, regions), *(table for table, _ in pairs)),
        layers=(layer,),
        rasters=rasters,
        maps=grids.maps(layer, rasters, computed.questions),
        charts=(*(chart for _, chart in pairs), tables.yearly_chart(computed)),
        dataset=dataset,
        flags=flags(settings, computed),
    )


def _headline(computed: Computed, ledger: Ledger) -> tuple[Figure, ...]:
    """With a run-up, the whole run's fNRB would only mislead here."""
    questions, lead = computed.questions, computed.questions.lead
    symbols = [lead.symbol, f"{lead.symbol}_low", f"{lead.symbol}_high"]
    if questions.assessed:
        if questions.default_years and questions.default_years.years != lead.years:
            symbols.append(questions.default_years.symbol)
        symbols += ["fNRB_default", questions.assessed.symbol, "fNRB_marginal"]
    overall = {figure.symbol: figure for figure in ledger.figures if figure.scope == ALL}
    return tuple(
        overall[s] for s in (*symbols, lead.harvest_symbol, lead.nrb_symbol, "unmet") if s in overall
    )
