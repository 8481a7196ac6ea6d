"""The stoves' figures as a table and a chart."""

from collections.abc import Iterator, Sequence

import pandas as pd

from geo_biomass.analyses.common.consumption import IMPLAUSIBLE_FLAG, PLAUSIBLE
from geo_biomass.analyses.cookstoves.calculate import Credit, Outcome
from geo_biomass.analyses.cookstoves.settings import SECTION, Settings
from geo_biomass.core.exhibits import Chart, Column, Table
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result
from geo_biomass.methods import tool33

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


def result_of(ledger: Ledger, settings: Settings, outcome: Outcome) -> Result:
    frame = pd.DataFrame({"ER": {year: figure.value for year, figure in outcome.by_year.items()}})
    return Result(
        SECTION,
        f"Cookstove emission reductions ({settings.methodology})",
        ledger.figures,
        ledger.findings,
        (outcome.whole, *(outcome.by_year[credit.year] for credit in outcome.credits[:1])),
        (_table(outcome.credits),),
        charts=(Chart(SECTION, "Emission reductions of the stoves", "stacked_bars", frame, "Year", "tCO2e"),),
        caveat=_CAVEAT,
        flags=tuple(dict.fromkeys(_flags(ledger, outcome))),
    )


def _flags(ledger: Ledger, outcome: Outcome) -> Iterator[str]:
    for fraction in (credit.fraction for credit in outcome.credits):
        if fraction.origin == "landscape":
            yield "The fNRB is from the landscape model, and is not approved."
        elif fraction.is_withdrawn:
            yield tool33.GLOBAL_IS_WITHDRAWN
    if any(finding.declared == PLAUSIBLE for finding in ledger.findings):
        yield IMPLAUSIBLE_FLAG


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
