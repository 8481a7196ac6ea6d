"""Writing a result folder whole or not at all, without touching any file that is not ours."""

import errno
import itertools
import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from geo_biomass.core.errors import GeoBiomassError, OutputError
from geo_biomass.core.execution import current_execution
from geo_biomass.core.input_files import sha256
from geo_biomass.core.names import listing
from geo_biomass.outputs.manifest import MANIFEST, read_manifest, relative_name, write_manifest
from geo_biomass.outputs.staging import Stage, recover, staged, sync_to_disk

_NEARLY_FULL_BYTES = 10**6
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_GIS_SIDE_FILES = {".shp": (".qix", ".sbn", ".sbx"), ".tif": (".tif.ovr", ".tif.aux.xml")}


def check_folder(folder: Path) -> None:
    """Refuse, before the heavy work, a folder that cannot take results."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise OutputError(f"{nearest} is a file, so {folder} cannot be a folder. Choose another folder.")
    if not os.access(nearest, os.W_OK):
        raise OutputError(f"{nearest} may not be written to. Choose another folder.")
    recover_folder(folder)
    ours = _our_files(folder)
    _refuse_foreign(folder, ["results.csv", "findings.csv", MANIFEST], ours, ())
    _refuse_open(folder, ours)


def recover_folder(folder: Path) -> None:
    """Put back the earlier results, if a run was killed while it replaced them."""
    with _explained(folder):
        recover(folder)


def write_folder(
    folder: Path,
    write_into: Callable[[Path], None],
    provenance: Mapping[str, Any],
    inputs: Collection[Path],
    *,
    keep_earlier: bool,
) -> list[str]:
    """Write the files and their manifest, and return anything that the user should be told.

    Outputs of an earlier run that this one does not write again are removed, unless `keep_earlier`.
    """
    with _explained(folder), staged(folder) as stage:
        current_execution().report("Writing the results", 0, 1)
        with _explained(folder, stage.new):
            write_into(stage.new)
        names = sorted(relative_name(path, stage.new) for path in stage.new.rglob("*") if path.is_file())
        ours = _our_files(stage.target)
        input_paths = {path.resolve() for path in inputs}
        _refuse_foreign(stage.target, [*names, MANIFEST], ours, input_paths)
        left = {name: digest for name, digest in ours.items() if name not in (*names, MANIFEST)}
        kept = {name: d for name, d in left.items() if keep_earlier or stage.target / name in input_paths}
        write_manifest(stage.new, provenance, kept)
        sync_to_disk(*stage.new.rglob("*"), stage.new)
        current_execution().report("Moving the results in", 1, 1)
        if not stage.target.exists():
            stage.new.rename(stage.target)
            sync_to_disk(stage.target.parent)
            return []
        replaced = {name: digest for name, digest in ours.items() if name not in kept}
        _refuse_open(stage.target, replaced)
        notes = _replace(stage, replaced, [*names, MANIFEST])
    if kept:
        notes.append(
            f"{folder} also holds earlier outputs, which results.csv does not cover: {listing(kept)}."
        )
    return notes


def write_one_file(path: Path, write_to: Callable[[Path], object]) -> None:
    """Replace a single file only once the new one is whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.partial")
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            write_to(draft)
            sync_to_disk(draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _our_files(folder: Path) -> dict[str, str]:
    """The files that an earlier run wrote and that are still there, with their hashes then."""
    manifest = read_manifest(folder)
    if manifest is None:
        return {}
    listed = manifest["earlier_outputs"] | manifest["outputs"] | {MANIFEST: sha256(folder / MANIFEST)}
    return {name: digest for name, digest in listed.items() if _is_plain_file(folder.resolve() / name)}


def _is_plain_file(path: Path) -> bool:
    return path.is_file() and path.resolve() == path


def _refuse_foreign(folder: Path, names: list[str], ours: Collection[str], inputs: Collection[Path]) -> None:
    folder = folder.resolve()
    taken = [name for name in names if os.path.lexists(folder / name) and name not in ours]
    parents = {parent for name in names for parent in Path(name).parents if parent != Path()}
    taken += [str(p) for p in parents if (folder / p).is_symlink() or (folder / p).is_file()]
    if taken:
        raise OutputError(
            f"{folder} holds {listing(taken)}, which geo-biomass did not write and would have to replace. "
            "Nothing was written. Move or rename it, or choose another folder."
        )
    if needed := [name for name in names if folder / name in inputs]:
        raise OutputError(
            f"{listing(needed)} in {folder} is an input of this run, and would be replaced by its output. "
            "Nothing was written. Choose another folder."
        )


def _refuse_open(folder: Path, names: Iterable[str]) -> None:
    """SQLite would apply the pending changes of an open GeoPackage to the new file, and so corrupt it."""
    for name in names:
        for log in (folder / f"{name}-wal", folder / f"{name}-journal"):
            if log.is_file() and log.stat().st_size:
                raise OutputError(
                    f"{name} in {folder} has changes waiting in {log.name}. Nothing was written. Close it in "
                    "QGIS or ArcGIS; if it is closed already, open and close it once more."
                )


def _replace(stage: Stage, earlier: Mapping[str, str], names: list[str]) -> list[str]:
    edited = {name for name, digest in earlier.items() if sha256(stage.target / name) != digest}
    spared = _spare_names(stage.target, earlier, edited)
    moves = [(stage.target / name, spared.get(name, stage.old / name)) for name in earlier]
    notes = [
        f"{name} had been changed since it was written. It is kept as {spared[name].name}."
        for name in sorted(edited)
    ]
    notes += _outdated_side_files(stage, earlier)
    stage.commit([*moves, *((stage.new / name, stage.target / name) for name in names)])
    for emptied in {(stage.target / name).parent for name in earlier} - {stage.target}:
        with suppress(OSError):
            emptied.rmdir()
    return notes


def _spare_names(folder: Path, earlier: Collection[str], edited: Collection[str]) -> dict[str, Path]:
    """Where each edited output goes. A shapefile's parts go together, as none is of use alone."""
    spared: dict[str, Path] = {}
    for name in edited:
        parts = [Path(name).with_suffix(suffix).as_posix() for suffix in _SHAPEFILE_PARTS]
        paths = {part: folder / part for part in (parts if name in parts else [name]) if part in earlier}
        choices = (
            {part: path.with_stem(f"{path.stem}.edited-{number}") for part, path in paths.items()}
            for number in itertools.count(1)
        )
        spared |= next(choice for choice in choices if not any(map(os.path.lexists, choice.values())))
    return spared


def _outdated_side_files(stage: Stage, earlier: Mapping[str, str]) -> list[str]:
    """A GIS's index or overviews of an earlier layer would hide or misdraw parts of the new one."""
    outdated = []
    for name, digest in earlier.items():
        path, new = stage.target / name, stage.new / name
        sides = [path.with_suffix(suffix) for suffix in _GIS_SIDE_FILES.get(path.suffix, ())]
        if (
            (found := [side.name for side in sides if side.is_file()])
            and new.exists()
            and sha256(new) != digest
        ):
            outdated += found
    if not outdated:
        return []
    return [
        f"A GIS made {listing(outdated)} from the earlier results. Delete that, or it will draw the new ones wrongly."
    ]


@contextmanager
def _explained(target: Path, disk: Path | None = None) -> Iterator[None]:
    """Turn a failure to write into advice. GDAL and XlsxWriter report a full disk in errors of their own."""
    try:
        yield
    except GeoBiomassError:
        raise
    except Exception as error:
        cause = next((e for e in (error, *error.args, error.__context__) if isinstance(e, OSError)), None)
        full = disk is not None and _is_full(disk)
        temporary = Path(tempfile.tempdir or os.environ.get("TMPDIR") or target)
        if disk is not None and not full and _is_full(temporary):
            raise OutputError(
                f"The temporary folder {temporary} is full ({cause or error}). Any earlier results are unchanged. "
                "Free some space there, or point TMPDIR (on Windows, TEMP) to another disk."
            ) from error
        if cause is None and not full and not type(error).__module__.startswith(("pyogrio", "rasterio")):
            raise
        if full or (cause and cause.errno in (errno.ENOSPC, errno.EDQUOT)):
            remedy = "The disk is full. Free some space, or choose a folder on another disk."
        elif cause and cause.errno == errno.EFBIG:
            remedy = (
                "The file is larger than this system or disk allows. Raise the limit, or use another disk."
            )
        elif isinstance(cause, PermissionError):
            remedy = (
                "If a file there is open in Excel, Word or QGIS, close it; otherwise check the permissions."
            )
        else:
            remedy = "Check the disk's free space and the permissions, or choose another folder."
        raise OutputError(
            f"{target} could not be written ({cause or error}). Any earlier results are unchanged. {remedy}"
        ) from error


def _is_full(folder: Path) -> bool:
    return folder.is_dir() and shutil.disk_usage(folder).free < _NEARLY_FULL_BYTES
