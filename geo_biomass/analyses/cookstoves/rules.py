"""Findings on the stoves. The methodologies' texts were not at hand, so no rule cites a paragraph."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.consumption import PLAUSIBLE
from geo_biomass.analyses.common.country import ONE_COUNTRY, place_of  # noqa: F401
from geo_biomass.analyses.common.yearly import DROPPED_ROWS, UNUSED_ROWS, dated_row_findings  # noqa: F401
from geo_biomass.analyses.cookstoves.calculate import (
    Credit,
    Fraction,
    Outcome,
    countries_of,
    days_in,
    fossil_region_instead,
    years_of,
)
from geo_biomass.analyses.cookstoves.settings import Batch, Settings
from geo_biomass.core.arithmetic import above
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import WORST_FIRST, Finding, Rule, Status
from geo_biomass.core.ledger import Ledger, judged_by_evidence
from geo_biomass.core.names import ALL, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import cookstoves, tool33
from geo_biomass.methods.defaults import default, published

# Under AMS-I.E, these take its name.
SAVES_WOOD = Rule("AMS-II.G savings", "The new device uses no more wood than the old.")
EVERY_YEAR = Rule("AMS-II.G years", "Some batch stands for each year.")
USAGE_IS_MONITORED = Rule("AMS-II.G usage", "The share of the devices that operate is given.")
DAYS_FIT = Rule("AMS-II.G days", "Devices operate on no more days than their year has.")
LEAKAGE = Rule("AMS-II.G leakage", "The leakage factor is not above the default.")
FRACTION = Rule(
    "AMS-II.G fNRB", "The fNRB is a current default, a value of [fnrb], or a number with evidence."
)
ONE_FRACTION = Rule(
    "AMS-II.G fNRB, other values", "An fNRB given as a number is not above the project's other values."
)
FOSSIL_FACTOR = Rule(
    "AMS-II.G fossil fuel", "The emission factor is not above the default of the country's region."
)
CALORIFIC_VALUE = Rule("AMS-II.G calorific value", "The calorific value of wood is not above the default.")
PROJECT_EMISSIONS = Rule(
    "AMS-I.E project emissions", "A batch that switches fuel gives its project emissions."
)
WOOD_EXISTS = Rule(
    "stoves and region", "The stoves save no more wood than their region of [fnrb] consumes.", effect="large"
)
COUNTED_ONCE = Rule("repeated batches", "No two unnamed batches are alike in every column.", effect="large")
BASIS_IS_USED = Rule(
    "unused keys", "`landscape_basis` is given only where some batch takes a value of [landscape]."
)

# Far from the figures of real stoves. They change no result.
_MOST_WOOD_T = 50
_LEAST_OLD_EFFICIENCY, _MOST_NEW_EFFICIENCY = 0.08, 0.7
_MOST_SAVED_SHARE = 0.9
_MOST_NCV_TJ_PER_T = 0.02  # between dry wood and charcoal
_MOST_FOSSIL_EF = 200


def before_the_run(settings: Settings, study: Study) -> list[Finding]:
    years = years_of(settings, study)
    return list(
        dated_row_findings("batches", settings.batches, years, lambda batch: batch.name or "the batch")
    )


def judge(ledger: Ledger, settings: Settings, study: Study, outcome: Outcome) -> None:
    credits = outcome.credits
    findings = [
        *_batch_findings(settings, credits, list(outcome.by_year)),
        *_factor_findings(settings, study),
        *_fraction_findings(settings, study, credits),
        *_region_findings(study, credits),
        *_size_findings(settings, list({id(credit.batch): credit.batch for credit in credits}.values())),
    ]
    for finding in findings:
        ledger.extend([replace(finding, rule=finding.rule.replace("AMS-II.G", settings.methodology))])


def _batch_findings(settings: Settings, credits: Sequence[Credit], years: Sequence[int]) -> Iterator[Finding]:
    if worse := dict.fromkeys(credit.batch.where for credit in credits if credit.saved.value < 0):
        message = (
            f"The new device uses more wood than the old in {listing(worse)}, which lowers ER. Check the row."
        )
        yield SAVES_WOOD.finding("warning", message)
    if idle := [year for year in years if all(credit.year != year for credit in credits)]:
        message = (
            f"No batch is dated {listing(idle)}, so ER is 0 then. A row describes its year alone: add a row for "
            "each year in which the devices operate, or one with no year."
        )
        yield EVERY_YEAR.finding("warning", message)
    if assumed := dict.fromkeys(c.batch.where for c in credits if c.batch.operating_share is None):
        message = f"Every device is taken to operate in {listing(assumed, most=3)}. Give the monitored operating_share."
        yield USAGE_IS_MONITORED.finding("warning", message)
    for credit in (credit for credit in credits if (credit.batch.days or 0) > days_in(credit.year)):
        message = f"{credit.year} has {days_in(credit.year)} days, which are taken for {credit.batch.where}."
        yield DAYS_FIT.finding("warning", message, year=credit.year)
    unstated = dict.fromkeys(c.batch.where for c in credits if c.batch.project_emissions_tco2e is None)
    if unstated and settings.methodology == "AMS-I.E":
        message = (
            f"The new fuel is taken to cause no emissions in {listing(unstated, most=3)}. Give "
            "project_emissions_tco2e, as 0 if that is so."
        )
        yield PROJECT_EMISSIONS.finding("warning", message)
    unnamed = [batch for batch in settings.batches if not batch.name]
    cells = [tuple(getattr(batch, name) for name in Batch.model_fields) for batch in unnamed]
    counts = Counter(cells)
    if alike := [batch.where for batch, own in zip(unnamed, cells, strict=True) if counts[own] > 1]:
        message = (
            f"{listing(alike)} are alike, and may count the same devices twice. Keep one, or name them apart."
        )
        yield COUNTED_ONCE.finding("warning", message)


def _factor_findings(settings: Settings, study: Study) -> Iterator[Finding]:
    if (settings.leakage_factor or 0) > default("AMS-II.G", "leakage_factor").value:
        yield LEAKAGE.finding("warning", "leakage_factor is above the default. Justify it with a survey.")
    usual = default("AMS-II.G", "NCV_biomass", "wood").value
    if isinstance(settings.ncv_tj_per_t, float) and above(settings.ncv_tj_per_t, usual):
        message = f"ncv_tj_per_t is above the default, {usual:g}. Show that it is that of the wood as it was weighed."
        yield CALORIFIC_VALUE.finding("warning", message)
    given, countries = settings.fossil_ef_tco2e_per_tj, countries_of(settings, study)
    if region := fossil_region_instead(settings, study):
        message = (
            f"fossil_ef_tco2e_per_tj is that of {given}, but the country, {listing(countries)}, is in {region}. "
            "The lower of the two is taken. Correct one of them."
        )
        yield FOSSIL_FACTOR.finding("warning", message)
        return
    regions = [region for country in countries for region in cookstoves.fossil_regions(country)]
    highest = max(
        published("AMS-II.G", "EF_projected_fossil", r).value for r in regions or cookstoves.FOSSIL_REGIONS
    )
    value = published("AMS-II.G", "EF_projected_fossil", given).value if isinstance(given, str) else given
    if above(value, highest):
        whose = f"default for {listing(countries)}" if regions else "regional default"
        message = f"fossil_ef_tco2e_per_tj is {value:g}, above the highest {whose}, {highest:g}. Justify it."
        yield FOSSIL_FACTOR.finding("warning", message)


def _fraction_findings(settings: Settings, study: Study, credits: Sequence[Credit]) -> Iterator[Finding]:
    fractions = list({credit.fraction.figure: credit.fraction for credit in credits}.values())
    if used := dict.fromkeys(_in_words(credit.fnrb) for credit in credits):
        doubts = list(dict.fromkeys(filter(None, (_doubt(fraction, settings) for fraction in fractions))))
        status = next((one for one in WORST_FIRST if one in dict(doubts)), WORST_FIRST[-1])
        yield FRACTION.finding(
            status, " ".join([f"fNRB is {listing(used, most=4)}.", *(text for _, text in doubts)])
        )
    for fraction in fractions:
        if fraction.place:
            yield from fraction.place.country_findings()
    if numbers := [fraction.figure.value for fraction in fractions if fraction.origin == "number"]:
        others = _other_values(study)
        if lower := [
            f"{value:.3f} ({name})" for name, value in others.items() if above(max(numbers), value + 0.005)
        ]:
            message = (
                f"fnrb is given as {max(numbers):g}, above {listing(lower)}, and so earns more credits. Name the "
                "region or the country in its place, or expect to defend it."
            )
            yield ONE_FRACTION.finding("warning", message)
    if settings.landscape_basis and all(fraction.origin != "landscape" for fraction in fractions):
        yield BASIS_IS_USED.finding("warning", '`landscape_basis` is not used, as no fnrb is "landscape".')


def _doubt(fraction: Fraction, settings: Settings) -> tuple[Status, str] | None:
    place = fraction.place
    if fraction.origin == "number":
        return judged_by_evidence(
            settings.evidence.fnrb, "this number is an approved fNRB for the area", "evidence.fnrb"
        )
    if fraction.origin == "landscape":
        return "warning", "A value of [landscape] is not approved by any registry: it is for comparison only."
    if fraction.is_withdrawn:
        status: Status = "fail" if place and place.country and not place.default_fnrb else "warning"
        return (
            status,
            f"{tool33.GLOBAL_IS_WITHDRAWN} TOOL33 v03.0 and Article 6.4 have national and regional ones.",
        )
    if place and (place.country is None or (place.regions and place.country.tool33_name)):
        return "warning", f"{place.default_in_words()} Name the country."
    return None


def _other_values(study: Study) -> dict[str, float]:
    """The country's default, and the highest that [fnrb] gives any region."""
    values = {}
    if official := place_of(study).default_fnrb:
        values["the default in TOOL33"] = official.value
    if result := study.results.get("fnrb"):
        values["[fnrb]"] = max((f.value for f in result.figures if f.symbol == "fNRB"), default=1)
    return values


