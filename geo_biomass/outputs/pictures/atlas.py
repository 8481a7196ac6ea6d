"""The world's countries, lakes, borders and towns, from the extract of Natural Earth in this package.

Natural Earth is in the public domain. `tools/natural_earth.py` makes the extract from its 1:10 million files.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.outputs.attributes import Shapes
from geo_biomass.outputs.view import View

EXTRACT = Path(__file__).with_name("natural_earth.npz")
STEP_DEG = 0.002
"""The extract holds each vertex as a whole number of these steps from the one before, which packs well."""

Theme = Literal["countries", "lakes", "borders", "disputed_borders", "towns"]
_TYPES = (shapely.GeometryType.POINT, shapely.GeometryType.LINESTRING, shapely.GeometryType.POLYGON)


@dataclass(frozen=True)
class Features:
    """Single points, lines or polygons. Towns come in the order of their importance."""

    shapes: Shapes
    names: NDArray[np.str_]


def features_in(view: View, theme: Theme) -> Features:
    """The features whose boxes meet the view, whole, and in the view's own longitudes."""
    world, bounds = _world(theme)
    wests, souths, easts, norths = bounds.T
    in_band = (souths < view.north) & (norths > view.south)
    found, shapes = [], []
    for turn in (-360, 0, 360):
        found.append(np.flatnonzero(in_band & (wests + turn < view.east) & (easts + turn > view.west)))
        shapes.append(_shifted(world.shapes[found[-1]], turn))
    places = np.concatenate(found)
    order = np.argsort(places, kind="stable")
    return Features(np.concatenate(shapes)[order], world.names[places[order]])


def _shifted(shapes: Shapes, turn_deg: float) -> Shapes:
    return shapely.transform(shapes, lambda points: np.add(points, (turn_deg, 0))) if turn_deg else shapes


@cache
def _world(theme: Theme) -> tuple[Features, NDArray[np.float64]]:
    with np.load(EXTRACT) as extract:
        points = np.cumsum(extract[f"{theme}.steps"], axis=1).T * STEP_DEG
        offsets = [extract[name] for name in sorted(extract.files) if name.startswith(f"{theme}.offsets")]
        names = extract[f"{theme}.names"]
    shapes = shapely.from_ragged_array(_TYPES[len(offsets)], np.ascontiguousarray(points), offsets or None)
    return Features(shapes, names), shapely.bounds(shapes)
