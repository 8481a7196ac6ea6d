"""Emission reductions by batch and year: the wood saved, the fNRB that it is credited with, and the factors."""

from __future__ import annotations

import calendar
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.country import Place, place_of
from geo_biomass.analyses.common.demand import declared
from geo_biomass.analyses.cookstoves.settings import EFFICIENCIES, SPECIFIC_USES, Batch, Settings, as_share
from geo_biomass.analyses.fnrb.settings import Settings as FnrbSettings
from geo_biomass.analyses.fnrb.settings.plan import region_names
from geo_biomass.core.arithmetic import maximum, minimum, total
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure, derive, lineage
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, fold_keyword, listing, nearest, suggestion
from geo_biomass.core.results import Result
from geo_biomass.inputs.numbers import looks_like_number
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import cookstoves, tool33
from geo_biomass.methods.countries import Country
from geo_biomass.methods.defaults import cases, default

LANDSCAPE = "landscape"
_FNRB = ("fNRB", "fraction", "Fraction of non-renewable biomass")
_SYMBOLS = {
    "devices": "N_devices",
    "baseline_wood_t": "B_old",
    "project_wood_t": "B_new",
    "efficiency_old": "eta_old",
    "efficiency_new": "eta_new",
    "specific_consumption_old": "SC_old",
    "specific_consumption_new": "SC_new",
    "project_emissions_tco2e": "PE",
}
_WHEN_ABSENT = {"operating_share": 1, "days": cookstoves.DAYS_PER_YEAR, "project_emissions_tco2e": 0}
_BEFORE_AND_AFTER = ("baseline_wood_t", "project_wood_t")

# For each methodology, the sets of keys that it accepts and the equation that takes them.
_TESTS: dict[str, dict[tuple[str, ...], Callable[..., Any]]] = {
    "AMS-II.G": {
        ("baseline_wood_t", *EFFICIENCIES): cookstoves.saved_from_baseline,
        ("project_wood_t", *EFFICIENCIES): cookstoves.saved_from_project,
        _BEFORE_AND_AFTER: cookstoves.saved_by_weighing,
        ("baseline_wood_t", *SPECIFIC_USES): cookstoves.saved_by_specific_use,
    },
    "AMS-I.E": {
        ("baseline_wood_t",): lambda displaced: displaced,
        _BEFORE_AND_AFTER: cookstoves.saved_by_weighing,
    },
}


@dataclass(frozen=True)
class Fraction:
    """The fNRB that a batch names, before any discount. `place` is what chose a default that is named here."""

    figure: Figure
    origin: Literal["number", "default", "fnrb", "landscape"]
    is_default: bool = False
    place: Place | None = None

    @property
    def is_withdrawn(self) -> bool:
        """Whether it is the former global default, named here or taken by [fnrb] for want of another."""
        return self.is_default and tool33.default_fnrb(tool33.GLOBAL) in lineage([self.figure])


@dataclass(frozen=True)
class Credit:
    """One batch in one year."""

    year: int
    batch: Batch
    saved: Figure
    fraction: Fraction
    fnrb: Figure  # after any discount
    reductions: Figure


@dataclass(frozen=True)
class Outcome:
    credits: list[Credit]
    by_year: dict[int, Figure]
    whole: Figure


def outcome_of(ledger: Ledger, settings: Settings, study: Study) -> Outcome:
    credits, by_year = [], {}
    for year in years_of(settings, study):
        own = _credits(ledger, settings, study, year)
        credits += own
        saved = derive("B_savings", total(c.saved for c in own), "t/yr", settings.methodology, "Wood saved")
        ledger.add(saved, ALL, year)
        reduced = total(credit.reductions for credit in own)
        by_year[year] = ledger.add(
            derive("ER", reduced, "tCO2e/yr", settings.methodology, "Emission reductions"), ALL, year
        )
    whole = derive(
        "ER_total", total(by_year.values()), "tCO2e", "sum of the years", "Emission reductions in all"
    )
    return Outcome(credits, by_year, ledger.add(whole))


def rehearse(settings: Settings, study: Study) -> None:
    """Refuse what is wrong whatever the other sections' results turn out to be."""
    problems = Problems()
    with problems.gathered():
        _factors(settings, study)
    for batch in settings.batches:
        with problems.gathered(batch.where):
            _saved_by_one(batch, settings.methodology)
        with problems.gathered(settings.where if batch.fnrb is None else batch.where):
            if isinstance(name := _holder_of_fnrb(batch, settings).fnrb, str):
                _region_of(name, study)
    problems.add(*_repeated_batches(settings.batches))
    problems.raise_if_any()


def _repeated_batches(batches: Sequence[Batch]) -> Iterator[str]:
    """Unnamed batches may share a year, as models of stove do. A name may not, as it becomes a scope."""
    places: dict[tuple[str, int | None], list[str]] = {}
    for batch in batches:
        if batch.name:
            places.setdefault((fold(batch.name), batch.year), []).append(batch.where)
    for rows in places.values():
        if len(rows) > 1:
            yield f"{listing(rows)} have the same name and year. Keep one row, or name them apart."


