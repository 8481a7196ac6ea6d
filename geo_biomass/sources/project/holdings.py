"""What the folder holds, as the entries of a project file, and what the project has to assume."""

from __future__ import annotations

import datetime
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import rasterio
from pyogrio.errors import DataLayerError, DataSourceError
from rasterio.errors import RasterioError
from rasterio.windows import from_bounds

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.formats import identify
from geo_biomass.methods.countries import Country
from geo_biomass.sources.area import Area, Box
from geo_biomass.sources.catalogue import DATA_SETS
from geo_biomass.sources.folder import Folder
from geo_biomass.sources.request import Request
from geo_biomass.sources.vectors import NAME_FIELD

_OF_THE_FETCHED_FILE = (
    "where",
    "field",
    "id",
    "constrained",
)  # keys that say nothing of the user's own layer


def toml(value: Any) -> str:
    """A value on one line. Text stays text, whatever a reply or a file's name holds."""
    if isinstance(value, Mapping):
        pairs = (f"{_key(key)} = {toml(each)}" for key, each in value.items() if each is not None)
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, bool | int | float):
        return json.dumps(value)
    if isinstance(value, str | os.PathLike | datetime.date):
        return json.dumps(re.sub("[\x7f\ud800-\udfff]", "\ufffd", str(value)), ensure_ascii=False)
    raise InputError(f"A project file cannot hold a {type(value).__name__}. Save it, and give its path.")


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else toml(str(key))


@dataclass
class Holdings:
    request: Request
    folder: Folder
    files: dict[str, Path]  # of the roles that were fetched, or that the user put in their place
    country: Country | None
    area: Area
    assumptions: dict[str, str] = field(default_factory=dict)

    def assume(self, key: str, assumed: str) -> None:
        self.assumptions[key] = f"{self.assumptions[key]} {assumed}" if key in self.assumptions else assumed

    def is_fetched(self, role: str) -> bool:
        return role in self.files and role in self.folder.sources

    def path(self, role: str) -> Path | None:
        return self.request.own[role]["path"] if role in self.request.own else self.files.get(role)

    def has(self, role: str) -> bool:
        return self.path(role) is not None and self._about(role).get("features") != 0

    def has_column(self, role: str, column: str) -> bool:
        return column in self._about(role).get("fields", ())

    def _about(self, role: str) -> dict[str, Any]:
        """Of a GeoPackage in the folder. The user may have put anything there, which is for `run` to refuse."""
        with suppress(InputError, DataSourceError, DataLayerError):
            if role in self.files and identify(self.files[role]).driver == "GPKG":
                return dict(pyogrio.read_info(self.files[role], force_feature_count=True))
        return {}

    def year(self, role: str) -> int | None:
        if self.is_fetched(role):
            return self.folder.sources[role].year
        year: int | None = self.request.own.get(role, {}).get("year", DATA_SETS[role].editions[0].year)
        return year

    def written_path(self, role: str) -> str:
        path = self.path(role) or Path()
        try:
            return Path(
                os.path.relpath(path.parent.resolve() / path.name, self.folder.path.resolve())
            ).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()

    def layer(self, role: str, key: str, *, dated: bool = False, **keys: Any) -> dict[str, Any]:
        """The entry for `key`. The user's own layer is assumed to be like the open one, where they do not say."""
        entry: dict[str, Any] = {"path": self.written_path(role)}
        described = {
            "legend": DATA_SETS[role].legend or None,
            "year": self.year(role) if dated else None,
        } | keys
        described = {name: value for name, value in described.items() if value is not None}
        if self.is_fetched(role):
            source = self.folder.sources[role]
            edited = ", edited" * self.folder.is_users(source.file)
            return entry | described | {"credit": source.credit + edited if source.credit else None}
        stated = {name: value for name, value in self.request.own.get(role, {}).items() if name != "path"}
        if not dated:
            stated.pop("year", None)
        described = {name: value for name, value in described.items() if name not in _OF_THE_FETCHED_FILE}
        if not (is_raster := DATA_SETS[role].cells is not None) or "field" in stated:
            described.pop("legend", None)
        guessed = {
            name: described[name] for name in ("legend", "unit", "year") if name in described.keys() - stated
        }
        if guessed and is_raster:
            self.assume(
                key, f"Your own {Path(entry['path']).name} is read with {toml(guessed).strip('{ }')}."
            )
        return entry | described | stated

    def regions(self) -> dict[str, Any]:
        is_named = self.has_column("regions", NAME_FIELD)
        return self.layer("regions", "regions") | {"id": NAME_FIELD if is_named else None}

    def kinds(self, role: str, column: str, wanted: Mapping[str, Any] | tuple[str, ...]) -> list[str]:
        """Those that the fetched layer has, since a filter that selects nothing is refused."""
        present = set(pyogrio.read_dataframe(self.files[role], columns=[column], read_geometry=False)[column])
        return [kind for kind in wanted if kind in present]

    def codes(self, role: str, boxes: list[Box] | None = None) -> set[int]:
        """The values of a raster in degrees, its no-data included. None of one that is not ours to read."""
        if not self.is_fetched(role):
            return set()
        with suppress(RasterioError), rasterio.open(self.files[role], driver="GTiff") as raster:
            if boxes is None:
                windows = [window for _, window in raster.block_windows(1)]
            else:
                edges = (from_bounds(*box, raster.transform).toranges() for box in boxes)
                windows = [
                    tuple((max(int(start), 0), int(stop) + 1) for start, stop in edge) for edge in edges
                ]
            values = np.concatenate([np.unique(raster.read(1, window=window)) for window in windows])
            return {int(code) for code in np.nan_to_num(values, nan=-1)}
        return set()
