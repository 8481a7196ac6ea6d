from collections import Counter

import numpy as np
import pytest
import shapely

from geo_biomass.spatial.drawing.faces import FacePlan
from geo_biomass.spatial.overlay import overlay, tiling
from geo_biomass.spatial.reach import Reach
from tests.spatial import overlay_maps as maps
from tests.spatial.overlay_maps import raster, vector


def test_faces_cut_by_cells_have_the_overlays_areas(monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", 5)
    zones = vector([maps.star(1, 600, 600, 550), shapely.box(500, 0, 900, 1300)], ids=["a", "b"])
    layers = {
        "fine": raster(maps.patchy(0, 12, 12), 100, 0, 1200),
        "coarse": raster(maps.patchy(1, 4, 4), 270, 30, 1100),
        "reach": Reach("well", ((vector([shapely.Point(500, 500)]), 300),), rough=True),
    }
    found_m2 = Counter()
    for tile in FacePlan(zones, layers).map(lambda tile: tile):
        faces, states = tile.faces(np.ones(len(tile.state_zones), bool))
        for row, codes in enumerate(tile.cells(np.arange(len(tile.code_classes))), start=tile.row):
            for column, code in enumerate(codes, start=tile.column):
                shares = shapely.area(
                    shapely.intersection(faces, shapely.box(column, row, column + 1, row + 1))
                )
                for share, state in zip(shares, states, strict=True):
                    named = tile.state_classes[state] | tile.code_classes[code]
                    names = [tile.state_zones[state], *(named[key] for key in layers)]
                    found_m2["/".join(names)] += share * 100**2
    expected_m2 = maps.square_metres(overlay(zones, layers, overlaps="first"))
    maps.assert_close(found_m2, expected_m2, 1e-6)
    assert sum(found_m2.values()) == pytest.approx(zones.frame.union_all().area)
