"""The conditions on the baseline and on methane: AM0036 sections 5.4 and 5.5.4."""

from geo_biomass.analyses.am0036.calculate.baseline import historical_efficiency, stated_efficiency
from geo_biomass.analyses.am0036.calculate.methane import combustion_factor_of, landfill_of
from geo_biomass.analyses.am0036.calculate.plant import Plant, rows_of
from geo_biomass.analyses.am0036.settings import BIOGAS_FATES
from geo_biomass.analyses.common.categories import distinct
from geo_biomass.analyses.common.records import own_or_default
from geo_biomass.analyses.common.sizes import USUAL_SIZE, note_own_factors
from geo_biomass.analyses.common.waste import note_docf
from geo_biomass.analyses.common.yearly import INPUT_COUNTS, grouped, reported, rows_in_use
from geo_biomass.core.arithmetic import at_most
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import am0036
from geo_biomass.methods.default_names import default_named
from geo_biomass.methods.defaults import default

BASELINE_FUEL = Rule(
    "AM0036 para 34", "The displaced fuel is the cleanest that was fired, or that a new plant states."
)
EFFICIENCY = Rule("AM0036 para 35", "The baseline efficiency is a default, or is determined by TOOL09.")
EFFICIENCY_FITS = Rule(
    "efficiency and history",
    "The history's heat over its fuel is at most 5 % above `efficiency`.",
    effect="large",
)
CASE = Rule("AM0036 para 36", "Residues of fate B5 are no more than the history, which decides case A or B.")
ABOVE_HISTORY = Rule("AM0036 para 42", "Heat from biomass is above its historical level.")
PRO_RATA = Rule("AM0036 para 45", "The share of each fuel in the additional biomass is known.")
STATED_SHARE = Rule(
    "AM0036 para 45(c)", "A `project_share` makes no more of a fuel additional than is fired."
)
LANDFILL = Rule("AM0036 para 51", "Methane of a B2 residue is claimed from a described landfill.")
ANAEROBIC = Rule("TOOL16 para 62(b)", "The site of a B2 residue is clearly anaerobic, and no stockpile.")
MODEL_CORRECTION = Rule("TOOL04 phi", "The landfill takes the model correction of its own climate.")
COMBUSTION = Rule("AM0036 para 59", "Methane from firing is counted whenever avoided methane is claimed.")
MEASURED_METHANE = Rule("AM0036 para 60", "Methane factors are the defaults of the fuel's own kind.")
COMBUSTION_SCOPE = Rule("AM0036 equation 12", "No figure rests on extending this equation beyond residues.")
PRINTED_GWP = Rule(
    "AM0036 data table 1", "The GWP of methane is within a fifth of the 25 that AM0036 prints."
)
PLAUSIBLE_BASELINE = Rule("AM0036 data table 2", "The baseline efficiency is plausible.")
FIVE_YEARS = Rule("AM0036 data table 3", "A history of five years is justified.")
FUEL_DATA = Rule("AM0036 data table 7", "Fossil fuels have measured or national factors.")
ENERGY_BALANCE = Rule("AM0036 data table 8", "Each year's heat and fuel give an efficiency of 50 % to 100 %.")
CALORIFIC_VALUES = Rule(
    "AM0036 data tables 14 and 15", "One fuel has much the same calorific value throughout."
)

_NCV_SPREAD = 1.25  # ours: the highest over the lowest
_MOST_TIMES_DEFAULT = 2  # ours, for a measured factor of open burning
_PRINTED_GWP = 25


def judge_baseline(plant: Plant, ledger: Ledger) -> None:
    _judge_efficiency(plant, ledger)
    for year, additional in reported(ledger, "HG_PJ_biomass").items():
        _note_negative(additional, year, ledger)
    _judge_case(plant, ledger)
    _judge_balance(plant, ledger)
    _judge_calorific_values(plant, ledger)
    _note_baseline(plant, ledger)
    _judge_shares(plant, ledger)
    _judge_landfills(plant, ledger)
    _note_combustion(plant, ledger)


