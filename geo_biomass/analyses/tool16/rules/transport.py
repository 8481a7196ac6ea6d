"""The conditions on transport: TOOL16 section 5.2."""

from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.transport import SCALES_OF_OPTION, distance_of, hauls
from geo_biomass.core.arithmetic import maximum
from geo_biomass.core.findings import Rule
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import tool16

ROUTES_GIVEN = Rule("TOOL16 para 35", "A project that counts no transport carries no biomass.")
HAULS_USED = Rule("unused hauls", "Every source of [haul] is the origin of a route.")
OPTION = Rule("TOOL16 para 36", "The option for transport is one that the project's scale may use.")
SHORT_TRIPS = Rule(
    "TOOL16 para 36(b)", "Trips that a small project neglects without a distance are under 200 km."
)


def judge_transport(chain: Chain) -> None:
    _note_option(chain)
    _note_missing_routes(chain)


def _note_option(chain: Chain) -> None:
    option, scale, ledger = chain.settings.transport_option, chain.study.project.scale, chain.ledger
    if scale not in SCALES_OF_OPTION[option]:
        others = " or ".join(name for name, scales in SCALES_OF_OPTION.items() if scale in scales)
        message = (
            f"A {scale}-scale project may not use the transport option {option}. Choose {others}. "
            "Routes with a distance are counted as monitored."
        )
        ledger.note(OPTION, "fail", message)
    elif option == "exempt":
        _note_exemption(chain)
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


def _note_exemption(chain: Chain) -> None:
    caution = (
        "Transport is neglected, which only the draft TOOL16 v06.0 allows. The Thai tool and, by report, the adopted "
        "v05.0 give `default_factor` in its place. Confirm the exemption with the registry."
    )
    if chain.study.project.scale == "micro":
        chain.ledger.note(OPTION, "warning", caution)
        return
    distances = [distance_of(row, chain) for row in chain.in_use(chain.settings.transport)]
    known = [
        km
        for km in (*distances, *(distance_of(row, chain) for row in chain.in_use(chain.settings.additives)))
        if km
    ]
    if known:
        longest = maximum(*known)
        too_far = (
            f"The longest return trip is {readable(longest.value)} km, and a small-scale project may neglect only "
            "distances under 200 km, which is read as the return trip. Such routes are counted. Choose monitored or "
            "default_factor."
        )
        chain.ledger.test(OPTION, tool16.is_short_haul(longest), ("warning", caution), ("fail", too_far))
    else:
        chain.ledger.note(OPTION, "warning", caution)
    if not distances or not all(distances):
        claim = "every return trip without a `return_km` is under 200 km"
        chain.ledger.evidence(
            SHORT_TRIPS, chain.settings.evidence.transport, claim, "[tool16] evidence.transport"
        )


def _note_missing_routes(chain: Chain) -> None:
    settings = chain.settings
    has_routes = (
        settings.transport
        or "transport"
        in [*(row.purpose for row in settings.fuel), *(row.purpose for row in settings.electricity)]
        or any(row.term == "transport" for row in settings.stated)
    )
    named = {fold(row.origin) for row in (*settings.transport, *settings.additives) if row.origin}
    if named and (unused := [name for name in hauls(chain) if fold(name) not in named]):
        message = (
            f"[haul] measures {listing(unused)}, which no route names as its `origin`. "
            "Add a row to `transport` for anything carried from there."
        )
        chain.ledger.note(HAULS_USED, "warning", message)
    if (
        settings.transport_option in ("monitored", "default_factor")
        and not has_routes
        and (chain.cultivates or chain.biomass)
    ):
        claim = "no biomass is transported, as [tool16] has no `transport` rows and so counts none"
        chain.ledger.evidence(ROUTES_GIVEN, settings.evidence.transport, claim, "[tool16] evidence.transport")
