# Generated from the settings by tools/stubs.py. Change those, then run `make stubs`.
"""The rows and the inline tables of the public functions' keywords."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal, Required, TypeAlias, TypedDict, TypeVar

import pandas as pd

from geo_biomass.inputs.layers.fields import LayerLike

_Typed = TypeVar("_Typed")
# A plain mapping is allowed too, as that is what a checker takes rows in a variable to be.
Keys: TypeAlias = _Typed | Mapping[str, object]
Table: TypeAlias = Sequence[Keys[_Typed]] | pd.DataFrame | str | os.PathLike[str] | Mapping[str, object]

class Crediting(TypedDict, total=False):
    start: Required[int]
    """The first crediting year. Unit: year."""
    years: Required[int]
    """The length of one crediting period. Unit: years."""
    periods: int
    """The number of periods, counting the first. Unit: count."""

class Gwp(TypedDict, total=False):
    ch4: float
    """That of methane; by default 28. Unit: tCO2e/t."""
    n2o: float
    """That of nitrous oxide; by default 265. Unit: tCO2e/t."""

class ReplacedDefault(TypedDict, total=False):
    document: Required[str]
    """The document that gives the default, such as TOOL12."""
    parameter: Required[str]
    """The default's symbol, such as EF_CO2."""
    case: str
    """Which of its values, such as heavy vehicle, where it has several."""
    value: Required[float]
    """The value to use. Unit: that of the default."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class Assumption(TypedDict, total=False):
    key: Required[str]
    """The key that rests on it, such as fnrb.access."""
    assumed: Required[str]
    """What is assumed."""
    evidence: str
    """What confirms it. Until then the results are screening values."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class OutputSettings(TypedDict, total=False):
    crs: str
    """The CRS of the vector layers that are written, such as EPSG:32636."""
    minimum_mapping_unit_ha: float
    """Smaller patches are merged in the drawn polygons, and never in the tabulated areas. Unit: ha."""
    map_context: bool
    """Whether maps show sea, borders, towns and a locator. The borders are Natural Earth's."""
    minimum_mapping_unit_rai: float
    """`minimum_mapping_unit_ha` in rai, of which one is 0.16 ha. Unit: rai."""

class Point(TypedDict, total=False):
    lon: Required[float]
    """Longitude in WGS84, negative to the west. Unit: degrees."""
    lat: Required[float]
    """Latitude in WGS84, negative to the south. Unit: degrees."""

class EligibilityEvidence(TypedDict, total=False):
    wetland: str
    """Shows that there is no wetland where the maps cannot."""
    organic_soil: str
    """Shows that there is no organic soil where the maps cannot."""
    flood_irrigation: str
    """Shows that no land is flood irrigated where the maps cannot."""
    forest: str
    """Shows that there has been no forest since the cut-off date where the maps cannot."""
    forest_plantation: str
    """The demonstration of para 10, which excepts a forest plantation."""
    desalination: str
    """Shows that desalination is not a substantial source of water in the host country."""

class AreaRow(TypedDict, total=False):
    climate: Required[str]
    """The climate region of TOOL16 Appendix 1."""
    soil: Required[str]
    """The soil class of TOOL16 Appendix 1."""
    land_use: Required[str]
    """The land use before the project, under any name."""
    area_ha: float
    """Area of this land. Unit: ha."""
    disturbed_ha: float
    """The part whose soil the project disturbs; by default all of it. Unit: ha."""
    parcel: str
    """The parcel. Two rows of one stratum need different parcels."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""
    area_rai: float
    """`area_ha` in rai, of which one is 0.16 ha. Unit: rai."""
    disturbed_rai: float
    """`disturbed_ha` in rai, of which one is 0.16 ha. Unit: rai."""

class Practice(TypedDict, total=False):
    use: Required[float | Literal["long_term_cultivated", "set_aside", "grassland", "forest_plantation"]]
    """`long_term_cultivated`, `set_aside`, `grassland` (abandoned land too), `forest_plantation`, or your
    own factor f_LU. Unit: ratio.
    """
    management: (
        float
        | Literal[
            "full_tillage",
            "reduced_tillage",
            "no_tillage",
            "non_degraded",
            "high_intensity_grazing",
            "severely_degraded",
            "improved",
        ]
    )
    """Cropland: `full_tillage`, `reduced_tillage` or `no_tillage`. Grassland: `non_degraded`,
    `high_intensity_grazing`, `severely_degraded` or `improved`. Or your own factor f_MG. Unit: ratio.
    """
    input: float | Literal["low", "medium", "high_without_manure", "high_with_manure", "high"]
    """Cropland: `low`, `medium`, `high_without_manure` or `high_with_manure`. Grassland: `medium` (the
    default), or `high` if improved. Or your own factor f_IN. Unit: ratio.
    """
    source: str
    """Where your own factors come from."""

class Exclusions(TypedDict, total=False):
    climate: Sequence[str] | str
    """Climates to leave out."""
    soil: Sequence[str] | str
    """Soil classes to leave out."""
    land_use: Sequence[str] | str
    """Land-use classes to leave out."""

class OwnValues(TypedDict, total=False):
    climate: str
    """The climate that the row is for; by default any."""
    soil: str
    """The soil class that the row is for; by default any."""
    land_use: str
    """The land use that the row is for; by default any."""
    soc_ref_t_per_ha: float
    """Reference soil organic carbon stock, 0 to 30 cm. Unit: tC/ha."""
    f_lub: float
    """Stock change factor for land use in the baseline. Unit: ratio."""
    f_mgb: float
    """Stock change factor for management in the baseline. Unit: ratio."""
    f_inb: float
    """Stock change factor for input in the baseline. Unit: ratio."""
    f_lup: float
    """Stock change factor for land use in the project. Unit: ratio."""
    f_mgp: float
    """Stock change factor for management in the project. Unit: ratio."""
    f_inp: float
    """Stock change factor for input in the project. Unit: ratio."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""
    soc_ref_t_per_rai: float
    """`soc_ref_t_per_ha` in rai, of which one is 0.16 ha. Unit: tC/rai."""

class Terrain(TypedDict, total=False):
    elevation: LayerLike
    """Raster of elevation, from which slopes are taken. Unit: m."""
    roads: LayerLike | Sequence[LayerLike]
    """Lines, with a class from 1 (fastest) to 5 in `field`, through any `legend`, or in `road_class`."""
    road_walking_s_per_m: float
    """Pace on foot along `roads`, where that is faster. MoFuSS takes 0.4. As off the road unless given.
    Unit: s/m.
    """
    barriers: LayerLike | Sequence[LayerLike]
    """Lakes, large rivers and fences, which only a road crosses."""
    small_rivers: LayerLike | Sequence[LayerLike]
    """Lines or polygons that slow a crossing."""
    friction: LayerLike
    """Your own raster of the pace off the road, in place of `elevation`. Roads and water still apply."""
    vehicle_friction: LayerLike
    """The same, for the vehicle stream alone."""

