"""The fuels of the 2006 IPCC Guidelines, by their own names and by everyday ones."""

from typing import Literal, TypeAlias

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import listing, suggestion
from geo_biomass.methods.default_names import name_key
from geo_biomass.methods.defaults import cases, default

Bound: TypeAlias = Literal["lower", "central", "upper"]

_DOCUMENT = "IPCC 2006"
_ALIASES = {
    "Gas/Diesel Oil": ("diesel", "diesel oil", "gas oil"),
    "Motor Gasoline": ("gasoline", "petrol"),
    "Residual Fuel Oil": ("fuel oil", "heavy fuel oil", "hfo", "furnace oil", "bunker oil"),
    "Liquefied Petroleum Gases": ("lpg", "liquefied petroleum gas"),
    "Other Kerosene": ("kerosene",),
    "Jet Kerosene": ("jet fuel",),
    "Natural Gas": ("cng", "lng"),
    "Petroleum Coke": ("petcoke",),
    "Other Bituminous Coal": ("bituminous coal",),
    "Lignite": ("brown coal",),
    "Coke oven coke and lignite Coke": ("coke",),
    "Wood/Wood Waste": ("wood", "wood waste", "firewood"),
    "Sulphite lyes (black liquor)": ("black liquor",),
    "Other Primary Solid Biomass": ("solid biomass",),
    "Biodiesels": ("biodiesel",),
    "Other Biogas": ("biogas",),
}
# Their calorific values differ by a factor of two, so "coal" alone is not guessed.
_COALS = ("Anthracite", "Coking Coal", "Other Bituminous Coal", "Sub-Bituminous Coal", "Lignite")
BIOGENIC = (
    "Wood/Wood Waste",
    "Sulphite lyes (black liquor)",
    "Other Primary Solid Biomass",
    "Charcoal",
    "Biogasoline",
    "Biodiesels",
    "Landfill Gas",
    "Other Biogas",
    "Municipal Wastes (biomass fraction)",
)


def find_fuel(name: str) -> str | None:
    """The IPCC name of a fuel, or None if it has none."""
    for fuel in cases(_DOCUMENT, "NCV"):
        if name_key(name) in map(name_key, (fuel, *_ALIASES.get(fuel, ()))):
            return fuel
    return None


def ipcc_fuel(name: str) -> str:
    """The IPCC name of a fuel. An unknown one is refused with the valid names."""
    if fuel := find_fuel(name):
        return fuel
    remedy = "Give its own calorific value and emission factor (`ncv_gj_per_t`, `ef_tco2_per_gj`), or name"
    if name_key(name) == "coal":
        raise InputError(f"{name!r} may be any of several IPCC fuels. {remedy} {listing(_COALS, 'or')}.")
    valid = ["diesel", "petrol", "lpg", "fuel oil", "kerosene", *cases(_DOCUMENT, "NCV")]
    raise InputError(f"{name!r} is not an IPCC fuel. {remedy} an IPCC fuel. {suggestion(name, valid)}")


def calorific_value(fuel: str, bound: Bound = "upper") -> Figure:
    """The net calorific value in GJ/t. TOOL03 takes the upper bound of the 95 % interval."""
    return default(_DOCUMENT, "NCV" if bound == "central" else f"NCV_{bound}", ipcc_fuel(fuel))


def emission_factor(fuel: str, bound: Bound = "upper") -> Figure:
    """The CO2 emission factor in tCO2/GJ. TOOL03 takes the upper bound of the 95 % interval."""
    return default(_DOCUMENT, "EF_CO2" if bound == "central" else f"EF_CO2_{bound}", ipcc_fuel(fuel))
