"""Handing out the sample project."""

import os
import shutil
from pathlib import Path

from geo_biomass.core.errors import OutputError
from geo_biomass.core.names import listing


def copy_sample(folder: Path) -> None:
    package = Path(__file__).resolve().parent.parent
    # A wheel carries the sample inside the package; a checkout has it beside.
    sample = next(path for path in (package / "sample_data", package.parent / "sample_data") if path.is_dir())
    files = [
        path for path in sorted(sample.rglob("*")) if path.is_file() and path.suffix not in (".py", ".pyc")
    ]
    names = [path.relative_to(sample) for path in files]
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise OutputError(
            f"{folder} already holds {listing(taken, most=4)}. Nothing was copied. Choose a new folder."
        )
    try:
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(sample / name, folder / name)
    except OSError as error:
        raise OutputError(
            f"The sample could not be copied to {folder} ({error}). Choose another folder."
        ) from error
