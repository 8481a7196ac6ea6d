"""The conditions on processing: TOOL16 section 5.3, and the tools that it calls on."""

from collections.abc import Iterator

from geo_biomass.analyses.common.records import ROUNDING
from geo_biomass.analyses.common.sizes import USUAL_SIZE
from geo_biomass.analyses.common.waste import note_docf
from geo_biomass.analyses.common.yearly import INPUT_COUNTS, rows_in_use
from geo_biomass.analyses.tool16.calculate.additives import Additives, additives_of, has_route, same_biomass
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.processing import GASES
from geo_biomass.core.findings import Rule, Status
from geo_biomass.core.ledger import is_citation
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import tool16, waste_tools

STOCKPILES = Rule(
    "TOOL16 para 6", "No figure rests on reading this paragraph, on stockpiles and wastewater, as deleted."
)
COMPOSTING_CYCLES = Rule(
    "TOOL13 cycles", "A measured composting factor is the mean of at least three cycles."
)
METHANE_MEASURED = Rule("TOOL14 step 1", "A large project measures the methane in its biogas.")
ADDITIVE_BAND = Rule("TOOL16 para 49", "Additives count as far as their ratio to the biomass demands.")
PROCESSED_ONCE = Rule(
    "biomass processed", "The biomass behind the ratio of additives counts once, and is the project's."
)
ADDITIVES_ONCE = Rule(
    "additives given twice", "The making of additives is given by a factor or by energy, not both."
)
STATED_SOURCE = Rule("stated figure", "A figure worked out elsewhere cites its source.")
STATED_ONCE = Rule("stated figure: TERM", "A source is either stated or computed from rows, not both.")

_TABLE_OF_TERM = {"decay": "disposal"}


def judge_processing(chain: Chain) -> None:
    _judge_cycles(chain)
    _judge_flares(chain)
    _judge_additives(chain)
    _judge_stated_twice(chain)
    _note_rules(chain)


def _judge_cycles(chain: Chain) -> None:
    cycles = chain.in_use(chain.settings.composting_cycles)
    for stage, period in dict.fromkeys((cycle.stage, cycle.year) for cycle in cycles):
        own = [cycle for cycle in cycles if (cycle.stage, cycle.year) == (stage, period)]
        composted = [
            row
            for row in rows_in_use(chain.settings.composting, [period] if period else chain.years)
            if row.stage == stage
        ]
        if not composted:
            message = "`composting_cycles` is not used: `composting` has no row of that stage and year."
            chain.ledger.note(INPUT_COUNTS, "warning", message, stage, period)
            continue
        if both := [
            row.where for row in composted if (row.ef_ch4_t_per_t, row.ef_n2o_t_per_t) != (None, None)
        ]:
            message = (
                f"{listing(both)} has a factor of its own beside `composting_cycles`. The higher counts."
            )
            chain.ledger.note(INPUT_COUNTS, "warning", message, stage, period)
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
    for stage in dict.fromkeys(row.stage for row in chain.settings.additives):
        for year in chain.years:
            if (additives := additives_of(chain, stage, year)).rows:
                place = stage, additives.rows[0].year
                chain.ledger.note(ADDITIVE_BAND, *_band(additives, chain), *place)
                for message in _doubts_on_processed(additives, chain, year):
                    chain.ledger.note(PROCESSED_ONCE, "warning", message, *place)
                if ignored := listing(f"`{column}`" for column in _neglected_columns(additives)):
                    message = f"Not used, as their band neglects it: {ignored} of `additives`."
                    chain.ledger.note(INPUT_COUNTS, "warning", message, *place)
                if additives.has_energy_rows and any(row.ef_tco2e_per_t for row in additives.rows):
                    message = (
                        "The making of additives is counted by `ef_tco2e_per_t` and again by rows of energy. "
                        "If they are the same, it is counted twice: keep one."
                    )
                    chain.ledger.note(ADDITIVES_ONCE, "warning", message, *place)


