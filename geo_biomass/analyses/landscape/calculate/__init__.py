"""From the measured ground to the model's runs."""

import numpy as np

from geo_biomass.analyses.landscape.calculate.figures import Computed
from geo_biomass.analyses.landscape.calculate.history import History
from geo_biomass.analyses.landscape.calculate.simulation import assemble, run
from geo_biomass.analyses.landscape.calculate.uncertainty import fnrb_interval
from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.settings import Settings, Uncertainty


def calculate(settings: Settings, ground: Ground) -> Computed:
    assembled = assemble(settings, ground)
    land, spans, history = assembled.land, [settings.years, *settings.periods], History(assembled)
    outcome = run(land, spans, assembled.mean_rates, record=history.record)
    interval = fnrb_interval(settings.uncertainty or Uncertainty(), land, spans, assembled.classes)
    general = None
    # r = 4 I / K can move fNRB far more than the interval shows, so the model is run once without it.
    if any(kind.increment_t_per_ha is not None for kind in assembled.classes):
        general = run(land, [land.years], np.array([kind.general_rate for kind in assembled.classes]))
    return Computed(assembled, land, spans, outcome, interval, history, general)
