"""The conditions on a dedicated plantation: TOOL16 sections 2.2 and 5.1."""

from collections.abc import Sequence
from typing import Any

from geo_biomass.analyses.common.records import ROUNDING
from geo_biomass.analyses.common.yearly import (
    INPUT_COUNTS,
    REPEATED_ROWS,
    grouped,
    note_by_year,
    of_table,
    reported,
    rows_in_use,
)
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.cultivation import PLOT_FIELDS, plot_samples
from geo_biomass.core.arithmetic import at_least
from geo_biomass.core.findings import Rule
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import monitoring
from geo_biomass.methods.defaults import default, published

LAND = Rule(
    "TOOL16 para 9", "The plantation has no wetland, organic soil, flood irrigation or recent forest."
)
ALL_SOURCES = Rule(
    "TOOL16 para 18", "A plantation has rows for its nitrogen, energy and clearing, if only of 0."
)
AFFORESTATION = Rule(
    "TOOL16 para 19", "A plantation whose emissions count as 0 lies in registered A/R projects."
)
SOIL_CARBON = Rule("TOOL16 para 22", "A plantation's loss of soil carbon is counted, from [strata].")
FIRST_PERIOD = Rule(
    "TOOL16 para 25", "Soil carbon is charged in the first crediting period, and in no other."
)
NITROGEN_FACTOR = Rule("TOOL16 para 27", "Nitrogen takes the mandated emission factor.")
THAI_NITROGEN = Rule("TVER-TOOL-02-02 section 6.2.1", "Nitrogen is recorded, as the Thai default is per rai.")
AMENDMENT_FACTOR = Rule(
    "TOOL16 para 28", "Limestone, dolomite and urea take at least their mandated factors."
)
CULTIVATION_ENERGY = Rule(
    "TOOL16 para 33", "Only small CDM projects neglect the energy of seeding and harvesting."
)
CLEARED_ONCE = Rule("TOOL16 para 34", "Clearing is dated, so that it is not counted in every year.")
MONITORED_AREA = Rule("TOOL16 data table 5", "The monitored area of the strata is the area that was mapped.")
UREA_NITROGEN = Rule("TOOL16 data table 6", "The nitrogen applied includes that of the urea.")
AREA_IN_STRATA = Rule("area beyond the strata", "No area that is worked is larger than the plantation.")
HARVEST = Rule(
    "harvest beyond the strata", "The strata are large enough to grow the plantation biomass used."
)
PLOT_PRECISION = Rule(
    "TOOL16 data tables 11 and 12", "The mean of sample plots is within 10 % at 90 % confidence."
)
PLOTS_USED = Rule("unused rows: plots", "Each stratum's sample plots are the one source of its figures.")

_NITROGEN_IN_UREA = 28 / 60
_HIGHEST_YIELD_T_PER_HA = 80  # ours: dry matter in a year, of irrigated tropical grasses


def judge_cultivation(chain: Chain) -> None:
    chain.ledger.extend(finding for area in chain.areas.values() for finding in area.findings)
    if chain.cultivates and not chain.study.has("eligibility"):
        _judge_land(chain)
    if chain.settings.registered_afforestation:
        _judge_afforestation(chain)
    elif chain.cultivates:
        _judge_sources(chain)
        _judge_soil_carbon(chain)
        _judge_soil_management(chain)
    _judge_energy(chain)
    if "strata" in chain.study.results:
        _judge_areas(chain, chain.study.results["strata"].value("A_SOC"))
    _judge_plots(chain)


def _judge_land(chain: Chain) -> None:
    cut_off = "25 May 2022" if chain.is_thai else "31 December 1989"
    claim = (
        f"the plantation has no wetland, organic soil or flood irrigation, and has had no forest since {cut_off} "
        "but for a plantation in its last rotation"
    )
    claim += "" if chain.is_thai else ", and that desalination is not a substantial source of water"
    cited = chain.settings.evidence.land
    chain.ledger.evidence(LAND, cited, claim, "[tool16] evidence.land", or_give="the maps in [eligibility]")


def _judge_afforestation(chain: Chain) -> None:
    settings = chain.settings
    claim = "the whole plantation lies in registered A/R projects, so that PE_BC is 0"
    claim += "" if chain.is_thai else ", and that their credits are issued for the time of harvest"
    chain.ledger.evidence(AFFORESTATION, settings.evidence.afforestation, claim, "evidence.afforestation")
    tables = [
        name for name in ("fertiliser", "amendments", "clearing", "strata_areas") if getattr(settings, name)
    ]
    ignored = [*(f"`{name}`" for name in tables), *_energy_rows(chain, *chain.years)]
    if ignored := [*ignored, *["the soil carbon of [strata]"] * chain.study.has("strata")]:
        message = f"With `registered_afforestation`, no emissions are counted from {listing(ignored)}."
        chain.ledger.note(INPUT_COUNTS, "warning", message)


