"""Looking up TOOL16's Appendix 1: reference stocks and relative stock change factors."""

import re

from geo_biomass.core.arithmetic import mean
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import fold_keyword
from geo_biomass.methods.defaults import cases, default

THAI_TOOL = "TVER-TOOL-02-02"
MONTANE = "tropical_montane"
CLIMATES = (
    *(
        f"{temperature}_{moisture}"
        for temperature in ("polar", "boreal", "cold_temperate", "warm_temperate")
        for moisture in ("moist", "dry")
    ),
    "tropical_dry",
    "tropical_moist",
    "tropical_wet",
    MONTANE,
)
SOILS = ("hac", "lac", "sandy", "spodic", "volcanic", "wetland", "organic")

CROPLAND_USES = ("long_term_cultivated", "set_aside")
USES = (*CROPLAND_USES, "grassland", "forest_plantation")
CROPLAND_MANAGEMENT = ("full_tillage", "reduced_tillage", "no_tillage")
GRASSLAND_MANAGEMENT = ("non_degraded", "high_intensity_grazing", "severely_degraded", "improved")
CROPLAND_INPUTS = ("low", "medium", "high_without_manure", "high_with_manure")
GRASSLAND_INPUTS = ("medium", "high")

_MONTANE_NEIGHBOURS = ("warm_temperate_moist", "tropical_moist")
_CLIMATES_BY_KEY = {fold_keyword(climate): climate for climate in CLIMATES}
_SOILS_BY_KEY = {fold_keyword(soil): soil for soil in SOILS} | {
    "highactivityclay": "hac",
    "lowactivityclay": "lac",
}


def climate_named(text: str) -> str | None:
    """The climate that is meant by `Tropical, moist`, or by the IPCC maps' `Cool Temperate Dry`."""
    return _CLIMATES_BY_KEY.get(fold_keyword(text).replace(",", "").replace("cool", "cold"))


def soil_named(text: str) -> str | None:
    """The soil class that is meant by `HAC`, `Sandy soils` or `Low Activity Clay Soils`."""
    return _SOILS_BY_KEY.get(re.sub("soils?$", "", fold_keyword(text)))


def thai_table_differs(climate: str, soil: str) -> bool:
    return f"{climate}/{soil}" in cases(THAI_TOOL, "SOC_REF")


def reference_stock(climate: str, soil: str, standard: str = "cdm") -> Figure | None:
    """SOC_REF from Table 1, or None where it prints NA or has no such cell."""
    document = THAI_TOOL if standard == "t-ver" and thai_table_differs(climate, soil) else "TOOL16"
    case = f"{climate}/{soil}"
    return default(document, "SOC_REF", case) if case in cases(document, "SOC_REF") else None


def stock_change_factor(parameter: str, level: str, climate: str) -> Figure | None:
    """`f_LU`, `f_MG` or `f_IN` from Tables 2 to 4, or None where they give none for the climate."""
    printed = cases("TOOL16", parameter)
    case = next((case for case in (level, f"{level}/{climate}") if case in printed), None)
    return None if case is None else default("TOOL16", parameter, case)


def montane_mean(parameter: str, level: str) -> Figure:
    """A stand-in for a factor that Table 2 does not give for tropical montane land."""
    neighbours = [default("TOOL16", parameter, f"{level}/{climate}") for climate in _MONTANE_NEIGHBOURS]
    source = f"Mean of TOOL16 Appendix 1 Table 2 for {level} in {' and '.join(_MONTANE_NEIGHBOURS)}"
    return derive(parameter, mean(neighbours), neighbours[0].unit, source, neighbours[0].description)