def _judge_efficiency(plant: Plant, ledger: Ledger) -> None:
    settings, historical = plant.settings, historical_efficiency(plant)
    stated, efficiency = stated_efficiency(settings), reported(ledger, "eta_heat_FF")[None]
    if historical and min(historical.value, 1) > am0036.EFFICIENCY_DOUBTED * stated.value:
        used = (
            "which gives fewer credits and is used"
            if efficiency.value > stated.value
            else "which would earn less"
        )
        message = (
            f"`efficiency` is {stated.value:.1%}, but the heat and fuel of the history show {historical.value:.1%}, "
            f"{used}. Correct one of them."
        )
        ledger.note(EFFICIENCY_FITS, "warning", message)
    if settings.efficiency is None:
        ledger.note(
            EFFICIENCY,
            "pass",
            f"No efficiency is given, so the conservative {100 * stated.value:g} % applies.",
        )
    elif isinstance(settings.efficiency, str) and "biomass" in fold(settings.efficiency):
        message = (
            "`efficiency` is that of a biomass boiler, but the baseline fires fossil fuel. Name that boiler."
        )
        ledger.note(EFFICIENCY, "warning", message)
    elif isinstance(settings.efficiency, str) or settings.efficiency == 1:
        ledger.note(
            EFFICIENCY, "pass", f"The baseline efficiency is a default, {stated.value:.0%}: {stated.source}."
        )
    else:
        claim = f"the baseline efficiency of {stated.value:.1%} is determined by TOOL09"
        ledger.evidence(EFFICIENCY, settings.evidence.efficiency, claim, "evidence.efficiency")
    if not am0036.efficiency_is_plausible(efficiency):
        message = (
            f"A baseline efficiency of {efficiency.value:.1%} is implausibly low, and raises the credits."
        )
        ledger.note(PLAUSIBLE_BASELINE, "warning", message)


def _judge_case(plant: Plant, ledger: Ledger) -> None:
    history = listing(plant.history_years)
    if beyond := [year.year for year in plant.project if plant.has_b5_beyond_history(year)]:
        level = (
            "more than the history ever did"
            if plant.is_case_b
            else "but case A's baseline is fossil fuel alone"
        )
        message = (
            f"Residues of fate B5 would be burnt at the site anyway, {level} ({listing(beyond)}; paras 24, 37 and 38). "
            "Their heat earns no credit. Correct the fate, or add the biomass of the history."
        )
        ledger.note(CASE, "fail", message)
    elif plant.is_case_b:
        names = listing(dict.fromkeys(category.name for year in plant.history for category in year.biomass))
        message = f"Case B: the history ({history}) fired {names}, so only heat beyond that level counts."
        ledger.note(CASE, "pass", message)
    else:
        reason = "the plant is new" if plant.settings.greenfield else f"no biomass was fired in {history}"
        ledger.note(CASE, "pass", f"Case A: {reason}, so all heat from biomass counts.")


def _judge_calorific_values(plant: Plant, ledger: Ledger) -> None:
    """A value that differs between the history and the project shifts the share of biomass."""
    years = (*plant.history, *plant.project)
    stated = [(c.first.type, c.ncv) for year in years for c in year.biomass if c.ncv and c.quantity.value]
    stated += [(row.fuel, row.ncv()) for year in years for row in year.fossil if not row.uses_defaults]
    for same in grouped(stated, lambda fuel: (fold(fuel[0]), fuel[1].unit)).values():
        values = [ncv.value for _, ncv in same]
        if max(values) > _NCV_SPREAD * min(values):
            message = (
                f"The calorific value of {same[0][0]} runs from {readable(min(values))} to "
                f"{readable(max(values))} among its years and sources. Check each; that of biomass is of dry matter."
            )
            ledger.note(CALORIFIC_VALUES, "warning", message)


def _note_negative(additional: Figure, year: int | None, ledger: Ledger) -> None:
    if additional.value < 0:
        message = (
            f"Heat from biomass is {readable(-additional.value)} GJ below its historical level. The negative figure "
            "is kept, also in BF_PJ and the methane terms, and later years must make it good."
        )
        ledger.note(ABOVE_HISTORY, "warning", message, year=year)


def _judge_balance(plant: Plant, ledger: Ledger) -> None:
    for year, implied in reported(ledger, "eta_balance").items():
        found = f"The energy balance gives an efficiency of {implied.value:.1%}"
        doubted = (
            f"{found}, which is implausible outside 50 % to 100 %. Check the heat meter, masses and moisture."
        )
        if implied.value > 1 and year in plant.years:
            doubted += " Heat beyond the energy of the fuel earns no credit."
        is_plausible = am0036.efficiency_is_plausible(implied)
        ledger.test(ENERGY_BALANCE, is_plausible, ("pass", f"{found}."), ("warning", doubted), year=year)


