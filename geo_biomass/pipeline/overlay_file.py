"""An overlay from paths, as the command line gives them, to a CSV file."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from geo_biomass.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def overlay_to_file(
    zones: str, layers: Sequence[str], id_field: str | None, out: Path, allow_remote: bool
) -> "pd.DataFrame":
    from geo_biomass.analyses.overlay import measure, with_field
    from geo_biomass.outputs.folder import write_one_file
    from geo_biomass.outputs.tables import write_csv

    entries = [with_field(layer) for layer in layers]
    paths = [zones, *(entry if isinstance(entry, str) else entry["path"] for entry in entries)]
    if out.is_dir():
        raise InputError(f"--out {out} is a folder. Give the name of a CSV file.")
    if any(out.resolve() == Path(path).resolve() for path in paths):
        raise InputError(f"--out {out} is one of the inputs, and would be lost. Give another name.")
    areas = measure(zones, entries, id_field, allow_remote=allow_remote)
    write_one_file(out, lambda draft: write_csv(areas, draft))
    return areas
