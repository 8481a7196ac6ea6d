import io
import itertools
import re
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from PIL import Image

from geo_biomass.core.errors import InputError
from geo_biomass.core.exhibits import Chart, GisRaster, Map
from geo_biomass.outputs import symbology
from geo_biomass.outputs.display import explore, plot
from geo_biomass.outputs.pictures.lettering import Lettering
from tests.outputs.synthetic import HOSTILE, NAMES, THAI, grid_of, layer_of, result_of, showcase, squares


def mapped(fill, **options):
    return result_of(maps=(Map("m", "Title", fill, **options),), caveat="Caveat.", credits=("Credit",))


def texts_of(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def colour_at(figure, lon, lat):
    image = Image.open(io.BytesIO(figure.png()))
    x, y = figure.axes[0].transData.transform((lon, lat))
    return "#{:02x}{:02x}{:02x}".format(*image.getpixel((int(x), image.height - int(y))))


def test_a_map_has_its_furniture():
    layer = layer_of(squares(3), fields={"name": list("abc")}, colour_by="name")
    texts = texts_of(plot(mapped(layer)))
    assert {"Title", "a", "b", "c", "N", "Caveat.", "Data: Credit"} <= set(texts)
    assert any(text.endswith("°E") for text in texts) and any(text.endswith("°N") for text in texts)


def test_the_scale_bar_is_true():
    """A degree of longitude at 60 N is 55.80 km on WGS84: a cos(lat) / sqrt(1 - e2 sin2(lat)) x pi / 180."""
    figure = plot(mapped(layer_of([shapely.box(10, 59.75, 11, 60.25)], crs=4326)))
    [length_km] = [float(text[:-3]) for text in texts_of(figure) if text.endswith(" km")]
    quarters = [
        artist for artist in figure.artists if isinstance(artist, Rectangle) and artist.get_height() == 0.05
    ]
    (west, _), (east, _) = figure.axes[0].transData.transform([(10, 60), (11, 60)])
    degree_in = (east - west) / figure.dpi
    assert length_km / sum(bar.get_width() for bar in quarters) * degree_in == pytest.approx(55.80, abs=0.01)


def test_a_hole_is_left_unfilled_however_it_is_wound():
    ring = shapely.Polygon(shapely.box(0, 0, 3, 3).exterior, [shapely.box(1, 1, 2, 2).exterior])
    figure = plot(mapped(layer_of([ring], crs=4326)))
    assert (colour_at(figure, 0.4, 0.4), colour_at(figure, 1.3, 1.3)) == (symbology.PALETTE[0], "#ffffff")


@pytest.mark.parametrize(
    "fill",
    [
        layer_of([shapely.box(179, -17, 180, -16) | shapely.box(-180, -17, -179, -16)], crs=4326),
        layer_of([shapely.box(700_000, 8_100_000, 950_000, 8_250_000)], crs=32760),
        GisRaster("r", "R", grid_of(np.ones((2, 4)), 4326, 179, -16, 0.5), classes={1: "land"}),
    ],
)
def test_land_across_the_antimeridian_is_drawn_in_one_piece(fill):
    figure = plot(mapped(fill))
    west, east = figure.axes[0].get_xlim()
    assert east - west < 4
    assert colour_at(figure, 179.6, -16.4) == colour_at(figure, 180.6, -16.4) == symbology.PALETTE[0]


def test_sixty_classes_each_have_their_own_look_and_number():
    layer = layer_of(squares(60), fields={"name": [f"class {n}" for n in range(1, 61)]}, colour_by="name")
    assert len({(s.colour, s.pattern) for s in symbology.of_layer(layer).swatches}) == 60
    figure = plot(mapped(layer))
    assert {f"{n}. class {n}" for n in range(1, 61)} <= set(texts_of(figure))
    assert {text.get_text() for text in figure.axes[0].texts} == {str(n) for n in range(1, 61)}
    assert figure.get_figheight() < 9  # fits an A4 page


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


@pytest.mark.parametrize("matrix", DICHROMACIES.values(), ids=DICHROMACIES)
def test_the_colour_blind_can_tell_the_classes_apart(matrix):
    """Each pair is more than 10 apart in CIELAB, where about 2.3 is just noticeable."""
    linear = matplotlib.colors.to_rgba_array(symbology.PALETTE)[:, :3] ** 2.2
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    x, y, z = np.cbrt((linear @ np.transpose(matrix)).clip(0, 1) @ to_xyz.T / to_xyz.sum(axis=1)).T
    lab = np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(lab, 2)) > 10


@pytest.mark.parametrize(
    "values", [[0, 0.3, 1], [5, 5, 5], [-40, 0, 7e6], [1e-9, 2e-9, 3e-9], [0, 0, np.nan]]
)
@pytest.mark.parametrize("value_range", [None, (0, 1)])
def test_every_value_lies_in_the_range_that_its_colour_names(values, value_range):
    colours = symbology.of_layer(layer_of(squares(3), fields={"v": values}, colour_by="v"), value_range)
    for value, position in zip(values, colours.positions(values), strict=True):
        swatch = colours.swatches[position]
        assert position == -1 if np.isnan(value) else swatch.low <= value <= swatch.high


def test_a_dollar_is_not_mathematics_whatever_the_users_settings():
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        figure = plot(showcase(), "harvest")
        assert figure.png() == plot(showcase(), "harvest").png()
    assert figure.png() == plot(showcase(), "harvest").png()
    assert NAMES[2] in texts_of(figure)


def test_thai_gets_a_font_that_has_it():
    lettering = Lettering([THAI])
    if lettering.lacks_glyphs:
        pytest.skip("needs a font with Thai, and none is installed")
    font = matplotlib.font_manager.get_font(matplotlib.font_manager.findfont(lettering.families[-1]))
    assert set(map(ord, THAI)) <= set(font.get_charmap())


def test_gains_stack_upwards_and_losses_downwards():
    frame = pd.DataFrame({"a": [2.0], "b": [-1.0], "c": [3.0]}, index=[2027])
    figure = plot(result_of(charts=(Chart("c", "C", "stacked_bars", frame, "Year", "t"),)))
    spans = [sorted(set(bars.get_paths()[0].vertices[:, 1])) for bars in figure.axes[0].collections]
    assert spans == [[0, 2], [-1, 0], [2, 5]]


def test_a_notebook_shows_tables_with_units_and_users_text_as_text():
    html = showcase()._repr_html_()
    assert "H (t)" in html and THAI in html and "&lt;script&gt;" in html and "<script>" not in html


def test_plot_names_what_it_can_show():
    with pytest.raises(InputError, match="Did you mean 'harvest'"):
        plot(showcase(), "harvets")
    with pytest.raises(InputError, match="pick a section"):
        plot({"demo": showcase()})


@pytest.mark.parametrize("name", [None, "cover"])
def test_users_text_is_inert_in_a_web_map(name):
    pytest.importorskip("folium")
    result = showcase()
    result = replace(
        result, maps=(replace(result.maps[0], outlines=(replace(result.layers[0], title=NAMES[5]),)),)
    )
    page = explore(result, name).get_root().render()
    assert "#60;script" in page
    assert not re.search(
        "|".join(map(re.escape, [HOSTILE, "u003cscript", "${x}", "u003cimg", "<img src=x"])), page
    )
