"""Protected land, from a national layer or from the World Database on Protected Areas (WDPA).

WDPA is known by its columns, in the schema from before November 2025 or the one since, and is cleaned as the
wdpar package documents. Overlaps need no dissolving: ground in several polygons counts once wherever it is used.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, cast

import numpy as np
from pydantic import GetPydanticSchema, PrivateAttr, ValidationInfo
from pydantic_core import core_schema

from geo_biomass.core.errors import InputError
from geo_biomass.core.findings import Finding, Status
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import M_PER_KM
from geo_biomass.inputs.layers.fields import LayerEntry, OneOrMore
from geo_biomass.inputs.layers.request import NoFeatures
from geo_biomass.inputs.model import key, reading_of
from geo_biomass.inputs.values import one_of
from geo_biomass.spatial.layers import VectorLayer

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

IUCN_CATEGORIES = ("Ia", "Ib", "II", "III", "IV", "V", "VI", "Not Reported", "Not Applicable", "Not Assigned")
_IDENTIFIERS = {"wdpaid", "wdpa_pid", "site_id", "site_pid"}
_IN_FORCE = ("designated", "inscribed", "established")
_BIOSPHERE_RESERVE = fold("UNESCO-MAB Biosphere Reserve")


def _features_or_none(given: Any, info: ValidationInfo) -> VectorLayer:
    """A country may have no mapped reserve. A filter that finds none is more likely mistyped, except in OSM."""
    import geopandas as gpd

    from geo_biomass.inputs.layers.opening import open_layer

    try:
        return cast(VectorLayer, open_layer(given, "features", reading_of(info), info.field_name or ""))
    except NoFeatures as empty:
        is_filtered = isinstance(given, Mapping) and any(fold(name) == "where" for name in given)
        if is_filtered and not empty.name.lower().endswith(".pbf"):
            raise
        return VectorLayer(empty.name, gpd.GeoDataFrame(geometry=[], crs="EPSG:4326"))


class ProtectedArea(LayerEntry):
    """One entry of `protected`. Use `land`, and report `findings`."""

    data: Annotated[
        VectorLayer,
        GetPydanticSchema(lambda *_: core_schema.with_info_plain_validator_function(_features_or_none)),
    ]
    iucn_categories: Annotated[tuple[Annotated[str, one_of(*IUCN_CATEGORIES)], ...], OneOrMore] | None = key(
        "The categories of IUCN_CAT that are closed to wood collection; by default all", default=None
    )

    _land: VectorLayer | None = PrivateAttr(None)
    _findings: list[Finding] = PrivateAttr(default_factory=list)

    @property
    def land(self) -> VectorLayer | None:
        """The protected polygons, which may overlap; None if cleaning left none."""
        return self._land

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(self._findings)

    def check(self) -> None:
        sites = self.data.frame
        if sites.empty:
            message = (
                f"{self.data.name} is empty, so it protects no land. If the area has reserves that it lacks, "
                "accessible land is overstated: give a national layer of protected areas."
            )
            self._note("protected areas", "warning", message)
            return
        if self.iucn_categories is not None and _column(sites, "IUCN_CAT") is None:
            raise InputError(
                f"{self.data.name} has no column IUCN_CAT, so `iucn_categories` cannot be applied. "
                "Remove the key, or choose the features with `where`."
            )
        sites = self._clean_wdpa(sites) if _is_wdpa(sites) else self._national_polygons(sites)
        if len(sites):
            self._land = VectorLayer(self.data.name, sites.reset_index(drop=True))

    def _note(self, topic: str, status: Status, message: str) -> None:
        self._findings.append(Finding(f"{topic}: {self.data.name}", status, message))

    def _national_polygons(self, sites: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        has_area = _has_area(sites)
        if not has_area.any():
            raise InputError(
                f"{self.data.name} holds no polygons, so it protects no land. Give the areas' boundaries, or "
                "WDPA's points with their STATUS, SITE_ID (or WDPAID) and REP_AREA columns."
            )
        if not has_area.all():
            message = f"{(~has_area).sum()} point(s) or line(s) in {self.data.name} protect no land."
            self._note("protected areas", "warning", message)
        kept: gpd.GeoDataFrame = sites[has_area & self._in_chosen_categories(sites)]
        if kept.empty:
            message = f"No feature of {self.data.name} is in the chosen IUCN categories. Check them."
            self._note("IUCN categories", "warning", message)
        return kept

    def _in_chosen_categories(self, sites: gpd.GeoDataFrame) -> Any:
        return self.iucn_categories is None or _is_one_of(sites, "IUCN_CAT", *map(fold, self.iucn_categories))

    def _clean_wdpa(self, sites: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        dropped: Counter[str] = Counter()
        kept = _is_one_of(sites, "STATUS", *_IN_FORCE)
        dropped["not designated, inscribed or established"] = int((~kept).sum())
        for reason, passes in {
            "UNESCO biosphere reserve(s)": ~_is_one_of(sites, "DESIG_ENG", _BIOSPHERE_RESERVE),
            "marine": ~(_is_one_of(sites, "MARINE", "2", "2.0") | _is_one_of(sites, "REALM", "marine")),
            "in other IUCN categories": self._in_chosen_categories(sites),
            "point(s) with no reported area": _has_area(sites) | (_is_point(sites) & (_area_km2(sites) > 0)),
        }.items():
            dropped[reason] = int((kept & ~(kept & passes)).sum())
            kept &= passes
        left_out = listing(f"{count} {reason}" for reason, count in dropped.items() if count) or "none"
        message = (
            f"{self.data.name} is WDPA data. {kept.sum()} of its {len(sites)} sites count as protected, "
            f"{(kept & _is_point(sites)).sum()} of them points drawn as circles of their reported area. "
            f"Left out: {left_out}. WDPA's terms forbid commercial use without permission."
        )
        self._note("WDPA cleaning", "pass" if kept.any() else "warning", message)
        self._warn_of_open_categories(sites[kept])
        return _with_circles(sites[kept])

    def _warn_of_open_categories(self, sites: gpd.GeoDataFrame) -> None:
        if self.iucn_categories is None and (count := _is_one_of(sites, "IUCN_CAT", "v", "vi").sum()):
            message = (
                f"{count} site(s) of IUCN category V or VI in {self.data.name} count as closed to wood "
                "collection, although these categories often allow it. Choose with `iucn_categories`, "
                'such as ["Ia", "Ib", "II", "III", "IV"].'
            )
            self._note("IUCN categories", "warning", message)


def _column(sites: gpd.GeoDataFrame, name: str) -> pd.Series | None:
    return next((sites[column] for column in sites.columns if fold(column) == fold(name)), None)


def _is_wdpa(sites: gpd.GeoDataFrame) -> bool:
    columns = set(map(fold, sites.columns))
    # SITE_ID and STATUS are common in national layers too, so a column that only WDPA has must be there.
    own = {"wdpaid", "wdpa_pid", "site_pid", "desig_eng", "rep_area", "realm"}
    return "status" in columns and bool(columns & own) and bool(columns & (_IDENTIFIERS | {"desig_eng"}))


def _is_one_of(sites: gpd.GeoDataFrame, name: str, *folded: str) -> pd.Series:
    import pandas as pd

    column = _column(sites, name)
    cells = [None] * len(sites) if column is None else column
    return pd.Series([fold(cell) in folded for cell in cells], index=sites.index, dtype=bool)


def _has_area(sites: gpd.GeoDataFrame) -> pd.Series:
    return sites.geom_type.isin(["Polygon", "MultiPolygon"])


def _is_point(sites: gpd.GeoDataFrame) -> pd.Series:
    return sites.geom_type.isin(["Point", "MultiPoint"])


def _area_km2(sites: gpd.GeoDataFrame) -> pd.Series:
    import pandas as pd

    column = _column(sites, "REP_AREA")
    return pd.Series(0.0, sites.index) if column is None else pd.to_numeric(column, errors="coerce")


def _with_circles(sites: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Points become circles. A site of several points shares its reported area among them."""
    points = _is_point(sites)
    if not points.any():
        return sites
    import shapely

    from geo_biomass.spatial.geodesy.buffers import geodesic_buffer
    from geo_biomass.spatial.geodesy.shapes import WGS84, reproject

    each_km2 = _area_km2(sites)[points] / shapely.get_num_geometries(np.asarray(sites.geometry[points]))
    circles = [
        geodesic_buffer([site], sites.crs, math.sqrt(area_km2 / math.pi) * M_PER_KM)
        for site, area_km2 in zip(sites.geometry[points], each_km2, strict=True)
    ]
    geometries = np.array(sites.geometry)
    geometries[points.to_numpy()] = reproject(circles, WGS84, sites.crs)
    return sites.set_geometry(list(geometries), crs=sites.crs)
