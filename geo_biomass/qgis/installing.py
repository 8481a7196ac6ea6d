"""The plugin's files, with a record of this installation, in a profile or in a ZIP file."""

import json
import os
import site
import sys
import zipfile
from collections.abc import Mapping
from functools import partial
from importlib.metadata import metadata
from pathlib import Path

from geo_biomass.core.errors import OutputError
from geo_biomass.outputs.archives import write_zip
from geo_biomass.outputs.folder import write_one_file
from geo_biomass.qgis.declaration import declaration

PLUGIN = "geo_biomass_qgis"
_RECORD = "installation.json"
# conda sets these as it activates an environment, and its GDAL and PROJ find their data by them.
_LIBRARY_DATA = ("GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_DATA", "PROJ_LIB")
_METADATA = """\
[general]
name=geo-biomass
version={Version}
description={Summary}
about=Adds geo-biomass to the Processing Toolbox. It calls an installation of the Python package geo-biomass.
author=The geo-biomass project
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
supportsQt6=True
hasProcessingProvider=yes
category=Analysis
tags=biomass,carbon,fNRB,strata,area
icon=icon.svg
"""


def plugin_files(command_help: Mapping[str, str]) -> dict[str, bytes]:
    """By name. The record comes first, so that an install that was cut short is known for ours."""
    about = metadata("geo-biomass")
    source = Path(__file__).with_name("plugin")
    files = {path.name: path.read_bytes() for path in sorted([*source.glob("*.py"), *source.glob("*.svg")])}
    files["metadata.txt"] = _METADATA.format(Version=about["Version"], Summary=about["Summary"]).encode()
    files["declaration.json"] = json.dumps(declaration(command_help), indent=1).encode()
    record = {
        "version": about["Version"],
        "python": sys.executable,
        "environment": _own_environment(),
        "files": list(files),
    }
    return {_RECORD: json.dumps(record, indent=1).encode()} | files


def _own_environment() -> dict[str, str]:
    """The variables without which this Python would not find this copy of geo-biomass, or its libraries."""
    prefix = Path(sys.prefix)
    own = {
        name: os.environ[name]
        for name in _LIBRARY_DATA
        if (prefix / "conda-meta").is_dir() and Path(os.environ.get(name, "")).is_relative_to(prefix)
    }
    if (home := Path(__file__).resolve().parents[2]) not in (
        Path(p).resolve() for p in site.getsitepackages()
    ):
        own["PYTHONPATH"] = str(home)
    return own


def install(files: Mapping[str, bytes], profile: Path) -> Path:
    """Replace the files of an earlier install, and leave any others."""
    folder = profile / "python" / "plugins" / PLUGIN
    earlier = _installed_files(folder)
    if taken := [name for name in files if os.path.lexists(folder / name) and name not in earlier]:
        raise OutputError(
            f"{folder} holds {taken[0]}, which geo-biomass did not put there and would have to replace. "
            "Nothing was installed. Move that folder away, and try again."
        )
    for name, content in files.items():
        write_one_file(folder / name, partial(Path.write_bytes, data=content))
    for path in list(folder.iterdir()):
        if path.name in earlier and path.name not in files:
            path.unlink()
    return folder


def _installed_files(folder: Path) -> list[str]:
    try:
        return [_RECORD, *json.loads((folder / _RECORD).read_bytes())["files"]]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def write_archive(files: Mapping[str, bytes], path: Path) -> None:
    if os.path.lexists(path) and not _is_our_archive(path):
        raise OutputError(
            f"{path} is there already, and is not this plugin. Give the name of a new ZIP file."
        )
    write_one_file(path, partial(write_zip, {f"{PLUGIN}/{name}": content for name, content in files.items()}))


def _is_our_archive(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return f"{PLUGIN}/{_RECORD}" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False
