"""Each rule of [tool16], with a small project in which it does not pass."""

from geo_biomass.analyses.common import energy, sizes, waste, yearly
from geo_biomass.analyses.tool16.rules import cultivation, gaps, leakage, processing, transport
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of
from tests.analyses.supply_chains import HUSKS, ROUTE, STARCH, STRATA, boiler, chain, quarry

FIELD = {"fertiliser": [{"area_ha": 1}]}
DIESEL = {"stage": "residues", "fuel": "diesel", "mass_t": 1}
CLEARING = {"area_ha": 1, "biomass_t_per_ha": 5, "root_shoot": 0.5}
PLOT = {"stratum": "scrub", "biomass_t_per_ha": 5}
HEAP = {"stage": "residues", "mass_t": 1, "doc": 0.4, "docf": 0.5, "decay_per_year": 0.1, "mcf": 0.8}
COMPOST = {"stage": "residues", "mass_t": 10}
STATED = {"stage": "residues", "term": "fuel", "tco2e": 1}
SHIFTED = {"displacement": {"households": 0, "production": 0.2}}
CHIPS = {"type": "chips", "fate": "plantation", "dry_t": 1000, "ncv_gj_per_t": 15}


def under_am0036(**keys):
    """[am0036] is passed as the result that it makes."""
    return {"am0036": boiler(**keys)}


