"""The ground that the model follows: each grid cell, or each part of one that a region's boundary cuts off."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.landscape.measure.outline import Outline
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import ALL, listing
from geo_biomass.core.units import M2_PER_HA
from geo_biomass.spatial.grids.equal_area import EqualAreaGrid, Window, single_parts
from geo_biomass.spatial.grids.regridding import regrid
from geo_biomass.spatial.grids.shared_areas import ROUNDING
from geo_biomass.spatial.layers import RasterLayer, VectorLayer
from geo_biomass.spatial.overlay.sums import zonal_sums

Amounts = NDArray[np.float64]
Numbers = NDArray[np.int64]
_FITTING_ROUNDS = 20
SLIVER = 1e-6  # of the regions' area


@dataclass(frozen=True, eq=False)
class Pieces:
    """`regions` has one feature a region, in the grid's CRS, and none overlaps another.

    The first `reported` regions are the user's, and any others are neighbours.
    """

    grid: EqualAreaGrid
    regions: VectorLayer
    reported: int
    cell: Numbers
    region: Numbers
    share_of_cell: Amounts
    overlap_ha: Amounts  # the ground that each reported region gave up to earlier ones

    @cached_property
    def names(self) -> list[str]:
        return list(self.regions.frame["region"])

    @property
    def area_ha(self) -> Amounts:
        return self.share_of_cell * self.grid.cell_ha

    @property
    def is_reported(self) -> NDArray[np.bool_]:
        return self.region < self.reported

    @property
    def scopes(self) -> dict[str, int]:
        """The place, in `with_total`, of each reported region and of `all`. Regions with no `id` are only `all`."""
        names = self.names[: self.reported]
        return {name: number for number, name in enumerate(names) if name != ALL} | {ALL: len(names)}

    @property
    def title(self) -> str:
        """What messages call all this ground."""
        return "the regions" if self.reported == len(self.names) else "the regions and their neighbours"

    def reported_window(self) -> Window:
        """The part of the grid that results show."""
        if self.reported == len(self.names):
            return slice(0, self.grid.shape[0]), slice(0, self.grid.shape[1])
        rows, columns = np.divmod(self.cell[self.is_reported], self.grid.shape[1])
        return slice(int(rows.min()), int(rows.max()) + 1), slice(int(columns.min()), int(columns.max()) + 1)

    def with_total(self, by_region: Amounts) -> Amounts:
        """The amounts of the reported regions, and then their sum."""
        return np.append(by_region[: self.reported], by_region[: self.reported].sum())

    @property
    def inside(self) -> Amounts:
        """The share of each cell that is in some region."""
        return self.by_cell(self.share_of_cell)

    def by_cell(self, amounts: Amounts) -> Amounts:
        return (
            np.bincount(self.cell, amounts, self.grid.size).reshape(self.grid.shape).astype(float, copy=False)
        )

    def by_region(self, amounts: Amounts) -> Amounts:
        return np.array([part.sum() for part in np.split(amounts, self._region_starts)], float)

    @cached_property
    def _region_starts(self) -> Numbers:
        """Pieces are in the order of their regions, so sums need no look-up."""
        return np.searchsorted(self.region, np.arange(1, len(self.regions.frame)))

    def of_cells(self, cells: NDArray[Any]) -> NDArray[Any]:
        return cells.ravel()[self.cell]


def cut_into_pieces(regions: VectorLayer, outline: Outline) -> Pieces:
    grid, reported = outline.grid, len(set(outline.names[: len(regions.frame)]))
    frame = gpd.GeoDataFrame({"region": outline.names, "geometry": outline.shapes}, crs=grid.crs)
    frame = frame.dissolve("region", sort=False, as_index=False)
    whole_m2 = frame.area.to_numpy()
    frame.geometry = _without_overlaps(frame.geometry.to_numpy())
    kept_m2 = frame.area.to_numpy()
    is_swallowed = kept_m2 <= SLIVER * whole_m2
    if swallowed := list(frame["region"][:reported][is_swallowed[:reported]]):
        raise InputError(
            f"In {regions.name}, {listing(swallowed)} lies wholly inside earlier regions, which take the ground "
            "that they share. Put the smaller region first, or leave it out with `where`."
        )
    frame = frame[~is_swallowed].reset_index(drop=True)
    cells, shares = [], []
    for shape in frame.geometry:
        (rows, columns), cover = grid.cover(shape)
        row, column = np.nonzero(cover)
        cells.append((row + rows.start) * grid.shape[1] + column + columns.start)
        shares.append(cover[row, column])
    region = np.repeat(np.arange(len(frame)), [len(of_region) for of_region in cells])
    layer = VectorLayer(regions.name, frame, id="region" if regions.id or len(frame) > 1 else None)
    overlap_ha = (whole_m2 - kept_m2)[:reported] / M2_PER_HA
    return Pieces(grid, layer, reported, np.concatenate(cells), region, np.concatenate(shares), overlap_ha)


def _without_overlaps(shapes: NDArray[Any]) -> list[shapely.MultiPolygon]:
    """Wood is cut once, so ground in several regions belongs to the first."""
    tree, kept = shapely.STRtree(shapes), []
    for number, shape in enumerate(shapes):
        earlier = [other for other in tree.query(shape, "intersects") if other < number]
        parts = single_parts([shape.difference(shapely.union_all(shapes[earlier])) if earlier else shape])
        kept.append(shapely.MultiPolygon(list(parts[shapely.get_dimensions(parts) == 2])))
    return kept


def amounts_on(pieces: Pieces, raster: RasterLayer, per: Literal["cell", "ha"]) -> tuple[Amounts, Amounts]:
    """Each piece's part of a raster's total, and the share of the piece that has no data.

    Whole cells are exact. The cut cells of a region share what remains of its exact total.
    """
    totals, covered = (
        pieces.of_cells(cells) for cells in regrid(raster, pieces.grid, are_counts=per == "cell")
    )
    inside = pieces.of_cells(pieces.inside)
    # Where a raster ends with the regions, a cut cell's data lie inside them.
    amounts = totals * pieces.share_of_cell / np.maximum(covered, inside)
    sums = zonal_sums(pieces.regions, raster, per).groupby("zone")[["total", "no_data_ha"]].sum()
    exact = sums.reindex(pieces.names, fill_value=0.0)
    is_cut = pieces.share_of_cell < 1 - ROUNDING
    remaining = np.maximum(exact["total"].to_numpy() - pieces.by_region(amounts * ~is_cut), 0)
    cut = replace(pieces, cell=pieces.cell[is_cut], region=pieces.region[is_cut])
    amounts[is_cut] = _fitted(cut, amounts[is_cut], remaining)
    blank = np.maximum(1 - covered / inside, 0)
    return _scaled_to(pieces, amounts, exact["total"].to_numpy()), np.where(blank > 1e-3, blank, 0.0)


def _fitted(cut: Pieces, amounts: Amounts, region_totals: Amounts) -> Amounts:
    """Scale by region and by cell in turn, so that an amount changes sides within its cell if it can."""
    cell = np.unique(cut.cell, return_inverse=True)[1]
    cell_totals = np.bincount(cell, amounts)
    for _ in range(_FITTING_ROUNDS):
        amounts = _scaled_to(cut, amounts, region_totals)
        now = np.bincount(cell, amounts)
        amounts = amounts * (cell_totals / np.where(now > 0, now, 1.0))[cell]
    return _scaled_to(cut, amounts, region_totals)


def _scaled_to(pieces: Pieces, amounts: Amounts, totals: Amounts) -> Amounts:
    now = pieces.by_region(amounts)
    return np.asarray(amounts * (totals / np.where(now > 0, now, 1.0))[pieces.region])
