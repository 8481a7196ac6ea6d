"""The written project runs as it stands, and says what it assumes."""

import json
import tomllib

import geopandas as gpd
import pytest
import rasterio
import shapely
from typer.testing import CliRunner

import geo_biomass as gb
from geo_biomass.cli.commands import app
from geo_biomass.methods.countries import country
from geo_biomass.sources.area import WORLD
from geo_biomass.sources.catalogue import DATA_SETS, SECTIONS
from geo_biomass.sources.mirror.synthetic import LAT, LON, Files, address_of, geotiff, put_zones
from geo_biomass.sources.project.holdings import toml
from geo_biomass.sources.tables import rows_in


def settings_of(fetched):
    return tomllib.loads(fetched.project.read_text("utf-8"))


def assumed(fetched):
    return {row["key"]: row["assumed"] for row in settings_of(fetched)["assumptions"]}


def assert_is_a_sound_screening_value(result):
    assert "screening value" in " ".join(result.flags)
    assert not [each for each in result.findings if each.status == "fail" or each.rule == "unused input"]


def people_in(fetched):
    with rasterio.open(fetched.files["population"]) as people:
        return people.read(1, masked=True).sum(dtype=float)


def test_a_country_gives_an_fnrb_for_each_region(fetch, mirror):
    fetched = fetch(level=1)
    assert set(fetched.files) == {*SECTIONS["fnrb"].required, *SECTIONS["fnrb"].optional}
    assert not mirror.requests("isric") and not mirror.requests("copernicus")
    [result] = gb.run(fetched).values()
    assert_is_a_sound_screening_value(result)
    assert all(0 <= result.value("fNRB", region) <= 1 for region in ("North", "South-West", "Harbour"))
    assert result.value("A_unclassified") == 0
    # TOOL33's 0.4 t for 30 % (urban) to 80 % (rural) of people, and 4 t of wood for each of 1,500 t of charcoal.
    assert 0.3 < (result.value("H") - 4 * 1500) / (0.4 * people_in(fetched)) < 0.8
    open_rules = {each.rule for each in result.findings if each.status == "needs_evidence"}
    assert {f"assumption: fnrb.{key}" for key in ("access", "growth", "consumption")} <= open_rules


def test_without_any_optional_service_the_project_still_runs(fetch, mirror):
    mirror.fail(("ghoapi|faostat|un.org|ghsl|jeodpp|hansen|ceda", 503))
    fetched = fetch()
    assert sum("does without" in warning for warning in fetched.warnings) == 6
    assert "Everyone is a user" in assumed(fetched)["fnrb.consumption"]
    result = gb.run(fetched)["fnrb"]
    assert result.value("H") == pytest.approx(0.4 * people_in(fetched))  # TOOL33's default


def test_a_boundary_gives_strata_eligibility_and_a_project_region(fetch, mirror):
    fetched = fetch(boundary=mirror.farm)
    assert not mirror.requests("geoboundaries") and not mirror.requests("geofabrik")
    assert "Fluvisols" in assumed(fetched)["strata.exclude"]
    results = gb.run(fetched)
    assert set(results) == {"strata", "eligibility", "project_region"}
    strata = results["strata"]
    assert_is_a_sound_screening_value(strata)
    # The farm's eastern half has no climate of its own, and its north has a soil that TOOL16 does not class.
    assert strata.value("A_unclassified") == 0 < strata.value("A_excluded")
    assert strata.value("A_SOC", "tropical_moist/lac/cropland") > 0 < results["eligibility"].value("A_forest")


def test_a_boundary_that_is_all_forest_still_runs(fetch):
    summit = gpd.GeoSeries([shapely.Point(LON, LAT).buffer(0.005)], crs=4326)
    results = gb.run(fetch(boundary=summit, sections="strata,eligibility"))
    assert results["strata"].value("A_SOC") == results["eligibility"].value("A_eligible") == 0


def test_a_soil_with_no_stock_in_this_climate_is_left_out_and_named(fetch, own_mirror):
    podzols = geotiff(
        (-4, -6, -2, -5), 0.01, [(-4, -6, -2, -5)], lambda x, y: 23 * (x > LON), "uint8", nodata=255
    )
    Files(own_mirror).put(address_of("soil").replace(".vrt", "/0.tif"), podzols)
    fetched = fetch(boundary=own_mirror / "farm.geojson", sections="strata", mirror=own_mirror)
    assert settings_of(fetched)["strata"]["exclude"]["soil"] == ["spodic"]  # NA in Table 1 for the tropics
    assert "Podzols" in assumed(fetched)["strata.exclude"]


def test_a_landscape_has_a_run_up_zones_and_mofusss_growth(fetch):
    fetched = fetch(sections="landscape", level=1)
    keys = settings_of(fetched)["landscape"]
    assert [keys[key] for key in ("first_year", "assess_from", "last_year")] == [2010, 2020, 2029]
    assert keys["population_growth"] == pytest.approx(
        1.25**0.1 - 1, abs=1e-5
    )  # 80,000 to 100,000 in ten years
    assert keys["growth"] == "tables/growth.csv"
    rural = rows_in(fetched.folder / keys["consumption"])[0]
    assert (rural["fuelwood_t_per_person"], rural["moisture"]) == ("0.4", "0")  # MoFuSS's, which is dry
    result = gb.run(fetched)["landscape"]
    assert_is_a_sound_screening_value(result)
    assert 0 < result.value("fNRB_mofuss_basis") <= 1 and "comparable" not in " ".join(result.flags)


