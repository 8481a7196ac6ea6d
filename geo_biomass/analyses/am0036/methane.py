"""Methane that the project avoids, and methane from its own combustion: AM0036 sections 5.4.2 and 5.5.4."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from geo_biomass.analyses.am0036.heat import Heat
from geo_biomass.analyses.am0036.plant import Plant, PlantYear, rows_of
from geo_biomass.analyses.am0036.rows import BIOGAS_FATES, LandfillRow
from geo_biomass.analyses.am0036.settings import Settings
from geo_biomass.analyses.common.records import added, own_or_default, summed
from geo_biomass.analyses.tool16.categories import Category, mean_of
from geo_biomass.analyses.tool16.waste import note_docf
from geo_biomass.core.arithmetic import at_most, minimum, ratio, where
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import am0036
from geo_biomass.methods.defaults import default

_PRINTED_GWP = 25
Added = dict[int, dict[Category, Figure]]  # BF_PJ of each category in each year


def report_additional_biomass(plant: Plant, heat: dict[int, Heat], ledger: Ledger) -> Added:
    """Report each category's quantity, calorific value and moisture, and the part due to the project."""
    added_by_year: Added = {}
    for year in plant.project:
        has_shares = any(row.project_share is not None for c in year.biomass for row in rows_of(c))
        added_by_year[year.year] = {}
        for category in year.biomass:
            fired = ledger.add(category.quantity, category.name, year.year, symbol="BF")
            for figure in filter(None, (category.ncv, category.moisture())):
                ledger.add(figure, category.name, year.year)
            part = am0036.additional_biomass(fired, heat[year.year].additional, heat[year.year].of_biomass)
            if has_shares:
                part = _by_stated_share(category, year, heat[year.year], ledger)
            added_by_year[year.year][category] = ledger.add(
                replace(part, unit=fired.unit), category.name, year.year
            )
    if (
        plant.is_case_b
        and plant.settings.avoided_methane
        and any(len(year.biomass) > 1 for year in plant.project)
    ):
        message = (
            "Additional biomass is shared among the fuels pro rata, in years that give no `project_share`."
        )
        ledger.note("AM0036 para 45", "pass", message)
    return added_by_year


def _by_stated_share(category: Category, year: PlantYear, heat: Heat, ledger: Ledger) -> Figure:
    rows = [row for row in rows_of(category) if row.project_share is not None]
    share = added(row.figure("project_share", "share", "-", "Share of the additional energy") for row in rows)
    assert category.ncv is not None
    stated = share * year.biomass_gj * ratio(heat.additional, heat.of_biomass) / category.ncv
    ledger.test(
        "AM0036 para 45(c)",
        at_most(stated, category.quantity),
        ("pass", f"The stated share makes {readable(stated.value)} {category.quantity.unit} additional."),
        (
            "fail",
            "The project_share makes more of this fuel additional than is fired, so it is cut to that. Lower it.",
        ),
        category.name,
        year.year,
    )
    source, description = (
        "AM0036 equation 8, by the stated shares",
        "Biomass fired as a result of the project",
    )
    return derive("BF_PJ", minimum(stated, category.quantity), category.quantity.unit, source, description)


def report_avoided_methane(plant: Plant, additional: Added, ledger: Ledger) -> dict[int, Figure]:
    """Report BE_BF. A residue that fails the surplus test avoids none."""
    settings, gwp = plant.settings, plant.study.gwp("ch4")
    deposits: dict[LandfillRow, list[tuple[Any, int]]] = defaultdict(list)
    avoided = {}
    for year, parts in additional.items():
        terms = []
        for category, part in parts.items():
            if not settings.avoided_methane or category.surplus is None:
                continue
            unused = where(category.surplus, part, 0)
            if category.first.fate != "B2":
                terms.append(am0036.open_burning_methane(gwp, unused, _burning_factor(category)))
            elif site := _landfill_of(category, settings, ledger):
                deposits[site].append((unused, year))
        for site, laid in deposits.items():
            correction = own_or_default(site, "model_correction", "TOOL04", "phi", "dry")
            terms.append(site.methane([(mass, year - when) for mass, when in laid], correction, gwp))
        source = "AM0036 equation 9, and TOOL04 for B2" if deposits else "AM0036 equation 9"
        avoided[year] = ledger.add(
            summed("BE_BF", terms, source, "Methane from burning or decay of residues"), year=year
        )
    note_docf(list(deposits), settings.evidence.docf, ledger)
    if assumed := [site.where for site in deposits if site.model_correction is None]:
        message = (
            f"{listing(assumed)} takes the model correction of a dry climate, which is the lower. "
            "Write wet or dry in `model_correction`."
        )
        ledger.note("TOOL04 phi", "warning", message)
    return avoided


