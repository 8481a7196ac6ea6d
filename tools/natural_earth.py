"""Make the extract of Natural Earth that gives maps their context.

    python tools/natural_earth.py FOLDER

FOLDER holds four of Natural Earth's 1:10 million shapefiles, under their published names. The extract in the
package was made from the countries, borders and lakes in conda-forge's `cartopy_offlinedata` 0.25.0, and the
towns (version 2.0.0) in Debian's `libmagics++-data` 4.13.0.
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from geo_biomass.outputs.pictures.atlas import EXTRACT, STEP_DEG

LAKE_TOLERANCE_DEG = 0.004
NOT_BORDERS = "Overlay|Lease"
NOT_TOWNS = "Scientific|Historic"


def themes(folder: Path) -> dict[str, gpd.GeoDataFrame]:
    def read(name: str) -> gpd.GeoDataFrame:
        return gpd.read_file(folder / f"ne_10m_{name}.shp").rename(columns=str.lower)

    countries, lakes = read("admin_0_countries"), read("lakes")
    borders, towns = read("admin_0_boundary_lines_land"), read("populated_places_simple")
    is_abbreviated = countries["name"].str.contains(".", regex=False)
    borders = borders[~borders.featurecla.str.contains(NOT_BORDERS)].assign(name="")
    is_settled = borders.featurecla.str.startswith("International")
    towns = towns[~towns.featurecla.str.contains(NOT_TOWNS)]
    return {
        "countries": countries.assign(name=countries.name_long.where(is_abbreviated, countries["name"])),
        "lakes": lakes.assign(name="", geometry=lakes.simplify(LAKE_TOLERANCE_DEG)),
        "borders": borders[is_settled],
        "disputed_borders": borders[~is_settled],
        "towns": towns.sort_values(["scalerank", "pop_max"], ascending=[True, False]),
    }


def packed(theme: str, frame: gpd.GeoDataFrame) -> dict[str, np.ndarray]:
    parts = frame[frame.geometry.notna()].explode()
    _, points, offsets = shapely.to_ragged_array(parts.geometry.to_numpy(), include_z=False)
    steps = np.diff(np.round(points / STEP_DEG), axis=0, prepend=0).astype("int32")
    arrays = {"steps": np.ascontiguousarray(steps.T), "names": parts["name"].to_numpy(dtype=str)}
    arrays |= {f"offsets{level}": starts for level, starts in enumerate(offsets)}
    return {f"{theme}.{name}": array for name, array in arrays.items()}


if __name__ == "__main__":
    arrays = [packed(theme, frame) for theme, frame in themes(Path(sys.argv[1])).items()]
    np.savez_compressed(EXTRACT, **{name: array for theme in arrays for name, array in theme.items()})
