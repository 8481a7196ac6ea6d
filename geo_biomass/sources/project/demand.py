"""The table of consumption for `[fnrb]` or `[landscape]`, from national statistics and cited defaults."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from geo_biomass.core.errors import InputError
from geo_biomass.methods.defaults import default
from geo_biomass.sources.catalogue import DATA_SETS
from geo_biomass.sources.project.holdings import Holdings
from geo_biomass.sources.tables import Row, rows_in

CONSUMPTION_FILES = {"fnrb": "tables/consumption.csv", "landscape": "tables/landscape_consumption.csv"}
# MoFuSS's regions, by the world region of TOOL33 or else the sub-region of M49.
_MOFUSS_REGIONS = {
    "Sub-Saharan Africa": "sub-Saharan Africa",
    "Latin America": "Latin America",
    "Southern Asia": "South Asia",
    "Eastern Asia": "East Asia",
    "South-eastern Asia": "East Asia",
}
_FLAGS = {"A": "official", "E": "estimated", "I": "imputed", "X": "from another organisation"}


@dataclass(frozen=True)
class Demand:
    rows: list[Row]
    assumed: str
    has_charcoal: bool
    is_by_group: bool  # urban and rural


@contextmanager
def _table(held: Holdings, role: str) -> Iterator[list[dict[str, str]]]:
    """Its rows, oldest first; none if it is not held. It may be the user's, or edited."""
    path = held.path(role)
    try:
        yield sorted(rows_in(path), key=lambda row: int(row["year"])) if path else []
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        raise InputError(
            f"{path} cannot be read ({error}). Give it the columns of a fetched {DATA_SETS[role].file}, as UTF-8."
        ) from None


def _fuel_shares(held: Holdings) -> tuple[int | None, dict[tuple[str, str], float]]:
    """The latest year that has the share of people who cook with biomass, and its shares by group and fuel."""
    with _table(held, "cooking_fuels") as rows:
        year = next((row["year"] for row in reversed(rows) if row["fuel"] == "biomass"), None)
        shares = {(row["group"], row["fuel"]): float(row["share"]) for row in rows if row["year"] == year}
        return int(year) if year else None, shares


def _latest_production(held: Holdings, item: str) -> Row | None:
    with _table(held, "wood_statistics") as rows:
        own = [row for row in rows if (row["item"], row["flow"]) == (item, "production")]
        if not own or not (amount := float(own[-1]["amount"])):
            return None
        flag = _FLAGS.get(own[-1].get("flag", ""), "no flag")
        return {"amount": amount, "year": int(own[-1]["year"]), "flag": flag}


def _use_per_person(held: Holdings, section: str) -> tuple[Row, str]:
    """Its columns, and their source. A landscape is set beside MoFuSS's value, so it takes MoFuSS's dry wood."""
    places = (held.country.world_region, held.country.subregion) if held.country else ()
    region = next((_MOFUSS_REGIONS[place] for place in places if place in _MOFUSS_REGIONS), None)
    if section == "landscape" and region:
        dry_t = default("landscape", "fuelwood", region).value
        return {"fuelwood_t_per_person": dry_t, "moisture": 0}, f"MoFuSS's default for {region}"
    return {"fuelwood_t_per_person": "default"}, "TOOL33's default"


def _household_size(held: Holdings) -> tuple[Row, str]:
    with _table(held, "household_size") as sizes:
        if not sizes:
            return {}, ""
        latest = sizes[-1]
        return {"household_size": float(latest["household_size"])}, f"; households: UN DESA, {latest['year']}"


def demand(held: Holdings, section: str) -> Demand:
    year, shares = _fuel_shares(held)
    use, use_source = _use_per_person(held, section)
    size, size_source = _household_size(held)
    # A national total cannot be shared out among the people of a part of the country.
    charcoal = _latest_production(held, "wood charcoal") if held.request.boundary is None else None
    # The default is for the wood behind charcoal too, so it serves charcoal's users if nothing else does.
    fuels = ("biomass",) if charcoal else ("biomass", "charcoal")
    is_by_group = held.has("urban") and all((group, "biomass") in shares for group in ("rural", "urban"))
    has_shares = is_by_group or ("all", "biomass") in shares
    users = (
        f"WHO, {year}, people who mainly cook with {' or '.join(fuels)}"
        if has_shares
        else "ASSUMED to be all"
    )
    rows: list[Row] = []
    for group in ("rural", "urban") if is_by_group else ("all",):
        share = min(round(sum(shares.get((group, fuel), 0) for fuel in fuels), 6), 1) if has_shares else 1
        who = {"group": group if is_by_group else None, "fuel": "fuelwood", "wood_user_share": share}
        source = f"Use: {use_source}; users: {users}{size_source}"
        rows.append(who | size | use | {"data_year": year if has_shares else None, "source": source})
    assumed = f"Each user burns as much wood as {use_source}. "
    assumed += (
        "WHO's national shares of users hold in every region. " if has_shares else "Everyone is a user. "
    )
    if charcoal:
        weights = {f"{group}_user_share": shares.get((group, "charcoal"), 0) for group in ("urban", "rural")}
        total = {"fuel": "charcoal", "amount_t": charcoal["amount"], "shared_by": "people"}
        total |= weights if is_by_group and any(weights.values()) else {}
        source = f"FAOSTAT, production of wood charcoal in {charcoal['year']} ({charcoal['flag']})"
        rows.append(total | {"data_year": charcoal["year"], "source": source})
        assumed += "The charcoal that FAOSTAT reports is all burnt in the country. "
    return Demand(rows, f"{assumed}No other wood is cut for trade or timber.", bool(charcoal), is_by_group)


def national_figures(held: Holdings) -> Iterator[str]:
    """Volumes need a density, which only the user can give, so they are quoted and not used."""
    for item in ("wood fuel", "industrial roundwood"):
        if made := _latest_production(held, item):
            yield f"# To compare: FAOSTAT has {made['amount']:,.0f} m3 of {item} in {made['year']} ({made['flag']})."


def population_growth(held: Holdings) -> tuple[float, str] | None:
    """The yearly rate between the first and last of the national totals, and their years."""
    with _table(held, "population_totals") as rows:
        if len(rows) < 2 or not float(rows[0]["people"]):
            return None
        first, last = int(rows[0]["year"]), int(rows[-1]["year"])
        ratio = float(rows[-1]["people"]) / float(rows[0]["people"])
        return round(ratio ** (1 / (last - first)) - 1, 5), f"{first} to {last}"
