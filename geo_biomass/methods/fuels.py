"""The fuels of the 2006 IPCC Guidelines, by their own names and by everyday ones."""

import re
from functools import cache
from typing import Literal, TypeAlias

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import listing, suggestion
from geo_biomass.methods.default_names import name_key
from geo_biomass.methods.defaults import cases, default, published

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


# Words that give away what a freely named fuel is. Coco peat, white coal and bio-coal are biomass.
_REFUSE = r"rdf|rpf|srf|msw|refuse (derived|plastic)\w*|solid recovered|municipal (solid )?wastes?|t[iy]res?|plastics?"
_FOSSIL = (
    r"(?<!bio )(?<!coco )(?<!coir )(?<!white )(?<!char )(peat|coal|lignite|anthracite|(pet)?coke|diesel|kerosene|petrol"
    r"|gasoline|lpg|lng|cng|hfo|natural gas|(fuel|furnace|crude|shale) oil|oil shale|bitumen)"
)
_RESIDUE = (
    r"husks?|hulls?|bagasse|straw|stalks?|stover|sawdust|shells?|cobs?|bunch(es)?|efb|residues?|offcuts"
)
_CONVERTED = r"char ?coal|bio ?(char|diesel|oil|gasoline)|(bio ?)?ethanol|pyrolysis|syngas|hydrochar"


def _mentions(words: str, name: str) -> bool:
    return bool(re.search(rf"\b({words})\b", re.sub(r"[\W_]+", " ", name), re.IGNORECASE))


def is_refuse(name: str) -> bool:
    """Whether it is RDF, RPF or other mixed waste, which AM0036 counts as fossil."""
    return _mentions(_REFUSE, name) and find_fuel(name) not in BIOGENIC


def is_fossil(name: str) -> bool:
    """Whether the name is of a fossil fuel, peat and refuse included."""
    if fuel := find_fuel(name):
        return fuel not in BIOGENIC
    return is_refuse(name) or _mentions(_FOSSIL, name)


def is_residue(name: str) -> bool:
    """Whether the name is of a by-product of farming or forestry."""
    return _mentions(_RESIDUE, name) and not is_fossil(name)


def is_biomass(name: str) -> bool:
    is_named_so = find_fuel(name) in BIOGENIC or _mentions(f"{_RESIDUE}|wood\\w*|biomass|biogas", name)
    return is_named_so and not is_fossil(name)


def is_converted(name: str) -> bool:
    """Whether the name is of something made from biomass chemically or biologically."""
    return _mentions(_CONVERTED, name)


def published_range(name: str, parameter: str) -> tuple[float, float] | None:
    """The IPCC's 95 % interval of `NCV` or `EF_CO2` for a fuel, which for `coal` spans all coals."""
    kinds = [fuel] if (fuel := find_fuel(name)) else list(_COALS) if _mentions("coal", name) else []
    if not kinds:
        return None
    lower, upper = (
        [published(_DOCUMENT, f"{parameter}_{end}", kind).value for kind in kinds]
        for end in ("lower", "upper")
    )
    return min(lower), max(upper)


@cache  # a table asks for the same few names in every row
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
