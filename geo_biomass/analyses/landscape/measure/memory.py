"""Memory: refusing a grid that would not fit before any work starts, and giving back what the work freed."""

import ctypes
import math
import os
import sys
from pathlib import Path
from typing import Any

from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.execution import current_execution
from geo_biomass.core.units import M_PER_KM, readable
from geo_biomass.spatial.grids.equal_area import EqualAreaGrid

_GB = 1e9
_LIBRARIES_GB = 0.5
_BYTES_PER_CELL = 600
_BYTES_PER_CELL_AND_YEAR = 24  # the Dataset's stock and harvest, and a copy while they are written
_BYTES_PER_CELL_AND_THREAD = 130
_USABLE_SHARE = 0.75
_MOST_CELLS = 2**30  # the search numbers its cells in 32 bits
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def needed_gb(cells: int, years: int) -> float:
    by_threads = _BYTES_PER_CELL_AND_THREAD * current_execution().threads
    return _LIBRARIES_GB + cells * (_BYTES_PER_CELL + _BYTES_PER_CELL_AND_YEAR * years + by_threads) / _GB


def installed_gb() -> float:
    """The computer's memory, or a container's limit where that is less."""
    if sys.platform == "win32":
        kibibytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kibibytes))
        return kibibytes.value * 1024 / _GB if known else 8.0  # some virtual machines do not tell
    limits = [Path(path).read_text().strip() for path in _CONTAINER_LIMITS if os.access(path, os.R_OK)]
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([physical, *(int(limit) for limit in limits if limit.isdigit())]) / _GB


def give_back_freed_memory() -> None:
    """glibc keeps the runs' freed arrays, a few hundred MB for a country, which writing the files cannot reuse."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def fitting_grid(settings: Settings, bounds_m: Any, crs: Any) -> EqualAreaGrid:
    """The grid that the settings ask for, or an error that names a cell size that would fit."""
    allowed_gb = settings.memory_gb or _USABLE_SHARE * installed_gb()
    years = len(settings.years)

    def grid_of(cell_km: float) -> EqualAreaGrid:
        return EqualAreaGrid.over(bounds_m, crs, cell_km * M_PER_KM)

    def fits(cells: int) -> bool:
        return cells <= _MOST_CELLS and needed_gb(cells, years) <= allowed_gb

    grid = grid_of(settings.cell_km)
    if fits(grid.size):
        return grid
    if not fits(100):
        raise InputError(
            f"{allowed_gb:.2g} GB of memory is too little for any grid. Give `memory_gb` 1 or more."
        )
    cell_km = settings.cell_km
    # Another cell size may move the grid's origin, and so add a row and a column.
    while not fits(math.prod(side + 1 for side in grid_of(cell_km).shape)):
        cell_km = round(cell_km * 1.1, 1 - math.floor(math.log10(cell_km)))
    raise InputError(
        f"{settings.where}: cell_km = {settings.cell_km:g} makes a grid of {grid.shape[0]:,} by "
        f"{grid.shape[1]:,} cells, which needs about {readable(round(needed_gb(grid.size, years), 1))} GB for "
        f"{years} years, and {allowed_gb:.1f} GB may be used (`memory_gb`). cell_km = {cell_km:g} would fit. "
        "Give that, or fewer regions or years.".lstrip(": ")
    )
