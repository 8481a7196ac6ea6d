"""A 1 km square on an equal-area plane, so that every expected area can be read off the shapes."""

import csv
import tomllib

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rioxarray  # noqa: F401
import shapely
import xarray as xr

import geo_biomass as gb
from geo_biomass.spatial import drawing

PLANE = "+proj=laea +lat_0=1 +lon_0=33 +datum=WGS84"
GRASS = {"use": "grassland", "management": "non_degraded"}
CROP = {"use": "long_term_cultivated", "management": "full_tillage", "input": "medium"}
HAC, LAC = "tropical_moist/hac/pasture", "tropical_moist/lac/pasture"
BALANCE = ("A_SOC", "A_excluded", "A_unclassified", "A_boundary")


def strips(*extents, **columns):
    """Polygons as high as the square, between pairs of x."""
    shapes = [shapely.box(west, 0, east, 1000) for west, east in extents]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=PLANE)


def classes(*extents, names):
    return gb.Layer(strips(*extents, name=names), field="name")


def columns_of_cells(codes):
    """Cells of 100 m with one code for each column, and 0 for no data."""
    centres = {"y": 950.0 - 100 * np.arange(10), "x": 50.0 + 100 * np.arange(len(codes))}
    return xr.DataArray(np.tile(np.uint8(codes), (10, 1)), centres).rio.write_crs(PLANE).rio.write_nodata(0)


def soil_cells(codes):
    return gb.Layer(columns_of_cells(codes), legend={1: "hac", 2: "lac", 3: "organic", 4: "water"})


def stratify(**changes):
    settings = {
        "boundary": strips((0, 1000)),
        "climate": "tropical_moist",
        "soil": soil_cells([1] * 4 + [2] * 6),
        "land_use": classes((0, 850), (850, 1000), names=["pasture", "forest"]),
        "exclude": {"land_use": ["forest"]},
        "baseline": {"pasture": GRASS},
        "project": CROP,
        "crediting": {"start": 2027, "years": 7},
    }
    return gb.stratify(**settings | changes)


def areas(result):
    return result.table().set_index("stratum")["area_ha"].to_dict()


def balance(result):
    return [result.value(symbol) for symbol in BALANCE]


def rules(result, status):
    return [finding.rule for finding in result.findings if finding.status == status]


def test_land_is_stratified_by_climate_soil_and_land_use():
    result = stratify(climate=classes((0, 150), (150, 1000), names=["Tropical Dry", "Tropical Moist"]))
    assert areas(result) == pytest.approx({"tropical_dry/hac/pasture": 15, HAC: 25, LAC: 45})
    assert balance(result) == pytest.approx([85, 15, 0, 100])
    assert result.value("dSOC") == pytest.approx(1.21 * (15 * 21 * 0.08 + (25 * 40 + 45 * 38) * 0.17))
    assert not rules(result, "fail")


def test_unclassified_land_fails_and_is_drawn_but_excluded_land_needs_no_soil():
    result = stratify(soil=soil_cells([1, 1, 0, 2, 2, 2, 2]))
    assert balance(result) == pytest.approx([60, 15, 25, 100])
    assert rules(result, "fail") == ["unclassified land"]
    assert result.layer("strata_unclassified").to_crs(PLANE).area.sum() == pytest.approx(250_000)


@pytest.mark.parametrize(
    "soil",
    [soil_cells([1, 1, 0, 0, 2, 2]), classes((0, 200), (400, 600), names=["hac", "lac"])],
    ids=["cells", "polygons"],
)
def test_gaps_are_filled_from_the_nearest_class_on_request(soil):
    result = stratify(soil=soil, fill_nearest=["soil"])
    assert areas(result) == pytest.approx({HAC: 30, LAC: 55}, rel=1e-4)
    assert balance(result) == pytest.approx([85, 15, 0, 100])
    (finding,) = (f for f in result.findings if f.status != "pass")
    assert (finding.status, finding.message[:18]) == ("warning", "45 ha had no class")
    assert result.layer().to_crs(PLANE).area.tolist() == pytest.approx([300_000, 550_000], rel=1e-4)


def test_filling_stops_at_the_stated_distance():
    result = stratify(soil=soil_cells([1, 1]), fill_nearest=True, fill_within_km=0.25)
    assert balance(result) == pytest.approx([40, 15, 45, 100])
    assert rules(result, "fail") == ["unclassified land"]


