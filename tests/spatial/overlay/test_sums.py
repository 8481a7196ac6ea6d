"""Expected totals are the arrays' own sums, or plane geometry."""

import numpy as np
import pytest
from shapely import box

from geo_biomass.spatial.grids.cell_areas import cell_areas_ha
from geo_biomass.spatial.overlay import planning
from geo_biomass.spatial.overlay.sums import zonal_sums
from tests.spatial import overlay_maps as maps
from tests.spatial.overlay_maps import raster, vector

PEOPLE = raster(np.array([[10, 20], [-1, 40]], "int16"), 100, 0, 200, nodata=(-1.0,), scale=0.5)


def test_a_cut_cell_gives_its_share():
    zones = vector([box(0, 0, 150, 200), box(150, 0, 300, 200)], ids=["west", "east"])
    sums = zonal_sums(zones, PEOPLE, "cell")
    assert list(sums.columns) == ["zone", "total", "area_ha", "no_data_ha"]
    assert list(sums["zone"]) == ["west", "east"]
    assert sums.iloc[:, 1:].to_numpy() == pytest.approx(np.array([[20, 3, 1], [15, 3, 2]]))


def test_densities_are_multiplied_by_area_and_split_by_class():
    cover = raster([[1, 2, 2, 2]] * 4, 50, 0, 200)
    sums = zonal_sums(vector([box(0, 0, 200, 200)]), PEOPLE, "ha", {"cover": cover}).set_index("cover")
    assert sums["total"].to_dict() == pytest.approx({"1": 2.5, "2": 32.5})
    assert sums["no_data_ha"].to_dict() == pytest.approx({"1": 0.5, "2": 0.5})


@pytest.mark.parametrize(("crs", "cell"), [(4326, 0.01), (3857, 1500), (32636, 100), ("ESRI:54009", 1000)])
@pytest.mark.parametrize("with_finer", [False, True])
def test_totals_are_conserved(monkeypatch, crs, cell, with_finer):
    monkeypatch.setattr(planning, "MOST_TRACED_CELLS", 0)
    grid = maps.around(34, 50, crs, cell, 20).grid
    counts = np.random.default_rng(0).gamma(0.3, 100, (20, 20)).astype("float32")
    people = raster(counts, 0, 0, 0, crs, transform=grid.transform)
    zones = vector([box(33.5, 49.5, 34.003, 50.5), box(34.003, 49.5, 34.5, 50.5)], 4326, ids=["a", "b"])
    layers = {"cover": maps.around(34, 50, 32637, 50, 300)} if with_finer else {}
    assert zonal_sums(zones, people, "cell", layers)["total"].sum() == pytest.approx(
        counts.sum(dtype=float), rel=1e-7
    )


@pytest.mark.parametrize(("crs", "cell"), [(4326, 0.5), (3857, 20_000), (32636, 30)])
def test_cell_areas_match_geod(crs, cell):
    grid = maps.around(34, 50, crs, cell, 60).grid
    west, north = grid.transform.c + 40 * cell, grid.transform.f - 7 * cell
    expected_ha = maps.geodesic_ha(box(west, north - cell, west + cell, north), crs, cell / 400)
    assert cell_areas_ha(grid, 5, 10, 50, 50)[2, 30] == pytest.approx(expected_ha, rel=1e-7)