def _energy_rows(chain: Chain, *years: int) -> list[str]:
    tables: tuple[Sequence[Any], ...] = (
        chain.settings.fuel,
        chain.settings.electricity,
        chain.settings.stated,
    )
    return [row.where for rows in tables for row in rows_in_use(rows, years) if row.stage == "cultivation"]


def _judge_sources(chain: Chain) -> None:
    settings = chain.settings

    def lacking(year: int) -> str | None:
        is_given = {
            "nitrogen (`fertiliser`)": rows_for_year(settings.fertiliser, year),
            "the energy of cultivation (`fuel`)": settings.neglect_cultivation_energy
            or _energy_rows(chain, year),
            "`clearing`": settings.clearing or chain.years[0] not in chain.first_period,
        }
        names = listing(name for name, given in is_given.items() if not given)
        return (
            names
            and f"The plantation has no row for {names}, which counts as 0. Add one, with 0 if there is none."
        )

    note_by_year(chain.ledger, ALL_SOURCES, "warning", {year: lacking(year) for year in chain.years})
    if len(chain.years) > 1 and (
        undated := [
            row.where for row in chain.in_use(settings.clearing) if not row.year and chain.area_ha(row).value
        ]
    ):
        message = f"{listing(undated)} has no year, so it is counted again in every year. Date it if it happens once."
        chain.ledger.note(CLEARED_ONCE, "warning", message)


def _judge_soil_carbon(chain: Chain) -> None:
    ledger, start, first = chain.ledger, chain.years[0], chain.first_period
    switched = getattr(chain.study.sections.get("am0036"), "implementation_year", None)
    if not chain.study.has("strata") and start in first:
        message = "The project cultivates biomass but has no [strata], so PE_SOC is reported as 0. Add that section."
        ledger.note(SOIL_CARBON, "needs_evidence", message)
    if first[0] < start:
        claim = f"the first crediting period began in {first[0]} and bore its soil carbon, which is 0 after {first[-1]}"
        ledger.evidence(FIRST_PERIOD, chain.settings.evidence.first_period, claim, "evidence.first_period")
    elif switched and start - switched >= len(first) and chain.reported["PE_SOC", start, ALL].value:
        message = (
            f"`implementation_year` is {switched}, so the crediting period from {start} may be a second one, in which "
            "PE_SOC is 0. It is charged as in a first. If it is a later one, give `first_period_start` in [tool16]."
        )
        ledger.note(FIRST_PERIOD, "warning", message)
    if switched and first[0] < switched:
        message = (
            f"`first_period_start` is {first[0]}, before the `implementation_year` {switched}. Correct one."
        )
        ledger.note(FIRST_PERIOD, "fail", message)


def _judge_soil_management(chain: Chain) -> None:
    settings, ledger = chain.settings, chain.ledger
    if fertiliser := chain.in_use(settings.fertiliser):
        factor, mandated = default("TOOL16", "EF_FT"), published("TOOL16", "EF_FT")
        ledger.test(
            NITROGEN_FACTOR,
            at_least(factor, mandated.value),
            (
                "pass",
                f"Nitrogen takes {factor.value:g} tCO2e/t. The tool mandates 11.29; Appendix 3 gives 12.82.",
            ),
            (
                "fail",
                f"Nitrogen takes {factor.value:g} tCO2e/t, but the tool mandates 11.29. Remove that default.",
            ),
        )
    if chain.is_thai and (rows := [row.where for row in fertiliser if row.nitrogen_t_per_ha is None]):
        message = (
            f"The Thai default of 0.20 t of nitrogen per rai is used as printed in {listing(rows)}. It is 6.25 times "
            "the CDM's 0.20 t per hectare. Give the recorded rate in `nitrogen_t_per_rai` to avoid it."
        )
        ledger.note(THAI_NITROGEN, "warning", message)
    for row in chain.in_use(settings.amendments):
        if row.ef_tco2e_per_t is not None and (used := row.emission_factor().value) > row.ef_tco2e_per_t:
            message = f"`ef_tco2e_per_t` of {row.where} is not used: {row.label} takes its mandated {used:g} tCO2e/t."
            ledger.note(AMENDMENT_FACTOR, "warning", message)
    note_by_year(
        ledger, UREA_NITROGEN, "warning", {year: _nitrogen_left_out(chain, year) for year in chain.years}
    )


def _nitrogen_left_out(chain: Chain, year: int) -> str | None:
    urea = (row for row in rows_for_year(chain.settings.amendments, year) if fold(row.label) == "urea")
    of_urea_t = _NITROGEN_IN_UREA * sum(row.rate_t_per_ha * chain.area_ha(row).value for row in urea)
    applied_t = sum(
        row.nitrogen(chain.study.project.standard).value * chain.area_ha(row).value
        for row in rows_for_year(chain.settings.fertiliser, year)
    )
    if of_urea_t <= applied_t * 1.05:  # commercial urea is sold as 46 % nitrogen
        return None
    return (
        f"The urea of `amendments` holds {readable(of_urea_t)} t of nitrogen, but `fertiliser` has only "
        f"{readable(applied_t)} t. Add it there: the factor of urea covers its carbon alone."
    )