def test_overlapping_parcels_count_once_for_the_first():
    parcels = strips((0, 600), (500, 1000), name=["north", "east"])
    result = stratify(boundary=gb.Layer(parcels, id="name"))
    assert balance(result) == pytest.approx([85, 15, 0, 100])
    table = result.table("strata_parcels")
    assert table[["parcel", "stratum"]].values.tolist() == [
        ["north", HAC],
        ["north", LAC],
        ["east", LAC],
        ["east", ""],
    ]
    assert table["area_ha"].tolist() == pytest.approx([40, 20, 25, 15])


@pytest.mark.parametrize("parcels", [1, 20])
def test_a_sliver_raises_no_error_about_a_missing_factor(parcels):
    rows = [shapely.box(0, 1000 * n / parcels, 1000, 1000 * (n + 1) / parcels) for n in range(parcels)]
    result = stratify(
        boundary=gb.Layer(gpd.GeoDataFrame({"n": range(parcels)}, geometry=rows, crs=PLANE), id="n"),
        soil=classes((0, 500), (500, 1000), names=["hac", "organic"]),
        land_use=classes(
            (0, 500.0001 if parcels == 1 else 500.0009), (500, 1000), names=["pasture", "forest"]
        ),
    )
    assert balance(result) == pytest.approx([50, 50, 0, 100], abs=1e-4)
    assert (list(areas(result)), rules(result, "fail")) == ([HAC], [])
    assert any("sliver" in rule for rule in rules(result, "pass"))


def test_a_sliver_across_small_parcels_is_judged_against_the_whole_boundary():
    parcels = strips((0, 490), (490, 510), (510, 1000), name=["west", "narrow", "east"])
    land_use = classes((0, 500), (500.0005, 1000), names=["pasture", "pasture"])
    result = stratify(boundary=gb.Layer(parcels, id="name"), land_use=land_use)
    assert balance(result) == pytest.approx([100, 0, 0, 100])
    assert "strata slivers" in rules(result, "pass")


@pytest.mark.parametrize(("west", "counted_ha"), [(360, 40), (360.1, 0)])
def test_the_10_percent_rule_on_a_layer_of_disturbed_land(west, counted_ha):
    result = stratify(disturbed=strips((west, 410), (400, 440)))  # 4 of the 45 ha on LAC soil
    assert result.value("A_disturbed", LAC) == pytest.approx(4)
    assert result.table()["dSOC"].tolist() == pytest.approx([1.21 * counted_ha * 40 * 0.17, 0])
    assert areas(result) == pytest.approx({HAC: 40, LAC: 45})


def test_land_beyond_a_raster_mask_counts_as_disturbed_only_where_carbon_is_lost():
    mask = columns_of_cells([0, 0, 0, 0, 7, 0])  # 10 ha of the LAC soil are marked, and 25 ha lie beyond
    result = stratify(disturbed=mask)
    assert result.table()["disturbed_ha"].tolist() == pytest.approx([0, 35])
    assert "TOOL16 para 21" in rules(result, "warning")
    gaining = stratify(disturbed=mask, baseline={"pasture": CROP}, project=GRASS)
    assert gaining.table()["disturbed_ha"].tolist() == pytest.approx([0, 10])


def test_a_disturbed_layer_that_misses_the_boundary_frees_no_stratum():
    result = stratify(disturbed=strips((2000, 3000)))
    assert result.value("dSOC") == pytest.approx(1.21 * (40 * 40 + 45 * 38) * 0.17)
    assert "TOOL16 para 21" in rules(result, "warning")


def test_a_disturbed_layer_that_marks_nothing_is_not_passed_over():
    result = stratify(disturbed=columns_of_cells([0] * 10))
    assert result.value("PE_SOC") == 0
    assert "TOOL16 para 21" in rules(result, "warning")


def test_short_ids_and_labels_are_the_same_in_every_table_and_layer():
    result = stratify(boundary=gb.Layer(strips((0, 1000), name=["North"]), id="name"))
    for frame in (result.table(), result.layer(), result.table("strata_parcels").head(2)):
        assert dict(zip(frame["stratum"], frame["stratum_id"], strict=True)) == {HAC: "S1", LAC: "S2"}
    assert result.layer()["label"][0] == "Tropical moist, high-activity clay, pasture"


