"""Which regions and years are to be computed, and which rows and layers stand for each."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.consumption import ConsumptionRow, repeated_uses, rows_of_region
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.analyses.fnrb.settings.rows import ExtentRow, GrowthRow
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import ALL, fold, listing, suggestion


class Dated(Protocol):
    @property
    def year(self) -> int | None: ...


AnyDated = TypeVar("AnyDated", bound=Dated)
RegionRow = TypeVar("RegionRow", ConsumptionRow, ExtentRow)


@dataclass(frozen=True)
class Period:
    """One year's calculation. `label` is the year of its figures, which an ex-ante value does not have."""

    year: int | None
    label: int | None
    consumption: dict[str, list[ConsumptionRow]]  # by region
    growth: list[GrowthRow]


def consumption_rows(periods: Sequence[Period]) -> list[ConsumptionRow]:
    rows = (row for period in periods for own in period.consumption.values() for row in own)
    return list({id(row): row for row in rows}.values())


def in_force(
    entries: Sequence[AnyDated], year: int | None, key: Callable[[AnyDated], Hashable] = lambda _: None
) -> list[AnyDated]:
    """The entries dated `year`, or else the undated ones.

    A key that has only entries of other years takes its latest earlier one, or failing that its first. The
    check of paragraph 10 then asks why the vintages differ.
    """
    undated = [entry for entry in entries if entry.year is None]
    chosen = [entry for entry in entries if entry.year == year] or undated
    known = set(map(key, [*chosen, *undated]))
    for others in _grouped((entry for entry in entries if key(entry) not in known), key).values():
        years = {entry.year or 0 for entry in others}
        best = max((other for other in years if year is None or other < year), default=min(years))
        chosen = [*chosen, *(entry for entry in others if entry.year == best)]
    return chosen


def _grouped(
    entries: Iterable[AnyDated], key: Callable[[AnyDated], Hashable]
) -> dict[Hashable, list[AnyDated]]:
    groups: dict[Hashable, list[AnyDated]] = defaultdict(list)
    for entry in entries:
        groups[key(entry)].append(entry)
    return groups


def region_key(row: ConsumptionRow | ExtentRow) -> str:
    return fold(row.region or "")


def region_names(settings: Settings) -> list[str]:
    """As the map spells them, or else the table of extents. One unnamed region is called `all`."""
    layer = settings.regions
    if layer is None:
        spellings: dict[str, str] = {}
        for row in settings.extents:
            if row.region:
                spellings.setdefault(fold(row.region), row.region)
        return list(spellings.values()) or [_sole_name(settings)]
    if layer.id is None:
        return [_sole_name(settings) if len(layer.frame) == 1 else ALL]
    names = list(dict.fromkeys(map(str, layer.frame[layer.id])))
    counts = Counter(map(fold, names))
    if alike := [name for name in names if counts[fold(name)] > 1]:
        raise InputError(
            f"{layer.name} has the regions {listing(map(repr, alike))}, whose names differ only by case, "
            "spaces or accents, so a table cannot tell them apart. Spell them alike, or rename one."
        )
    return names


def _sole_name(settings: Settings) -> str:
    named = {fold(row.region): row.region for row in settings.consumption if row.region}
    return next(iter(named.values())) if len(named) == 1 and ALL not in named else ALL


def periods(settings: Settings, study: Study, regions: Sequence[str]) -> list[Period]:
    problems = Problems()
    _refuse_unknown_regions(settings, regions, problems)
    problems.add(*repeated_uses(settings.consumption))
    problems.raise_if_any()
    found, is_ex_post = [], settings.asks_for_ex_post or _is_monitored(settings, study)
    for year in _ex_post_years(settings, study) if is_ex_post else [_ex_ante_year(settings)]:
        with problems.gathered():
            consumption = _consumption_by_region(settings, regions, year)
            growth = in_force(
                settings.growth, year, lambda row: (fold(row.class_), fold(row.ecological_zone))
            )
            found.append(Period(year, year if is_ex_post else None, consumption, growth))
    problems.raise_if_any()
    return found


def _is_monitored(settings: Settings, study: Study) -> bool:
    """Whether no option is chosen, and data change within the crediting period, which one value would hide."""
    crediting = study.project.crediting
    if crediting is None or settings.option or settings.year or settings.extent_at == "mean":
        return False
    tables: Iterable[Sequence[Dated]] = (
        *(settings.consumption, settings.growth, settings.extents),
        *(settings.land_cover, settings.tree_cover),
    )
    dates = ({entry.year for entry in table} for table in tables)
    return any(len(years) > 1 and not years.isdisjoint(crediting.all_years) for years in dates)


