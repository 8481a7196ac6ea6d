"""Each rule of [am0036], with a small project in which it does not pass."""

from geo_biomass.analyses.am0036.rules import applicability, baseline, emissions, records
from geo_biomass.analyses.common import energy, sizes, waste, yearly
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of
from tests.analyses.supply_chains import BIOGAS, COAL, HISTORY, HUSKS, PAST_COAL, PAST_HEAT, boiler

DIESEL = {"fuel": "diesel", "mass_t": 1}
PAST_HUSKS = {"year": 2025, "type": "husks", "dry_t": 500, "ncv_gj_per_t": 10}
POWER = {"power": [*({"year": year, "mwh": 100} for year in HISTORY), {"mwh": 111}]}
METHANE = {"avoided_methane": True}
LANDFILL = {"doc": 0.4, "docf": 0.5, "decay_per_year": 0.1, "mcf": "stockpile"}
DUMPED = METHANE | {"biomass": [HUSKS | {"fate": "B2"}], "disposal": [LANDFILL]}
GROWN = {"biomass": [HUSKS | {"fate": "plantation"}]}

CASES = {
    yearly.DROPPED_ROWS: {"site_fuel": [DIESEL, DIESEL | {"year": 2028, "fuel": "lpg"}]},
    yearly.UNUSED_ROWS: {"site_fuel": [DIESEL | {"year": 2020}]},
    yearly.EMPTY_YEARS: {"site_fuel": [DIESEL | {"year": 2027}]},
    yearly.PARTIAL_YEAR: {"fossil": [*PAST_COAL, COAL | {"month": 1, "mass_t": 200}]},
    yearly.REPEATED_ROWS: {"biomass": [HUSKS, HUSKS]},
    yearly.INPUT_COUNTS: {"baseline_fuel": {"fuel": "lignite", "ef_tco2_per_gj": 0.11}},
    energy.FUEL_IS_FOSSIL: {"site_fuel": [DIESEL | {"fuel": "biodiesel"}]},
    energy.GRID_FACTOR: {"site_electricity": [{"mwh": 1}]},
    energy.FUEL_FACTORS: {"fossil": [row | {"fuel": "natural gas"} for row in PAST_COAL]},
    sizes.USUAL_SIZE: {"site_fuel": [DIESEL | {"mass_t": 30_000}]},
    sizes.OWN_FACTOR: METHANE | {"biomass": [HUSKS | {"combustion_ch4_kg_per_tj": 0}]},
    waste.DECOMPOSING_SHARE: DUMPED,
    records.UNUSED_HISTORY: {"fossil": [COAL | {"year": 2020, "mass_t": 1}, *PAST_COAL]},
    records.YEARS_WITH_DATA: {
        "heat": [{"year": 2028, "total_gj": 12_000}],
        "fossil": PAST_COAL,
        "biomass": [HUSKS | {"year": 2028}],
    },
    applicability.LARGE_SCALE: {"scale": "micro"},
    applicability.POWER: POWER,
    applicability.POWER_CAPACITY: POWER,
    applicability.INVESTMENT: {},
    applicability.BIOMASS_TYPES: {
        "fossil": [*PAST_COAL, COAL | {"year": 2025, "fuel": "husks", "mass_t": 1}]
    },
    applicability.FOSSIL_SHARE: {"fossil": [*PAST_COAL, COAL | {"mass_t": 601}]},
    applicability.PROCESSING: {"processing": "none", "biomass": [HUSKS | {"type": "charcoal fines"}]},
    applicability.STORAGE: {"storage_months": 13},
    applicability.PRODUCTION: {},
    applicability.BIOGAS_SHARE: {"biomass": [BIOGAS | {"volume_m3": 750_000}]},
    applicability.LIFETIME: {"remaining_life_years": 3},
    applicability.LIFETIME_METHOD: {"remaining_life_years": 30},
    applicability.HEAT_SCENARIO: {"heat_scenario": "H1"},
    applicability.FATE_FITS: {"biomass": [HUSKS | {"fate": "BG2"}]},
    applicability.BIOGAS_SOURCE: {"biomass": [HUSKS, BIOGAS]},
    applicability.BIOGAS_SCENARIO: {"biomass": [HUSKS, BIOGAS | {"fate": "BG4"}]},
    applicability.RENEWAL: {"crediting": {"start": 2034, "years": 7}, "implementation_year": 2027},
    applicability.PERIOD_LENGTH: {"crediting": {"start": 2027, "years": 11}},
    baseline.BASELINE_FUEL: {
        "greenfield": True,
        "heat": [{"total_gj": 12_000}],
        "fossil": [COAL | {"mass_t": 0}],
    },
    baseline.EFFICIENCY: {"efficiency": "biomass_boiler"},
    baseline.EFFICIENCY_FITS: {"efficiency": 0.6},
    baseline.CASE: {"biomass": [HUSKS | {"fate": "B5"}]},
    baseline.ABOVE_HISTORY: {"heat": [*PAST_HEAT, {"total_gj": 4000}], "biomass": [PAST_HUSKS, HUSKS]},
    baseline.PRO_RATA: METHANE | {"biomass": [PAST_HUSKS, HUSKS, HUSKS | {"type": "straw"}]},
    baseline.STATED_SHARE: {"biomass": [HUSKS | {"project_share": 1}, HUSKS | {"type": "straw"}]},
    baseline.LANDFILL: DUMPED | {"disposal": []},
    baseline.ANAEROBIC: DUMPED,
    baseline.MODEL_CORRECTION: DUMPED | {"disposal": [LANDFILL | {"model_correction": "project"}]},
    baseline.COMBUSTION: METHANE | {"combustion_methane": False},
    baseline.MEASURED_METHANE: METHANE | {"biomass": [HUSKS | {"combustion_ch4_kg_per_tj": "liquid"}]},
    baseline.COMBUSTION_SCOPE: METHANE | GROWN,
    baseline.PRINTED_GWP: METHANE | {"gwp": {"ch4": 84}},
    baseline.PLAUSIBLE_BASELINE: {"efficiency": 0.3, "heat": [{"total_gj": 16_000}]},
    baseline.FIVE_YEARS: {
        "history_years": 5,
        "heat": [{"total_gj": 12_000}],
        "fossil": [COAL | {"year": year, "mass_t": 800} for year in range(2022, 2027)],
    },
    baseline.FUEL_DATA: {"baseline_fuel": "diesel"},
    baseline.ENERGY_BALANCE: {"heat": [*PAST_HEAT, {"total_gj": 30_000}]},
    baseline.CALORIFIC_VALUES: {"biomass": [PAST_HUSKS, HUSKS]},
    emissions.OFF_SITE_PROCESSING: {"tool16": {"fuel": [DIESEL | {"stage": "residues"}]}},
    emissions.ENTERED_ONCE: {"site_fuel": [DIESEL], "tool16": {"fuel": [DIESEL | {"stage": "residues"}]}},
    emissions.SITE_ELECTRICITY: {},
    emissions.NET_TO_GROSS: {"tool16": {"transport_option": "net_to_gross"}},
    emissions.BIOGAS_EMISSIONS: {"biomass": [HUSKS, BIOGAS | {"fate": "BG1"}], "biogas_project": "none"},
    emissions.CULTIVATION: GROWN,
    emissions.STATED_BASELINE: {"tool16": {"baseline_tco2e": 1}},
    emissions.DEFICIT: {"site_electricity": [{"mwh": 2000}]},
}


@each_rule_of("am0036")
def test_each_rule_can_be_broken(rule):
    assert_does_not_pass(rule, boiler(**CASES[rule]))
