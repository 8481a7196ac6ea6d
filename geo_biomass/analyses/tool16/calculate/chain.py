"""What every part of the TOOL16 calculation works with."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.categories import Category, categories_by_year
from geo_biomass.analyses.common.residues import PLANTATION, Batch, biomass_table
from geo_biomass.analyses.common.yearly import per_period, rows_in_use
from geo_biomass.analyses.tool16.measure import Area
from geo_biomass.analyses.tool16.settings import Settings, StatedRow
from geo_biomass.analyses.tool16.settings.land import AmendmentRow, ClearingRow, FertiliserRow, LandRow
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.inputs.tables.rows import AnyDatedRow
from geo_biomass.methods.tool16 import THAI_EQUATIONS

ByYear = dict[int, Figure]
TermsByYear = dict[int, list[Figure]]


@dataclass(frozen=True)
class Chain:
    """A supply chain's settings, the project around it, and the ledger that it reports to."""

    settings: Settings
    study: Study
    ledger: Ledger
    areas: Mapping[str, Area] = field(default_factory=dict)  # by the row's `where`, once they are measured
    reported: dict[tuple[str, int | None, str], Figure] = field(
        default_factory=dict
    )  # by symbol, year and scope

    @cached_property
    def years(self) -> range:
        return self.study.crediting("[tool16]").all_years

    @property
    def is_thai(self) -> bool:
        return self.study.project.standard == "t-ver"

    @property
    def scale(self) -> str:
        """The scale that decides the reliefs. AM0036 is a large-scale methodology, and grants none of the others."""
        return "large" if self.study.has("am0036") else self.study.project.scale

    @property
    def is_large(self) -> bool:
        return self.scale == "large"

    @property
    def first_period(self) -> range:
        crediting = self.study.crediting("[tool16]")
        start = self.settings.first_period_start or crediting.start
        return range(start, start + crediting.years)

    @property
    def biomass(self) -> Sequence[Batch]:
        return biomass_table(self.study)

    def solids(self, stage: str, year: int) -> list[Category]:
        """What the project uses of a stage: the plantation's harvest for `biomass`, and otherwise residues."""
        weighed = (category for category in self.categories[year] if category.first.unit == "t")
        return [
            category for category in weighed if (category.first.fate == PLANTATION) == (stage == "biomass")
        ]

    @cached_property
    def cultivates(self) -> bool:
        """Whether anything in the project speaks of a dedicated plantation."""
        settings = self.settings
        stages = {getattr(row, "stage", None) for rows in settings.records().values() for row in rows}
        return bool(
            self.study.has("strata")
            or settings.fertiliser
            or settings.amendments
            or settings.clearing
            or settings.strata_areas
            or settings.displacement
            or settings.registered_afforestation
            or stages & {"cultivation", "biomass"}
            or any(batch.fate == PLANTATION for batch in self.in_use(self.biomass))
        )

    @cached_property
    def categories(self) -> dict[int, list[Category]]:
        return categories_by_year(self.biomass, self.years, self.study)

    @property
    def land_tables(self) -> dict[type[LandRow], Sequence[LandRow]]:
        settings = self.settings
        return {
            FertiliserRow: settings.fertiliser,
            AmendmentRow: settings.amendments,
            ClearingRow: settings.clearing,
        }

    @property
    def land_rows(self) -> list[LandRow]:
        return [row for rows in self.land_tables.values() for row in self.in_use(rows)]

    def area_ha(self, row: LandRow) -> Figure:
        return self.areas[row.where].hectares

    def in_use(self, rows: Sequence[AnyDatedRow]) -> list[AnyDatedRow]:
        return rows_in_use(rows, self.years)

    def terms(
        self,
        rows: Sequence[AnyDatedRow],
        emissions: Callable[[AnyDatedRow], Figure | None],
        stage: str | None = None,
        purpose: str | None = None,
    ) -> TermsByYear:
        """The emissions of each year's rows of one stage and purpose."""

        def of_period(chosen: list[AnyDatedRow], _: int | None) -> list[Figure]:
            wanted = (stage, purpose)
            kept = [
                row
                for row in chosen
                if (getattr(row, "stage", None), getattr(row, "purpose", None)) == wanted
            ]
            return [figure for row in kept if (figure := emissions(row))]

        return per_period(rows, self.years, of_period)

    def energy_terms(self, stage: str, purpose: str | None = None) -> tuple[TermsByYear, TermsByYear]:
        """The emissions of a stage's electricity and of its fuel."""
        standard = self.study.project.standard
        return (
            self.terms(self.settings.electricity, lambda row: row.emissions(standard), stage, purpose),
            self.terms(self.settings.fuel, lambda row: row.emissions(), stage, purpose),
        )

    def stated_terms(self, stage: str, term: str) -> TermsByYear:
        """The emissions of one source that the user worked out elsewhere."""

        def stated(row: StatedRow) -> Figure | None:
            is_wanted = row.term == term
            return row.figure("tco2e", "stated", "tCO2e", f"Emissions of {row.label}") if is_wanted else None

        return self.terms(self.settings.stated, stated, stage)

    def with_stated(self, stage: str, term: str, *computed: TermsByYear) -> TermsByYear:
        """All the terms of one source: those computed here, and those that the user states."""
        ways = (*computed, self.stated_terms(stage, term))
        return {year: [figure for terms in ways for figure in terms[year]] for year in self.years}

    def report(self, figure: Figure, year: int | None, symbol: str = "", scope: str = ALL) -> Figure:
        """Add a figure to the ledger, under the Thai tool's number for its equation where that applies."""
        match = re.fullmatch(r"TOOL16 equation (\d+)", figure.source)
        if match and self.is_thai:
            number = THAI_EQUATIONS.get(int(match[1]), match[1])
            figure = replace(figure, source=f"TVER-TOOL-02-02 equation {number} ({figure.source})")
        placed = self.ledger.add(figure, scope, year, symbol=symbol)
        self.reported[placed.symbol, year, scope] = placed
        return placed
