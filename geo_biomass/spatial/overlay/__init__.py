"""The true area of every combination of classes, from any mix of layers, inside each zone."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import listing
from geo_biomass.core.units import M2_PER_HA, readable
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, VectorLayer
from geo_biomass.spatial.overlay import slivers
from geo_biomass.spatial.overlay.measuring import measure
from geo_biomass.spatial.overlay.naming import Unlisted, class_names, refuse_unlisted
from geo_biomass.spatial.overlay.planning import Layers, Overlaps, Plan
from geo_biomass.spatial.overlay.spreading import over_tiles
from geo_biomass.spatial.overlay.tally import Tally, TooManyCombinations, combined
from geo_biomass.spatial.reach import INSIDE

__all__ = ["INSIDE", "Overlay", "overlay"]

ZONE, AREA = "zone", "area_ha"
_AGREEMENT = 1e-6
_ROUNDING_HA = 1e-6  # a hundredth of a square metre, which is not worth a word


@dataclass(frozen=True, eq=False)
class Overlay:
    areas: pd.DataFrame  # zone, a column of text for each layer, area_ha
    zone_areas_ha: pd.Series  # by zone, in the order of the file
    findings: tuple[Finding, ...]


def overlay(zones: VectorLayer, layers: Layers, *, overlaps: Overlaps = "each") -> Overlay:
    """Measure each zone whole (`each`), or give ground that zones share to the `first` of them.

    Rows are in the order of the zones, and then of each layer's codes. Those with no area are left out.
    """
    for key in {ZONE, AREA} & set(layers):
        raise InputError(f"A layer is named {key!r}, as a column of the table is. Give it another name.")
    plan = Plan(zones, layers, overlaps)
    tally = tally_of(plan)
    table, sliver_ha = named_table(plan, list(layers), tally)
    zone_areas_ha, astray = _checked_zone_areas(plan, tally, overlaps)
    findings = (
        *_sum_findings(zones, astray),
        *_overlap_findings(zones, tally.shared_ha, float(zone_areas_ha.sum()), overlaps),
        *_sliver_findings(sliver_ha),
        *sampling_findings(plan),
    )
    return Overlay(table.drop(columns=table.columns[-1]), zone_areas_ha, findings)


def tally_of(plan: Plan) -> Tally:
    names = listing([layer.name for layer in plan.layers.values()], most=3)
    try:
        with closing(over_tiles(plan, measure, f"Measuring {names or 'zones'}")) as tallies:
            return combined(tallies, len(plan.layers) + 1)
    except TooManyCombinations as limit:
        raise InputError(
            f"The overlay of {names or 'the zones'} is past the limit of {limit}. Check that each layer holds "
            "classes and not measurements, or overlay fewer layers or zones at a time."
        ) from None


def named_table(plan: Plan, columns: list[str], tally: Tally) -> tuple[pd.DataFrame, float]:
    """The tally with legends and the sliver rule applied, and the area of the slivers.

    The last two columns are the area and the total of any summed raster.
    """
    keys, names = np.empty(tally.keys.shape, np.int64), {0: plan.zone_names}
    keys[:, 0] = tally.keys[:, 0]
    for slot in plan.layers:
        keys[:, slot], names[slot] = _classes(plan, slot, tally.keys[:, slot])
    merged = combined([Tally(keys.astype(np.float64), tally.sums)], len(names))
    keys, sums = merged.keys.astype(np.int64), merged.sums
    host = slivers.hosts(keys, sums[:, 0], slivers.sliver_limit_ha(min(plan.cell_m.values(), default=np.inf)))
    sliver_ha = float(sums[host != np.arange(len(host)), 0].sum())
    areas_ha, totals = (np.bincount(host, column, len(host)) for column in sums.T)
    keys, areas_ha, totals = (array[areas_ha > 0] for array in (keys, areas_ha, totals))
    problems = Problems()
    for slot in plan.layers:
        class_ha = np.bincount(keys[:, slot], areas_ha, len(names[slot])).astype(np.float64)
        refuse_unlisted(plan, slot, names[slot], class_ha, problems)
    problems.raise_if_any()
    texts = [pd.Series(np.array(names[slot], dtype=object)[keys[:, slot]], dtype=str) for slot in names]
    table = pd.DataFrame(dict(enumerate([*texts, areas_ha, totals])))
    return table.set_axis([ZONE, *columns, AREA, ""], axis=1), sliver_ha


def _classes(plan: Plan, slot: int, codes: Floats) -> tuple[Ints, list[str]]:
    """Each row's place in a list of class names, which follows the codes and ends with the gaps."""
    distinct, place = np.unique(codes, return_inverse=True)
    names = [(name, isinstance(name, Unlisted)) for name in class_names(plan, slot, distinct.tolist())]
    ordered = sorted(dict.fromkeys(names), key=lambda entry: (entry[0] == NOT_COVERED, entry[0] == NO_DATA))
    number = {entry: i for i, entry in enumerate(ordered)}
    return np.array([number[entry] for entry in names], np.int64)[place], [name for name, _ in ordered]


