"""The charts of the result."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from geo_biomass.analyses.fnrb.balance import Balance
from geo_biomass.analyses.fnrb.tables import values_of
from geo_biomass.analyses.fnrb.uncertainty import Effect
from geo_biomass.core.exhibits import Chart, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import ALL

_MOST_LINES = 7
_MOST_BARS = 15


def dated(title: str, year: int | None) -> str:
    return f"{title}, {year}" if year else title


def _reference(default: Figure | None) -> tuple[str, float] | None:
    return ("TOOL33 default", default.value) if default else None


def supply_chart(balance: Balance) -> Chart:
    rows = {region: values_of(figures, ("RB", "H")) for region, figures in balance.regions.items()}
    frame = pd.DataFrame.from_dict(rows, orient="index").sort_values("H", ascending=False)
    frame.columns = ["Renewable supply (RB)", "Consumption (H)"]
    title = dated("Supply against demand", balance.year)
    return Chart("fnrb_supply_demand", title, "grouped_bars", frame, "Region", "Wood (t/yr)")


def interval_chart(balance: Balance, confidence: float, default: Figure | None) -> Chart:
    symbols = ("fNRB", "fNRB_low", "fNRB_high")
    rows = {
        scope: values_of(figures, symbols) for scope, figures in balance.by_scope.items() if "fNRB" in figures
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").sort_values("fNRB", ascending=False)
    return Chart(
        "fnrb_intervals",
        dated(f"fNRB with its {confidence * 100:g} % interval", balance.year),
        "grouped_bars",
        frame[["fNRB"]],
        "Region",
        "fNRB",
        intervals={"fNRB": (frame["fNRB_low"], frame["fNRB_high"])},
        reference=_reference(default),
        note="The interval covers only the inputs that were given a range.",
    )


def ranking_chart(effects: Sequence[Effect], fnrb: Figure) -> Chart:
    of_total = [effect for effect in effects if (effect.region, effect.year) == (ALL, fnrb.year)][:_MOST_BARS]
    frame = pd.DataFrame(
        [(effect.fnrb_at_low, effect.fnrb_at_high) for effect in of_total],
        index=[effect.input for effect in of_total],
        columns=["Input at its low end", "Input at its high end"],
    )
    title = dated("Inputs ranked by their effect on the total fNRB", fnrb.year)
    return Chart(
        "fnrb_sensitivity", title, "ranges", frame, "Input", "fNRB", reference=("Result", fnrb.value)
    )


def curve_chart(curve: Table, chosen: float, default: Figure | None) -> Chart:
    key = curve.frame.columns[0]
    frame = curve.frame.pivot(index=key, columns="region", values="fNRB").dropna(axis="columns", how="all")
    shown = sorted(frame.columns, key=lambda scope: scope != ALL) if frame.shape[1] <= _MOST_LINES else [ALL]
    unit = curve.columns[key].unit
    return Chart(
        "fnrb_access_curve",
        curve.title,
        "lines",
        frame[shown].rename_axis(columns=None),
        f"Reach of the first access layer ({unit})",
        "fNRB",
        reference=_reference(default),
        note=f"The result uses {chosen:g} {unit}. The reach of any other access layer changes in proportion.",
    )


def years_chart(balances: Sequence[Balance], default: Figure | None) -> Chart:
    scopes = list(balances[0].by_scope)
    shown = sorted(scopes, key=lambda scope: scope != ALL) if len(scopes) <= _MOST_LINES else [ALL]
    rows = {
        b.year: {scope: values_of(b.by_scope[scope], ["fNRB"])["fNRB"] for scope in shown} for b in balances
    }
    frame = pd.DataFrame.from_dict(rows, orient="index")
    return Chart("fnrb_years", "fNRB by year", "lines", frame, "Year", "fNRB", reference=_reference(default))
