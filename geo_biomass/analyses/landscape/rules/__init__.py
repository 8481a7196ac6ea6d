"""The landscape model's findings: on its layers, its demand and its growth, and on what comes of them."""

from geo_biomass.analyses.common.country import ONE_CONTINENT, ONE_COUNTRY, Place
from geo_biomass.analyses.common.filling import FILLED
from geo_biomass.analyses.common.travel_rules import ELEVATION, FRICTION
from geo_biomass.analyses.landscape.calculate import Computed
from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.rules.demand import note_demand
from geo_biomass.analyses.landscape.rules.growth import note_growth
from geo_biomass.analyses.landscape.rules.layers import note_layers
from geo_biomass.analyses.landscape.rules.outcome import note_outcome
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.ledger import Ledger

__all__ = ["ELEVATION", "FILLED", "FRICTION", "ONE_CONTINENT", "ONE_COUNTRY", "apply"]


def apply(settings: Settings, place: Place, ground: Ground, computed: Computed, ledger: Ledger) -> None:
    note_layers(settings, ground, computed.land, ledger)
    note_demand(settings, computed.land, ledger)
    note_growth(settings, place, computed, ledger)
    ledger.extend(place.country_findings())
    note_outcome(settings, place, computed, ledger)
