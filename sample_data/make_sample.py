"""Make the synthetic sample layers: `python sample_data/make_sample.py`.

The valley does not exist. It is drawn from seeded noise and placed near the equator in East Africa, so that
its climate and soils are plausible. Positions are kilometres east and north of its south-west corner.
"""

import csv
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import rasterio
import shapely
from pyproj import Transformer
from rasterio.transform import from_origin
from scipy import ndimage

FOLDER = Path(__file__).parent / "layers"
SEED = 30
SYNTHETIC = "Synthetic sample data from geo-biomass. It describes no real place."
UTM, LON_LAT, ALBERS, MERCATOR = "EPSG:32636", "EPSG:4326", "ESRI:102022", "EPSG:3857"
CORNER_M = np.array([430_000.0, 90_000.0])
WIDTH_KM, HEIGHT_KM = 36, 27
TREES, SHRUBS, GRASS, CROPS, BUILT, WATER, MARSH = 10, 20, 30, 40, 50, 80, 90  # as in ESA WorldCover

TOWN = (13.0, 10.0)
VILLAGES = [(5, 5.5), (22, 8), (30, 6), (9, 19), (19, 16.5), (4, 14), (17, 3.5)]
LAKE = (3.5, 23.0)
ESTATE = (23.5, 11.5)


def noise(stream, patch_km):
    """A smooth random surface with a deviation of 1, as a function of position."""
    step_km = patch_km / 4
    shape = int((WIDTH_KM + 40) / step_km), int((HEIGHT_KM + 40) / step_km)
    lattice = ndimage.gaussian_filter(np.random.default_rng([SEED, stream]).normal(size=shape), 2.5)
    lattice /= lattice.std()
    return lambda x, y: ndimage.map_coordinates(
        lattice, [(x + 20) / step_km, (y + 20) / step_km], mode="nearest"
    )


HILLS, WOODS, COPSES, FARMS, FIELDS, SHORE, WOBBLE_X, WOBBLE_Y = (
    noise(stream, patch_km) for stream, patch_km in enumerate([3, 3, 0.7, 2, 0.6, 1, 2.5, 2.5])
)


def winding(geometry, by_km=0.3):
    """Bend straight lines. Shared edges stay shared, because the bend depends on position alone."""

    def bend(points):
        return points + by_km * np.column_stack([WOBBLE_X(*points.T), WOBBLE_Y(*points.T)])

    return shapely.transform(shapely.segmentize(geometry, 0.3), bend)


def line(*points):
    return shapely.LineString(points)


ROADS = [
    ("Main road", 1, line((-1, 3), (5, 5.5), TOWN, (22, 8), (30, 6), (37, 4))),
    ("North road", 3, line(TOWN, (9, 19), (11, 28))),
    ("Forest road", 4, line(TOWN, (19, 16.5), (24, 19))),
    ("Estate road", 4, line((22, 8), ESTATE, (26, 14))),
    ("Lake track", 5, line((9, 19), (4, 14), (5, 5.5))),
    ("South track", 5, line(TOWN, (17, 3.5), (18, -1))),
]
RIVERS = [
    ("Long river", "large", line((27, 24), (19, 21), (12, 23.5), LAKE)),
    ("East stream", "small", line((31, 19), (30, 12), (33, 7), (32, -1))),
]


def distance_km(x, y, points):
    return np.min([np.hypot(x - east, y - north) for east, north in points], axis=0)


def elevation_m(x, y):
    return 820 + 2.5 * x + 900 * np.exp(-((x - 31) ** 2 + (y - 23) ** 2) / 38) + 14 * HILLS(x, y)


def rainfall_mm(x, y):
    return 880 + 7 * x + 13 * y + 0.3 * (elevation_m(x, y) - 820)


def settlement(x, y):
    """From 1 in the town towards 0 far from any village."""
    return np.maximum(np.exp(-distance_km(x, y, [TOWN]) / 5), 0.75 * np.exp(-distance_km(x, y, VILLAGES) / 3))


def woodiness(x, y, year):
    cleared = (year - 1989) / 35 * (0.15 + 0.8 * settlement(x, y))
    pasture = 2.5 * np.exp(-((distance_km(x, y, [ESTATE]) / 4.2) ** 4))
    wet = (rainfall_mm(x, y) - 1200) / 170
    return wet + 0.5 * WOODS(x, y) + 0.22 * COPSES(x, y) - 0.9 * settlement(x, y) - cleared - pasture