def _band(additives: Additives, chain: Chain) -> tuple[Status, str]:
    names = listing(rows[0].additive for rows in additives.by_name)
    found = f"Additives ({names}) are {additives.ratio.value:.2%} of the biomass processed"
    if not tool16.additive_production_counts(additives.ratio):
        return "pass", f"{found}: at most 2 %, so they are neglected."
    if lacking := additives.without_production:
        return "fail", f"{found}, so their production counts. Give `ef_tco2e_per_t` in {listing(lacking)}."
    if not tool16.additive_transport_counts(additives.ratio):
        return (
            "pass",
            f"{found}: above 2 % and at most 10 %, so their production counts and their transport does not.",
        )
    if unrouted := [row.where for row in additives.rows if not has_route(row, chain)]:
        remedy = "Give its vehicle and distance, or show that the stated figure includes it."
        status: Status = "needs_evidence" if additives.is_stated else "fail"
        return status, f"{found}, so their transport counts, but {listing(unrouted)} has no route. {remedy}"
    misprint = " The Thai tool misprints this band, so the CDM's is used." if chain.is_thai else ""
    return "pass", f"{found}: above 10 %, so their production and transport count.{misprint}"


def _neglected_columns(additives: Additives) -> list[str]:
    columns = [] if tool16.additive_production_counts(additives.ratio) else ["ef_tco2e_per_t"]
    columns += [] if tool16.additive_transport_counts(additives.ratio) else ["return_km", "vehicle"]
    return [column for column in columns if any(getattr(row, column) is not None for row in additives.rows)]


def _doubts_on_processed(additives: Additives, chain: Chain, year: int) -> Iterator[str]:
    for rows in (rows for named in additives.by_name for rows in same_biomass(named) if len(rows) > 1):
        yield (
            f"{listing(row.where for row in rows)} are taken to speak of the same biomass, so `processed_t` counts "
            "once, at its lowest. If each has biomass of its own, date the rows or merge them."
        )
    processed_t = max(figure.value for figure in additives.processed)
    used_t = sum(category.weighed_t().value for category in chain.solids(additives.rows[0].stage, year))
    if used_t and processed_t > used_t * ROUNDING:
        yield (
            f"`processed_t` comes to {readable(processed_t)} t, but the project uses {readable(used_t)} t. "
            "Too large a figure lowers the band: give the biomass that these additives went into."
        )
    if additives.ratio.value > 1:
        yield "The additives weigh more than `processed_t`, which is implausible. One may be in kilograms."


def _judge_flares(chain: Chain) -> None:
    for row in chain.in_use(chain.settings.digesters):
        if (row.flared_methane_t or 0) > row.methane().value * ROUNDING:
            message = f"{row.where} flares more methane than its biogas holds, which is implausible. Check both units."
            chain.ledger.note(USUAL_SIZE, "warning", message)


def _judge_stated_twice(chain: Chain) -> None:
    settings = chain.settings
    for year in chain.years:
        computed = {
            (getattr(row, "stage", None), getattr(row, "purpose", None) or name)
            for name, rows in settings.records().items()
            for row in rows_for_year(rows, year)
            if name != "stated"
        }
        for row in rows_for_year(settings.stated, year):
            if (row.stage, _TABLE_OF_TERM.get(row.term, row.term)) in computed:
                message = (
                    f"A stated figure for {row.term} is added to the one computed. "
                    "If they are the same, it is counted twice: remove one."
                )
                chain.ledger.note(
                    STATED_ONCE.cited_as(f"stated figure: {row.term}"), "warning", message, row.stage
                )


def _note_rules(chain: Chain) -> None:
    settings, ledger = chain.settings, chain.ledger
    note_docf(chain.in_use(settings.disposal), settings.evidence, ledger)
    if not chain.is_thai and (settings.disposal or settings.wastewater):
        message = (
            "Methane from stockpiles and wastewater counts: the paragraph that leaves it out is deleted text."
        )
        ledger.note(STOCKPILES, "warning", message)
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
        uncited = [row.where for row in stated if not is_citation(row.source)]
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
