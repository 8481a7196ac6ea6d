"""Expected areas are read off the small grids, or are the overlay's, which shares no tracing with drawing."""

import errno
from unittest import mock

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.features import rasterize

from geo_biomass.core.errors import OutputError
from geo_biomass.core.execution import executing
from geo_biomass.spatial import drawing
from geo_biomass.spatial.drawing import draw, generalising, surveying
from geo_biomass.spatial.geodesy.shapes import areas_ha
from geo_biomass.spatial.grids.cells import ArrayCells
from geo_biomass.spatial.layers import Grid, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import overlay, tiling
from geo_biomass.spatial.reach import Reach

PLANE = CRS("+proj=laea +lat_0=0 +lon_0=33 +x_0=500000 +datum=WGS84")
UTM = CRS(32636)


def raster(rows, transform=None, crs=PLANE):
    cells = np.array(rows, np.uint8)
    transform = transform or Affine(100, 0, 0, 0, -100, 100 * len(cells))
    return RasterLayer("cover.tif", Grid(crs, transform, *cells.shape[::-1], (8, 8)), ArrayCells(cells))


def vector(shapes, crs=PLANE, **columns):
    name = next(iter(columns), None)
    return VectorLayer("layer", gpd.GeoDataFrame(columns, geometry=shapes, crs=crs), name, name)


def drawn_ha(frame):
    return dict(zip(frame["zone"] + " " + frame["label"], areas_ha(frame.geometry, frame.crs), strict=True))


def measured_ha(zones, layers, label):
    areas = overlay(zones, layers, overlaps="first").areas
    names = [label(row) and f"{row['zone']} {label(row)}" for row in areas.to_dict("records")]
    return areas.groupby(np.array(names))["area_ha"].sum().to_dict()


def cover(classes):
    return classes["cover"]


def landscape(seed):
    """Overlapping zones, over rasters in two CRSs and polygons in a third."""
    random = np.random.default_rng(seed)

    def blob(radius_m):
        return shapely.Point(random.uniform(501_000, 503_000), random.uniform(1000, 3000)).buffer(radius_m, 3)

    zones = vector([blob(900), blob(900) - blob(300), blob(1500)], UTM, name=["a", "b", "c"])
    layers = {
        "cover": raster(random.integers(0, 4, (40, 40)), Affine(100, 0, 500_000, 0, -100, 4000), UTM),
        "soil": raster(random.integers(0, 2, (9, 9)), Affine(0.007, 0, 32.99, 0, -0.007, 0.05), CRS(4326)),
        "reserve": vector([blob(600), blob(700)]),
    }
    return zones, layers


def mixed(classes):
    """Some codes are alike in one face and apart in another."""
    if classes["reserve"] == "inside":
        return "reserve" if classes["cover"] != "0" else None
    return "reserve" if classes["cover"] == "3" else f"{classes['cover'] in '01'}/{classes['soil']}"


def test_a_chessboard_gives_valid_shapes():
    frame = draw(vector([shapely.box(0, 0, 200, 200)]), {"cover": raster([[1, 0], [0, 1]])}, cover).frame
    assert frame.is_valid.all()
    assert drawn_ha(frame) == pytest.approx({"all 0": 2, "all 1": 2})


def test_a_hole_that_touches_its_shell_is_valid():
    layer = raster([[1, 1, 0], [1, 0, 1], [1, 1, 1]])
    frame = draw(vector([shapely.box(0, 0, 300, 300)]), {"cover": layer}, cover).frame
    assert frame.is_valid.all()
    assert drawn_ha(frame) == pytest.approx({"all 0": 2, "all 1": 7})


def test_a_line_that_shapes_also_share_is_dropped():
    layer = vector([shapely.Polygon([(0, 0), (0, 3), (2, 3), (2, 1), (1, 2)])])
    frame = draw(vector([shapely.box(0, 0, 2, 1)]), {"cover": layer}, cover).frame.set_index("label")
    (polygon,) = shapely.get_parts(frame.geometry["inside"])
    assert polygon.area == pytest.approx(0.25, rel=1e-5)


def test_nothing_labelled_is_an_empty_frame():
    result = draw(vector([shapely.box(0, 0, 200, 200)]), {"cover": raster([[1]])}, lambda classes: None)
    assert (list(result.frame), len(result.frame), result.raster) == (["zone", "label", "geometry"], 0, None)


