"""The IPCC climate zones, derived from a country's own climate rasters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from geo_biomass.analyses.climate_zones.classifier import IMPOSSIBLE, LACKS, Classifier
from geo_biomass.analyses.climate_zones.grids import as_exhibit, finest, footprint
from geo_biomass.analyses.climate_zones.settings import MEASURES, Settings
from geo_biomass.analyses.climate_zones.units import check_units, refusals
from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.core.arithmetic import total
from geo_biomass.core.errors import InputError
from geo_biomass.core.exhibits import Column, GisLayer, Map, Table
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.results import Result
from geo_biomass.core.units import readable
from geo_biomass.methods.climate_zones import CODES, INPUTS, SOURCE
from geo_biomass.spatial.grids.lookup import CombinedCells
from geo_biomass.spatial.layers import NOT_COVERED, Legend, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import overlay

__all__ = ["ANALYSIS", "climate_layer", "climate_zones"]

_TITLE = "IPCC climate zones"
_RULE = "IPCC 2019 Figure 3A.5.2"
_SLIVER_SHARE = 1e-6
_COLUMNS = {
    "climate": Column("The zone, or `unclassified` where a raster has no value"),
    "code": Column("Its code in climate_zones.tif, as in the legend ipcc-climate-2019"),
    "area_ha": Column("Area on the WGS84 ellipsoid", "ha"),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Zoned(Result):
    zones: RasterLayer


def climate_layer(result: Result) -> RasterLayer:
    """The zones at full resolution, wherever the rasters reach, with the climates' names as the legend."""
    assert isinstance(result, _Zoned)
    return result.zones


def _boundary(settings: Settings, study: Study) -> VectorLayer | None:
    return settings.boundary or getattr(study.sections.get("strata"), "boundary", None)


def _rasters(settings: Settings) -> list[RasterLayer]:
    return [entry.data for key in INPUTS for entry in settings.rasters(key)]


def _coded(settings: Settings, boundary: VectorLayer | None) -> RasterLayer:
    """The classifier's codes on the finest grid."""
    grid = finest(_rasters(settings), boundary)
    return RasterLayer(
        "the derived climate zones", grid, CombinedCells(grid, _rasters(settings), Classifier.of(settings))
    )


def check(settings: Settings, study: Study) -> list[Finding]:
    return check_units(settings, _boundary(settings, study) or footprint(_coded(settings, None)))


def compute(settings: Settings, study: Study) -> Result:
    ledger, boundary = Ledger("climate_zones"), _boundary(settings, study)
    coded = _coded(settings, boundary)
    measured = overlay(replace(boundary or footprint(coded), id=None), {"code": coded}, overlaps="first")
    ledger.extend(measured.findings)
    areas_ha = {
        (code if code == NOT_COVERED else int(code)): area_ha
        for code, area_ha in measured.areas.groupby("code").area_ha.sum().items()
    }
    if problems := list(refusals(settings, {code for code in areas_ha if isinstance(code, int)})):
        raise InputError(*problems)
    table, headline = _report(ledger, areas_ha)
    _judge(ledger, settings, areas_ha, has_boundary=boundary is not None)

    legend = Legend("ipcc-climate-2019", {code: zone for zone, code in CODES.items()})
    zones = replace(coded, legend=legend, nodata=(*LACKS.values(), *IMPOSSIBLE.values()))
    raster = as_exhibit(zones, boundary, _TITLE)
    outlines = (
        (GisLayer("climate_zones_boundary", "Boundary", boundary.frame.geometry.to_frame()),)
        if boundary
        else ()
    )
    return _Zoned(
        "climate_zones",
        _TITLE,
        ledger.figures,
        ledger.findings,
        headline=headline,
        tables=(table,),
        rasters=(raster,),
        maps=(Map("climate_zones", _TITLE, raster, outlines),),
        zones=zones,
    )


def _report(ledger: Ledger, areas_ha: Mapping[Any, float]) -> tuple[Table, tuple[Figure, ...]]:
    source = f"zones by {SOURCE}, measured on the WGS84 ellipsoid"
    zones = [
        ledger.add(Figure("A_climate", areas_ha[code], "ha", source, "Area of the climate zone", zone), zone)
        for zone, code in CODES.items()
        if code in areas_ha
    ]
    rest_ha = sum(area_ha for code, area_ha in areas_ha.items() if code not in CODES.values())
    rest = ledger.add(Figure("A_unclassified", rest_ha, "ha", source, "Area where a raster has no value"))
    ledger.add(derive("A_boundary", total([*zones, rest]), "ha", source, "Area that was mapped"))
    rows = [(zone.scope, CODES[zone.scope], zone.value) for zone in zones]
    frame = pd.DataFrame(rows + [("unclassified", 0, rest_ha)] * bool(rest_ha), columns=list(_COLUMNS))
    largest = sorted(zones, key=lambda zone: -zone.value)[:3]
    return Table("climate_zones", _TITLE, frame, _COLUMNS), tuple(largest or [rest])


def _judge(ledger: Ledger, settings: Settings, areas_ha: Mapping[Any, float], has_boundary: bool) -> None:
    causes = {code: f"`{key}` has no value" for key, code in LACKS.items()}
    causes_of: dict[Any, str] = {**causes, NOT_COVERED: "the finest raster does not reach"}
    least_ha = _SLIVER_SHARE * sum(areas_ha.values())
    gaps = [
        f"{readable(areas_ha[code])} ha where {cause}"
        for code, cause in causes_of.items()
        if areas_ha.get(code, 0) > least_ha
    ]
    stated = [
        f" `{key}` is taken as {value:g} {MEASURES[key].symbol} everywhere."
        for key, value in Classifier.of(settings).constants.items()
    ]
    if gaps:
        remedy = (
            "Give rasters that cover it, or set `fill_nearest` in [strata]."
            if has_boundary
            else "It may be sea."
        )
        ledger.note(_RULE, "warning", f"Some land has no zone: {listing(gaps)}. {remedy}{''.join(stated)}")
    else:
        ledger.note(_RULE, "pass", f"All the land has a zone.{''.join(stated)}")


ANALYSIS = Analysis("climate_zones", Settings, compute, check, uses=("strata",))


@with_keywords_of(ANALYSIS)
def climate_zones(**settings: Any) -> Result:
    """IPCC climate zones from rasters of `temperature`, `rainfall`, `frost_days`, `evapotranspiration` and
    `elevation`, on any grids.

    Each is a raster for the year, twelve for the months, or a number, and may state its `unit`. The result has
    the raster `climate_zones` and each zone's area, and stands in for `climate` in `stratify`.
    """
    return run_from_keywords(ANALYSIS, settings)