_ExtentRow = TypedDict("_ExtentRow", {"class": Required[str]}, total=False)

class ExtentRow(_ExtentRow, total=False):
    region: str
    """The region; none where the area has no names."""
    ecological_zone: str
    """The ecological zone."""
    area_ha: float
    """The extent, F. Unit: ha."""
    non_accessible_ha: float
    """The part that is not accessible, P. Unit: ha."""
    protected_ha: float
    """In place of P: the part that is protected. Unit: ha."""
    remote_ha: float
    """In place of P: the part that is remote and not protected. Unit: ha."""
    data_year: int
    """The year in which the row's figures were measured. Unit: year."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""
    area_rai: float
    """`area_ha` in rai, of which one is 0.16 ha. Unit: rai."""
    non_accessible_rai: float
    """`non_accessible_ha` in rai, of which one is 0.16 ha. Unit: rai."""
    protected_rai: float
    """`protected_ha` in rai, of which one is 0.16 ha. Unit: rai."""
    remote_rai: float
    """`remote_ha` in rai, of which one is 0.16 ha. Unit: rai."""

_GrowthRow = TypedDict("_GrowthRow", {"class": Required[str]}, total=False)

class GrowthRow(_GrowthRow, total=False):
    ecological_zone: str
    """The one zone that the row is for; with none, the class's other zones."""
    category: Required[Literal["forest", "other", "none"]]
    """Forest, other land that supplies wood, or land that supplies none."""
    mai_t_per_ha: float | str
    """Mean annual increment in dry matter; "ipcc" for Table 4.9; or a forest class whose MAI this land
    takes. Unit: t/ha/yr.
    """
    mai_m3_per_ha: float
    """Mean annual increment as a volume. Unit: m3/ha/yr."""
    primary_forest: bool
    """For "ipcc" without shares: true averages all three age classes, and otherwise the two secondary ones
    are.
    """
    primary_share: float | str
    """For "ipcc": the area that is primary forest. Unit: fraction."""
    secondary_gt20_share: float | str
    """For "ipcc": the area that is secondary forest over 20 years old. Unit: fraction."""
    secondary_le20_share: float | str
    """For "ipcc": the area that is younger secondary forest. Unit: fraction."""
    moisture: float | str
    """Water's share of the weight, if `mai_t_per_ha` is not dry matter. Unit: fraction."""
    dry_density_t_per_m3: float
    """Dry matter in a cubic metre of wood; by default the section's. Unit: t/m3."""
    data_year: int
    """The year in which the row's figures were measured. Unit: year."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""
    mai_t_per_rai: float | str
    """`mai_t_per_ha` in rai, of which one is 0.16 ha. Unit: t/rai/yr."""
    mai_m3_per_rai: float
    """`mai_m3_per_ha` in rai, of which one is 0.16 ha. Unit: m3/rai/yr."""

class ConsumptionRow(TypedDict, total=False):
    region: str
    """The region; a row with none stands for each region that has no such row of its own."""
    group: str
    """A region's groups are added up. `urban` and `rural` take those people only, if `urban` maps them."""
    fuel: Literal["fuelwood", "charcoal"]
    """The one fuel that the row is about, where each has a row of its own."""
    households: float
    """Households counted. Unit: households."""
    people: float
    """People counted. With neither these nor households, they come from `population`. Unit: people."""
    household_size: float
    """People in a household. Unit: people/household."""
    wood_user_share: float | str
    """Share that uses wood fuel. It is needed with `population`, and is otherwise 1. Unit: fraction."""
    households_year: int
    """Year of the count. By default the `year` of `population`, for its people. Unit: year."""
    population_growth: float | str
    """Yearly growth of the population. It compounds household use from the year of the count. Unit: 1/yr."""
    fuelwood_t_per_household: float
    """Fuelwood used by a household. Unit: t/household/yr."""
    fuelwood_m3_per_household: float
    """Fuelwood used by a household. Unit: m3/household/yr."""
    charcoal_t_per_household: float
    """Charcoal used by a household. Unit: t/household/yr."""
    fuelwood_t_per_person: float | str
    """Fuelwood used by a person. "default" is the 0.4 t of wet wood in TOOL33. Unit: t/person/yr."""
    fuelwood_m3_per_person: float
    """Fuelwood used by a person. Unit: m3/person/yr."""
    charcoal_t_per_person: float
    """Charcoal used by a person. Unit: t/person/yr."""
    household_wood_t: float
    """Wood fuel used by all households. Unit: t/yr."""
    household_wood_m3: float
    """Wood fuel used by all households. Unit: m3/yr."""
    household_charcoal_t: float
    """Charcoal used by all households. Unit: t/yr."""
    amount_t: float
    """The row's fuel used by all households. Unit: t/yr."""
    amount_m3: float
    """The row's fuelwood used by all households. Unit: m3/yr."""
    commercial_fuelwood_t: float
    """Commercial use of fuelwood. Unit: t/yr."""
    commercial_fuelwood_m3: float
    """Commercial use of fuelwood. Unit: m3/yr."""
    commercial_charcoal_t: float
    """Commercial use of charcoal. Unit: t/yr."""
    non_energy_t: float
    """Wood for uses other than energy. Unit: t/yr."""
    non_energy_m3: float
    """Wood for uses other than energy. Unit: m3/yr."""
    non_energy_bef: float
    """Biomass expansion factor. It applies to non-energy use alone. Unit: t/t."""
    shared_by: Literal["people"]
    """The row's totals are those of all the regions together, and are shared out by `population`."""
    urban_user_share: float | str
    """With `shared_by`: the users among urban people. Unit: fraction."""
    rural_user_share: float | str
    """With `shared_by`: the users among rural people. Unit: fraction."""
    wood_per_charcoal: float | str
    """Wood used to make a tonne of charcoal. By default the section's. Unit: t/t."""
    moisture: float | str
    """Water's share of the weight of wood as it is reported. By default the section's. Unit: fraction."""
    dry_density_t_per_m3: float
    """Dry matter in a cubic metre of wood. By default the section's. Unit: t/m3."""
    data_year: int
    """The year in which the row's figures were measured. Unit: year."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class Deforestation(TypedDict, total=False):
    ha_per_year: float
    """Forest cleared each year. Unit: ha/yr."""
    biomass_t_per_ha: float
    """Above-ground biomass of the forest cleared. Unit: t/ha."""
    forest_loss: LayerLike
    """A raster of the year of loss (15 or 2015), or a mask of loss."""
    biomass: LayerLike
    """A raster in t/ha from before the loss, averaged over the land cleared."""
    years: float
    """For a mask: the years in which its cells above 0 were lost. Unit: yr."""
    first_year: int
    """For a raster of years: the first that counts. Unit: year."""
    last_year: int
    """For a raster of years: the last that counts. Unit: year."""
    source: str
    """Where the figures come from."""
    rai_per_year: float
    """`ha_per_year` in rai, of which one is 0.16 ha. Unit: rai/yr."""
    biomass_t_per_rai: float
    """`biomass_t_per_ha` in rai, of which one is 0.16 ha. Unit: t/rai."""

class FnrbUncertainty(TypedDict, total=False):
    ranges: Required[Table[Range]]
    """How uncertain each input is."""
    draws: int
    """Monte Carlo draws. Unit: count."""
    seed: int
    """The seed of the draws. Unit: count."""
    confidence: float | str
    """The share of the draws that the interval holds. Unit: fraction."""

class FnrbEvidence(TypedDict, total=False):
    applicable_area: str
    """For the choice of area (paragraph 5)."""
    literature: str
    """For the comparison with the literature (paragraph 6)."""
    vintages: str
    """For data of different or unstated years (paragraph 10)."""
    moisture_basis: str
    """That H and RB are on one basis (paragraph 12)."""
    deforestation: str
    """For an NRB above the loss to deforestation (paragraph 13)."""
    charcoal_factor: str
    """For a local charcoal factor (paragraph 16)."""
    excluded_land: str
    """For land from which no wood is counted (paragraph 19)."""
    double_counting: str
    """That commercial fuel holds no household use (table 2)."""
    global_data: str
    """For the cross-check of national figures with global data."""
    ipcc_growth: str
    """For IPCC growth in place of local data (table 5)."""
    forest_mai: str
    """For the MAI of forest on other land (table 5)."""
    non_accessible: str
    """For the non-accessible land (table 7)."""

class ClassGrowthRow(TypedDict, total=False):
    ecological_zone: str
    """A class of `ecological_zones`: any, if empty."""
    land_cover: str
    """A class of `land_cover`: any, if empty."""
    lulc: str
    """MoFuSS's region_zone_cover, in place of those two."""
    growth_rate: float
    """r, the rate at which a sparse stand grows. Unit: 1/yr."""
    growth_rate_sd: float
    """Standard deviation of r. Unit: 1/yr."""
    capacity_t_per_ha: float
    """K, in dry matter. Unit: t/ha."""
    capacity_sd_t_per_ha: float
    """Standard deviation of K. Unit: t/ha."""
    supply_t_per_ha: float
    """The fixed supply of trees outside forest, in place of r and K. Unit: t/ha/yr."""
    supply_sd_t_per_ha: float
    """Standard deviation of that supply. Unit: t/ha/yr."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""
    capacity_t_per_rai: float
    """`capacity_t_per_ha` in rai, of which one is 0.16 ha. Unit: t/rai."""
    capacity_sd_t_per_rai: float
    """`capacity_sd_t_per_ha` in rai, of which one is 0.16 ha. Unit: t/rai."""
    supply_t_per_rai: float
    """`supply_t_per_ha` in rai, of which one is 0.16 ha. Unit: t/rai/yr."""
    supply_sd_t_per_rai: float
    """`supply_sd_t_per_ha` in rai, of which one is 0.16 ha. Unit: t/rai/yr."""

class LandscapeUncertainty(TypedDict, total=False):
    draws: int
    """Monte Carlo runs: 30 unless given, or 0 for no interval. Unit: count."""
    seed: int
    """Seed of the draws. Unit: -."""
    confidence: float | str
    """Share of the draws that the interval holds. Unit: fraction."""
    growth_spread: float | str
    """Deviation of r over its mean, where `growth` gives none: MoFuSS's 0.5 unless given. Unit: fraction."""
    capacity_spread: float | str
    """Deviation of K over its mean, where `growth` gives none. Unit: fraction."""
    demand_spread: float | str
    """Deviation of all demand over its mean. Unit: fraction."""

