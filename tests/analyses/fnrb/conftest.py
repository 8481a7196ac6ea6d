"""A one-region table, and a map on an equal-area plane, small enough to work out by hand."""

import geopandas as gpd
import numpy as np
import pytest
import rioxarray  # noqa: F401 (adds the .rio accessor)
import shapely
import xarray as xr

import geo_biomass as gb

# Within a few km of its centre, a metre on this plane is a metre on the ground to 1e-6.
PLANE = "+proj=laea +lat_0=0.5 +lon_0=33 +datum=WGS84 +units=m"


@pytest.fixture
def tabled():
    """(500 - 150) ha x 2 t/ha gives RB = 700 t. 250 households x 4 t gives H = 1,000 t."""

    def run(use=None, **changes):
        settings = {
            "year": 2022,
            "extents": [{"region": "North", "class": "miombo", "area_ha": 500, "non_accessible_ha": 150}],
            "growth": [{"class": "miombo", "category": "forest", "mai_t_per_ha": 2}],
            "consumption": [
                {"region": "North", **(use or {"households": 250, "fuelwood_t_per_household": 4})}
            ],
        }
        return gb.fnrb(**settings | changes)

    return run


@pytest.fixture
def found():
    def finding(result, rule, scope="all", year=None):
        (only,) = [f for f in result.findings if (f.rule, f.scope, f.year) == (rule, scope, year)]
        return only

    return finding


@pytest.fixture
def raster():
    """Cells of 1 km (100 ha), with the lower left corner at the origin."""

    def make(rows, nodata=None):
        cells = np.array(rows)
        x, y = (np.arange(count) * 1000 + 500.0 for count in cells.shape[::-1])
        array = xr.DataArray(cells, {"y": y[::-1], "x": x}, ("y", "x")).rio.write_crs(PLANE)
        return array if nodata is None else array.rio.write_nodata(nodata)

    return make


@pytest.fixture
def shapes():
    def make(*geometries, **columns):
        boxes = [shapely.box(*g) if isinstance(g, tuple) else g for g in geometries]
        return gpd.GeoDataFrame(columns, geometry=boxes, crs=PLANE)

    return make


@pytest.fixture
def mapped(raster, shapes):
    """Two regions of 400 ha. West is all woods (2 t/ha); East has 100 ha of woods, 200 of farms (0.5) and a lake."""

    def run(**changes):
        settings = {
            "regions": gb.Layer(
                shapes((0, 0, 2000, 2000), (2000, 0, 4000, 2000), name=["West", "East"]), id="name"
            ),
            "land_cover": gb.Layer(
                raster([[1, 1, 1, 3], [1, 1, 2, 2]]), legend={1: "woods", 2: "farms", 3: "lake"}
            ),
            "growth": [
                {"class": "woods", "category": "forest", "mai_t_per_ha": 2},
                {"class": "farms", "category": "other", "mai_t_per_ha": 0.5},
                {"class": "lake", "category": "none"},
            ],
            "consumption": [
                {"region": "West", "household_wood_t": 1000},
                {"region": "East", "household_wood_t": 600},
            ],
        }
        return gb.fnrb(**settings | changes)

    return run
