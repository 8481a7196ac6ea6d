"""`[strata]`: climate x soil x land use inside a boundary, and the soil carbon that each stratum loses."""

from __future__ import annotations

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.strata.calculate import report_figures, valued_strata
from geo_biomass.analyses.strata.measure.land import Land, land_in_table
from geo_biomass.analyses.strata.rules.carbon import judge_carbon
from geo_biomass.analyses.strata.rules.land import land_findings
from geo_biomass.analyses.strata.settings import Settings
from geo_biomass.core.errors import Problems
from geo_biomass.core.execution import executing
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result

_HEADLINE = ("PE_SOC", "dSOC", "A_SOC", "A_excluded", "A_unclassified", "A_boundary")


def check(settings: Settings, study: Study) -> None:
    if settings.areas is not None:
        valued_strata(land_in_table(settings.areas, settings), settings, study.project.standard)
        return
    problems = Problems()
    if settings.climate is None and not study.has("climate_zones"):
        problems.add(
            f"{settings.where}: no climate is given. Give `climate` as a layer or as the name of one climate, "
            "or add [climate_zones] to derive it."
        )
    if settings.exclude_ineligible and not study.has("eligibility"):
        problems.add(f"{settings.where}: `exclude_ineligible` needs [eligibility]. Add it, or drop the key.")
    problems.raise_if_any()
    from geo_biomass.analyses.strata.measure.maps import is_quick_to_measure, land_on_maps

    # Only an overlay shows which strata occur, and so which values they lack.
    if is_quick_to_measure(settings):
        with executing(progress=lambda *_: None):
            valued_strata(land_on_maps(settings, study).land, settings, study.project.standard)


def compute(settings: Settings, study: Study) -> Result:
    if settings.areas is not None:
        return _result(land_in_table(settings.areas, settings), settings, study)
    from geo_biomass.analyses.strata.measure.maps import land_on_maps
    from geo_biomass.analyses.strata.present.maps import with_drawing

    measured = land_on_maps(settings, study)
    return with_drawing(_result(measured.land, settings, study), measured)


def _result(land: Land, settings: Settings, study: Study) -> Result:
    """Everything but the layers and the map."""
    from geo_biomass.analyses.strata.present import tables

    standard, ledger = study.project.standard, Ledger("strata")
    strata = valued_strata(land, settings, standard)
    figures = report_figures(ledger, land, strata, study)
    ledger.extend(land_findings(land, strata, settings, study))
    judge_carbon(ledger, land, strata, figures, settings, study)
    main, in_rai = tables.strata_table(strata, figures), standard == "t-ver"
    parcels = [tables.parcel_table(land, main, in_rai)] if land.by_parcel else []
    return Result(
        "strata",
        "Soil carbon strata (TOOL16)",
        ledger.figures,
        ledger.findings,
        headline=tuple(figures[ALL, symbol] for symbol in _HEADLINE if (ALL, symbol) in figures),
        tables=(main, tables.balance_table(land, in_rai), *parcels),
        charts=(tables.loss_chart(main),) if strata else (),
    )


ANALYSIS = Analysis("strata", Settings, compute, check, uses=("climate_zones", "eligibility"))


@with_keywords_of(ANALYSIS)
def stratify(**settings: Any) -> Result:
    """Divide land into TOOL16's strata, and compute the soil organic carbon that each loses.

    Give the layers `boundary`, `climate`, `soil` and `land_use`, or a table of `areas`. `baseline` gives the
    practice on each land-use class, and `project` one practice for all, or one for each. With `crediting`
    the result has PE_SOC too.

    >>> strata = stratify(
    ...     areas=[{"climate": "tropical_moist", "soil": "lac", "land_use": "fallow", "area_ha": 400}],
    ...     baseline={"fallow": {"use": "grassland", "management": "non_degraded"}},
    ...     project={"use": "long_term_cultivated", "management": "full_tillage", "input": "medium"},
    ... )
    >>> round(strata.value("dSOC", "tropical_moist/lac/fallow"), 2)
    3126.64
    """
    return run_from_keywords(ANALYSIS, settings)
