"""A synthetic country, made from fixed seeds on first use and kept in benchmarks/data."""

from dataclasses import dataclass
from functools import cache

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine
from pyproj import Transformer
from scipy import ndimage

from benchmarks.harness import DATA

CELLS_PER_DEGREE = 12_000  # as in ESA WorldCover: about 10 m
COVER_CODES = (10, 20, 30, 40, 50, 60, 80, 90)
COVER_SHARES = (0.34, 0.12, 0.22, 0.2, 0.03, 0.03, 0.03, 0.03)
WEST, NORTH, UTM, HOMOLOSINE = 31.0, 13.0, 32636, "ESRI:54052"
_BLOCK, _PERIOD = 512, 2048


@dataclass(frozen=True)
class Country:
    """`scale` 1 has 303 million cells of land cover, over about 25,000 km2."""

    scale: float = 1.0

    @property
    def side(self):
        return int(np.ceil((300e6 * self.scale) ** 0.5 / _BLOCK)) * _BLOCK

    @property
    def label(self):
        cells = self.side**2
        return f"{cells / 1e9:.1f} billion cells" if cells >= 1e9 else f"{cells / 1e6:.0f} million cells"

    @property
    def box(self):
        return shapely.box(
            WEST, NORTH - self.side / CELLS_PER_DEGREE, WEST + self.side / CELLS_PER_DEGREE, NORTH
        )

    def cover(self, dtype="uint8", tiled=True):
        """Ragged patches about 400 m across, with speckle, in a deflated GeoTIFF."""
        transform = Affine(1 / CELLS_PER_DEGREE, 0, WEST, 0, -1 / CELLS_PER_DEGREE, NORTH)
        codes = (np.array(COVER_CODES) * (1 if dtype == "uint8" else 101)).astype(dtype)
        layout = {"tiled": True, "blockxsize": _BLOCK, "blockysize": _BLOCK} if tiled else {"blockysize": 1}
        name = "cover" + ("" if dtype == "uint8" else f"_{dtype}") + ("" if tiled else "_strips")
        return self._kept(
            f"{name}.tif",
            lambda path: _patchy(path, 4326, transform, self.side, codes, COVER_SHARES, 40, layout),
        )

    def speckled(self):
        """The same patches with a fifth of their cells in any class, which leaves about 3 cells to a run."""

        def write(path):
            random = np.random.default_rng(8)
            specks = random.choice(np.array(COVER_CODES, "uint8"), (_PERIOD, _PERIOD))
            specks[random.random(specks.shape) > 0.21] = 0
            with (
                rasterio.open(self.cover()) as cover,
                rasterio.open(path, "w", zlevel=1, **cover.profile) as file,
            ):
                for top in range(0, self.side, _PERIOD):
                    window = ((top, min(top + _PERIOD, self.side)), (0, self.side))
                    band = cover.read(1, window=window)
                    over = np.tile(specks, self.side // _PERIOD + 1)[: len(band), : self.side]
                    file.write(np.where(over, over, band), 1, window=window)

        self.cover()
        return self._kept("speckled.tif", write)

    def soil(self):
        """250 m cells in Goode's Homolosine, as SoilGrids has them, in patches about 2 km across."""
        to_map = Transformer.from_crs(4326, HOMOLOSINE, always_xy=True)
        west, south, east, north = to_map.transform_bounds(*self.box.buffer(0.05).bounds)
        side, transform = int(max(east - west, north - south) / 250) + 1, Affine(250, 0, west, 0, -250, north)
        codes = np.arange(1, 6, dtype="uint8")
        return self._kept(
            "soil.tif",
            lambda path: _patchy(path, HOMOLOSINE, transform, side, codes, None, 8, {"tiled": True}),
        )

    def zones(self, count=50):
        """Districts with winding borders, which fill nearly all of the land cover."""
        return self._layer(
            "zones" if count == 50 else f"zones_{count}",
            lambda: districts(self.box.buffer(-self.box.length / 800), count, seed=1),
        )

    def climate(self):
        """200 winding polygons in UTM, of three classes."""

        def make():
            frame = districts(self.box.buffer(0.05, join_style="mitre"), 200, seed=2).to_crs(UTM)
            return frame.assign(
                climate=np.resize(["tropical_dry", "tropical_moist", "tropical_wet"], len(frame))
            )

        return self._layer("climate", make)

    def parcels(self):
        """50,000 fields of about a hectare, with five to nine corners."""

        def make():
            count = round(50_000 * self.scale)
            shapes = self._blobs(count, (30, 90), (5, 10), seed=3)
            return gpd.GeoDataFrame(
                {"name": [f"P{i}" for i in range(count)]}, geometry=shapes, crs=UTM
            ).to_crs(4326)

        return self._layer("parcels", make)

    def reserves(self):
        """2,000 reserves, some overlapping, over about a seventh of the land."""
        count = round(2000 * self.scale)
        return self._layer(
            "reserves",
            lambda: gpd.GeoDataFrame(
                geometry=self._blobs(count, (200, 1400), (30, 80), seed=4), crs=UTM
            ).to_crs(4326),
        )

    def roads(self):
        """200,000 segments of about 100 m, in 10,000 winding roads that gather round towns."""

        def make():
            random, count = np.random.default_rng(5), round(10_000 * self.scale)
            towns = self._places(count // 25 + 1, random)
            starts = towns[random.integers(len(towns), size=count)] + random.normal(0, 2500, (count, 2))
            headings = random.uniform(0, 2 * np.pi, (count, 1)) + random.normal(0, 0.2, (count, 21)).cumsum(
                axis=1
            )
            steps = np.stack([np.cos(headings), np.sin(headings)], axis=-1) * random.uniform(
                50, 150, (count, 21, 1)
            )
            lines = shapely.linestrings(starts[:, None] + steps.cumsum(axis=1))
            return gpd.GeoDataFrame(geometry=lines, crs=UTM).to_crs(4326)

        return self._layer("roads", make)

    def _places(self, count, random):
        """Scattered points in UTM, at most one to each square of a lattice."""
        west, south, east, north = self.box.buffer(-self.box.length / 200).bounds
        across = int((1.5 * count) ** 0.5) + 1
        squares = np.column_stack(np.divmod(random.permutation(across**2)[:count], across))
        shares = (squares + random.uniform(0.2, 0.8, (count, 2))) / across
        lonlat = (west, south) + shares * (east - west, north - south)
        return np.column_stack(Transformer.from_crs(4326, UTM, always_xy=True).transform(*lonlat.T))

    def _blobs(self, count, radii_m, corners, seed):
        random, shapes = np.random.default_rng(seed), []
        for centre in self._places(count, random):
            n = random.integers(*corners)
            angles = (np.arange(n) + random.uniform(0, 0.8, n)) * 2 * np.pi / n
            radii = random.uniform(*radii_m) * random.uniform(0.8, 1.1, (n, 1))
            shapes.append(shapely.Polygon(centre + radii * np.column_stack([np.cos(angles), np.sin(angles)])))
        return shapes

    def _layer(self, name, make):
        return self._kept(f"{name}.gpkg", lambda path: make().to_file(path, layer=name))

    def _kept(self, name, write):
        return kept(DATA / f"synthetic_{self.scale:g}" / name, write)


def kept(path, write):
    """The path of a file, which is written if it is not there yet."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_stem("unfinished")
        draft.unlink(missing_ok=True)
        write(draft)
        draft.rename(path)
    return path


def districts(outline, count, seed):
    random, (west, south, east, north) = np.random.default_rng(seed), outline.bounds
    places = random.uniform((west, south), (east, north), (10 * count, 2))
    seeds = shapely.multipoints(places[shapely.contains_xy(outline, places)][:count])
    cells = shapely.intersection(
        shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=outline)), outline
    )
    size = east - west

    def wound(points):
        phases = points[:, ::-1] / size
        return points + size * (0.003 * np.sin(90 * phases) + 0.0006 * np.sin(500 * phases))

    shapes = shapely.transform(shapely.segmentize(cells, size / 1000), wound)
    return gpd.GeoDataFrame({"name": [f"District {i + 1}" for i in range(count)]}, geometry=shapes, crs=4326)


@cache
def patches(patch_cells):
    """For each cell of a repeating square, the patch that it takes its class from."""
    random = np.random.default_rng(6)

    def noise(smoothing):
        field = ndimage.gaussian_filter(random.normal(size=(_PERIOD, _PERIOD)), smoothing, mode="wrap")
        return field / field.std()

    across = _PERIOD // patch_cells
    speckle = random.random((_PERIOD, _PERIOD)) < 0.002
    rows, columns = (
        ((index + patch_cells * (0.4 * noise(patch_cells / 2) + 0.04 * noise(2) + speckle)) // patch_cells)
        % across
        for index in np.indices((_PERIOD, _PERIOD))
    )
    return (rows * across + columns).astype(np.intp)


def _patchy(path, crs, transform, side, codes, shares, patch_cells, layout):
    random, places = np.random.default_rng(7), patches(patch_cells)
    profile = {"driver": "GTiff", "compress": "deflate", "num_threads": "all_cpus", "bigtiff": "if_safer"}
    profile |= {"width": side, "height": side, "count": 1, "dtype": codes.dtype, "nodata": 0}
    with rasterio.open(path, "w", crs=crs, transform=transform, **profile, **layout) as file:
        for top in range(0, side, _PERIOD):
            squares = [
                random.choice(codes, places.max() + 1, p=shares)[places] for _ in range(0, side, _PERIOD)
            ]
            band = np.hstack(squares)[: side - top, :side]
            file.write(band, 1, window=((top, top + len(band)), (0, side)))
