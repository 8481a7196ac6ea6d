"""The findings on who uses how much wood, and whether they can reach any."""

from collections import defaultdict

import numpy as np

from geo_biomass.analyses.common.consumption import ConsumptionRow, implausible_use
from geo_biomass.analyses.landscape.calculate.consumption import FUELS, Tabled, rows_by_year
from geo_biomass.analyses.landscape.calculate.outcomes import span_text
from geo_biomass.analyses.landscape.calculate.simulation import Landscape
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import tool33
from geo_biomass.methods.landscape import parameter

MOISTURE = Rule("landscape moisture", "Wood is counted as dry matter, as stocks are.")
DEMAND = Rule(
    "landscape demand", "The use of wood for each person, and the factors behind it, are of a usual size."
)
TABLE_YEARS = Rule(
    "landscape consumption: years", "`consumption` has the same groups in every year of the run."
)
TABLE_REGIONS = Rule("landscape consumption: regions", "The rows of `consumption` and the regions match.")
TABLE_GROUPS = Rule(
    "landscape consumption: groups", "Rows for urban or rural people have a map of who is which."
)
NON_ENERGY = Rule(
    "landscape consumption: other wood", "`consumption` has only wood fuel, which is all that is cut."
)
WOOD_IN_REACH = Rule("landscape no wood in reach", "Everyone can reach some wood within the longest trip.")

# Dry tonnes for each person. MoFuSS's users burn 0.35 to 1.1, so beyond these a unit is likelier to be wrong.
_LEAST_USE_T, _MOST_USE_T = 0.005, 10


def note_demand(settings: Settings, land: Landscape, ledger: Ledger) -> None:
    _note_moisture(settings, land, ledger)
    _note_size(settings, land, ledger)
    if tabled := land.demand.tabled:
        _note_years(settings, tabled, ledger)
        _note_regions(land, tabled, ledger)
        _note_groups(tabled, ledger)
    _note_stranded(land, ledger)


def _note_moisture(settings: Settings, land: Landscape, ledger: Ledger) -> None:
    tabled, factor = land.demand.tabled, tool33.wood_per_charcoal
    has_wet_factor = (
        "wood_per_charcoal" in tabled.undried if tabled else _takes_default_factor(settings, land)
    )
    if has_wet_factor:
        message = (
            f"The default of {factor().value:g} t of wood for a tonne of charcoal is air-dry wood, but stocks are "
            "dry matter, so demand is overstated. Give the wood's `moisture`, or `wood_per_charcoal` in dry tonnes."
        )
        ledger.note(MOISTURE, "warning", message)
    if tabled and "fuelwood_t_per_person" in tabled.undried:
        message = (
            f"The default of {tool33.wood_per_person().value:g} t of fuelwood a person is wet wood, but stocks are "
            "dry matter, so demand is overstated. Give the wood's `moisture`."
        )
        ledger.note(MOISTURE, "warning", message)


def _takes_default_factor(settings: Settings, land: Landscape) -> bool:
    has_charcoal = any(figure.symbol == "wood_per_charcoal" for figure in land.demand.inputs)
    return has_charcoal and settings.wood_per_charcoal is None and settings.moisture is None


def _note_size(settings: Settings, land: Landscape, ledger: Ledger) -> None:
    pieces, demand, year = land.pieces, land.demand, settings.first_year
    rural, urban = demand.people[:, pieces.is_reported].sum(axis=1)
    walking_t, vehicle_t = (t[pieces.is_reported].sum() for t in demand.by_piece_t(pieces, year).values())
    message = (
        f"In {year}, {readable(rural + urban)} people ({urban / (rural + urban):.1%} urban) use "
        f"{readable(walking_t)} t of dry wood fetched on foot and {readable(vehicle_t)} t brought by vehicle. All of "
        f"it is sought inside {pieces.title}."
    )
    if demand.tabled:
        whose = " of [fnrb]" if demand.tabled.consumption.is_borrowed else ""
        message += (
            f" This follows the table `consumption`{whose}, whose weights are dry unless it has a moisture."
        )
    if doubts := _doubtful_sizes(settings, land):
        message += f" Check the units, as these are far from what is usual: {listing(doubts, most=6)}."
    ledger.note(DEMAND, "warning" if doubts else "pass", message)


def _doubtful_sizes(settings: Settings, land: Landscape) -> list[str]:
    pieces, demand, years = land.pieces, land.demand, np.array(settings.years)
    people = pieces.by_region(demand.people.sum(axis=0))
    grown = (1 + settings.population_growth) ** (years - settings.first_year)
    use_t = demand.by_region_t(pieces)[-len(years) :] / grown[:, None]
    most_t = use_t.max(axis=0)
    doubts = [
        f"{readable(tonnes)} t a year for {readable(count)} people in {name}"
        for name, tonnes, count in zip(pieces.names, most_t, people, strict=True)
        if tonnes > _MOST_USE_T * count
    ]
    if (mean_t := use_t.mean(axis=0).sum() / people.sum()) < _LEAST_USE_T:
        doubts.append(f"{mean_t:.2g} t a year for each person")
    doubts += [
        f"wood_per_charcoal is {figure.value:g}, which looks like a kiln's yield"
        for figure in demand.inputs
        if figure.symbol == "wood_per_charcoal" and figure.value < 1
    ]
    rows = demand.tabled.consumption.rows if demand.tabled else ()
    return doubts + [
        doubt.removesuffix(" in ") for holder in (settings, *rows) for doubt in implausible_use(holder)
    ]


