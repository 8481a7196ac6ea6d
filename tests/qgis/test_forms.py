"""The forms against the project file. Expected figures are the product's own, from the sample's sections."""

import json
import shutil
import tomllib

import pandas as pd
import pytest

import geo_biomass as gb
from geo_biomass.inputs.legends import built_in_legends
from geo_biomass.methods.soil_tables import USES
from geo_biomass.pipeline.schema import project_schema
from tests.qgis.conftest import AWKWARD


@pytest.fixture
def project(sample, tmp_path):
    """A copy, since QGIS writes statistics beside the rasters that it opens."""
    return shutil.copytree(sample, tmp_path / f"{AWKWARD} sample")


def figures(table):
    rows = table.fillna({"year": 0}).itertuples()
    return {(row.scope, int(row.year), row.symbol): row.value for row in rows}


def from_project_file(project, section):
    """The sample's own file, less its other sections."""
    top_level, *sections = (project / "project.toml").read_text("utf-8").split("\n[")
    text = next(text for text in sections if text.startswith(f"{section}]"))
    alone = project / "alone.toml"
    alone.write_text(f"{top_level}\n[{text}".replace("exclude_ineligible = true", ""), "utf-8")
    return pytest.approx(figures(gb.run(alone)[section].figures_table()), rel=1e-9)  # as `verify` compares


def written(folder):
    return figures(pd.read_csv(folder / "results.csv"))


def test_strata_form_gives_the_figures_of_the_project_file_and_loads_as_its_qgis_project(qgis, project, out):
    layers = project / "layers"
    outcome = qgis.finish(
        "strata",
        {
            "BOUNDARY": qgis.load(f"{layers}/parcels.gpkg"),
            "BOUNDARY_ID": "parcel",
            "CLIMATE": qgis.load(f"{layers}/climate.tif", provider="gdal"),
            "CLIMATE_LEGEND": "ipcc-climate-2019",
            "SOIL": qgis.load(f"{layers}/soils.gpkg"),
            "SOIL_FIELD": "WRB",
            "SOIL_LEGEND": "wrb",
            "LAND_USE": layers / "land_cover_2024.tif",
            "LAND_USE_LEGEND": "esa-worldcover",
            "EXCLUDE_LAND_USE": "forest, wetland, settlement, other",
            "DISTURBED": layers / "ploughed.gpkg",
            "BASELINE_CROPLAND_USE": "long_term_cultivated",
            "BASELINE_CROPLAND_MANAGEMENT": "full_tillage",
            "BASELINE_CROPLAND_INPUT": "low",
            "BASELINE": ["grassland", "grassland", "high_intensity_grazing", "", ""],
            "PROJECT_USE": USES.index("long_term_cultivated"),
            "PROJECT_MANAGEMENT": "reduced_tillage",
            "PROJECT_INPUT": "medium",
            "CREDITING_START": 2027,
            "CREDITING_YEARS": 7,
            "NAME": f"{AWKWARD} \\n <b>",
            "OUTPUT": out,
        },
    )
    assert written(out) == from_project_file(project, "strata")
    assert outcome["results"]["REPORT"] == str(out / "report.html")
    assert outcome["results"]["STRATA"] == str(out / "strata.gpkg")
    assert "[strata]" in outcome["steps"] and max(outcome["progress"]) == 100
    assert not (out / "inputs").exists()  # whole files are named, not copied

    (title, loaded), *_ = qgis.legend()
    assert title == f"{AWKWARD} \\n <b> ({AWKWARD})"
    assert gb.verify(out).differences == ()  # with the results open in QGIS
    qgis.open_project(out / "project.qgz")
    assert loaded[:-2] == qgis.legend()
    assert "categorizedSymbol" in json.dumps(loaded)
    assert [name for name, _ in loaded[-2:]] == ["Findings", "Results"]


def test_fnrb_form_gives_the_figures_of_the_project_file(qgis, project, out):
    layers = project / "layers"
    rivers = qgis.load(f"{layers}/rivers.gpkg")
    qgis.tell(rivers, "setSubsetString", "size = 'large'")
    section = tomllib.loads((project / "project.toml").read_text("utf-8"))["fnrb"]

    def cells(rows, *columns):
        return [str(row.get(column, "")) for row in rows for column in columns]

    qgis.finish(
        "fnrb",
        {
            "REGIONS": qgis.load(f"{layers}/districts.gpkg"),
            "REGIONS_ID": "name",
            "LAND_COVER": layers / "land_cover_2024.tif",
            "LAND_COVER_LEGEND": "esa-worldcover",
            "LAND_COVER_LEGEND_CLASSES": ["20", "shrubland"],
            "LAND_COVER_YEAR": 2024,
            "ECOLOGICAL_ZONES": layers / "ecological_zones.gpkg",
            "ECOLOGICAL_ZONES_FIELD": "zone",
            "PROTECTED": layers / "reserves.gpkg",
            "ACCESS": layers / "roads.gpkg",
            "ACCESS_WITHIN_KM": "2,5",  # which QGIS itself would read as 0
            "ACCESS_2": rivers,
            "ACCESS_2_WITHIN_KM": 1,
            "ACCESS_CURVE": "1, 5",
            "GROWTH": cells(section["growth"], "class", "category", "mai_t_per_ha", "", "data_year", ""),
            "CONSUMPTION_TABLE": qgis.load(
                f"{(project / 'tables/fnrb_consumption.csv').as_uri()}?geomType=none", "Use", "delimitedtext"
            ),
            "POPULATION": layers / "population.tif",
            "POPULATION_UNIT": "per_cell",
            "POPULATION_YEAR": 2024,
            "MOISTURE": "15%",
            "YEAR": 2024,
            "WORLD_REGION": "Sub-Saharan Africa",
            "CONTINENT": "Africa",
            "DEFORESTATION_LOSS": layers / "loss_year.tif",
            "DEFORESTATION_FIRST_YEAR": 2015,
            "DEFORESTATION_LAST_YEAR": 2024,
            "DEFORESTATION_BIOMASS": layers / "biomass_2014.tif",
            "UNCERTAINTY": cells(
                section["uncertainty"]["ranges"], "input", "class", "", "spread", "low", "high"
            ),
            "CREDITING_START": 2027,
            "CREDITING_YEARS": 7,
            "OUTPUT": out,
        },
    )
    assert written(out) == from_project_file(project, "fnrb")


