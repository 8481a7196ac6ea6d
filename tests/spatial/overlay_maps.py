"""Small synthetic layers for the overlay's tests."""

import geopandas as gpd
import numpy as np
import shapely
from affine import Affine
from pyproj import CRS, Geod, Transformer
from rasterio.features import shapes
from shapely.affinity import affine_transform

from geo_biomass.spatial.grids.cells import ArrayCells
from geo_biomass.spatial.layers import Grid, RasterLayer, VectorLayer

EQUAL_AREA = 6933


def raster(codes, cell, west, north, crs=EQUAL_AREA, *, transform=None, block=(1, 1), **keys):
    codes = np.asarray(codes)
    transform = transform or Affine(cell, 0, west, 0, -cell, north)
    grid = Grid(CRS(crs), transform, codes.shape[1], codes.shape[0], block)
    return RasterLayer(keys.pop("name", "map.tif"), grid, ArrayCells(codes), **keys)


def vector(geometries, crs=EQUAL_AREA, *, ids=None, classes=None, legend=None):
    columns = {key: values for key, values in {"name": ids, "class": classes}.items() if values is not None}
    frame = gpd.GeoDataFrame(columns, geometry=list(geometries), crs=crs)
    return VectorLayer("shapes.gpkg", frame, classes and "class", ids and "name", legend)


def as_dict(table, scale=1.0):
    """Areas by the row's other columns, leaving out the zone where there is only `all`."""
    keys = table.drop(columns="area_ha")
    keys = keys.drop(columns="zone") if set(keys["zone"]) == {"all"} and keys.shape[1] > 1 else keys
    return dict(zip(map("/".join, keys.to_numpy()), table["area_ha"] * scale, strict=True))


def square_metres(result):
    return as_dict(result.areas, 10_000)


def geodesic_ha(geometry, crs, step):
    """pyproj's geodesic area (Karney's method) of an outline with a vertex every `step` units of its CRS."""
    dense = gpd.GeoSeries([shapely.segmentize(geometry, step)], crs=crs).to_crs(4326).iloc[0]
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(dense))[0]) / 10_000


def patchy(seed, height, width, classes=4, dtype="uint8"):
    random = np.random.default_rng(seed)
    coarse = random.integers(1, classes + 1, (height // 3 + 1, width // 3 + 1))
    codes = coarse.repeat(3, axis=0).repeat(3, axis=1)[:height, :width]
    return np.where(random.random(codes.shape) < 0.1, 1, codes).astype(dtype)


def star(seed, x, y, radius, corners=9):
    """A ragged polygon with a hole."""
    random = np.random.default_rng(seed)
    angles = (np.arange(corners) + random.uniform(0, 0.6, corners)) * 2 * np.pi / corners
    rays = np.column_stack([np.cos(angles), np.sin(angles)]) * random.uniform(0.4, 1, (corners, 1)) * radius
    centre = np.array([x, y])
    return shapely.Polygon(centre + rays, [centre + rays * 0.2])


def around(lon, lat, crs, cell, size, seed=0, **keys):
    """A square raster centred near a place."""
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    return raster(
        patchy(seed, size, size), cell, x - cell * size * 0.503, y + cell * size * 0.498, crs, **keys
    )


def by_sampling(zone, zone_crs, layer, points=500):
    """Each code's share of a zone that is stored in an equal-area CRS, from a lattice of points. Good to 0.003."""
    west, south, east, north = zone.bounds
    steps = (np.arange(points) + 0.5) / points
    x, y = np.meshgrid(west + steps * (east - west), south + steps * (north - south))
    inside = shapely.contains_xy(zone, x, y)
    x, y = Transformer.from_crs(zone_crs, layer.grid.crs, always_xy=True).transform(x[inside], y[inside])
    a, b, c, d, e, f = tuple(~layer.grid.transform)[:6]
    if layer.grid.crs.is_geographic:
        x = (x - layer.grid.transform.c) % 360 + layer.grid.transform.c
    columns, rows = np.floor(a * x + b * y + c), np.floor(d * x + e * y + f)
    covered = (columns >= 0) & (columns < layer.grid.width) & (rows >= 0) & (rows < layer.grid.height)
    codes = layer.cells.array[rows[covered].astype(int), columns[covered].astype(int)]
    shares = {
        str(code): count / len(x) for code, count in zip(*np.unique(codes, return_counts=True), strict=True)
    }
    return shares | ({} if covered.all() else {"not_covered": 1 - covered.mean()})


def by_geos(zone, zone_crs, layers, plane):
    """Hectares by combination, from every cell as a dense polygon, cut by GEOS on an equal-area plane."""

    def placed(shapes, crs):
        shapes = np.array(shapes, dtype=object)
        dense = shapely.segmentize(shapes, shapely.length(shapes) / 600)
        lonlat = shapely.transform(dense, lambda points: _exact_lonlat(points, crs))
        return gpd.GeoSeries(lonlat, crs=4326).to_crs(plane).to_numpy()

    pieces = {(): placed([zone], zone_crs)[0]}
    for layer in layers:
        names, shapes = _named_shapes(layer)
        shapes = placed(shapes, layer.grid.crs if isinstance(layer, RasterLayer) else layer.frame.crs)
        cut = {}
        for key, rest in pieces.items():
            for name, shape in zip(names, shapes, strict=True):
                part, rest = rest.intersection(shape), rest.difference(shape)
                cut[*key, name] = part.union(cut.get((*key, name), shapely.Polygon()))
            cut[*key, "not_covered"] = rest
        pieces = {key: shape.buffer(0) for key, shape in cut.items() if shape.area > 0}
    return {"/".join(key): shape.area / 10_000 for key, shape in pieces.items()}


def _exact_lonlat(points, crs):
    """PROJ's inverse of EPSG:6933 is up to 1.4 mm out, and its forward is exact: so aim off by the miss."""
    transform = Transformer.from_crs(crs, 4326, always_xy=True).transform
    back = np.column_stack(transform(*transform(*points.T), direction="INVERSE"))
    miss = np.where(np.abs(back - points) < 1, back - points, 0)  # more than that is a turn of the globe
    return np.column_stack(transform(*(points - miss).T))


def _named_shapes(layer):
    if isinstance(layer, VectorLayer):
        return list(layer.frame["class"]), list(layer.frame.geometry)
    found = [(str(int(code)), shapely.geometry.shape(outline)) for outline, code in shapes(layer.cells.array)]
    a, b, c, d, e, f = tuple(layer.grid.transform)[:6]
    return [name for name, _ in found], [affine_transform(shape, (a, b, d, e, c, f)) for _, shape in found]


def assert_close(found, expected, within):
    """`within` is a share of the whole. A key that one side lacks counts as 0."""
    limit = within * sum(expected.values())
    misses = {key: (found.get(key, 0), expected.get(key, 0)) for key in found.keys() | expected.keys()}
    assert {key: pair for key, pair in misses.items() if not abs(pair[0] - pair[1]) <= limit} == {}
