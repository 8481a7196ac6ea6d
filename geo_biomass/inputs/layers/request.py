"""What can be asked of a layer: the one declaration of its keys, and the request that carries them."""

# ruff: noqa: RUF009 (`_key` makes a dataclass field)

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, TypeAlias

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.findings import Status
from geo_biomass.core.names import fold_keyword, listing, suggestion
from geo_biomass.inputs.files.text import codec_named
from geo_biomass.inputs.numbers import parse_number
from geo_biomass.inputs.reading import Reading

REPAIR = "input repair"
DOUBT = "input layer"  # the rule of findings that change nothing


Kind: TypeAlias = Literal[
    "zones", "classes", "values", "polygons", "lines", "points", "features", "features_or_values"
]


class NoFeatures(InputError):
    """A layer that is empty, which a setting may allow."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError(f"{str(value)[:60]!r} is refused. Give text in quotes.")
    return str(value).strip()


def _band(value: Any) -> int | str:
    if isinstance(value, date) or getattr(getattr(value, "dtype", None), "kind", "") == "M":
        return str(value)
    text = _text(int(value) if hasattr(value, "dtype") else value).removesuffix(".0")
    return int(text) if text.isdecimal() else text


def _encoding(value: object) -> str:
    name = _text(value)
    if (codec := codec_named(name)) is None:
        raise InputError(f"{name!r} is not an encoding. Give one such as utf-8, cp1252 or cp874.")
    return codec


def _datum_shift(given: Any) -> int | tuple[float, ...]:
    """An operation's code, or the numbers of a Helmert shift; none for no shift."""
    text = ",".join(map(str, given)) if isinstance(given, list | tuple) else _text(given)
    if fold_keyword(text) == "none":
        return ()
    if code := re.fullmatch(r"(?i)(?:EPSG:+ ?)?(\d{4,6})", text):
        return int(code[1])
    numbers = re.split(r"[,\s]+", re.sub(r"(?i)^\+?towgs84 ?[=\[]|\]$", "", text).strip())
    if len(numbers) not in (3, 7) or not all(re.fullmatch(r"[-+]?\d{0,4}\.?\d+(e-\d+)?", n) for n in numbers):
        raise InputError(
            f'{text[:60]!r} is not a datum shift. Give an operation\'s code such as "EPSG:1304", the 3 or 7 numbers '
            'of +towgs84 such as [210, 814, 289], or "none".'
        )
    return tuple(map(float, numbers))


def _nodata(given: Any) -> tuple[float, ...]:
    if isinstance(given, str) and fold_keyword(given) == "none":
        return ()
    values = given if isinstance(given, list | tuple) else [given]
    # NaN and infinities never count as data, so they need no place in the list.
    finite = [v for v in values if str(v).strip().lower().lstrip("+-") not in ("nan", "inf")]
    return tuple(number for number in map(parse_number, finite) if math.isfinite(number))


@dataclass(frozen=True)
class LayerKey:
    """One key of a layer. `gb.Layer`'s signature, the JSON Schema and the manual are made from these."""

    meaning: str
    written: Any  # its type in a project file
    applies_to: Literal["all", "vectors", "rasters"] = "all"
    objects: tuple[str, ...] = ()  # the full names of the further types that Python may give
    read: Callable[[Any], Any] = lambda given: given


def _key(*about: Any, default: Any = None, **more: Any) -> Any:
    return dataclasses.field(default=default, metadata={"key": LayerKey(*about, **more)})