def _ex_post_years(settings: Settings, study: Study) -> Sequence[int]:
    return sorted(set(settings.years)) or study.crediting('[fnrb] option "ex_post" without years').all_years


def _ex_ante_year(settings: Settings) -> int | None:
    """Paragraph 10: the most recent year with data."""
    return settings.year or max((row.year for row in settings.consumption if row.year), default=None)


def _rows_to_match(settings: Settings, known: set[str]) -> Iterator[ConsumptionRow | ExtentRow]:
    """A table that names every region may go on to those that `where` left out."""
    for rows in (settings.extents, settings.consumption):
        has_spare = settings.regions_are_filtered and known <= set(map(region_key, rows))
        yield from (row for row in rows if not has_spare or region_key(row) in {"", *known})


def _refuse_unknown_regions(settings: Settings, regions: Sequence[str], problems: Problems) -> None:
    known = set(map(fold, regions))
    home = settings.regions.name if settings.regions else "extents"
    for row in _rows_to_match(settings, known):
        if region_key(row) in known:
            continue
        if region_key(row) == ALL:
            problems.add(
                f"{row.where}: the name {row.region!r} is reserved for totals. Give a row to each region."
            )
            continue
        if row.region and list(regions) == [ALL]:
            remedy = 'Add id = "<column>" to regions' if settings.regions else "Add a region to its rows"
            problems.add(
                f"{row.where} is for the region {row.region!r}, but {home} names no regions. {remedy}, or "
                "leave the region out here for one value over the whole area."
            )
            return
        if row.region:
            landless = "" if settings.regions else " A region with no land needs extents with area_ha = 0."
            problems.add(
                f"{row.where}: {home} has no region {row.region!r}. {suggestion(row.region, regions)}{landless}"
            )
        elif len(regions) > 1 and not (isinstance(row, ConsumptionRow) and row.suits_any_region):
            problems.add(
                f"{row.where} has no region. Add one: only a row of rates, applied to the population raster, "
                'or of totals with shared_by = "people", can stand for several regions.'
            )


def _consumption_by_region(
    settings: Settings, regions: Sequence[str], year: int | None
) -> dict[str, list[ConsumptionRow]]:
    rows = _grouped(in_force(settings.consumption, year, region_key), region_key)
    by_region = {region: rows_of_region(rows[fold(region)], rows[""]) for region in regions}
    _refuse_missing("consumption", settings, settings.consumption, by_region, year)
    return by_region


def extents_by_region(
    settings: Settings, regions: Sequence[str], year: int | None
) -> dict[str, list[ExtentRow]]:
    chosen = in_force(settings.extents, year, region_key)
    rows = _grouped([*chosen, *carried_extents(settings, year)], region_key)
    by_region = {name: rows[fold(name)] + rows[""] for name in regions}
    _refuse_missing("extents", settings, settings.extents, by_region, year)
    return by_region


def carried_extents(settings: Settings, year: int | None) -> list[ExtentRow]:
    """The latest earlier rows of each class that a region's rows for this year lack. Land does not vanish."""

    def class_key(row: ExtentRow) -> tuple[str, str]:
        return region_key(row), fold(row.class_)

    chosen = in_force(settings.extents, year, region_key)
    dates = {region_key(row): row.year for row in chosen}
    known = {class_key(row) for row in (*chosen, *(row for row in settings.extents if row.year is None))}
    earlier = [
        row
        for row in settings.extents
        if class_key(row) not in known and (row.year or 0) < (dates.get(region_key(row)) or 0)
    ]
    return in_force(earlier, year, class_key) if earlier else []


def _refuse_missing(
    table: str,
    settings: Settings,
    rows: Sequence[RegionRow],
    by_region: dict[str, list[RegionRow]],
    year: int | None,
) -> None:
    if not (missing := [region for region, own in by_region.items() if not own]):
        return
    dated = any(row.year == year for row in rows) and year is not None
    when = f" for {year}, in which its dated rows replace all undated ones" if dated else ""
    raise InputError(
        f"{settings.where}: {table} has no row for the region(s) {listing(map(repr, missing))}{when}. Add a row "
        "for each, with 0 if it has none, or leave the region out of the analysis."
    )
