# Generated from the settings by tools/stubs.py. Change those, then run `make stubs`.
"""The bare equations, by document: `gb.equations.tool30.<name>`. Each runs on floats, arrays and figures."""

from geo_biomass.methods import am0036 as _am0036
from geo_biomass.methods import cookstoves as _cookstoves
from geo_biomass.methods import eligibility as _eligibility
from geo_biomass.methods import energy_tools as _energy_tools
from geo_biomass.methods import haul as _haul
from geo_biomass.methods import isometric as _isometric
from geo_biomass.methods import landscape as _landscape
from geo_biomass.methods import monitoring as _monitoring
from geo_biomass.methods import soil_carbon as _soil_carbon
from geo_biomass.methods import tool16 as _tool16
from geo_biomass.methods import tool30 as _tool30
from geo_biomass.methods import waste_tools as _waste_tools

class am0036:
    baseline_emissions = staticmethod(_am0036.baseline_emissions)
    baseline_heat_emissions = staticmethod(_am0036.baseline_heat_emissions)
    baseline_efficiency = staticmethod(_am0036.baseline_efficiency)
    heat_within_fuel = staticmethod(_am0036.heat_within_fuel)
    displaced_fuel_factor = staticmethod(_am0036.displaced_fuel_factor)
    biomass_fraction = staticmethod(_am0036.biomass_fraction)
    biomass_heat = staticmethod(_am0036.biomass_heat)
    heat_above_historical_peak = staticmethod(_am0036.heat_above_historical_peak)
    heat_above_historical_share = staticmethod(_am0036.heat_above_historical_share)
    additional_heat = staticmethod(_am0036.additional_heat)
    additional_biomass = staticmethod(_am0036.additional_biomass)
    open_burning_factor = staticmethod(_am0036.open_burning_factor)
    open_burning_methane = staticmethod(_am0036.open_burning_methane)
    project_emissions = staticmethod(_am0036.project_emissions)
    site_electricity_emissions = staticmethod(_am0036.site_electricity_emissions)
    combustion_factor = staticmethod(_am0036.combustion_factor)
    combustion_methane = staticmethod(_am0036.combustion_methane)
    emission_reductions = staticmethod(_am0036.emission_reductions)
    share_within_life = staticmethod(_am0036.share_within_life)
    accountable_reductions = staticmethod(_am0036.accountable_reductions)
    deficit_carried = staticmethod(_am0036.deficit_carried)
    issuable_reductions = staticmethod(_am0036.issuable_reductions)

class cookstoves:
    saved_from_baseline = staticmethod(_cookstoves.saved_from_baseline)
    saved_from_project = staticmethod(_cookstoves.saved_from_project)
    saved_by_weighing = staticmethod(_cookstoves.saved_by_weighing)
    saved_by_specific_use = staticmethod(_cookstoves.saved_by_specific_use)
    batch_savings = staticmethod(_cookstoves.batch_savings)
    discounted_fnrb = staticmethod(_cookstoves.discounted_fnrb)
    emission_reductions = staticmethod(_cookstoves.emission_reductions)

class eligibility:
    is_organic_soil = staticmethod(_eligibility.is_organic_soil)

class energy_tools:
    fuel_emissions = staticmethod(_energy_tools.fuel_emissions)
    fuel_emissions_from_carbon = staticmethod(_energy_tools.fuel_emissions_from_carbon)
    electricity_emissions = staticmethod(_energy_tools.electricity_emissions)
    freight_emissions = staticmethod(_energy_tools.freight_emissions)

class haul:
    one_way_by_detour = staticmethod(_haul.one_way_by_detour)
    one_way_by_road = staticmethod(_haul.one_way_by_road)
    return_trip = staticmethod(_haul.return_trip)

class isometric:
    feedstock_co2e = staticmethod(_isometric.feedstock_co2e)
    decay = staticmethod(_isometric.decay)
    removal_counterfactual = staticmethod(_isometric.removal_counterfactual)
    batch_counterfactual = staticmethod(_isometric.batch_counterfactual)
    net_energy = staticmethod(_isometric.net_energy)
    electricity = staticmethod(_isometric.electricity)
    function_replacement = staticmethod(_isometric.function_replacement)
    fertiliser_mass = staticmethod(_isometric.fertiliser_mass)
    observed_use_rate = staticmethod(_isometric.observed_use_rate)
    estimated_use_rate = staticmethod(_isometric.estimated_use_rate)
    mass_beyond_allowance = staticmethod(_isometric.mass_beyond_allowance)
    manure_replacement = staticmethod(_isometric.manure_replacement)
    stock_trend = staticmethod(_isometric.stock_trend)

