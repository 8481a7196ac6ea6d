"""Places are real, and the layers on them invented. What lies where is as any atlas shows it."""

import itertools
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import shapely
from matplotlib.patches import Rectangle
from shapely import Point, box

from geo_biomass.core.exhibits import Column, GisRaster
from geo_biomass.outputs import symbology
from geo_biomass.outputs.colours import PALETTE
from geo_biomass.outputs.display import plot
from geo_biomass.outputs.pictures import atlas
from geo_biomass.outputs.pictures.context import CREDIT, LAND, SEA, context_of
from geo_biomass.outputs.view import View
from tests.outputs.looking import colours_at, mapped, texts_of
from tests.outputs.synthetic import grid_of, layer_of, squares

FRACTION = {"fNRB": Column("Fraction of non-renewable biomass", "fraction")}


def regions_of(shapes, values, names=None):
    fields = {"region": names or [f"County {chr(65 + n)}" for n in range(len(shapes))], "fNRB": values}
    return layer_of(shapes, 4326, fields, columns=FRACTION, colour_by="fNRB", label_by="region")


def test_a_map_has_its_furniture_its_flags_and_credits_but_not_the_long_caveat():
    layer = layer_of(squares(2), fields={"name": ["tropical_moist/hac/cropland", "b"]}, colour_by="name")
    said = {
        "flags": ("Screening value.",),
        "caveat": "Screening value. A long story.",
        "credits": ("Credit",),
    }
    texts = texts_of(plot(replace(mapped(layer), **said)))
    legend = "Tropical moist, high-activity clay, cropland"
    assert {"Title", legend, "N", "Screening value.", "Data: Credit", CREDIT} <= set(texts)
    assert any(text.endswith("°E") for text in texts) and any(text.endswith("°N") for text in texts)
    assert not any("story" in text for text in texts)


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
    figure = plot(mapped(layer_of([ring], crs=4326)), map_context=False)
    assert colours_at(figure, (0.4, 0.4), (1.3, 1.3)) == [PALETTE[0], "#ffffff"]


@pytest.mark.parametrize(
    "fill",
    [
        layer_of([shapely.box(179, -17, 180, -16) | shapely.box(-180, -17, -179, -16)], crs=4326),
        layer_of([shapely.box(700_000, 8_100_000, 950_000, 8_250_000)], crs=32760),
        GisRaster("r", "R", grid_of(np.ones((2, 4)), 4326, 179, -16, 0.5), classes={1: "ours"}),
    ],
)
def test_land_across_the_antimeridian_is_drawn_in_one_piece(fill):
    figure = plot(mapped(fill))
    west, east = figure.axes[0].get_xlim()
    assert east - west < 4
    assert colours_at(figure, (179.6, -16.4), (180.6, -16.4)) == [PALETTE[0]] * 2


def test_sixty_classes_each_have_their_own_look_and_number():
    layer = layer_of(squares(60), fields={"name": [f"class {n}" for n in range(1, 61)]}, colour_by="name")
    assert len({(s.colour, s.pattern) for s in symbology.of_exhibit(layer).swatches}) == 60
    figure = plot(mapped(layer))
    assert {f"{n}: Class {n}" for n in range(1, 61)} <= set(texts_of(figure))
    assert {text.get_text() for text in figure.axes[0].texts} == {str(n) for n in range(1, 61)}
    assert figure.get_figheight() < 9  # fits an A4 page


def test_a_reach_shows_the_sea_the_neighbours_and_the_towns_through_it():
    region = layer_of([Point(39.2, -3.6).buffer(2.25)], 4326, is_boundary=True, is_reach=True)
    figure = plot(mapped(region))
    assert {"KENYA", "TANZANIA", "Mombasa", "Kenya"} <= set(texts_of(figure))
    *outside, inside = colours_at(figure, (41.3, -5.5), (37.2, -5.5), (40.6, -4.5))
    red, _, blue = bytes.fromhex(inside[1:])
    assert outside == [SEA, LAND] and blue - red > 15


def test_the_context_can_be_left_out():
    texts = texts_of(plot(mapped(layer_of([box(38, -5, 41, -2)], 4326)), map_context=False))
    assert not {"KENYA", "Kenya", "Mombasa", CREDIT} & set(texts)


def test_a_coarse_coast_gives_way_to_the_projects_own():
    """The project's Grande Comore is the atlas's, moved by a kilometre, which would leave a strip of land."""
    view = View(43, -12.5, 44.7, -11.2)
    countries = atlas.features_in(view, "countries")
    ours = shapely.affinity.translate(
        max(countries.shapes[countries.names == "Comoros"], key=shapely.area), 0.009
    )
    land = context_of(view, np.array([ours])).land
    assert land.difference(ours).intersection(ours.buffer(0.05)).area < 1e-6 * ours.area
    assert land.contains(Point(44.45, -12.22))  # Anjouan is still there


def test_a_border_gives_way_to_the_projects_edge_but_is_kept_where_it_crosses_the_project():
    view = View(33, -5, 42, 5)
    countries = atlas.features_in(view, "countries")
    kenya = shapely.affinity.translate(shapely.union_all(countries.shapes[countries.names == "Kenya"]), 0.01)
    namanga = Point(36.79, -2.55)  # on the border with Tanzania
    assert context_of(view, np.array([kenya])).borders.distance(namanga) > 0.5
    assert context_of(view, np.array([namanga.buffer(1)])).borders.distance(namanga) < 0.05


