"""The findings on the runs, and whether they can be set beside other methods' values."""

from dataclasses import dataclass

import numpy as np

from geo_biomass.analyses.common.country import Place
from geo_biomass.analyses.landscape.calculate import Computed
from geo_biomass.analyses.landscape.calculate.comparison import Comparison, Tool30
from geo_biomass.analyses.landscape.calculate.outcomes import Fraction, span_text
from geo_biomass.analyses.landscape.calculate.variations import RUN_UP, by_effect
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.methods.landscape import CAVEAT, DEFAULT_RUN_UP, DEFAULT_YEARS, marginal_fraction

STATUS = Rule("landscape status", "The value is approved. That of this model never is.")
UNMET = Rule("landscape unmet demand", "All demand is met in every year.")
HARVEST = Rule("landscape no harvest", "Some wood is cut in each region, or its fNRB has no meaning.")
CELL_SIZE = Rule("landscape cell size", "Each region holds ten cells or more.")
NEIGHBOURS = Rule("landscape neighbours", "The neighbours add ground that has people and wood.")
MARGINAL = Rule(
    "landscape marginal value", "The programme lowers the harvest of each region, and saves wood only there."
)
SENSITIVITY = Rule(
    "landscape sensitivity", "No input moves the leading fNRB by more than 0.1 over its range."
)
LIKE_WITH_LIKE = Rule(
    "landscape like with like", "The run has the run-up, the years and the zones that the defaults have."
)
BESIDE_TOOL30 = Rule("landscape comparison: TOOL30", "[fnrb] and [landscape] have the same regions.")
SAME_DEMAND = Rule(
    "landscape comparison: demand", "[fnrb] and [landscape] agree on the use of wood fuel, to 10 %."
)
BESIDE_DEFAULT = Rule("landscape comparison: TOOL33", "There is a default to compare with.")

NOT_APPROVED = f"Not approved: {CAVEAT}."
_ROUNDING = 1e-9
_LARGE_SWING = 0.1
_SAME_DEMAND = 0.1
_DEFAULT_START = DEFAULT_YEARS[0] - DEFAULT_RUN_UP


@dataclass(frozen=True)
class Unlikeness:
    """A way in which a value differs from what the defaults describe."""

    reason: str  # with what it does to the value
    remedy: str


def note_outcome(settings: Settings, place: Place, computed: Computed, ledger: Ledger) -> None:
    ledger.note(
        STATUS,
        "warning",
        f"This fNRB is {CAVEAT}. Use it to test a default against your own data, and ask your registry "
        "which values it accepts. It belongs to where the wood is cut, and to the years "
        f"{span_text(settings.assessed)}: a longer run gives another value.",
    )
    _note_unmet(computed, ledger)
    _note_regions(settings, computed, ledger)
    if settings.has_neighbours:
        _note_neighbours(computed, ledger)
    if computed.questions.marginal:
        _note_programme(computed, computed.questions.marginal, ledger)
    if computed.effects:
        _note_effects(computed, ledger)
    _note_likeness(settings, computed, ledger)
    if computed.comparison:
        _note_comparison(computed.comparison, place, ledger)


def _note_unmet(computed: Computed, ledger: Ledger) -> None:
    totals = computed.history.totals()
    short = totals[totals["unmet_t"] > _ROUNDING * totals["demand_t"]]
    if short.empty:
        ledger.note(UNMET, "pass", "All demand is met in every year.")
        return
    unmet_t, demand_t = totals["unmet_t"].sum(), totals["demand_t"].sum()
    message = (
        f"{readable(unmet_t)} t ({100 * unmet_t / demand_t:.3g} % of demand) find no wood, from "
        f"{short['year'].min()} on. They are in neither harvest nor fNRB. Check the use per person, the units of "
        "the population and the biomass, and whether wood comes from outside the regions."
    )
    ledger.note(UNMET, "warning", message)


def _note_regions(settings: Settings, computed: Computed, ledger: Ledger) -> None:
    pieces = computed.land.pieces
    harvest_t = pieces.with_total(computed.outcome.tonnes(computed.questions.lead)[1])
    for scope, column in pieces.scopes.items():
        if harvest_t[column] == 0:
            message = (
                "No wood is cut here, so fNRB has no meaning and is reported as 0. Either there is no wood, or "
                "nobody can reach it."
            )
            ledger.note(HARVEST, "warning", message, scope)
    cells = pieces.by_region(pieces.share_of_cell)[: pieces.reported]
    if small := [name for name, count in zip(pieces.names, cells, strict=False) if count < 10]:
        message = (
            f"{listing(small) if settings.regions.id else settings.regions.name}: under ten cells of "
            f"{settings.cell_km:g} km, too few to show where wood is cut. Give a smaller `cell_km`."
        )
        ledger.note(CELL_SIZE, "warning", message)