def _landfill_of(category: Category, settings: Settings, ledger: Ledger) -> LandfillRow | None:
    """Where a residue of fate B2 would have decayed. Without that, its methane is not claimed."""
    by_type = {fold(row.type or ""): row for row in settings.disposal}
    site = by_type.get(fold(category.first.type)) or by_type.get("")
    if site and category.first.unit == "t":
        return site
    if category.surplus:
        message = (
            "No avoided methane is counted for this residue. Under B2 it comes from TOOL04, which needs a mass and "
            f"a row for {category.first.type!r} in `disposal`, with doc, bmp_t_per_t, decay_per_year and mcf."
        )
        ledger.note("AM0036 para 51", "needs_evidence", message, category.name)
    return None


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
    settings, gwp = plant.settings, plant.study.gwp("ch4")
    is_counted = settings.avoided_methane or settings.combustion_methane
    _note_combustion(settings, bool(is_counted), gwp, ledger)
    emitted = {}
    for year, parts in additional.items():
        terms = [
            am0036.combustion_methane(gwp, _combustion_factor(category), part, category.ncv)
            for category, part in parts.items()
            if is_counted and category.ncv
        ]
        emitted[year] = ledger.add(
            summed("PE_BF", terms, "AM0036 equation 12", "Methane from firing biomass"), year=year
        )
    return emitted


def _note_combustion(settings: Settings, is_counted: bool, gwp: Figure, ledger: Ledger) -> None:
    if settings.avoided_methane and settings.combustion_methane is False:
        message = (
            "Claiming avoided methane makes PE_BF compulsory, so it is counted. Remove `combustion_methane`."
        )
        ledger.note("AM0036 para 59", "fail", message)
    rows = [
        row
        for row in settings.biomass
        if (row.combustion_ch4_kg_per_tj, row.burning_ch4_t_per_gj) != (None, None)
    ]
    if rows and not is_counted:
        message = f"The methane factors of {listing(row.where for row in rows)} are not used. See `avoided_methane`."
        ledger.note("AM0036 para 59", "warning", message)
    elif any(
        isinstance(f, float) for row in rows for f in (row.combustion_ch4_kg_per_tj, row.burning_ch4_t_per_gj)
    ):
        message = "Measured methane factors take 0.73 and 1.37 too, as the tables of uncertainty bands appear deleted."
        ledger.note("AM0036 para 60", "warning", message)
    if is_counted and gwp.value != _PRINTED_GWP:
        message = (
            f"Methane has a GWP of {gwp.value:g}. AM0036 prints {_PRINTED_GWP}, subject to later decisions."
        )
        ledger.note("AM0036 data table 1", "pass", message)
    if is_counted and any(row.fate in ("plantation", *BIOGAS_FATES) for row in settings.biomass):
        message = "PE_BF covers plantation biomass and biogas as well as residues, which gives fewer credits."
        ledger.note("AM0036 equation 12", "pass", message)


def _combustion_factor(category: Category) -> Figure:
    factors = [
        own_or_default(row, "combustion_ch4_kg_per_tj", "AM0036", "EF_CH4_BF", "solid")
        for row in rows_of(category)
    ]
    energies = [mass * ncv for mass, ncv in zip(category.quantities, category.calorific_values, strict=True)]
    average = mean_of("EF_CH4_mean", factors, energies, "kgCH4/TJ", "Methane from combustion")
    factor: Figure = am0036.combustion_factor(average, default("AM0036", "conservativeness", "combustion"))
    return factor
