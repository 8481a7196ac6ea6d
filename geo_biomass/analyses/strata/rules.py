"""TOOL16's conditions on the strata, and findings on settings that had no effect."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.areas import AREA_PRECISION, GAPS, UNCLASSIFIED_LAND
from geo_biomass.analyses.common.filling import FILLED as FILLED
from geo_biomass.analyses.common.filling import filled_finding
from geo_biomass.analyses.strata.calculate import Figures, Stratum, applies_to
from geo_biomass.analyses.strata.measure.land import EXCLUDED, UNCLASSIFIED, Land, Survey
from geo_biomass.analyses.strata.settings import PLANTATION, THEMES, Practice, Settings, class_key
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.units import M2_PER_HA, readable
from geo_biomass.methods import soil_carbon
from geo_biomass.methods.soil_tables import reference_stock, thai_table_differs

APPLICABLE_LAND = Rule(
    "TOOL16 para 9", "No stratum is wetland, organic soil, or forest other than a plantation."
)
SOME_STRATUM = Rule("TOOL16 para 20", "Some land is left in a stratum.")
DISTURBANCE_MAP = Rule(
    "TOOL16 para 21", "The `disturbed` layer marks some land, and reaches all of the boundary."
)
LITTLE_DISTURBED = Rule("TOOL16 para 21", "A stratum counts as zero only if under 10 % of it is disturbed.")
FIRST_PERIOD = Rule(
    "TOOL16 para 22", "The first crediting period is given, and under the CDM lasts 7 or 10 years."
)
NO_GAIN = Rule("TOOL16 equation 2", "A net gain of soil carbon earns nothing.")
OWN_VALUES = Rule("TOOL16 para 24", "Stocks and factors are those of Appendix 1, or are justified.")
SET_ASIDE_LEVELS = Rule("TOOL16 para 24", "Set-aside land has its `management` and `input`; else each is 1.")
PLANTATION_FACTORS = Rule(
    "TOOL16 para 24 footnote 5", "A forest plantation has all three factors at 1, whatever is given."
)
THAI_STOCK = Rule("TOOL16 Appendix 1 Table 1", "The Thai table's reference stock is that of TOOL16.")
MONTANE_FACTORS = Rule(
    "TOOL16 Appendix 1 Table 2", "Tropical montane land takes only factors that Table 2 prints."
)
SLIVERS = Rule("strata slivers", "A sliver counts with the combination of classes most like it.")
UNUSED_SETTINGS = Rule(
    "unused settings", "Each practice, exclusion and row of `own_values` matches some land."
)


def judge(
    ledger: Ledger, land: Land, strata: Sequence[Stratum], figures: Figures, settings: Settings, study: Study
) -> None:
    if land.survey:
        ledger.extend(_survey_findings(land, land.survey, settings))
    ledger.extend(_land_findings(land, strata, settings))
    ledger.extend(_value_findings(strata, study.project.standard))
    for stratum in strata:
        _judge_disturbance(ledger, stratum, figures)
    ledger.extend(_period_findings(figures[ALL, "dSOC"], study))


def _survey_findings(land: Land, survey: Survey, settings: Settings) -> Iterator[Finding]:
    yield from survey.findings
    least_ha = AREA_PRECISION * land.boundary_area.value
    for theme, filled_ha in survey.filled_ha.items():
        if filled_ha > least_ha:
            yield filled_finding(theme, survey.layer_names[theme], filled_ha)
    if survey.slivers:
        yield _slivers(survey)
    if settings.disturbed is None:
        return
    name = settings.disturbed.name
    if not any(part.disturbed and part.disturbed.value for part in land.parts):
        message = (
            f"{name} marks no land inside the boundary, so every stratum counts as zero. Check the layer."
        )
        yield DISTURBANCE_MAP.finding("warning", message)
    elif (beyond_ha := survey.beyond_disturbed_ha) > least_ha:
        message = f"{readable(beyond_ha)} ha of the boundary lie outside {name}, and count as undisturbed."
        yield DISTURBANCE_MAP.finding("warning", message)


def _slivers(survey: Survey) -> Finding:
    from geo_biomass.spatial.overlay.slivers import LARGEST_M2

    moves = listing(
        f"{sliver.name} ({readable(area_ha * M2_PER_HA)} m2) with {home.name}"
        for sliver, home, area_ha in survey.slivers
    )
    message = (
        f"A combination of classes that covers under {LARGEST_M2:g} m2, half a cell and a millionth of "
        f"the boundary is a sliver, and counts with the one most like it: {moves}."
    )
    return SLIVERS.finding("pass", message)


def _land_findings(land: Land, strata: Sequence[Stratum], settings: Settings) -> Iterator[Finding]:
    yield _unclassified(land, settings)
    if not strata:
        message = "No land is left in any stratum, so no soil carbon is lost. Check `exclude`."
        yield SOME_STRATUM.finding("warning", message)
    for stratum in strata:
        yield from _ineligible(stratum)
    yield from _assumed_levels(strata)
    if unused := list(_unused_settings(land, strata, settings)):
        yield UNUSED_SETTINGS.finding("warning", f"No land matches {listing(unused)}.")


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


def _ineligible(stratum: Stratum) -> Iterator[Finding]:
    """What the classes themselves give away. `[eligibility]` makes the full test."""
    land_use, faults = fold(stratum.classes.land_use), []
    if land_use in ("wetland", "wetlands"):
        faults.append("wetland")
    if stratum.classes.soil == "organic":
        faults.append("organic soil")
    if land_use == "forest" and stratum.practices["baseline"].use != PLANTATION:
        faults.append("forest, other than a plantation in its last rotation")
    if faults and stratum.part.area.value:
        message = f"TOOL16 does not apply to land that is {listing(faults)}. Leave it out with `exclude`."
        yield APPLICABLE_LAND.finding("fail", message, stratum.name)


def _assumed_levels(strata: Sequence[Stratum]) -> Iterator[Finding]:
    practices = {practice.where: practice for stratum in strata for practice in stratum.practices.values()}
    if ignored := [
        where for where, p in practices.items() if p.use == PLANTATION and (p.management or p.input)
    ]:
        message = (
            "A forest plantation has all three factors at 1, "
            f"so `management` and `input` are not used in {listing(ignored)}."
        )
        yield PLANTATION_FACTORS.finding("warning", message)
    if open_ := [
        where for where, p in practices.items() if p.use == "set_aside" and not (p.management and p.input)
    ]:
        message = (
            f"Set-aside land with no `management` or no `input` takes 1 for that factor, in {listing(open_)}."
        )
        yield SET_ASIDE_LEVELS.finding("warning", message)


def _unused_settings(land: Land, strata: Sequence[Stratum], settings: Settings) -> Iterator[str]:
    land_uses = {fold(stratum.classes.land_use) for stratum in strata}
    for side in ("baseline", "project"):
        if not isinstance(practices := getattr(settings, side), Practice):
            yield from (f"`{side}.{key}`" for key in practices if fold(key) not in land_uses)
    for theme in THEMES:
        known = {class_key(theme, getattr(part.classes, theme)) for part in land.parts}
        # Excluding a class of the legend that happens not to occur is ordinary caution, not a slip.
        if legend := getattr(getattr(settings, theme), "legend", None):
            known |= {class_key(theme, name) for name in legend.classes.values()}
        excluded = settings.excluded_classes(theme)
        yield from (
            f"{name!r} in `exclude.{theme}`" for name in excluded if class_key(theme, name) not in known
        )
    for row in settings.own_values:
        if not any(applies_to(row, stratum.classes) for stratum in strata):
            yield row.where


def _value_findings(strata: Sequence[Stratum], standard: str) -> Iterator[Finding]:
    """Where a value is not simply what Appendix 1 prints."""
    if averaged := [stratum for stratum in strata if stratum.averaged]:
        taken = {f"{symbol} = {s.values[symbol].value:g}" for s in averaged for symbol in s.averaged}
        message = (
            "Table 2 lacks factors for tropical montane land, so the mean of warm temperate moist and tropical "
            f"moist is used ({listing(sorted(taken))}) in {listing(s.name for s in averaged)}. "
            "TOOL16 does not provide for this: justify it in the PDD."
        )
        yield MONTANE_FACTORS.finding("warning", message)
    for stratum in strata:
        if own := {symbol: stratum.values[symbol] for symbol in stratum.own}:
            given = listing(
                f"{symbol} = {figure.value:g} ({figure.source})" for symbol, figure in own.items()
            )
            message = f"Not from Appendix 1: {given}. Justify each in the PDD."
            yield OWN_VALUES.finding("warning", message, stratum.name)
        if standard == "t-ver" and "SOC_REF" not in own:
            yield from _thai_stock(stratum)


def _thai_stock(stratum: Stratum) -> Iterator[Finding]:
    climate, soil = stratum.classes.climate, stratum.classes.soil
    if thai_table_differs(climate, soil) and (in_cdm := reference_stock(climate, soil)):
        message = (
            f"SOC_REF is {stratum.values['SOC_REF'].value:g} tC/ha under the Thai tool, whose Table 1 seems to "
            f"repeat the cell below; TOOL16 gives {in_cdm.value:g}. Confirm the value with TGO."
        )
        yield THAI_STOCK.finding("warning", message, stratum.name)


def _judge_disturbance(ledger: Ledger, stratum: Stratum, figures: Figures) -> None:
    if stratum.part.disturbed is None:
        return
    share, whole = (figures[stratum.name, symbol] for symbol in ("disturbed_share", "dSOC_if_disturbed"))
    extent = f"The project disturbs {readable(100 * share.value)} % of the stratum"
    ledger.test(
        LITTLE_DISTURBED,
        soil_carbon.is_little_disturbed(share),
        ("pass", f"{extent}, under the limit, so its change of {readable(whole.value)} tC counts as zero."),
        ("pass", f"{extent}, not under the limit, so the whole stratum counts."),
        stratum.name,
    )


def _period_findings(net_loss: Figure, study: Study) -> Iterator[Finding]:
    crediting = study.project.crediting
    if crediting is None:
        message = (
            "PE_SOC is not computed, as it depends on the length of the first crediting period. "
            "Give `crediting`, such as { start = 2027, years = 7 }."
        )
        yield FIRST_PERIOD.finding("warning", message)
        return
    period = f"The first crediting period is {crediting.years} years"
    if study.project.standard == "t-ver" or crediting.years in soil_carbon.CDM_FIRST_PERIOD_YEARS:
        yield FIRST_PERIOD.finding("pass", f"{period}. PE_SOC applies in each of them, and is 0 afterwards.")
    else:
        yield FIRST_PERIOD.finding("fail", f"{period}, but TOOL16 allows 7 or 10. Correct `crediting`.")
    if net_loss.value < 0:
        message = f"The strata gain {readable(-net_loss.value)} tC in all. A gain earns nothing: PE_SOC is 0."
        yield NO_GAIN.finding("pass", message)