def _fuels_compared(plant: Plant) -> str:
    fired = (row for year in (*plant.history, *plant.project) for row in year.fossil if row.quantity().value)
    factors = dict.fromkeys(f"{row.fuel} at {row.emission_factor('lower').value:g}" for row in fired)
    past = listing(f"{readable(year.fossil_gj.value)} GJ in {year.year}" for year in plant.history)
    return (
        f"The history fired {past} of fossil fuel. EF_FF is the lowest factor of the history, the year itself and any "
        f"stated baseline fuel. Fired were, in tCO2/GJ: {listing(factors) or 'none'}."
    )


def _note_baseline(plant: Plant, ledger: Ledger) -> None:
    settings = plant.settings
    if (stated := settings.baseline_fuel) and stated.emission_factor().value > max(
        f.value for f in reported(ledger, "EF_FF").values()
    ):
        message = f"`baseline_fuel` is not used: `fossil` has a fuel that is less carbon-intensive than {stated.fuel}."
        ledger.note(INPUT_COUNTS, "warning", message)
    if settings.greenfield and not settings.baseline_fuel:
        message = (
            "The least carbon-intensive fuel in `fossil` is taken as the baseline of this new plant. "
            "State the fuel that would have been fired in `baseline_fuel`."
        )
        ledger.note(BASELINE_FUEL, "needs_evidence", message)
    elif not settings.greenfield:
        ledger.note(BASELINE_FUEL, "pass", _fuels_compared(plant))
    if len(plant.history_years) > 3:
        claim = "the last three years are not representative"
        if plant.excluded_year:
            claim += f", and that {plant.excluded_year}, which is left out of five, deviates significantly"
        ledger.evidence(FIVE_YEARS, settings.evidence.history, claim, "evidence.history")
    fired = {
        row.where: row
        for year in (*plant.history, *plant.project)
        for row in year.fossil
        if row.quantity().value
    }
    defaulted = [where for where, row in fired.items() if row.uses_defaults]
    if settings.baseline_fuel and settings.baseline_fuel.ef_tco2_per_gj is None:
        defaulted.append("baseline_fuel")
    if defaulted:
        message = (
            f"IPCC defaults stand in for {listing(defaulted)}, at the bounds that give fewer credits: the lower "
            "emission factor, and the lower calorific value in the history but the upper one later. Give measured or "
            "national values."
        )
        ledger.note(FUEL_DATA, "warning", message)


def _judge_shares(plant: Plant, ledger: Ledger) -> None:
    too_much = (
        "The project_share makes more of this fuel additional than is fired, so it is cut to that. Lower it."
    )
    for part in (figure for figure in ledger.figures if figure.symbol == "BF_PJ"):
        inputs = {figure.symbol: figure for figure in part.inputs}
        if stated := inputs.get("BF_stated"):
            found = f"The stated share makes {readable(stated.value)} {stated.unit} additional."
            is_fired = at_most(stated, inputs["BR_PJ"])
            ledger.test(STATED_SHARE, is_fired, ("pass", found), ("fail", too_much), part.scope, part.year)
    if (
        plant.is_case_b
        and plant.settings.avoided_methane
        and any(
            len(year.biomass) > 1
            and all(row.project_share is None for c in year.biomass for row in rows_of(c))
            for year in plant.project
        )
    ):
        message = (
            "Additional biomass is shared among the fuels pro rata, in years that give no `project_share`."
        )
        ledger.note(PRO_RATA, "warning", message)


