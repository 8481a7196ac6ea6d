"""The conditions in TOOL30's tables of data and parameters."""

from __future__ import annotations

from collections.abc import Sequence

from geo_biomass.analyses.common.areas import hectares_by
from geo_biomass.analyses.common.consumption import COMMERCIAL, HOUSEHOLD, ConsumptionRow, Statistic
from geo_biomass.analyses.common.country import Place
from geo_biomass.analyses.fnrb.calculate.balance import Balance
from geo_biomass.analyses.fnrb.calculate.supply import GrowthTable
from geo_biomass.analyses.fnrb.rules.paragraphs import ask
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.analyses.fnrb.settings.rows import AGE_SHARES, GrowthRow
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import ipcc_growth, tool30, tool33

RECENT_USE = Rule("TOOL30 table 1", "Household consumption was measured in 2000 or later.")
DEFAULT_USE = Rule(
    "TOOL30 table 1, default", "The default use of a person stands for both fuelwood and charcoal."
)
NO_DOUBLE_COUNTING = Rule("TOOL30 table 2", "Commercial fuel holds no household consumption.")
RECENT_GROWTH = Rule("TOOL30 table 5", "MAI was measured in 2000 or later.")
GLOBAL_GROWTH = Rule(
    "TOOL30 table 5, global data", "IPCC growth is used only for want of local data, and suits the area."
)
GROWTH_IS_KNOWN = Rule(
    "TOOL30 table 5, zones with no value", "There is an MAI for each zone in which land supplies wood."
)
FOREST_GROWTH_ELSEWHERE = Rule(
    "TOOL30 table 5, other land", "Other land takes the MAI of forest only with a justification."
)
MEAN_EXTENT = Rule("TOOL30 table 6", "The mean of a year's extents is taken only where the forest shrinks.")
NON_ACCESSIBLE = Rule(
    "TOOL30 table 7", "Neither households nor industries take wood from non-accessible land."
)
GLOBAL_DATA = Rule("TOOL30 QA/QC", "National figures were cross-checked with global data.")

_NOTABLE_SHARE = 0.01


def check_household_age(ledger: Ledger, rows: Sequence[ConsumptionRow], year: int | None) -> None:
    def is_measured(row: ConsumptionRow) -> bool:
        return any(row.data_year or not isinstance(getattr(row, name), str) for name in row.given(*HOUSEHOLD))

    _check_age(ledger, RECENT_USE, "Household consumption", [row for row in rows if is_measured(row)], year)


def check_growth_age(ledger: Ledger, rows: Sequence[GrowthRow], year: int | None) -> None:
    _check_age(ledger, RECENT_GROWTH, "MAI", [row for row in rows if not row.uses_ipcc], year)


def _check_age(ledger: Ledger, rule: Rule, what: str, rows: Sequence[Statistic], year: int | None) -> None:
    earliest = tool30.EARLIEST_VINTAGE
    before = year if year and year < earliest else None  # data for such a year are taken to be as old
    old = [f"{row.where} ({v})" for row in rows if (v := row.vintage or before) and v < earliest]
    if old:
        message = f"{what} from before {earliest} may not be used: {listing(old)}. Give more recent data."
        ledger.note(rule, "fail", message)
    elif undated := [row.where for row in rows if not row.data_year]:
        message = f"{what} must date from {earliest} or later. Add data_year to {listing(undated, most=3)}."
        ledger.note(rule, "needs_evidence", message)
    elif rows:
        ledger.note(rule, "pass", f"{what} dates from {earliest} or later.")


def check_default_use(ledger: Ledger, rows: Sequence[ConsumptionRow]) -> None:
    by_default = [row for row in rows if isinstance(row.fuelwood_t_per_person, str)]
    message = (
        f"A person uses {tool33.wood_per_person().value:g} t of wet wood a year, as in TOOL33. The 0.5 in the "
        "draft of TOOL30 is read as deleted text."
    )
    if both := [row.where for row in by_default if {*row.charcoal_fields} & {*HOUSEHOLD}]:
        twice = f"That includes charcoal, which {listing(both, most=3)} may thus count twice. Keep one of the two."
        ledger.note(DEFAULT_USE, "warning", f"{message} {twice}")
    elif by_default:
        ledger.note(DEFAULT_USE, "pass", message)


def check_commerce(ledger: Ledger, settings: Settings, rows: Sequence[ConsumptionRow]) -> None:
    if any(row.given(*COMMERCIAL) for row in rows):
        facts = "Commercial fuel is added to that of households, who may be the ones who buy and burn it."
        claim = "CE holds no household consumption, such as charcoal made for sale to them"
        ask(ledger, settings, NO_DOUBLE_COUNTING, facts, claim, "double_counting")


