"""Findings on the units of the rasters, and on land that has no zone."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from geo_biomass.analyses.climate_zones.measure import LACKS, LEAST_LIKELY_MM, Classifier, span_of
from geo_biomass.analyses.climate_zones.settings import MEASURES, Settings
from geo_biomass.analyses.common.areas import AREA_PRECISION
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.methods.climate_zones import CODES
from geo_biomass.spatial.geodesy.ellipsoid import Floats
from geo_biomass.spatial.layers import NOT_COVERED

UNIT_STATED = Rule(
    "unit", "Each raster's range is shown as it was read, and a temperature states its `unit`."
)
ALL_ZONED = Rule("IPCC 2019 Figure 3A.5.2", "All the land has the values that decide its zone.")
PLAUSIBLE_WATER = Rule(
    "implausible size",
    "A number for rainfall or evapotranspiration is at least 25 mm a year.",
    effect="large",
)
UNUSED_SETTINGS = Rule("unused settings", "Each quantity that is given can decide the zone of some land.")

# The zones in which Figure 3A.5.2 asks for a quantity, by how their names start.
_ASKED_IN = {
    "frost_days": ("tropical", "warm"),
    "elevation": ("tropical",),
    "rainfall": tuple(zone for zone in CODES if zone != "tropical_montane"),
    "warmest_month": ("boreal", "polar"),
    "evapotranspiration": ("warm", "cold", "boreal", "polar"),
}


def unit_finding(settings: Settings, key: str, yearly: Floats) -> Finding:
    rasters, usual = settings.rasters(key), next(iter(MEASURES[key].units))
    units = listing(dict.fromkeys(raster.unit or usual for raster in rasters))
    message = f"`{key}` is read as {units}, which gives {span_of(key, yearly)} at {yearly.size} places."
    rule = UNIT_STATED.cited_as(f"unit: {key}")
    if MEASURES[key].symbol == "°C" and not all(raster.unit for raster in rasters):
        return rule.finding("warning", f'{message} If that is right, add unit = "{usual}".')
    return rule.finding("pass", message)


def judge(
    ledger: Ledger, settings: Settings, areas_ha: Mapping[int | str, float], has_boundary: bool
) -> None:
    causes_of: dict[int | str, str] = {code: f"`{key}` has no value" for key, code in LACKS.items()}
    causes_of[NOT_COVERED] = "the finest raster does not reach"
    least_ha = AREA_PRECISION * sum(areas_ha.values())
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
        ledger.note(
            ALL_ZONED, "warning", f"Some land has no zone: {listing(gaps)}. {remedy}{''.join(stated)}"
        )
    else:
        ledger.note(
            ALL_ZONED,
            "pass",
            f"All {readable(sum(areas_ha.values()))} ha that were mapped have a zone.{''.join(stated)}",
        )
    ledger.extend(_input_findings(settings, [zone for zone, code in CODES.items() if code in areas_ha]))


def _input_findings(settings: Settings, zones: Sequence[str]) -> Iterator[Finding]:
    for key, value in Classifier.of(settings).constants.items():
        if MEASURES[key].symbol == "mm" and value < LEAST_LIKELY_MM:
            message = f"`{key}` is {value:g} mm a year. Check that it is not in metres, or for a day."
            yield PLAUSIBLE_WATER.finding("warning", message)
    idle = [
        f"`{key}`"
        for key, starts in _ASKED_IN.items()
        if getattr(settings, key) is not None and not any(zone.startswith(starts) for zone in zones)
    ]
    if zones and idle:
        message = f"Not used: {listing(idle)}, on which the zones of this land do not turn."
        yield UNUSED_SETTINGS.finding("warning", message)
