"""Inputs that TOOL30 does not speak of, but that a validator would doubt: gaps, overlaps, sizes and idle rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from geo_biomass.analyses.common.areas import AREA_PRECISION, UNCLASSIFIED_LAND
from geo_biomass.analyses.common.consumption import (
    AMOUNTS,
    COMMERCIAL,
    HOUSEHOLD,
    HOUSEHOLD_TOTALS,
    NON_ENERGY,
    OF_FUEL,
    PER_HOUSEHOLD,
    PER_PERSON,
    PLAUSIBLE,
    ConsumptionRow,
    implausible_use,
)
from geo_biomass.analyses.common.filling import filled_finding
from geo_biomass.analyses.common.yearly import DROPPED_ROWS, dated_row_findings, of_table
from geo_biomass.analyses.fnrb.calculate import Calculation, Inhabitants, Outcome
from geo_biomass.analyses.fnrb.calculate.balance import Balance
from geo_biomass.analyses.fnrb.calculate.ranges import CONSUMPTION_KEYS
from geo_biomass.analyses.fnrb.calculate.supply import UNCLASSIFIED
from geo_biomass.analyses.fnrb.rules.paragraphs import areas_in_words
from geo_biomass.analyses.fnrb.settings import FromYear, LandCover, Settings, TreeCover
from geo_biomass.analyses.fnrb.settings.plan import (
    Period,
    carried_extents,
    extents_by_region,
    in_force,
    region_key,
)
from geo_biomass.analyses.fnrb.settings.rows import AGE_SHARES, GrowthRow
from geo_biomass.core.findings import WORST_FIRST, Finding, Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.units import M_PER_KM, readable
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.themes.population import RURAL, URBAN, Population
from geo_biomass.methods import tool30

REGIONS_APART = Rule("overlapping regions", "No ground is in two regions.", effect="large")
USERS_APART = Rule(
    "overlapping regions, consumption", "No row of consumption counts users on shared ground.", effect="large"
)
FINE_ENOUGH = Rule("access resolution", "The cells of the land cover are no wider than the shortest reach.")
EXTENTS_FIT = Rule(
    "extents and regions", "The table of extents adds up to the area of each region's polygons."
)
LOSS_IS_MAPPED = Rule("forest loss coverage", "The raster of forest loss covers the regions.")
BIOMASS_IS_MAPPED = Rule("biomass coverage", "The raster of biomass covers the land that was cleared.")
PEOPLE_ARE_MAPPED = Rule("population coverage", "The layers of people and of towns cover the regions.")
PEOPLE_ARE_COUNTED = Rule(
    "population by region", "The people on the map are scaled to a census in every region.", effect="large"
)
USERS_ONCE = Rule(
    "consumption counted twice", "No two rows count the same people's use of one fuel.", effect="large"
)
SHARED_AMONG_ALL = Rule(
    "shared totals", "Totals are shared out among all the regions that they were measured in.", effect="large"
)
NO_EMPTY_CELLS = Rule("empty cells: consumption", "A column that some rows fill is filled in all.")
CLASSES_STAY = Rule(
    "dated rows", "A region's latest rows of `extents` have every class that its earlier ones have."
)
ROWS_ARE_USED = Rule("unused rows", "Every row stands for some region and year.")
LAYERS_ARE_USED = Rule("unused layer", "Every layer stands for some year, and some row draws on it.")
GROWTH_IS_USED = Rule("unused growth", "Land of the category none is given no MAI.")
CLASSES_OCCUR = Rule("unused classes", "Each class of the category none occurs on some land.", effect="none")
REACH_DECIDES_LITTLE = Rule("access curve", "No reach of `access_curve` moves fNRB by more than 0.1.")
KEYS_ARE_USED = Rule("unused keys", "Every key and cell takes part in the calculation.")

_ROUNDING = 1e-9
_LARGE_SHIFT = 0.1  # of fNRB; our own limit
_NOTABLE_GAP = 0.01
_AREA_MISFIT = 0.05  # official areas and those of a map's outlines seldom agree more closely
_DEFAULT_OPTION_KEYS = {"option", "year", "country", "world_region", "evidence"}
# Far from any real figure, and short of the usual ones in another unit. They change no result.
_MOST_T_PER_HA = 50
_LEAST_FOREST_T_PER_HA = 0.02
_CHARCOAL = tuple(name for name in HOUSEHOLD if "charcoal" in name)
# The columns that are forms of the same use, of which a row needs one.
_FORMS = (
    tuple(name for name in HOUSEHOLD if name not in _CHARCOAL),
    _CHARCOAL,
    COMMERCIAL[:2],
    COMMERCIAL[2:],
    NON_ENERGY,
)


def protection_findings(settings: Settings) -> Iterator[Finding]:
    """Entries that read the same file report under the same rule."""
    by_rule: dict[str, list[Finding]] = {}
    for finding in dict.fromkeys(finding for entry in settings.protected for finding in entry.findings):
        by_rule.setdefault(finding.rule, []).append(finding)
    for rule, findings in by_rule.items():
        status = min((finding.status for finding in findings), key=WORST_FIRST.index)
        yield Finding(rule, status, " ".join(finding.message for finding in findings))


def overlap_findings(calculation: Calculation) -> Iterator[Finding]:
    if calculation.regions and (shared := calculation.regions.repeated):
        message = (
            f"Regions of {shared.name} overlap by {readable(sum(calculation.regions.areas_ha(shared)))} ha: "
            f"{listing(shared.frame['region'])} share ground with a region listed earlier. Each region's figures "
            "cover all of it, and the total counts that land, and the people mapped on it, once."
        )
        yield REGIONS_APART.finding("warning", message)


def check_shared_use(ledger: Ledger, calculation: Calculation, balance: Balance) -> None:
    """Only the user knows whether the rows of overlapping regions count the same people."""
    whole, counted, shared_t = balance.by_scope[ALL], calculation.inhabitants, 0.0
    for region in dict.fromkeys(extent.region for extent in balance.land.repeated):
        figures = balance.by_scope[region]
        shared_ha = sum(extent.area.value for extent in balance.land.repeated if extent.region == region)
        mapped = calculation.mapped_demands(
            balance.period, {region: counted.people[region]} if counted else {}
        )
        mapped_t = sum(term.value for demand in mapped for term in demand.household)
        shared_t += (figures["H"].value - mapped_t) * shared_ha / figures["A_region"].value
    if "fNRB" not in whole or shared_t <= _ROUNDING * whole["H"].value:
        return
    once_t, grown_t = max(whole["H"].value - shared_t, 0), whole["RB"].value
    once = tool30.fnrb(tool30.non_renewable_biomass(once_t, grown_t), grown_t) if once_t > grown_t else 0
    message = (
        f"The total H adds every row of consumption, which is right if no user of wood is in two rows. If the "
        f"rows count the same users on shared ground, and those are spread evenly, H is {readable(once_t)} t/yr "
        f"and fNRB is {once:.3f}, not {whole['fNRB'].value:.3f}. In that case give regions that do not overlap."
    )
    ledger.note(USERS_APART, "warning", message, ALL, balance.year)


def resolution_findings(settings: Settings) -> Iterator[Finding]:
    distances_km = [entry.within_km for entry in settings.access if entry.within_km]
    if not distances_km:
        return
    from geo_biomass.inputs.layers.survey import too_coarse_for

    layers = [entry.data for entry in settings.land_cover] + [entry.data for entry in settings.tree_cover]
    warnings = dict.fromkeys(too_coarse_for(layer, min(distances_km) * M_PER_KM) for layer in layers)
    if message := " ".join(filter(None, warnings)):
        yield FINE_ENOUGH.finding("warning", message)


def check_measured_land(ledger: Ledger, balance: Balance) -> None:
    if mapped := balance.land.mapped:
        ledger.extend(mapped.findings)
        least_ha = AREA_PRECISION * balance.by_scope[ALL]["A_region"].value
        ledger.extend(
            filled_finding(*layer, ha) for layer, ha in mapped.scene.filled_ha.items() if ha > least_ha
        )


def check_unclassified(ledger: Ledger, settings: Settings, balance: Balance) -> None:
    remedy = "" if settings.fill_nearest else ", or set `fill_nearest`"
    unclassified = defaultdict(list)
    for supply in balance.supplies:
        if supply.growth.category == UNCLASSIFIED:
            unclassified[supply.extent.region].append(supply)
    for region, figures in balance.regions.items():
        if figures["A_unclassified"].value > AREA_PRECISION * figures["A_region"].value:
            message = (
                f"{readable(figures['A_unclassified'].value)} of {readable(figures['A_region'].value)} ha have no "
                f"class or no ecological zone ({listing(areas_in_words(unclassified[region], with_zone=True))}). "
                "They are reported as A_unclassified and supply no wood, which raises fNRB. Give layers that cover "
                f"the region{remedy}."
            )
            ledger.note(UNCLASSIFIED_LAND, "warning", message, region, balance.year)


def check_extents(ledger: Ledger, calculation: Calculation, balance: Balance) -> None:
    if not (regions := calculation.regions) or calculation.mapper:
        return
    misfits = [
        f"{readable(tabled_ha)} ha for the {readable(mapped_ha)} ha of {name}"
        for name, mapped_ha in zip(regions.names, regions.areas_ha(regions.whole), strict=True)
        if abs((tabled_ha := balance.by_scope[name]["A_region"].value) - mapped_ha) > _AREA_MISFIT * mapped_ha
    ]
    if misfits:
        message = (
            f"`extents` has {listing(misfits, most=5)}. Land that it leaves out supplies no wood, which raises "
            'fNRB. Check the unit, and list all the land, with category = "none" for what supplies nothing.'
        )
        ledger.note(EXTENTS_FIT, "warning", message, ALL, balance.year)


def check_loss_maps(ledger: Ledger, outcome: Outcome) -> None:
    given, mapped = outcome.calculation.settings.deforestation, outcome.loss and outcome.loss.mapped
    if not (given and given.forest_loss and mapped):
        return
    if mapped.unseen_ha > _NOTABLE_GAP * mapped.whole_ha:
        gap = f"{given.forest_loss.name} has no value on {readable(mapped.unseen_ha)} ha of the regions"
        ledger.note(LOSS_IS_MAPPED, "warning", f"{gap}. No loss is counted there.")
    ledger.extend(mapped.findings)
    if given.biomass and mapped.no_biomass_ha > _NOTABLE_GAP * mapped.cleared_ha:
        message = (
            f"{given.biomass.name} has no value on {readable(mapped.no_biomass_ha)} of the "
            f"{readable(mapped.cleared_ha)} ha cleared, which take the mean of the rest."
        )
        ledger.note(BIOMASS_IS_MAPPED, "warning", message)


def check_people(ledger: Ledger, population: Population, counted: Inhabitants) -> None:
    name, counts = population.data.name, counted.counts.items()
    ledger.extend(finding for _, count in counts for finding in count.findings)
    gaps = [
        f"{readable(count.no_data_ha)} ha of {region}"
        for region, count in counts
        if count.no_data_ha > _NOTABLE_GAP * count.area_ha
        and not (population.is_constrained and count.people[ALL])
    ]
    if gaps:
        hint = (
            "" if population.is_constrained else " If it leaves unsettled land empty, set constrained = true."
        )
        message = (
            f"{name} has no value on {listing(gaps)}. Nobody is counted there: check that nobody lives there."
        )
        ledger.note(PEOPLE_ARE_MAPPED, "warning", message + hint)
    if missed := [
        f"{readable(c.unplaced)} people in {r}"
        for r, c in counts
        if c.unplaced > _NOTABLE_GAP * c.people[ALL]
    ]:
        ledger.note(
            PEOPLE_ARE_MAPPED, "warning", f"`urban` has no class for {listing(missed)}, who count as rural."
        )


def check_census(ledger: Ledger, population: Population, counted: Inhabitants) -> None:
    """One total for several regions leaves their shares to the raster, and so checks none of them."""
    name, factors = population.data.name, counted.census_factors
    totals = sorted(factor.value for factor in set(factors.values()))
    people = {region: own.here[ALL].value for region, own in counted.people.items()}
    has_one_total = len(totals) == 1 and len(factors) > 1
    if unchecked := [region for region in people if has_one_total or region not in factors]:
        most_first = sorted(unchecked, key=people.__getitem__, reverse=True)
        counts = listing((f"{people[region]:,.0f} in {region}" for region in most_first), most=20)
        message = (
            "A modelled raster of people can be far out in a region, and H follows it. Compare with a census, "
            f"and give its totals by region as `census`. The people of {name} are {counts}."
        )
        ledger.note(PEOPLE_ARE_COUNTED, "warning", message)
    else:
        by = " to ".join(dict.fromkeys(f"{factor:.3g}" for factor in (totals[0], totals[-1])))
        message = (
            f"{name} is scaled by {by}, to the {len(totals)} total(s) of a census that covers every region."
        )
        ledger.note(PEOPLE_ARE_COUNTED, "pass", message)


def check_users(ledger: Ledger, settings: Settings, periods: Sequence[Period]) -> None:
    sets = {tuple(map(id, rows)): rows for period in periods for rows in period.consumption.values()}
    if twice := dict.fromkeys(text for rows in sets.values() for text in _counted_twice(rows, settings)):
        hint = "" if settings.urban else " Without an `urban` layer, each row takes its share of everyone."
        message = f"The same people may be counted twice: {listing(twice, most=3)}.{hint}"
        ledger.note(USERS_ONCE, "warning", message)
    shared = dict.fromkeys(row.where for rows in sets.values() for row in rows if row.shared_by)
    if shared and settings.regions_are_filtered:
        message = (
            f"The totals of {listing(shared, most=3)} all go to the regions that `where` keeps. If they are the "
            "whole country's, H is overstated: run all its regions."
        )
        ledger.note(SHARED_AMONG_ALL, "warning", message)


def _counted_twice(rows: Sequence[ConsumptionRow], settings: Settings) -> Iterator[str]:
    for fuel in ("fuelwood", "charcoal"):

        def is_given(row: ConsumptionRow, names: Sequence[str], fuel: str = fuel) -> bool:
            return any(
                (row.fuel or ("charcoal" if n in row.charcoal_fields else "fuelwood")) == fuel
                for n in row.given(*names)
            )

        rates = [row for row in rows if row.needs_population and is_given(row, (*PER_HOUSEHOLD, *PER_PERSON))]
        totals = [row for row in rows if row.shared_by and is_given(row, (*HOUSEHOLD_TOTALS, *OF_FUEL))]
        for setting in (URBAN, RURAL):
            own = [row for row in (*rates, *totals) if not settings.urban or row.setting in (setting, ALL)]
            shares = (1 if row.shared_by else row.wood_user_share or 0 for row in own)
            if len(own) > 1 and sum(shares) > 1 + _ROUNDING:
                yield f"{listing(row.where for row in own)} have more users of {fuel} than there are people"


def check_empty_cells(ledger: Ledger, rows: Sequence[ConsumptionRow]) -> None:
    """A cell that other rows fill may have been lost, as in a join that failed."""
    gaps, alike = [], [row for row in rows if not (row.fuel or row.shared_by)]
    for forms in _FORMS:
        filled = [name for name in forms if any(row.given(name) for row in alike)]
        # A household total holds the charcoal too.
        stand_ins = (*forms, *HOUSEHOLD_TOTALS[:2]) if forms[0] in HOUSEHOLD else forms
        empty = [row.where for row in alike if all(getattr(row, name) is None for name in stand_ins)]
        if filled and empty:
            gaps.append(f"{filled[0]} is empty, and counts as 0, in {listing(empty, most=5)}.")
    everyone = [row.where for row in rows if row.has_rates and row.wood_user_share is None]
    if everyone and any(row.wood_user_share is not None for row in rows):
        gaps.append(f"wood_user_share is empty, and counts as 1, in {listing(everyone, most=5)}.")
    if gaps:
        ledger.note(NO_EMPTY_CELLS, "warning", f"{' '.join(gaps)} Write the number to confirm it.")


def check_sizes(
    ledger: Ledger, outcome: Outcome, rows: Sequence[ConsumptionRow], growth: Sequence[GrowthRow]
) -> None:
    settings, whole = outcome.calculation.settings, outcome.balances[-1].by_scope[ALL]
    holders: list[Model] = [settings, *rows]
    odd = [text for holder in holders for text in implausible_use(holder)]
    for row in growth:
        for name in row.given("mai_t_per_ha", "mai_m3_per_ha"):
            least = _LEAST_FOREST_T_PER_HA if row.category == "forest" else 0
            if isinstance(mai := getattr(row, name), float) and not least <= mai <= _MOST_T_PER_HA:
                odd.append(f"{name} is {mai:g} in {row.where}")
    used_t, land_ha = whole["H"].value, whole["A_region"].value
    if not odd and used_t > _MOST_T_PER_HA * land_ha:
        odd.append(f"H is {readable(used_t)} t/yr on {readable(land_ha)} ha")
    if settings.tree_cover and not whole["F_forest"].value:
        odd.append("`tree_cover`, with its threshold and unit, leaves no forest")
    if odd:
        remedy = "Check the units: a year's tonnes and not kg, hectares, and shares as fractions."
        ledger.note(PLAUSIBLE, "warning", f"{listing(odd, most=5)}: far from what is usual. {remedy}")


def dropped_row_findings(settings: Settings, period: Period) -> Iterator[Finding]:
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
            yield of_table(DROPPED_ROWS, table).finding("warning", message, year=period.label)


def _user_group(row: ConsumptionRow) -> str:
    return f"{' '.join(filter(None, (row.group, row.fuel))) or 'the use'} in {row.region or 'any region'}"


def _lacking(names: Iterable[str], kept: Iterable[str]) -> list[str]:
    known = set(map(fold, kept))
    return list({fold(name): name for name in names if fold(name) not in known}.values())


def extent_row_findings(calculation: Calculation) -> Iterator[Finding]:
    rows, settings = calculation.settings.extents, calculation.settings
    years = [period.year for period in calculation.periods if period.year]
    years = sorted({*years, *(year + 1 for year in years if settings.extent_at == "mean")})
    if rows and years:
        findings = dated_row_findings(
            "extents", rows, years, lambda row: f"{row.class_} in {row.region or 'all'}"
        )
        yield from (finding for finding in findings if finding.year)
    wanted: list[int | None] = [*years] or [None]
    for year in wanted:
        if carried := [f"{row.class_} ({row.where}, {row.year})" for row in carried_extents(settings, year)]:
            message = (
                f"The rows of `extents` for {year or 'the latest year'} lack {listing(carried, most=5)}, which is "
                "carried forward, as that lowers fNRB. If the land is gone, add a row with area_ha = 0."
            )
            yield of_table(CLASSES_STAY, "extents").finding("warning", message)
    tables = [extents_by_region(settings, calculation.names, year) for year in wanted if rows]
    used = {id(row) for table in tables for own in table.values() for row in own}
    yield from unused_row_findings("extents", [row.where for row in rows if id(row) not in used])


def check_access_curve(ledger: Ledger, outcome: Outcome) -> None:
    if outcome.curve:
        own = outcome.balances[-1].by_scope[ALL]["fNRB"].value
        values = {reach: balance.by_scope[ALL]["fNRB"].value for reach, balance in outcome.curve.items()}
        unit = "km" if outcome.calculation.settings.access[0].within_hours is None else "h"
        said = listing((f"{value:.3f} at {reach:g} {unit}" for reach, value in values.items()), most=12)
        if max(abs(value - own) for value in values.values()) > _LARGE_SHIFT:
            ledger.note(REACH_DECIDES_LITTLE, "warning", f"fNRB is {said}. Support your reach with a survey.")
        else:
            ledger.note(REACH_DECIDES_LITTLE, "pass", f"fNRB is {said}.")


def unused_row_findings(table: str, places: Sequence[str]) -> Iterator[Finding]:
    if places:
        message = f"Not used, being for other years or regions: {listing(places)}."
        yield of_table(ROWS_ARE_USED, table).finding("warning", message)


def unused_growth_findings(settings: Settings, used: Sequence[GrowthRow]) -> Iterator[Finding]:
    known = set(map(id, used))
    idle = [row for row in settings.growth if id(row) not in known and row.category != "none"]
    if idle:
        names = [f"{row.sub_category} ({row.where})" for row in idle]
        yield of_table(ROWS_ARE_USED, "growth").finding(
            "warning", f"No land takes the growth of {listing(names)}."
        )
    if absent := [row for row in settings.growth if id(row) not in known and row.category == "none"]:
        names = [f"{row.sub_category} ({row.where})" for row in absent]
        yield CLASSES_OCCUR.finding(
            "warning", f"No land has the `class` {listing(names)}, so `growth` needs no row."
        )
    if ignored := [
        r.where for r in used if r.category == "none" and r.given("mai_t_per_ha", "mai_m3_per_ha")
    ]:
        message = (
            f"The MAI in {listing(ignored)} is not used, as the category is none. For supply, write other."
        )
        yield GROWTH_IS_USED.finding("warning", message)


def unused_layer_findings(calculation: Calculation, rows: Sequence[ConsumptionRow]) -> Iterator[Finding]:
    settings, years = calculation.settings, [period.year for period in calculation.periods]
    years += [year + 1 for year in years if year and settings.extent_at == "mean"]
    idle: dict[str, list[str]] = defaultdict(list)
    if settings.population and not calculation.inhabitants:
        idle["population"] = [
            f"{settings.population.data.name} is not used, as every row of consumption has its own count."
        ]
    mapped = [row for row in rows if row.needs_population or row.shared_by]
    if settings.urban and all(ALL in row.user_shares for row in mapped):
        idle["urban"] = [f"{settings.urban.name} is not used, as no row for mapped people is urban or rural."]
    for key in ("land_cover", "tree_cover"):
        covers: Sequence[LandCover | TreeCover] = getattr(settings, key)
        used = {id(entry) for year in years for entry in in_force(covers, year)}
        idle[key] = [
            f"{e.data.name} is not used, being for another year." for e in covers if id(e) not in used
        ]
    for key in ("protected", "access"):
        entries: Sequence[FromYear] = getattr(settings, key)
        for entry in (entry for entry in entries if entry.from_year):
            if None in years:
                idle[key].append(f"`from_year` is not used in {entry.where}, as the value has no `year`.")
            elif not any(map(entry.has_begun, years)):
                idle[key].append(f"{entry.where} is not used, as it counts only from {entry.from_year}.")
    for key, messages in idle.items():
        if messages:
            yield of_table(LAYERS_ARE_USED, key).finding("warning", " ".join(messages))


def unused_cell_findings(
    calculation: Calculation, rows: Sequence[ConsumptionRow], growth: Sequence[GrowthRow]
) -> Iterator[Finding]:
    settings = calculation.settings
    holders: list[Model] = [settings, *(row for row in rows if row.given(*AMOUNTS)), *growth]
    idle = defaultdict(list)
    for holder in holders:
        for name in CONSUMPTION_KEYS:
            is_idle = getattr(holder, name, None) and (id(holder), name) not in calculation.uses.cells
            if is_idle and name != "non_energy_bef":  # paragraph 18 speaks of that
                idle[name].append(holder.where)
    if settings.continent and not any(row.uses_ipcc for row in growth):
        idle["continent"] = [settings.where]
    idle["fill_nearest"] = (
        [settings.where]
        if settings.fill_nearest and not any(getattr(settings, key) for key in settings.fill_nearest)
        else []
    )
    idle["primary_forest"] = [r.where for r in growth if r.primary_forest and r.given(*AGE_SHARES)]
    if cells := [f"`{name}` in {listing(places, most=3)}" for name, places in idle.items() if places]:
        hint = " population_growth needs households_year, the year to project from." * (
            "population_growth" in idle
        )
        yield KEYS_ARE_USED.finding(
            "warning", f"Not used, as nothing there calls for it: {'; '.join(cells)}.{hint}"
        )


def default_option_findings(settings: Settings) -> Iterator[Finding]:
    if ignored := sorted(settings.model_fields_set - _DEFAULT_OPTION_KEYS):
        yield KEYS_ARE_USED.finding(
            "warning", f'option = "default" does not use {listing(f"`{key}`" for key in ignored)}.'
        )
