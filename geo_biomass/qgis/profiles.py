"""Where QGIS keeps its user profiles on each system, and switching a plugin on in one."""

import os
import re
import shutil
import sys
from pathlib import Path

from geo_biomass.core.errors import InputError, OutputError
from geo_biomass.core.names import listing
from geo_biomass.outputs.folder import write_one_file

_MAJOR_VERSIONS = ("QGIS3", "QGIS4")
_DEFAULT = "default"
_LAST_USED = "0"  # of QGIS's ways to choose the profile at start-up


def chosen_profiles(given: str | None) -> list[Path]:
    """A profile's folder as it is; or else the named or usual profile of each major version that has been run."""
    if given and Path(given).name != given:
        if not (folder := Path(given).expanduser()).is_dir():
            raise InputError(
                f"{given} is not a folder. Give the one that QGIS shows under Settings > User Profiles > "
                "Open Active Profile Folder."
            )
        return [folder.absolute()]
    homes = _homes_of_profiles()
    if not given:
        return [home / _usual_profile(home) for home in homes]
    if found := [home / given for home in homes if (home / given).is_dir() or given == _DEFAULT]:
        return found
    known = sorted({path.name for home in homes for path in home.glob("*") if path.is_dir()})
    raise InputError(
        f"QGIS has no profile {given!r} in {listing(map(str, homes))} (it has {listing(known) or 'none'}). "
        "Make it under Settings > User Profiles, or leave --profile out."
    )


def _homes_of_profiles() -> list[Path]:
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return [Path(custom).absolute() / "profiles"]
    homes = [_data_folder() / "QGIS" / version / "profiles" for version in _MAJOR_VERSIONS]
    return [home for home in homes if home.is_dir()] or homes[:1]


def _data_folder() -> Path:
    system: str = sys.platform
    if system == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    if system == "darwin":
        return Path.home() / "Library" / "Application Support"
    stated = Path(os.environ.get("XDG_DATA_HOME", ""))
    return stated if stated.is_absolute() else Path.home() / ".local" / "share"


def _usual_profile(home: Path) -> str:
    try:
        text = (home / "profiles.ini").read_text("utf-8", errors="replace")
    except OSError:
        return _DEFAULT
    stated = {key: _unescaped(value) for key, value in re.findall(r"(?m)^(\w+)=(.*)$", text)}
    last = stated.get("lastProfile") if stated.get("selectionPolicy", _LAST_USED) == _LAST_USED else None
    names = (last, stated.get("defaultProfile"))
    return next((name for name in names if name and (home / name).is_dir()), _DEFAULT)


def _unescaped(value: str) -> str:
    r"""Qt 5 writes é as \xe9."""
    return re.sub(r"\\x([0-9a-f]{1,4})", lambda code: chr(int(code[1], 16)), value.strip().strip('"'))


def switch_on(plugin: str, profile: Path) -> bool:
    """Tick the plugin, leaving every other byte of the settings as it is. False if they cannot be changed."""
    system: str = sys.platform
    maker = "qgis.org" if system == "darwin" else "QGIS"
    files = [path for version in _MAJOR_VERSIONS if (path := profile / maker / f"{version}.ini").exists()]
    version = profile.parent.parent.name if profile.parent.parent.name in _MAJOR_VERSIONS else "QGIS3"
    try:
        for path in files or [profile / maker / f"{version}.ini"]:
            _tick(plugin.encode(), path.resolve())
    except (OSError, OutputError):
        return False
    return True


def _tick(plugin: bytes, path: Path) -> None:
    before = path.read_bytes() if path.exists() else b""
    end = b"\r\n" if b"\r\n" in before else b"\n"
    line = plugin + b"=true" + end
    if section := re.search(rb"(?ms)^\[PythonPlugins\]\r?\n(.*?)(?=^\[|\Z)", before):
        entries, count = re.subn(rb"(?m)^" + plugin + rb" *=.*\n?", line, section[1])
        after = before[: section.start(1)] + (entries if count else line + entries) + before[section.end(1) :]
    else:
        after = before + end * bool(before) + b"[PythonPlugins]" + end + line
    if after == before:
        return

    def write(draft: Path) -> None:
        draft.touch()
        if path.exists():
            shutil.copymode(path, draft)  # the settings may hold passwords
        draft.write_bytes(after)

    write_one_file(path, write)
