"""Findings on the supply: land left out, land that is not accessible, and where the growth comes from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from geo_biomass.analyses.fnrb.balance import Balance, Supply
from geo_biomass.analyses.fnrb.growth import UNCLASSIFIED, GrowthTable
from geo_biomass.analyses.fnrb.rows import AGE_SHARES, GrowthRow
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger, judged_by_evidence
from geo_biomass.core.names import ALL, listing
from geo_biomass.core.units import readable

_ROUNDING = 1e-6  # the share of a region to which the overlay's areas add up


def ask(
    ledger: Ledger, settings: Settings, rule: str, facts: str, claim: str, key: str, year: int | None = None
) -> None:
    """State what was found, and pass only if `evidence.<key>` cites support for the claim."""
    status, asked = judged_by_evidence(getattr(settings.evidence, key), claim, f"evidence.{key}")
    ledger.note(rule, status, f"{facts} {asked}".strip(), ALL, year)


def check_land(ledger: Ledger, settings: Settings, balance: Balance) -> None:
    _check_non_accessible(ledger, settings, balance)
    _check_left_out(ledger, settings, balance)
    for region, figures in balance.regions.items():
        if figures["A_unclassified"].value > _ROUNDING * figures["A_region"].value:
            own = [
                s for s in balance.supplies if (s.extent.region, s.growth.category) == (region, UNCLASSIFIED)
            ]
            message = (
                f"{readable(figures['A_unclassified'].value)} of {readable(figures['A_region'].value)} ha have no "
                f"class or no ecological zone ({listing(_by_class(own, with_zone=True))}). They are reported as "
                "A_unclassified and supply no wood, which raises fNRB. Give layers that cover the region."
            )
            ledger.note("unclassified land", "warning", message, region, balance.year)


def _by_class(supplies: Sequence[Supply], with_zone: bool = False) -> list[str]:
    hectares: dict[str, float] = {}
    for extent in (supply.extent for supply in supplies):
        name = f"{extent.class_} in zone {extent.zone}" if with_zone and extent.zone else extent.class_
        hectares[name] = hectares.get(name, 0) + extent.area.value
    return [f"{readable(area_ha)} ha of {name}" for name, area_ha in hectares.items() if area_ha]


def _check_non_accessible(ledger: Ledger, settings: Settings, balance: Balance) -> None:
    whole = {symbol: figure.value for symbol, figure in balance.by_scope[ALL].items()}
    closed_ha, extent_ha = whole["P_forest"] + whole["P_other"], whole["F_forest"] + whole["F_other"]
    if not closed_ha:
        ledger.note(
            "TOOL30 table 7", "pass", "All forest and other land counts as accessible.", ALL, balance.year
        )
        return
    parts = ""
    if "P_protected" in whole:
        parts = f": {readable(whole['P_protected'])} ha protected and {readable(whole['P_remote'])} ha remote"
    facts = f"{readable(closed_ha)} of {readable(extent_ha)} ha count as non-accessible{parts}."
    claim = "neither households nor forest industries take wood from that land"
    ask(ledger, settings, "TOOL30 table 7", facts, claim, "non_accessible", balance.year)


def _check_left_out(ledger: Ledger, settings: Settings, balance: Balance) -> None:
    whole = balance.by_scope[ALL]
    if whole["A_no_supply"].value + whole["A_unclassified"].value > _ROUNDING * whole["A_region"].value:
        idle = _by_class([supply for supply in balance.supplies if supply.renewable is None])
        facts = f"No wood is counted from {listing(idle)}."
        claim = "leaving out these sources of supply is justified (footnote 4)"
        ask(ledger, settings, "TOOL30 para 19", facts, claim, "excluded_land", balance.year)


def check_decrease(ledger: Ledger, start_ha: float, end_ha: float, year: int | None) -> None:
    """Parameter table 6 offers the mean for a year in which the forest shrinks."""
    change = f"Extents are the year's mean: forest goes from {readable(start_ha)} to {readable(end_ha)} ha."
    if end_ha < start_ha:
        ledger.note("TOOL30 table 6", "pass", change, ALL, year)
    else:
        ledger.note(
            "TOOL30 table 6", "warning", f"{change} The tool offers the mean only for a decrease.", ALL, year
        )


def used_growth_rows(balances: Sequence[Balance], tables: Sequence[GrowthTable]) -> list[GrowthRow]:
    rows = [supply.growth.row for balance in balances for supply in balance.supplies if supply.growth.row]
    rows += [row for table in tables for row in table.lenders]
    return list({id(row): row for row in rows}.values())


def check_growth(ledger: Ledger, settings: Settings, used: Sequence[GrowthRow]) -> None:
    supplying = [row for row in used if row.category != "none"]
    if from_ipcc := [row for row in supplying if row.uses_ipcc]:
        facts = f"Growth comes from IPCC Table 4.9 for {listing(dict.fromkeys(map(_averaging, from_ipcc)))}."
        claim = "there are no local data on growth, and the global data suit this area"
        ask(ledger, settings, "TOOL30 table 5, global data", facts, claim, "ipcc_growth")
    if borrowing := [
        r.class_ for r in supplying if r.category == "other" and (r.uses_ipcc or r.borrows_from)
    ]:
        facts = f"Other land takes the MAI of forest: {listing(dict.fromkeys(borrowing))}."
        claim = "the country has no MAI for other land, and that of forest suits it"
        ask(ledger, settings, "TOOL30 table 5, other land", facts, claim, "forest_mai")
    ledger.extend(_idle_row_findings(settings, used))


def _averaging(row: GrowthRow) -> str:
    if row.given(*AGE_SHARES):
        return f"{row.class_} (weighted by age class)"
    if row.primary_forest:
        return f"{row.class_} (the average of primary and both ages of secondary forest)"
    unsaid = "; set primary_forest = true if there is any" if row.primary_forest is None else ""
    return f"{row.class_} (the average of both ages of secondary forest{unsaid})"


def _idle_row_findings(settings: Settings, used: Sequence[GrowthRow]) -> Iterator[Finding]:
    known = set(map(id, used))
    idle = [row for row in settings.growth if id(row) not in known and row.category != "none"]
    if idle:
        names = [f"{row.sub_category} ({row.where})" for row in idle]
        yield Finding("unused rows: growth", "warning", f"No land takes the growth of {listing(names)}.")
    if ignored := [
        r.where for r in used if r.category == "none" and r.given("mai_t_per_ha", "mai_m3_per_ha")
    ]:
        message = (
            f"The MAI in {listing(ignored)} is not used, as the category is none. For supply, write other."
        )
        yield Finding("unused growth", "warning", message)