class CookstovesBatch(TypedDict, total=False):
    name: str
    """Gives the batch its own rows in the results."""
    devices: Required[float]
    """Devices distributed. Unit: devices."""
    operating_share: float | str
    """Share of the devices that operate. By default all. Unit: fraction."""
    days: float
    """Days of the year on which the devices operate. By default 365. Unit: days."""
    baseline_wood_t: float
    """Wood used without the project. Unit: t/device/yr."""
    project_wood_t: float
    """Wood used with the project. Unit: t/device/yr."""
    efficiency_old: float | str
    """Efficiency of the baseline stove. "three_stone_fire" is 0.15 and "other" 0.25, from TOOL33 before
    v03.0. Unit: fraction.
    """
    efficiency_new: float | str
    """Efficiency of the project stove. Unit: fraction."""
    specific_consumption_old: float
    """Specific consumption of the baseline stove. Unit: fuel/food."""
    specific_consumption_new: float
    """Specific consumption of the project stove. Unit: fuel/food."""
    project_emissions_tco2e: float
    """Project emissions of the batch. By default 0. Unit: tCO2e/yr."""
    fnrb: float | str
    """As the section's `fnrb`, for this batch. Unit: fraction."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class CookstovesEvidence(TypedDict, total=False):
    fnrb: str
    """For an fNRB given as a number, such as a standardized baseline."""

class Place(TypedDict, total=False):
    name: Required[str]
    """The name of the mill or user."""
    type: Required[str]
    """The type of residue, as the project's residues name it."""
    lon: Required[float]
    """Longitude. Unit: degrees."""
    lat: Required[float]
    """Latitude. Unit: degrees."""
    available_t: float
    """Dry mass that arises there. Unit: t/yr."""
    utilised_t: float
    """Dry mass that is used there. Unit: t/yr."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class Source(TypedDict, total=False):
    name: Required[str]
    """The name, which a route of [tool16] gives as its `origin`."""
    lon: Required[float]
    """Longitude. Unit: degrees."""
    lat: Required[float]
    """Latitude. Unit: degrees."""
    to: str
    """The source that this one delivers to, such as a pellet works. By default the plant."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class HaulEvidence(TypedDict, total=False):
    detour_factor: str
    """That a reference trip confirms the detour factor."""