CASES = {
    yearly.DROPPED_ROWS: {"fuel": [DIESEL, DIESEL | {"year": 2028, "stage": "outside"}]},
    yearly.UNUSED_ROWS: {"fuel": [DIESEL | {"year": 2020}]},
    yearly.EMPTY_YEARS: {"fuel": [DIESEL | {"year": 2027}]},
    yearly.PARTIAL_YEAR: {"fuel": [DIESEL | {"year": 2027, "month": 1}]},
    yearly.REPEATED_ROWS: {"transport": [ROUTE, ROUTE | {"stage": "outside"}]},
    yearly.INPUT_COUNTS: {"baseline_tco2e": 1000},
    energy.FUEL_IS_FOSSIL: {"fuel": [DIESEL | {"fuel": "wood"}]},
    energy.GRID_FACTOR: {"electricity": [{"stage": "residues", "mwh": 1, "ef_tco2_per_mwh": 0}]},
    energy.FUEL_FACTORS: {"fuel": [DIESEL | {"ef_tco2_per_gj": 0.02}]},
    sizes.USUAL_SIZE: {"transport": [ROUTE | {"return_km": 50_000}]},
    sizes.OWN_FACTOR: {"transport": [ROUTE | {"vehicle": 12.9}]},
    waste.DECOMPOSING_SHARE: {"disposal": [HEAP]},
    cultivation.LAND: FIELD,
    cultivation.ALL_SOURCES: FIELD,
    cultivation.AFFORESTATION: {"registered_afforestation": True},
    cultivation.SOIL_CARBON: FIELD,
    cultivation.FIRST_PERIOD: FIELD | {"first_period_start": 2020},
    cultivation.NITROGEN_FACTOR: FIELD
    | {"defaults": [{"document": "TOOL16", "parameter": "EF_FT", "value": 5}]},
    cultivation.THAI_NITROGEN: FIELD | {"standard": "t-ver"},
    cultivation.AMENDMENT_FACTOR: {
        "amendments": [{"agent": "dolomite", "area_ha": 1, "rate_t_per_ha": 1, "ef_tco2e_per_t": 0.01}]
    },
    cultivation.CULTIVATION_ENERGY: {"neglect_cultivation_energy": True},
    cultivation.CLEARED_ONCE: {"clearing": [CLEARING]},
    cultivation.MONITORED_AREA: {"strata": STRATA, "strata_areas": [{"area_ha": 500}]},
    cultivation.UREA_NITROGEN: {"amendments": [{"agent": "urea", "area_ha": 1, "rate_t_per_ha": 0.1}]},
    cultivation.AREA_IN_STRATA: {"strata": STRATA, "fertiliser": [{"area_ha": 500}]},
    cultivation.HARVEST: lambda: under_am0036(biomass=[CHIPS | {"dry_t": 40_000}]) | {"strata": STRATA},
    cultivation.PLOT_PRECISION: {"plots": [PLOT]},
    cultivation.PLOTS_USED: {"plots": [PLOT]},
    transport.ROUTES_GIVEN: {"residues": [HUSKS]},
    transport.ALL_CARRIED: {"residues": [HUSKS], "transport": [ROUTE | {"mass_t": 1}]},
    transport.ONE_WAY: {"transport": [ROUTE], "fuel": [DIESEL | {"purpose": "transport"}]},
    transport.ONE_DISTANCE: {"haul": quarry(), "transport": [ROUTE | {"origin": "quarry"}]},
    transport.HAULS_USED: {"haul": quarry()},
    transport.OPTION: {"transport_option": "exempt"},
    transport.SHORT_TRIPS: {"scale": "small", "transport_option": "exempt"},
    processing.STOCKPILES: {"disposal": [HEAP]},
    processing.COMPOSTING_CYCLES: {"composting": [COMPOST], "composting_cycles": [COMPOST | {"ch4_t": 0.1}]},
    processing.METHANE_MEASURED: {"digesters": [{"stage": "residues", "biogas_m3": 100}]},
    processing.ADDITIVE_BAND: {"additives": [STARCH | {"ef_tco2e_per_t": None}] * 2},
    processing.PROCESSED_ONCE: {"residues": [HUSKS], "additives": [STARCH | {"processed_t": 10_000}]},
    processing.ADDITIVES_ONCE: {"additives": [STARCH], "fuel": [DIESEL | {"purpose": "additives"}]},
    processing.STATED_SOURCE: {"stated": [STATED | {"source": "TBD"}]},
    processing.STATED_ONCE: {"stated": [STATED], "fuel": [DIESEL]},
    leakage.NO_DISPLACEMENT: SHIFTED | {"evidence": {"no_displacement": "Land survey"}},
    leakage.BOTH_INDICATORS: {"displacement": {"households": 0}},
    leakage.LARGE_DISPLACES_NOTHING: SHIFTED,
    leakage.DISPLACEMENT_BAND: {"scale": "small", "displacement": {"households": 0.6, "production": 0}},
    leakage.BASELINE_KNOWN: lambda: under_am0036() | SHIFTED,
    leakage.IS_BIOMASS: {"residues": [HUSKS | {"type": "milled peat"}]},
    leakage.SURPLUS: {"residues": [HUSKS | {"available_t": 100_000}], "leakage_ef_tco2_per_gj": 0.1},
    leakage.PROCESSED_INSIDE: {"residues": [HUSKS], "fuel": [DIESEL | {"stage": "outside"}]},
    leakage.OWN_USE: {"residues": [HUSKS | {"utilised_t": 500}]},
    leakage.ONE_STATEMENT: {"residues": [HUSKS, HUSKS | {"origin": "east", "available_t": 300_000}]},
    leakage.KNOWN_ORIGIN: {"residues": [HUSKS | {"origin": "local market"}]},
    leakage.SOURCING: {"residues": [HUSKS]},
    leakage.NEW_CATEGORY: {"residues": [HUSKS | {"year": 2027}, HUSKS | {"year": 2028, "type": "straw"}]},
    leakage.LEAKAGE_FACTOR: {"leakage_ef_tco2_per_gj": "natural gas"},
    gaps.MISSING_MASS: {"residues": [HUSKS | {"missing_days": 31}]},
    gaps.MISSING_NCV: {"residues": [HUSKS | {"ncv_gj_per_t": "wood"}]},
    gaps.MISSING_COMPOST: {"composting": [COMPOST | {"missing_days": 5}]},
}


@each_rule_of("tool16")
def test_each_rule_can_be_broken(rule):
    keys = CASES[rule]
    assert_does_not_pass(rule, chain(**(keys() if callable(keys) else keys)))
