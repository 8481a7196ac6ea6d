"""The landscape model's findings: on what it is given, and on what comes of it."""

from geo_biomass.analyses.common.travel_rules import ELEVATION, FRICTION
from geo_biomass.analyses.landscape.rules.inputs import note_inputs
from geo_biomass.analyses.landscape.rules.outcome import note_comparison, note_outcome

__all__ = ["ELEVATION", "FRICTION", "note_comparison", "note_inputs", "note_outcome"]
