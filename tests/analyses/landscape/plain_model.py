"""The model written out plainly, for flat ground, on foot, and on the rasters' own cells. It merges nothing."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Plain:
    """Tonnes by year, row and column."""

    opening: np.ndarray
    grown: np.ndarray
    harvest: np.ndarray
    final: np.ndarray

    def nrb(self, since=0, *, after_growth=False):
        return np.maximum((self.grown if after_growth else self.opening)[since] - self.final, 0)

    def cut(self, since=0):
        return self.harvest[since:].sum(axis=0)


def plain_model(stock_t, yearly_demand_t, cell_m=1000, rate=0.05):
    down, across = (abs(axis.reshape(-1, 1) - axis.ravel()) for axis in np.indices(stock_t.shape))
    cells = np.maximum(down, across) + (2**0.5 - 1) * np.minimum(down, across)
    start_t, cell_ha = stock_t.ravel().astype(float), cell_m**2 / 1e4
    now_t, years = start_t, []
    for demand_t in yearly_demand_t:
        pressure = (1 / np.maximum(cells, 0.5)) @ demand_t.ravel()  # no trip on the square takes 12 hours
        opening_t, now_t = now_t, np.maximum(now_t, np.minimum(0.02 * cell_ha, start_t))
        grown_t = now_t = now_t + rate * now_t * (1 - now_t / np.maximum(start_t, 1e-9))
        wanted_t, weights = demand_t.sum(), pressure * (now_t > 0.1 * cell_ha)
        while wanted_t > 1e-6 and weights.any():
            cut_t = np.minimum(now_t, wanted_t * weights / weights.sum())
            now_t, wanted_t = now_t - cut_t, wanted_t - cut_t.sum()
            weights = weights * (now_t > 0)
        years.append([opening_t, grown_t, grown_t - now_t])
    by_kind = np.moveaxis(np.reshape(years, (len(years), 3, *stock_t.shape)), 1, 0)
    return Plain(*by_kind, now_t.reshape(stock_t.shape))


def by_scope(cells):
    """The sums of `west`, `east` and `all`."""
    half = cells.shape[1] // 2
    return np.array([cells[:, :half].sum(), cells[:, half:].sum(), cells.sum()])
