"""A value of the landscape model, on a synthetic square of 1 km cells with too little wood."""

import geopandas as gpd
import numpy as np
import pytest
import rioxarray  # noqa: F401 (adds the .rio accessor)
import shapely
import xarray as xr

import geo_biomass as gb

STOVES = {
    "fossil_ef_tco2e_per_tj": 70,
    "batches": [{"year": 2027, "devices": 100, "baseline_wood_t": 4, "project_wood_t": 3}],
}


@pytest.fixture(scope="module")
def landscape():
    along, crs = 500_000 + 1000 * np.arange(0.5, 6), "EPSG:32636"
    cells = xr.DataArray(np.full((6, 6), 20.0), {"y": along[::-1], "x": along}, ("y", "x")).rio.write_crs(crs)
    square = gpd.GeoDataFrame({"name": ["Hill"]}, geometry=[shapely.box(5e5, 5e5, 506e3, 506e3)], crs=crs)
    return gb.landscape(
        regions=gb.Layer(square, id="name"),
        first_year=2020,
        last_year=2025,
        biomass=cells,
        population=gb.Layer(cells * 10, unit="per_cell"),
        fuelwood_dry_t_per_person=0.5,
        growth_rate=0.05,
        uncertainty={"draws": 0},
    )


def test_a_landscape_value_is_credited_and_flagged(landscape):
    for result in (
        gb.cookstoves(fnrb=landscape, region="hill", **STOVES),
        gb.cookstoves(fnrb="landscape: Hill", landscape=landscape, **STOVES),
        gb.cookstoves(fnrb="Hill", landscape=landscape, **STOVES),
    ):
        assert result.value("fNRB", year=2027) == landscape.value("fNRB", "Hill") > 0
        assert "not approved" in " ".join(result.flags)


def test_a_value_that_the_landscape_lacks_is_refused(landscape):
    with pytest.raises(gb.InputError, match="demand_cut"):
        gb.cookstoves(fnrb=landscape, landscape_basis="marginal", **STOVES)
    with pytest.raises(gb.InputError, match="Add that section"):
        gb.cookstoves(fnrb="landscape", **STOVES)
