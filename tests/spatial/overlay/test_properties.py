"""What must hold of any overlay, and comparisons with exactextract and GEOS."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
import shapely
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource
from hypothesis import example, given, settings
from hypothesis import strategies as st

from geo_biomass.core.execution import executing
from geo_biomass.spatial.overlay import overlay, slivers, tiling
from tests.spatial import overlay_maps as maps
from tests.spatial.overlay_maps import as_dict, assert_close, vector

few = settings(max_examples=20)


def plane_at(zone):
    return f"+proj=laea +lon_0={zone.centroid.x} +lat_0={zone.centroid.y} +datum=WGS84"


@st.composite
def scenes(draw):
    """A zone in longitude and latitude, over two rasters and some polygons, anywhere and at any size."""
    lon, lat, seed = draw(st.floats(-170, 170)), draw(st.floats(-70, 70)), draw(st.integers(0, 999))
    radius_m = 10 ** draw(st.floats(1.5, 5))
    utm = (32601 if lat > 0 else 32701) + int((lon + 180) // 6)
    return scene_at(lon, lat, seed, radius_m, draw(st.permutations([4326, utm, 3857, "ESRI:54008", 6933])))


def scene_at(lon, lat, seed, radius_m, systems):
    units = [radius_m / 111_000 if crs == 4326 else radius_m for crs in systems]
    fine = maps.around(lon, lat, systems[0], units[0] / 9, 18, seed)
    coarse = maps.around(lon, lat, systems[1], units[1] / 3, 7, seed + 1)
    x, y = maps.Transformer.from_crs(4326, systems[2], always_xy=True).transform(lon, lat)
    shapes = [maps.star(seed + i, x + i * units[2] / 3, y, units[2]) for i in (1, 2)]
    layers = {"fine": fine, "coarse": coarse, "shapes": vector(shapes, systems[2], classes=["a", "b"])}
    return maps.star(seed, lon, lat, radius_m / 111_000), layers


@given(scenes())
def test_areas_add_up_to_the_geodesic_area(scene):
    zone, layers = scene
    result = overlay(vector([zone], 4326), layers)
    if zone.length > 0.05:
        expected_ha = maps.geodesic_ha(zone, 4326, zone.length / 5000)
    else:  # Geod's rounding, some 1e-4 m2, is too much for a small plot
        dense = vector([zone.segmentize(zone.length / 500)], 4326).frame
        expected_ha = dense.to_crs(plane_at(zone)).area.iloc[0] / 10_000
    assert result.areas["area_ha"].sum() == pytest.approx(expected_ha, rel=2e-7)
    assert result.zone_areas_ha["all"] == pytest.approx(expected_ha, rel=2e-7)
    assert all(finding.status == "pass" for finding in result.findings)


@settings(max_examples=6)
@given(scenes())
def test_each_combination_matches_geos(scene):
    zone, layers = scene
    expected = maps.by_geos(zone, 4326, layers.values(), plane_at(zone))
    assert_close(as_dict(overlay(vector([zone], 4326), layers).areas), expected, 2e-6)


@few
@given(scenes(), st.integers(3, 11))
@example(scene_at(0, 10, 0, 10**1.5, [4326, 32631, 3857]), 3)  # a plot so small that 0.1 mm matters
def test_tile_size_changes_nothing(scene, tile_cells):
    zone, layers = scene
    whole = overlay(vector([zone], 4326), layers)
    with mock.patch.object(tiling, "TILE_CELLS", tile_cells):
        assert_close(as_dict(overlay(vector([zone], 4326), layers).areas), as_dict(whole.areas), 1e-7)


@settings(max_examples=8)
@given(scenes())
def test_workers_change_no_byte(scene):
    zone, layers = scene
    tables = []
    for workers in (1, 3):
        with mock.patch.object(tiling, "TILE_CELLS", 5), executing(workers=workers):
            tables.append(overlay(vector([zone], 4326), layers).areas.to_csv())
    assert tables[0] == tables[1]


@few
@given(scenes())
def test_ring_direction_changes_nothing(scene):
    zone, layers = scene
    turned = shapely.Polygon(zone.exterior.coords[::-1], zone.interiors)
    first, second = (as_dict(overlay(vector([shape], 4326), layers).areas) for shape in (zone, turned))
    assert_close(second, first, 1e-9)


@few
@given(scenes(), st.sampled_from([3857, 3395, "ESRI:54008", "+proj=eqc +datum=WGS84 +units=us-ft"]))
def test_the_zones_stored_crs_changes_nothing(scene, crs):
    zone, layers = scene
    dense = vector([shapely.segmentize(zone, zone.length / 5000)], 4326)
    stored = replace(dense, frame=dense.frame.to_crs(crs))
    assert_close(
        as_dict(overlay(stored, layers).areas), as_dict(overlay(vector([zone], 4326), layers).areas), 1e-7
    )


@few
@given(st.integers(0, 999))
def test_coverage_of_each_cell_matches_exactextract(seed):
    cells = np.arange(400, dtype="int32").reshape(20, 20)
    zones = vector([maps.star(seed, 300, 300, 290, corners=25)])
    with mock.patch.object(slivers, "LARGEST_SHARE", 0):  # exactextract merges no slivers
        found = as_dict(overlay(zones, {"cell": maps.raster(cells, 30, 0, 600)}).areas, 10_000 / 900)
    source = NumPyRasterSource(cells, 0, 0, 600, 600, srs_wkt=zones.frame.crs.to_wkt())
    theirs = exact_extract(source, zones.frame, ["values", "coverage"])[0]["properties"]
    assert_close(
        found, dict(zip(map(str, theirs["values"]), map(float, theirs["coverage"]), strict=True)), 2e-6
    )


@given(
    st.lists(
        st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=3, max_size=6),
        min_size=2,
        max_size=7,
    )
)
def test_polygons_that_share_lines_and_corners_match_geos(outlines):
    """Vertices on a small lattice give every kind of coincidence."""
    shapes = [shapely.convex_hull(shapely.multipoints(np.array(points) * 10.0)) for points in outlines]
    shapes = [shapely.box(0, 0, 50, 50), *(shape for shape in shapes if shape.area)]
    names = [str(i) for i in range(len(shapes))]
    with mock.patch.object(tiling, "TILE_CELLS", 2):
        areas = overlay(
            vector(shapes, ids=names),
            {"code": maps.raster(np.ones((3, 3), "uint8"), 20, 0, 60)},
            overlaps="first",
        ).areas
    expected = {
        name: shapes[i].difference(shapely.union_all(shapes[:i])).area for i, name in enumerate(names)
    }
    assert_close((areas.groupby("zone")["area_ha"].sum() * 10_000).to_dict(), expected, 1e-8)
