"""Checking: that each zone's classes add up to its area, and what else a reader of the table must be told."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geo_biomass.core.findings import Finding
from geo_biomass.core.names import listing
from geo_biomass.core.units import M2_PER_HA, readable
from geo_biomass.spatial.layers import VectorLayer
from geo_biomass.spatial.overlay import slivers
from geo_biomass.spatial.overlay.planning import AREA, ZONE, Overlaps, Plan
from geo_biomass.spatial.overlay.tallying import Tally

_AGREEMENT = 1e-6
_ROUNDING_HA = 1e-6  # a hundredth of a square metre, which is not worth a word


def checked(plan: Plan, tally: Tally, sliver_ha: float) -> tuple[pd.Series, tuple[Finding, ...]]:
    """Each zone's area, and the findings."""
    zones, overlaps = plan.zones, plan.overlaps
    zone_areas_ha, astray = _checked_zone_areas(plan, tally, overlaps)
    findings = (
        *_sum_findings(zones, astray),
        *_overlap_findings(zones, tally.shared_ha, float(zone_areas_ha.sum()), overlaps),
        *_sliver_findings(sliver_ha),
        *sampling_findings(plan),
    )
    return zone_areas_ha, findings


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