def check_growth(ledger: Ledger, settings: Settings, used: Sequence[GrowthRow]) -> None:
    supplying = [row for row in used if row.category != "none"]
    if from_ipcc := [row for row in supplying if row.uses_ipcc]:
        facts = f"Growth comes from IPCC Table 4.9 for {listing(dict.fromkeys(map(_averaging, from_ipcc)))}."
        claim = "there are no local data on growth, and the global data suit this area"
        ask(ledger, settings, GLOBAL_GROWTH, facts, claim, "ipcc_growth")
    if borrowing := [
        r.class_ for r in supplying if r.category == "other" and (r.uses_ipcc or r.borrows_from)
    ]:
        facts = f"Other land takes the MAI of forest: {listing(dict.fromkeys(borrowing))}."
        claim = "the country has no MAI for other land, and that of forest suits it"
        ask(ledger, settings, FOREST_GROWTH_ELSEWHERE, facts, claim, "forest_mai")


def _averaging(row: GrowthRow) -> str:
    if row.given(*AGE_SHARES):
        return f"{row.class_} (weighted by age class)"
    if row.primary_forest:
        return f"{row.class_} (the average of primary and both ages of secondary forest)"
    unsaid = "; set primary_forest = true if there is any" if row.primary_forest is None else ""
    return f"{row.class_} (the average of both ages of secondary forest{unsaid})"


def check_zones(ledger: Ledger, place: Place, balance: Balance) -> None:
    """Water and desert may well grow nothing. Elsewhere, no growth for want of a value overstates fNRB."""
    extents = (supply.extent for supply in balance.supplies if supply.growth.lacks_value)
    hectares = hectares_by((extent.zone or "", extent.area.value) for extent in extents if extent.area.value)
    if not hectares:
        return
    whole = balance.by_scope[ALL]
    fertile_ha = sum(area_ha for zone, area_ha in hectares.items() if not ipcc_growth.is_barren(zone))
    is_notable = fertile_ha > _NOTABLE_SHARE * (whole["F_forest"].value + whole["F_other"].value)
    zones = listing((f"{zone} ({readable(area_ha)} ha)" for zone, area_ha in hectares.items()), most=25)
    where = f" in {listing(place.continents or [place.country])}" if place.continents or place.country else ""
    shores = ', or fill_nearest = ["ecological_zones"] for shores' if ipcc_growth.WATER in hectares else ""
    message = (
        f"Neither `growth` nor IPCC Table 4.9, as held here, has a value for land that would supply wood in "
        f"{zones}{where}. No wood is counted from it, which raises fNRB. Add a row of `growth` for each zone{shores}."
    )
    ledger.note(GROWTH_IS_KNOWN, "fail" if is_notable else "warning", message, ALL, balance.year)


def check_mean_extent(ledger: Ledger, balance: Balance, growth: GrowthTable) -> None:
    if balance.land.ends is None:
        return
    start_ha, end_ha = (
        sum(e.area.value for e in land.extents if growth.of(e.class_, e.zone).category == "forest")
        for land in balance.land.ends
    )
    change = f"Extents are the year's mean: forest goes from {readable(start_ha)} to {readable(end_ha)} ha."
    if end_ha < start_ha:
        ledger.note(MEAN_EXTENT, "pass", change, ALL, balance.year)
    else:
        message = f"{change} The tool offers the mean only for a decrease."
        ledger.note(MEAN_EXTENT, "warning", message, ALL, balance.year)


def check_non_accessible(ledger: Ledger, settings: Settings, balance: Balance) -> None:
    whole = {symbol: figure.value for symbol, figure in balance.by_scope[ALL].items()}
    closed_ha, extent_ha = whole["P_forest"] + whole["P_other"], whole["F_forest"] + whole["F_other"]
    if not closed_ha:
        ledger.note(
            NON_ACCESSIBLE, "pass", "All forest and other land counts as accessible.", ALL, balance.year
        )
        return
    parts = ""
    if "P_protected" in whole:
        parts = f": {readable(whole['P_protected'])} ha protected and {readable(whole['P_remote'])} ha remote"
    facts = f"{readable(closed_ha)} of {readable(extent_ha)} ha count as non-accessible{parts}."
    claim = "neither households nor forest industries take wood from that land"
    ask(ledger, settings, NON_ACCESSIBLE, facts, claim, "non_accessible", balance.year)


def check_against_global_data(ledger: Ledger, settings: Settings) -> None:
    claim = (
        "national figures for consumption and growth were cross-checked with FAO, IPCC or other global data"
    )
    ask(ledger, settings, GLOBAL_DATA, "", claim, "global_data")
