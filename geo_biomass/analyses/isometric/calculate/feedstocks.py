"""Section 2: the figures on which a feedstock's criteria turn."""

from __future__ import annotations

from dataclasses import dataclass, field

from geo_biomass.analyses.isometric.settings.rows import Feedstock
from geo_biomass.analyses.isometric.settings.section import IsometricSettings
from geo_biomass.core.arithmetic import at_least
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold
from geo_biomass.methods import isometric
from geo_biomass.methods.isometric_criteria import CRITERIA


@dataclass
class Facts:
    """A feedstock's figures for the criteria that apply to it."""

    feedstock: Feedstock
    stocks: dict[int, Figure] = field(default_factory=dict)  # by year, for EC6
    trend: Figure | None = None
    gaps: list[float] = field(default_factory=list)  # the share of the sourcing area that each raster lacks
    fields_ha: dict[int, float] = field(default_factory=dict)  # by year
    repeats: list[tuple[Figure, Figure]] = field(default_factory=list)  # for EC8
    biorefinery: tuple[Figure, Figure] | None = None  # for EC11: the distance, and the share within reach
    other_refineries: list[str] = field(default_factory=list)  # what those that do not count list

    @property
    def has_energy_fate(self) -> bool:
        """Whether all of the feedstock would have been used for energy.

        A feedstock that is also said to serve no purpose (C1) keeps its decay, unless the map shows the use.
        """
        is_all_near = self.biorefinery is not None and bool(at_least(self.biorefinery[1].value, 1))
        is_unused = (
            self.feedstock.replacement_exemption == "C1" and self.feedstock.stored_after_15_years is not None
        )
        return is_all_near or (self.feedstock.energy_counterfactual and not is_unused)


def facts_of(feedstock: Feedstock, settings: IsometricSettings, ledger: Ledger) -> Facts:
    facts = Facts(feedstock)
    if feedstock.kind in CRITERIA["EC6"].kinds:
        _add_stocks(facts, settings, ledger)
    if feedstock.fields is None:
        return facts
    from geo_biomass.analyses.isometric import measure

    facts.fields_ha = measure.fields_ha(feedstock.fields)
    if feedstock.kind in CRITERIA["EC8"].kinds:
        all_fields = [
            other.fields for other in settings.feedstocks if other.fields and other.kind == feedstock.kind
        ]
        facts.repeats = measure.repeated_acreage(feedstock, all_fields, ledger)
    is_open = feedstock.kind in CRITERIA["EC11"].kinds and not feedstock.energy_counterfactual
    if is_open and feedstock.is_stover and settings.biorefineries:
        counted, facts.other_refineries = measure.cellulosic_only(settings.biorefineries)
        facts.biorefinery = measure.biorefinery_distances(feedstock, counted, ledger)
    return facts


def _add_stocks(facts: Facts, settings: IsometricSettings, ledger: Ledger) -> None:
    name = facts.feedstock.name
    for row in sorted(settings.forest_carbon, key=lambda row: row.year):
        if fold(row.feedstock) == fold(name):
            stock = row.figure("carbon_t", "stock", "t", "Carbon in the sourcing area")
            facts.stocks[row.year] = ledger.add(stock, name, row.year)
    if facts.feedstock.biomass:
        from geo_biomass.analyses.isometric.measure import mapped_stocks

        facts.stocks, facts.gaps = mapped_stocks(facts.feedstock, ledger)
    if stocks := facts.stocks:
        facts.trend = ledger.add(isometric.stock_trend(list(stocks), list(stocks.values())), name)


def stored_share(feedstock: Feedstock) -> Figure:
    return feedstock.figure(
        "stored_after_15_years", "s_stored", "-", "Share of the carbon still stored after 15 years"
    )
