"""What can be refused or noticed before any map is overlaid."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.fnrb import ranges
from geo_biomass.analyses.fnrb.calculation import Calculation
from geo_biomass.analyses.fnrb.comparisons import default_for
from geo_biomass.analyses.fnrb.plan import Period, extents_by_region, region_key
from geo_biomass.analyses.fnrb.rows import ConsumptionRow
from geo_biomass.analyses.fnrb.settings import FARTHEST_KM, Settings
from geo_biomass.analyses.fnrb.uncertainty_settings import Uncertainty
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import WORST_FIRST, Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import M_PER_KM
from geo_biomass.inputs.tables.rows import dated_row_findings

_DEFAULT_OPTION_KEYS = {"option", "year", "country", "world_region", "evidence"}


def check(settings: Settings, study: Study) -> list[Finding]:
    problems = Problems()
    with problems.gathered(f"{settings.where} country"):
        default_for(settings)
    if settings.option == "default":
        problems.raise_if_any()
        return list(_ignored_keys(settings))
    with problems.gathered():
        calculation = Calculation(settings, study)
        _rehearse(calculation)
    with problems.gathered(settings.where):
        _check_curve(settings)
    problems.raise_if_any()
    overlaps = calculation.regions.overlap_findings() if calculation.regions else []
    return [
        *_protection_findings(settings),
        *overlaps,
        *_coarse_layers(settings),
        *_dropped_extents(calculation),
        *(finding for period in calculation.periods for finding in _dropped_rows(settings, period)),
    ]


def _rehearse(calculation: Calculation) -> None:
    """Go through all that needs no overlay, with one person in each region where a raster will count them."""
    settings, problems = calculation.settings, Problems()
    people = {name: Figure("people", 1, "people", "") for name in calculation.names if settings.population}
    for period in calculation.periods:
        with problems.gathered():
            calculation.demands(period, people)
        with problems.gathered():
            calculation.growth[period.year].check_rows()
            _check_both_ends(settings, period)
            if settings.extents:
                calculation.land(Ledger("fnrb"), period)
            elif calculation.mapper:
                calculation.mapper.refuse_classes_without_growth(period.year, calculation.growth[period.year])
    problems.raise_if_any()
    if settings.uncertainty:
        _check_ranges(calculation, settings.uncertainty)


def _check_ranges(calculation: Calculation, uncertainty: Uncertainty) -> None:
    settings, problems, known = calculation.settings, Problems(), []
    from_maps = [
        *([] if settings.extents else [*ranges.LAND_KEYS, "moisture", "dry_density_t_per_m3"]),
        *(["people"] if settings.population else []),
    ]
    for row in uncertainty.ranges:
        with problems.gathered(row.where):
            if ranges.key_of(row) not in from_maps:
                known.append(row)
    with problems.gathered():
        ranges.select(known, calculation.uses)
    problems.raise_if_any()


def _check_both_ends(settings: Settings, period: Period) -> None:
    if settings.extent_at != "mean":
        return
    if period.year is None:
        raise InputError(f'{settings.where}: extent_at = "mean" needs the year. Add year.')
    end = period.year + 1
    dated = {entry.year for entry in settings.land_cover} | {entry.year for entry in settings.tree_cover}
    if end not in dated | {row.year for row in settings.extents}:
        raise InputError(
            f'{settings.where}: extent_at = "mean" needs the land at the end of {period.year}. Add a layer of '
            f"land_cover or tree_cover, or rows of extents, with year = {end}."
        )


def _check_curve(settings: Settings) -> None:
    if settings.access_curve:
        factor = max(settings.access_curve) / settings.access[0].reach
        if (farthest := max(entry.within_km or 0 for entry in settings.access) * factor) >= FARTHEST_KM:
            raise InputError(
                f"access_curve would stretch a reach to {farthest:g} km. Give distances for the first entry of "
                f"access, in its unit, that keep every reach under {FARTHEST_KM} km."
            )


def _ignored_keys(settings: Settings) -> Iterator[Finding]:
    if ignored := sorted(settings.model_fields_set - _DEFAULT_OPTION_KEYS):
        yield Finding("unused keys", "warning", f'option = "default" does not use {listing(ignored)}.')


def _protection_findings(settings: Settings) -> Iterator[Finding]:
    """Entries that read the same file report under the same rule."""
    by_rule: dict[str, list[Finding]] = {}
    for finding in dict.fromkeys(finding for entry in settings.protected for finding in entry.findings):
        by_rule.setdefault(finding.rule, []).append(finding)
    for rule, findings in by_rule.items():
        status = min((finding.status for finding in findings), key=WORST_FIRST.index)
        yield Finding(rule, status, " ".join(finding.message for finding in findings))


def _coarse_layers(settings: Settings) -> Iterator[Finding]:
    distances_km = [entry.within_km for entry in settings.access if entry.within_km]
    if not distances_km:
        return
    from geo_biomass.inputs.layers.survey import too_coarse_for

    layers = [entry.data for entry in settings.land_cover] + [entry.data for entry in settings.tree_cover]
    warnings = dict.fromkeys(too_coarse_for(layer, min(distances_km) * M_PER_KM) for layer in layers)
    if message := " ".join(filter(None, warnings)):
        yield Finding("access resolution", "warning", message)


def _dropped_rows(settings: Settings, period: Period) -> Iterator[Finding]:
    """The groups of users and the growth rates that other years have, and this one does not."""
    regions = {"", *map(fold, period.consumption)}
    uses = [row for row in settings.consumption if region_key(row) in regions and row.year != period.year]
    kept = [row for rows in period.consumption.values() for row in rows]
    dropped = {
        "consumption": _lacking(map(_user_group, uses), map(_user_group, kept)),
        "growth": _lacking(
            (r.sub_category for r in settings.growth), (r.sub_category for r in period.growth)
        ),
    }
    for table, names in dropped.items():
        if names and any(row.year for row in getattr(settings, table)):
            message = (
                f"The rows of `{table}` that stand for {period.year or 'the value'} replace all others, and have "
                f"nothing for {listing(names)}. Add a row of that year for each that still applies."
            )
            yield Finding(f"dated rows: {table}", "warning", message, year=period.label)


def _user_group(row: ConsumptionRow) -> str:
    return f"{row.group or 'the use'} in {row.region or 'any region'}"


def _lacking(names: Iterable[str], kept: Iterable[str]) -> list[str]:
    known = set(map(fold, kept))
    return list({fold(name): name for name in names if fold(name) not in known}.values())


def _dropped_extents(calculation: Calculation) -> Iterator[Finding]:
    rows, settings = calculation.settings.extents, calculation.settings
    years = [period.year for period in calculation.periods if period.year]
    years = sorted({*years, *(year + 1 for year in years if settings.extent_at == "mean")})
    if rows and years:
        findings = dated_row_findings(
            "extents", rows, years, lambda row: f"{row.class_} in {row.region or 'all'}"
        )
        yield from (finding for finding in findings if finding.year)
    wanted: list[int | None] = [*years] or [None]
    tables = [extents_by_region(settings, calculation.names, year) for year in wanted if rows]
    used = {id(row) for table in tables for own in table.values() for row in own}
    if unused := [row.where for row in rows if id(row) not in used]:
        yield Finding(
            "unused rows: extents",
            "warning",
            f"Not used, being for other years or regions: {listing(unused)}.",
        )
