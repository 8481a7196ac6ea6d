"""Findings on the result: surpluses, the literature, the default value and the tool's standing."""

from geo_biomass.analyses.fnrb.balance import Balance, Figures
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.core.arithmetic import above, at_most
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger, judged_by_evidence
from geo_biomass.core.names import ALL
from geo_biomass.core.units import readable
from geo_biomass.methods import tool30, tool33
from geo_biomass.methods.defaults import default

DEFAULT_RULE = "TOOL33 default"
_ROUNDING = 1e-9
_NAME_THE_COUNTRY = "Give `country`, or `world_region` if it has no value, to see yours."
_ONLY_WITHOUT_NATIONAL = "A regional default applies only where the country has no national one."


def default_for(settings: Settings) -> Figure | None:
    """TOOL33's national value comes before its regional one."""
    area = settings.country or settings.world_region
    return tool33.default_fnrb(area) if area else None


def _default_in_words(settings: Settings) -> str:
    if (figure := default_for(settings)) is None:
        former = tool33.default_fnrb(tool33.GLOBAL).value
        return f"TOOL33's default was {former:g}, and since v03.0 is national or regional."
    regional = "" if settings.country else f" {_ONLY_WITHOUT_NATIONAL}"
    return f"The default is {figure.value:g}, from {figure.source}.{regional}"


def caveat(settings: Settings) -> str:
    return f"{tool30.STANDING} {_default_in_words(settings)}"


def note_default_option(ledger: Ledger, settings: Settings, fnrb: Figure) -> None:
    message = (
        f"Option (a): fNRB is a default, {fnrb.value:g}, and is not calculated. {_default_in_words(settings)}"
    )
    if settings.country:
        ledger.note("TOOL30 para 6", "pass", message)
    else:
        ledger.note("TOOL30 para 6", "warning", f"{message} {_NAME_THE_COUNTRY}")


def compare(ledger: Ledger, settings: Settings, balance: Balance, default_fnrb: Figure | None) -> None:
    for scope, figures in balance.by_scope.items():
        _test_balance(ledger, figures, scope, balance.year)
    whole = balance.by_scope[ALL]
    if "fNRB" not in whole:
        return
    _note_offsets(ledger, whole, balance.year)
    _compare_with_literature(ledger, settings, whole["fNRB"])
    if default_fnrb is None:
        ledger.note(DEFAULT_RULE, "warning", f"{_default_in_words(settings)} {_NAME_THE_COUNTRY}")
        return
    both = f"fNRB is {whole['fNRB'].value:.3f}. {_default_in_words(settings)}"
    ledger.test(
        DEFAULT_RULE,
        at_most(whole["fNRB"], default_fnrb),
        ("pass", f"{both} The calculated value is not above it."),
        (
            "warning",
            f"{both} The calculated value is higher, and so earns more credits: expect to defend it.",
        ),
        ALL,
        balance.year,
    )


def _test_balance(ledger: Ledger, figures: Figures, scope: str, year: int | None) -> None:
    used, grown = figures["H"], figures["RB"]
    if "fNRB" not in figures:
        message = (
            "H is 0, so there is no fNRB: it is a share of the wood consumed, and none is. Check the "
            "consumption rows."
        )
        ledger.note("TOOL30 para 7", "warning", message, scope, year)
        return
    both = f"RB is {readable(grown.value)} t/yr and H is {readable(used.value)} t/yr"
    surplus = (
        f"{both}: a surplus of {readable(grown.value - used.value)} t/yr, so NRB and fNRB are reported as 0."
    )
    ledger.test(
        "TOOL30 para 11",
        above(grown, used),
        ("warning", surplus),
        ("pass", f"{both}: no surplus."),
        scope,
        year,
    )


def _note_offsets(ledger: Ledger, whole: Figures, year: int | None) -> None:
    netted, apart = whole["fNRB"], whole["fNRB_no_offset"]
    if apart.value - netted.value > _ROUNDING:
        message = (
            f"The total, {netted.value:.3f}, applies equations 1 and 2 to the sums, so one region's surplus "
            f"offsets another's deficit. Without that it is {apart.value:.3f} (fNRB_no_offset)."
        )
        ledger.note("offsets between regions", "warning", message, ALL, year)


def note_shared_use(ledger: Ledger, balance: Balance, shared_t: float) -> None:
    """Only the user knows whether the rows of overlapping regions count the same people."""
    whole = balance.by_scope[ALL]
    if "fNRB" not in whole or shared_t <= _ROUNDING * whole["H"].value:
        return
    once_t, grown_t = max(whole["H"].value - shared_t, 0), whole["RB"].value
    once = tool30.fnrb(tool30.non_renewable_biomass(once_t, grown_t), grown_t) if once_t > grown_t else 0
    message = (
        f"The total H adds every row of consumption, which is right if no user of wood is in two rows. If the "
        f"rows count the same users on shared ground, and those are spread evenly, H is {readable(once_t)} t/yr "
        f"and fNRB is {once:.3f}, not {whole['fNRB'].value:.3f}. In that case give regions that do not overlap."
    )
    ledger.note("overlapping regions, consumption", "warning", message, ALL, balance.year)


def _compare_with_literature(ledger: Ledger, settings: Settings, fnrb: Figure) -> None:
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
    ledger.note("TOOL30 para 6", status, f"fNRB is {fnrb.value:.3f}, {found}. {asked}", ALL, fnrb.year)