def test_a_boundary_that_is_wholly_excluded_is_written(tmp_path):
    result = stratify(exclude={"land_use": ["forest", "pasture"]})
    assert (balance(result), result.value("PE_SOC")) == (pytest.approx([0, 100, 0, 100]), 0)
    gb.write(result, tmp_path / "out")
    assert gpd.read_file(tmp_path / "out" / "strata.gpkg", layer="strata").empty


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"exclude": None}, r"'forest' \(15 ha\) has no `baseline`"),
        (
            {"soil": soil_cells([1] * 5 + [4] * 5)},
            r"soil class 'water' \(35 ha\) is not one of TOOL16's.*exclude.soil",
        ),
        ({"soil": soil_cells([3] * 10)}, "no SOC_REF for the stratum tropical_moist/organic/pasture"),
        ({"soil": columns_of_cells([1] * 10)}, "Give the layer a `legend`"),
        ({"climate": None}, "no climate is given"),
        ({"exclude_ineligible": True}, r"needs \[eligibility\]"),
        ({"land_use": None}, "no land_use is given"),
        ({"disturbed": strips((0, 100)).boundary.to_frame("geometry")}, "points or lines"),
        ({"disturbed": classes((0, 100), names=["ploughed"])}, "whether 'ploughed' is disturbed"),
        ({"soil": classes((0, 1000), names=["Haplic Acrisol"])}, "as lac, as does the legend wrb"),
        ({"montane": 0.8}, 'own_values = .* "tropical_montane"'),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(gb.InputError, match=message):
        stratify(**changes)


def test_ineligible_land_can_be_left_out():
    result = stratify(eligibility={"flood_irrigation": strips((0, 130))}, exclude_ineligible=True)
    assert areas(result) == pytest.approx({HAC: 27, LAC: 45})
    assert balance(result) == pytest.approx([72, 28, 0, 100])
    assert result.layer().to_crs(PLANE).area.tolist() == pytest.approx([270_000, 450_000])


def test_the_climate_can_come_from_climate_zones():
    def everywhere(value):
        return (columns_of_cells([1] * 10) * float(value)).rio.write_crs(PLANE)

    weather = {"temperature": everywhere(25.5), "frost_days": 0, "elevation": everywhere(300)}
    rain = (columns_of_cells([8] * 2 + [15] * 8) * 100.0).rio.write_crs(PLANE)  # dry up to 1000 mm
    result = stratify(
        climate=None, climate_zones=weather | {"rainfall": rain, "evapotranspiration": everywhere(900)}
    )
    assert areas(result) == pytest.approx({"tropical_dry/hac/pasture": 20, HAC: 20, LAC: 45})


def test_past_the_vertex_limit_the_areas_are_still_exact(monkeypatch, tmp_path):
    monkeypatch.setattr(drawing, "VERTEX_LIMIT", 3)
    result = stratify()
    assert result.layer()["area_ha"].tolist() == pytest.approx([40, 45])
    assert "generalised polygons" in rules(result, "warning")
    gb.write(result, tmp_path / "out")
    with rasterio.open(tmp_path / "out" / "strata.tif") as file:
        counts = np.bincount(file.read(1).ravel())[1:]
        assert (counts * file.res[0] ** 2 / 1e4).tolist() == pytest.approx([40, 45], rel=1e-3)


def test_western_honduras_agrees_and_its_files_read_back(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(case := shared / "cases" / "honduras-strata")
    project = tomllib.loads((case / "project.toml").read_text())
    result = gb.stratify(**project["strata"], crediting=project["crediting"])
    for row in csv.DictReader((case / "expected.csv").read_text().splitlines()):
        expected = pytest.approx(float(row["value"]), abs=float(row["tolerance"]))
        assert result.value(row["symbol"], row["scope"]) == expected
    gb.write(result, tmp_path / "out")
    for name in ("strata.shp", "strata.gpkg"):
        layer = gpd.read_file(tmp_path / "out" / name, layer="strata").set_index("stratum")
        assert layer.is_valid.all()
        assert (layer.to_crs(6933).area / 1e4).to_dict() == pytest.approx(areas(result), rel=1e-4)


@pytest.mark.parametrize(
    "disturbed",
    [
        gb.Layer(columns_of_cells([2] * 4 + [1] + [2] * 5), legend={1: "Disturbed", 2: "undisturbed"}),
        classes((0, 400), (400, 500), names=["no", "yes"]),
        classes((0, 400), (400, 500), names=[False, True]),
        classes((0, 400), (400, 500), names=[None, 1]),
        classes((0, 400), (400, 500), names=["left", "dug"]) | {"legend": {"left": "no", "dug": "yes"}},
    ],
)
def test_classes_may_say_which_land_is_disturbed(disturbed):
    assert stratify(disturbed=disturbed).table()["disturbed_ha"].tolist() == pytest.approx([0, 10])


def test_excluding_land_for_having_no_data_is_not_a_pass():
    result = stratify(soil=soil_cells([0] + [1] * 9), exclude={"land_use": "forest", "soil": "no_data"})
    assert balance(result) == pytest.approx([75, 25, 0, 100])
    assert "unclassified land" in rules(result, "warning")
