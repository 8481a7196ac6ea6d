import csv

import pandas as pd
import pytest
from shapely import box

import geo_biomass as gb
from geo_biomass.core.errors import InputError
from geo_biomass.inputs.legends import built_in_legends, code_key, find_built_in, read_legend
from geo_biomass.inputs.reading import Reading
from tests.layer_making import features, opened


def classes(given, folder=None):
    return dict(read_legend(given, Reading(folder) if folder else Reading()).classes)


def class_of(name, legend):
    layer, _ = opened(features(box(0, 0, 1, 1), soil=[name]), "classes", field="soil", legend=legend)
    return layer.legend.classes.get(code_key(layer.frame["soil"][0]))


def test_built_in_codes_and_names_are_those_of_the_reference(shared):
    for path in (shared / "reference" / "legends").iterdir():
        printed = [(int(row["code"]), row["name"]) for row in csv.DictReader(path.read_text().splitlines())]
        assert [entry[:2] for entry in find_built_in(path.stem).entries] == printed


def test_land_cover_legends_use_the_six_groups():
    groups = {"forest", "cropland", "grassland", "wetland", "settlement", "other"}
    for built_in in built_in_legends():
        if built_in.theme == "land cover":
            assert set(classes(built_in.name).values()) - {"no_data"} == groups


def test_the_two_climate_maps_differ_in_order():
    # From each map's own legend; "cool" there is TOOL16's "cold".
    assert [classes("ipcc-climate-jrc")[code] for code in (1, 3)] == [
        "warm_temperate_moist",
        "cold_temperate_moist",
    ]
    assert [classes("IPCC_climate_2019")[code] for code in (1, 3)] == ["tropical_montane", "tropical_moist"]


# TOOL16 Appendix 1, Table 1, footnotes 2 to 7.
@pytest.mark.parametrize(
    ("legend", "class_", "names"),
    [
        ("wrb", "hac", "Leptosols,Vertisols,Kastanozems,Chernozems,Phaeozems,Luvisols,Alisols,Albeluvisols"),
        ("wrb", "hac", "Solonetz,Calcisols,Gypsisols,Umbrisols,Cambisols,Regosols,Gleyic Luvisol (Arenic)"),
        ("wrb", "lac", "Acrisols,Lixisols,Nitisols,Ferralsols,Durisols,HAPLIC ACRISOL"),
        ("wrb", "sandy", "Arenosols"),
        ("wrb", "spodic", "Podzols"),
        ("wrb", "volcanic", "Andosols"),
        ("wrb", "wetland", "Gleysols"),
        ("wrb", "organic", "Histosols"),
        ("wrb", None, "Cryosols,Fluvisols,Planosols,Plinthosols,Solonchaks,Stagnosols,Eutric Fluvisol"),
        (
            "wrb",
            None,
            "Acrisols and Luvisols,Acrisols/Fluvisols,Acrisols with Lithosols,Acrisols and Xerosols",
        ),
        (
            "usda",
            "hac",
            "Mollisols,Vertisols,high base status Alfisols,Aridisols,Inceptisols,Typic Haplustolls",
        ),
        ("usda", "lac", "Ultisols,Oxisols,acidic Alfisols,Kandiudults,Aquic Hapludox"),
        ("usda", "sandy", "Psamments,Quartzipsamments"),
        ("usda", "spodic", "Spodosols,Haplorthods"),
        ("usda", "volcanic", "Andisols,Hapludands"),
        ("usda", "wetland", "Aquults,Typic Endoaquepts,Psammaquents"),
        ("usda", None, "Alfisols,Hapludalfs,Entisols,Udifluvents,Sand,Gravel"),
    ],
)
def test_soil_names_follow_the_footnotes(legend, class_, names):
    assert {name: class_of(name, legend) for name in names.split(",")} == dict.fromkeys(
        names.split(","), class_
    )


def test_an_unclassed_soil_group_is_absent_until_the_user_classes_it():
    legend = read_legend("soilgrids-wrb", Reading())
    assert (legend.classes[0], 11 in legend.classes) == ("lac", False)  # Acrisols and Fluvisols
    assert "Fluvisols (11)" in legend.remedy
    assert classes({"base": "soilgrids-wrb", "Fluvisols": "hac"})[11] == "hac"
    assert class_of("Eutric Fluvisol", {"base": "wrb", "fluvisols": "wetland"}) == "wetland"


