"""TOOL30's fNRB and the TOOL33 default, and which of this model's values to set beside them."""

import math
from dataclasses import dataclass

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.country import Place
from geo_biomass.analyses.landscape.calculate.outcomes import Fraction, Questions
from geo_biomass.analyses.landscape.calculate.simulation import Landscape
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold
from geo_biomass.core.results import Result
from geo_biomass.methods import tool33


@dataclass(frozen=True)
class Tool30:
    """Of the latest year, where TOOL30 was applied year by year."""

    year: int
    fnrb: list[float]  # for each of this model's scopes
    unmatched: list[str]  # the regions that only one of the two has
    woodfuel_t: float  # in all its regions
    own_year: int  # the nearest to its year that this model has a demand for
    own_woodfuel_t: float


@dataclass(frozen=True)
class Comparison:
    fraction: Fraction  # the nearest that this run has to what the default describes
    tool30: Tool30 | None
    default: Figure | None


def compare(
    settings: Settings, study: Study, place: Place, land: Landscape, questions: Questions, ledger: Ledger
) -> Comparison | None:
    """None, unless there is an [fnrb] result or a country."""
    tool30, default = study.results.get("fnrb"), _default(settings, study, place)
    if tool30 is None and default is None and place.country is None:
        return None
    return Comparison(
        questions.default_years or questions.lead,
        _tool30(tool30, getattr(study.sections.get("fnrb"), "year", None), land) if tool30 else None,
        ledger.add(default, symbol="fNRB_default") if default else None,
    )


def _default(settings: Settings, study: Study, place: Place) -> Figure | None:
    """`global`, for the former default, is no place."""
    tool30 = study.sections.get("fnrb")
    named = settings.country or getattr(tool30, "country", None) or getattr(tool30, "world_region", None)
    return place.default_fnrb or (tool33.default_of(tool33.area_named(named)) if named else None)


def _tool30(tool30: Result, stated_year: int | None, land: Landscape) -> Tool30:
    latest = max((figure.year or 0 for figure in tool30.figures if figure.symbol == "H"), default=0)
    figures = [figure for figure in tool30.figures if (figure.year or 0) == latest]
    values = {(figure.symbol, fold(figure.scope)): figure.value for figure in figures}
    named = {fold(figure.scope): figure.scope for figure in figures if figure.symbol == "H"}
    own = {fold(scope): scope for scope in land.pieces.scopes}
    own_year = min(land.demand.years, key=lambda year: abs(year - (latest or stated_year or land.years[0])))
    own_t = land.demand.by_region_t(land.pieces)[land.demand.years.index(own_year)]
    return Tool30(
        latest,
        [values.get(("fNRB", key), math.nan) for key in own],
        [name for key, name in (named | own).items() if (key in own) != (key in named) and key != ALL],
        values.get(("H", ALL), 0.0) - values.get(("NE", ALL), 0.0),
        own_year,
        float(land.pieces.with_total(own_t)[-1]),
    )
