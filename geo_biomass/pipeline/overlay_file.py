"""An overlay from paths, as the command line gives them, to a CSV file."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from geo_biomass.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def overlay_to_file(
    zones: str, layers: Sequence[str], id_field: str | None, out: Path, allow_remote: bool
) -> "pd.DataFrame":
    from geo_biomass.analyses.overlay import measure
    from geo_biomass.outputs.folder import write_one_file
    from geo_biomass.outputs.tables import write_csv

    entries = [_layer_entry(layer) for layer in layers]
    if out.is_dir():
        raise InputError(f"--out {out} is a folder. Give the name of a CSV file.")
    if any(out.resolve() == Path(path).resolve() for path in (zones, *(entry["path"] for entry in entries))):
        raise InputError(f"--out {out} is one of the inputs, and would be lost. Give another name.")
    areas = measure(zones, entries, id_field, allow_remote=allow_remote)
    write_one_file(out, lambda draft: write_csv(areas, draft))
    return areas


def _layer_entry(written: str) -> dict[str, str]:
    """`PATH#FIELD`, unless the # belongs to the name of a file that is there."""
    path, mark, field = written.rpartition("#")
    return {"path": path, "field": field} if mark and not os.path.lexists(written) else {"path": written}
