"""Maps to areas and people: the regions, one overlay of their land, their inhabitants and the forest cleared."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypeAlias

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.common.areas import GAPS
from geo_biomass.analyses.common.filling import with_gaps_filled
from geo_biomass.analyses.common.zones import without_water
from geo_biomass.analyses.fnrb.settings import (
    Access,
    Deforestation,
    LandCover,
    Protected,
    Settings,
    TreeCover,
)
from geo_biomass.analyses.fnrb.settings.plan import in_force
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import THRESHOLD_TOLERANCE
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.units import M_PER_KM, readable
from geo_biomass.inputs.layers.footprints import window_around
from geo_biomass.inputs.layers.survey import MOST_CELLS_CHECKED
from geo_biomass.inputs.themes.population import RURAL, URBAN, Population, is_urban
from geo_biomass.spatial.drawing import Canvas, Drawing
from geo_biomass.spatial.geodesy.shapes import areas_ha
from geo_biomass.spatial.grids.cells import derived
from geo_biomass.spatial.layers import AnyLayer, Legend, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import overlay
from geo_biomass.spatial.overlay.sums import zonal_sums
from geo_biomass.spatial.reach import INSIDE, Reach

if TYPE_CHECKING:
    import pandas as pd


Hectares: TypeAlias = dict[tuple[str, str, str | None], dict[str | None, float]]
"""By region, class and zone: `area_ha`, and its parts `protected_ha` and `remote_ha`."""

FOREST, NON_FOREST = "forest", "non_forest"
_FLOAT32_ROUNDING = 1e-7  # 0.7 stored as float32 is just under 0.7, and is still on the threshold
_SLIVER_HA = 1e-4  # a square metre: what rounding leaves along a common border
_CENTURY = 2000  # Hansen's loss years count from it


class Regions:
    """`whole` has one feature a region. Its zone in an overlay is the region's name."""

    def __init__(self, layer: VectorLayer, names: list[str]) -> None:
        self._source, self.names = layer, names
        ids = layer.frame[layer.id].astype(str).to_numpy() if layer.id else np.array(names * len(layer.frame))
        geometries = layer.frame.geometry.to_numpy()
        self.whole = self._layer(names, [shapely.union_all(geometries[ids == name]) for name in names])

    def _layer(self, names: list[str], geometries: list[shapely.Geometry]) -> VectorLayer:
        frame = gpd.GeoDataFrame({"region": names}, geometry=geometries, crs=self._source.frame.crs)
        return VectorLayer(self._source.name, frame, id=None if names == [ALL] else "region")

    @staticmethod
    def areas_ha(layer: VectorLayer) -> list[float]:
        return list(areas_ha(layer.frame.geometry.to_numpy(), layer.frame.crs))

    @property
    def as_one(self) -> VectorLayer:
        return VectorLayer(self._source.name, self.whole.frame)

    @cached_property
    def repeated(self) -> VectorLayer | None:
        """Of each region, the ground that an earlier one holds too."""
        shapes = self.whole.frame.geometry.to_numpy()
        later, earlier = shapely.STRtree(shapes).query(shapes, predicate="intersects")
        pieces = {}
        for index, name in enumerate(self.names):
            neighbours = shapes[earlier[(later == index) & (earlier < index)]]
            parts = shapely.get_parts(shapely.intersection(shapes[index], neighbours))
            piece = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
            if not piece.is_empty and areas_ha([piece], self.whole.frame.crs)[0] > _SLIVER_HA:
                pieces[name] = piece
        return self._layer(list(pieces), list(pieces.values())) if pieces else None