class landscape:
    wood_demand = staticmethod(_landscape.wood_demand)
    growth_rate = staticmethod(_landscape.growth_rate)
    growth = staticmethod(_landscape.growth)
    non_renewable_biomass = staticmethod(_landscape.non_renewable_biomass)
    non_renewable_fraction = staticmethod(_landscape.non_renewable_fraction)
    marginal_fraction = staticmethod(_landscape.marginal_fraction)

class monitoring:
    dry_mass = staticmethod(_monitoring.dry_mass)
    weighted_mean = staticmethod(_monitoring.weighted_mean)
    mass_by_balance = staticmethod(_monitoring.mass_by_balance)
    mass_by_truck_volume = staticmethod(_monitoring.mass_by_truck_volume)
    relative_uncertainty = staticmethod(_monitoring.relative_uncertainty)

class soil_carbon:
    soil_carbon_emissions = staticmethod(_soil_carbon.soil_carbon_emissions)
    soil_carbon_loss = staticmethod(_soil_carbon.soil_carbon_loss)
    disturbed_share = staticmethod(_soil_carbon.disturbed_share)
    counted_loss = staticmethod(_soil_carbon.counted_loss)

class tool16:
    cultivation_emissions = staticmethod(_tool16.cultivation_emissions)
    soil_management_emissions = staticmethod(_tool16.soil_management_emissions)
    fertiliser_emissions = staticmethod(_tool16.fertiliser_emissions)
    amendment_emissions = staticmethod(_tool16.amendment_emissions)
    cultivation_energy_emissions = staticmethod(_tool16.cultivation_energy_emissions)
    clearing_emissions = staticmethod(_tool16.clearing_emissions)
    default_transport_emissions = staticmethod(_tool16.default_transport_emissions)
    processing_emissions = staticmethod(_tool16.processing_emissions)
    wastewater_emissions = staticmethod(_tool16.wastewater_emissions)
    additive_emissions = staticmethod(_tool16.additive_emissions)
    displacement_leakage = staticmethod(_tool16.displacement_leakage)
    use_with_project = staticmethod(_tool16.use_with_project)
    diversion_leakage = staticmethod(_tool16.diversion_leakage)
    has_surplus = staticmethod(_tool16.has_surplus)

class tool30:
    fnrb = staticmethod(_tool30.fnrb)
    non_renewable_biomass = staticmethod(_tool30.non_renewable_biomass)
    consumption = staticmethod(_tool30.consumption)
    household_consumption = staticmethod(_tool30.household_consumption)
    renewable_biomass = staticmethod(_tool30.renewable_biomass)
    fnrb_without_offsets = staticmethod(_tool30.fnrb_without_offsets)
    charcoal_as_wood = staticmethod(_tool30.charcoal_as_wood)
    expanded = staticmethod(_tool30.expanded)
    dry_matter = staticmethod(_tool30.dry_matter)
    mass_of_volume = staticmethod(_tool30.mass_of_volume)
    projected = staticmethod(_tool30.projected)
    weighted_mai = staticmethod(_tool30.weighted_mai)
    average_mai = staticmethod(_tool30.average_mai)
    mean_extent = staticmethod(_tool30.mean_extent)
    non_accessible = staticmethod(_tool30.non_accessible)
    deforestation_biomass = staticmethod(_tool30.deforestation_biomass)

class waste_tools:
    decomposing_fraction = staticmethod(_waste_tools.decomposing_fraction)
    decayed_carbon = staticmethod(_waste_tools.decayed_carbon)
    disposal_methane = staticmethod(_waste_tools.disposal_methane)
    flare_emissions = staticmethod(_waste_tools.flare_emissions)
    mass_by_trucks = staticmethod(_waste_tools.mass_by_trucks)
    measured_composting_factor = staticmethod(_waste_tools.measured_composting_factor)
    composting_emissions = staticmethod(_waste_tools.composting_emissions)
    runoff_cod = staticmethod(_waste_tools.runoff_cod)
    runoff_emissions = staticmethod(_waste_tools.runoff_emissions)
    methane_in_biogas = staticmethod(_waste_tools.methane_in_biogas)
    digester_leaks = staticmethod(_waste_tools.digester_leaks)
