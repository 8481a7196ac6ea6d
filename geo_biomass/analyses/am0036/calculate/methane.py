"""Methane that the project avoids, and methane from its own combustion: AM0036 sections 5.4.2 and 5.5.4."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from geo_biomass.analyses.am0036.calculate.baseline import BIOGAS_IN_BASELINE, Heat
from geo_biomass.analyses.am0036.calculate.plant import Plant, PlantYear, rows_of
from geo_biomass.analyses.am0036.settings import BiomassRow, LandfillRow, Settings
from geo_biomass.analyses.common.categories import Category, mean_of
from geo_biomass.analyses.common.records import NOTHING, added, own_or_default, summed
from geo_biomass.analyses.common.residues import USED_AT_SITE
from geo_biomass.core.arithmetic import minimum, ratio, where
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold
from geo_biomass.methods import am0036
from geo_biomass.methods.default_names import default_named
from geo_biomass.methods.defaults import default

_LIQUID = re.compile(r"liquor|liquid|lye|oil$|vinasse|molasses|glycer|tallow", re.IGNORECASE)
Added = dict[int, dict[Category, Figure]]  # BF_PJ of each category in each year


def report_additional_biomass(plant: Plant, heat: dict[int, Heat], ledger: Ledger) -> Added:
    """Report each category's quantity, calorific value and moisture, and the part due to the project."""
    # In case B the historical biomass is a part of every residue, so B5 shares pro rata with the others.
    in_baseline = BIOGAS_IN_BASELINE if plant.is_case_b else (*BIOGAS_IN_BASELINE, USED_AT_SITE)
    added_by_year: Added = {}
    for year in plant.project:
        has_shares = any(row.project_share is not None for c in year.biomass for row in rows_of(c))
        of_year, added_by_year[year.year] = heat[year.year], {}
        sharing_gj = of_year.of_biomass
        if any(category.first.fate in in_baseline for category in year.biomass):
            sharing_gj = sharing_gj * ratio(year.biomass_gj - year.energy_of(*in_baseline), year.biomass_gj)
        for category in year.biomass:
            fired = ledger.add(category.quantity, category.name, year.year, symbol="BF")
            for figure in filter(None, (category.ncv, category.moisture())):
                ledger.add(figure, category.name, year.year)
            if has_shares:
                part = _by_stated_share(category, year, of_year)
            else:
                additional_gj = NOTHING if category.first.fate in in_baseline else of_year.additional
                part = am0036.additional_biomass(fired, additional_gj, sharing_gj)
            added_by_year[year.year][category] = ledger.add(
                replace(part, unit=fired.unit), category.name, year.year
            )
    return added_by_year


def _by_stated_share(category: Category, year: PlantYear, heat: Heat) -> Figure:
    rows = [row for row in rows_of(category) if row.project_share is not None]
    share = added(row.figure("project_share", "share", "-", "Share of the additional energy") for row in rows)
    assert category.ncv is not None
    source, unit = "AM0036 equation 8, by the stated shares", category.quantity.unit
    formula = share * year.biomass_gj * ratio(heat.additional, heat.of_biomass) / category.ncv
    stated = derive("BF_stated", formula, unit, source, "Biomass that its stated share makes additional")
    return derive(
        "BF_PJ", minimum(stated, category.quantity), unit, source, "Biomass fired as a result of the project"
    )


def report_avoided_methane(plant: Plant, additional: Added, ledger: Ledger) -> dict[int, Figure]:
    """Report BE_BF. A residue that fails the surplus test avoids none."""
    settings, gwp = plant.settings, plant.study.gwp
    deposits: dict[LandfillRow, list[tuple[Any, int]]] = defaultdict(list)
    avoided = {}
    for year, parts in additional.items():
        terms = []
        for category, part in parts.items():
            if not settings.avoided_methane or category.surplus is None:
                continue
            unused = where(category.surplus, part, 0)
            if category.first.fate != "B2":
                terms.append(am0036.open_burning_methane(gwp("ch4"), unused, _burning_factor(category)))
            elif site := landfill_of(category, settings):
                deposits[site].append((unused, year))
        for site, laid in deposits.items():
            correction = own_or_default(site, "model_correction", "TOOL04", "phi", "dry")
            terms.append(site.methane([(mass, year - when) for mass, when in laid], correction, gwp("ch4")))
        source = "AM0036 equation 9, and TOOL04 for B2" if deposits else "AM0036 equation 9"
        avoided[year] = ledger.add(
            summed("BE_BF", terms, source, "Methane from burning or decay of residues"), year=year
        )
    return avoided


def landfill_of(category: Category, settings: Settings) -> LandfillRow | None:
    """Where a residue of fate B2 would have decayed. Without that, its methane is not claimed."""
    by_type = {fold(row.type or ""): row for row in settings.disposal}
    site = by_type.get(fold(category.first.type)) or by_type.get("")
    return site if category.first.unit == "t" else None


def _burning_factor(category: Category) -> Figure:
    per_unit = [
        default("AM0036", "EF_burning")
        if row.burning_ch4_t_per_gj is None
        else ncv
        * row.figure("burning_ch4_t_per_gj", "EF_burning_CH4", "tCH4/GJ", "Methane from open burning")
        for row, ncv in zip(rows_of(category), category.calorific_values, strict=True)
    ]
    unit = f"tCH4/{category.quantity.unit}"
    average = mean_of("EF_burning_mean", per_unit, category.quantities, unit, "Methane from open burning")
    factor: Figure = am0036.open_burning_factor(average, default("AM0036", "conservativeness", "burning"))
    return replace(factor, unit=unit)


def report_combustion_methane(plant: Plant, additional: Added, ledger: Ledger) -> dict[int, Figure]:
    """Report PE_BF, of every biomass fuel."""
    settings, gwp = plant.settings, plant.study.gwp
    is_counted = settings.avoided_methane or settings.combustion_methane
    emitted = {}
    for year, parts in additional.items():
        terms = [
            am0036.combustion_methane(gwp("ch4"), _combustion_factor(category), part, category.ncv)
            for category, part in parts.items()
            if is_counted and category.ncv
        ]
        emitted[year] = ledger.add(
            summed("PE_BF", terms, "AM0036 equation 12", "Methane from firing biomass"), year=year
        )
    return emitted


def combustion_factor_of(row: BiomassRow) -> Figure:
    """A solid takes no default of a liquid. Black liquor is weighed as dry solids."""
    factor = own_or_default(row, "combustion_ch4_kg_per_tj", "AM0036", "EF_CH4_BF", "solid")
    if isinstance(row.combustion_ch4_kg_per_tj, str) and row.unit == "t" and not _LIQUID.search(row.type):
        return max(factor, default_named("AM0036", "EF_CH4_BF", "solid"), key=lambda figure: figure.value)
    return factor


def _combustion_factor(category: Category) -> Figure:
    factors = [combustion_factor_of(row) for row in rows_of(category)]
    energies = [mass * ncv for mass, ncv in zip(category.quantities, category.calorific_values, strict=True)]
    average = mean_of("EF_CH4_mean", factors, energies, "kgCH4/TJ", "Methane from combustion")
    factor: Figure = am0036.combustion_factor(average, default("AM0036", "conservativeness", "combustion"))
    return factor
