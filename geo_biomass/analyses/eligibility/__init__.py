"""Which land may be cultivated for biomass under TOOL16 paras 9 to 11, or section 3 of the Thai tool."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.eligibility.calculate import report_areas
from geo_biomass.analyses.eligibility.measure.maps import boundary_of, check, screen_for, unscreened_ha
from geo_biomass.analyses.eligibility.measure.screen import Screen, patches_of
from geo_biomass.analyses.eligibility.present import drawn, tables
from geo_biomass.analyses.eligibility.rules import Judge, coverage_finding
from geo_biomass.analyses.eligibility.settings import Settings
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result
from geo_biomass.core.units import readable
from geo_biomass.inputs.model import Model
from geo_biomass.spatial.drawing import Canvas
from geo_biomass.spatial.layers import VectorLayer

__all__ = ["ANALYSIS", "coverage_findings", "eligibility", "screen_of"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Screened(Result):
    screen: Screen
    boundary: VectorLayer


def screen_of(result: Result) -> Screen:
    """The layers and the rule behind a result, for an overlay that leaves ineligible land out exactly."""
    assert isinstance(result, _Screened)
    return result.screen


def coverage_findings(result: Result, strata: Model) -> list[Finding]:
    """A finding if the land of `strata`, the settings of that section, reaches beyond what was screened."""
    assert isinstance(result, _Screened)
    missed_ha = unscreened_ha(result.boundary, strata)
    return [coverage_finding(missed_ha, result.boundary.name)] if missed_ha else []


def compute(settings: Settings, study: Study) -> Result:
    ledger, in_rai = Ledger("eligibility"), study.project.standard == "t-ver"
    boundary, screen = boundary_of(settings, study), screen_for(settings, study)
    canvas = Canvas(boundary, screen.layers)
    measured = canvas.overlay(overlaps="first")
    ledger.extend(measured.findings)
    patches = patches_of(measured.areas, screen)
    areas = report_areas(ledger, patches, screen, in_rai)
    strata = study.sections.get("strata")
    missed_ha = unscreened_ha(boundary, strata) if strata else 0.0
    Judge(ledger, settings, study, screen, patches, areas, missed_ha).judge_all()
    shown = drawn(ledger, canvas, boundary, screen)
    return _Screened(
        "eligibility",
        "Eligible land",
        ledger.figures,
        ledger.findings,
        headline=(areas["A_ineligible"], areas["A_eligible"], areas["A_unproven"]),
        tables=tables(ledger, patches, areas, in_rai),
        flags=(f"{readable(missed_ha)} ha of the strata were not screened.",) if missed_ha else (),
        screen=screen,
        boundary=boundary,
        **shown,
    )


ANALYSIS = Analysis("eligibility", Settings, compute, check, uses=("strata",))


@with_keywords_of(ANALYSIS)
def eligibility(**settings: Any) -> Result:
    """The wetland, organic soil, flood irrigation and forest inside a `boundary` (TOOL16 paras 9 to 11).

    Forest is judged from dated `land_cover` maps, or from `tree_cover` with `loss_year`, against the cut-off
    date of the `standard`. What the maps leave open is `needs_evidence` until it is cited in `evidence`.
    The result has the areas `A_ineligible`, `A_eligible` and `A_unproven`, and the layer `ineligible`.
    """
    return run_from_keywords(ANALYSIS, settings)
