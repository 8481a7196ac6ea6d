"""Findings on the land: whether TOOL16 applies to it, and whether all of it is counted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.areas import AREA_PRECISION, GAPS, UNCLASSIFIED_LAND, hectares_by
from geo_biomass.analyses.common.filling import FILLED, filled_finding
from geo_biomass.analyses.common.sea import NO_SEA as NO_SEA
from geo_biomass.analyses.common.sea import SEA, sea_finding
from geo_biomass.analyses.common.sea import SOIL_NOT_SEA as SOIL_NOT_SEA
from geo_biomass.analyses.strata.calculate import Stratum
from geo_biomass.analyses.strata.measure.land import EXCLUDED, STRATUM, UNCLASSIFIED, Land, Survey
from geo_biomass.analyses.strata.settings import (
    PLANTATION,
    THEMES,
    Settings,
    practice_on,
)
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.names import fold, fold_keyword, listing
from geo_biomass.core.units import M2_PER_HA, readable
from geo_biomass.methods.eligibility import kind_suggested_by

APPLICABLE_LAND = Rule(
    "TOOL16 para 9",
    "No stratum is wetland, organic soil, flood irrigated, or forest other than a plantation.",
)
SOME_STRATUM = Rule("TOOL16 para 20", "Some land is left in a stratum.")
FARMLAND_COUNTED = Rule(
    "TOOL16 para 20", "No land that has a `baseline` is left out for its climate or its mineral soil."
)
ONE_CLIMATE = Rule("TOOL16 para 20(a)", "The climate that is given agrees with that of [climate_zones].")
PLAUSIBLE_AREA = Rule(
    "implausible size", "A table's strata cover at most a million hectares.", effect="large"
)
SLIVERS = Rule(
    "strata slivers",
    "A sliver counts with the classes most like it, and none of excluded land joins a stratum.",
)

_MOST_LIKELY_HA = 1_000_000
_SURELY = {
    "wetland": "wetland",
    "wetlands": "wetland",
    "water": "wetland",
    "forest": "forest",
    "forestland": "forest",
}


def land_findings(
    land: Land, strata: Sequence[Stratum], settings: Settings, study: Study
) -> Iterator[Finding]:
    if land.survey:
        yield from _survey_findings(land, land.survey)
    else:
        yield from _table_findings(land, strata, study)
    if sea_ha := sum(part.area.value for part in land.parts if fold(part.classes.land_use) == SEA):
        yield sea_finding(sea_ha)
    yield _unclassified(land, settings)
    if not strata:
        message = "No land is left in any stratum, so no soil carbon is lost. Check `exclude`."
        yield SOME_STRATUM.finding("warning", message)
    yield from _excluded_farmland(land, settings)
    for stratum in strata:
        if stratum.part.area.value:
            yield from _ineligible(stratum, study)
    if "eligibility" in study.results:
        from geo_biomass.analyses.eligibility import coverage_findings

        yield from coverage_findings(study.results["eligibility"], settings)


def _survey_findings(land: Land, survey: Survey) -> Iterator[Finding]:
    yield from survey.findings
    least_ha = AREA_PRECISION * land.boundary_area.value
    for theme, filled_ha in survey.filled_ha.items():
        if filled_ha > least_ha:
            yield filled_finding(theme, survey.layer_names[theme], filled_ha)
        else:
            message = f"`fill_nearest` changed nothing: no land took the nearest class of `{theme}`."
            yield FILLED.finding("pass", message)
    if survey.slivers:
        yield _slivers(land, survey)
    if others := [
        f"{readable(area_ha)} ha of {given} are {derived}"
        for (given, derived), area_ha in survey.climate_pairs_ha.items()
        if given != derived and area_ha > least_ha
    ]:
        message = (
            f"The strata use `climate`, though by [climate_zones] {listing(others)}. Justify the choice, or "
            "remove `climate` to use the derived zones."
        )
        yield ONE_CLIMATE.finding("warning", message)
    elif compared_ha := sum(survey.climate_pairs_ha.values()):
        message = f"`climate` agrees with [climate_zones] on the {readable(compared_ha)} ha that both cover."
        yield ONE_CLIMATE.finding("pass", message)


def _table_findings(land: Land, strata: Sequence[Stratum], study: Study) -> Iterator[Finding]:
    if (whole_ha := land.boundary_area.value) > _MOST_LIKELY_HA:
        message = (
            f"`areas` adds up to {readable(whole_ha)} ha. Check that they are hectares, not square metres."
        )
        yield PLAUSIBLE_AREA.finding("warning", message)
    if zones := study.results.get("climate_zones"):
        derived = [figure.scope for figure in zones.figures if figure.symbol == "A_climate"]
        if others := sorted({stratum.classes.climate for stratum in strata} - set(derived)):
            message = (
                f"`areas` has {listing(others)}, but [climate_zones] finds only {listing(derived)}. The strata use "
                "the table. Correct it, or justify it."
            )
            yield ONE_CLIMATE.finding("warning", message)


def _slivers(land: Land, survey: Survey) -> Finding:
    from geo_biomass.spatial.overlay.slivers import LARGEST_M2

    moves = listing(
        f"{sliver.name} ({readable(area_ha * M2_PER_HA)} m2) with {home.name}"
        for sliver, home, area_ha in survey.slivers
    )
    message = (
        f"A combination of classes that covers under {LARGEST_M2:g} m2, half a cell and a millionth of "
        f"the boundary is a sliver, and counts with the one most like it: {moves}."
    )
    strata = {part.classes for part in land.with_fate(STRATUM)}
    if any(sliver.ineligible and home in strata for sliver, home, _ in survey.slivers):
        return SLIVERS.finding("warning", f"{message} So a sliver of ineligible land is in a stratum.")
    return SLIVERS.finding("pass", message)


def _unclassified(land: Land, settings: Settings) -> Finding:
    areas_ha = land.hectares_by_reason(UNCLASSIFIED)
    if not any(areas_ha.values()):
        if gaps_ha := sum(p.area.value for p in land.with_fate(EXCLUDED) if p.reason.endswith(GAPS)):
            message = (
                f"{readable(gaps_ha)} ha are excluded only because they have no class, and so add nothing to "
                "PE_SOC. Show in the PDD that the project does not use that land."
            )
            return UNCLASSIFIED_LAND.finding("warning", message)
        return UNCLASSIFIED_LAND.finding("pass", "All the land is in a stratum or is excluded.")
    causes = listing(f"{reason} on {readable(area_ha)} ha" for reason, area_ha in areas_ha.items())
    remedy = "Supply classes for it, or correct the boundary."
    if settings.areas is None:
        themes = ", ".join(f'"{t}"' for t in THEMES if any(reason.startswith(t) for reason in areas_ha))
        remedy += (
            " `fill_nearest` does not cover it, or no class lies within its reach."
            if settings.fill_nearest
            else f" Or set `fill_nearest = [{themes}]` to give it the nearest class."
        )
    message = (
        f"{readable(sum(areas_ha.values()))} ha are in no stratum and so add nothing to PE_SOC: {causes}."
    )
    return UNCLASSIFIED_LAND.finding("fail", f"{message} {remedy}")


def _excluded_farmland(land: Land, settings: Settings) -> Iterator[Finding]:
    areas_ha = hectares_by(
        (part.reason, part.area.value)
        for part in land.with_fate(EXCLUDED)
        if part.reason.startswith(("climate", "soil"))
        and not part.reason.endswith((*GAPS, "organic", "water"))
        and practice_on(part.classes.land_use, settings.baseline)
    )
    if causes := [f"{reason} on {readable(area_ha)} ha" for reason, area_ha in areas_ha.items() if area_ha]:
        message = (
            f"Land that has a `baseline` is excluded, and so adds nothing to PE_SOC: {listing(causes)}. Show in "
            "the PDD that the project does not use it, or give it values in `own_values`."
        )
        yield FARMLAND_COUNTED.finding("warning", message)


def _ineligible(stratum: Stratum, study: Study) -> Iterator[Finding]:
    """What the classes themselves give away. `[eligibility]` makes the full test."""
    name, is_planted = stratum.classes.land_use, stratum.practices["baseline"].use == PLANTATION
    surely, faults = _SURELY.get(fold_keyword(name)), []
    if surely == "wetland":
        faults.append("wetland")
    if stratum.classes.soil == "organic":
        faults.append("organic soil")
    if surely == "forest" and not is_planted:
        faults.append("forest, other than a plantation in its last rotation")
    if faults:
        message = f"TOOL16 does not apply to land that is {listing(faults)}. Leave it out with `exclude`."
        yield APPLICABLE_LAND.finding("fail", message, stratum.name)
    elif (kind := kind_suggested_by(name)) and not (is_planted and kind == "forest"):
        message = (
            f"By its name, {name!r} may be {kind}, to which TOOL16 does not apply. Leave it out with `exclude`, "
            "or say in the PDD why it is not."
        )
        yield APPLICABLE_LAND.finding("warning", message, stratum.name)
    elif is_planted and not study.has("eligibility"):
        message = (
            "A forest plantation may be cultivated only in its last rotation. Make the demonstration of para 10 "
            "in the PDD, and cite it in `evidence.forest_plantation` of [eligibility]."
        )
        yield APPLICABLE_LAND.finding("warning", message, stratum.name)
