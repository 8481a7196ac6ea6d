import itertools
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import rasterio
from matplotlib.colors import rgb_to_hsv, to_hex, to_rgb

from geo_biomass.core.exhibits import Chart, Column, GisRaster, Map
from geo_biomass.outputs import colours, symbology
from geo_biomass.outputs.display import plot
from geo_biomass.outputs.gis.files import write_gis_files
from tests.outputs.looking import texts_of
from tests.outputs.synthetic import grid_of, layer_of, result_of, squares

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
DICHROMACIES = {
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.01182, 0.04294, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.3039],
    ],
}


STRATA = [
    "/".join(parts)
    for parts in itertools.product(
        ("tropical_dry", "tropical_moist", "tropical_montane"),
        ("hac", "lac", "volcanic", "wetland"),
        ("cropland", "grassland"),
    )
]
ON_ELIGIBILITY_MAPS = [*colours.ELIGIBILITY, "wetland", "forest", "forest_plantation", "wetland + forest"]


def lab(colour, matrix):
    """CIELAB under D65, by IEC 61966-2-1 and CIE 15."""
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in to_rgb(colour)]
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    xyz = to_xyz @ np.clip(np.dot(matrix, linear), 0, 1) / [0.9505, 1, 1.089]
    x, y, z = (t ** (1 / 3) if t > 0.008856 else 7.787 * t + 16 / 116 for t in xyz)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize(
    "names",
    [colours.LAND_COVERS, colours.CLIMATES, ON_ELIGIBILITY_MAPS, STRATA[:8], STRATA, "abcdefghijklmn"],
)
def test_classes_stay_apart_in_grey_and_for_the_colour_blind(names):
    """About 2.3 in CIELAB is just noticeable. Classes under different patterns need only differ in colour."""
    for a, b in itertools.combinations(colours.looks_of(names).values(), 2):
        assert a.colour != b.colour
        if a.pattern == b.pattern:
            assert abs(lab(a.colour, np.eye(3))[0] - lab(b.colour, np.eye(3))[0]) > 5
            for matrix in DICHROMACIES.values():
                assert np.linalg.norm(lab(a.colour, matrix) - lab(b.colour, matrix)) > 9.9


@pytest.mark.parametrize("theme", [colours.LAND_COVERS, colours.CLIMATES, colours.ELIGIBILITY])
def test_a_known_class_keeps_its_plain_colour_among_all_its_kind(theme):
    assert colours.looks_of(theme) == {name: (colour, "") for name, colour in theme.items()}


def test_the_series_of_a_chart_take_the_plain_palette():
    assert colours.series_looks(len(colours.PALETTE)) == [(colour, "") for colour in colours.PALETTE]


@pytest.mark.parametrize(
    ("name", "hues_deg"),
    [
        *((name, (70, 170)) for name in ("forest", "Closed woodland", "tropical_dry/hac/forest")),
        *((name, (190, 250)) for name in ("water", "Permanent water bodies")),
        *((name, (0, 60)) for name in [*colours.CLIMATES, STRATA[0]] if "_dry" in name),
    ],
)
def test_forest_is_green_water_blue_and_a_dry_climate_warm(name, hues_deg):
    hue_deg = 360 * rgb_to_hsv(to_rgb(colours.looks_of([name])[name].colour))[0]
    assert hues_deg[0] <= hue_deg <= hues_deg[1]


def test_a_stratum_has_one_colour_and_one_id_on_the_map_the_chart_the_styles_and_the_geotiff(tmp_path):
    """The raster has a class that generalising lost from the polygons, and its own order and sizes."""
    names, ids = STRATA[1:12], [f"S{n}" for n in range(1, 12)]
    columns = {"stratum_id": Column("Id", id_of="stratum")}
    layer = layer_of(
        squares(11), fields={"stratum": names, "stratum_id": ids}, columns=columns, colour_by="stratum"
    )
    classes = dict(enumerate(STRATA[11::-1], 1))
    cells = np.repeat(np.arange(1, 13, dtype="uint8"), np.arange(1, 13)).reshape(6, 13)
    chart = Chart("loss", "Loss", "grouped_bars", pd.DataFrame({"dSOC": 1.0}, index=names), "Stratum", "tC")
    raster = GisRaster("land", "Land", grid_of(cells), classes=classes)
    result = result_of(layers=(layer,), rasters=(raster,), maps=(Map("m", "M", layer),), charts=(chart,))
    write_gis_files([result], tmp_path, "N", None)

    with rasterio.open(tmp_path / "land.tif") as file:
        in_tif = {name: "#" + bytes(file.colormap(1)[code][:3]).hex() for code, name in classes.items()}
    expected = [in_tif[name] for name in names]
    style = ElementTree.parse(tmp_path / "land.qml")
    assert [
        symbol.find(".//Option[@name='color']").get("value") for symbol in style.iter("symbol")
    ] == expected
    figure, bars = plot(result, map_context=False), plot(result, "loss")
    fills = [to_hex(p.get_facecolor()) for p in figure.axes[0].patches if not p.get_hatch()]
    assert fills == expected == [to_hex(c.get_facecolor()[0]) for c in bars.axes[0].collections[1:]]
    assert {text.get_text() for text in figure.axes[0].texts} == set(ids)
    first = "S1: Tropical dry, high-activity clay, grassland"
    assert first == style.find(".//category").get("label")
    assert first in texts_of(figure) and first in texts_of(bars)


@pytest.mark.parametrize(
    "values", [[0, 0.3, 1], [5, 5, 5], [-40, 0, 7e6], [1e-9, 2e-9, 3e-9], [0, 0, np.nan]]
)
@pytest.mark.parametrize("value_range", [None, (0, 1)])
def test_every_value_lies_in_the_range_that_its_colour_names(values, value_range):
    colours = symbology.of_exhibit(layer_of(squares(3), fields={"v": values}, colour_by="v"), value_range)
    for value, position in zip(values, colours.positions(values), strict=True):
        swatch = colours.swatches[position]
        assert position == -1 if np.isnan(value) else swatch.low <= value <= swatch.high


def test_a_fraction_of_zero_has_its_own_colour_and_the_rest_darken():
    layer = layer_of(
        squares(2), fields={"v": [0, 0.001]}, columns={"v": Column("", "fraction")}, colour_by="v"
    )
    ramp = symbology.of_exhibit(layer, (0, 1))
    assert [ramp.swatches[n].label for n in ramp.positions([0, 0.001])] == ["0", ">0 to 0.1"]
    assert (np.diff([lab(swatch.colour, np.eye(3))[0] for swatch in ramp.swatches]) < -4).all()


def test_a_few_large_cells_do_not_give_the_rest_of_a_map_one_colour():
    """A hundredth of the cells are near 20, one is negative, and the others are spread from 0.001 to 1."""
    cells = np.geomspace(0.001, 1, 10_000)
    cells[:100], cells[100] = 20, -0.5
    ramp = symbology.of_exhibit(GisRaster("spared", "Spared", grid_of(cells.reshape(100, 100)), unit="t/ha"))
    counts = [np.count_nonzero((cells >= s.low) & (cells < s.high)) for s in ramp.swatches]
    assert sum(counts) == 10_000 and counts[0] == 1 and max(counts) < 4000
