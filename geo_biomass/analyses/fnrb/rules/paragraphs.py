"""The conditions in TOOL30's paragraphs, and the tool's standing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from geo_biomass.analyses.common.areas import AREA_PRECISION, hectares_by
from geo_biomass.analyses.common.consumption import AMOUNTS, NON_ENERGY, ConsumptionRow, Statistic
from geo_biomass.analyses.common.country import Place
from geo_biomass.analyses.common.demand import holder_of
from geo_biomass.analyses.fnrb.calculate import Calculation, Loss, Outcome
from geo_biomass.analyses.fnrb.calculate.balance import Balance, Figures, Supply
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.analyses.fnrb.settings.plan import Dated, Period, consumption_rows
from geo_biomass.analyses.fnrb.settings.rows import GrowthRow
from geo_biomass.core.arithmetic import above, at_most
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger, is_citation, judged_by_evidence
from geo_biomass.core.names import ALL, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import tool30, tool33
from geo_biomass.methods.defaults import default, published

APPLICABLE_AREA = Rule(
    "TOOL30 para 5", "The area is the DNA's, or the one from which the project's users get their wood."
)
DEFAULT_OPTION = Rule("TOOL30 para 6", "A default fNRB is the one that TOOL33 v03.0 gives the country.")
LITERATURE = Rule(
    "TOOL30 para 6", "A calculated fNRB is compared with the literature, and any difference is justified."
)
SOME_USE = Rule("TOOL30 para 7", "Some wood is consumed, as fNRB is a share of it.")
YEARS = Rule("TOOL30 para 9", "There is one value, or one that is updated for each crediting year.")
MOST_RECENT = Rule("TOOL30 para 10", "An ex-ante value is for the most recent historical year that has data.")
ONE_VINTAGE = Rule(
    "TOOL30 para 10", "All data were measured in the year of the value, or the difference is justified."
)
NO_SURPLUS = Rule("TOOL30 para 11", "H is at least RB; otherwise NRB and fNRB are 0.", effect="none")
NO_OFFSETS = Rule(
    "offsets between regions", "In the total, no region's surplus offsets another's deficit.", effect="large"
)
ONE_BASIS = Rule("TOOL30 para 12", "H and RB take the same moisture and density.", effect="large")
CROSS_CHECK_IS_MADE = Rule("national cross-check", "A national value is checked against deforestation.")
CROSS_CHECK = Rule(
    "TOOL30 para 13", "NRB is at most 10 % above the biomass lost to deforestation, or that is justified."
)
CHARCOAL_FACTOR = Rule("TOOL30 para 16", "The charcoal factor is that of TOOL33, or a credible local one.")
EXPANSION_FACTOR = Rule("TOOL30 para 18", "An expansion factor is applied to non-energy use alone.")
ALL_SOURCES = Rule("TOOL30 para 19", "Leaving out any source of wood is justified (footnote 4).")
NOT_ABOVE_DEFAULT = Rule(
    "TOOL33 default", "The calculated fNRB is not above the country's default.", effect="large"
)
STANDING = Rule("TOOL30 standing", "The registry still accepts the tool.", effect="none")

_ROUNDING = 1e-9
_TABLES = ("consumption", "growth")
_DRIEST_AIR_DRY = 0.05  # a moisture below this says "dry matter"; it changes no result
_MOST_BIOMASS_T_PER_HA = 2000  # far above any forest, and below the usual ones in kilograms
_NAME_THE_COUNTRY = "Give `country` to see yours."


def ask(
    ledger: Ledger, settings: Settings, rule: Rule, facts: str, claim: str, key: str, year: int | None = None
) -> None:
    """State what was found, and pass only if `evidence.<key>` cites support for the claim."""
    status, asked = judged_by_evidence(getattr(settings.evidence, key), claim, f"evidence.{key}")
    ledger.note(rule, status, f"{facts} {asked}".strip(), ALL, year)


def check_area(ledger: Ledger, settings: Settings) -> None:
    claim = "the area is the DNA's stated area, or the one from which the project's users get their wood"
    ask(ledger, settings, APPLICABLE_AREA, "", claim, "applicable_area")


def check_default_option(ledger: Ledger, place: Place, fnrb: Figure) -> None:
    message = (
        f"Option (a): fNRB is a default, {fnrb.value:g}, and is not calculated. {place.default_in_words()}"
    )
    if place.country is None:
        ledger.note(DEFAULT_OPTION, "warning", f"{message} {_NAME_THE_COUNTRY}")
    elif place.default_fnrb is None:
        ledger.note(DEFAULT_OPTION, "fail", f"{message} Calculate a value.")
    else:
        ledger.note(DEFAULT_OPTION, "pass", message)


def compare_with_literature(ledger: Ledger, settings: Settings, fnrb: Figure) -> None:
    if settings.bailis_fnrb is None:
        low, high = (default("TOOL30", "fNRB_Bailis", end).value for end in ("low", "high"))
        side = "below" if fnrb.value < low else "above" if fnrb.value > high else "within"
        found = (
            f"{side} the {low:g} to {high:g} that Bailis et al. (2015) found for the tropics as a whole. Give "
            "their value for your area as `bailis_fnrb`"
        )
    else:
        difference = fnrb.value - settings.bailis_fnrb
        found = f"against {settings.bailis_fnrb:g} in Bailis et al. (2015): a difference of {difference:+.3f}"
    claim = "the value was compared with the literature and any difference is justified"
    status, asked = judged_by_evidence(settings.evidence.literature, claim, "evidence.literature")
    ledger.note(LITERATURE, status, f"fNRB is {fnrb.value:.3f}, {found}. {asked}", ALL, fnrb.year)


def check_years(ledger: Ledger, calculation: Calculation) -> None:
    periods, crediting = calculation.periods, calculation.crediting
    years = [period.year for period in periods if period.year]
    option = "Ex post: one value a year, by one procedure" if periods[0].label else "Ex ante: one value"
    message = f"{option}, for {listing(years) or 'the year of the data'}."
    credited = crediting.all_years if crediting and periods[0].label else years
    if skipped := [year for year in credited if year < max(years) and year not in years]:
        ledger.note(
            YEARS, "warning", f"{message} There is none for the crediting year(s) {listing(skipped)}."
        )
    elif outside := [year for year in years if year not in credited]:
        ledger.note(YEARS, "warning", f"{message} The crediting period does not hold {listing(outside)}.")
    elif stale := [period.label for period in periods if period.label and not _is_updated(period)]:
        ledger.note(
            YEARS, "warning", f"{message} But no consumption is dated or projected to {listing(stale)}."
        )
    else:
        ledger.note(YEARS, "pass", message)


def _is_updated(period: Period) -> bool:
    return any(
        period.year in (row.year, row.data_year) or row.population_growth
        for row in consumption_rows([period])
    )


def check_vintages(
    ledger: Ledger, calculation: Calculation, balance: Balance, growth: Sequence[GrowthRow]
) -> None:
    settings, period = calculation.settings, balance.period
    is_most_recent = _check_most_recent(ledger, calculation, period)
    dates = list(_dates(settings, balance, growth))
    year = period.year or max((date for _, date, _ in dates if date), default=None)
    if others := dict.fromkeys(f"{where} ({date})" for where, date, _ in dates if date and date != year):
        facts = f"The value is for {year}, but some data are from other years: {listing(others, most=6)}."
        claim = "the different vintages are justified, for example as conservative"
    elif undated := dict.fromkeys(where for where, _, is_measured in dates if not is_measured):
        facts = f"No data_year, or for a layer no year, says when these were measured: {listing(undated, most=4)}."
        claim = "the data are the most recent and of one vintage, or that the differences are justified"
    else:
        if is_most_recent:
            ledger.note(ONE_VINTAGE, "pass", f"All dated data are from {year}.", ALL, period.label)
        return
    ask(ledger, settings, ONE_VINTAGE, facts, claim, "vintages", period.label)


def _check_most_recent(ledger: Ledger, calculation: Calculation, period: Period) -> bool:
    settings, year, crediting = calculation.settings, period.year, calculation.crediting
    if period.label or year is None:
        return True
    last = year + (settings.extent_at == "mean")

    def later(key: str) -> list[str]:
        entries: Sequence[Dated] = getattr(settings, key)
        dates = {entry.year or 0 for entry in entries}
        return (
            [f"`{key}` has data for {max(dates)}"]
            if max(dates, default=0) > (year if key in _TABLES else last)
            else []
        )

    remedy = "Take the latest year with data, or remove rows that are only projections."
    if newer := [text for key in (*_TABLES, "extents", "land_cover", "tree_cover") for text in later(key)]:
        message = f"The ex-ante value is for {year}, but {listing(newer)}. {remedy}"
        ledger.note(MOST_RECENT, "fail" if later("consumption") else "warning", message)
    elif crediting and year > crediting.start:
        message = (
            f"The ex-ante value is for {year}, after crediting starts, and so not for a historical year."
        )
        ledger.note(MOST_RECENT, "fail", f"{message} {remedy}")
    else:
        return True
    return False


def _dates(
    settings: Settings, balance: Balance, growth: Sequence[GrowthRow]
) -> Iterator[tuple[str, int | None, bool]]:
    """Each source of data, its year, and whether that is known to be the year in which it was measured."""
    rows, land, population = consumption_rows([balance.period]), balance.land, settings.population
    statistics: list[Statistic] = [*rows, *(row for row in growth if row.category != "none"), *land.rows]
    for row in statistics:
        has_no_own = isinstance(row, GrowthRow) and (row.uses_ipcc or bool(row.borrows_from))
        yield row.where, row.vintage, bool(row.data_year) or has_no_own
    for name, year in land.mapped.scene.years.items() if land.mapped else ():
        yield name, year, year is not None
    for row in rows:
        if row.households_year and row.population_growth is None:
            yield f"the count in {row.where}, which has no population_growth", row.households_year, True
        elif population and row.needs_population and row.population_growth is None:
            yield population.data.name, population.year, population.year is not None


def check_balance(ledger: Ledger, figures: Figures, scope: str, year: int | None) -> None:
    used, grown = figures["H"], figures["RB"]
    if "fNRB" not in figures:
        message = (
            "H is 0, so there is no fNRB: it is a share of the wood consumed, and none is. Check the "
            "consumption rows."
        )
        ledger.note(SOME_USE, "warning", message, scope, year)
        return
    both = f"RB is {readable(grown.value)} t/yr and H is {readable(used.value)} t/yr"
    surplus = (
        f"{both}: a surplus of {readable(grown.value - used.value)} t/yr, so NRB and fNRB are reported as 0."
    )
    ledger.test(
        NO_SURPLUS,
        above(grown, used),
        ("warning", surplus),
        ("pass", f"{both}: no surplus."),
        scope,
        year,
    )


def check_offsets(ledger: Ledger, whole: Figures, year: int | None) -> None:
    netted, apart = whole["fNRB"], whole["fNRB_no_offset"]
    if apart.value - netted.value > _ROUNDING:
        message = (
            f"The total, {netted.value:.3f}, applies equations 1 and 2 to the sums, so one region's surplus "
            f"offsets another's deficit. Without that it is {apart.value:.3f} (fNRB_no_offset)."
        )
        ledger.note(NO_OFFSETS, "warning", message, ALL, year)


def check_basis(
    ledger: Ledger, settings: Settings, rows: Sequence[ConsumptionRow], growth: Sequence[GrowthRow]
) -> None:
    doubts = []
    weighed = [row for row in rows if any("_m3" not in name for name in row.given(*AMOUNTS))]
    if as_given := [row.where for row in weighed if not holder_of("moisture", row, settings)]:
        dry = "IPCC growth is" if any(row.uses_ipcc for row in growth) else "growth is usually"
        doubts.append(
            f"Surveys and defaults usually weigh air-dry wood, while {dry} dry matter, which would overstate "
            f"fNRB. Give `moisture` (0 if dry) in [fnrb] or in {listing(as_given, most=3)}."
        )
    wet = [row for row in rows if _takes_a_wet_default(row, settings)]
    if called_dry := [row.where for row in wet if _is_called_dry(row, settings)]:
        doubts.append(
            "TOOL33's wood for a person and for a tonne of charcoal is wet (air-dry), but `moisture` calls it dry "
            f"in {listing(called_dry, most=3)}, which overstates fNRB. Give those rows their moisture."
        )
    of_use = _densities(settings, [row for row in rows if any("_m3" in name for name in row.given(*AMOUNTS))])
    of_growth = _densities(settings, [row for row in growth if row.mai_m3_per_ha])
    if of_use and of_growth and of_use != of_growth:
        doubts.append("Volumes of consumption and of growth are converted with different densities.")
    moistures = {settings.moisture if row.moisture is None else row.moisture for row in weighed} - {None, 0}
    if moistures and not {row.moisture for row in growth if row.moisture} <= moistures:
        doubts.append("Weights of consumption and of growth are dried with different moistures.")
    # A citation can show that growth is wet too, but not that of a figure that is dry by definition.
    is_dry = any(row.uses_ipcc or row.moisture or row.mai_m3_per_ha for row in growth)
    differs = is_dry and (called_dry or any(row.where in as_given for row in wet))
    if not doubts:
        ledger.note(ONE_BASIS, "pass", "H and RB are both in tonnes of dry matter.")
    elif differs:
        ledger.note(ONE_BASIS, "warning", " ".join(["H is wet wood, and RB is dry.", *doubts]))
    elif is_citation(cited := settings.evidence.moisture_basis):
        ledger.note(ONE_BASIS, "pass", f"Evidence cited that H and RB are on one basis: {cited}")
    else:
        remedy = "If they are on one basis as they stand, cite that in `evidence.moisture_basis`."
        ledger.note(ONE_BASIS, "warning", " ".join(["H and RB may be on different bases.", *doubts, remedy]))


def _takes_a_wet_default(row: ConsumptionRow, settings: Settings) -> bool:
    has_own_factor = isinstance(row.wood_per_charcoal or settings.wood_per_charcoal, float)
    return isinstance(row.fuelwood_t_per_person, str) or (bool(row.charcoal_fields) and not has_own_factor)


def _is_called_dry(row: ConsumptionRow, settings: Settings) -> bool:
    moisture = settings.moisture if row.moisture is None else row.moisture
    return moisture is not None and moisture < _DRIEST_AIR_DRY


def _densities(settings: Settings, rows: Sequence[ConsumptionRow | GrowthRow]) -> set[float | None]:
    return {row.dry_density_t_per_m3 or settings.dry_density_t_per_m3 for row in rows}


def cross_check(ledger: Ledger, outcome: Outcome) -> None:
    if outcome.loss is None:
        message = (
            "A national value must be cross-checked under paragraph 13. If this is one, add `deforestation`."
        )
        ledger.note(CROSS_CHECK_IS_MADE, "warning", message)
        return
    for balance in outcome.balances:
        _cross_check(ledger, outcome.calculation.settings, balance.by_scope[ALL], outcome.loss)


def _cross_check(ledger: Ledger, settings: Settings, whole: Figures, loss: Loss) -> None:
    margin, non_renewable = default("TOOL30", "cross_check_margin"), whole["NRB"]
    lost = f"{readable(loss.biomass.value)} t/yr lost to deforestation"
    both = f"NRB is {readable(non_renewable.value)} t/yr, against {lost}"
    forest_ha = whole["F_forest"].value
    if loss.stock.value > _MOST_BIOMASS_T_PER_HA or (loss.rate.value > forest_ha and not loss.mapped):
        message = (
            f"{both}, which is implausible: {readable(loss.rate.value)} ha a year, of {readable(forest_ha)} ha of "
            f"forest, at {readable(loss.stock.value)} t/ha. Give the loss in this area alone, in tonnes and not kg."
        )
        ledger.note(CROSS_CHECK, "warning", message, ALL, non_renewable.year)
        return
    claim = "the higher NRB is justified"
    status, asked = judged_by_evidence(settings.evidence.deforestation, claim, "evidence.deforestation")
    ledger.test(
        CROSS_CHECK,
        tool30.exceeds_deforestation(non_renewable, loss.biomass, margin),
        (status, f"{both}: more than {margin.value * 100:g} % above it. {asked}"),
        ("pass", f"{both}: not more than {margin.value * 100:g} % above it."),
        ALL,
        non_renewable.year,
    )


def check_charcoal(ledger: Ledger, settings: Settings, rows: Sequence[ConsumptionRow]) -> None:
    given = [row.wood_per_charcoal or settings.wood_per_charcoal for row in rows if row.charcoal_fields]
    factors = {factor if isinstance(factor, float) else tool33.wood_per_charcoal().value for factor in given}
    printed = published("TOOL33", "wood_per_charcoal").value
    if local := sorted(factors - {printed}):
        facts = f"A tonne of charcoal takes {listing(f'{f:g}' for f in local)} t of wood, not TOOL33's {printed:g}."
        claim = "the local factor is credible and applies to this area"
        ask(ledger, settings, CHARCOAL_FACTOR, facts, claim, "charcoal_factor")
    elif factors:
        message = (
            f"A tonne of charcoal takes {printed:g} t of wood, as in TOOL33. The 6 in the draft of TOOL30 is "
            "read as deleted text. Give `wood_per_charcoal` for a local factor."
        )
        ledger.note(CHARCOAL_FACTOR, "pass", message)


def check_expansion(ledger: Ledger, rows: Sequence[ConsumptionRow]) -> None:
    expanded = [row for row in rows if (row.non_energy_bef or 0) > 0]
    if on_fuel := [row.where for row in expanded if {row.non_energy_t, row.non_energy_m3} == {None}]:
        message = (
            f"`non_energy_bef` is not used in {listing(on_fuel, most=3)}: no factor may be applied to fuel."
        )
        ledger.note(EXPANSION_FACTOR, "warning", message)
    elif any(row.given(*NON_ENERGY) for row in expanded):
        ledger.note(EXPANSION_FACTOR, "pass", "The expansion factor is applied to NE alone, and to no fuel.")


def areas_in_words(supplies: Sequence[Supply], with_zone: bool = False) -> list[str]:
    extents = (supply.extent for supply in supplies)
    hectares = hectares_by(
        (f"{e.class_} in zone {e.zone}" if with_zone and e.zone else e.class_, e.area.value) for e in extents
    )
    return [f"{readable(area_ha)} ha of {name}" for name, area_ha in hectares.items() if area_ha]


def check_sources(ledger: Ledger, settings: Settings, balance: Balance) -> None:
    whole, facts = balance.by_scope[ALL], []
    if whole["A_no_supply"].value + whole["A_unclassified"].value > AREA_PRECISION * whole["A_region"].value:
        idle = areas_in_words([supply for supply in balance.supplies if supply.renewable is None])
        facts.append(f"No wood is counted from {listing(idle)}.")
    if barren := [
        s for s in balance.supplies if s.growth.mai and not s.growth.mai.value and s.extent.area.value
    ]:
        facts.append(f"The MAI is 0 on {listing(areas_in_words(barren))}.")
    forest_alone = [n for n, own in balance.regions.items() if own["F_forest"].value == own["A_region"].value]
    if settings.extents and forest_alone:
        facts.append(
            f"`extents` lists no land but forest, such as farms or bush, in {listing(forest_alone, most=5)}."
        )
    if facts:
        claim = "leaving out these sources of supply is justified (footnote 4)"
        ask(ledger, settings, ALL_SOURCES, " ".join(facts), claim, "excluded_land", balance.year)


def compare_with_default(ledger: Ledger, place: Place, fnrb: Figure, default_fnrb: Figure | None) -> None:
    if default_fnrb is None:
        remedy = "So there is none to compare with." if place.country else _NAME_THE_COUNTRY
        ledger.note(NOT_ABOVE_DEFAULT, "warning", f"{place.default_in_words()} {remedy}")
        return
    both = f"fNRB is {fnrb.value:.3f}. {place.default_in_words()}"
    ledger.test(
        NOT_ABOVE_DEFAULT,
        at_most(fnrb, default_fnrb),
        ("pass", f"{both} The calculated value is not above it."),
        (
            "warning",
            f"{both} The calculated value is higher, and so earns more credits: expect to defend it.",
        ),
        ALL,
        fnrb.year,
    )


def note_standing(ledger: Ledger) -> None:
    message = (
        "TOOL30 is reported to be discontinued, or discounted, by most registries, and Article 6.4 has a tool of "
        "its own (A6.4-AMT-009). Confirm that your registry takes this value."
    )
    ledger.note(STANDING, "warning", message)