class FertiliserRow(TypedDict, total=False):
    nitrogen_t_per_ha: float
    """Nitrogen applied. By default 0.20 (TOOL16 data table 6), or 0.20 per rai under t-ver. Unit: t/ha."""
    area_ha: float | LayerLike
    """The area worked, or a layer of it. Unit: ha."""
    area: LayerLike
    """The area as a layer of polygons, in which ground that overlaps counts once."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""
    nitrogen_t_per_rai: float
    """`nitrogen_t_per_ha` in rai, of which one is 0.16 ha. Unit: t/rai."""
    area_rai: float | LayerLike
    """`area_ha` in rai, of which one is 0.16 ha. Unit: rai."""

class AmendmentRow(TypedDict, total=False):
    agent: Required[float | str]
    """limestone, dolomite, urea, another name with `ef_tco2e_per_t`, or the factor itself. Unit: tCO2e/t."""
    rate_t_per_ha: float
    """Rate applied. Unit: t/ha."""
    ef_tco2e_per_t: float
    """Emission factor. By default that of TOOL16 para 28 for the agent. Unit: tCO2e/t."""
    area_ha: float | LayerLike
    """The area worked, or a layer of it. Unit: ha."""
    area: LayerLike
    """The area as a layer of polygons, in which ground that overlaps counts once."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""
    rate_t_per_rai: float
    """`rate_t_per_ha` in rai, of which one is 0.16 ha. Unit: t/rai."""
    area_rai: float | LayerLike
    """`area_ha` in rai, of which one is 0.16 ha. Unit: rai."""

class ClearingRow(TypedDict, total=False):
    stratum: str
    """The stratum whose `plots` give the biomass and root-shoot ratio."""
    biomass_t_per_ha: float
    """Dry biomass above ground. By default the mean of the stratum's plots. Unit: t/ha."""
    root_shoot: float | str
    """Root-shoot ratio, or a zone and continent of IPCC Table 4.4. By default the plots' mean. Unit:
    ratio.
    """
    burnt: bool
    """Whether open fire is used."""
    area_ha: float | LayerLike
    """The area worked, or a layer of it. Unit: ha."""
    area: LayerLike
    """The area as a layer of polygons, in which ground that overlaps counts once."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""
    biomass_t_per_rai: float
    """`biomass_t_per_ha` in rai, of which one is 0.16 ha. Unit: t/rai."""
    area_rai: float | LayerLike
    """`area_ha` in rai, of which one is 0.16 ha. Unit: rai."""

class PlotRow(TypedDict, total=False):
    stratum: Required[str]
    """The stratum, as `clearing` names it."""
    plot: str
    """The plot's name or number."""
    biomass_t_per_ha: float
    """Dry biomass above ground. Unit: t/ha."""
    root_shoot: float
    """Biomass below ground over that above. Unit: ratio."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""
    biomass_t_per_rai: float
    """`biomass_t_per_ha` in rai, of which one is 0.16 ha. Unit: t/rai."""

class StratumAreaRow(TypedDict, total=False):
    stratum: str
    """A stratum of [strata], as climate/soil/land_use. By default all, pro rata."""
    area_ha: float
    """Its area in that year. Unit: ha."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""
    area_rai: float
    """`area_ha` in rai, of which one is 0.16 ha. Unit: rai."""

