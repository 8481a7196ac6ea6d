"""What was asked for, checked before anything is downloaded or written."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import fold_keyword, suggestion
from geo_biomass.inputs.files.paths import existing_path
from geo_biomass.inputs.reading import Reading
from geo_biomass.methods import countries
from geo_biomass.methods.countries import Country
from geo_biomass.sources.addresses import Mirror
from geo_biomass.sources.catalogue import DATA_SETS, SECTIONS, SECTIONS_FOR_A_BOUNDARY, SECTIONS_FOR_A_COUNTRY

SYNTHETIC_COUNTRY = replace(
    countries.country("STP"), name="Synthetica", iso2="XS", iso3="XSY", m49=999, tool33_name=None
)
"""The island of the offline mirror, in São Tomé's region. ISO 3166 leaves its codes to users."""
_FINEST_LEVEL = 5


@dataclass(frozen=True)
class Request:
    country: Country | None
    level: int | None
    boundary: Any  # the user's own regions, in any form that a layer takes
    sections: tuple[str, ...]  # none where only layers are asked for
    required: tuple[str, ...]
    optional: tuple[str, ...]
    own: dict[str, dict[str, Any]]  # by role, the keys of the user's layer
    wdpa: bool
    mirror: Mirror

    @property
    def roles(self) -> list[str]:
        """Those to get, in the catalogue's order."""
        return [role for role in DATA_SETS if role in self.required + self.optional and role not in self.own]


def checked_request(
    country: str | None,
    level: int | None,
    boundary: Any,
    sections: str | Iterable[str] | None,
    layers: str | Iterable[str] | None,
    own: Mapping[str, Any],
    wdpa: bool,
    mirror: str | os.PathLike[str] | None,
) -> Request:
    problems = Problems()
    own_regions = next((layer for role, layer in own.items() if fold_keyword(role) == "regions"), None)
    conflicts = {
        "Give either --country NAME or --boundary FILE. For your own regions in a country, give --country NAME "
        "with --own regions=FILE.": (country is None) == (boundary is None),
        "--boundary and --own regions both give the area. Keep one.": boundary is not None
        and own_regions is not None,
        "--level chooses among a country's regions, so it does not go with your own. Remove it.": (
            level is not None and (boundary is not None or own_regions is not None)
        ),
        f"--level is {level}. Give 0 for the whole country, 1 for its provinces, and so on to {_FINEST_LEVEL}.": (
            level is not None and (type(level) is not int or not 0 <= level <= _FINEST_LEVEL)
        ),
        "--for writes a project, and --layers gets only layers. Keep one.": sections is not None
        and layers is not None,
        "--own gives layers to the project file, which --layers does not write. Keep one.": (
            layers is not None and len(own) > (own_regions is not None)
        ),
    }
    problems.add(*(message for message, applies in conflicts.items() if applies))
    base, place, own_keys = Mirror(), None, {}
    chosen: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    with problems.gathered():
        base = Mirror.at(mirror)
    with problems.gathered():
        place = None if country is None else _country(country, mirror is not None)
    with problems.gathered():
        if layers is not None:
            required = _names(layers, DATA_SETS, "--layers")
        else:
            usual = SECTIONS_FOR_A_BOUNDARY if country is None else SECTIONS_FOR_A_COUNTRY
            chosen = _names(usual if sections is None else sections, SECTIONS, "--for")
            required = tuple(role for section in chosen for role in SECTIONS[section].required)
    for role, layer in own.items():
        with problems.gathered():
            if (known := _names([role], DATA_SETS, "--own")[0]) != "regions":
                own_keys[known] = _own_layer(layer)
    problems.raise_if_any()
    optional = tuple(role for section in chosen for role in SECTIONS[section].optional)
    if wdpa and ("protected" not in required + optional or "protected" in own_keys):
        raise InputError("--wdpa fills the role protected, which is not being fetched. Remove it.")
    required += ("protected",) * wdpa
    regions = boundary if boundary is not None else own_regions
    return Request(place, level, regions, chosen, required, optional, own_keys, wdpa, base)


def _country(name: str, has_mirror: bool) -> Country:
    if fold_keyword(name) != fold_keyword(SYNTHETIC_COUNTRY.name):
        return countries.country(name)
    if not has_mirror:
        raise InputError(
            f"{name} is only on the offline mirror. Start `geo-biomass mirror`, and give --mirror."
        )
    return SYNTHETIC_COUNTRY


def _names(given: str | Iterable[str], known: Iterable[str], option: str) -> tuple[str, ...]:
    by_key = {fold_keyword(name): name for name in known}
    names = [name.strip() for name in (given.split(",") if isinstance(given, str) else given) if name.strip()]
    if unknown := [name for name in names or [""] if fold_keyword(name) not in by_key]:
        raise InputError(*(f"{option} does not take {name!r}. {suggestion(name, known)}" for name in unknown))
    keys = set(map(fold_keyword, names))
    return tuple(name for key, name in by_key.items() if key in keys)


def _own_layer(layer: Any) -> dict[str, Any]:
    keys = dict(layer) if isinstance(layer, Mapping) else {"path": layer}
    if not isinstance(path := keys.get("path"), str | os.PathLike):
        raise InputError("a project file can name only files. Save your own layer, and give its path.")
    is_pattern = "*" in str(path)
    return keys | {"path": (Path(path) if is_pattern else existing_path(path, Reading())).absolute()}