def _note_neighbours(computed: Computed, ledger: Ledger) -> None:
    land, history = computed.land, computed.history
    pieces = land.pieces
    theirs = ~pieces.is_reported
    if not theirs.any():
        ledger.note(
            NEIGHBOURS, "warning", "`neighbours` adds no ground to the regions, whose borders stay closed."
        )
        return
    people, stock_t = land.demand.people[:, theirs].sum(), land.stock_t[theirs].sum()
    demand_t, unmet_t, harvest_t = (
        pieces.with_total(history.by_region_t(s))[-1] for s in ("demand", "unmet", "harvest")
    )
    imported_t = demand_t - unmet_t - harvest_t
    message = (
        f"{readable(pieces.area_ha[theirs].sum())} ha of neighbours take part, with {readable(people)} people and "
        f"{readable(stock_t)} t of stock. Over the run the regions {'take' if imported_t >= 0 else 'send'} a net "
        f"{readable(abs(imported_t))} t {'from' if imported_t >= 0 else 'to'} them, and their own people use "
        f"{readable(demand_t - unmet_t)} t. The neighbours' outer border is closed."
    )
    if not (people and stock_t):
        message += " Check that `population` and `biomass` reach beyond the regions."
    ledger.note(NEIGHBOURS, "pass" if people and stock_t else "warning", message)


def _note_programme(computed: Computed, marginal: Fraction, ledger: Ledger) -> None:
    pieces, (nrb_t, harvest_t) = computed.land.pieces, computed.outcome.tonnes(marginal)
    own_nrb_t, own_t = pieces.with_total(nrb_t)[-1], pieces.with_total(harvest_t)[-1]
    message = (
        f"With `demand_cut`, {readable(own_t)} t less are cut in the regions in {span_text(marginal.years)}, and "
        f"{readable(own_nrb_t)} t less are lost."
    )
    doubts = []
    if unmoved := [
        name for name, t in zip(pieces.names[: pieces.reported], harvest_t, strict=False) if t == 0
    ]:
        doubts.append(
            f"The harvest of {listing(unmoved)} does not change, so fNRB_marginal has no meaning there and is "
            "reported as 0. The programme does not reach it, or its wood runs out either way."
        )
    if raised := [name for name, t in zip(pieces.names[: pieces.reported], harvest_t, strict=False) if t < 0]:
        doubts.append(
            f"The harvest of {listing(raised)} rises, so fNRB_marginal there is that of the wood added."
        )
    if harvest_t[pieces.reported :].any():
        doubts.append(
            f"The neighbours' harvest falls by {readable(harvest_t[pieces.reported :].sum())} t. With their ground, "
            f"the marginal value is {marginal_fraction(nrb_t.sum(), harvest_t.sum()):.2f}."
        )
    ledger.note(MARGINAL, "warning" if doubts else "pass", " ".join([message, *doubts]))


def _note_effects(computed: Computed, ledger: Ledger) -> None:
    lead, ranked = computed.questions.lead, by_effect(computed.effects)
    ranges = listing(f"{e.input} ({e.at_low[-1]:.2f} to {e.at_high[-1]:.2f})" for e in ranked)
    message = (
        f"{lead.symbol} is {computed.outcome.value(lead)[-1]:.2f}. From the largest effect down, it moves with "
        f"{ranges}. The table landscape_sensitivity gives each range."
    )
    is_large = ranked[0].swing[-1] > _LARGE_SWING
    remedy = " Quote the value with these, and put the evidence for the first ones first." if is_large else ""
    ledger.note(SENSITIVITY, "warning" if is_large else "pass", message + remedy)