def _judge_energy(chain: Chain) -> None:
    if not chain.settings.neglect_cultivation_energy:
        return
    if chain.is_large or chain.is_thai:
        reason = "The Thai tool has no such exemption" if chain.is_thai else "A large-scale project may not"
        message = (
            f"{reason}: the energy of seeding and harvesting is counted. Remove `neglect_cultivation_energy`."
        )
        chain.ledger.note(CULTIVATION_ENERGY, "fail", message)
        return
    message = "The energy of seeding and harvesting is neglected, as this scale may."
    chain.ledger.note(CULTIVATION_ENERGY, "pass", message)
    if ignored := _energy_rows(chain, *chain.years):
        message = f"Not used, as `neglect_cultivation_energy` is set: {listing(ignored)}."
        chain.ledger.note(INPUT_COUNTS, "warning", message)


def _judge_areas(chain: Chain, planted_ha: float) -> None:
    ledger = chain.ledger
    if larger := [row.where for row in chain.land_rows if chain.area_ha(row).value > planted_ha * ROUNDING]:
        message = (
            f"The area of {listing(larger)} is larger than all the strata, {readable(planted_ha)} ha. "
            "Check its unit, and that the strata cover the whole plantation."
        )
        ledger.note(AREA_IN_STRATA, "warning", message)
    for year, area in reported(ledger, "A_SOC").items():
        found = f"`strata_areas` gives {readable(area.value)} ha, and [strata] {readable(planted_ha)} ha."
        if area.value > planted_ha * ROUNDING:
            message = f"{found} Map the added land, whose soil and eligibility are not known."
            ledger.note(MONITORED_AREA, "needs_evidence", message, year=year)
        elif area.value * ROUNDING < planted_ha:
            message = (
                f"{found} The rest bears no PE_SOC in this year. Land that was once disturbed must stay in."
            )
            ledger.note(MONITORED_AREA, "warning", message, year=year)
    if late := [
        row.where
        for row in chain.in_use(chain.settings.strata_areas)
        if (row.year or chain.years[0]) not in chain.first_period
    ]:
        ledger.note(
            INPUT_COUNTS, "warning", f"Not used, as PE_SOC is 0 after the first period: {listing(late)}."
        )
    harvests = [
        sum(category.quantity.value for category in chain.solids("biomass", year)) for year in chain.years
    ]
    # A rotation is felled in one year, so the mean is held against the land.
    if (harvest_t := sum(harvests) / max(1, sum(map(bool, harvests)))) > _HIGHEST_YIELD_T_PER_HA * planted_ha:
        message = (
            f"{readable(harvest_t)} dry tonnes a year from a plantation of {readable(planted_ha)} ha is implausible, "
            f"at over {_HIGHEST_YIELD_T_PER_HA} t/ha. Put all the land that grows the fuel in [strata]."
        )
        ledger.note(HARVEST, "needs_evidence", message)


def _judge_plots(chain: Chain) -> None:
    ledger, clearing = chain.ledger, chain.in_use(chain.settings.clearing)
    for (stratum, field), measured in plot_samples(chain).items():
        cleared = [row for row in clearing if fold(row.stratum or "") == fold(stratum)]
        _test_precision(chain, stratum, field, len(measured))
        if not cleared:
            ledger.note(PLOTS_USED, "warning", f"No row of `clearing` has the stratum {stratum}.")
        elif own := [row.where for row in cleared if getattr(row, field) is not None]:
            message = f"`{field}` is given in {listing(own)} and by `plots`. The higher counts: keep one."
            ledger.note(PLOTS_USED, "warning", message, stratum)
    named = grouped(
        (plot for plot in chain.settings.plots if plot.plot), lambda p: (fold(p.stratum), fold(p.plot))
    )
    for first, *others in named.values():
        if any(
            sum(getattr(plot, field) is not None for plot in (first, *others)) > 1 for field in PLOT_FIELDS
        ):
            message = (
                f"Plot {first.plot} is counted twice or more, which overstates the precision. Keep one row."
            )
            ledger.note(of_table(REPEATED_ROWS, "plots"), "warning", message, first.stratum)


def _test_precision(chain: Chain, stratum: str, field: str, count: int) -> None:
    symbol, _, _, data_table = PLOT_FIELDS[field]
    rule = PLOT_PRECISION.cited_as(data_table)
    if count == 1:
        chain.ledger.note(
            rule, "fail", f"One plot cannot show the precision of {symbol}. Measure more.", stratum
        )
        return
    uncertainty = chain.reported[f"{symbol}_uncertainty", None, stratum]
    found = f"The mean {symbol} of {count} plots is uncertain by {uncertainty.value:.1%} at 90 % confidence"
    chain.ledger.test(
        rule,
        monitoring.is_precise(uncertainty),
        ("pass", f"{found}, which is within 10 %."),
        ("fail", f"{found}, and at most 10 % is allowed. Measure more plots, or split the stratum."),
        stratum,
    )