def land_cover(x, y, year):
    wood, shore = woodiness(x, y, year), distance_km(x, y, [LAKE]) + 0.25 * SHORE(x, y)
    farming = 3 * settlement(x, y) + 0.45 * FARMS(x, y) + 0.3 * FIELDS(x, y) + (year - 2024) / 70
    farming += 0.45 * np.exp(-((distance_km(x, y, [ESTATE]) / 3) ** 2)) * (1 + 1.5 * FIELDS(x + 5, y))
    built = np.minimum(distance_km(x, y, [TOWN]) - 0.7, distance_km(x, y, VILLAGES)) + 0.12 * FIELDS(x, y)
    tests = [shore < 2, shore < 2.7, built < 0.3, wood > 0.1, farming > 1.05, wood > -0.9]
    return np.select(tests, [WATER, MARSH, BUILT, TREES, CROPS, SHRUBS], GRASS).astype("uint8")


def tree_cover_percent(x, y, year):
    cover = np.clip(28 + 22 * woodiness(x, y, year), 0, 90)
    return np.where(np.isin(land_cover(x, y, year), [WATER, MARSH, BUILT]), 0, cover).astype("uint8")


def loss_year(x, y):
    """Years after 2000 in which the forest was cleared, or 0."""
    then, now = woodiness(x, y, 2000), woodiness(x, y, 2024)
    lost = (land_cover(x, y, 2000) == TREES) & (now <= 0.1)
    return np.where(lost, np.ceil(24 * (then - 0.1) / (then - now)), 0).astype("uint8")


def biomass_t_per_ha(x, y, year):
    cover = land_cover(x, y, year)
    stock = np.select([cover == kind for kind in (TREES, SHRUBS, GRASS, CROPS, BUILT)], [70, 24, 7, 9, 3], 0)
    regrowth = 1 + 0.008 * (year - 2024) * (elevation_m(x, y) > 1200)  # the upland woodlots are young
    return np.round(stock * regrowth * np.clip(1 + 0.25 * woodiness(x, y, year), 0.5, 2.2)).astype("float32")


def people_per_cell(x, y):
    per_km2 = 330 * settlement(x, y) ** 1.5 + 4200 * np.exp(-(distance_km(x, y, [TOWN]) ** 2))
    lived_in = np.isin(land_cover(x, y, 2024), [SHRUBS, GRASS, CROPS, BUILT])
    return np.round(per_km2 * lived_in * 0.307, 1).astype("float32")  # a cell of 0.005 degrees is 0.307 km2


def climate_zone(x, y):
    """The codes of the IPCC 2019 map: 1 tropical montane, 3 tropical moist, 4 tropical dry."""
    return np.select([elevation_m(x, y) > 1000, rainfall_mm(x, y) > 1000], [1, 3], 4).astype("uint8")


def crop(x, y):
    """1 maize, 2 beans, 9 not cropland."""
    return np.where(land_cover(x, y, 2024) == CROPS, np.where(COPSES(x, y) < 0.5, 1, 2), 9).astype("uint8")


def write_raster(name, surface, crs, cell, nodata, margin_km=1.5):
    corners_m = CORNER_M + 1000 * np.array([[-margin_km] * 2, [WIDTH_KM + margin_km, HEIGHT_KM + margin_km]])
    bounds = Transformer.from_crs(UTM, crs, always_xy=True).transform_bounds(*corners_m.ravel())
    west, south = np.floor(np.array(bounds[:2]) / cell).astype(int)
    east, north = np.ceil(np.array(bounds[2:]) / cell).astype(int)
    centres = np.meshgrid((np.arange(west, east) + 0.5) * cell, (np.arange(north, south, -1) - 0.5) * cell)
    x_m, y_m = Transformer.from_crs(crs, UTM, always_xy=True).transform(*centres)
    cells = surface((x_m - CORNER_M[0]) / 1000, (y_m - CORNER_M[1]) / 1000)
    cells = np.round(cells, 1).astype("float32") if cells.dtype == "float64" else cells
    grid = {"crs": crs, "transform": from_origin(west * cell, north * cell, cell, cell), "nodata": nodata}
    layout = {"width": east - west, "height": north - south, "count": 1, "tiled": True, "compress": "deflate"}
    with rasterio.open(FOLDER / name, "w", driver="GTiff", dtype=cells.dtype, **grid, **layout) as raster:
        raster.write(cells, 1)
        raster.update_tags(TIFFTAG_IMAGEDESCRIPTION=SYNTHETIC)