class FuelRow(TypedDict, total=False):
    stage: Required[Literal["cultivation", "biomass", "residues", "outside"]]
    """Where in the chain it is used; `outside` is residues outside the boundary, which is leakage."""
    purpose: Literal["transport", "additives"]
    """Counts the row as transport or as the making of additives, and not as processing."""
    fuel: Required[str]
    """An IPCC fuel or an everyday name such as diesel; any label if the row has its own factors."""
    mass_t: float
    """Mass of fuel. Unit: t."""
    volume_l: float
    """Volume of a liquid, in place of its mass. Unit: l."""
    volume_m3: float
    """Volume of a gas or liquid, in place of its mass. Unit: m3."""
    density_t_per_m3: float
    """Density, which turns a volume into a mass. Unit: t/m3."""
    ncv_gj_per_t: float | str
    """Net calorific value, or an IPCC fuel. By default the cautious bound of IPCC 2006. Unit: GJ/t."""
    ncv_gj_per_l: float
    """Net calorific value, with `volume_l`. Unit: GJ/l."""
    ncv_gj_per_m3: float
    """Net calorific value, with `volume_m3`. Unit: GJ/m3."""
    ef_tco2_per_gj: float | str
    """Emission factor, or an IPCC fuel. By default the cautious bound of IPCC 2006. Unit: tCO2/GJ."""
    carbon_fraction: float | str
    """Carbon in the fuel's mass, in place of calorific value and emission factor. Unit: fraction."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class ElectricityRow(TypedDict, total=False):
    stage: Required[Literal["cultivation", "biomass", "residues", "outside"]]
    """Where in the chain it is used; `outside` is residues outside the boundary, which is leakage."""
    purpose: Literal["transport", "additives"]
    """Counts the row as transport or as the making of additives, and not as processing."""
    loss_fraction: float | str
    """Grid losses, `grid` or `captive`. By default 0.20 (TOOL05), or 0.03 under t-ver. Unit: fraction."""
    mwh: Required[float]
    """Electricity consumed. Unit: MWh."""
    ef_tco2_per_mwh: float | str
    """Emission factor, `grid` or `captive`. By default TOOL05's conservative 1.3. Unit: tCO2/MWh."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class RouteRow(TypedDict, total=False):
    mass_t: Required[float]
    """Mass carried, as weighed. Unit: t."""
    origin: str
    """Where the route starts. A source of [haul] brings its distance."""
    return_km: float
    """Distance there and back. By default what [haul] measured from `origin`. Unit: km."""
    vehicle: float | str
    """heavy, light or rail (TOOL12), or the emission factor. Unit: gCO2/t/km."""
    stage: Required[Literal["biomass", "residues", "outside"]]
    """Plantation `biomass`, `residues`, or residues `outside` the boundary, which is leakage."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class DisposalRow(TypedDict, total=False):
    mass_t: Required[float]
    """Waste disposed of, which goes on decaying in later years. Unit: t."""
    doc: Required[float | str]
    """Degradable organic carbon in the waste, or a waste of TOOL04 such as `wood`. Unit: fraction."""
    docf: float | str
    """Share of that carbon which decomposes. It needs evidence, unlike `bmp_t_per_t`. Unit: fraction."""
    bmp_t_per_t: float | str
    """Measured biochemical methane potential, in place of `docf`. Unit: tCH4/t."""
    decay_per_year: Required[float | str]
    """Rate of decay, or TOOL04's waste and climate such as `wood_straw, tropical_wet`. Unit: 1/yr."""
    mcf: Required[float | str]
    """Methane correction factor, or a kind of site such as `unmanaged_deep`. Unit: fraction."""
    captured_fraction: float | str
    """Share of the methane that is captured and destroyed. By default none. Unit: fraction."""
    stage: Required[Literal["biomass", "residues", "outside"]]
    """Plantation `biomass`, `residues`, or residues `outside` the boundary, which is leakage."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class CompostingRow(TypedDict, total=False):
    mass_t: float | str
    """Waste composted; or `highest_previous`, for the highest of that month in earlier years. Unit: t."""
    deliveries: int
    """Truck loads, where nothing is weighed. Unit: count."""
    truck_capacity_t: float
    """Capacity of one truck, with `deliveries`. Unit: t."""
    missing_days: int
    """The days without records that this row estimates. Unit: days."""
    ef_ch4_t_per_t: float
    """Methane. By default the mean of `composting_cycles`, or else 0.002 (TOOL13). Unit: t/t."""
    ef_n2o_t_per_t: float
    """Nitrous oxide. By default the mean of `composting_cycles`, or else 0.0002 (TOOL13). Unit: t/t."""
    runoff_m3: float
    """Run-off from co-composting. Unit: m3."""
    wastewater_m3: float
    """Wastewater co-composted, where the run-off is not measured. Unit: m3."""
    cod_t_per_m3: float
    """Chemical oxygen demand of the run-off or wastewater. Unit: t/m3."""
    mcf: float | str
    """Methane correction factor of the run-off, or its treatment. By default 1 (TOOL13). Unit: fraction."""
    recirculated: bool
    """Whether the run-off returns to the compost, and so emits nothing."""
    stage: Required[Literal["biomass", "residues", "outside"]]
    """Plantation `biomass`, `residues`, or residues `outside` the boundary, which is leakage."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class CycleRow(TypedDict, total=False):
    mass_t: Required[float]
    """Waste composted in the cycle. Unit: t."""
    ch4_t: float
    """Methane measured. Unit: t."""
    n2o_t: float
    """Nitrous oxide measured. Unit: t."""
    stage: Required[Literal["biomass", "residues", "outside"]]
    """Plantation `biomass`, `residues`, or residues `outside` the boundary, which is leakage."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class DigesterRow(TypedDict, total=False):
    methane_t: float
    """Methane produced. Unit: t."""
    biogas_m3: float
    """Biogas collected, in place of `methane_t`. Unit: Nm3."""
    methane_fraction: float | str
    """Methane in the biogas. By default 0.6 (TOOL14), below large scale only. Unit: fraction."""
    leak_fraction: float | str
    """Methane that leaks, or a kind of digester such as `uasb`. By default 0.1 (TOOL14). Unit: fraction."""
    flared_methane_t: float
    """Methane sent to a flare. Unit: t."""
    flare_efficiency: float | str
    """Share that the flare destroys, or a kind of flare such as `enclosed` (TOOL06). Unit: fraction."""
    stage: Required[Literal["biomass", "residues", "outside"]]
    """Plantation `biomass`, `residues`, or residues `outside` the boundary, which is leakage."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class WastewaterRow(TypedDict, total=False):
    volume_m3: Required[float]
    """Wastewater treated anaerobically. Unit: m3."""
    cod_t_per_m3: Required[float]
    """Its chemical oxygen demand. Unit: t/m3."""
    mcf: Required[float | str]
    """Methane correction factor, or a treatment such as `deep_lagoon`. Unit: fraction."""
    b0_t_per_t: float | str
    """Methane producing capacity. By default 0.25 (TOOL16 data table 4). Unit: tCH4/tCOD."""
    stage: Required[Literal["biomass", "residues", "outside"]]
    """Plantation `biomass`, `residues`, or residues `outside` the boundary, which is leakage."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class AdditiveRow(TypedDict, total=False):
    additive: Required[str]
    """The name of the additive."""
    processed_t: Required[float]
    """All the biomass processed with this additive in the row's year, month or batch. Unit: t."""
    ef_tco2e_per_t: float
    """Emissions of making the additive. Unit: tCO2e/t."""
    mass_t: Required[float]
    """Mass carried, as weighed. Unit: t."""
    origin: str
    """Where the route starts. A source of [haul] brings its distance."""
    return_km: float
    """Distance there and back. By default what [haul] measured from `origin`. Unit: km."""
    vehicle: float | str
    """heavy, light or rail (TOOL12), or the emission factor. Unit: gCO2/t/km."""
    stage: Required[Literal["biomass", "residues", "outside"]]
    """Plantation `biomass`, `residues`, or residues `outside` the boundary, which is leakage."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class StatedRow(TypedDict, total=False):
    stage: Required[Literal["cultivation", "biomass", "residues", "outside"]]
    """Where in the chain the emissions arise."""
    term: Required[
        Literal[
            "electricity", "fuel", "decay", "composting", "digesters", "wastewater", "additives", "transport"
        ]
    ]
    """The source that the figure is of."""
    tco2e: Required[float]
    """The emissions. Cite their working in `source`. Unit: tCO2e."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class ResidueRow(TypedDict, total=False):
    fate: Required[Literal["B1", "B2", "B3", "B4"]]
    """Without the project: B1 decays in the open, B2 in a landfill, B3 is burnt, B4 is used or unknown."""
    missing_days: int
    """The days without records that this row estimates. Unit: days."""
    purchased_t: float
    """Wet mass bought or collected, for an estimate by mass balance. Unit: t."""
    opening_stock_t: float
    """Wet mass in stock at the start, with `purchased_t`. Unit: t."""
    closing_stock_t: float
    """Wet mass in stock at the end, with `purchased_t`. Unit: t."""
    deliveries: int
    """Truck loads, for an estimate by their capacity. Unit: count."""
    truck_capacity_m3: float
    """Capacity of one truck, with `deliveries`. Unit: m3."""
    density_t_per_m3: float
    """Bulk density of the wet load, with `deliveries`. Unit: t/m3."""
    type: Required[str]
    """What the biomass is, such as rice husks. With `origin` and `fate` it makes a category."""
    origin: str
    """Where it is obtained. A residue from `on site` needs no transport."""
    use: str
    """What the project uses it for."""
    dry_t: float | str
    """Dry mass; or `highest_previous`, for the highest of that month in earlier years. Unit: t."""
    wet_t: float
    """Mass as weighed, with `moisture`. Unit: t."""
    moisture: float | str
    """Water, as a share of the wet mass. Unit: fraction."""
    ncv_gj_per_t: float | str
    """Net calorific value of the dry matter; or `weighted_mean` for a batch that was not sampled. Unit:
    GJ/t.
    """
    available_t: float
    """Dry mass of this type available in the project region. By default that of [surplus]. Unit: t/yr."""
    utilised_t: float
    """Dry mass of this type used in the region, with the project's. By default that of [surplus]. Unit:
    t/yr.
    """
    processed_outside: bool
    """Whether it is processed outside the project boundary, which makes it B4."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class LeakageFactorRow(TypedDict, total=False):
    ef_tco2_per_gj: Required[float | str]
    """Factor of the country's most carbon-intensive fuel, or that IPCC fuel. Unit: tCO2/GJ."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class DisplacementRow(TypedDict, total=False):
    households: float | str
    """Share of the community's households that the project displaces. Unit: fraction."""
    production: float | str
    """Share of the land's main product that the project displaces. Unit: fraction."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class BaselineRow(TypedDict, total=False):
    tco2e: Required[float]
    """Baseline emissions of the year. Unit: tCO2e."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class Tool16Evidence(TypedDict, total=False):
    afforestation: str
    """That the A/R projects are registered and, under the CDM, their credits issued."""
    docf: str
    """That a `docf` given without a methane potential holds."""
    end_users: str
    """That the end users are households, communities or SMEs, who may fill gaps in the data."""
    first_period: str
    """That a first crediting period began in `first_period_start`."""
    land: str
    """That the land meets para 9, in a project without [eligibility]."""
    no_displacement: str
    """That the land was abandoned, or that its former use goes on within the boundary."""
    processing_boundary: str
    """That no residue of B1 to B3 is processed outside the boundary."""
    sourcing: str
    """That the residues were not used at the sites that they come from."""
    transport: str
    """That nothing is transported, or that exempt trips are under 200 km."""