def years_of(settings: Settings, study: Study) -> Sequence[int]:
    if study.project.crediting is None and all(batch.year for batch in settings.batches):
        return sorted({batch.year for batch in settings.batches if batch.year})
    return study.crediting("A batch of [cookstoves] with no year").all_years


def _credits(ledger: Ledger, settings: Settings, study: Study, year: int) -> list[Credit]:
    problems, credits = Problems(), []
    for batch in rows_for_year(settings.batches, year):
        with problems.gathered(batch.where):
            fraction = _fraction(_holder_of_fnrb(batch, settings), year, settings, study)
            discount = _discount(settings, fraction.is_default)
            fnrb = cookstoves.discounted_fnrb(fraction.figure, discount) if discount else fraction.figure
            saved, own = (
                _wood_saved(batch, settings.methodology, year),
                _figure_of(batch, "project_emissions_tco2e"),
            )
            saved = ledger.add(saved, batch.name, year) if batch.name else saved.at(ALL, year)
            reductions = cookstoves.emission_reductions(saved, fnrb, *_factors(settings, study), own)
            reductions = ledger.add(reductions, batch.name, year) if batch.name else reductions
            credits.append(Credit(year, batch, saved, fraction, fnrb, reductions))
    problems.raise_if_any()
    if len({credit.fnrb.value for credit in credits}) == 1:
        ledger.add(credits[0].fnrb, ALL, year, symbol="fNRB")
    return credits


def _figure_of(batch: Batch, field: str) -> Figure:
    symbol, value, (unit, description) = (
        _SYMBOLS.get(field, field),
        getattr(batch, field),
        declared(Batch, field),
    )
    if value is None:
        return Figure(symbol, _WHEN_ABSENT[field], unit, f"{batch.where} gives no {field}", description)
    if isinstance(value, str):
        return default("TOOL33", symbol, value)
    return batch.figure(field, symbol, unit, description)


def _saved_by_one(batch: Batch, methodology: str) -> Figure:
    tests = _TESTS[methodology]
    if batch.test_keys not in tests:
        other = (
            ' For a switch away from wood, set methodology = "AMS-I.E".' if methodology == "AMS-II.G" else ""
        )
        raise InputError(
            f"the row gives {listing(batch.test_keys) or 'no use of wood'}. Under {methodology}, give exactly "
            f"one of these sets: {'; '.join(map(listing, tests))}.{other}"
        )
    saved: Figure = tests[batch.test_keys](*(_figure_of(batch, key) for key in batch.test_keys))
    return saved


def days_in(year: int) -> int:
    return cookstoves.DAYS_PER_YEAR + calendar.isleap(year)


def _wood_saved(batch: Batch, methodology: str, year: int) -> Figure:
    devices, share, days = (_figure_of(batch, key) for key in ("devices", "operating_share", "days"))
    in_year = minimum(days, days_in(year)) if days.value > days_in(year) else days
    saved: Figure = cookstoves.batch_savings(devices, share, in_year, _saved_by_one(batch, methodology))
    return saved


def _factors(settings: Settings, study: Study) -> tuple[Figure, Figure, Figure]:
    """The calorific value, the emission factor and the leakage factor."""

    def factor(key: str, parameter: str, any_case: str = "") -> Figure:
        value, problems = getattr(settings, key), Problems()
        with problems.gathered(f"{settings.where} {key}"):
            figure = default("AMS-II.G", parameter, value if isinstance(value, str) else any_case)
        problems.raise_if_any()
        return (
            settings.figure(key, parameter, figure.unit, figure.description)
            if isinstance(value, float)
            else figure
        )

    fossil = factor("fossil_ef_tco2e_per_tj", "EF_projected_fossil", "South Asia")
    if region := fossil_region_instead(settings, study):
        fossil = min(fossil, default("AMS-II.G", "EF_projected_fossil", region), key=lambda one: one.value)
    return factor("ncv_tj_per_t", "NCV_biomass", "wood"), fossil, factor("leakage_factor", "leakage_factor")


def countries_of(settings: Settings, study: Study) -> tuple[Country, ...]:
    """The project's, or else the one whose default the section names."""
    name = settings.fnrb if isinstance(settings.fnrb, str) and not looks_like_number(settings.fnrb) else ""
    named = tool33.find_area(name) if name and not _region_of(name, study) else None
    return place_of(study).countries or ((named,) if isinstance(named, Country) else ())


def fossil_region_instead(settings: Settings, study: Study) -> str | None:
    """The country's region, if the emission factor is named for one that the country is not in."""
    named = fold_keyword(settings.fossil_ef_tco2e_per_tj)
    if named not in map(fold_keyword, cookstoves.FOSSIL_REGIONS):
        return None
    fitting = [
        region for country in countries_of(settings, study) for region in cookstoves.fossil_regions(country)
    ]
    return fitting[0] if fitting and named not in map(fold_keyword, fitting) else None


def _holder_of_fnrb(batch: Batch, settings: Settings) -> Batch | Settings:
    if batch.fnrb is None and settings.fnrb is None:
        raise InputError('no fnrb is given. Add it to [cookstoves]: a number, a region of [fnrb], or "all".')
    return settings if batch.fnrb is None else batch


