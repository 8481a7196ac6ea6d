"""A raster of people, which must say whether it holds counts or a density."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from geo_biomass.core.errors import InputError
from geo_biomass.core.units import HA_PER_KM2
from geo_biomass.inputs.layers.fields import LayerEntry, Values
from geo_biomass.spatial.layers import RasterLayer


class Population(LayerEntry):
    """`{ path = "people.tif", unit = "per_cell" }`. Use `raster` and `per`, which know only two units."""

    data: Values
    unit: Literal["per_cell", "per_km2", "per_ha"] | None = None

    def check(self) -> None:
        if self.unit is None:
            raise InputError(
                f"{self.data.name} does not say whether it holds the people in each cell or a density, and "
                'the two can differ a hundredfold. Write { path = "...", unit = "per_cell" }, '
                'or "per_km2" or "per_ha".'
            )

    @property
    def per(self) -> Literal["cell", "ha"]:
        return "cell" if self.unit == "per_cell" else "ha"

    @property
    def raster(self) -> RasterLayer:
        """People per cell or per hectare, as `per` says."""
        if self.unit != "per_km2":
            return self.data
        return replace(self.data, scale=self.data.scale / HA_PER_KM2, offset=self.data.offset / HA_PER_KM2)
