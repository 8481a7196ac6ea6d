"""An overlay from paths, as the command line gives them, to a CSV file."""

import gc
import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geo_biomass.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def overlay_to_file(
    zones: str, layers: Sequence[str], id_field: str | None, out: Path, allow_remote: bool
) -> "pd.DataFrame":
    boundary, entries = zone_keys(zones), list(map(layer_keys, layers))
    paths = [str(entry.get("path")) for entry in (boundary, *entries)]
    if out.is_dir():
        raise InputError(f"--out {out} is a folder. Give the name of a CSV file.")
    if any(out.resolve() == Path(path).resolve() for path in paths):
        raise InputError(f"--out {out} is one of the inputs, and would be lost. Give another name.")
    with _never_collected():
        import geo_biomass.inputs.layers.survey
        import geo_biomass.spatial.overlay  # noqa: F401
        from geo_biomass.analyses.overlay import measure
        from geo_biomass.outputs.folder import write_one_file
        from geo_biomass.outputs.tables import write_csv
    areas = measure(boundary, entries, id_field, allow_remote=allow_remote)
    write_one_file(out, lambda draft: write_csv(areas, draft))
    return areas


@contextmanager
def _never_collected() -> Iterator[None]:
    """Searching the libraries' own objects for garbage, as they load and at exit, takes as long as the overlay."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()


def zone_keys(written: str) -> dict[str, Any]:
    """Like `layer_keys`, but the field names each zone."""
    keys = layer_keys(written)
    if "field" in keys and "id" not in keys:
        keys["id"] = keys.pop("field")
    return keys


def layer_keys(written: str) -> dict[str, Any]:
    """A path, `PATH#FIELD`, or `{ path = ..., crs = ... }` as in a project file."""
    from geo_biomass.analyses.overlay import with_field

    if not re.match(r"\s*\{.*=", written):
        layer = with_field(written)
        return {"path": layer} if isinstance(layer, str) else dict(layer)
    try:
        return dict(tomllib.loads(f"layer = {written}")["layer"])
    except tomllib.TOMLDecodeError:
        raise InputError(
            f"{written} is not a layer. Write it as in a project file, inside the other kind of quotation marks: "
            "\"{ path = 'cover.tif', legend = 'esa-worldcover' }\"."
        ) from None