@pytest.mark.parametrize(
    ("plot_box", "background"),
    [
        (box(32.5, 0.9, 32.51, 0.91), LAND),  # inland Uganda
        (box(0, 0, 1, 1), "#ffffff"),  # invented land in the Gulf of Guinea
        (
            box(39.66, -4.08, 39.69, -4.05),
            "#ffffff",
        ),  # on Mombasa's shore, which the atlas cannot place so finely
    ],
)
def test_no_sea_is_drawn_that_might_not_be_there(plot_box, background):
    figure = plot(mapped(layer_of([plot_box], 4326, is_boundary=True)))
    west, south, east, north = plot_box.buffer(0.02 * plot_box.area**0.5).bounds
    assert colours_at(figure, (west, south), (east, north)) == [background] * 2


def test_the_atlas_runs_on_across_the_antimeridian():
    countries = atlas.features_in(View(178, -18, 181, -16), "countries")
    assert set(countries.names) == {"Fiji"} and shapely.bounds(countries.shapes)[:, 2].max() > 180


@pytest.fixture(scope="module")
def crowded():
    """Two large counties, and in a corner of one, sixteen that are each too small even for a number."""
    small = [box(x, y, x + 0.08, y + 0.08) for x in 1 + 0.08 * np.arange(4) for y in 1 + 0.08 * np.arange(4)]
    large = [box(0, 0, 5, 10).difference(shapely.union_all(small)), box(5, 0, 10, 10)]
    figure = plot(mapped(regions_of([*large, *small], [0, 0.28979, 0.001, *[0.6] * 15])), map_context=False)
    figure.png()
    to_degrees = figure.axes[0].transData.inverted()
    boxes = {
        t.get_text(): box(*t.get_window_extent().transformed(to_degrees).extents)
        for t in figure.axes[0].texts
    }
    return figure, boxes, small


def test_large_regions_are_named_and_small_ones_numbered_and_keyed_to_two_decimals(crowded):
    figure, boxes, _ = crowded
    assert set(boxes) == {"County A\n0.00", "County B\n0.29", *map(str, range(1, 17))}
    assert {"County C", "<0.01", "County R", "0.60"} <= {text.get_text() for text in figure.texts}


def test_labels_cover_neither_each_other_nor_the_small_regions(crowded):
    _, boxes, small = crowded
    assert not any(a.intersects(b) for a, b in itertools.combinations(boxes.values(), 2))
    assert not any(label.intersects(region) for label in boxes.values() for region in small)


def test_a_name_stands_on_the_blank_part_of_its_region():
    patch = layer_of([box(0, 0, 8, 10)], 4326, {"class": ["forest"]}, colour_by="class")
    outline = layer_of([box(0, 0, 10, 10)], 4326, {"name": ["Here"]}, label_by="name")
    axes = plot(mapped(patch, outline), map_context=False).axes[0]
    [text] = axes.texts
    assert text.get_window_extent().transformed(axes.transData.inverted()).x0 > 8


def test_a_region_with_no_blank_part_gets_a_number():
    patch = layer_of([box(0, 0, 10, 10)], 4326, {"class": ["forest"]}, colour_by="class")
    outline = layer_of([box(0, 0, 10, 10)], 4326, {"name": ["Here"]}, label_by="name")
    figure = plot(mapped(patch, outline), map_context=False)
    assert [text.get_text() for text in figure.axes[0].texts] == ["1"] and "Here" in texts_of(figure)


def test_with_too_many_regions_the_highest_values_are_keyed_and_the_map_says_so():
    cells = [box(x, y, x + 1, y + 1) for x in range(20) for y in range(20)]
    regions = regions_of(cells, np.arange(400) / 400, [f"District {n}" for n in range(400)])
    figure = plot(mapped(regions), map_context=False)
    texts = texts_of(figure)
    assert "District 399" in texts and "District 0" not in texts
    assert "There is no room for 340 of the labels." in texts
    assert figure.get_figheight() < 9.7  # A4, less margins of an inch


def test_a_pdf_is_drawn_in_lines_and_text(written):
    pdf = (written / "maps" / "land.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Font" in pdf and b"/Subtype /Image" not in pdf


def test_a_layer_of_many_vertices_does_not_swell_the_pdf():
    """As lines, its 400,000 vertices would take several megabytes."""
    corners = np.random.default_rng(0).random((80_000, 2)) * 10
    specks = layer_of([shapely.multipolygons(shapely.box(*corners.T, *(corners + 0.01).T))], 4326)
    assert len(plot(mapped(specks), map_context=False).pdf()) < 1_500_000


def test_another_process_on_another_day_draws_the_same_bytes(written):
    code = (
        "import sys; from geo_biomass import plot; from tests.outputs.synthetic import showcase;"
        "sys.stdout.buffer.write(plot(showcase()).pdf())"
    )
    changed = {**os.environ, "PYTHONHASHSEED": "1", "SOURCE_DATE_EPOCH": "0"}
    drawn = subprocess.run([sys.executable, "-c", code], env=changed, capture_output=True, check=True)
    assert drawn.stdout == (written / "maps" / "land.pdf").read_bytes()
