"""Through the mirror, on real extracts. Expected values are those measured in shared/open-data.md."""

import tomllib

import geopandas as gpd
import pytest
import rasterio
import shapely

import geo_biomass as gb
from geo_biomass.methods.countries import country
from geo_biomass.sources import openstreetmap
from geo_biomass.sources.addresses import Mirror
from geo_biomass.sources.area import Area
from geo_biomass.sources.cache import Cache
from geo_biomass.sources.mirror.synthetic import Files, address_of, put_regions
from geo_biomass.sources.tables import rows_in

TILE = "ESA_WorldCover_10m_2021_v200_N00E006_Map.tif"


def test_sao_tome_has_the_areas_of_the_whole_tile_from_a_part_of_it_and_gives_strata(
    fetch, real_server, shared
):
    real_server.forget()
    fetched = fetch(country="São Tomé and Príncipe", sections="strata", mirror=real_server.url)
    tile = shared / "data/open/sao_tome" / TILE
    assert real_server.bytes_sent(TILE) < 0.6 * tile.stat().st_size
    own, whole = (
        gb.overlay(fetched.files["regions"], {"cover": path}) for path in (fetched.files["land_cover"], tile)
    )
    assert list(own["cover"]) == list(whole["cover"])
    assert list(own["area_ha"]) == pytest.approx(list(whole["area_ha"]), rel=1e-9)

    strata = gb.run(fetched)["strata"]
    planted_ha = whole["area_ha"][whole["cover"].astype(str).isin(["20", "30", "40"])].sum()
    assert strata.value("A_SOC") == pytest.approx(planted_ha, rel=1e-6)
    credit = tomllib.loads(fetched.project.read_text("utf-8"))["strata"]["land_use"]["credit"]
    with rasterio.open(tile) as opened:
        assert credit == opened.tags()["copyright"]


def test_the_comoros_give_an_fnrb_for_their_17_prefectures(fetch, real_server):
    fetched = fetch(country="the Comoros", level=2, mirror=real_server.url)
    assert [len(gpd.read_file(fetched.files[role])) for role in ("roads", "rivers", "protected")] == [
        4378,
        90,
        0,
    ]
    assert any(warning.startswith("protected: the layer is empty") for warning in fetched.warnings)
    result = gb.run(fetched)["fnrb"]
    regions = result.table()
    regions = regions[regions["region"] != "all"]
    assert len(regions) == 17 and regions["fNRB"].between(0, 1).all()
    assert result.value("A_region") == pytest.approx(165_350, rel=1e-4)
    # Some of WorldPop's 869,595 people are in cells that the coastline cuts.
    assert 0.9 * 869_595 < regions["people"].sum() <= 869_595
    assert "screening value" in " ".join(result.flags)


@pytest.mark.parametrize(
    ("box", "extracts"),
    [
        ((36.5, -1.5, 37, -1), ["kenya"]),
        ((34, 0.3, 34.6, 0.9), ["kenya", "uganda"]),  # across the border
        ((-72.4, 18.6, -72.2, 18.8), ["haiti-and-domrep"]),  # which has no ISO code
    ],
)
def test_the_real_index_gives_the_smallest_extracts(real_server, box, extracts):

    found = openstreetmap.extracts_for(Area(shapely.box(*box)), Cache(Mirror.at(real_server.folder)))
    assert sorted(each.link.rpartition("/")[2].removesuffix("-latest.osm.pbf") for each in found) == extracts


def test_the_real_tables_are_read(fetch, shared, tmp_path):
    files, extracts = Files(tmp_path / "mirror"), shared / "data/open"
    files.put(
        address_of("household_size"), (extracts / "un/undesa_pd_2022_hh-size-composition.xlsx").read_bytes()
    )
    files.put(address_of("cooking_fuels"), (extracts / "who/gho_category_fuels_11_rows.json").read_bytes())
    files.put(address_of("growth"), (shared / "data/mofuss/growth_parameters_v3_modis.csv").read_bytes())
    sizes = fetch("household_size,growth", country="AFG", mirror=files.folder).files["household_size"]
    assert {"year": "2015", "household_size": "8.04", "source": "DHS"} in rows_in(sizes)
    fuels = fetch("cooking_fuels", country="India", mirror=files.folder).files["cooking_fuels"]
    assert {"year": "2011", "group": "urban", "fuel": "charcoal", "share": "0.001"} in rows_in(fuels)


def test_real_rasters_keep_their_cells(fetch, shared, tmp_path):
    files, data = Files(tmp_path / "mirror"), shared / "data"
    loss = data / "open/dominican_neiba/Hansen_GFC-2023-v1.11_lossyear_20N_080W.tif"
    files.put(address_of("loss_year", tile="20N_080W"), loss.read_bytes())
    files.put(address_of("climate"), (data / "global/ipcc_climate_1985-2015.tif").read_bytes())
    with rasterio.open(loss) as original:
        neiba = gpd.GeoSeries([shapely.box(*original.bounds)], crs=4326)
    fetched = fetch("loss_year,climate", boundary=neiba, mirror=files.folder).files
    with rasterio.open(fetched["loss_year"]) as clip:
        years = clip.read(1, masked=True)
    assert (years.count(), (years > 0).sum()) == (42_432, 3_125)
    own, whole = (
        gb.overlay(neiba, {"climate": path}) for path in (fetched["climate"], *files.folder.rglob("IPCC*"))
    )
    assert list(own["climate"]) == list(whole["climate"]) and list(own["area_ha"]) == pytest.approx(
        list(whole["area_ha"])
    )


def test_rwandas_real_districts_and_urban_classes(fetch, shared, tmp_path):
    files, extracts = Files(tmp_path / "mirror"), shared / "data/open"
    reply = (extracts / "geoboundaries_api/RWA_ADM2.json").read_text("utf-8")
    districts = gpd.read_file(extracts / "rwanda/geoBoundaries-RWA-ADM2_simplified.geojson")
    put_regions(files, country("RWA"), 2, districts, reply)
    files.put(address_of("urban"), (extracts / "rwanda/ghs_smod_clip.tif").read_bytes())
    fetched = fetch("regions,urban", country="Rwanda", level=2, mirror=files.folder)
    urban = gb.Layer(fetched.files["urban"], legend="ghs-smod")
    areas = gb.overlay(fetched.files["regions"], {"kind": urban}, id="name")
    assert areas["zone"].nunique() == 30 and set(areas["kind"]) == {"urban", "rural", "water"}
    assert areas["area_ha"].sum() == pytest.approx(2_531_470, rel=1e-5)
    assert "CC BY 4.0" in rows_in(fetched.folder / "sources.csv")[0]["licence"]
