"""The tables of the strata: one row a stratum, the area balance, and the areas of each parcel."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from geo_biomass.analyses.common.areas import RAI_COLUMN, area_frame
from geo_biomass.analyses.strata.calculate import FACTORS, SOC_REF_DESCRIPTION, Figures, Stratum
from geo_biomass.analyses.strata.measure.land import (
    AREA_DESCRIPTION,
    DISTURBED_DESCRIPTION,
    EXCLUDED,
    STRATUM,
    UNCLASSIFIED,
    Land,
)
from geo_biomass.analyses.strata.settings import THEMES
from geo_biomass.core.exhibits import Chart, Column, Table
from geo_biomass.core.labels import class_label

_COLUMNS = {
    "stratum": Column("The stratum, as climate/soil/land use; its scope in results.csv"),
    "climate": Column("Climate region"),
    "soil": Column("Soil class"),
    "land_use": Column("Land use before the project"),
    "area_ha": Column(f"{AREA_DESCRIPTION} (A_SOC)", "ha"),
    **RAI_COLUMN,
    "disturbed_ha": Column(DISTURBED_DESCRIPTION, "ha", "disturb_ha"),
    "SOC_REF": Column(SOC_REF_DESCRIPTION, "tC/ha"),
    **{factor.symbol: Column(factor.description, "ratio") for factor in FACTORS},
    "dSOC": Column("Loss of soil organic carbon (TOOL16 equation 3); a gain is negative", "tC"),
    "stratum_id": Column("Short id of the stratum, as on the map", id_of="stratum"),
    "label": Column("The stratum in words"),
    "parcel": Column("The parcel. Ground that parcels share counts for the first of them"),
    "land": Column("Whether the land is in a stratum, excluded or unclassified"),
    "reason": Column("Why the land is in no stratum"),
    "share": Column("Share of the area inside the boundary", "fraction"),
}
_SYMBOLS = {"area_ha": "A_SOC", "area_rai": "A_SOC_rai", "disturbed_ha": "A_disturbed"}
_NUMBERS = (*_SYMBOLS, "SOC_REF", *(factor.symbol for factor in FACTORS), "dSOC")


def _described(frame: pd.DataFrame, **changed: Column) -> Mapping[str, Column]:
    return {name: changed.get(name, _COLUMNS[name]) for name in frame.columns}


def strata_table(strata: Sequence[Stratum], figures: Figures) -> Table:
    values = {place: figure.value for place, figure in figures.items()}
    frame = pd.DataFrame(
        [(stratum.name, *stratum.classes[:3]) for stratum in strata], columns=["stratum", *THEMES], dtype=str
    )
    for column in _NUMBERS:
        cells = [values.get((stratum.name, _SYMBOLS.get(column, column))) for stratum in strata]
        if column not in ("area_rai", "disturbed_ha") or any(cell is not None for cell in cells):
            frame[column] = pd.Series(cells, dtype=float)
    frame["stratum_id"] = pd.Series([f"S{number}" for number in range(1, len(strata) + 1)], dtype=str)
    frame["label"] = pd.Series([class_label(stratum.name) for stratum in strata], dtype=str)
    return Table("strata", "Soil carbon strata", frame, _described(frame))


def balance_table(land: Land, in_rai: bool) -> Table:
    rows: list[tuple[str, str, float]] = [
        ("strata", "", sum(part.area.value for part in land.with_fate(STRATUM)))
    ]
    for fate in (EXCLUDED, UNCLASSIFIED):
        areas_ha = land.hectares_by_reason(fate) or {"": 0.0}
        rows += [(fate, reason, area_ha) for reason, area_ha in areas_ha.items()]
    whole_ha = land.boundary_area.value
    frame = area_frame([*rows, ("boundary", "", whole_ha)], ["land", "reason"], in_rai)
    frame["share"] = frame["area_ha"] / whole_ha if whole_ha else 0.0
    columns = _described(frame, area_ha=Column("Area. The other rows add up to that of the boundary", "ha"))
    return Table("strata_area_balance", "Area balance of the strata", frame, columns, "area_balance")


def parcel_table(land: Land, strata: Table, in_rai: bool) -> Table:
    order = {STRATUM: 0, EXCLUDED: 1, UNCLASSIFIED: 2}
    places = {part.classes: (part.fate, part.reason) for part in land.parts}
    by_parcel: dict[str, dict[tuple[str, str], float]] = {}
    for (parcel, classes), area_ha in land.by_parcel.items():
        areas_ha = by_parcel.setdefault(parcel, {})
        areas_ha[places[classes]] = areas_ha.get(places[classes], 0.0) + area_ha
    rows = [
        (parcel, fate, *((reason, "") if fate == STRATUM else ("", reason)), areas_ha[fate, reason])
        for parcel, areas_ha in by_parcel.items()
        for fate, reason in sorted(areas_ha, key=lambda place: (order[place[0]], place[1]))
    ]
    frame = area_frame(rows, ["parcel", "land", "stratum", "reason"], in_rai)
    ids = dict(zip(strata.frame["stratum"], strata.frame["stratum_id"], strict=True))
    frame["stratum_id"] = [ids.get(name, "") for name in frame["stratum"]]
    columns = _described(frame, area_ha=Column("Area of this part of the parcel", "ha"))
    return Table("strata_parcels", "Strata in each parcel", frame, columns, "detail")


def loss_chart(table: Table) -> Chart:
    frame = table.frame.set_index("stratum")[["dSOC"]].rename(columns={"dSOC": "Loss of soil organic carbon"})
    title = "Loss of soil organic carbon by stratum"
    return Chart("strata_soc_loss", title, "grouped_bars", frame, "Stratum", "tC", note="A gain is negative.")