def _in_words(fnrb: Figure) -> str:
    if fnrb.symbol == "fNRB_discounted":
        before, discount = fnrb.inputs
        return f"{fnrb.value:.3f}, after a discount of {discount.value * 100:g} % on {_in_words(before)}"
    basis = "" if fnrb.symbol == "fNRB" else f", {fnrb.symbol}"
    origin = f"[{fnrb.analysis}], {fnrb.scope}{basis}" if fnrb.analysis else fnrb.source
    return f"{fnrb.value:.3f} ({origin})"


def _region_findings(study: Study, credits: Sequence[Credit]) -> Iterator[Finding]:
    saved_t: dict[tuple[str, int | None, int], float] = defaultdict(float)
    for credit in credits:
        if credit.fraction.origin == "fnrb" and not credit.fraction.is_default:
            figure = credit.fraction.figure
            for region in {figure.scope, ALL}:
                saved_t[region, figure.year, credit.year] += credit.saved.value
    excess: dict[str, str] = {}
    for (region, label, year), tonnes in sorted(saved_t.items(), key=lambda item: item[0][0] == ALL):
        used_t = study.results["fnrb"].value("H", region, label)
        if above(tonnes, used_t):
            words = (
                f"{readable(tonnes)} t in {year}, more than the {readable(used_t)} t that {region} consumes"
            )
            excess.setdefault(region, words)
    if excess:
        message = f"The stoves save {listing(excess.values())} in [fnrb]. Correct the batches, or the region."
        yield WOOD_EXISTS.finding("fail", message)