@dataclass(frozen=True)
class Scene:
    """The layers that stand for one year."""

    layers: dict[str, AnyLayer | Reach]
    limits_reach: bool
    findings: list[Finding] = field(default_factory=list)
    years: dict[str, int | None] = field(default_factory=dict)  # of the maps of cover, by name
    filled_ha: dict[tuple[str, str], float] = field(default_factory=dict)  # by key and name

    def sub_category(self, classes: Mapping[str, str], forests: frozenset[str]) -> tuple[str, str | None]:
        """The tree cover, where given, decides what is forest. Other land keeps its land-cover class."""
        class_ = classes.get("tree_cover") or classes["land_cover"]
        if class_ == NON_FOREST and "tree_cover" in classes and "land_cover" in classes:
            cover = classes["land_cover"]
            class_ = NON_FOREST if fold(cover) in {FOREST, *forests} else cover
        return class_, classes.get("ecological_zones")

    def barrier(self, classes: Mapping[str, str]) -> str | None:
        """Why the ground is not accessible. Protection comes first, so that no land counts twice."""
        inside = {key.partition(" ")[0] for key in self.layers if classes[key] == INSIDE}
        if "protected" in inside:
            return "protected_ha"
        return "remote_ha" if self.limits_reach and "access" not in inside else None


@dataclass(frozen=True)
class MappedLand:
    scene: Scene
    whole: Hectares
    repeated: Hectares
    findings: list[Finding]


class Mapper:
    """Overlays each set of layers once, however many years it stands for. `forests` are folded class names."""

    def __init__(self, settings: Settings, regions: Regions, drawn_year: int | None) -> None:
        self._settings, self._regions, self._drawn_year = settings, regions, drawn_year
        self._scenes: dict[tuple[float, ...], Scene] = {}
        self._filled: dict[AnyLayer, tuple[AnyLayer, float]] = {}
        self._lands: dict[tuple[int, frozenset[str]], MappedLand] = {}

    def scene(self, year: int | None, reach_factor: float = 1.0) -> Scene:
        settings = self._settings
        covers = in_force(settings.land_cover, year), in_force(settings.tree_cover, year)
        protected = [entry for entry in settings.protected if entry.has_begun(year)]
        access = [entry for entry in settings.access if entry.has_begun(year)]
        key = (reach_factor, *map(id, (*covers[0], *covers[1], *protected, *access)))
        if key not in self._scenes:
            scene = self._scenes[key] = Scene({}, limits_reach=bool(settings.access))
            self._add_classes(scene, *covers)
            self._add_barriers(scene, protected, access, reach_factor)
        return self._scenes[key]

    def _add_classes(self, scene: Scene, land_cover: list[LandCover], tree_cover: list[TreeCover]) -> None:
        layers = {
            "land_cover": land_cover[0].data if land_cover else None,
            "tree_cover": _forest_map(tree_cover[0]) if tree_cover else None,
            "ecological_zones": self._settings.ecological_zones,
        }
        for key, layer in layers.items():
            if layer and key in self._settings.fill_nearest:
                scene.layers[key], scene.filled_ha[key, layer.name] = self._without_gaps(key, layer)
            elif layer:
                scene.layers[key] = layer
        entries: list[LandCover | TreeCover] = [*land_cover, *tree_cover]
        scene.years.update({entry.data.name: entry.year for entry in entries})

    def _without_gaps(self, key: str, layer: AnyLayer) -> tuple[AnyLayer, float]:
        """The layer, and the hectares that took the nearest class."""
        if layer not in self._filled:
            zones = self._regions.as_one
            before = without_water(layer) if key == "ecological_zones" else layer
            after = with_gaps_filled({key: before}, [key], zones, self._settings.fill_within_km)[key]
            gaps_ha = [_class_areas(zones, one).reindex(GAPS).sum() for one in (before, after)]
            self._filled[layer] = after, float(gaps_ha[0] - gaps_ha[1])
        return self._filled[layer]

    def _add_barriers(
        self, scene: Scene, protected: list[Protected], access: list[Access], factor: float
    ) -> None:
        for number, entry in enumerate(protected, 1):
            if entry.land:
                scene.layers[f"protected {number}"] = entry.land
        for number, reached in enumerate((entry.data for entry in access if entry.within_km == 0), 1):
            scene.layers[f"access {number}"] = VectorLayer(reached.name, reached.frame)
        by_distance = tuple((e.data, e.within_km * factor * M_PER_KM) for e in access if e.within_km)
        if by_distance:
            names = listing(dict.fromkeys(layer.name for layer, _ in by_distance))
            scene.layers["access by distance"] = Reach(names, by_distance, rough=factor != 1)
        if by_time := [(entry.data, entry.within_hours * factor) for entry in access if entry.within_hours]:
            from geo_biomass.analyses.common.travel import walking_reach

            scene.layers["access by time"], findings = walking_reach(
                self._regions.whole, by_time, self._settings.terrain
            )
            scene.findings.extend(findings)

    @cached_property
    def _canvas(self) -> Canvas:
        """Of the year that is drawn, whose maps are then read only once."""
        return Canvas(self._regions.whole, self.scene(self._drawn_year).layers)

    def land(self, year: int | None, forests: frozenset[str], reach_factor: float = 1.0) -> MappedLand:
        scene = self.scene(year, reach_factor)
        if (key := (id(scene), forests)) not in self._lands:
            is_drawn, shared = scene is self.scene(self._drawn_year), self._regions.repeated
            measured = self._canvas.overlay() if is_drawn else overlay(self._regions.whole, scene.layers)
            self._lands[key] = MappedLand(
                scene,
                _hectares(measured.areas, scene, forests),
                _hectares(overlay(shared, scene.layers).areas, scene, forests) if shared else {},
                [*scene.findings, *(f for f in measured.findings if f.rule != "overlapping zones")],
            )
        return self._lands[key]

    def classes_at_a_glance(self, year: int | None, is_known: Callable[[str], object]) -> dict[str, float]:
        """The hectares of each unknown class, where the land cover is small enough to look at before the run."""
        zones, found = self._regions.as_one, {}
        for cover in (entry.data for entry in in_force(self._settings.land_cover, year)):
            listed = {*cover.legend.classes.values()} - {*GAPS} if cover.legend else ()
            if (
                self._settings.tree_cover
                or (listed and all(map(is_known, listed)))
                or not _is_small(cover, zones)
            ):
                continue
            for name, area_ha in _class_areas(zones, cover).items():
                if not is_known(str(name)) and area_ha >= _SLIVER_HA:
                    found[str(name)] = area_ha
        return found

    def draw_accessible(
        self, forests: frozenset[str], category_of: Callable[[str, str | None], str | None]
    ) -> Drawing:
        """The accessible land of each region, by the category of each class and zone that has one."""
        scene = self.scene(self._drawn_year)

        def label(classes: Mapping[str, str]) -> str | None:
            return None if scene.barrier(classes) else category_of(*scene.sub_category(classes, forests))

        return self._canvas.draw(label, by_zone=True, name="accessible", title="Accessible land")