def test_a_landscape_in_a_part_of_a_country_has_neighbours(fetch, mirror):
    fetched = fetch(sections="landscape", own={"regions": mirror.farm})
    with rasterio.open(fetched.files["biomass"]) as biomass:
        assert biomass.bounds.top > LAT + 54 / 110.6
    assert settings_of(fetched)["landscape"]["neighbours_km"] == 54
    assert_is_a_sound_screening_value(gb.run(fetched)["landscape"])


def test_an_island_that_the_zones_and_the_climate_miss_takes_the_nearest(fetch, own_mirror):
    mainland = (LON + 1.5, LAT - 1, LON + 3, LAT + 1)
    files = Files(own_mirror)
    files.put(address_of("climate"), geotiff(WORLD, 0.5, [mainland], lambda x, y: 3, "uint8"))
    put_zones(files, {(11.0, "Tropical rainforest"): shapely.box(*mainland)})
    results = gb.run(fetch(sections="strata,fnrb", mirror=own_mirror))
    assert results["strata"].value("A_unclassified") == results["fnrb"].value("A_unclassified") == 0


def test_a_country_of_a_continent_with_no_ipcc_growth_assumes_one(fetch, mirror, own_mirror):
    Files(own_mirror).put(
        address_of("population", country("Fiji")), next(own_mirror.rglob("*100m*v1.tif")).read_bytes()
    )
    fetched = fetch(country="Fiji", own={"regions": mirror.farm}, mirror=own_mirror)
    assert "no values for Oceania" in assumed(fetched)["fnrb.continent"]
    assert gb.run(fetched)["fnrb"].value("RB") > 0


def test_own_layers_stand_in_and_are_not_downloaded(fetch, mirror, tmp_path):
    cover = fetch("land_cover", tmp_path / "mine").files["land_cover"]
    reserve = gpd.GeoSeries.from_xy([LON], [LAT + 0.04], crs=4326).to_crs(32730).buffer(500)
    reserve.to_file(tmp_path / 'a "reserve".gpkg')
    mirror.forget()
    own = {"land_cover": cover, "protected": tmp_path / 'a "reserve".gpkg', "regions": mirror.farm}
    fetched = fetch(own=own, refresh=True)
    assert not mirror.requests("worldcover") and not mirror.requests("geoboundaries")
    keys = settings_of(fetched)["fnrb"]
    assert keys["protected"] == {"path": '../a "reserve".gpkg'} and "credit" not in keys["land_cover"]
    assert "esa-worldcover" in assumed(fetched)["fnrb.land_cover"]
    # The nation's charcoal is not put on one farm: its users are counted with the others.
    assert [row["wood_user_share"] for row in rows_in(fetched.folder / "tables/consumption.csv")] == [
        "0.85",
        "0.7",
    ]
    assert not gb.check(fetched.project).problems


@pytest.mark.parametrize("text", ['a "b" \\ c', "line\nbreak\t\x00", "São 🌴", "'''"])
def test_text_stays_text_in_the_project_file(text):
    assert tomllib.loads(f"key = {toml({text: [text]})}") == {"key": {text: [text]}}


def invoke(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def test_the_command_shows_sizes_and_says_what_to_run(mirror, out):
    done = invoke(
        "fetch", out, "--boundary", f"{mirror.farm}#id", "--for", "project_region", "--mirror", mirror.url
    )
    assert done.exit_code == 0 and "Expected download" in done.stderr and "geo-biomass run" in done.stdout
    assert (out / "project.toml").read_text("utf-8").startswith("#:schema ./project.schema.json\n")
    assert (out / "project.schema.json").exists() and "name" in gpd.read_file(out / "layers/regions.gpkg")


def test_python_warns_where_no_one_listens(fetch, mirror):
    mirror.fail(("S06W003", 404))
    with pytest.warns(UserWarning, match="taken to be sea"):
        fetch("land_cover", announce=None)


def test_sources_lists_every_data_set_without_asking(mirror):
    assert all(data_set.citation in invoke("sources").stdout for data_set in DATA_SETS.values())
    assert list(json.loads(invoke("sources", "--json").stdout)["sections"]) == list(SECTIONS)


@pytest.mark.parametrize(
    ("fault", "line", "passes"),
    [
        (("ghoapi", 410), "failed, optional: cooking_fuels", True),
        (("isric", "html"), "FAILED: soil", False),
        (("worldcover", 503), "FAILED: land_cover", False),
    ],
)
def test_check_asks_each_service(mirror, fault, line, passes):
    mirror.fail(fault)
    done = invoke("sources", "--check", "--mirror", mirror.url)
    [other] = [each for each in done.stdout.splitlines() if not each.startswith("ok: ")]
    assert other.startswith(line) and (done.exit_code == 0) == passes
