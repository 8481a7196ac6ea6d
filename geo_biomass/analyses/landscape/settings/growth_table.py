"""A row of `growth`: the user's own, or one of MoFuSS's table as it is published."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword, listing
from geo_biomass.inputs.model import key
from geo_biomass.inputs.numbers import parse_number
from geo_biomass.inputs.tables.rows import Row
from geo_biomass.inputs.values import Amount, Positive, Text

_OF_GROWING_LAND = {
    "rmax": "growth_rate",
    "rmaxsd": "growth_rate_sd",
    "k": "capacity_t_per_ha",
    "ksd": "capacity_sd_t_per_ha",
}
# Where TOF is 1, for trees outside forest, r is 0 and K holds the yearly supply.
_OF_FIXED_SUPPLY = {"k": "supply_t_per_ha", "ksd": "supply_sd_t_per_ha"}
_MOFUSS_COLUMNS = (*_OF_GROWING_LAND, "tof", "key*", "key")
_MEAN_OF = {
    "growth_rate_sd": "growth_rate",
    "capacity_sd_t_per_ha": "capacity_t_per_ha",
    "supply_sd_t_per_ha": "supply_t_per_ha",
}


class ClassGrowthRow(Row):
    """How a class grows. MoFuSS's columns (LULC, rmax, rmaxSD, K, KSD and TOF) are read too."""

    unique = ("lulc", "ecological_zone", "land_cover")

    ecological_zone: Text | None = key("A class of `ecological_zones`: any, if empty", default=None)
    land_cover: Text | None = key("A class of `land_cover`: any, if empty", default=None)
    lulc: Text | None = key("MoFuSS's region_zone_cover, in place of those two", default=None)
    growth_rate: Amount | None = key("r, the rate at which a sparse stand grows", "1/yr", default=None)
    growth_rate_sd: Amount | None = key("Standard deviation of r", "1/yr", default=None)
    capacity_t_per_ha: Positive | None = key("K, in dry matter", "t/ha", default=None)
    capacity_sd_t_per_ha: Amount | None = key("Standard deviation of K", "t/ha", default=None)
    supply_t_per_ha: Amount | None = key(
        "The fixed supply of trees outside forest, in place of r and K", "t/ha/yr", default=None
    )
    supply_sd_t_per_ha: Amount | None = key("Standard deviation of that supply", "t/ha/yr", default=None)

    @classmethod
    @cache
    def spellings(cls) -> dict[str, tuple[str, bool]]:
        return super().spellings() | {
            name: (_OF_GROWING_LAND.get(name, name), False) for name in _MOFUSS_COLUMNS
        }

    @classmethod
    def prepare(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        theirs = {fold_keyword(name): cell for name, cell in given.items() if cell is not None}
        if (is_fixed := parse_number(theirs.get("tof", 0))) not in (0, 1):
            raise InputError(f"TOF is {is_fixed:g}. Give 1 for a fixed supply, and otherwise 0.")
        columns = _OF_FIXED_SUPPLY if is_fixed else _OF_GROWING_LAND
        own = {name: cell for name, cell in given.items() if fold_keyword(name) not in _MOFUSS_COLUMNS}
        return own | {field: theirs[name] for name, field in columns.items() if name in theirs}

    def check(self) -> None:
        if (self.growth_rate is None) == (self.supply_t_per_ha is None):
            raise InputError("give growth_rate for land that grows, or supply_t_per_ha for a fixed supply.")
        if self.supply_t_per_ha is not None and self.capacity_t_per_ha is not None:
            raise InputError("a fixed supply keeps its stock, and has no capacity. Remove capacity_t_per_ha.")
        stated = self.numbers
        if stray := [
            f"{sd} needs {mean}" for sd, mean in _MEAN_OF.items() if sd in stated and mean not in stated
        ]:
            raise InputError(f"{listing(stray)}. Add the mean, or remove the deviation.")
        if self.lulc and (self.ecological_zone or self.land_cover):
            raise InputError(
                "LULC names the zone and the cover already. Remove ecological_zone and land_cover."
            )

    @property
    def names(self) -> tuple[str, str, str]:
        """MoFuSS's world region, the zone and the cover. Each is empty where the row is for any."""
        if not self.lulc:
            return "", self.ecological_zone or "", self.land_cover or ""
        parts = self.lulc.split("_", 2)
        return (parts[0], parts[1], parts[2]) if len(parts) == 3 else ("", "", self.lulc)

    @property
    def numbers(self) -> dict[str, float]:
        """The means and the deviations that it gives."""
        cells = {name: getattr(self, name) for pair in _MEAN_OF.items() for name in pair}
        return {name: value for name, value in cells.items() if value is not None}
