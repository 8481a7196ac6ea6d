"""The run at the means, year by year: its totals, and its grids as a Dataset."""

import numpy as np
import pandas as pd
import xarray as xr

from geo_biomass.analyses.landscape.calculate.simulation import Assembled, Year
from geo_biomass.analyses.landscape.measure.pieces import Amounts
from geo_biomass.methods.landscape import CAVEAT, non_renewable_biomass, parameter

NOTE = f"This is {CAVEAT}."


class History:
    """Pass `record` to the run."""

    def __init__(self, assembled: Assembled) -> None:
        self._assembled, self._land = assembled, assembled.land
        pieces = self._land.pieces
        self._outside = pieces.inside == 0
        self._stock_t, self._harvest_t = np.empty((2, len(self._land.years), *pieces.grid.shape))
        self._totals: list[dict[str, float]] = []
        self._first_demand_t = pieces.by_region(assembled.demand.total_t)
        self.demand_t, self.growth_t, self.unmet_t = np.zeros((3, len(pieces.names)))  # by region
        self.final_stock_t = self._land.stock_t  # by piece

    def record(self, step: Year) -> None:
        number, pieces = len(self._totals), self._land.pieces
        self._stock_t[number], self._harvest_t[number] = (
            self._on_grid(step.stock_t),
            self._on_grid(step.harvest_t),
        )
        demand_t = self._first_demand_t * self._land.demand_factor(step.year)
        self.demand_t += demand_t
        self.growth_t += pieces.by_region(step.growth_t)
        self.unmet_t += step.unmet_t
        amounts = {
            "start_stock_t": self.final_stock_t,
            "growth_t": step.growth_t,
            "harvest_t": step.harvest_t,
            "end_stock_t": step.stock_t,
            "demand_t": demand_t,
            "unmet_t": step.unmet_t,
        }
        self._totals.append({"year": step.year} | {name: float(t.sum()) for name, t in amounts.items()})
        self.final_stock_t = step.stock_t

    def totals(self) -> pd.DataFrame:
        return pd.DataFrame(self._totals)

    def _on_grid(self, amounts: Amounts) -> Amounts:
        return self._masked(self._land.pieces.by_cell(amounts))

    def _masked(self, cells: Amounts) -> Amounts:
        return np.where(self._outside, np.nan, cells)

    def dataset(self) -> xr.Dataset:
        """Amounts are for the part of each cell that is inside the regions, so they add up to the totals."""
        land, pieces = self._land, self._land.pieces
        lost_t = non_renewable_biomass(land.stock_t, self.final_stock_t)
        grids = {
            "stock": (self._stock_t, "t", "Dry matter standing at the end of the year"),
            "harvest": (self._harvest_t, "t", "Dry matter cut in the year"),
            "start_stock": (self._on_grid(land.stock_t), "t", "Dry matter standing at the start"),
            "NRB": (self._on_grid(lost_t), "t", "Stock lost over the whole run"),
            "people": (self._on_grid(self._assembled.demand.people), "people", "People in the first year"),
            "area": (self._on_grid(pieces.area_ha), "ha", "Area inside the regions"),
        }
        exponent = parameter("time_exponent")
        for stream in land.streams:
            unit = "t/yr/h" if exponent == 1 else f"t/yr/h^{exponent:g}"
            grids[f"pressure_{stream.name}"] = self._masked(stream.pressure), unit, "Demand over travel time"
            friction = self._masked(self._assembled.friction_s_per_m[stream.name])
            grids[f"friction_{stream.name}"] = friction, "s/m", "Pace of travel, infinite where impassable"
        variables = {
            name: (
                ("year", "y", "x")[-cells.ndim :],
                cells,
                {"units": unit, "long_name": text, "comment": NOTE},
            )
            for name, (cells, unit, text) in grids.items()
        }
        attributes = {"title": "Landscape model of woodfuel harvest", "comment": NOTE}
        return pieces.grid.locate(xr.Dataset(variables, {"year": list(land.years)}, attributes))
