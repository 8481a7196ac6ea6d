"""The question that each section answers, and the terms on which it was put."""

from collections.abc import Collection

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.registry import sections_behind
from geo_biomass.core.results import Asked

QUESTIONS = {
    "project_region": "What ground lies within the project region?",
    "climate_zones": "In which IPCC climate zones does the land lie?",
    "eligibility": "How much of the land do the conditions on cultivation rule out?",
    "strata": "How much soil carbon does the project's land lose?",
    "fnrb": "What share of the wood that is used is not renewed by growth?",
    "landscape": "What share of the harvest is not renewed, when each cell's stock is followed over the years?",
    "cookstoves": "By how much do the stoves reduce emissions?",
    "surplus": "Does the region have a surplus of each residue?",
    "haul": "How far is the biomass carried?",
    "tool16": "What does the supply of biomass emit, inside the project and as leakage?",
    "am0036": "How many credits does the switch to biomass earn?",
    "isometric": "Is each feedstock eligible, and what removal is left after its counterfactual?",
}
_NEVER_ONLY_STEPS = ("fnrb", "landscape")  # an fNRB is submitted in its own right


def asked_of(section: str, study: Study, project_keys: Collection[str]) -> Asked:
    """Of the top-level keys, only the `project_keys` that the section read are among its terms."""
    project, own = study.project, dict(study.sections[section])
    terms = {"Country": own.get("country") or project.country, "Year": own.get("year")}
    if "standard" in project_keys:
        terms["Standard"] = project.standard.upper()
    if "scale" in project_keys:
        terms["Scale"] = project.scale
    if "crediting" in project_keys and project.crediting:
        years = project.crediting.all_years
        terms["Crediting years"] = f"{years[0]} to {years[-1]}"
    # Only those that have run, since [tool16] also reads the settings of [am0036], which follows it.
    steps = (other for other in sections_behind(section, study.results) if other not in _NEVER_ONLY_STEPS)
    stated = tuple((name, str(term)) for name, term in terms.items() if term)
    return Asked(QUESTIONS[section], stated, tuple(steps))