def _scopes(section: str, study: Study) -> list[str]:
    """The regions of `[fnrb]` or `[landscape]`, and `all`, whether it has been computed yet or not."""
    if section in study.results:
        return list(dict.fromkeys(figure.scope for figure in study.results[section].figures))
    if (settings := study.sections.get(section)) is None:
        return []
    if isinstance(settings, FnrbSettings):
        return list(dict.fromkeys([*([] if settings.option == "default" else region_names(settings)), ALL]))
    regions = getattr(settings, "regions", None)
    return [*(map(str, regions.frame[regions.id].unique()) if regions and regions.id else ()), ALL]


def _region_of(name: str, study: Study) -> tuple[str, str] | None:
    """The section and the region that a name stands for; None if it is a number or the name of a default."""

    def among(section: str, region: str) -> tuple[str, str] | None:
        return next(
            ((section, scope) for scope in _scopes(section, study) if fold(scope) == fold(region)), None
        )

    if found := among("fnrb", name):
        return found
    if looks_like_number(name):
        as_share(name)
        return None
    if tool33.find_area(name):
        return None
    prefix, _, region = name.partition(":")
    if fold(prefix) == LANDSCAPE or (study.has(LANDSCAPE) and not study.has("fnrb")):
        region = (region or ALL) if fold(prefix) == LANDSCAPE else name
        if found := among(LANDSCAPE, region):
            return found
        remedy = (
            suggestion(region, _scopes(LANDSCAPE, study)) if study.has(LANDSCAPE) else "Add that section."
        )
        raise InputError(f"fnrb is {name!r}, but there is no such region of [landscape]. {remedy}")
    if scopes := _scopes("fnrb", study):
        raise InputError(
            f"fnrb is {name!r}, which is neither a region of [fnrb] nor a country in TOOL33. {suggestion(name, scopes)}"
        )
    close = "".join(f" Did you mean {guess!r}?" for guess in nearest(name, cases("TOOL33", "fNRB"), 1, 0.75))
    raise InputError(
        f"fnrb is {name!r}, but there is no [fnrb] to take a region from.{close} Give a number, or a country "
        "for its TOOL33 default, or add [fnrb]."
    )


def _fraction(holder: Batch | Settings, year: int, settings: Settings, study: Study) -> Fraction:
    if not isinstance(name := holder.fnrb, str):
        return Fraction(holder.figure("fnrb", *_FNRB), "number")
    match _region_of(name, study):
        case "fnrb", region:
            return _of_fnrb(study.results["fnrb"], region, year)
        case _, region:
            return Fraction(_of_landscape(study.results[LANDSCAPE], region, settings), "landscape")
    if looks_like_number(name):
        return Fraction(
            Figure(_FNRB[0], as_share(name), _FNRB[1], f"{holder.where}, fnrb", _FNRB[2]), "number"
        )
    area = tool33.area_named(name)
    place = place_of(study, also=area)
    # A wider area's value may be named though the country has its own: the lower of the two is taken.
    named = tool33.default_of(area) or tool33.default_fnrb(tool33.GLOBAL)
    return Fraction(
        min(named, place.default_fnrb or named, key=lambda one: one.value), "default", True, place
    )


def _of_fnrb(result: Result, region: str, year: int) -> Fraction:
    figures = {(f.symbol, f.year): f for f in result.figures if f.scope == region}
    if fnrb := figures.get(("fNRB", year)) or figures.get(("fNRB", None)):
        return Fraction(fnrb, "fnrb", is_default=("H", fnrb.year) not in figures)
    if ("H", year) in figures or ("H", None) in figures:
        raise InputError(
            f"{region} has no fNRB, as its consumption H is 0. Name another region, or give a number."
        )
    raise InputError(
        f"[fnrb] has no ex-post value for {year}. Add that year to its years, or give this row an fnrb."
    )


def _of_landscape(result: Result, region: str, settings: Settings) -> Figure:
    figures = {f.symbol: f for f in result.figures if (f.scope, f.year) == (region, None)}
    basis = settings.landscape_basis or ("assessed" if "fNRB_assessed" in figures else "whole_run")
    if (symbol := "fNRB" if basis == "whole_run" else f"fNRB_{basis}") not in figures:
        needed = {"whole_run": "some demand there", "marginal": "demand_cut"}.get(basis, "assess_from")
        raise InputError(
            f"[landscape] has no {symbol} for {region}. Give it {needed}, or choose another value."
        )
    if 0 <= (fnrb := figures[symbol]).value <= 1:
        return fnrb
    source = f"[landscape], {region}, {symbol}, kept within 0 and 1"  # as a marginal value may not be
    return derive(_FNRB[0], minimum(maximum(fnrb, 0), 1), _FNRB[1], source, _FNRB[2])


def _discount(settings: Settings, is_default: bool) -> Figure | None:
    if not isinstance(settings.discount, str):
        return settings.figure("discount", "u_d", "fraction", "Discount on fNRB")
    if fold(settings.discount) == "none":
        return None
    return default("VMR0006", "u_d", "TOOL33" if is_default else "TOOL30")
