"""TOOL30's fNRB and the TOOL33 default, to set beside this model's."""

import math
from dataclasses import dataclass

from geo_biomass.analyses.common.analysis import Study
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


@dataclass(frozen=True)
class Comparison:
    tool30: Tool30 | None
    default: Figure | None


def compare(settings: Settings, study: Study, scopes: list[str], ledger: Ledger) -> Comparison | None:
    """None, unless there is an [fnrb] result or a `country`."""
    tool30, default = study.results.get("fnrb"), _default(settings, study)
    if tool30 is None and default is None:
        return None
    return Comparison(
        _tool30(tool30, scopes) if tool30 else None,
        ledger.add(default, symbol="fNRB_default") if default else None,
    )


def _default(settings: Settings, study: Study) -> Figure | None:
    if settings.country is not None:
        return tool33.default_fnrb(settings.country)
    figures = study.results["fnrb"].figures if "fnrb" in study.results else ()
    return next((figure for figure in figures if figure.symbol == "fNRB_default"), None)


def _tool30(tool30: Result, regions: list[str]) -> Tool30:
    found = [figure for figure in tool30.figures if figure.symbol == "fNRB"]
    latest = max((figure.year or 0 for figure in found), default=0)
    values = {fold(figure.scope): figure.value for figure in found if (figure.year or 0) == latest}
    named = {fold(figure.scope): figure.scope for figure in tool30.figures if figure.symbol == "H"}
    own = {fold(region): region for region in regions}
    unmatched = [name for key, name in (named | own).items() if (key in own) != (key in named) and key != ALL]
    return Tool30(latest, [values.get(key, math.nan) for key in own], unmatched)