class HeatRow(TypedDict, total=False):
    total_gj: Required[float]
    """Net heat generated from all fuels. Unit: GJ."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class BiomassRow(TypedDict, total=False):
    fate: Literal["B1", "B2", "B3", "B4", "B5", "plantation", "BG1", "BG2", "BG3", "BG4"]
    """B1 to B5 for residues, `plantation`, or BG1 to BG4 for biogas. The history needs none."""
    dry_t: float
    """Dry mass of a solid. Unit: t."""
    volume_l: float
    """Volume of a liquid. Unit: l."""
    volume_m3: float
    """Volume of biogas at normal temperature and pressure. Unit: m3."""
    ncv_gj_per_l: float
    """Net calorific value, with `volume_l`. Unit: GJ/l."""
    ncv_gj_per_m3: float
    """Net calorific value, with `volume_m3`. Unit: GJ/m3."""
    project_share: float | str
    """This row's share of the year's additional biomass energy. By default pro rata. Unit: fraction."""
    burning_ch4_t_per_gj: float
    """Measured methane of open burning. By default 0.0027 t per tonne (para 50). Unit: tCH4/GJ."""
    combustion_ch4_kg_per_tj: float | str
    """Methane of firing: measured, or solid (the default), wood_waste, liquid, black_liquor. Unit: kg/TJ."""
    type: Required[str]
    """What the biomass is, such as rice husks. With `origin` and `fate` it makes a category."""
    origin: str
    """Where it is obtained. A residue from `on site` needs no transport."""
    use: str
    """What the project uses it for."""
    wet_t: float
    """Mass as weighed, with `moisture`. Unit: t."""
    moisture: float | str
    """Water, as a share of the wet mass. Unit: fraction."""
    ncv_gj_per_t: float | str
    """Net calorific value of the dry matter; or `weighted_mean` for a batch that was not sampled. Unit:
    GJ/t.
    """
    available_t: float
    """Dry mass of this type available in the project region. By default that of [surplus]. Unit: t/yr."""
    utilised_t: float
    """Dry mass of this type used in the region, with the project's. By default that of [surplus]. Unit:
    t/yr.
    """
    processed_outside: bool
    """Whether it is processed outside the project boundary, which makes it B4."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class FossilRow(TypedDict, total=False):
    fuel: Required[str]
    """An IPCC fuel or an everyday name such as diesel; any label if the row has its own factors."""
    mass_t: float
    """Mass of fuel. Unit: t."""
    volume_l: float
    """Volume of a liquid, in place of its mass. Unit: l."""
    volume_m3: float
    """Volume of a gas or liquid, in place of its mass. Unit: m3."""
    density_t_per_m3: float
    """Density, which turns a volume into a mass. Unit: t/m3."""
    ncv_gj_per_t: float | str
    """Net calorific value, or an IPCC fuel. By default the cautious bound of IPCC 2006. Unit: GJ/t."""
    ncv_gj_per_l: float
    """Net calorific value, with `volume_l`. Unit: GJ/l."""
    ncv_gj_per_m3: float
    """Net calorific value, with `volume_m3`. Unit: GJ/m3."""
    ef_tco2_per_gj: float | str
    """Emission factor, or an IPCC fuel. By default the cautious bound of IPCC 2006. Unit: tCO2/GJ."""
    carbon_fraction: float | str
    """Carbon in the fuel's mass, in place of calorific value and emission factor. Unit: fraction."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class BaselineFuel(TypedDict, total=False):
    fuel: Required[str]
    """An IPCC fuel; any label if `ef_tco2_per_gj` is given."""
    ef_tco2_per_gj: float
    """Its emission factor. By default the lower bound of IPCC 2006. Unit: tCO2/GJ."""

class LandfillRow(TypedDict, total=False):
    type: str
    """The residue that would have decayed here. By default every type."""
    model_correction: float | str
    """TOOL04's model correction, or the climate `wet` or `dry`. By default dry, the lower. Unit: fraction."""
    doc: Required[float | str]
    """Degradable organic carbon in the waste, or a waste of TOOL04 such as `wood`. Unit: fraction."""
    docf: float | str
    """Share of that carbon which decomposes. It needs evidence, unlike `bmp_t_per_t`. Unit: fraction."""
    bmp_t_per_t: float | str
    """Measured biochemical methane potential, in place of `docf`. Unit: tCH4/t."""
    decay_per_year: Required[float | str]
    """Rate of decay, or TOOL04's waste and climate such as `wood_straw, tropical_wet`. Unit: 1/yr."""
    mcf: Required[float | str]
    """Methane correction factor, or a kind of site such as `unmanaged_deep`. Unit: fraction."""
    captured_fraction: float | str
    """Share of the methane that is captured and destroyed. By default none. Unit: fraction."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class FuelUse(TypedDict, total=False):
    fuel: Required[str]
    """An IPCC fuel or an everyday name such as diesel; any label if the row has its own factors."""
    mass_t: float
    """Mass of fuel. Unit: t."""
    volume_l: float
    """Volume of a liquid, in place of its mass. Unit: l."""
    volume_m3: float
    """Volume of a gas or liquid, in place of its mass. Unit: m3."""
    density_t_per_m3: float
    """Density, which turns a volume into a mass. Unit: t/m3."""
    ncv_gj_per_t: float | str
    """Net calorific value, or an IPCC fuel. By default the cautious bound of IPCC 2006. Unit: GJ/t."""
    ncv_gj_per_l: float
    """Net calorific value, with `volume_l`. Unit: GJ/l."""
    ncv_gj_per_m3: float
    """Net calorific value, with `volume_m3`. Unit: GJ/m3."""
    ef_tco2_per_gj: float | str
    """Emission factor, or an IPCC fuel. By default the cautious bound of IPCC 2006. Unit: tCO2/GJ."""
    carbon_fraction: float | str
    """Carbon in the fuel's mass, in place of calorific value and emission factor. Unit: fraction."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class ElectricityUse(TypedDict, total=False):
    mwh: Required[float]
    """Electricity consumed. Unit: MWh."""
    ef_tco2_per_mwh: float | str
    """Emission factor, `grid` or `captive`. By default TOOL05's conservative 1.3. Unit: tCO2/MWh."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class Wastewater(TypedDict, total=False):
    volume_m3: Required[float]
    """Wastewater treated anaerobically. Unit: m3."""
    cod_t_per_m3: Required[float]
    """Its chemical oxygen demand. Unit: t/m3."""
    mcf: Required[float | str]
    """Methane correction factor, or a treatment such as `deep_lagoon`. Unit: fraction."""
    b0_t_per_t: float | str
    """Methane producing capacity. By default 0.25 (TOOL16 data table 4). Unit: tCH4/tCOD."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class BiogasEmissionsRow(TypedDict, total=False):
    tco2e: Required[float]
    """Emissions of producing the biogas, by ACM0014 or AMS-III.H. Unit: tCO2e."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class PowerRow(TypedDict, total=False):
    mwh: Required[float]
    """Power generated at the site. Unit: MWh."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    batch: str
    """The name or number of a batch."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class Am0036Evidence(TypedDict, total=False):
    baseline: str
    """That the project is additional and `heat_scenario` is its lawful baseline, by TOOL02."""
    biogas: str
    """That the biogas is of wastewater, and that its scenario is the likeliest."""
    docf: str
    """That a `docf` given without a methane potential holds."""
    efficiency: str
    """That the baseline efficiency is determined by TOOL09."""
    history: str
    """That the last three years are not representative, so that five are taken."""
    investment: str
    """That more biomass needs significant investment."""
    lifetime: str
    """That the remaining lives follow TOOL10, or that no unit is replaced."""
    power: str
    """That no power is generated or, with `power`, that its capacity is unchanged."""
    processing: str
    """That the biomass is not processed chemically or biologically."""
    production: str
    """That the process which yields the residues is unchanged."""
    renewal: str
    """That the baseline is still valid at each renewal, by TOOL11."""
    storage: str
    """That no biomass is stored for more than a year."""

class Feedstock(TypedDict, total=False):
    name: Required[str]
    """The feedstock's name."""
    kind: Required[Literal["crop_residue", "forest_residue", "industrial_residue", "animal_waste"]]
    """The kind of feedstock, which decides the criteria that are open to it."""
    price_per_t: float
    """Price paid; negative for a tipping fee. Unit: currency/t."""
    recovery_cost_per_t: float
    """Cost of recovering the feedstock, for EC3. Unit: currency/t."""
    replacement_cost_per_t: float
    """Cost of replacing it, for EC3. Unit: currency/t."""
    stored_after_15_years: float | str
    """Share of its carbon that would still have been stored after 15 years without the project. Unit:
    fraction.
    """
    energy_counterfactual: bool
    """True if it would have been used, or was grown, for energy."""
    corn_stover: bool
    """Whether EC11's test for biorefineries applies; by default, to a crop residue with "stover" in its
    name.
    """
    fields: LayerLike
    """The fields that it comes from, with the year of sourcing in `field` (by default the column `year`)."""
    monocropped_years: float
    """How long the fields had been monocropped; a column of this name in `fields` gives it for each. Unit:
    yr.
    """
    sourcing_area: LayerLike
    """The forest whose stock EC6 tests."""
    biomass: Sequence[LayerLike]
    """Rasters of that forest's biomass in two or more years."""
    nutrients: Keys[Nutrients]
    """The nutrients that its removal takes from the land."""
    fertiliser: Keys[Fertiliser]
    """The fertiliser that replaces those nutrients."""
    ef_kgco2e_per_kg: Keys[NutrientFactors]
    """Emissions of making the nutrients that replace manure, for equation 7."""
    replacement_exemption: Literal["C1", "C2", "C3"]
    """Why nothing replaces it: it served no purpose (C1), nor did its replacement (C2), or it is within
    the sustainable use rate (C3).
    """
    evidence: Keys[IsometricEvidence]
    """Your sources, by criterion."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class IsometricBatch(TypedDict, total=False):
    batch: Required[str]
    """The batch's name."""
    feedstock: Required[str]
    """The name of its feedstock."""
    dry_t: Required[float]
    """Dry mass. Unit: t."""
    carbon_fraction: Required[float | str]
    """Carbon in the dry mass. Unit: fraction."""
    energy_tco2e: float
    """Net change in energy emissions, which may be negative; in place of rows in `fuel` and `electricity`.
    Unit: tCO2e.
    """
    nutrients: Keys[Nutrients]
    """This batch's own analysis. Any nutrient that it leaves out is the feedstock's."""
    removal: str
    """The removal that it belongs to."""
    supplier: str
    """The supplier whose yearly allowance it draws on."""
    year: int
    """The year in which it was sourced. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class BatchFuel(TypedDict, total=False):
    batch: Required[str]
    """The name of the batch."""
    scenario: Literal["additional", "project", "baseline"]
    """`additional` for what the project adds, or else `project` rows with their `baseline`."""
    fuel: Required[str]
    """An IPCC fuel or an everyday name such as diesel; any label if the row has its own factors."""
    mass_t: float
    """Mass of fuel. Unit: t."""
    volume_l: float
    """Volume of a liquid, in place of its mass. Unit: l."""
    volume_m3: float
    """Volume of a gas or liquid, in place of its mass. Unit: m3."""
    density_t_per_m3: float
    """Density, which turns a volume into a mass. Unit: t/m3."""
    ncv_gj_per_t: float | str
    """Net calorific value, or an IPCC fuel. By default the cautious bound of IPCC 2006. Unit: GJ/t."""
    ncv_gj_per_l: float
    """Net calorific value, with `volume_l`. Unit: GJ/l."""
    ncv_gj_per_m3: float
    """Net calorific value, with `volume_m3`. Unit: GJ/m3."""
    ef_tco2_per_gj: float | str
    """Emission factor, or an IPCC fuel. By default the cautious bound of IPCC 2006. Unit: tCO2/GJ."""
    carbon_fraction: float | str
    """Carbon in the fuel's mass, in place of calorific value and emission factor. Unit: fraction."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class BatchElectricity(TypedDict, total=False):
    batch: Required[str]
    """The name of the batch."""
    scenario: Literal["additional", "project", "baseline"]
    """`additional` for what the project adds, or else `project` rows with their `baseline`."""
    mwh: Required[float]
    """Electricity consumed. Unit: MWh."""
    ef_tco2_per_mwh: float | str
    """Emission factor, `grid` or `captive`. By default TOOL05's conservative 1.3. Unit: tCO2/MWh."""
    month: int
    """The month that the row covers, 1 to 12. Unit: month."""
    date: str
    """The day of a batch, such as 2027-03-31, which sets `year` and `month`."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class Replacement(TypedDict, total=False):
    feedstock: Required[str]
    """The name of the feedstock."""
    function: Required[str]
    """A function that it served, other than fertilising."""
    product_t_per_dry_t: Required[float]
    """Product that replaces a dry tonne of the feedstock. Unit: t/t."""
    ef_tco2e_per_t: Required[float]
    """Emissions of making and using the product. Unit: tCO2e/t."""
    transport_tco2e_per_t: float
    """Emissions of delivering it. Unit: tCO2e/t."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class ForestCarbon(TypedDict, total=False):
    feedstock: Required[str]
    """The name of the feedstock."""
    year: Required[int]
    """The year of the stock. Unit: year."""
    carbon_t: Required[float]
    """Carbon in the sourcing area. Unit: t."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class Supplier(TypedDict, total=False):
    supplier: Required[str]
    """The supplier's name, as in `batches` and `farms`."""
    sustainable_use_dry_t: float
    """A stated sustainable use rate, for any feedstock (C3). Unit: t/yr."""
    generated_dry_t: float
    """Manure generated, for cases 1 and 2. Unit: t/yr."""
    used_as_fertiliser_dry_t: float
    """Manure seen to be used as fertiliser: case 1. Unit: t/yr."""
    cropland_acres: float
    """Cropland served by manure that stays on the farm: case 2. Unit: acre."""
    manured_share: float | str
    """Share of the county's acres that is manured: case 3. Unit: fraction."""
    crop: str
    """The main crop; in case 3, by default the largest on the map."""
    evidence: str
    """Supports this row's figures."""
    year: int
    """The year of the row. With none, it stands for each year that has no rows. Unit: year."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class CropNeed(TypedDict, total=False):
    crop: Required[str]
    """The crop, as `suppliers` or the `cropland` map names it."""
    n_kg_per_acre: Required[float]
    """Nitrogen that it needs in a year. Unit: kg/acre."""
    p_kg_per_acre: Required[float]
    """Phosphorus that it needs in a year. Unit: kg/acre."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class CensusRow(TypedDict, total=False):
    region: str
    """The region; none in a single row for all the regions together."""
    people: Required[float]
    """Everyone who lives there. Unit: people."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

_Range = TypedDict("_Range", {"class": str}, total=False)

class Range(_Range, total=False):
    input: Required[str]
    """The key or column that is uncertain, such as `mai_t_per_ha` or `people`."""
    region: str
    """Narrows the row to one region."""
    group: str
    """Narrows the row to one group of users."""
    ecological_zone: str
    """Narrows the row to one zone."""
    low: float | str
    """The low end. Unit: that of the input."""
    high: float | str
    """The high end. Unit: that of the input."""
    spread: float | str
    """In place of the ends: the share of the value on either side. Unit: fraction."""
    distribution: Literal["triangular", "uniform", "normal"]
    """A triangle peaks at the value; the ends of a normal hold 95 % of the draws."""
    source: str
    """Where the row's figures come from. It follows them into the report."""
    note: str
    """A remark, which changes nothing."""

