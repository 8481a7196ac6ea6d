"""What the report and the document both tell: the question, the answers, the findings and what to do next."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from geo_biomass.core.figures import Figure
from geo_biomass.core.grouping import next_steps, open_groups
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result, remarks_of
from geo_biomass.outputs.credits import credits_of
from geo_biomass.outputs.display import Picture
from geo_biomass.outputs.record import Record, summary_of
from geo_biomass.outputs.shown import shown_tables
from geo_biomass.outputs.working import Working

_MOST_FIGURES_OF_AN_ANSWER = 4


class Answer(NamedTuple):
    result: Result
    figures: list[Figure]


class Account:
    def __init__(
        self, name: str, results: Sequence[Result], record: Record, pictures: Mapping[str, list[Picture]]
    ) -> None:
        self.name, self.results, self.record, self.pictures = name, results, record, pictures
        self.labels = record.labels
        self.terms = list(dict.fromkeys(term for result in results for term in result.asked.terms))
        self.summaries = {result.analysis: summary_of(result) for result in results}
        self.tables = {result.analysis: shown_tables(result, self.labels) for result in results}
        self.working = Working(results, record)
        self.findings = [finding for result in results for finding in result.findings]
        self.open_groups = open_groups(self.findings, self.labels)
        self.steps = next_steps(self.open_groups, self.labels)
        self.remarks, self.credits = remarks_of(results), credits_of(results)

    @property
    def answers(self) -> list[Answer]:
        """The results that are not only steps towards another, the last first, each with its first totals."""
        steps = {step for result in self.results for step in result.asked.steps}
        answers = []
        for result in reversed(self.results):
            figures = self.summaries[result.analysis].figures
            totals = [figure for figure in figures if figure.scope == ALL][:_MOST_FIGURES_OF_AN_ANSWER]
            if result.analysis not in steps:
                answers.append(Answer(result, totals or figures))
        return answers

    def what(self, figure: Figure) -> str:
        place = self.labels.place(figure.scope, figure.year)
        return (figure.description or figure.symbol) + f" ({place})" * bool(place)

    @staticmethod
    def layer_notes(result: Result) -> list[str]:
        """What must be known of the shapes, unless the result's flags or remark say it."""
        return [f"{layer.title}: {layer.note}" for layer in result.layers if layer.note not in result.caveat]
