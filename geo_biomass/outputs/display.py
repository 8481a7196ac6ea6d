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

    from geo_biomass.outputs.pictures.page import Sheet


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    png: bytes
    pdf: bytes | None = None  # of maps only, as it takes a second drawing


def plot(result: Result, name: str | None = None, *, map_context: bool = True) -> Figure:
    """The result's main map or chart as a matplotlib figure, or the map, chart, layer or raster so named.

    A notebook shows it as a cell's output. Elsewhere, call its `savefig`. With `map_context=False` a map
    has no background and no inset.
    """
    _require_result(result)
    exhibit = _pick(result, [*result.maps, *result.charts, *_bare_maps(result)], name)
    return _draw(exhibit, result, scheme_of(result), map_context)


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
    exhibits: list[Map | Chart] = [*result.maps, *result.charts]
    scheme = scheme_of(result)
    pictures = []
    for exhibit in exhibits:
        sheet = _draw(exhibit, result, scheme, map_context)
        pdf = sheet.pdf() if isinstance(exhibit, Map) else None
        pictures.append(Picture(exhibit.name, exhibit.title, sheet.png(), pdf))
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


def _draw(exhibit: Map | Chart, result: Result, scheme: Scheme, map_context: bool) -> Sheet:
    """Imported late, so that a project with only charts loads no GIS library."""
    from geo_biomass.outputs.pictures.page import Footnotes

    if isinstance(exhibit, Chart):
        from geo_biomass.outputs.pictures.charts import draw_chart

        return draw_chart(
            exhibit, scheme, Footnotes(result.flags, credit_line(result) * bool(result.credits))
        )
    from geo_biomass.outputs.pictures.maps import draw_map

    return draw_map(exhibit, scheme, Footnotes(result.flags, credit_line(result)), has_context=map_context)
