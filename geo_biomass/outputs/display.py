"""Showing a result: `plot` and `explore` for notebooks, and the pictures that go into files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from geo_biomass.core.errors import InputError
from geo_biomass.core.exhibits import Chart, Map
from geo_biomass.core.names import suggestion
from geo_biomass.core.results import Result
from geo_biomass.outputs.credits import credit_line
from geo_biomass.outputs.symbology import Scheme, scheme_of

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure

    from geo_biomass.outputs.pictures.maps import Scene
    from geo_biomass.outputs.pictures.page import Sheet
    from geo_biomass.outputs.pictures.zoomable import ZoomableMap


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    png: bytes
    pdf: bytes
    zoomable: ZoomableMap | None = None  # of a map that has anything to show
    shows_classes: bool = False  # a map of the land, and not of a result


def plot(result: Result, name: str | None = None, *, map_context: bool = True) -> Figure:
    """The result's main map or chart as a matplotlib figure, or the map, chart, layer or raster so named.

    A notebook shows it as a cell's output. Elsewhere, call its `savefig`. With `map_context=False` a map
    has no background and no inset.
    """
    _require_result(result)
    exhibit = _pick(result, [*result.maps, *result.charts, *_bare_maps(result)], name)
    if isinstance(exhibit, Chart):
        return _chart(exhibit, result, scheme_of(result))
    return _map(exhibit, result, scheme_of(result), map_context)[1]


def explore(result: Result, name: str | None = None) -> folium.Map:
    """The result's main map, or the map, layer or raster so named, as an interactive `folium.Map`."""
    _require_result(result)
    map_ = _pick(result, [*result.maps, *_bare_maps(result)], name)
    try:
        from geo_biomass.outputs.web_map import web_map
    except ModuleNotFoundError as error:
        if error.name not in ("folium", "branca"):
            raise
        raise ModuleNotFoundError(
            'Interactive maps need folium. Install the "notebook" extra of geo-biomass, or use `plot`.'
        ) from None
    assert isinstance(map_, Map)
    return web_map(map_, scheme_of(result), [*result.flags, credit_line(result)])


def pictures_of(result: Result, *, map_context: bool = True) -> list[Picture]:
    scheme, pictures = scheme_of(result), []
    for map_ in result.maps:
        from geo_biomass.outputs.pictures.zoomable import zoomable

        scene, sheet = _map(map_, result, scheme, map_context)
        files = sheet.png(), sheet.pdf()
        pictures.append(Picture(map_.name, map_.title, *files, zoomable(scene), not scene.legend.ramp))
    for chart in result.charts:
        sheet = _chart(chart, result, scheme)
        pictures.append(Picture(chart.name, chart.title, sheet.png(), sheet.pdf()))
    return pictures


def _require_result(result: object) -> None:
    if not isinstance(result, Result):
        raise InputError(
            f"Give the result of one analysis, not a {type(result).__name__}. "
            'From `run`, pick a section, as in `results["strata"]`.'
        )


def _bare_maps(result: Result) -> list[Map]:
    layers = [Map(layer.name, layer.title, layer) for layer in result.layers]
    return layers + [Map(raster.name, raster.title, raster) for raster in result.rasters]


def _pick(result: Result, exhibits: Sequence[Map | Chart], name: str | None) -> Map | Chart:
    if not exhibits:
        raise InputError(f"This result of {result.analysis} has no map to show. See its `table()`.")
    for exhibit in exhibits:
        if name in (None, exhibit.name):
            return exhibit
    names = dict.fromkeys(exhibit.name for exhibit in exhibits)
    raise InputError(f"{result.analysis} has nothing named {name!r} to show. {suggestion(name, names)}")


def _chart(chart: Chart, result: Result, scheme: Scheme) -> Sheet:
    from geo_biomass.outputs.pictures.charts import draw_chart
    from geo_biomass.outputs.pictures.page import Footnotes

    return draw_chart(chart, scheme, Footnotes(result.flags, credit_line(result) * bool(result.credits)))


def _map(map_: Map, result: Result, scheme: Scheme, map_context: bool) -> tuple[Scene, Sheet]:
    """Imported late, so that a project with only charts loads no GIS library."""
    from geo_biomass.outputs.pictures.maps import draw_map, scene_of
    from geo_biomass.outputs.pictures.page import Footnotes

    scene = scene_of(map_, scheme, has_context=map_context)
    return scene, draw_map(scene, Footnotes(result.flags, credit_line(result)))
