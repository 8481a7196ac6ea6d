"""The conditions on transport: TOOL16 section 5.2."""

from geo_biomass.analyses.common.records import disagree
from geo_biomass.analyses.common.residues import PLANTATION
from geo_biomass.analyses.common.yearly import INPUT_COUNTS, note_by_year
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.transport import (
    SCALES_OF_OPTION,
    distance_of,
    distances_of,
    freight_of,
    hauls,
    is_allowed,
    other_ways,
    route_emissions,
    takes_default,
    unrouted_terms,
    whole_journey,
)
from geo_biomass.core.arithmetic import maximum
from geo_biomass.core.findings import Rule
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import energy_tools, tool16
from geo_biomass.methods.default_names import default_named

ROUTES_GIVEN = Rule("TOOL16 para 35", "A project that counts no transport carries no biomass.")
ALL_CARRIED = Rule("tonnes carried", "The routes carry the biomass that the project uses, in every year.")
ONE_WAY = Rule(
    "transport given twice", "A stage's transport is given in one way: routes, energy, or an option."
)
ONE_DISTANCE = Rule("route distance", "A route's own distance agrees with what [haul] measured.")
HAULS_USED = Rule("unused hauls", "Every source of [haul] is the origin of a route.")
OPTION = Rule("TOOL16 para 36", "The option for transport is one that the project's scale may use.")
SHORT_TRIPS = Rule(
    "TOOL16 para 36(b)", "Trips that a small project neglects without a distance are under 200 km."
)

_STOCK_CHANGE = 0.05  # ours: the share of a year's use that may come from stock
_SHORTEST_TRIP_KM = 2
_MOST_CARRIED_PER_USED = 10  # ours: water and several legs explain no more
# The columns of a route that each option may set aside.
_IGNORED = {
    "monitored": (),
    "default_factor": ("return_km", "vehicle"),
    "exempt": ("mass_t", "vehicle"),
    "net_to_gross": ("mass_t", "return_km", "vehicle"),
}


def judge_transport(chain: Chain) -> None:
    _judge_routes(chain)
    for stage in ("biomass", "residues"):
        messages = {year: _tonnes_amiss(chain, stage, year) for year in chain.years}
        note_by_year(chain.ledger, ALL_CARRIED, "warning", messages, stage)
    for stage in ("biomass", "residues", "outside"):
        messages = {year: _given_twice(chain, stage, year) for year in chain.years}
        note_by_year(chain.ledger, ONE_WAY, "warning", messages, stage)
    _judge_distances(chain)
    _judge_option(chain)


def _has_transport(chain: Chain) -> bool:
    stages = ("biomass", "residues", "outside")
    is_other = any(other_ways(chain, stage, year) for stage in stages for year in chain.years)
    return is_other or bool(chain.in_use(chain.settings.transport))


def _judge_routes(chain: Chain) -> None:
    """Where nothing is counted at all."""
    if _has_transport(chain) or not (chain.cultivates or chain.biomass):
        return
    option, used = chain.settings.transport_option, chain.in_use(chain.biomass)
    if option == "monitored" and (hauls(chain) or any(batch.fate == PLANTATION for batch in used)):
        reason = "[haul] measures routes" if hauls(chain) else "a plantation's harvest is always carried"
        message = f"No transport is counted, though {reason}. Add the routes to `transport` in [tool16]."
        chain.ledger.note(ROUTES_GIVEN, "needs_evidence", message)
    elif option == "monitored" or (option == "default_factor" and not used):
        claim = "no biomass is transported, as [tool16] has no `transport` rows and so counts none"
        chain.ledger.evidence(
            ROUTES_GIVEN, chain.settings.evidence.transport, claim, "[tool16] evidence.transport"
        )


def _tonnes_amiss(chain: Chain, stage: str, year: int) -> str | None:
    freight = freight_of(chain, stage, year)
    used, routed = freight.used.value, freight.routed.value
    found = f"The project uses {readable(used)} t from off the site, and `transport` brings it {readable(routed)} t."
    if used and routed > _MOST_CARRIED_PER_USED * used:
        return f"{found} That is implausible: one of them may be in kilograms."
    if freight.unrouted.value <= _STOCK_CHANGE * used:
        return None
    if freight.is_counted_otherwise:
        symbols = ("PE_BT",) if stage == "biomass" else ("PE_BRT", "LE_BRT")
        counted = sum(chain.reported[symbol, year, ALL].value for symbol in symbols)
        least = energy_tools.freight_emissions(
            _SHORTEST_TRIP_KM, used, default_named("TOOL12", "EF_CO2", "heavy").value
        )
        too_little = (
            f"{found} Its other rows would not carry that {_SHORTEST_TRIP_KM} km, which is implausible."
        )
        return too_little if counted < least and chain.settings.transport_option == "monitored" else None
    remedy = 'Give its routes by wet mass, or origin = "on site" for a residue that is not carried.'
    if takes_default(chain):
        return f"{found} The rest takes the default factor too. {remedy}"
    if chain.settings.transport_option == "monitored" and _has_transport(chain):
        return f"{found} The transport of the rest counts as 0. {remedy}"
    return None


