"""A national run on real layers. Growth and consumption are illustrative."""

import geopandas as gpd
import rasterio
from pytest import approx

import geo_biomass as gb
from geo_biomass.spatial.geodesy.shapes import areas_ha


def test_national_run_loses_no_land_and_no_people(shared):
    kenya = shared / "data" / "kenya"
    counties, people = gpd.read_file(kenya / "admin_level_4.geojson"), kenya / "Kenya Population Density.tif"
    supplying = [("forest", "forest", 2.7), ("grassland", "other", 0.5), ("cropland", "other", 0.6)]
    result = gb.fnrb(
        regions=gb.Layer(counties, id="name"),
        land_cover=gb.Layer(shared / "data" / "global" / "MCD12C1_2019_igbp.tif", legend="modis-mcd12c1"),
        access=[
            gb.Layer(kenya / "roads_kenya.geojson", within_km=5),
            gb.Layer(
                kenya / "ken_water_lines_dcw.geojson", where="HYC_DESCRI = 'Perennial/Permanent'", within_km=2
            ),
        ],
        population=gb.Layer(people, unit="per_cell"),
        growth=[
            {"class": name, "category": category, "mai_t_per_ha": mai} for name, category, mai in supplying
        ]
        + [{"class": name, "category": "none"} for name in ("wetland", "settlement", "other")],
        consumption=[{"wood_user_share": 1, "fuelwood_t_per_person": 1}],
    )
    assert len(result.table()) == 47
    outlines_ha = areas_ha(counties.geometry.to_numpy(), counties.crs)
    assert [result.value("A_region", name) for name in counties["name"]] == approx(
        list(outlines_ha), rel=1e-6
    )
    with rasterio.open(people) as raster:
        # At a tonne each, H is the population. The raster was clipped to another outline of the country.
        assert result.value("H") == approx(raster.read(1, masked=True).sum(dtype=float), rel=0.01)
    drawn = result.layer("accessible")
    assert areas_ha(drawn.geometry.to_numpy(), drawn.crs).sum() == approx(drawn["area_ha"].sum(), rel=1e-4)
