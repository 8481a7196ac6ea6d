"""The figures of the strata: areas, losses of soil carbon and the emissions that follow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.strata.factors import FACTORS, Stratum
from geo_biomass.analyses.strata.land import DISTURBED_DESCRIPTION, EXCLUDED, UNCLASSIFIED, Land
from geo_biomass.core.arithmetic import total
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.core.units import HA_PER_RAI, readable
from geo_biomass.methods import soil_carbon


def report_figures(ledger: Ledger, land: Land, strata: Sequence[Stratum], study: Study) -> None:
    in_rai = study.project.standard == "t-ver"
    areas, losses = [], []
    for stratum in strata:
        areas.append(_add_area(ledger, stratum.part.area, stratum.name, in_rai))
        losses.append(_add_loss(ledger, stratum, areas[-1]))
    _add_area(ledger, replace(land.boundary_area, description="Area inside the boundary"), ALL, in_rai)
    for symbol, terms, description in (
        ("A_SOC", areas, "Area of all strata"),
        ("A_excluded", [part.area for part in land.with_fate(EXCLUDED)], "Area left out of the strata"),
        ("A_unclassified", [part.area for part in land.with_fate(UNCLASSIFIED)], "Area that lacks a class"),
    ):
        _add_area(ledger, derive(symbol, total(terms), "ha", "Sum of its parts", description), ALL, in_rai)
    description = "Loss of soil organic carbon in all strata; a gain is negative"
    net_loss = ledger.add(derive("dSOC", total(losses), "tC", "TOOL16 equation 2", description))
    _add_emissions(ledger, net_loss, study)


def _add_area(ledger: Ledger, area: Figure, scope: str, in_rai: bool) -> Figure:
    area = ledger.add(area, scope)
    if in_rai:
        source = "1 rai is 0.16 ha"
        ledger.add(derive(f"{area.symbol}_rai", area / HA_PER_RAI, "rai", source, area.description), scope)
    return area


def _add_loss(ledger: Ledger, stratum: Stratum, area: Figure) -> Figure:
    descriptions = {factor.symbol: factor.description for factor in FACTORS}
    values = [
        _add_as(ledger, figure, symbol, descriptions.get(symbol, figure.description), stratum.name)
        for symbol, figure in stratum.values.items()
    ]
    loss = soil_carbon.soil_carbon_loss(area, *values)
    if stratum.part.disturbed is None:
        return ledger.add(loss, stratum.name)
    disturbed = _add_as(ledger, stratum.part.disturbed, "A_disturbed", DISTURBED_DESCRIPTION, stratum.name)
    share = ledger.add(soil_carbon.disturbed_share(disturbed, area), stratum.name)
    whole = ledger.add(loss, stratum.name, symbol="dSOC_if_disturbed")
    extent = f"The project disturbs {readable(100 * share.value)} % of the stratum"
    ledger.test(
        "TOOL16 para 21",
        soil_carbon.is_little_disturbed(share),
        ("pass", f"{extent}, under the limit, so its change of {readable(whole.value)} tC counts as zero."),
        ("pass", f"{extent}, not under the limit, so the whole stratum counts."),
        stratum.name,
    )
    return ledger.add(soil_carbon.counted_loss(whole, share), stratum.name)


def _add_as(ledger: Ledger, figure: Figure, symbol: str, description: str, scope: str) -> Figure:
    """Report a value that several strata may share, so that it keeps one cell in the workbook."""
    return ledger.add(derive(symbol, figure, figure.unit, figure.source, description), scope)


def _add_emissions(ledger: Ledger, net_loss: Figure, study: Study) -> None:
    crediting = study.project.crediting
    if crediting is None:
        message = (
            "PE_SOC is not computed, as it depends on the length of the first crediting period. "
            "Give `crediting`, such as { start = 2027, years = 7 }."
        )
        ledger.note("TOOL16 para 22", "warning", message)
        return
    years = ledger.add(crediting.figure("years", "T", "yr", "Length of the first crediting period"))
    ledger.add(soil_carbon.soil_carbon_emissions(net_loss, years))
    period = f"The first crediting period is {crediting.years} years"
    if study.project.standard == "t-ver" or crediting.years in soil_carbon.CDM_FIRST_PERIOD_YEARS:
        ledger.note(
            "TOOL16 para 22", "pass", f"{period}. PE_SOC applies in each of them, and is 0 afterwards."
        )
    else:
        ledger.note("TOOL16 para 22", "fail", f"{period}, but TOOL16 allows 7 or 10. Correct `crediting`.")
    if net_loss.value < 0:
        message = f"The strata gain {readable(-net_loss.value)} tC in all. A gain earns nothing: PE_SOC is 0."
        ledger.note("TOOL16 equation 2", "pass", message)
