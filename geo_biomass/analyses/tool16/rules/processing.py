"""The conditions on processing: TOOL16 section 5.3, and the tools that it calls on."""

from geo_biomass.analyses.common.waste import note_docf
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.processing import GASES
from geo_biomass.core.findings import Rule
from geo_biomass.core.names import listing
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import tool16, waste_tools

STOCKPILES = Rule(
    "TOOL16 para 6", "Methane from stockpiles and wastewater counts, as this paragraph is deleted."
)
COMPOSTING_CYCLES = Rule(
    "TOOL13 cycles", "A measured composting factor is the mean of at least three cycles."
)
METHANE_MEASURED = Rule("TOOL14 step 1", "A large project measures the methane in its biogas.")
ADDITIVE_BAND = Rule("TOOL16 para 49", "Additives count as far as their ratio to the biomass demands.")
STATED_SOURCE = Rule("stated figure", "A figure worked out elsewhere cites its source.")
STATED_ONCE = Rule("stated figure: TERM", "A source is either stated or computed from rows, not both.")

_TABLE_OF_TERM = {"decay": "disposal"}


def judge_processing(chain: Chain) -> None:
    _judge_cycles(chain)
    _judge_additives(chain)
    _judge_stated_twice(chain)
    _note_rules(chain)


def _judge_cycles(chain: Chain) -> None:
    cycles = chain.in_use(chain.settings.composting_cycles)
    for stage, period in dict.fromkeys((cycle.stage, cycle.year) for cycle in cycles):
        own = [cycle for cycle in cycles if (cycle.stage, cycle.year) == (stage, period)]
        fewest = min(
            filter(None, (sum(getattr(cycle, f"{gas}_t") is not None for cycle in own) for gas in GASES))
        )
        too_few = (
            f"Only {fewest} composting cycle(s) measure a gas, and a year needs 3. Measure more, or use none."
        )
        chain.ledger.test(
            COMPOSTING_CYCLES,
            fewest >= waste_tools.FEWEST_COMPOSTING_CYCLES,
            ("pass", f"The composting factors are the means of at least {fewest} measured cycles."),
            ("fail", too_few),
            stage,
            period,
        )


def _judge_additives(chain: Chain) -> None:
    for (symbol, year, stage), ratio in chain.reported.items():
        if symbol != "additive_ratio" or year is None:
            continue
        if tool16.additive_transport_counts(ratio):
            band = "above 10 %, so their production and transport count"
            band += ". The Thai tool misprints this band, so the CDM's is used" if chain.is_thai else ""
        elif tool16.additive_production_counts(ratio):
            band = "above 2 % and at most 10 %, so their production counts and their transport does not"
        else:
            band = "at most 2 %, so they are neglected"
        message = f"Additives are {ratio.value:.2%} of the biomass processed: {band}."
        period = rows_for_year(chain.settings.additives, year)[0].year
        chain.ledger.note(ADDITIVE_BAND, "pass", message, stage, period)


def _judge_stated_twice(chain: Chain) -> None:
    settings = chain.settings
    for year in chain.years:
        computed = {
            (row.stage, getattr(row, "purpose", None) or name)
            for name in (
                "fuel",
                "electricity",
                "transport",
                "disposal",
                "composting",
                "digesters",
                "wastewater",
                "additives",
            )
            for row in rows_for_year(getattr(settings, name), year)
        }
        for row in rows_for_year(settings.stated, year):
            if (row.stage, _TABLE_OF_TERM.get(row.term, row.term)) in computed:
                message = (
                    f"A stated figure for {row.term} is added to the one computed. "
                    "Remove one if they are the same."
                )
                chain.ledger.note(
                    STATED_ONCE.cited_as(f"stated figure: {row.term}"), "warning", message, row.stage
                )


def _note_rules(chain: Chain) -> None:
    settings, ledger = chain.settings, chain.ledger
    note_docf(chain.in_use(settings.disposal), settings.evidence.docf, ledger)
    if not chain.is_thai and (settings.disposal or settings.wastewater):
        message = (
            "Methane from stockpiles and wastewater counts: the paragraph that leaves it out is deleted text."
        )
        ledger.note(STOCKPILES, "pass", message)
    digesters = chain.in_use(settings.digesters)
    if assumed := [
        row.where for row in digesters if row.biogas_m3 is not None and row.methane_fraction is None
    ]:
        used = f"The default share of methane in biogas is used in {listing(assumed)}"
        ledger.test(
            METHANE_MEASURED,
            not chain.is_large,
            ("pass", f"{used}, as this scale may."),
            (
                "fail",
                f"{used}, but a large-scale project must measure it. Give methane_t or methane_fraction.",
            ),
        )
    if stated := chain.in_use(settings.stated):
        uncited = [row.where for row in stated if not row.source]
        ledger.test(
            STATED_SOURCE,
            not uncited,
            (
                "pass",
                f"Stated and not computed here: {listing(f'{row.label} ({row.source})' for row in stated)}.",
            ),
            (
                "needs_evidence",
                f"Say where the figure of {listing(uncited)} comes from, in the row's `source`.",
            ),
        )