@dataclass(frozen=True, kw_only=True)
class _Keys:
    """Each is annotated with its checked form."""

    path: Any = _key(
        "A file, archive, folder, pattern with * or ?, or list of files; in Python also the data itself",
        str | list[str],
        objects=(
            "os.PathLike",
            "geopandas.GeoDataFrame",
            "geopandas.GeoSeries",
            "pandas.DataFrame",
            "shapely.Geometry",
            "xarray.DataArray",
            "xarray.Dataset",
        ),
    )
    layer: str | None = _key(
        "The layer, KML folder, sheet, NetCDF variable or file in an archive, where there are several",
        str,
        read=_text,
    )
    band: int | str | None = _key(
        "The band's number from 1, its description, or its date or year; by default the first, with a warning",
        int | str,
        "rasters",
        ("datetime.date",),
        read=_band,
    )
    field: str | None = _key(
        "The column of class codes; for a raster, a column of its attribute table", str, read=_text
    )
    id: str | None = _key(
        "The column that names zones; features with one name are one zone", str, "vectors", read=_text
    )
    where: str | None = _key(
        "An OGR SQL filter that chooses features, the same for every format", str, "vectors", read=_text
    )
    geometry: str | None = _key(
        "The column that holds the shapes or the latitudes, in a table that has several",
        str,
        "vectors",
        read=_text,
    )
    legend: Any = _key(
        "The class of each code: a built-in legend's name, a table of code and class, or { code = class }",
        str | dict[str, str | int] | list[dict[str, Any]],
        objects=("os.PathLike", "collections.abc.Mapping", "pandas.DataFrame", "pandas.Series"),
    )
    crs: Any = _key(
        'The CRS that the coordinates are in; it does not reproject. "lat/lon" is WGS84 with the axes swapped',
        str | int,
        objects=("pyproj.CRS",),
    )
    datum_shift: int | tuple[float, ...] | None = _key(
        'The shift from its datum to WGS84: an EPSG operation such as "EPSG:1304", the 3 or 7 numbers of '
        '+towgs84, or "none"; by default the most accurate that PROJ has for the place',
        str | int | list[float],
        read=_datum_shift,
    )
    encoding: str | None = _key("The encoding of its text, such as cp874", str, "vectors", read=_encoding)
    nodata: tuple[float, ...] | None = _key(
        'The value or values that stand for no data, in place of those that the file declares; or "none"',
        float | str | list[float | str],
        "rasters",
        read=_nodata,
    )
    credit: str = _key("The attribution to carry into the outputs", str, read=_text, default="")


LAYER_KEYS: dict[str, LayerKey] = {key.name: key.metadata["key"] for key in dataclasses.fields(_Keys)}


@dataclass(frozen=True)
class LayerRequest(_Keys):
    """A layer's keys, and where to report what is found on the way."""

    name: str  # as messages call the layer
    kind: Kind
    reading: Reading

    def repaired(self, message: str, status: Status = "warning") -> None:
        self.reading.note(REPAIR, f"{self.name}: {message}", status)

    def doubt(self, message: str) -> None:
        self.reading.note(DOUBT, f"{self.name} {message}")

    def refuse_keys(self, what: str, *keys: str) -> None:
        """A key that cannot apply is refused: ignoring `where` would change the result without a word."""
        if given := [f"`{key}`" for key in keys if getattr(self, key) is not None]:
            raise InputError(f"{self.name} is {what}, to which {listing(given)} cannot apply. Remove that.")

    def example(self, keys: str) -> str:
        """How to write this layer with more keys."""
        if isinstance(self.path, str):
            return f'{{ path = "{self.path.replace(chr(92), "/")}", {keys} }}'
        return f"gb.Layer(..., {keys.replace(' = ', '=')})"


def layer_keys(given: Any) -> dict[str, Any]:
    """The keys of a layer in their checked form, whether it was given bare or with keys."""
    if hasattr(given, "data_vars") or not isinstance(given, Mapping):
        return {"path": given}
    problems, keys = Problems(), {}
    for written, value in given.items():
        key = next((key for key in LAYER_KEYS if fold_keyword(key) == fold_keyword(written)), "")
        if key not in LAYER_KEYS:
            problems.add(f"unknown key {written!r}. {suggestion(written, LAYER_KEYS)}")
        elif key in keys:
            problems.add(f"{key} is given twice, once as {written!r}. Keep one.")
        elif value is not None:
            with problems.gathered(key):
                keys[key] = LAYER_KEYS[key].read(value)
    problems.raise_if_any()
    if "path" not in keys:
        raise InputError('the layer has no `path`. Write { path = "file.gpkg", ... }.')
    return keys
