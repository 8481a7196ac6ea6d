"""The equations and parameters of the landscape model, which follows stock and harvest cell by cell.

It takes the method of MoFuSS as its starting point, but it is an independent model.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from geo_biomass.core.arithmetic import maximum, minimum, ratio
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure, Quantity, equation
from geo_biomass.core.names import fold_keyword
from geo_biomass.methods.countries import Country
from geo_biomass.methods.defaults import cases, default

DOCUMENT = "landscape"
CAVEAT = "an independent estimate, not a MoFuSS or approved value"
BELTS = ("tropics", "subtropics", "elsewhere")

# The defaults of TOOL33 v03.0 come from MoFuSS, whose reported period is the 2020s of a run begun in 2010.
DEFAULT_YEARS = range(2020, 2030)
DEFAULT_RUN_UP = 10
MOFUSS_WOOD_PER_CHARCOAL = 6.0
MOFUSS_DEEPEST_CUT = 0.3  # of its scenarios of demand for Kenya

_ABOVE_ZERO = (
    "steepest_slope",
    "slope_friction",
    "road_speed",
    "small_river_friction",
    "longest_trip",
    "capacity_percentile",
    "plausible_stock",
)
_SHARES = ("growth_rate", "fixed_supply", "protected_ease", "lowest_draw")
_AMOUNTS = (
    "fuelwood",
    "time_exponent",
    "regrowth_stock",
    "least_stock",
    "draws",
    "growth_spread",
    "highest_latitude",
)
_HIGHEST = dict.fromkeys(_SHARES, 1) | {"capacity_percentile": 100, "time_exponent": 10, "steepest_slope": 90}

_ZONE_OF_CLIMATE = {
    "tropicalwet": "Tropical rainforest",
    "tropicalmoist": "Tropical moist forest",
    "tropicaldry": "Tropical dry forest",
    "tropicalmontane": "Tropical mountain system",
}
_BELT_OF_PREFIX = {"tropical": "tropics", "subtropical": "subtropics"} | dict.fromkeys(
    ("temperate", "coldtemperate", "boreal", "polar"), "elsewhere"
)
_MOFUSS_REGIONS = {"Africa": "SSA", "Americas": "LATAM", "Asia": "ASIA", "Oceania": "OCEANIA"}
# The covers of MoFuSS's table that each class of the built-in legends takes in. The grouping is model-labelled.
_MODIS_COVERS = {
    "forest": (
        "Evergreen Needleleaf Forests",
        "Evergreen Broadleaf Forests",
        "Deciduous Needleleaf Forests",
        "Deciduous Broadleaf Forests",
        "Mixed Forests",
        "Woody Savannas",
    ),
    "shrubland": ("Closed Shrublands", "Open Shrublands"),
    "grassland": ("Closed Shrublands", "Open Shrublands", "Savannas", "Grasslands"),
    "cropland": ("Croplands", "Cropland/Natural Vegetation Mosaics"),
    "wetland": ("Permanent Wetlands",),
    "water": ("Water Bodies",),
    "sea": ("Water Bodies",),
    "settlement": ("Urban and Built-up Lands",),
    "bare": ("Barren",),
    "other": ("Barren", "Permanent Snow and Ice"),
}


def source(step: str) -> str:
    return f"Landscape model, {step} ({CAVEAT})"


@equation("D", "t/yr", source("demand"))
def wood_demand(
    users: Quantity, fuelwood_t: Quantity, charcoal_t: Quantity, wood_per_charcoal: Quantity
) -> Any:
    """Wood that some people use in a year, as fuelwood and as charcoal."""
    return users * (fuelwood_t + charcoal_t * wood_per_charcoal)


@equation("r", "1/yr", source("growth"))
def growth_rate(increment_t_per_ha: Quantity, capacity_t_per_ha: Quantity) -> Any:
    """The rate at which logistic growth peaks at the given increment."""
    return 4 * increment_t_per_ha / capacity_t_per_ha


@equation("G", "t/yr", source("growth"))
def growth(stock_t: Quantity, capacity_t: Quantity, rate: Quantity) -> Any:
    """One year's logistic growth, which never takes the stock past its capacity."""
    return minimum(rate * ratio(stock_t, capacity_t), 1) * (capacity_t - stock_t)


@equation("NRB", "t", source("result"))
def non_renewable_biomass(starting_stock_t: Quantity, final_stock_t: Quantity) -> Any:
    """The stock that a cell has lost."""
    return maximum(starting_stock_t - final_stock_t, 0)


@equation("fNRB", "fraction", source("result"))
def non_renewable_fraction(nrb_t: Quantity, harvest_t: Quantity) -> Any:
    """Share of the wood cut here that did not grow back."""
    return ratio(nrb_t, harvest_t)


@equation("fNRB_marginal", "fraction", source("marginal value"))
def marginal_fraction(nrb_saved_t: Quantity, harvest_saved_t: Quantity) -> Any:
    """Share of the wood no longer cut here that would not have grown back."""
    return ratio(nrb_saved_t, harvest_saved_t)


def parameter(name: str, case: str = "") -> float:
    return default(DOCUMENT, name, case).value


def series(name: str) -> list[float]:
    """A parameter's value for each of its cases, in order."""
    return [parameter(name, case) for case in cases(DOCUMENT, name)]


def parameters(but: str = "") -> Iterator[tuple[str, Figure]]:
    """Each parameter's case, and the value in force."""
    for name in sorted({*_ABOVE_ZERO, *_SHARES, *_AMOUNTS} - {but}):
        for case in cases(DOCUMENT, name):
            yield case, default(DOCUMENT, name, case)


def check_parameters() -> None:
    """Refuse replacements on which the model would give nonsense."""
    problems = Problems()
    for _, figure in parameters():
        name, value = figure.symbol, figure.value
        if value < 0 or (value == 0 and name in _ABOVE_ZERO) or value > _HIGHEST.get(name, value):
            lowest = "above 0" if name in _ABOVE_ZERO else "of 0 or more"
            highest = f" and at most {_HIGHEST[name]}" if name in _HIGHEST else ""
            problems.add(f"{figure.source}: {name} is {value:g}. Give a value {lowest}{highest}.")
    problems.raise_if_any()
    for name in ("steepest_slope", "highest_latitude"):
        if series(name) != sorted(series(name)):
            raise InputError(f"`defaults` leaves {name} at {series(name)}. Give values in rising order.")


def zone_for_climate(name: str) -> str | None:
    """The ecological zone that a tropical IPCC climate stands in for."""
    return _ZONE_OF_CLIMATE.get(fold_keyword(name))


def belt_of_zone(name: str) -> str | None:
    """The belt that the name of a zone or climate gives, if it gives one."""
    return next(
        (belt for start, belt in _BELT_OF_PREFIX.items() if fold_keyword(name).startswith(start)), None
    )


def modis_covers(land_cover: str) -> tuple[str, ...]:
    return _MODIS_COVERS.get(fold_keyword(land_cover), ())


def mofuss_region(country: Country | None, continents: Sequence[str]) -> str | None:
    """As MoFuSS's growth table names it."""
    if country is None:
        return _MOFUSS_REGIONS[continents[0]] if continents else None
    if country.continent == "Africa" and country.world_region != "Sub-Saharan Africa":
        return "NorAfr"
    return _MOFUSS_REGIONS.get(country.continent)