def _judge_landfills(plant: Plant, ledger: Ledger) -> None:
    settings, sites = plant.settings, []
    for category in distinct(plant.categories):
        if not (settings.avoided_methane and category.first.fate == "B2" and category.surplus):
            continue
        if site := landfill_of(category, settings):
            sites.append(site)
        else:
            message = (
                "No avoided methane is counted for this residue. Under B2 it comes from TOOL04, which needs a mass and "
                f"a row for {category.first.type!r} in `disposal`, with doc, bmp_t_per_t, decay_per_year and mcf."
            )
            ledger.note(LANDFILL, "needs_evidence", message, category.name)
    sites = list(dict.fromkeys(sites))
    note_docf(sites, settings.evidence, ledger)
    for field, parameter in (("doc", "DOCj"), ("docf", "DOCf")):
        note_own_factors(sites, field, "TOOL04", parameter, ledger, higher_pays=True)
    deep, wet = (default_named("TOOL04", *name).value for name in (("MCF", "unmanaged_deep"), ("phi", "wet")))
    if shallow := [site.where for site in sites if own_or_default(site, "mcf", "TOOL04", "MCF").value < deep]:
        message = (
            f"The `mcf` of {listing(shallow)} is of a shallow site or stockpile, but B2 is clearly anaerobic decay "
            "(TOOL16 para 62(b)). Show that it is, or enter the residue as B1."
        )
        ledger.note(ANAEROBIC, "needs_evidence", message)
    if high := [
        s.where for s in sites if own_or_default(s, "model_correction", "TOOL04", "phi", "dry").value > wet
    ]:
        message = (
            f"The `model_correction` of {listing(high)} is above TOOL04's {wet:g} for a baseline. Justify it."
        )
        ledger.note(MODEL_CORRECTION, "needs_evidence", message)
    if assumed := [site.where for site in sites if site.model_correction is None]:
        message = (
            f"{listing(assumed)} takes the model correction of a dry climate, which is the lower. "
            "Write wet or dry in `model_correction`."
        )
        ledger.note(MODEL_CORRECTION, "warning", message)


def _note_combustion(plant: Plant, ledger: Ledger) -> None:
    settings = plant.settings
    is_counted = settings.avoided_methane or settings.combustion_methane
    if settings.avoided_methane and settings.combustion_methane is False:
        message = (
            "Claiming avoided methane makes PE_BF compulsory, so it is counted. Remove `combustion_methane`."
        )
        ledger.note(COMBUSTION, "fail", message)
    rows = [
        row
        for row in settings.biomass
        if (row.combustion_ch4_kg_per_tj, row.burning_ch4_t_per_gj) != (None, None)
    ]
    if rows and not is_counted:
        message = f"The methane factors of {listing(row.where for row in rows)} are not used. See `avoided_methane`."
        ledger.note(COMBUSTION, "warning", message)
    elif any(
        isinstance(f, float) for row in rows for f in (row.combustion_ch4_kg_per_tj, row.burning_ch4_t_per_gj)
    ):
        message = "Measured methane factors take 0.73 and 1.37 too, as the tables of uncertainty bands appear deleted."
        ledger.note(MEASURED_METHANE, "warning", message)
    if is_counted:
        _judge_methane_factors(plant, ledger)
    if is_counted and (gwp := plant.study.gwp("ch4")).value != _PRINTED_GWP:
        message = (
            f"Methane has a GWP of {gwp.value:g}. AM0036 prints {_PRINTED_GWP}, subject to later decisions."
        )
        is_near = abs(gwp.value - _PRINTED_GWP) <= _PRINTED_GWP / 5
        doubted = f"{message} That is implausibly far from it: give the value over 100 years."
        ledger.test(PRINTED_GWP, is_near, ("pass", message), ("warning", doubted))
    if is_counted and any(row.fate in ("plantation", *BIOGAS_FATES) for row in settings.biomass):
        message = "PE_BF covers plantation biomass and biogas as well as residues, which gives fewer credits."
        ledger.note(COMBUSTION_SCOPE, "warning", message)


def _judge_methane_factors(plant: Plant, ledger: Ledger) -> None:
    rows = rows_in_use(plant.settings.biomass, plant.years)
    note_own_factors(rows, "combustion_ch4_kg_per_tj", "AM0036", "EF_CH4_BF", ledger)
    for row in rows:
        named = row.combustion_ch4_kg_per_tj
        if (
            isinstance(named, str)
            and combustion_factor_of(row).value > default_named("AM0036", "EF_CH4_BF", named).value
        ):
            message = (
                f"`combustion_ch4_kg_per_tj` of {row.type} names a liquid, so the default of solids is used."
            )
            ledger.note(MEASURED_METHANE, "warning", message)
        ncv = row.recorded_ncv() if row.unit == "t" else None
        times = (
            (row.burning_ch4_t_per_gj or 0) * ncv.value / default("AM0036", "EF_burning").value if ncv else 0
        )
        if times > _MOST_TIMES_DEFAULT:
            message = (
                f"burning_ch4_t_per_gj of {row.type} is {times:.1f} times the default, which is implausible."
            )
            ledger.note(USUAL_SIZE, "warning", f"{message} Check the measurement (data table 17).")