def test_totals_shared_among_only_the_selected_regions_get_the_warning_that_a_filter_gets(qgis, project, out):
    layers = project / "layers"
    regions = qgis.load(f"{layers}/districts.gpkg")
    qgis.tell(regions, "selectByExpression", "name = 'Market'")
    totals = qgis.load("None?field=household_wood_t:double&field=shared_by:string", "Totals", "memory")
    qgis.add_features(totals, [[None, 1.234, "people"]])
    growth = [["forest", "forest", "2", "", "", ""], ["", "", "", "", "", ""]]
    growth += [
        [name, "none", "", "", "", ""] for name in ("grassland", "cropland", "wetland", "settlement", "other")
    ]
    qgis.finish(
        "fnrb",
        {
            "REGIONS": {"selected": regions},
            "REGIONS_ID": "name",
            "LAND_COVER": layers / "land_cover_2024.tif",
            "LAND_COVER_LEGEND": "esa-worldcover",
            "GROWTH": [cell for row in growth for cell in row],
            "CONSUMPTION_TABLE": totals,
            "POPULATION": shutil.copy(layers / "population.tif", qgis.temporary_folder()),
            "POPULATION_UNIT": "per_cell",
            "OUTPUT": out,
        },
    )
    assert "all go to the regions that `where` keeps" in (out / "findings.csv").read_text("utf-8")
    assert {path.name for path in out.glob("inputs/*/*")} == {
        "districts.gpkg",
        "Totals.csv",
        "population.tif",
    }
    use = {scope: value for (scope, _, symbol), value in written(out).items() if symbol == "H"}
    assert use == pytest.approx({"Market": 1.234, "all": 1.234})  # as typed, and not 1,234


def test_choices_and_help_are_those_of_the_declaration(qgis):
    strata, fnrb, schema = qgis.form("strata"), qgis.form("fnrb"), project_schema()["properties"]["fnrb"]
    assert strata["SOIL_LEGEND"]["choices"] == [
        each.name for each in built_in_legends() if each.theme == "soil"
    ]
    assert strata["PROJECT_USE"]["choices"] == list(USES)
    assert fnrb["CONTINENT"]["choices"] == schema["properties"]["continent"]["enum"]
    assert fnrb["WOOD_PER_CHARCOAL"]["help"] == schema["properties"]["wood_per_charcoal"]["description"]


@pytest.mark.parametrize(
    ("filled", "problem"),
    [
        ({"ACCESS_WITHIN_KM": 2.5}, "(ACCESS): no layer is chosen, but its within_km is given"),
        ({"GROWTH": "forest,forest,2"}, "(GROWTH): each row needs 6 cells"),
        ({"GROWTH": "a,none,,,,", "GROWTH_TABLE": "tables/fnrb_consumption.csv"}, "Clear one"),
        ({"LAND_COVER_LEGEND_CLASSES": "20,forest,20,other"}, "the row 20 is given twice"),
        ({"LAND_COVER_LEGEND_CLASSES": "20,"}, "the row 20 is only partly filled in"),
        ({"PROTECTD": "layers/reserves.gpkg"}, "There is no parameter PROTECTD"),
        ({"LOAD": "perhaps"}, "neither true nor false"),
    ],
)
def test_a_form_that_could_be_misread_is_refused_and_leaves_nothing(qgis, sample, out, filled, problem):
    files = {name: sample / value for name, value in filled.items() if "/" in str(value)}
    form = {"REGIONS": sample / "layers/districts.gpkg", **filled, **files, "OUTPUT": out}
    assert problem in qgis.refusal("fnrb", form)
    assert not out.exists()


def test_input_problems_are_in_the_words_of_the_product(qgis, out):
    message = qgis.refusal("project_region", {"LON": 32.5, "LAT": 0.9, "RADIUS_KM": "far", "OUTPUT": out})
    assert not out.exists()
    out.mkdir()
    (out / "project.toml").write_text('[project_region]\nlon = 32.5\nlat = 0.9\nradius_km = "far"')
    assert (message,) == gb.check(out / "project.toml").problems
