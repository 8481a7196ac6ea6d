"""Integrating: the true area of each raster code in each state of the trapezoids."""

from typing import NamedTuple

import numpy as np

from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.grids.runs import Runs, dense_codes, find_runs
from geo_biomass.spatial.overlay.cutting import Trapezoids
from geo_biomass.spatial.overlay.gathering import Contents
from geo_biomass.spatial.overlay.gathering.rasters import NO_DATA_CODE, NOT_COVERED_CODE, Plane, codes_of
from geo_biomass.spatial.overlay.integrating import by_polynomial, by_rows
from geo_biomass.spatial.overlay.planning import Job


class Stack(NamedTuple):
    """The stacked rasters. A code stands for one combination of their values."""

    runs: Runs
    codes: Ints  # of each run
    code_count: int
    values: dict[int, Floats]  # by slot and code
    densities: Floats  # of each run, if a stacked raster is summed


def stack_of(job: Job, contents: Contents) -> Stack:
    arrays = [array for plane in contents.planes.values() for array in plane.arrays]
    runs = find_runs(arrays, contents.window.height, contents.window.width)
    in_runs = {member: Plane(*map(runs.of, plane.arrays)) for member, plane in contents.planes.items()}
    columns, densities = [], np.empty(0)
    for member, plane in in_runs.items():
        if member.slot == job.summed:
            values = codes_of(member, plane)
            columns += [values == NO_DATA_CODE, values == NOT_COVERED_CODE]
            densities = np.where(np.isfinite(values), values, 0.0)
        else:
            columns += plane.arrays
    codes, examples = dense_codes(columns, len(runs.starts) - 1)
    by_slot = {
        m.slot: codes_of(m, Plane(*(a[examples] for a in plane.arrays))) for m, plane in in_runs.items()
    }
    return Stack(runs, codes, len(examples), by_slot, densities)


def integrated(
    job: Job, contents: Contents, pieces: Trapezoids, stack: Stack | None
) -> tuple[Ints, Floats, dict[int, Floats]]:
    """The rows of `by_polynomial.integrate`, and the stacked rasters' values by slot and code."""
    scale = (contents.scale_m2, contents.centre)
    if stack is None and len(contents.planes) == 1:
        [(member, plane)] = contents.planes.items()
        plain = plane.outside is None and member.slot != job.summed
        if plain and (direct := by_rows.from_cells(pieces, plane.stored, *scale)):
            found, sums, stored = direct
            return found, sums, {member.slot: codes_of(member, Plane(stored))}
    runs, codes, code_count, values, densities = stack or stack_of(job, contents)
    if not len(densities) and (rows := by_rows.from_runs(pieces, runs, codes, code_count, *scale)):
        return *rows, values
    return *by_polynomial.integrate(pieces, runs, codes, code_count, densities, *scale), values