def in_crs(geometries_km, crs):
    return gpd.GeoSeries(shapely.transform(geometries_km, lambda km: CORNER_M + 1000 * km), crs=UTM).to_crs(
        crs
    )


def write_vector(name, crs, columns, rows):
    """Each row is its attributes, then its geometry in kilometres."""
    geometries = in_crs([row[-1] for row in rows], crs)
    frame = gpd.GeoDataFrame([row[:-1] for row in rows], columns=columns, geometry=geometries)
    (FOLDER / name).unlink(missing_ok=True)
    frame.to_file(FOLDER / name, layer_options={"DESCRIPTION": SYNTHETIC})


def write_points(name, columns, rows):
    points = in_crs(shapely.points([row[-1] for row in rows]), LON_LAT)
    with (FOLDER / name).open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow([*columns, "lon", "lat"])
        table.writerows([*row[:-1], f"{p.x:.5f}", f"{p.y:.5f}"] for row, p in zip(rows, points, strict=True))


def mosaic(seeds, frame):
    """Polygons around the seeds that fill the frame, with winding edges."""
    cells = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=frame, ordered=True).geoms
    edges = shapely.union_all(shapely.boundary(shapely.intersection(list(cells), frame)), grid_size=1e-6)
    faces = shapely.get_parts(shapely.polygonize(winding(shapely.get_parts(edges))))
    return [faces[np.argmin(shapely.distance(faces, shapely.Point(seed)))] for seed in seeds]


def plot(east, north, width_km, height_km, turn_degrees=12):
    box = shapely.box(east, north, east + width_km, north + height_km)
    return shapely.affinity.rotate(box, turn_degrees, origin=ESTATE)


def write_rasters():
    for year, cell_m in ((1989, 60), (2005, 60), (2024, 30)):
        write_raster(f"land_cover_{year}.tif", lambda x, y, year=year: land_cover(x, y, year), UTM, cell_m, 0)
    for year in (2014, 2024):
        write_raster(
            f"biomass_{year}.tif", lambda x, y, year=year: biomass_t_per_ha(x, y, year), LON_LAT, 0.001, -1
        )
    write_raster("tree_cover_2000.tif", lambda x, y: tree_cover_percent(x, y, 2000), LON_LAT, 0.0005, 255)
    write_raster("loss_year.tif", loss_year, LON_LAT, 0.0005, 255)
    write_raster("crops.tif", crop, UTM, 100, 0, margin_km=18)
    write_raster("climate.tif", climate_zone, LON_LAT, 0.005, 0)
    write_raster("population.tif", people_per_cell, LON_LAT, 0.005, -1)
    write_raster("elevation.tif", lambda x, y: elevation_m(x, y).astype("int16"), MERCATOR, 120, -32768)
    write_raster("rainfall.tif", rainfall_mm, LON_LAT, 0.01, -9999)
    write_raster("temperature.tif", lambda x, y: 29 - 0.0065 * elevation_m(x, y), LON_LAT, 0.01, -9999)
    write_raster("evapotranspiration.tif", lambda x, y: 2000 - 0.45 * elevation_m(x, y), LON_LAT, 0.01, -9999)
    write_raster("frost_days.tif", lambda x, y: np.zeros_like(x), LON_LAT, 0.02, -9999)