def _note_years(settings: Settings, tabled: Tabled, ledger: Ledger) -> None:
    by_region: dict[str, list[ConsumptionRow]] = defaultdict(list)
    for row in tabled.consumption.rows:
        by_region[fold(row.region or ALL)].append(row)
    between, beyond, dropped = set(), set(), []
    for dated in (rows_by_year(rows, fuel) for rows in by_region.values() for fuel in FUELS):
        if (stated := sorted(filter(None, dated))) and None not in dated:
            lacking = set(settings.years) - set(stated)
            between |= {year for year in lacking if stated[0] < year < stated[-1]}
            beyond |= {year for year in lacking if not stated[0] < year < stated[-1]}
        uses = {year: _uses(rows) for year, rows in dated.items()}
        every = {use: row for of_year in uses.values() for use, row in of_year.items()}
        dropped += [
            f"{row.where} in {year}" for year in stated for use, row in every.items() if use not in uses[year]
        ]
    parts = []
    if between:
        parts.append(
            f"In {_years_text(between)}, use per person lies on a straight line between the dated rows."
        )
    if beyond:
        parts.append(
            f"In {_years_text(beyond)}, it is that of the nearest dated rows, and the people follow "
            "`population_growth`. Add rows for the first and last years of the run."
        )
    if dropped:
        parts.append(
            f"Dated rows replace all others of their fuel and region, so these have no counterpart, and count as 0: "
            f"{listing(dict.fromkeys(dropped), most=6)}."
        )
    message = " ".join(parts) or f"`consumption` has rows that stand for each of {span_text(settings.years)}."
    ledger.note(TABLE_YEARS, "warning" if beyond or dropped else "pass", message)


def _uses(rows: list[ConsumptionRow]) -> dict[tuple[str, str], ConsumptionRow]:
    """By group, and household, commercial or other use."""
    return {(fold(row.group), term.split()[0]): row for row in rows for term in row.terms}


def _years_text(years: set[int]) -> str:
    starts, ends = (sorted(year for year in years if year + step not in years) for step in (-1, 1))
    return listing(span_text(range(start, end + 1)) for start, end in zip(starts, ends, strict=True))


def _note_regions(land: Landscape, tabled: Tabled, ledger: Ledger) -> None:
    pieces, rows = land.pieces, tabled.consumption.rows
    known, named = {ALL, *map(fold, pieces.names)}, {fold(row.region) for row in rows if row.region}
    doubts = []
    if spare := dict.fromkeys(row.region for row in rows if fold(row.region or ALL) not in known):
        doubts.append(
            f"The rows for {listing(spare)} are not used, as no region that takes part has that name."
        )
    if tabled.borrowing:
        rates_t = land.demand.rates_t[:, :, land.demand.years.index(land.years[0])].sum(axis=(0, 1))
        rural_t, urban_t = rates_t[:, [pieces.names.index(name) for name in tabled.borrowing]].max(axis=1)
        doubts.append(
            f"No rows are for {listing(tabled.borrowing)}, where people use the mean of the reported regions: at "
            f"first {rural_t:.2g} t a year each if rural, and {urban_t:.2g} t if urban. Add rows if that does not fit."
        )
    totals = [
        row.where
        for row in rows
        if fold(row.region or ALL) == ALL and (row.shared_by or not row.suits_any_region)
    ]
    if totals and pieces.reported < len(pieces.names):
        doubts.append(
            f"The totals with no region ({listing(totals, most=3)}) are taken as the reported regions' alone."
        )
    if totals and (own := [name for name in pieces.names[: pieces.reported] if fold(name) in named - {ALL}]):
        doubts.append(f"Rows for {listing(own)} replace their part of the totals that are for the same use.")
    shared = " Totals with no region are shared out by people." if totals and pieces.reported > 1 else ""
    message = " ".join(doubts) or "Each region has rows of `consumption`, and each row is for a region."
    ledger.note(TABLE_REGIONS, "warning" if doubts else "pass", message + shared)


def _note_groups(tabled: Tabled, ledger: Ledger) -> None:
    if not tabled.has_towns and any(row.setting != ALL for row in tabled.consumption.rows):
        message = (
            "`consumption` has urban or rural rows, but nothing says who is which. Each row is spread over all of "
            "a region's people, and a rate applies to them all. Give `urban` or `urban_share`."
        )
        ledger.note(TABLE_GROUPS, "warning", message)
    if tabled.non_energy_t:
        message = (
            f"`consumption` has {readable(tabled.non_energy_t)} t a year of wood for uses other than energy, which "
            "this model does not cut. Counting it would raise fNRB."
        )
        ledger.note(NON_ENERGY, "warning", message)


def _note_stranded(land: Landscape, ledger: Ledger) -> None:
    pieces, hours = land.pieces, parameter("longest_trip")
    cut_off = [stream for stream in land.streams if stream.stranded.any()]
    if not cut_off:
        ledger.note(WOOD_IN_REACH, "pass", f"Everyone has wood within {hours:g} hours at the start.")
        return
    demand_t = land.demand.by_piece_t(pieces, land.years[0])
    stranded_t = [pieces.by_region(demand_t[stream.name] * stream.stranded) for stream in cut_off]
    by_region_t = np.sum(stranded_t, axis=0)
    worst = np.array(pieces.names)[np.argsort(-by_region_t)][: np.count_nonzero(by_region_t)]
    amounts = listing(
        f"{readable(land.demand.people[:, stream.stranded].sum())} people who need {readable(tonnes.sum())} t "
        f"in the first year ({stream.name})"
        for stream, tonnes in zip(cut_off, stranded_t, strict=True)
    )
    where = f", in {listing(worst, most=6)}" if pieces.regions.id and len(worst) else ""
    message = (
        f"No wood lies within {hours:g} hours of {amounts}{where}. Their demand counts as unmet and is cut "
        "nowhere. Check the biomass and the barriers there, and give `neighbours` if their wood lies outside."
    )
    ledger.note(WOOD_IN_REACH, "warning", message)
