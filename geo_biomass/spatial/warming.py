"""Compiles the usual kernels by using them on a toy map: `python -m geo_biomass.spatial.warming`.

A first run starts this beside itself. It begins with the kernels that a run needs last, so that the two
seldom compile the same one.
"""

import gc

import geopandas as gpd
import numpy as np
import shapely
from affine import Affine
from pyproj import CRS

from geo_biomass.core.execution import executing
from geo_biomass.spatial.drawing import draw
from geo_biomass.spatial.grids.cells import ArrayCells
from geo_biomass.spatial.grids.runs import dense_codes, find_runs
from geo_biomass.spatial.layers import Grid, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import overlay
from geo_biomass.spatial.overlay.cutting import Trapezoids
from geo_biomass.spatial.overlay.gathering.reach import contour
from geo_biomass.spatial.overlay.integrating import by_polynomial


def warm() -> None:
    contour(np.array([[0.0, 0.0, 1.0, 1.0]]), 1.0, (-2.0, -2.0, 2.0, 2.0), 1.0, 0)
    codes = np.eye(500, dtype=np.uint8)
    runs = find_runs([codes], *codes.shape)
    none = np.empty(0, np.int64)
    nothing = Trapezoids(np.empty((0, 6)), none, none, none.reshape(0, 2))
    run_codes = dense_codes([runs.of(codes)], len(runs.starts) - 1)[0]
    by_polynomial.integrate(nothing, runs, run_codes, 2, np.empty(0), np.ones((1, 1)), (0.0, 0.0))
    for crs, cell in ((CRS(32636), 100.0), (CRS(4326), 0.001)):
        layers = {"cover": RasterLayer("", Grid(crs, Affine.scale(cell), *codes.shape), ArrayCells(codes))}
        zones = VectorLayer(
            "", gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 500 * cell, 500 * cell)], crs=crs)
        )
        with executing(workers=1):
            draw(zones, layers, lambda classes: classes["cover"])
            overlay(zones, layers)
    for dtype in (np.float32, np.float64):
        find_runs([plane := codes.astype(dtype)], *codes.shape).of(plane)


if __name__ == "__main__":
    gc.disable()
    warm()