def write_landscape_vectors():
    names = ["Lakeside", "Highlands", "Market", "Eastfield"]
    outline = shapely.box(3.5, 3.5, WIDTH_KM - 3.5, HEIGHT_KM - 3.5).buffer(3, quad_segs=2)
    districts = mosaic([(8, 21), (27, 22), (10, 6), (27, 7)], outline)
    write_vector("districts.gpkg", LON_LAT, ["name"], list(zip(names, districts, strict=True)))

    surroundings = shapely.box(-3, -3, WIDTH_KM + 3, HEIGHT_KM + 3)
    soils = {
        "Gleysols": [LAKE, (27.5, 8)],
        "Andosols": [(31, 23)],
        "Ferralsols": [(21, 11), (10, 14), (16, 24), (34, 3)],
        "Luvisols": [(26, 14), (13, 4)],
        "Arenosols": [(3, 4)],
    }
    groups = [group for group, seeds in soils.items() for _ in seeds]
    shapes = mosaic([seed for seeds in soils.values() for seed in seeds], surroundings)
    write_vector("soils.gpkg", ALBERS, ["WRB"], list(zip(groups, shapes, strict=True)))
    zones = ["Tropical dry forest", "Tropical moist forest", "Tropical mountain system"]
    shapes = mosaic([(-2, -3), (22, 16), (34, 25)], surroundings)
    write_vector("ecological_zones.gpkg", LON_LAT, ["zone"], list(zip(zones, shapes, strict=True)))

    reserves = [("Summit reserve", (31, 22.5), 3.6), ("Riverside reserve", (15.5, 23.5), 1.8)]
    reserves = [(name, winding(shapely.Point(at).buffer(km, quad_segs=3))) for name, at, km in reserves]
    write_vector("reserves.gpkg", MERCATOR, ["name"], reserves)
    write_vector("roads.gpkg", LON_LAT, ["name", "class"], [(*r[:2], winding(r[2], 0.15)) for r in ROADS])
    write_vector("rivers.gpkg", UTM, ["name", "size"], [(*r[:2], winding(r[2], 0.45)) for r in RIVERS])
    write_vector("lakes.gpkg", UTM, ["name"], [("The lake", shapely.Point(LAKE).buffer(2))])
    places = [("Town", TOWN), *((f"Village {number}", at) for number, at in enumerate(VILLAGES, 1))]
    write_points("villages.csv", ["name"], places)


def write_plantation():
    plots = [
        (21.2, 9.2, 2, 1.5),
        (23.5, 9, 2.4, 1.7),
        (21, 11, 2.2, 1.9),
        (23.5, 11, 1.6, 1.2),
        (23.8, 12.5, 1.7, 1.1),
    ]
    parcels = [(f"P{number}", plot(*corner)) for number, corner in enumerate(plots, 1)]
    write_vector("parcels.gpkg", UTM, ["parcel"], parcels)
    ploughed = [(f"P{number}", plot(x, y, 0.7 * w, h)) for number, (x, y, w, h) in enumerate(plots[:4], 1)]
    write_vector("ploughed.gpkg", UTM, ["parcel"], ploughed)
    write_vector("paddies.gpkg", LON_LAT, ["name"], [("Rice paddies", plot(25.5, 8.4, 1.5, 1))])
    write_points("plant.csv", ["name"], [("Boiler house", (13.6, 9.8))])
    sources = [("Estate", ESTATE), ("East mill", (30, 6.2)), ("North mill", (9.1, 19))]
    write_points("sources.csv", ["name"], sources)
    mills = [
        ("East mill", "rice husks", 31_000, 9_000, (30, 6.2)),
        ("North mill", "rice husks", 18_000, 6_500, (9.1, 19)),
        ("Plains mill", "rice husks", 84_000, 41_000, (120, 95)),
        ("Far mill", "rice husks", 60_000, 12_000, (-70, 290)),
        ("Brick works", "rice husks", 0, 22_000, (-85, -20)),
        ("Sawmill", "sawdust", 9_000, 5_000, (19, 16.5)),
        ("Board factory", "sawdust", 2_000, 4_500, (60, -110)),
    ]
    write_points("mills.csv", ["name", "type", "available_t", "utilised_t"], mills)


def write_feedstock_sources():
    fields = [
        (2025, plot(10, 11, 1.2, 0.8)),
        (2026, plot(11.5, 11, 1.2, 0.8)),
        (2027, plot(10, 11, 1.2, 0.8)),
    ]
    write_vector("stover_fields.gpkg", UTM, ["year"], fields)
    forest = winding(shapely.Point(30.5, 22).buffer(2.5, quad_segs=3))
    write_vector("sourcing_area.gpkg", LON_LAT, ["name"], [("Upland woodlots", forest)])
    refineries = [
        ("Plains works", "Cellulosic Biomass", (65, 50)),
        ("Town works", "Corn/Cellulosic Biomass", TOWN),
    ]
    write_points("biorefineries.csv", ["name", "feedstock"], refineries)
    farms = [("Dairy", 9_000, (18, 13)), ("Feedlot", 14_000, (21, 17)), ("Far dairy", 4_000, (4, 5))]
    write_points("livestock_farms.csv", ["name", "manure_dry_t"], farms)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    pyogrio.set_gdal_config_options(
        {"OGR_CURRENT_DATE": "2024-01-01T00:00:00.000Z"}
    )  # the same bytes each time
    write_rasters()
    write_landscape_vectors()
    write_plantation()
    write_feedstock_sources()