class Nutrients(TypedDict, total=False):
    n: float | str
    """Nitrogen in the dry mass. Unit: fraction."""
    p: float | str
    """Phosphorus in the dry mass, as the element and not P2O5. Unit: fraction."""
    k: float | str
    """Potassium in the dry mass, as the element. Unit: fraction."""

class Fertiliser(TypedDict, total=False):
    ef_tco2e_per_t: Required[float]
    """Emissions of making and using the fertiliser. Unit: tCO2e/t."""
    transport_tco2e_per_t: float
    """Emissions of delivering it. Unit: tCO2e/t."""
    n: float | str
    """Nitrogen in the dry mass. Unit: fraction."""
    p: float | str
    """Phosphorus in the dry mass, as the element and not P2O5. Unit: fraction."""
    k: float | str
    """Potassium in the dry mass, as the element. Unit: fraction."""

class NutrientFactors(TypedDict, total=False):
    n: Required[float]
    """Emissions of making fertiliser nitrogen. Unit: kgCO2e/kg."""
    p: Required[float]
    """Emissions of making fertiliser phosphorus. Unit: kgCO2e/kg."""

class IsometricEvidence(TypedDict, total=False):
    EC4: str
    """Shows that a third party is paid, who pays the producer no more than recovery and replacement cost."""
    EC5: str
    """Shows that the residues come from a regulated forest management project."""
    EC6: str
    """Shows that the residues come from managing forest whose carbon stock is stable or increasing."""
    EC7: str
    """Shows that the forest work had to be done regardless of the project."""
    EC8: str
    """The purchase contract, which EC8 needs whatever the fields show."""
    EC9: str
    """Shows that the region has a surplus of the animal waste."""
    EC10: str
    """Supports `stored_after_15_years`."""
    EC11: str
    """Shows that the feedstock was not grown, and would not have been used, for energy."""
    monocropping: str
    """The cropping history of acreage that is sourced in consecutive years."""
    replacement: str
    """Supports the use that is replaced, or the `replacement_exemption`."""
