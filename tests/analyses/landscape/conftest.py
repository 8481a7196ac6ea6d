"""A synthetic square of 1 km cells in UTM, with 50 t/ha and 50 people in each."""

import geopandas as gpd
import numpy as np
import pytest
import rioxarray  # noqa: F401
import shapely
import xarray as xr

import geo_biomass as gb


class Square:
    """Positions are kilometres from the south-west corner."""

    crs, corner_m, side = "EPSG:32736", np.array([660_000.0, 8_460_000.0]), 20

    def raster(self, cells, cell_km=1.0):
        count = round(self.side / cell_km)
        along = (np.arange(count) + 0.5) * cell_km * 1000
        coords = {"y": self.corner_m[1] + along[::-1], "x": self.corner_m[0] + along}
        cells = np.broadcast_to(np.asarray(cells, float), (count, count)).copy()
        return xr.DataArray(cells, coords, ("y", "x")).rio.write_crs(self.crs)

    def halves(self, west, east):
        return self.raster(np.repeat([west, east], self.side // 2))

    def features(self, *shapes_km, **columns):
        shapes = [shapely.transform(shape, lambda km: self.corner_m + 1000 * km) for shape in shapes_km]
        return gpd.GeoDataFrame(columns, geometry=shapes, crs=self.crs)

    def regions(self, split_km=10):
        boxes = shapely.box(0, 0, split_km, 20), shapely.box(split_km, 0, 20, 20)
        return gb.Layer(self.features(*boxes, name=["west", "east"]), id="name")

    def people(self, raster, unit="per_cell"):
        return gb.Layer(raster, unit=unit)

    def river(self, east_km=10):
        return self.features(shapely.LineString([(east_km, 0), (east_km, 20)]))

    def run(self, **changes):
        settings = {
            "regions": self.regions(),
            "first_year": 2020,
            "last_year": 2030,
            "biomass": self.raster(50),
            "population": self.people(self.raster(50)),
            "fuelwood_dry_t_per_person": 0.4,
            "growth_rate": 0.05,
            "uncertainty": {"draws": 0},
            "sensitivity": False,
        }
        return gb.landscape(**settings | changes)

    @staticmethod
    def finding(result, rule):
        (found,) = (finding for finding in result.findings if finding.rule == rule)
        return found


@pytest.fixture(scope="session")
def square():
    return Square()


@pytest.fixture(scope="session")
def rough(square):
    """Settings with everything at once: uneven stock, a town, a river, a reserve and too little wood."""
    random = np.random.default_rng(3)
    people = random.lognormal(4, 1, (20, 20))
    people[4, 4] = 9000
    return {
        "regions": square.regions(7.3),
        "biomass": square.raster(random.gamma(0.7, 12, (20, 20))),
        "population": square.people(square.raster(people)),
        "population_growth": 0.03,
        "urban_share": 0.3,
        "charcoal_t_per_person": 0.05,
        "land_cover": gb.Layer(
            square.raster(random.integers(1, 4, (20, 20))),
            legend={1: "forest", 2: "cropland", 3: "settlement"},
        ),
        "protected": square.features(shapely.Point(14, 14).buffer(3)),
        "terrain": {
            "barriers": square.river(12.4),
            "roads": square.features(shapely.LineString([(1, 16), (9, 2)])),
        },
        "period_years": 4,
    }
