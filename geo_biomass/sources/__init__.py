"""Open data, as a folder of layers and a project file. This is the only code that downloads."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geo_biomass.core.execution import Progress, executing

if TYPE_CHECKING:
    from geo_biomass.inputs.layers.fields import LayerLike


@dataclass(frozen=True)
class Fetched:
    """What `fetch` left in its folder. It stands for the project file as a path, so `gb.run` takes it."""

    folder: Path
    project: Path | None  # None where only `layers` were asked for
    files: dict[str, Path]  # by role
    warnings: tuple[str, ...]

    def __fspath__(self) -> str:
        return str(self.project or self.folder)


def fetch(
    folder: str | os.PathLike[str],
    *,
    country: str | None = None,
    level: int | None = None,
    boundary: LayerLike | None = None,
    sections: str | Iterable[str] | None = None,
    layers: str | Iterable[str] | None = None,
    own: Mapping[str, str | os.PathLike[str] | Mapping[str, Any]] | None = None,
    wdpa: bool = False,
    mirror: str | os.PathLike[str] | None = None,
    refresh: bool = False,
    progress: Progress | None = None,
    announce: Callable[[str], object] | None = None,
) -> Fetched:
    """Download and clip open data for a country or a boundary, and write a project that runs on it.

    Args:
        folder: Where `project.toml`, `sources.csv`, `layers/` and `tables/` go. Files that you edited are kept.
        country: A name or an ISO code. Give this or `boundary`.
        level: The country's regions: 0 for the whole (the default), 1 for provinces, 2 for districts.
        boundary: Polygons: a path, a GeoDataFrame, or a `gb.Layer` with an `id` that names them.
        sections: Any of `strata`, `eligibility`, `project_region`, `fnrb` and `landscape`. The default is `fnrb`
            for a country, and the first three for a boundary.
        layers: Get just these roles, such as `["land_cover", "roads"]`, and write no project file.
        own: Your own file for a role, which is then not downloaded: a path, or a `gb.Layer` with its keys.
        wdpa: Take protected areas from WDPA, whose terms bar commercial use and passing the data on.
        mirror: A URL or a folder. Every `https://host/path` is then asked for as `mirror/host/path`.
        refresh: Ask the services again for what the cache holds. `GEO_BIOMASS_CACHE` moves the cache.
        progress: Called with a step's name, the parts done and the parts in all.
        announce: Called with each line for the user: the expected sizes, terms of use and warnings. Without it,
            terms and warnings are issued as Python warnings.

    Raises:
        InputError: The request was refused, or a layer that is needed could not be had. The others are kept.
    """
    from geo_biomass.sources.fetching import fill
    from geo_biomass.sources.request import checked_request

    request = checked_request(country, level, boundary, sections, layers, own or {}, wdpa, mirror)
    path = Path(folder).expanduser()
    with executing(progress=progress):
        project, files, warnings = fill(path, request, refresh, announce)
    return Fetched(path, project, files, tuple(warnings))
