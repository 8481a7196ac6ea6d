from collections import Counter

import numpy as np
import pytest
import shapely

from geo_biomass.spatial.drawing.faces import patches_to_trace
from geo_biomass.spatial.drawing.labelling import Labeller
from geo_biomass.spatial.overlay import overlay, tiling
from geo_biomass.spatial.overlay.planning import Plan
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
    plan = Plan(zones, layers, "first")
    labeller = Labeller(plan, lambda classes: "/".join(classes[key] for key in layers), None)
    for patch in (
        p for job, tile, _ in tiling.each_tile(plan) for p in patches_to_trace(plan.jobs[job], tile)
    ):
        labels = labeller(patch.combinations)
        faces, states = patch.faces(labels.groups > 0)
        for (row, column), kind in np.ndenumerate(patch.cells(labels.kinds)):
            left, top = patch.column + column, patch.row + row
            shares = shapely.area(shapely.intersection(faces, shapely.box(left, top, left + 1, top + 1)))
            for share, group in zip(shares, labels.groups[states], strict=True):
                found_m2["/".join(labels.keys[labels.table[group, kind] - 1])] += share * 100**2
    expected_m2 = maps.square_metres(overlay(zones, layers, overlaps="first"))
    maps.assert_close(found_m2, expected_m2, 1e-6)
    assert sum(found_m2.values()) == pytest.approx(zones.frame.union_all().area)
