"""Where the project is. Every statement of its country, continent and world region is reconciled here."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.core.errors import Problems
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.names import listing
from geo_biomass.inputs.model import Model
from geo_biomass.methods import tool33
from geo_biomass.methods.countries import Country
from geo_biomass.methods.ipcc_growth import CONTINENTS

ONE_COUNTRY = Rule("country", "Every section names the same country, and a world region that it is in.")
ONE_CONTINENT = Rule("continent", "The continent that chooses IPCC growth is the country's own.")


@dataclass(frozen=True)
class Place:
    """Where statements disagree all are kept, so that the reading with fewer credits can be taken."""

    countries: tuple[Country, ...]
    regions: tuple[str, ...]  # of TOOL33, as stated
    stated_continents: tuple[str, ...]

    @property
    def country(self) -> Country | None:
        return self.countries[0] if self.countries else None

    @property
    def continents(self) -> tuple[str, ...]:
        """Those whose column of IPCC Table 4.9 may apply, the country's first."""
        known = (country.continent for country in self.countries if country.continent in CONTINENTS)
        return tuple(dict.fromkeys([*known, *self.stated_continents]))

    @property
    def default_fnrb(self) -> Figure | None:
        """The lowest that the statements allow. A region's applies only where there is no national one."""
        has_national = any(country.tool33_name for country in self.countries)
        areas: list[Country | str] = [*self.countries, *(() if has_national else self.regions)]
        return min(filter(None, map(tool33.default_of, areas)), key=lambda fnrb: fnrb.value, default=None)

    def default_in_words(self) -> str:
        if (figure := self.default_fnrb) is None:
            former = tool33.default_fnrb(tool33.GLOBAL).value
            neither = f" It has neither for {listing(self.countries)}." if self.countries else ""
            return f"TOOL33's default was {former:g}, and since v03.0 is national or regional.{neither}"
        words = f"The default is {figure.value:g}, from {figure.source}."
        if not self.countries:
            return f"{words} A regional default applies only where the country has no national one."
        if not any(country.tool33_name for country in self.countries):
            return f"{words} {listing(self.countries)} has no national one."
        return words

    def country_findings(self) -> Iterator[Finding]:
        astray = [r for r in self.regions if any(r != country.world_region for country in self.countries)]
        if len(self.countries) > 1:
            found = f"The project file names more than one country: {listing(self.countries)}"
        elif self.country and astray:
            own = self.country.world_region or "none of TOOL33's regions"
            found = f"`world_region` is {listing(astray)}, but the UN's M49 puts {self.country} in {own}"
        elif len(self.regions) > 1:
            found = f"The project file names more than one world region: {listing(self.regions)}"
        else:
            return
        message = (
            f"{found}. A national default comes before a regional one, and otherwise the lowest is taken. "
            "State `country` once, above the first section."
        )
        yield ONE_COUNTRY.finding("warning", message)

    def continent_findings(self) -> Iterator[Finding]:
        own = dict.fromkeys(country.continent for country in self.countries)
        if len({*own, *self.stated_continents}) < 2 or not self.stated_continents:
            return
        lies = listing(f"{country} is in {country.continent}" for country in self.countries)
        if len(self.continents) == 1:
            taken = "IPCC Table 4.9, as held here, has no values for it. Justify the stand-in."
        else:
            taken = (
                "Each zone takes the highest of their IPCC growth, which lowers fNRB. Correct one of them."
            )
        stated = f"`continent` is {listing(self.stated_continents)}{', but ' if lies else ''}{lies}."
        yield ONE_CONTINENT.finding("warning", f"{stated} {taken}")


def place_of(study: Study, also: Country | str | None = None) -> Place:
    """From the top-level `country`, and `country`, `world_region` and `continent` in any section."""
    problems, areas, continents = Problems(), [also], []
    holders: list[Model] = [study.project, *study.sections.values()]
    for holder in holders:
        for key in ("country", "world_region"):
            if name := getattr(holder, key, None):
                with problems.gathered(f"{holder.where} {key}".strip()):
                    areas.append(tool33.area_named(name))
        continents.append(getattr(holder, "continent", None))
    problems.raise_if_any()
    return Place(
        countries=tuple(dict.fromkeys(area for area in areas if isinstance(area, Country))),
        regions=tuple(dict.fromkeys(a for a in areas if isinstance(a, str) and a != tool33.GLOBAL)),
        stated_continents=tuple(dict.fromkeys(filter(None, continents))),
    )
