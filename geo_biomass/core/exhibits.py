"""What a result has to show, as plain data. `outputs` turns any of these into files and pictures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Protocol

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    import xarray as xr
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Column:
    """One entry of the field dictionary."""

    description: str
    unit: str = ""
    short_name: str = ""  # for shapefiles, where the name is longer than 10 characters
    id_of: str = ""  # the column for whose values this one holds short ids, such as S1 for a stratum


@dataclass(frozen=True, eq=False)
class Table:
    """Written as `<name>.csv`. `main` and `area_balance` tables are also shown in notebooks and the PDD."""

    name: str
    title: str
    frame: pd.DataFrame
    columns: Mapping[str, Column] = field(default_factory=dict)
    role: Literal["main", "area_balance", "detail"] = "main"


@dataclass(frozen=True, eq=False)
class GisLayer:
    """Written as `<name>.gpkg` and `<name>.shp`, and as `<name>.csv` unless a table has that name."""

    name: str
    title: str
    frame: gpd.GeoDataFrame
    columns: Mapping[str, Column] = field(default_factory=dict)
    colour_by: str | None = None  # a text column gives classes, and a numeric one a ramp
    label_by: str | None = None
    is_boundary: bool = False  # registries want these as KML too
    note: str = ""  # what a reader must know of the shapes: it goes into the files and onto the maps
    is_reach: bool = False  # all within some distance, sea too: maps show the ground through it


RASTER_BLOCK_CELLS = 512
"""The side of a block in a file of `RasterTiles`. Tiles that fill whole blocks are packed only once."""


class RasterTiles(Protocol):
    """A raster too large for memory, produced a tile at a time.

    One that also has `rows(top, count)`, which gives those as runs, is packed from them and gets overviews.
    """

    @property
    def profile(self) -> Mapping[str, Any]:
        """`crs`, `transform`, `width`, `height`, `dtype` and `nodata`, as rasterio names them."""

    def __iter__(self) -> Iterator[tuple[int, int, NDArray[Any]]]:
        """The first row, the first column and the cells of each tile that holds anything."""


@dataclass(frozen=True, eq=False)
class GisRaster:
    """Written as `<name>.tif`: from `full_resolution` where there is one, and otherwise from `data`."""

    name: str
    title: str
    data: xr.DataArray
    unit: str = ""
    classes: Mapping[int, str] | None = None
    full_resolution: RasterTiles | None = None
    log_scale: bool = False


@dataclass(frozen=True, eq=False)
class Map:
    """Written as `maps/<name>.png` and `.pdf`: one filled layer under any outlines, lines and points."""

    name: str
    title: str
    fill: GisLayer | GisRaster | None
    outlines: tuple[GisLayer, ...] = ()
    value_range: tuple[float, float] | None = None
    note: str = ""


@dataclass(frozen=True, eq=False)
class Chart:
    """Written as `maps/<name>.png` and `.pdf`. The frame's index is the x axis, and each column is a series.

    `ranges` draws one horizontal bar a row, between the frame's two columns. `intervals` gives the low and
    high ends of a series, and `lines_over` names the series of a bar chart that are drawn as lines.
    """

    name: str
    title: str
    kind: Literal["stacked_bars", "grouped_bars", "lines", "ranges"]
    frame: pd.DataFrame
    index_label: str
    value_label: str
    intervals: Mapping[str, tuple[pd.Series, pd.Series]] = field(default_factory=dict)
    lines_over: tuple[str, ...] = ()
    reference: tuple[str, float] | None = None  # a labelled line across the value axis
    note: str = ""