def test_a_grouping_can_be_changed_by_code_or_name_or_as_a_table(tmp_path):
    expected = {10: "forest", 20: "forest", 30: "grassland"}
    gb.legend("esa-worldcover", {20: "forest"}).to_csv(tmp_path / "own.csv", index=False)
    for given in (
        {"base": "esa-worldcover", "20": "forest"},
        gb.legend("worldcover", {"shrubland": "forest"}),
        "own.csv",
    ):
        assert classes(given, tmp_path).items() >= expected.items()
    assert 11 not in classes(gb.legend("soilgrids-wrb"))
    assert "wrb" in gb.legend()["name"].tolist()


def test_polygons_may_carry_codes_as_text_floats_or_names():
    for stored in ("09", 9.0, "Tropical  montane", "tropical_montane"):
        assert class_of(stored, "ipcc-climate-jrc") == "tropical_montane"


@pytest.mark.parametrize(
    "content",
    [
        b"code,class\n1,caf\xc3\xa9\n",
        b"\xef\xbb\xbfCode, Class \r\n1.0,caf\xc3\xa9\r\n",
        b"code;class\n1;caf\xe9\n",
    ],
)
def test_a_legend_table_in_any_dress(tmp_path, content):
    (tmp_path / "legend.csv").write_bytes(content)
    assert (
        classes("legend.csv", tmp_path)
        == classes(pd.DataFrame({"code": [1], "class": ["café"]}))
        == {1: "café"}
    )


def test_classes_that_differ_only_in_case_are_one():
    assert classes([{"code": 1, "class": "Forest"}, {"code": "x", "class": "forest "}]) == {
        1: "Forest",
        "x": "Forest",
    }


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("code,class\n1,\n,40\n", ["legend.csv row 2, column class", "legend.csv row 3, column code"]),
        ("code,class\n1,a\n2,b\n01,c\n", ["code 1 more than once in rows 2 and 4"]),
        ("code,class\n", ["is empty"]),
        ("esa-worldcovr", ["Did you mean 'esa-worldcover'"]),
        ({"base": "esa-worldcovr"}, ["Did you mean 'esa-worldcover'"]),
        ({"base": "esa-worldcover", "Shrubs": "forest"}, ["Did you mean 'Shrubland'"]),
        ({"forest": [1, 2]}, ["not the name of a class"]),
    ],
)
def test_a_bad_legend_is_refused(tmp_path, given, words):
    if "\n" in given:
        (tmp_path / "legend.csv").write_text(given)
        given = "legend.csv"
    with pytest.raises(InputError) as caught:
        classes(given, tmp_path)
    assert all(part in str(caught.value) for part in words)


def test_colours_beside_a_legend_are_passed_over_and_no_data_is_known(tmp_path):
    (tmp_path / "legend.csv").write_text("code,class,red\n1,forest,0\n2,No Data,255\n")
    assert classes("legend.csv", tmp_path) == {1: "forest", 2: "no_data"}


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("ESA WorldCover 2021", "esa-worldcover"),
        ("worldcover_v200", "esa-worldcover"),
        ("GEZ", "fao-gez"),
        ("FAO Global Ecological Zones", "fao-gez"),
        ("gez_2010", "fao-gez"),
        ("SoilGrids 2.0", "soilgrids-wrb"),
        ("IPCC 2019", "ipcc-climate-2019"),
    ],
)
def test_names_as_people_type_them(typed, name):
    assert read_legend(typed, Reading()).name == f"the legend {name}"


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("ipcc climate", "'ipcc-climate-jrc' or 'ipcc-climate-2019'"),
        ("modis", "'modis-mcd12q1' or 'modis-mcd12c1'"),
        ("fao", "'fao-gez'"),
    ],
)
def test_a_name_that_may_mean_another_is_only_suggested(typed, names):
    with pytest.raises(InputError, match=f"Did you mean {names}"):
        read_legend(typed, Reading())
