"""The findings on the runs, and on their comparison with other methods."""

import numpy as np

from geo_biomass.analyses.landscape.calculate.comparison import Comparison
from geo_biomass.analyses.landscape.calculate.figures import Computed, span_text
from geo_biomass.analyses.landscape.calculate.simulation import Assembled
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.methods import landscape as model

STATUS = Rule("landscape status", "The value is approved. That of this model never is.")
UNMET = Rule("landscape unmet demand", "All demand is met in every year.")
HARVEST = Rule("landscape no harvest", "Some wood is cut in each region, or its fNRB has no meaning.")
CELL_SIZE = Rule("landscape cell size", "Each region holds ten cells or more.")
RAPID_GROWTH = Rule(
    "landscape rapid growth", "No rate that follows from an IPCC increment is above 1 a year."
)
REPLACED = Rule("replaced default", "Each parameter of the model has its published value.")
BESIDE_TOOL30 = Rule("landscape comparison: TOOL30", "[fnrb] and [landscape] have the same regions.")
BESIDE_DEFAULT = Rule("landscape comparison: TOOL33", "There is a default to compare with.")

_ROUNDING = 1e-9


def note_outcome(settings: Settings, computed: Computed, ledger: Ledger) -> None:
    ledger.note(
        STATUS,
        "warning",
        f"This fNRB is {model.CAVEAT}. Use it to test a default against your own data, and ask your registry "
        "which values it accepts. It belongs to where the wood is cut, and to the years "
        f"{span_text(settings.years)}: a longer run gives another value.",
    )
    _note_unmet(computed, ledger)
    for scope, column in computed.scopes.items():
        if computed.outcome.harvest_t[0, column] == 0:
            message = (
                "No wood is cut here, so fNRB has no meaning and is reported as 0. Either there is no wood, or "
                "nobody can reach it."
            )
            ledger.note(HARVEST, "warning", message, scope)
    _note_small_regions(settings, computed, ledger)
    _note_ipcc_rates(computed, ledger)
    _note_replaced_defaults(computed.assembled, ledger)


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


def _note_small_regions(settings: Settings, computed: Computed, ledger: Ledger) -> None:
    pieces = computed.land.pieces
    if small := list(np.array(pieces.names)[pieces.by_region(pieces.share_of_cell) < 10]):
        message = (
            f"{listing(small) if pieces.regions.id else pieces.regions.name}: under ten cells of "
            f"{settings.cell_km:g} km, too few to show where wood is cut. Give a smaller `cell_km`."
        )
        ledger.note(CELL_SIZE, "warning", message)


def _note_ipcc_rates(computed: Computed, ledger: Ledger) -> None:
    classes, outcome, general = computed.assembled.classes, computed.outcome, computed.at_general_rates
    if general is None:
        return
    rates = [kind.growth_rate for kind in classes if kind.increment_t_per_ha is not None]
    rapid_ha = sum(kind.area_ha for kind in classes if kind.growth_rate > 1)
    message = (
        f"r = 4 I / K gives each cover its zone's forest increment, so small stocks regrow fastest: r is from "
        f"{min(rates):.2g} up to {max(rates):.2g} a year (see the table landscape_classes). fNRB is "
        f"{outcome.fnrb[0, -1]:.2f} at these rates, and would be {general.fnrb[0, -1]:.2f} at the general rates "
        "that apply with no zones. The interval leaves that choice out."
    )
    if rapid_ha:
        message += (
            f" On {readable(rapid_ha)} ha r is above 1, and what is cut grows back almost at once. Check that "
            "against local measurements, and consider `growth_rate`."
        )
    ledger.note(RAPID_GROWTH, "warning" if rapid_ha else "pass", message)


def _note_replaced_defaults(assembled: Assembled, ledger: Ledger) -> None:
    """Parameters act through the grids, so no figure's formula shows that they were replaced."""
    used = {figure.source for figure in assembled.demand.inputs} | {kind.source for kind in assembled.classes}
    for case, printed, own in model.replaced(used):
        message = (
            f"{printed.symbol} is {own.value:g} {own.unit} ({own.source}) in place of {printed.value:g} "
            f"({printed.source}). Justify the change, or remove the row."
        )
        ledger.note(
            REPLACED.cited_as(f"{REPLACED.name}: {printed.symbol} {case}".strip()), "warning", message
        )


def note_comparison(comparison: Comparison, ledger: Ledger) -> None:
    if tool30 := comparison.tool30:
        message = (
            f"TOOL30 nets one year's growth{f' ({tool30.year})' if tool30.year else ''} against use where people "
            "live. This model follows the stock where the wood is cut, over many years. Each takes its own "
            "section's demand."
        )
        if tool30.unmatched:
            message += (
                f" Only one of [fnrb] and [landscape] has {listing(tool30.unmatched)}, so check that the two "
                "values for `all` cover the same ground."
            )
        ledger.note(BESIDE_TOOL30, "warning" if tool30.unmatched else "pass", message)
    if comparison.default is None:
        message = "There is no TOOL33 default to compare with. Give `country`, here or in [fnrb]."
        ledger.note(BESIDE_DEFAULT, "warning", message)