@pytest.mark.parametrize(("seed", "tile_cells"), [(0, 1024), (1, 8), (2, 16), (3, 8)])
def test_polygons_are_valid_apart_and_as_large_as_the_overlay_says(seed, tile_cells, monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", tile_cells)
    zones, layers = landscape(seed)
    frame = draw(zones, layers, mixed, by_zone=True).frame
    assert frame.is_valid.all()
    assert drawn_ha(frame) == pytest.approx(measured_ha(zones, layers, mixed), rel=1e-6, abs=1e-5)
    assert frame.union_all().area == pytest.approx(frame.area.sum(), rel=1e-9)


def test_tiles_and_faces_leave_no_seams(monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", 8)
    _, layers = landscape(4)
    zones = vector([shapely.Point(502_000, 2000).buffer(1900)], UTM)
    (polygon,) = shapely.get_parts(draw(zones, layers, lambda classes: "land").frame.geometry)
    assert (len(polygon.interiors), polygon.length) == (0, pytest.approx(zones.frame.length[0]))


def test_the_drawing_does_not_depend_on_the_workers(monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", 16)
    drawings = []
    for workers in (1, 3):
        with executing(workers=workers):
            drawings.append(draw(*landscape(5), mixed).frame.to_wkb())
    assert drawings[0].equals(drawings[1])


def test_reach_is_drawn_as_it_is_measured():
    zones = vector([shapely.box(0, 0, 3000, 3000)])
    road = vector([shapely.LineString([(-500, 1500), (3500, 1500)])])
    frame = draw(zones, {"cover": Reach("roads", ((road, 500),))}, cover).frame
    assert drawn_ha(frame)["all inside"] == pytest.approx(300, rel=2e-3)


def test_a_zone_across_the_antimeridian_is_drawn_on_both_sides():
    zones = vector([shapely.box(179.5, -17, 180, -16), shapely.box(-180, -17, -179.5, -16)], 4326)
    layers = {"cover": raster([[1, 2, 2]], Affine(0.5, 0, 179.25, 0, -2, -15.5), CRS(4326))}
    frame = draw(zones, layers, cover).frame
    assert frame.is_valid.all()
    assert frame.total_bounds.tolist() == pytest.approx([-180, -17, 180, -16])
    assert drawn_ha(frame) == pytest.approx(measured_ha(zones, layers, cover))


def test_ground_far_beyond_the_raster_is_drawn():
    zones = vector([shapely.box(33, 0, 33.01, 0.01), shapely.box(60, 10, 60.01, 10.01)], 4326)
    layers = {"cover": raster([[1]], Affine(5000, 0, 499_000, 0, -5000, 4000), UTM)}
    assert drawn_ha(draw(zones, layers, cover).frame) == pytest.approx(measured_ha(zones, layers, cover))


def written(result):
    profile = result.raster.full_resolution.profile
    cells = np.zeros((profile["height"], profile["width"]), profile["dtype"])
    for row, column, tile in result.raster.full_resolution:
        assert not cells[row : row + tile.shape[0], column : column + tile.shape[1]].any()
        cells[row : row + tile.shape[0], column : column + tile.shape[1]] = tile
    return cells, profile["transform"]


@pytest.mark.parametrize("kept_bytes", [2**30, 0])
@pytest.mark.parametrize("fewest_cells", [1, 100])
def test_past_the_limit_the_raster_has_the_class_at_each_centre(kept_bytes, fewest_cells, monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", 16)
    zones, layers = landscape(6)
    exact = draw(zones, layers, mixed).frame.set_index("label").geometry
    monkeypatch.setattr(drawing, "VERTEX_LIMIT", 100)
    monkeypatch.setattr(surveying, "_KEPT_BYTES", kept_bytes)
    monkeypatch.setattr(surveying, "_FEWEST_DIAGONAL_CELLS", fewest_cells)
    result = draw(zones, layers, mixed, by_zone=True, name="land")
    cells, transform = written(result)
    shapes = [(exact[label], code) for code, label in result.raster.classes.items()]
    assert (cells == rasterize(shapes, cells.shape, transform=transform)).all()
    assert [(finding.status, "land.tif" in finding.message) for finding in result.findings] == [
        ("warning", True)
    ]


@pytest.mark.parametrize("overlaps", ["each", "first"])
def test_a_large_map_is_read_once_to_measure_and_to_draw(overlaps, monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", 16)
    monkeypatch.setattr(drawing, "VERTEX_LIMIT", 100)
    monkeypatch.setattr(drawing, "_FEWEST_CELLS_SURVEYED", 0)
    monkeypatch.setattr(surveying, "_FEWEST_DIAGONAL_CELLS", 1)
    zones, layers = landscape(6)
    canvas, alone = drawing.Canvas(zones, layers), draw(zones, layers, mixed, by_zone=True)
    measured = canvas.overlay(overlaps=overlaps).areas
    pd.testing.assert_frame_equal(measured, overlay(zones, layers, overlaps=overlaps).areas, rtol=1e-12)
    monkeypatch.delattr(ArrayCells, "read")
    shared = canvas.draw(mixed, by_zone=True)
    assert (written(shared)[0] == written(alone)[0]).all()
    assert shared.frame.to_wkb().equals(alone.frame.to_wkb())


def test_a_full_temporary_folder_is_named(monkeypatch):
    monkeypatch.setattr(drawing, "VERTEX_LIMIT", 100)
    monkeypatch.setattr(surveying, "_KEPT_BYTES", 0)
    monkeypatch.setattr(
        "tempfile.TemporaryFile", mock.Mock(side_effect=OSError(errno.ENOSPC, "No space left"))
    )
    with pytest.raises(OutputError, match=r"temporary folder.*No space left.*TMPDIR"):
        draw(*landscape(6), mixed)


def test_past_the_limit_polygons_are_few_and_near_the_truth(monkeypatch):
    monkeypatch.setattr(drawing, "VERTEX_LIMIT", 10_000)
    monkeypatch.setattr(generalising, "GENERALISED_VERTICES", 500)
    halves = np.tile(np.repeat([1, 2], 500), (1000, 1))
    specks = np.random.default_rng(7).random(halves.shape) < 0.1
    result = draw(
        vector([shapely.box(0, 0, 1e5, 1e5)]), {"cover": raster(np.where(specks, 3, halves))}, cover
    )
    assert result.frame.is_valid.all()
    assert result.frame.count_coordinates().sum() < 2000
    assert result.frame.area[:2].tolist() == pytest.approx([5e9, 5e9], rel=0.02)
    assert (written(result)[0] == 3).sum() == specks.sum()
    assert result.raster.data.rio.bounds() == pytest.approx((0, 0, 1e5, 1e5))
