"""Emission reductions by batch and year."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.cookstoves.fractions import discount_for, fnrb_for, holder_of_fnrb, region_of
from geo_biomass.analyses.cookstoves.savings import figure_of, wood_saved
from geo_biomass.analyses.cookstoves.settings import Batch, Settings
from geo_biomass.core.arithmetic import total
from geo_biomass.core.errors import Problems
from geo_biomass.core.exhibits import Chart, Column, Table
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.results import Result
from geo_biomass.inputs.tables.rows import dated_row_findings, rows_for_year
from geo_biomass.methods import cookstoves
from geo_biomass.methods.defaults import default

SECTION = "cookstoves"
_CAVEAT = (
    "The equations reproduce published projects under AMS-II.G and AMS-I.E, but were not checked against the "
    "methodologies' texts. Confirm them against the version that you apply."
)
_COLUMNS = {
    "year": Column("Year"),
    "batch": Column("The batch's name, or where it was given"),
    "devices": Column("Devices distributed"),
    "B_savings": Column("Wood saved or displaced", "t/yr"),
    "fNRB": Column("Fraction of non-renewable biomass credited, after any discount", "fraction"),
    "ER": Column("Emission reductions", "tCO2e/yr"),
}


@dataclass(frozen=True)
class Credit:
    """One batch in one year."""

    year: int
    batch: Batch
    saved: Figure
    fnrb: Figure
    reductions: Figure


def _years(settings: Settings, study: Study) -> Sequence[int]:
    if study.project.crediting is None and all(batch.year for batch in settings.batches):
        return sorted({batch.year for batch in settings.batches if batch.year})
    return study.crediting("A batch of [cookstoves] with no year").all_years


def _factors(settings: Settings) -> tuple[Figure, Figure, Figure]:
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

    return (
        factor("ncv_tj_per_t", "NCV_biomass", "wood"),
        factor("fossil_ef_tco2e_per_tj", "EF_projected_fossil", "South Asia"),
        factor("leakage_factor", "leakage_factor"),
    )


def check(settings: Settings, study: Study) -> list[Finding]:
    problems = Problems()
    with problems.gathered():
        _factors(settings)
    for batch in settings.batches:
        with problems.gathered(batch.where):
            wood_saved(batch, settings.methodology)
        with problems.gathered(settings.where if batch.fnrb is None else batch.where):
            if isinstance(name := holder_of_fnrb(batch, settings).fnrb, str):
                region_of(name, study)
    problems.add(*_repeated_batches(settings.batches))
    problems.raise_if_any()
    years = _years(settings, study)
    return list(
        dated_row_findings("batches", settings.batches, years, lambda batch: batch.name or "the batch")
    )


def _repeated_batches(batches: Sequence[Batch]) -> Iterator[str]:
    """Unnamed batches may share a year, as models of stove do. A name may not, as it becomes a scope."""
    places: dict[tuple[str, int | None], list[str]] = {}
    for batch in batches:
        if batch.name:
            places.setdefault((fold(batch.name), batch.year), []).append(batch.where)
    for rows in places.values():
        if len(rows) > 1:
            yield f"{listing(rows)} have the same name and year. Keep one row, or name them apart."


def compute(settings: Settings, study: Study) -> Result:
    ledger, credits, by_year = Ledger(SECTION), [], {}
    for year in _years(settings, study):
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
    headline = (ledger.add(whole), *(by_year[credit.year] for credit in credits[:1]))
    ledger.extend(_findings(settings, credits, list(by_year)))
    frame = pd.DataFrame({"ER": {year: figure.value for year, figure in by_year.items()}})
    chart = Chart(SECTION, "Emission reductions of the stoves", "stacked_bars", frame, "Year", "tCO2e")
    title = f"Cookstove emission reductions ({settings.methodology})"
    tables = (_table(credits),)
    return Result(
        SECTION, title, ledger.figures, ledger.findings, headline, tables, charts=(chart,), caveat=_CAVEAT
    )


def _credits(ledger: Ledger, settings: Settings, study: Study, year: int) -> list[Credit]:
    problems, credits = Problems(), []
    for batch in rows_for_year(settings.batches, year):
        with problems.gathered(batch.where):
            fnrb, is_default = fnrb_for(holder_of_fnrb(batch, settings), year, study)
            if discount := discount_for(settings, is_default):
                fnrb = cookstoves.discounted_fnrb(fnrb, discount)
            saved, own = wood_saved(batch, settings.methodology), figure_of(batch, "project_emissions_tco2e")
            saved = ledger.add(saved, batch.name, year) if batch.name else saved.at(ALL, year)
            reductions = cookstoves.emission_reductions(saved, fnrb, *_factors(settings), own)
            reductions = ledger.add(reductions, batch.name, year) if batch.name else reductions
            credits.append(Credit(year, batch, saved, fnrb, reductions))
    problems.raise_if_any()
    if len({credit.fnrb.value for credit in credits}) == 1:
        ledger.add(credits[0].fnrb, ALL, year, symbol="fNRB")
    return credits


def _findings(settings: Settings, credits: Sequence[Credit], years: Sequence[int]) -> Iterator[Finding]:
    rule = settings.methodology
    if worse := dict.fromkeys(credit.batch.where for credit in credits if credit.saved.value < 0):
        message = (
            f"The new device uses more wood than the old in {listing(worse)}, which lowers ER. Check the row."
        )
        yield Finding(f"{rule} savings", "warning", message)
    if idle := [year for year in years if all(credit.year != year for credit in credits)]:
        message = (
            f"No batch is dated {listing(idle)}, so ER is 0 then. A row describes its year alone: add a row for "
            "each year in which the devices operate, or one with no year."
        )
        yield Finding(f"{rule} years", "warning", message)
    if assumed := dict.fromkeys(c.batch.where for c in credits if c.batch.operating_share is None):
        message = f"Every device is taken to operate in {listing(assumed, most=3)}. Give the monitored operating_share."
        yield Finding(f"{rule} usage", "warning", message)
    if (settings.leakage_factor or 0) > default("AMS-II.G", "leakage_factor").value:
        yield Finding(
            f"{rule} leakage", "warning", "leakage_factor is above the default. Justify it with a survey."
        )
    if used := dict.fromkeys(_in_words(credit.fnrb) for credit in credits):
        yield Finding(f"{rule} fNRB", "pass", f"fNRB is {listing(used, most=4)}.")


def _in_words(fnrb: Figure) -> str:
    if fnrb.symbol == "fNRB_discounted":
        before, discount = fnrb.inputs
        return f"{fnrb.value:.3f}, after a discount of {discount.value * 100:g} % on {_in_words(before)}"
    origin = f"[fnrb], {fnrb.scope}" if fnrb.analysis else fnrb.source
    return f"{fnrb.value:.3f} ({origin})"


def _table(credits: Sequence[Credit]) -> Table:
    rows = [
        (
            c.year,
            c.batch.name or c.batch.where,
            c.batch.devices,
            c.saved.value,
            c.fnrb.value,
            c.reductions.value,
        )
        for c in credits
    ]
    return Table(
        SECTION, "Emission reductions by batch", pd.DataFrame(rows, columns=list(_COLUMNS)), _COLUMNS
    )
