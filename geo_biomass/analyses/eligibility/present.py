"""The tables, layers and map of `[eligibility]`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from geo_biomass.analyses.common.areas import RAI_COLUMN, area_frame, hectares_by
from geo_biomass.analyses.eligibility.calculate import DESCRIPTIONS, PARAGRAPHS
from geo_biomass.analyses.eligibility.measure.screen import (
    ELIGIBLE,
    JOINER,
    KINDS,
    UNPROVEN,
    Patch,
    Screen,
    land_of,
)
from geo_biomass.core.exhibits import Column, GisLayer, Map, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.spatial.drawing import Canvas
from geo_biomass.spatial.geodesy.shapes import areas_ha
from geo_biomass.spatial.layers import VectorLayer

_KEY = "Land that is neither eligible nor unproven is ineligible, for the reasons named."
_GENERALISED = "Generalised, so its areas are approximate. The exact ones are in eligibility_areas.csv."
_SHORT_NAMES = {"organic_soil": "organic", "flood_irrigation": "flood_irr", "forest_plantation": "plantation"}
_COLUMNS = {
    "parcel": Column("The parcel, or `all` where the boundary has no `id`"),
    "land": Column("Eligible, unproven, or the reason why not"),
    "kind": Column("The kind of land. Kinds may overlap"),
    "rule": Column("The paragraph that names it"),
    "status": Column("The status of that paragraph's finding"),
    "area_ha": Column("Area on the WGS84 ellipsoid. Empty where no map shows this kind of land", "ha"),
    **RAI_COLUMN,
} | {
    kind: Column(f"1 where the land is ineligible as {DESCRIPTIONS[kind]}", "", _SHORT_NAMES.get(kind, ""))
    for kind in KINDS
}


def tables(
    ledger: Ledger, patches: list[Patch], areas: Mapping[str, Figure], in_rai: bool
) -> tuple[Table, ...]:
    statuses = {finding.rule: finding.status for finding in ledger.findings}
    rows = (
        (kind, rule, statuses[rule], areas[f"A_{kind}"].value if f"A_{kind}" in areas else float("nan"))
        for kind, rule in PARAGRAPHS.items()
        if rule in statuses
    )
    kinds = area_frame(rows, ["kind", "rule", "status"], in_rai)
    parts = sorted(hectares_by(((p.parcel, p.land), p.area_ha) for p in patches).items())
    balance = area_frame(((*place, area_ha) for place, area_ha in parts), ["parcel", "land"], in_rai)
    return (
        Table("eligibility", "Conditions on the land", kinds, _COLUMNS),
        Table("eligibility_areas", "The land inside the boundary", balance, _COLUMNS, "area_balance"),
    )


def drawn(ledger: Ledger, canvas: Canvas, boundary: VectorLayer, screen: Screen) -> dict[str, Any]:
    """The layers, rasters and maps of the result."""
    title, label = "Eligibility of the land", partial(land_of, screen)
    drawing = canvas.draw(label, by_zone=True, name="eligibility_land", title=title)
    ledger.extend(drawing.findings)
    frame = drawing.frame.rename(columns={"zone": "parcel", "label": "land"})[["parcel", "land", "geometry"]]
    frame.insert(2, "area_ha", areas_ha(frame.geometry.values, frame.crs))
    ineligible = frame[~frame.land.isin([ELIGIBLE, UNPROVEN])].reset_index(drop=True)
    for kind in KINDS:
        marks = pd.Series([kind in land.split(JOINER) for land in ineligible.land], dtype="int32")
        ineligible.insert(len(ineligible.columns) - 1, kind, marks)
    note = _GENERALISED if drawing.raster else ""
    land = GisLayer("eligibility_land", title, frame, _COLUMNS, colour_by="land", note=note)
    ruled_out = replace(land, name="ineligible", title="Ineligible land", frame=ineligible)
    outline = GisLayer("eligibility_boundary", "Boundary", boundary.frame[[boundary.frame.geometry.name]])
    return {
        "layers": (ruled_out, land),
        "rasters": (drawing.raster,) if drawing.raster else (),
        "maps": (Map("eligibility", title, drawing.raster or land, (outline,), note=_KEY),),
    }
