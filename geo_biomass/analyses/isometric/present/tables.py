"""The tables and the chart of `[isometric]`."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from geo_biomass.analyses.isometric.calculate.batches import PARTS
from geo_biomass.analyses.isometric.rules.criteria import Verdict
from geo_biomass.analyses.isometric.settings.section import IsometricSettings
from geo_biomass.core.exhibits import Chart, Column, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import fold
from geo_biomass.methods.isometric_criteria import CRITERIA

_MOST_BARS = 20
_FEEDSTOCK = {"feedstock": Column("Name of the feedstock")}
_ELIGIBILITY = {"eligibility": Column("The feedstock's verdict: pass, needs_evidence or fail")}
_BATCH_COLUMNS = {
    "batch": Column("Name of the batch"),
    "removal": Column("The removal that it belongs to"),
    **_FEEDSTOCK,
    **_ELIGIBILITY,
    "dry_t": Column("Dry mass", "t"),
    **{symbol: Column(description, "tCO2e") for symbol, description in PARTS.items()},
    "CO2e_counterfactual": Column("Counterfactual emissions, to deduct from the removal", "tCO2e"),
}
_VERDICT_COLUMNS = {
    **_FEEDSTOCK,
    "kind": Column("Kind of feedstock"),
    **_ELIGIBILITY,
    "carried_by": Column("The criteria that hold"),
    "records": Column("What a verifier will ask for"),
}
_CRITERION_COLUMNS = {
    **_FEEDSTOCK,
    "criterion": Column("Number of the criterion"),
    "claim": Column("What it asks"),
    "outcome": Column("pass, needs_evidence, fail, not_claimed or not_applicable"),
    "reason": Column("Why"),
    "records": Column("What a verifier will ask for if it is relied on"),
}


def tables(
    settings: IsometricSettings, verdicts: Mapping[str, Verdict], by_batch: Mapping[str, Mapping[str, Figure]]
) -> tuple[Table, ...]:
    batches = []
    for batch in settings.batches:
        verdict = verdicts[fold(batch.feedstock)]
        values = (figure.value for figure in by_batch[batch.batch].values())
        batches.append(
            (batch.batch, batch.removal, verdict.feedstock.name, verdict.status, batch.dry_t, *values)
        )
    feedstocks = [
        (v.feedstock.name, v.feedstock.kind, v.status, ", ".join(v.carried_by), v.records)
        for v in verdicts.values()
    ]
    criteria = [
        (
            verdict.feedstock.name,
            name,
            CRITERIA[name].claim,
            outcome.state,
            outcome.reason,
            CRITERIA[name].records,
        )
        for verdict in verdicts.values()
        for name, outcome in verdict.outcomes.items()
    ]
    return (
        Table(
            "isometric_batches",
            "Counterfactual emissions by batch",
            pd.DataFrame(batches, columns=list(_BATCH_COLUMNS)),
            _BATCH_COLUMNS,
        ),
        Table(
            "isometric_feedstocks",
            "Eligibility by feedstock",
            pd.DataFrame(feedstocks, columns=list(_VERDICT_COLUMNS)),
            _VERDICT_COLUMNS,
        ),
        Table(
            "isometric_criteria",
            "Every criterion",
            pd.DataFrame(criteria, columns=list(_CRITERION_COLUMNS)),
            _CRITERION_COLUMNS,
            "detail",
        ),
    )


def charts(settings: IsometricSettings, by_batch: Mapping[str, Mapping[str, Figure]]) -> tuple[Chart, ...]:
    if not by_batch:
        return ()
    values = [[figures[symbol].value for symbol in PARTS] for figures in by_batch.values()]
    frame, per = (
        pd.DataFrame(values, index=list(by_batch), columns=["Energy", "Replacement", "Decay"]),
        "batch",
    )
    if len(frame) > _MOST_BARS:
        feedstocks = [settings.feedstock(batch.feedstock).name for batch in settings.batches]
        frame, per = frame.set_axis(feedstocks).groupby(level=0, sort=False).sum(), "feedstock"
    title = f"Counterfactual emissions by {per}"
    return (Chart("isometric_counterfactual", title, "stacked_bars", frame, per.capitalize(), "tCO2e"),)
