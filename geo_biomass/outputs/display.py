"""Showing a result: `plot` and `explore` for notebooks, and the pictures that go into files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from geo_biomass.core.errors import InputError
from geo_biomass.core.exhibits import Chart, Map
from geo_biomass.core.names import listing, suggestion
from geo_biomass.core.results import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from geo_biomass.outputs.pictures.page import Sheet

_LAYER_SUFFIXES = (".asc", ".geojson", ".gpkg", ".kml", ".kmz", ".shp", ".tif", ".tiff", ".vrt", ".zip")


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    png: bytes


def plot(result: Result, name: str | None = None) -> Figure:
    """The result's main map or chart as a matplotlib figure, or the map, chart, layer or raster so named.

    A notebook shows it as a cell's output. Elsewhere, call its `savefig`.
    """
    _require_result(result)
    return _draw(_pick(result, [*result.maps, *result.charts, *_bare_maps(result)], name), result)


def explore(result: Result, name: str | None = None) -> Any:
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
    return web_map(map_, footnotes(result))


def pictures_of(result: Result) -> list[Picture]:
    exhibits: list[Map | Chart] = [*result.maps, *result.charts]
    return [Picture(exhibit.name, exhibit.title, _draw(exhibit, result).png()) for exhibit in exhibits]


def footnotes(result: Result, *, is_map: bool = True) -> list[str]:
    """What must stand beside anything shown of a result."""
    credit = credit_line(result) if is_map or result.credits else ""
    return [note for note in (result.caveat.replace("`", ""), credit) if note]


def credit_line(result: Result) -> str:
    """The layers' credits, or where none was given, the names of their files."""
    layers = (file.name for file in result.input_files if file.suffix.lower() in _LAYER_SUFFIXES)
    sources = "; ".join(result.credits) or listing(dict.fromkeys(layers))
    return f"Data: {sources}" if sources else ""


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


def _draw(exhibit: Map | Chart, result: Result) -> Sheet:
    if isinstance(exhibit, Chart):
        from geo_biomass.outputs.pictures.charts import draw_chart

        return draw_chart(exhibit, footnotes(result, is_map=False))
    from geo_biomass.outputs.pictures.maps import draw_map

    return draw_map(exhibit, footnotes(result))
