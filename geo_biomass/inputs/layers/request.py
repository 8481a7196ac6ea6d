"""What was asked of one layer: its keys, checked, and where to report what is found on the way."""

from __future__ import annotations

import codecs
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.findings import Status
from geo_biomass.core.names import fold_keyword, listing, suggestion
from geo_biomass.inputs.layers.fields import LAYER_KEYS
from geo_biomass.inputs.numbers import parse_number
from geo_biomass.inputs.reading import Reading

REPAIR = "input repair"
DOUBT = "input layer"  # the rule of findings that change nothing


@dataclass(frozen=True)
class LayerRequest:
    name: str  # as messages call the layer
    kind: str  # one of the kinds in `layer_fields`
    reading: Reading
    path: Any = None  # or the object itself
    layer: str | None = None
    band: int | str | None = None
    field: str | None = None
    id: str | None = None
    where: str | None = None
    legend: Any = None
    crs: Any = None
    encoding: str | None = None
    nodata: tuple[float, ...] | None = None
    credit: str = ""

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
        key = fold_keyword(written)
        if key not in LAYER_KEYS:
            problems.add(f"unknown key {written!r}. {suggestion(written, LAYER_KEYS)}")
        elif key in keys:
            problems.add(f"{key} is given twice, once as {written!r}. Keep one.")
        elif value is not None:
            with problems.gathered(key):
                keys[key] = _READERS.get(key, lambda same: same)(value)
    problems.raise_if_any()
    if "path" not in keys:
        raise InputError('the layer has no `path`. Write { path = "file.gpkg", ... }.')
    return keys


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError(f"{str(value)[:60]!r} is refused. Give text in quotes.")
    return str(value).strip()


def _band(value: Any) -> int | str:
    text = _text(int(value) if hasattr(value, "dtype") else value).removesuffix(".0")
    return int(text) if text.isdecimal() else text


def _encoding(value: object) -> str:
    name = _text(value)
    if (codec := codec_named(name)) is None:
        raise InputError(f"{name!r} is not an encoding. Give one such as utf-8, cp1252 or cp874.")
    return codec


def codec_named(name: str) -> str | None:
    """Python's name for an encoding, also as a .cpg file spells it: `1252`, `ANSI 1251`, `88591`."""
    digits = "".join(filter(str.isdigit, name))
    for spelling in (name, f"iso8859-{digits[4:]}" if digits.startswith("8859") else f"cp{digits}"):
        try:
            b"a".decode(
                spelling, errors="replace"
            )  # unlike a look-up, this refuses codecs that are not for text
        except (LookupError, ValueError):
            continue
        return codecs.lookup(spelling).name
    return None


def _nodata(given: Any) -> tuple[float, ...]:
    if isinstance(given, str) and fold_keyword(given) == "none":
        return ()
    values = given if isinstance(given, list | tuple) else [given]
    # NaN and infinities never count as data, so they need no place in the list.
    finite = [v for v in values if str(v).strip().lower().lstrip("+-") not in ("nan", "inf")]
    return tuple(number for number in map(parse_number, finite) if math.isfinite(number))


_READERS: dict[str, Any] = dict.fromkeys(("layer", "field", "id", "where", "credit"), _text) | {
    "band": _band,
    "encoding": _encoding,
    "nodata": _nodata,
}
