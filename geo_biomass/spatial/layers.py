"""The layer types that all spatial work takes. Importing this module loads no GIS library."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

if TYPE_CHECKING:
    import geopandas as gpd
    import numpy as np
    from affine import Affine
    from numpy.typing import NDArray
    from pyproj import CRS

NO_DATA = "no_data"
NOT_COVERED = "not_covered"


@dataclass(frozen=True)
class Legend:
    """The class of each code. Text codes are stored under `names.fold`, and whole numbers as ints."""

    name: str
    classes: Mapping[int | str, str]
    remedy: str = "Add a row for each."  # ends the error about codes that are not listed


@dataclass(frozen=True)
class Grid:
    """Cells in a CRS. `block_shape` is the (rows, columns) that the source decodes at once."""

    crs: CRS
    transform: Affine
    width: int
    height: int
    block_shape: tuple[int, int] = (256, 256)
    # The columns and the rows at which a mosaic's files, and so their blocks, begin.
    seams: tuple[tuple[int, ...], tuple[int, ...]] = field(default=((0,), (0,)), compare=False)


class Cells(Protocol):
    """A raster's stored values. It can be pickled, and read from several threads at once."""

    @property
    def dtype(self) -> np.dtype[Any]: ...

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        """A window that lies inside the grid, at full resolution."""


@dataclass(frozen=True, eq=False)
class RasterLayer:
    """A cell has no data where it is NaN or one of `nodata`. Its value is stored x `scale` + `offset`."""

    name: str  # as messages call it: the file's name
    grid: Grid
    cells: Cells
    nodata: tuple[float, ...] = ()
    scale: float = 1.0
    offset: float = 0.0
    legend: Legend | None = None


@dataclass(frozen=True, eq=False)
class VectorLayer:
    """Valid, flat, non-empty geometries in their own CRS, with all their attributes and a 0..n index.

    Polygons may overlap. Ground in several polygons counts once, for the first of them.
    """

    name: str
    frame: gpd.GeoDataFrame
    field: str | None = None  # the column of class codes
    id: str | None = None  # the column, of text, that names each zone; features may share a name
    legend: Legend | None = None

    @property
    def crs(self) -> CRS:
        assert self.frame.crs is not None  # a layer without one is refused when it is opened
        return self.frame.crs

    @property
    def geometries(self) -> NDArray[Any]:
        """The frame's own array of shapes, which must not be changed."""
        import numpy as np

        return np.asarray(self.frame.geometry.array, dtype=object)


AnyLayer: TypeAlias = RasterLayer | VectorLayer
