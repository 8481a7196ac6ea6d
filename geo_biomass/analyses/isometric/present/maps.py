"""The maps of `[isometric]`: each feedstock's fields, and the land around the sources of manure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import shapely

from geo_biomass.analyses.isometric.measure import ManureRegion
from geo_biomass.analyses.isometric.settings.rows import Feedstock
from geo_biomass.analyses.isometric.settings.section import IsometricSettings, farm_manure_dry_t, field_years
from geo_biomass.core.exhibits import Column, GisLayer, GisRaster, Map
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold
from geo_biomass.methods.defaults import default
from geo_biomass.spatial.drawing import draw
from geo_biomass.spatial.geodesy.buffers import LON_LAT
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, RasterLayer, VectorLayer

_SUPPLIER = {"supplier": Column("Name of the supplier")}


def fields_map(feedstock: Feedstock, number: int) -> Map:
    assert feedstock.fields is not None
    years = field_years(feedstock.fields)
    frame = gpd.GeoDataFrame({"year": list(map(str, years))}, geometry=feedstock.fields.frame.geometry)
    # A field lists all its years, or a later one would hide an earlier.
    by_ground = frame.groupby(frame.geometry.normalize().to_wkb(), sort=False)
    frame["years"] = by_ground["year"].transform(lambda same: ", ".join(sorted(set(same))))
    columns = {
        "year": Column("Year of sourcing"),
        "years": Column("All years in which this field is sourced"),
    }
    layer = GisLayer(f"isometric_fields_{number}", "Years of sourcing", frame, columns, "years")
    return Map(layer.name, f"Fields of {feedstock.name}", layer, _repeated(layer, np.array(years)))


def _repeated(fields: GisLayer, years: np.ndarray) -> tuple[GisLayer, ...]:
    shapes = fields.frame.geometry.to_numpy()
    later, earlier = shapely.STRtree(shapes).query(shapes, "intersects")
    follows = years[later] == years[earlier] + 1
    parts, pairs = shapely.get_parts(
        shapely.intersection(shapes[later[follows]], shapes[earlier[follows]]), return_index=True
    )
    if not (has_area := shapely.area(parts) > 0).any():
        return ()
    frame = gpd.GeoDataFrame({"year": years[later[follows]][pairs]}, geometry=parts, crs=fields.frame.crs)
    columns = {"year": Column("The second of the two years")}
    title = "Sourced two years running"
    return (GisLayer(f"{fields.name}_repeated", title, frame[has_area].reset_index(drop=True), columns),)


def manure_map(
    settings: IsometricSettings, regions: Sequence[ManureRegion], ledger: Ledger
) -> tuple[Map, GisRaster | None]:
    """One map for all suppliers of case 3, whose circles often overlap, and any crops too fine for polygons."""
    names = [region.supplier for region in regions]
    cropland, supply = (
        GisLayer(
            f"isometric_{radius}",
            f"{what} within {default('Isometric', radius).value:g} miles",
            gpd.GeoDataFrame({"supplier": names}, geometry=circles, crs=LON_LAT),
            _SUPPLIER,
            is_reach=True,
        )
        for radius, what, circles in (
            ("cropland_radius", "Cropland counts", [region.cropland_circle for region in regions]),
            ("supply_radius", "Manure counts", [region.supply_circle for region in regions]),
        )
    )
    outlines = (cropland, supply, _farms(settings, {farm for region in regions for farm in region.farms}))
    crops, raster = _crops(settings, VectorLayer(cropland.title, cropland.frame), ledger)
    return Map("isometric_manure", "Cropland and farms around the sources of manure", crops, outlines), raster


def _farms(settings: IsometricSettings, counted: set[str]) -> GisLayer:
    assert settings.farms is not None
    farms = settings.farms.frame
    frame = gpd.GeoDataFrame(
        {"farm": farms[settings.farms.id], "manure_t": farm_manure_dry_t(settings.farms)},
        geometry=farms.geometry,
    )
    columns = {"farm": Column("Name of the farm"), "manure_t": Column("Dry manure generated", "t/yr")}
    near = frame[frame.farm.map(fold).isin(counted)].reset_index(drop=True)
    return GisLayer("isometric_farms", "Farms counted", near, columns, label_by="farm")


def _crops(
    settings: IsometricSettings, circles: VectorLayer, ledger: Ledger
) -> tuple[GisLayer, GisRaster | None]:
    assert settings.cropland is not None
    others = {fold(name) for name in settings.not_cropland}
    if not isinstance(settings.cropland, RasterLayer):
        others.add(fold(NOT_COVERED))

    def label(classes: Mapping[str, str]) -> str | None:
        if fold(crop := classes["crop"]) in others:
            return None
        return "no class, counted as cropland" if crop in (NO_DATA, NOT_COVERED) else crop

    drawing = draw(circles, {"crop": settings.cropland}, label, name="isometric_crops", title="Crops")
    ledger.extend(drawing.findings)
    frame = drawing.frame.drop(columns="zone").rename(columns={"label": "crop"})
    return GisLayer(
        "isometric_crops", "Crops", frame, {"crop": Column("Class of the cropland map")}, "crop"
    ), drawing.raster
