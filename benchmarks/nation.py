"""A synthetic country of Kenya's size and a continent of Africa's, under tiles like ESA WorldCover's.

One tile is made, and the others are copies of it in other places. Every copy has to be decoded all the same.
"""

import shutil
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine

from benchmarks.country import CELLS_PER_DEGREE, COVER_CODES, COVER_SHARES, districts, kept, patches
from benchmarks.harness import CHECKOUT, DATA

REAL_TILE = CHECKOUT.parent / "shared/data/open/sao_tome/ESA_WorldCover_10m_2021_v200_N00E006_Map.tif"
TEXTURE = "the texture of a real tile" if REAL_TILE.exists() else "a synthetic texture"
_ISLAND = ((32064, 33600), (6080, 8640))  # the rows and columns of that tile that are 99 % land
_TILE_DEGREES, _BLOCK = 3, 1024
_TILE_CELLS = _TILE_DEGREES * CELLS_PER_DEGREE
_M_PER_DEGREE = 111_000
_COUNTRY = (
    (34, -1),
    (37.7, -3),
    (39.3, -4.7),
    (41.5, -1.6),
    (41, 2.8),
    (41.9, 4),
    (38.1, 3.6),
    (34, 5),
    (35, 1.7),
)
_CONTINENT = ((-17, 14), (-8, 4), (9, 4), (12, -17), (19, -35), (32, -29), (40, -15), (51, 11), (43, 12), (32, 31),
              (10, 37), (-6, 36))  # fmt: skip


@dataclass(frozen=True)
class Land:
    """`scale` is a share of the full area."""

    name: str
    corners: tuple[tuple[float, float], ...]
    regions: int
    scale: float

    @property
    def folder(self):
        return DATA / f"{self.name}_{self.scale:g}"

    @property
    def outline(self):
        return shapely.affinity.scale(shapely.Polygon(self.corners), self.scale**0.5, self.scale**0.5)

    @property
    def cells(self):
        return self.outline.area * CELLS_PER_DEGREE**2

    def zones(self):
        return kept(
            self.folder / "zones.gpkg", lambda path: districts(self.outline, self.regions, 1).to_file(path)
        )

    def cover(self):
        """The pattern of the tiles' paths."""
        for west, south in self._tile_corners():
            kept(self.folder / "cover" / f"{west}_{south}.tif", _copy_at(west, south))
        return self.folder / "cover" / "*.tif"

    def mosaic(self):
        """A VRT that lays the one tile in each place, as copies would take gigabytes."""
        wests, souths = np.array(self._tile_corners()).T
        columns, rows = (wests - wests.min()) * CELLS_PER_DEGREE, (souths.max() - souths) * CELLS_PER_DEGREE
        size = f'xSize="{_TILE_CELLS}" ySize="{_TILE_CELLS}"'
        sources = "".join(
            f'<SimpleSource><SourceFilename relativeToVRT="1">../{_tile().name}</SourceFilename>'
            f'<SrcRect xOff="0" yOff="0" {size}/><DstRect xOff="{column}" yOff="{row}" {size}/></SimpleSource>'
            for column, row in zip(columns, rows, strict=True)
        )
        terms = ",".join(repr(float(term)) for term in _transform(wests.min(), souths.max()).to_gdal())
        text = (
            f'<VRTDataset rasterXSize="{columns.max() + _TILE_CELLS}" rasterYSize="{rows.max() + _TILE_CELLS}">'
            f'<SRS>EPSG:4326</SRS><GeoTransform>{terms}</GeoTransform><VRTRasterBand dataType="Byte" band="1">'
            f"<NoDataValue>0</NoDataValue>{sources}</VRTRasterBand></VRTDataset>"
        )
        return kept(self.folder / "cover.vrt", lambda path: path.write_text(text, encoding="utf-8"))

    def _tile_corners(self):
        around = self.outline.buffer(self.outline.length / 500)
        return [
            (west, south)
            for west in range(-180, 180, _TILE_DEGREES)
            for south in range(-90, 90, _TILE_DEGREES)
            if around.intersects(shapely.box(west, south, west + _TILE_DEGREES, south + _TILE_DEGREES))
        ]

    def roads(self):
        """600,000 of 20 vertices 35 m apart: 70 % round towns, 25 % in the settled belts, and 5 % anywhere."""

        def write(path):
            random, count = np.random.default_rng(5), round(600_000 * self.scale)
            belts = self._places(6, random)
            spread = 0.7 * self.scale**0.5
            towns = _round(belts, count // 400 + 1, spread, random)
            starts = np.concatenate([
                _round(towns, round(0.7 * count), 4000 / _M_PER_DEGREE, random),
                _round(belts, round(0.25 * count), spread, random),
                self._places(round(0.05 * count), random),
            ])  # fmt: skip
            turns = random.normal(0, 0.15, (len(starts), 20)).cumsum(axis=1)
            headings = random.uniform(0, 2 * np.pi, (len(starts), 1)) + turns
            steps = np.stack([np.cos(headings), np.sin(headings)], axis=-1) * 35 / _M_PER_DEGREE
            lines = shapely.linestrings(random.permutation(starts)[:, None] + steps.cumsum(axis=1))
            gpd.GeoDataFrame(geometry=lines, crs=4326).to_file(path, layer="roads")

        return kept(self.folder / "roads.gpkg", write)

    def _places(self, count, random):
        points = random.uniform(self.outline.bounds[:2], self.outline.bounds[2:], (4 * count + 20, 2))
        return points[shapely.contains_xy(self.outline, points)][:count]


def country(scale):
    return Land("nation", _COUNTRY, 47, scale)


def continent(scale):
    return Land("continent", _CONTINENT, 54, scale)


def _round(centres, count, spread, random):
    return centres[random.integers(len(centres), size=count)] + random.normal(0, spread, (count, 2))


def _transform(west, south):
    return Affine(1 / CELLS_PER_DEGREE, 0, west, 0, -1 / CELLS_PER_DEGREE, south + _TILE_DEGREES)


def _copy_at(west, south):
    def write(path):
        shutil.copy(_tile(), path)
        with rasterio.open(path, "r+") as file:
            file.transform = _transform(west, south)

    return write


def _tile():
    return kept(DATA / "tile.tif", _write_tile)


def _write_tile(path):
    if REAL_TILE.exists():
        with rasterio.open(REAL_TILE) as file:
            texture = file.read(1, window=_ISLAND)
    else:
        places = patches(40)
        texture = np.random.default_rng(7).choice(COVER_CODES, places.max() + 1, p=COVER_SHARES)[places]
    side = _TILE_CELLS
    band = np.pad(texture.astype("uint8"), ((0, len(texture)), (0, side - texture.shape[1])), "symmetric")
    profile = {"width": side, "height": side, "count": 1, "dtype": "uint8", "nodata": 0, "crs": "EPSG:4326"}
    layout = {"tiled": True, "blockxsize": _BLOCK, "blockysize": _BLOCK, "compress": "deflate"}
    with rasterio.open(path, "w", "GTiff", transform=_transform(0, 0), **profile, **layout) as file:
        for top in range(0, side, len(band)):
            rows = band[: side - top]
            file.write(rows, 1, window=((top, top + len(rows)), (0, side)))