def unlikenesses(settings: Settings, computed: Computed, fraction: Fraction) -> list[Unlikeness]:
    """Why this value cannot stand beside a default."""
    found, run_up = [], fraction.years[0] - settings.first_year
    alike = (
        f"first_year = {_DEFAULT_START}, assess_from = {DEFAULT_YEARS[0]} and last_year = {DEFAULT_YEARS[-1]}"
    )
    if not run_up:
        found.append(Unlikeness(f"there is no run-up, {_effect_of_no_run_up(computed)}", f"Give {alike}."))
    elif fraction.years != DEFAULT_YEARS:
        reason = f"it is of {span_text(fraction.years)}, and the default of {span_text(DEFAULT_YEARS)}"
        found.append(Unlikeness(reason, f"Give {alike}."))
    elif run_up != DEFAULT_RUN_UP:
        effect = "raise" if run_up < DEFAULT_RUN_UP else "lower"
        reason = (
            f"the run begins in {settings.first_year} and not {_DEFAULT_START}, which tends to {effect} fNRB"
        )
        found.append(Unlikeness(reason, f"Give {alike}."))
    growing = [kind for kind in computed.land.growth.classes if kind.grows]
    remedy = "Give FAO's zones as `ecological_zones`."
    if growing and all(kind.is_general for kind in growing):
        reason = (
            "no ecological zones set the growth, so all land grows at slow general rates, which raises fNRB"
        )
        found.append(Unlikeness(reason, remedy))
    elif settings.ecological_zones is None:
        reason = (
            "there are no ecological zones, and your growth raises fNRB wherever it is slower than theirs"
        )
        found.append(Unlikeness(reason, remedy))
    return found


def _effect_of_no_run_up(computed: Computed) -> str:
    effect = next((effect for effect in computed.effects if effect.input == RUN_UP), None)
    if effect is None:
        return "which tends to raise fNRB"
    now, then = effect.at_low[-1], effect.at_high[-1]
    verb = "raises" if now > then + 0.005 else "lowers" if now < then - 0.005 else "hardly moves"
    return f"which {verb} fNRB: it is {then:.2f} after {effect.high} of run-up"


def _of_the_headline(settings: Settings, computed: Computed) -> list[Unlikeness]:
    """With a run-up, the headline also holds the default's years if the run does."""
    questions = computed.questions
    alike = questions.default_years if settings.run_up else None
    return unlikenesses(settings, computed, alike or questions.lead)


def not_comparable(found: list[Unlikeness]) -> str:
    return (
        f"Not comparable with the TOOL33 default: {'; and '.join(one.reason for one in found)}."
        if found
        else ""
    )


def flags(settings: Settings, computed: Computed) -> tuple[str, ...]:
    return tuple(filter(None, (NOT_APPROVED, not_comparable(_of_the_headline(settings, computed)))))


def _note_likeness(settings: Settings, computed: Computed, ledger: Ledger) -> None:
    if found := _of_the_headline(settings, computed):
        ledger.note(
            LIKE_WITH_LIKE, "warning", " ".join([not_comparable(found), *(one.remedy for one in found)])
        )
        return
    message = (
        f"fNRB_default_years is of {span_text(DEFAULT_YEARS)} in a run begun in {_DEFAULT_START}, on MoFuSS's basis, "
        "as the defaults are. A default is for a whole country or more, and rests on other layers and demand."
    )
    ledger.note(LIKE_WITH_LIKE, "pass", message)


def _note_comparison(comparison: Comparison, place: Place, ledger: Ledger) -> None:
    if comparison.tool30:
        _note_tool30(comparison.tool30, ledger)
    if comparison.default is None:
        why = place.default_in_words() if place.country else "Give `country`, above the first section."
        ledger.note(BESIDE_DEFAULT, "warning", f"There is no TOOL33 default to compare with. {why}")
    elif place.default_fnrb:
        ledger.note(BESIDE_DEFAULT, "pass", place.default_in_words())


def _note_tool30(tool30: Tool30, ledger: Ledger) -> None:
    message = (
        f"TOOL30 nets one year's growth{f' ({tool30.year})' if tool30.year else ''} against use where people "
        "live. This model follows the stock where the wood is cut, over many years."
    )
    if tool30.unmatched:
        message += (
            f" Only one of [fnrb] and [landscape] has {listing(tool30.unmatched)}, so check that the two "
            "values for `all` cover the same ground."
        )
    ledger.note(BESIDE_TOOL30, "warning" if tool30.unmatched else "pass", message)
    agree = np.isclose(tool30.own_woodfuel_t, tool30.woodfuel_t, rtol=_SAME_DEMAND)
    message = (
        f"[fnrb] has {readable(tool30.woodfuel_t)} t of wood fuel a year, and [landscape] has "
        f"{readable(tool30.own_woodfuel_t)} t in {tool30.own_year}."
    )
    remedy = (
        " Each section keeps its own, so their values differ by more than their methods. With no demand of its own, "
        "[landscape] takes the table of [fnrb]; check too that they have the same people and `wood_per_charcoal`."
    )
    ledger.note(SAME_DEMAND, "pass" if agree else "warning", message + ("" if agree else remedy))
