"""The IPCC climate zones (2019 Refinement, volume 4, Figure 3A.5.2), under the names that TOOL16 uses."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

SOURCE = "IPCC 2019 Refinement, volume 4, Figure 3A.5.2"

# In the order of the IPCC's 2019 map, whose codes start at 1.
ZONES = (
    "tropical_montane",
    "tropical_wet",
    "tropical_moist",
    "tropical_dry",
    "warm_temperate_moist",
    "warm_temperate_dry",
    "cold_temperate_moist",
    "cold_temperate_dry",
    "boreal_moist",
    "boreal_dry",
    "polar_moist",
    "polar_dry",
)
CODES = {zone: code for code, zone in enumerate(ZONES, 1)}
INPUTS = ("temperature", "frost_days", "elevation", "rainfall", "warmest_month", "evapotranspiration")

TROPICAL_ABOVE_C = 18
TROPICAL_MOST_FROST_DAYS = 7
MONTANE_ABOVE_M = 1000
WET_ABOVE_MM = 2000
MOIST_ABOVE_MM = 1000
WARM_ABOVE_C = 10
COLD_ABOVE_C = 0
POLAR_MONTHS_BELOW_C = 10


def zone_codes(
    temperature_c: ArrayLike,
    frost_days: ArrayLike,
    elevation_m: ArrayLike,
    rainfall_mm: ArrayLike,
    warmest_month_c: ArrayLike,
    evapotranspiration_mm: ArrayLike,
) -> NDArray[Any]:
    """The code in `CODES` for each place, from yearly means and totals.

    An input may be NaN where the decision does not turn on it. Where it does, the code is minus that input's
    position in `INPUTS`, counted from 1.
    """
    given = (temperature_c, frost_days, elevation_m, rainfall_mm, warmest_month_c, evapotranspiration_mm)
    arrays = np.broadcast_arrays(*(np.asarray(values, dtype=float) for values in given))
    temperature, frost, elevation, rain, warmest, evaporation = arrays
    lacks = {name: np.isnan(values) for name, values in zip(INPUTS, arrays, strict=True)}
    hot, freezing = temperature > TROPICAL_ABOVE_C, temperature <= COLD_ABOVE_C
    tropical = hot & (frost <= TROPICAL_MOST_FROST_DAYS)
    dry = rain <= evaporation  # each dry zone's code follows that of the moist one

    def needs(name: str, where: Any = True) -> tuple[Any, int]:
        return where & lacks[name], -1 - INPUTS.index(name)

    first_that_holds = [
        needs("temperature"),
        needs("frost_days", hot),
        needs("elevation", tropical),
        (tropical & (elevation > MONTANE_ABOVE_M), CODES["tropical_montane"]),
        needs("rainfall"),
        (tropical & (rain > WET_ABOVE_MM), CODES["tropical_wet"]),
        (tropical & (rain > MOIST_ABOVE_MM), CODES["tropical_moist"]),
        (tropical, CODES["tropical_dry"]),
        needs("warmest_month", freezing),
        needs("evapotranspiration"),
        (temperature > WARM_ABOVE_C, CODES["warm_temperate_moist"] + dry),
        (~freezing, CODES["cold_temperate_moist"] + dry),
        (warmest < POLAR_MONTHS_BELOW_C, CODES["polar_moist"] + dry),
    ]
    conditions, codes = zip(*first_that_holds, strict=True)
    return np.asarray(np.select(conditions, codes, CODES["boreal_moist"] + dry))
