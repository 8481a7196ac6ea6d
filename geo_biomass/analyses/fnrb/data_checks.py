"""Findings on the statistics: their age, their moisture basis, their defaults and double counting."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from geo_biomass.analyses.fnrb.consumption import holder_of
from geo_biomass.analyses.fnrb.land_checks import ask
from geo_biomass.analyses.fnrb.plan import Period
from geo_biomass.analyses.fnrb.rows import (
    AMOUNTS,
    COMMERCIAL,
    HOUSEHOLD,
    HOUSEHOLD_TOTALS,
    NON_ENERGY,
    PER_HOUSEHOLD,
    PER_PERSON,
    ConsumptionRow,
    GrowthRow,
    Statistic,
)
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, listing
from geo_biomass.methods import tool30, tool33

_WEIGHED = tuple(field for field in AMOUNTS if "_m3" not in field)
_VOLUMES = tuple(field for field in AMOUNTS if "_m3" in field)
_CHARCOAL = tuple(field for field in AMOUNTS if "charcoal" in field)
# Far above any real figure in tonnes, and below the usual ones in kilograms. They change no result.
_IMPLAUSIBLE = dict.fromkeys((*PER_HOUSEHOLD, "mai_t_per_ha"), 50) | dict.fromkeys(PER_PERSON, 10)
# The columns that are forms of the same use, of which a row needs one.
_FORMS = (
    tuple(field for field in HOUSEHOLD if field not in _CHARCOAL),
    tuple(field for field in HOUSEHOLD if field in _CHARCOAL),
    COMMERCIAL[:2],
    COMMERCIAL[2:],
    NON_ENERGY,
)


def consumption_rows(periods: Sequence[Period]) -> list[ConsumptionRow]:
    rows = (row for period in periods for own in period.consumption.values() for row in own)
    return list({id(row): row for row in rows}.values())


def check_statistics(
    ledger: Ledger, settings: Settings, periods: Sequence[Period], growth: Sequence[GrowthRow]
) -> None:
    rows = consumption_rows(periods)
    growth = [row for row in growth if row.category != "none" and not row.borrows_from]
    household = [row for row in rows if row.has_rates or row.given(*HOUSEHOLD_TOTALS)]
    measured = [row for row in household if not isinstance(row.fuelwood_t_per_person, str) or row.data_year]
    _check_age(ledger, "TOOL30 table 1", "Household consumption", measured, periods[0].year)
    _check_age(ledger, "TOOL30 table 5", "MAI", [row for row in growth if not row.uses_ipcc], periods[0].year)
    _check_basis(ledger, settings, rows, growth)
    _check_charcoal(ledger, settings, [row for row in rows if row.given(*_CHARCOAL)])
    _note_readings(ledger, rows)
    _note_empty_cells(ledger, rows)
    _note_likely_kilograms(ledger, [*rows, *growth])
    if any(row.given(*COMMERCIAL) for row in rows):
        facts = "Commercial fuel is added to that of households, who may be the ones who buy and burn it."
        claim = "CE holds no household consumption, such as charcoal made for sale to them"
        ask(ledger, settings, "TOOL30 table 2", facts, claim, "double_counting")
    claim = (
        "national figures for consumption and growth were cross-checked with FAO, IPCC or other global data"
    )
    ask(ledger, settings, "TOOL30 QA/QC", "", claim, "global_data")
    known = set(map(id, rows))
    if unused := [row.where for row in settings.consumption if id(row) not in known]:
        message = f"Not used, being for other years or regions: {listing(unused)}."
        ledger.note("unused rows: consumption", "warning", message)


def _check_age(ledger: Ledger, rule: str, what: str, rows: Sequence[Statistic], year: int | None) -> None:
    earliest = tool30.EARLIEST_VINTAGE
    before = year if year and year < earliest else None  # data for such a year are taken to be as old
    old = [f"{row.where} ({v})" for row in rows if (v := row.vintage or before) and v < earliest]
    if old:
        message = f"{what} from before {earliest} may not be used: {listing(old)}. Give more recent data."
        ledger.note(rule, "fail", message)
    elif undated := [row.where for row in rows if not row.vintage]:
        message = f"{what} must date from {earliest} or later. Add data_year to {listing(undated, most=3)}."
        ledger.note(rule, "needs_evidence", message)
    elif rows:
        ledger.note(rule, "pass", f"{what} dates from {earliest} or later.")


def check_vintages(
    ledger: Ledger,
    settings: Settings,
    period: Period,
    growth: Sequence[GrowthRow],
    of_land: Mapping[str, int],
) -> None:
    rows = consumption_rows([period])
    statistics: list[Statistic] = [*rows, *(row for row in growth if row.category != "none")]
    stated = {row.where: row.vintage for row in statistics if row.vintage} | dict(of_land)
    for row in rows:
        if row.households_year and row.population_growth is None:
            stated[f"the count in {row.where}, which has no population_growth"] = row.households_year
    year = period.year or max(stated.values(), default=None)
    if others := [f"{where} ({vintage})" for where, vintage in stated.items() if vintage != year]:
        facts = f"The value is for {year}, but some data are from other years: {listing(others, most=6)}."
        claim = "the different vintages are justified, for example as conservative"
    elif all(row.vintage for row in statistics if not getattr(row, "uses_ipcc", False)):
        ledger.note("TOOL30 para 10", "pass", f"All dated data are from {year}.", ALL, period.label)
        return
    else:
        facts = "Not every row of consumption and growth gives its data_year."
        claim = "the data are the most recent and of one vintage, or that the differences are justified"
    ask(ledger, settings, "TOOL30 para 10", facts, claim, "vintages", period.label)


def _check_basis(
    ledger: Ledger, settings: Settings, rows: Sequence[ConsumptionRow], growth: Sequence[GrowthRow]
) -> None:
    """Paragraph 12: H and RB take the same unit and the same conversion factors."""
    doubts = []
    if as_given := [r.where for r in rows if r.given(*_WEIGHED) and not holder_of("moisture", r, settings)]:
        dry = "IPCC growth is" if any(row.uses_ipcc for row in growth) else "growth is usually"
        doubts.append(
            f"Surveys and defaults usually weigh air-dry wood, while {dry} dry matter, which would overstate "
            f"fNRB. Give `moisture` (0 if dry) in [fnrb] or in {listing(as_given, most=3)}."
        )
    of_use = _densities(settings, [row for row in rows if row.given(*_VOLUMES)])
    of_growth = _densities(settings, [row for row in growth if row.mai_m3_per_ha])
    if of_use and of_growth and of_use != of_growth:
        doubts.append("Volumes of consumption and of growth are converted with different densities.")
    if not doubts:
        ledger.note("TOOL30 para 12", "pass", "H and RB are both in tonnes of dry matter.")
    elif cited := settings.evidence.moisture_basis:
        ledger.note("TOOL30 para 12", "pass", f"Evidence cited that H and RB are on one basis: {cited}")
    else:
        remedy = "If they are on one basis as they stand, cite that in `evidence.moisture_basis`."
        ledger.note(
            "TOOL30 para 12", "warning", " ".join(["H and RB may be on different bases.", *doubts, remedy])
        )


def _densities(settings: Settings, rows: Sequence[ConsumptionRow | GrowthRow]) -> set[float | None]:
    return {row.dry_density_t_per_m3 or settings.dry_density_t_per_m3 for row in rows}


def _check_charcoal(ledger: Ledger, settings: Settings, rows: Sequence[ConsumptionRow]) -> None:
    if not rows:
        return
    published = tool33.wood_per_charcoal().value
    given = [row.wood_per_charcoal or settings.wood_per_charcoal for row in rows]
    if local := sorted({factor for factor in given if isinstance(factor, float) and factor != published}):
        facts = f"A tonne of charcoal takes {listing(f'{f:g}' for f in local)} t of wood, not TOOL33's {published:g}."
        claim = "the local factor is credible and applies to this area"
        ask(ledger, settings, "TOOL30 para 16", facts, claim, "charcoal_factor")
    else:
        message = (
            f"A tonne of charcoal takes {published:g} t of wood, as in TOOL33. The 6 in the draft of TOOL30 is "
            "read as deleted text. Give `wood_per_charcoal` for a local factor."
        )
        ledger.note("TOOL30 para 16", "pass", message)


def _note_empty_cells(ledger: Ledger, rows: Sequence[ConsumptionRow]) -> None:
    """A cell that other rows fill may have been lost, as in a join that failed."""
    gaps = []
    for forms in _FORMS:
        filled = [field for field in forms if any(row.given(field) for row in rows)]
        # A household total holds the charcoal too.
        stand_ins = (*forms, *HOUSEHOLD_TOTALS[:2]) if forms[0] in HOUSEHOLD else forms
        empty = [row.where for row in rows if all(getattr(row, field) is None for field in stand_ins)]
        if filled and empty:
            gaps.append(f"{filled[0]} is empty, and counts as 0, in {listing(empty, most=5)}.")
    everyone = [row.where for row in rows if row.has_rates and row.wood_user_share is None]
    if everyone and any(row.wood_user_share is not None for row in rows):
        gaps.append(f"wood_user_share is empty, and counts as 1, in {listing(everyone, most=5)}.")
    if gaps:
        ledger.note(
            "empty cells: consumption", "warning", f"{' '.join(gaps)} Write the number to confirm it."
        )


def _note_likely_kilograms(ledger: Ledger, rows: Sequence[Statistic]) -> None:
    large = [
        f"{field} is {value:g} in {row.where}"
        for row in rows
        for field, limit in _IMPLAUSIBLE.items()
        if isinstance(value := getattr(row, field, None), float) and value > limit
    ]
    if large:
        message = (
            f"{listing(large, most=5)}: far above what is usual. Check that it is a year's tonnes, not kg."
        )
        ledger.note("implausible values", "warning", message)


def _note_readings(ledger: Ledger, rows: Sequence[ConsumptionRow]) -> None:
    if any(isinstance(row.fuelwood_t_per_person, str) for row in rows):
        message = (
            f"A person uses {tool33.wood_per_person().value:g} t of wet wood a year, as in TOOL33. The 0.5 in the "
            "draft of TOOL30 is read as deleted text."
        )
        ledger.note("TOOL30 table 1, default", "pass", message)
    if any(row.non_energy_bef and row.given(*NON_ENERGY) for row in rows):
        ledger.note("TOOL30 para 18", "pass", "The expansion factor is applied to NE alone, and to no fuel.")
