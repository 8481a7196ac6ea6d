"""What AM0036 takes from TOOL16: transport, cultivation, processing and leakage, each once."""

from dataclasses import dataclass

from geo_biomass.analyses import tool16
from geo_biomass.analyses.am0036.plant import Plant
from geo_biomass.analyses.common.records import Record
from geo_biomass.analyses.tool16.categories import distinct
from geo_biomass.analyses.tool16.displacement import leakage_from
from geo_biomass.analyses.tool16.diversion import check_diverted, diversion_leakage, note_fates
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods.tool16 import displacement_causes_leakage

# Each table of the site, the table of [tool16] that could repeat it, and the fields that show a repeat.
_TWINS = (
    ("site_fuel", "fuel", ("fuel", "mass_t", "volume_l", "volume_m3")),
    ("site_electricity", "electricity", ("mwh",)),
    ("wastewater", "wastewater", ("volume_m3",)),
)


@dataclass(frozen=True)
class Supply:
    """TOOL16's figures of scope `all`, by symbol and year."""

    figures: dict[tuple[str, int | None], Figure]

    def of(self, symbol: str, year: int | None = None) -> Figure:
        return self.figures[symbol, year]

    def leakage(self, year: int, baseline: Figure, project: Figure) -> list[Figure]:
        displacement = self.figures.get(("LE_BC", year)) or leakage_from(
            self.of("displaced_share", year), baseline, project
        )
        return [displacement, *(self.of(symbol, year) for symbol in ("LE_BR_Div", "LE_BRT", "LE_BRP"))]


def supply_chain(plant: Plant, ledger: Ledger) -> Supply:
    study = plant.study
    result = study.results.get("tool16")
    if result is None:
        result = tool16.compute(tool16.Settings(), study, analysis="")
        ledger.extend(result.findings)
    figures = {(figure.symbol, figure.year): figure for figure in result.figures if figure.scope == ALL}
    if lacking := [year for year in plant.years if ("PE", year) not in figures]:
        raise InputError(
            f"The result of tool16 has no figures for {listing(lacking)}. Give both the same `crediting`."
        )
    is_exempt = figures["PE_SF", plant.years[0]].source == "TOOL16 para 19"
    if "tool16" in study.results and "tool16" not in study.sections:
        if study.has("strata") and not figures["PE_SOC", plant.years[0]].inputs and not is_exempt:
            raise InputError(
                "The result of tool16 was made without the strata. Pass `strata=` to tool16 as well."
            )
        figures |= _diversion_of_own_fuels(plant, Supply(figures), ledger)
    _note_repeats(plant, ledger)
    has_plantation = any(year.energy_of("plantation").value for year in plant.project)
    if has_plantation and not is_exempt and not any(figures["PE_BC", year].value for year in plant.years):
        message = "Biomass comes from a plantation, yet PE_BC is 0. Describe its cultivation in [strata] and [tool16]."
        ledger.note("AM0036 para 64", "needs_evidence", message)
    return Supply(figures)


def _diversion_of_own_fuels(
    plant: Plant, passed: Supply, ledger: Ledger
) -> dict[tuple[str, int | None], Figure]:
    """A result passed in from a notebook was made without the boiler's fuels, so their leakage is found here."""
    factor = passed.figures.get(("EF_CO2_LE", None))
    check_diverted(distinct(plant.categories), factor)
    note_fates(plant.categories, None, ledger)
    leakage = {year: diversion_leakage(plant.categories[year], factor) for year in plant.years}
    theirs = {year: passed.of("LE_BR_Div", year).value for year in plant.years}
    if any(theirs[year] not in (0, leakage[year].value) for year in plant.years):
        message = (
            "LE_BR_Div comes from this section's `biomass`. The `residues` of the tool16 result are not used."
        )
        ledger.note("AM0036 para 65", "warning", message)
    return {("LE_BR_Div", year): figure for year, figure in leakage.items()}


def _note_repeats(plant: Plant, ledger: Ledger) -> None:
    def key(row: Record, fields: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(fold(getattr(row, field)) for field in ("year", "month", *fields))

    for own, theirs, fields in _TWINS:
        supplied = {key(row, fields): row for row in getattr(plant.study.sections.get("tool16"), theirs, ())}
        pairs = [
            f"{row.where} and {supplied[key(row, fields)].where}"
            for row in getattr(plant.settings, own)
            if key(row, fields) in supplied
        ]
        if pairs:
            message = f"Alike, and both counted: {'; '.join(pairs[:5])}. If they are one use, keep one row."
            ledger.note(f"entered twice: {own}", "warning", message)


def note_stated_baseline(supply: Supply, baseline: Figure, ledger: Ledger) -> None:
    """Warn where [tool16] took its 15 % from a lower baseline than the one computed here."""
    leakage = supply.figures.get(("LE_BC", baseline.year))
    stated = [figure for figure in (leakage.inputs if leakage else ()) if figure.symbol == "BE"]
    share = supply.figures.get(("displaced_share", baseline.year))
    if (
        stated
        and share
        and displacement_causes_leakage(share)
        and stated[0].value < baseline.value * (1 - 1e-3)
    ):
        message = (
            f"LE_BC rests on a `baseline_tco2e` of {readable(stated[0].value)}, below this year's BE of "
            f"{readable(baseline.value)}, and so is too low. Leave that key out to use BE."
        )
        ledger.note("AM0036 para 66", "warning", message, year=baseline.year)
