"""Case 3 of Appendix 1 on the map: the manure within 5 miles of a farm, and the cropland within 15."""

from dataclasses import dataclass

import geopandas as gpd
import shapely

from geo_biomass.analyses.isometric.layer_columns import farm_manure_dry_t
from geo_biomass.analyses.isometric.settings import IsometricSettings
from geo_biomass.core.arithmetic import total
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import M_PER_MILE
from geo_biomass.methods.defaults import default
from geo_biomass.spatial.geodesy.buffers import LON_LAT, distances_m, geodesic_buffer
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import overlay

_SOURCE = "Isometric Appendix 1, case 3"


@dataclass(frozen=True)
class ManureRegion:
    supplier: str
    generated: Figure
    cropland: Figure
    main_crop: str  # empty where the map shows none
    farms: list[str]  # the folded names of those in the supply region
    supply_circle: shapely.Geometry
    cropland_circle: shapely.Geometry


def manure_region(settings: IsometricSettings, supplier: str, ledger: Ledger) -> ManureRegion:
    assert settings.farms is not None
    farms = settings.farms.frame
    names = farms[settings.farms.id]
    site = farms.geometry[names.map(fold) == fold(supplier)].to_numpy()
    supply_mi, cropland_mi = (
        default("Isometric", name).value for name in ("supply_radius", "cropland_radius")
    )
    near = distances_m(farms.geometry.to_numpy(), farms.crs, site, farms.crs) <= supply_mi * M_PER_MILE
    amounts = [
        Figure("Q_farm", amount, "t/yr", f"{settings.farms.name} feature {row}", "Manure generated", name)
        for row, (name, amount, is_near) in enumerate(
            zip(names, farm_manure_dry_t(settings.farms), near, strict=True), 1
        )
        if is_near
    ]
    description = f"Manure generated within {supply_mi:g} miles, the supplier's included"
    generated = ledger.add(derive("Q_generated", total(amounts), "t/yr", _SOURCE, description), supplier)

    supply, wider = (
        geodesic_buffer(site, farms.crs, miles * M_PER_MILE) for miles in (supply_mi, cropland_mi)
    )
    circle = VectorLayer(
        f"Cropland within {cropland_mi:g} miles", gpd.GeoDataFrame(geometry=[wider], crs=LON_LAT)
    )
    cropland, main_crop = _cropland(settings, circle, supplier, ledger)
    return ManureRegion(
        supplier, generated, cropland, main_crop, sorted(set(names[near].map(fold))), supply, wider
    )


def _cropland(
    settings: IsometricSettings, circle: VectorLayer, supplier: str, ledger: Ledger
) -> tuple[Figure, str]:
    assert settings.cropland is not None
    layer_name = settings.cropland.name
    measured = overlay(circle, {"crop": settings.cropland})
    ledger.extend(measured.findings)
    by_class = measured.areas.groupby("crop")["area_ha"].sum()
    if list(by_class.index) == [NOT_COVERED] and isinstance(settings.cropland, RasterLayer):
        raise InputError(f"{layer_name} lies wholly outside the circle around {supplier!r}. Check both CRSs.")
    # Between polygons of fields there is no cropland; beyond a raster's edge nobody knows.
    unknown = (NO_DATA, NOT_COVERED) if isinstance(settings.cropland, RasterLayer) else (NO_DATA,)
    unknown_ha = float(by_class[by_class.index.isin(unknown)].sum())
    others = {fold(name) for name in (*settings.not_cropland, NO_DATA, NOT_COVERED)}
    crops = by_class[[fold(name) not in others for name in by_class.index]]
    areas = [
        Figure("A_crop", area_ha, "ha", f"Overlay of {layer_name}", f"Area of {crop}", supplier)
        for crop, area_ha in crops.items()
    ]
    shown = listing(
        f"{crop} ({area_ha:,.1f} ha)" for crop, area_ha in crops.sort_values(ascending=False).items()
    )
    ledger.note(
        "Isometric cropland",
        "pass",
        f"Counted as cropland around {supplier}: {shown or 'nothing'}.",
        supplier,
    )
    if unknown_ha > 0:
        areas.append(
            Figure("A_unmapped", unknown_ha, "ha", f"Overlay of {layer_name}", "Area with no class", supplier)
        )
        message = (
            f"{layer_name} has no class for {unknown_ha:,.1f} ha around {supplier}. That land counts as cropland, "
            "which gives the lower allowance. Use a map that covers the circle, with a class for other land."
        )
        ledger.note("Isometric cropland coverage", "warning", message, supplier)
    cropland = derive("A_cropland", total(areas), "ha", _SOURCE, circle.name)
    return ledger.add(cropland, supplier), str(crops.idxmax()) if len(crops) else ""