def _size_findings(settings: Settings, batches: Sequence[Batch]) -> Iterator[Finding]:
    odd = [f"{text} in {batch.where}" for batch in batches for text in _odd_cells(batch, settings)]
    for name, limit in (("ncv_tj_per_t", _MOST_NCV_TJ_PER_T), ("fossil_ef_tco2e_per_tj", _MOST_FOSSIL_EF)):
        if isinstance(value := getattr(settings, name), float) and value > limit:
            odd.append(f"{name} is {value:g}")
    if odd:
        remedy = "Check the units: wood is in tonnes a year, not kg, and efficiencies are fractions."
        yield PLAUSIBLE.finding("warning", f"{listing(odd, most=5)}: far from what is usual. {remedy}")


def _odd_cells(batch: Batch, settings: Settings) -> Iterator[str]:
    for name in ("baseline_wood_t", "project_wood_t"):
        if (getattr(batch, name) or 0) > _MOST_WOOD_T:
            yield f"{name} is {getattr(batch, name):g}"
    if isinstance(batch.efficiency_old, float) and batch.efficiency_old < _LEAST_OLD_EFFICIENCY:
        yield f"efficiency_old is {batch.efficiency_old:g}"
    if (batch.efficiency_new or 0) > _MOST_NEW_EFFICIENCY:
        yield f"efficiency_new is {batch.efficiency_new:g}"
    pairs = (
        (batch.baseline_wood_t, batch.project_wood_t),
        (batch.specific_consumption_old, batch.specific_consumption_new),
    )
    for old, new in pairs if settings.methodology == "AMS-II.G" else ():
        if old and new is not None and 1 - new / old > _MOST_SAVED_SHARE:
            yield f"a stove saves {1 - new / old:.0%} of its wood"