def _class_areas(zones: VectorLayer, layer: AnyLayer) -> pd.Series[float]:
    return overlay(zones, {"class": layer}).areas.groupby("class", sort=False)["area_ha"].sum()


def _is_small(layer: AnyLayer, zones: VectorLayer) -> bool:
    window = window_around(layer.grid, zones) if isinstance(layer, RasterLayer) else None
    return window is not None and window[2] * window[3] <= MOST_CELLS_CHECKED


def _forest_map(entry: TreeCover) -> RasterLayer:
    full = 100.0 if entry.unit == "percent" else 1.0
    classify = partial(_forest_codes, threshold=entry.threshold * full, full=full)
    legend = Legend("tree cover", {1: FOREST, 2: NON_FOREST})
    return derived(entry.data.name, [entry.data], classify, legend)


def _forest_codes(cover: NDArray[np.float64], threshold: float, full: float) -> NDArray[np.float64]:
    """Values outside 0 to 100 % are flags for water, cloud or fill, and so no data."""
    codes = np.where(cover >= threshold * (1 - _FLOAT32_ROUNDING), 1.0, 2.0)
    return np.where((cover >= 0) & (cover <= full * (1 + THRESHOLD_TOLERANCE)), codes, np.nan)


def _hectares(areas: pd.DataFrame, scene: Scene, forests: frozenset[str]) -> Hectares:
    hectares: Hectares = defaultdict(lambda: defaultdict(float))
    for cells, area_ha in zip(areas[["zone", *scene.layers]].to_numpy(), areas["area_ha"], strict=True):
        classes = dict(zip(scene.layers, cells[1:], strict=True))
        parts = hectares[cells[0], *scene.sub_category(classes, forests)]
        parts["area_ha"] += area_ha
        parts[scene.barrier(classes)] += area_ha
    return hectares