def _given_twice(chain: Chain, stage: str, year: int) -> str | None:
    """A stated figure beside rows has a rule of its own."""
    others, option = dict.fromkeys(other_ways(chain, stage, year)), chain.settings.transport_option
    routes = [row for row in rows_for_year(chain.settings.transport, year) if row.stage == stage]
    if option == "net_to_gross" and others:
        first = "by the factor of `net_to_gross`"
    elif others.keys() - {"stated"} and any(route_emissions(row, chain) for row in routes):
        first = "by the routes of `transport`"
    elif others and any(figure.value for figure in unrouted_terms(chain, stage, year)):
        first = "by the default factor"
    else:
        return None
    return (
        f"Transport is counted {first} and again by {listing(f'`{table}`' for table in others)}. Both are kept, "
        "which gives fewer credits. If they are the same trips, those are counted twice: keep one way."
    )


def _judge_distances(chain: Chain) -> None:
    routes = [*chain.in_use(chain.settings.transport), *chain.in_use(chain.settings.additives)]
    for row in routes:
        if len(both := distances_of(row, chain)) > 1 and disagree(both):
            message = (
                f"`return_km` from {row.origin} is {readable(both[0].value)} km, but [haul] measured "
                f"{readable(both[1].value)} km. The longer counts. Keep one of them."
            )
            chain.ledger.note(ONE_DISTANCE, "warning", message)
    named = {fold(row.origin) for row in routes if row.origin}
    measured = set(map(fold, hauls(chain)))
    if measured and (
        unknown := dict.fromkeys(r.origin for r in routes if r.origin and fold(r.origin) not in measured)
    ):
        message = (
            f"[haul] has no distance from the `origin` {listing(unknown)}, so the route's own is not checked."
        )
        chain.ledger.note(ONE_DISTANCE, "warning", message)
    if unused := [name for name in hauls(chain) if fold(name) not in named]:
        message = (
            f"[haul] measures {listing(unused)}, which no route names as its `origin`. "
            "Add a row to `transport` for anything carried from there."
        )
        chain.ledger.note(HAULS_USED, "warning", message)


def _judge_option(chain: Chain) -> None:
    option, ledger, routes = (
        chain.settings.transport_option,
        chain.ledger,
        chain.in_use(chain.settings.transport),
    )
    if not is_allowed(chain):
        who = (
            "A project under AM0036, a large-scale methodology,"
            if chain.study.has("am0036")
            else f"A {chain.scale}-scale project"
        )
        others = " or ".join(name for name, scales in SCALES_OF_OPTION.items() if chain.scale in scales)
        message = (
            f"{who} may not use the transport option {option}. Choose {others}. "
            "Routes with a distance are counted as monitored, and other tonnes at the default factor."
        )
        ledger.note(OPTION, "fail", message)
        return
    if option == "exempt":
        _judge_exemption(chain)
    elif option == "default_factor":
        origin = (
            "The Thai tool allows it" if chain.is_thai else "The adopted TOOL16 v05.0 is reported to allow it"
        )
        ledger.note(OPTION, "pass", f"Transport takes the default factor per tonne. {origin} at this scale.")
    elif option == "net_to_gross":
        message = (
            "Transport is not monitored, so emission reductions must be multiplied by `net_to_gross`, 0.9."
        )
        ledger.note(OPTION, "pass" if chain.study.has("am0036") else "warning", message)
    given = (column for column in _IGNORED[option] if any(getattr(row, column) is not None for row in routes))
    if ignored := listing(f"`{column}`" for column in given):
        ledger.note(
            INPUT_COUNTS,
            "warning",
            f"Where the option {option} applies, {ignored} of `transport` is not used.",
        )


def _judge_exemption(chain: Chain) -> None:
    caution = (
        "Transport is neglected, which only the draft TOOL16 v06.0 allows. The Thai tool and, by report, the adopted "
        "v05.0 give `default_factor` in its place. Confirm the exemption with the registry."
    )
    settings, is_small = chain.settings, chain.scale == "small"
    distances = [distance_of(row, chain) for row in chain.in_use(settings.transport)]
    of_additives = (distance_of(row, chain) for row in chain.in_use(settings.additives))
    journeys = (whole_journey(km, source, chain) for source, km in hauls(chain).items())
    if is_small and (known := [*filter(None, (*distances, *of_additives)), *journeys]):
        longest = maximum(*known)
        too_far = (
            f"The longest return trip is {readable(longest.value)} km, and a small-scale project may neglect only "
            "distances under 200 km, which is read as the return trip. Such routes are counted. Choose monitored or "
            "default_factor."
        )
        chain.ledger.test(OPTION, tool16.is_short_haul(longest), ("warning", caution), ("fail", too_far))
    else:
        chain.ledger.note(OPTION, "warning", caution)
    freight = (freight_of(chain, stage, year) for stage in ("biomass", "residues") for year in chain.years)
    is_partial = any(each.unrouted.value > _STOCK_CHANGE * each.used.value for each in freight)
    if is_small and (is_partial or not distances or not all(distances)):
        claim = "every return trip without a route and its `return_km` is under 200 km"
        chain.ledger.evidence(SHORT_TRIPS, settings.evidence.transport, claim, "[tool16] evidence.transport")
