"""This model's fNRB beside TOOL30's and the TOOL33 default."""

import math

import pandas as pd

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.landscape.history import NOTE
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.exhibits import Chart, Column, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.results import Result
from geo_biomass.methods import tool33

_NAME, _TITLE = "landscape_comparison", "fNRB by each method"
_COLUMNS = {
    "region": Column("Region"),
    "fNRB_TOOL30": Column("TOOL30's regional balance", "fraction"),
    "fNRB_landscape": Column("This model", "fraction"),
    "fNRB_landscape_low": Column("The low end of this model's interval", "fraction"),
    "fNRB_landscape_high": Column("The high end of this model's interval", "fraction"),
    "fNRB_TOOL33": Column("The TOOL33 default, which is not particular to the region", "fraction"),
    "note": Column("The standing of this model's value"),
}
_SERIES = {"fNRB_TOOL30": "TOOL30", "fNRB_landscape": "Landscape model", "fNRB_TOOL33": "TOOL33 default"}


def compare(
    settings: Settings, study: Study, regions: pd.DataFrame, ledger: Ledger
) -> tuple[tuple[Table, ...], tuple[Chart, ...]]:
    """Nothing, unless there is an [fnrb] result or a `country`. `regions` is this model's main table."""
    tool30, default = study.results.get("fnrb"), _default(settings, study)
    if tool30 is None and default is None:
        return (), ()
    own = regions.filter(regex="^(region|fNRB.*)$").rename(
        columns=lambda c: c.replace("fNRB", "fNRB_landscape")
    )
    if tool30:
        own.insert(1, "fNRB_TOOL30", _tool30_values(tool30, list(own["region"]), ledger))
    if default:
        own["fNRB_TOOL33"] = ledger.add(default, symbol="fNRB_default").value
    else:
        message = "There is no TOOL33 default to compare with. Give `country`, here or in [fnrb]."
        ledger.note("landscape comparison: TOOL33", "warning", message)
    own["note"] = NOTE
    table = Table(_NAME, _TITLE, own, {name: _COLUMNS[name] for name in own.columns})
    return (table,), (_chart(own.set_index("region")),)


def _default(settings: Settings, study: Study) -> Figure | None:
    if settings.country is not None:
        return tool33.default_fnrb(settings.country)
    figures = study.results["fnrb"].figures if "fnrb" in study.results else ()
    return next((figure for figure in figures if figure.symbol == "fNRB_default"), None)


def _tool30_values(tool30: Result, regions: list[str], ledger: Ledger) -> list[float]:
    """Of the latest year, where TOOL30 was applied year by year."""
    found = [figure for figure in tool30.figures if figure.symbol == "fNRB"]
    latest = max((figure.year or 0 for figure in found), default=0)
    values = {fold(figure.scope): figure.value for figure in found if (figure.year or 0) == latest}
    named = {fold(figure.scope): figure.scope for figure in tool30.figures if figure.symbol == "H"}
    own = {fold(region): region for region in regions}
    unmatched = [name for key, name in (named | own).items() if (key in own) != (key in named) and key != ALL]
    message = (
        f"TOOL30 nets one year's growth{f' ({latest})' if latest else ''} against use where people live. This "
        "model follows the stock where the wood is cut, over many years. Each takes its own section's demand."
    )
    if unmatched:
        message += (
            f" Only one of [fnrb] and [landscape] has {listing(unmatched)}, so check that the two values for "
            "`all` cover the same ground."
        )
    ledger.note("landscape comparison: TOOL30", "warning" if unmatched else "pass", message)
    return [values.get(key, math.nan) for key in own]


def _chart(frame: pd.DataFrame) -> Chart:
    intervals = {}
    if "fNRB_landscape_low" in frame:
        intervals[_SERIES["fNRB_landscape"]] = frame["fNRB_landscape_low"], frame["fNRB_landscape_high"]
    bars = frame.filter(list(_SERIES)).rename(columns=_SERIES)
    note = "The line below applies to the landscape model's values."
    return Chart(_NAME, _TITLE, "grouped_bars", bars, "Region", "fNRB", intervals, note=note)