def _checked_zone_areas(plan: Plan, tally: Tally, overlaps: Overlaps) -> tuple[pd.Series, list[str]]:
    """Each zone's area, and the zones whose classes do not add up to what their outlines enclose.

    The outlines give the area, by a calculation of its own, unless polygons overlap. Then they bound it.
    """
    count = len(plan.zone_names)
    measured = np.bincount(tally.keys[:, 0].astype(np.int64), tally.sums[:, 0], count)
    most, least = np.bincount(plan.zone_of_feature, plan.feature_areas_ha, count), np.zeros(count)
    np.maximum.at(least, plan.zone_of_feature, plan.feature_areas_ha)
    if overlaps == "first":
        least -= tally.shared_ha
    slack = _AGREEMENT * most + _ROUNDING_HA
    astray = np.flatnonzero(~((measured <= most + slack) & (measured >= least - slack)))
    areas_ha = np.where(np.abs(measured - most) <= 1e-8 * most, most, measured)
    notes = [f"{plan.zone_names[i]} ({measured[i]:,.4f} ha, not {most[i]:,.4f})" for i in astray]
    return pd.Series(areas_ha, index=pd.Index(plan.zone_names, name=ZONE), name=AREA), notes


def _sum_findings(zones: VectorLayer, astray: list[str]) -> Iterator[Finding]:
    if astray:
        message = (
            f"The classes do not add up to the area of {listing(astray, most=5)} in {zones.name}. "
            "A layer's CRS may not hold there. Check each CRS, or reproject the layers to one that does."
        )
        yield Finding("overlay sum", "fail", message)


def _overlap_findings(
    zones: VectorLayer, shared_ha: float, in_all_ha: float, overlaps: Overlaps
) -> Iterator[Finding]:
    if shared_ha > min(slivers.LARGEST_M2 / M2_PER_HA, slivers.LARGEST_SHARE * in_all_ha):
        outcome = (
            "Each zone is measured whole, so a sum over zones counts that ground more than once."
            if overlaps == "each"
            else "That ground counts once, for the zone that comes first in the file."
        )
        message = f"Zones of {zones.name} overlap on {readable(shared_ha)} ha. {outcome}"
        yield Finding("overlapping zones", "warning", message)


def _sliver_findings(sliver_ha: float) -> Iterator[Finding]:
    if sliver_ha > _ROUNDING_HA:
        message = (
            f"Slivers of {readable(sliver_ha * M2_PER_HA)} m2 in all were counted with the most similar "
            f"combination of classes. A sliver is under {slivers.LARGEST_M2:g} m2, half a cell, and a "
            "millionth of its zone."
        )
        yield Finding("overlay slivers", "pass", message)


def sampling_findings(plan: Plan) -> Iterator[Finding]:
    sampled = {
        m.raster.name: job.members[0].raster.name for job in plan.jobs for m in job.members if m.sampled
    }
    if sampled:
        message = (
            f"{listing(sampled)} and {listing(dict.fromkeys(sampled.values()))} are on different grids, each "
            f"with millions of cells inside the zones, so {listing(sampled)} was read at the centres of the "
            "finer cells. Its class edges may move by half of one. Put the rasters on one grid to avoid this."
        )
        yield Finding("overlay sampling", "warning", message)