@dataclass(frozen=True)
class Headcount:
    """A raster's sum in one region: for `all`, and for `urban` and `rural` if a layer tells them apart."""

    people: dict[str, float]
    area_ha: float
    no_data_ha: float
    unplaced: float  # those whom the urban layer misses, and who count as rural
    findings: tuple[Finding, ...]  # of the overlay


def count_people(population: Population, urban: AnyLayer | None, zones: VectorLayer) -> dict[str, Headcount]:
    sums = zonal_sums(zones, population.raster, population.per, {URBAN: urban} if urban else None)
    findings = sums.attrs["findings"]
    sums[URBAN] = sums[URBAN] if urban else RURAL
    in_town = sums[URBAN].map(lambda class_: urban is not None and is_urban(class_, urban))
    is_unplaced = sums[URBAN].isin(GAPS) & isinstance(urban, RasterLayer)
    sums = sums.assign(**{URBAN: sums["total"] * in_town, RURAL: sums["total"] * ~in_town})
    sums["unplaced"] = sums["total"] * is_unplaced
    counts = {}
    for zone, row in sums.groupby("zone", sort=False).sum().iterrows():
        if row["total"] < 0:
            raise InputError(
                f"{population.data.name} sums to {readable(row['total'])} people in {zone}. It seems to mark "
                "missing cells with a negative number: give that number as `nodata`."
            )
        people = {ALL: row["total"], **({URBAN: row[URBAN], RURAL: row[RURAL]} if urban else {})}
        counts[str(zone)] = Headcount(people, row["area_ha"], row["no_data_ha"], row["unplaced"], findings)
    return counts


@dataclass(frozen=True)
class Clearing:
    """What the rasters of `deforestation` show. The mean biomass is that of the cleared land that has a value."""

    cleared_ha: float
    unseen_ha: float
    whole_ha: float
    biomass_t_per_ha: float = 0.0
    no_biomass_ha: float = 0.0
    findings: tuple[Finding, ...] = ()


def clearing(given: Deforestation, raster: RasterLayer, area: VectorLayer) -> Clearing:
    classify = partial(_loss_codes, first_year=given.first_year, last_year=given.last_year)
    loss = derived(raster.name, [raster], classify, Legend("forest loss", {1: "lost", 2: "kept"}))
    hectares = _class_areas(area, loss)
    found = Clearing(hectares.get("lost", 0), hectares.reindex(GAPS).sum(), hectares.sum())
    if given.biomass is None:
        return found
    sums = zonal_sums(area, given.biomass, "ha", {"loss": loss})
    tonnes, cleared_ha, unknown_ha = sums[sums["loss"] == "lost"][["total", "area_ha", "no_data_ha"]].sum()
    known_ha = cleared_ha - unknown_ha
    if cleared_ha > 0 and (known_ha < 1e-6 * cleared_ha or tonnes < 0):
        raise InputError(
            f"{given.biomass.name} has no valid biomass where {loss.name} shows loss. Give a map from before the "
            "loss, with its `nodata`, or the figure biomass_t_per_ha."
        )
    mean = tonnes / known_ha if cleared_ha else 0
    return replace(found, biomass_t_per_ha=mean, no_biomass_ha=unknown_ha, findings=sums.attrs["findings"])


def _loss_codes(
    cells: NDArray[np.float64], first_year: int | None, last_year: int | None
) -> NDArray[np.float64]:
    lost = cells > 0
    if first_year and last_year:
        years = np.where(cells < 100, cells + _CENTURY, cells)
        lost &= (years >= first_year) & (years <= last_year)
    return np.where(np.isnan(cells), np.nan, np.where(lost, 1.0, 2.0))
