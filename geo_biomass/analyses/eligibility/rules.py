"""The findings on each condition of TOOL16 paras 9 to 11."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.eligibility.calculate import DESCRIPTIONS, PARAGRAPHS
from geo_biomass.analyses.eligibility.measure.screen import (
    LOSS_KEY,
    LOST_SINCE,
    TODAY,
    Patch,
    Screen,
    Witness,
    area_where,
)
from geo_biomass.analyses.eligibility.settings import Settings
from geo_biomass.core.arithmetic import above
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Rule, Status
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable

NO_WETLAND = Rule(PARAGRAPHS["wetland"], "The land holds no wetland.")
NO_ORGANIC_SOIL = Rule(PARAGRAPHS["organic_soil"], "The land holds no organic soil.")
NO_FLOOD_IRRIGATION = Rule(PARAGRAPHS["flood_irrigation"], "No land is flood irrigated.")
NO_FOREST = Rule(
    PARAGRAPHS["forest"],
    "No land has been forest since 31 December 1989, or 25 May 2022 under the Thai tool.",
)
PLANTATION_EXCEPTED = Rule(
    PARAGRAPHS["forest_plantation"],
    "A forest plantation would be harvested and not replanted, as para 10 has it shown.",
)
NO_DESALINATION = Rule(
    "TOOL16 para 11", "Under the CDM, desalination is no substantial source of water in the host country."
)
RECENT_MAPS = Rule("age of the maps", "A map shows the land within five years of the start of crediting.")

_RULE_OF = {
    "wetland": NO_WETLAND,
    "organic_soil": NO_ORGANIC_SOIL,
    "flood_irrigation": NO_FLOOD_IRRIGATION,
    "forest": NO_FOREST,
}


SLIVER_HA = 0.001  # less than this is left by two drawings of one edge, and decides no finding
STALE_AFTER_YEARS = 5

_MAPS_TO_GIVE = {
    "wetland": "`land_use` or a `wetland` layer",
    "organic_soil": "`soil` or an `organic_soil` layer",
    "flood_irrigation": "a `flood_irrigation` layer",
    "forest": "dated `land_cover` maps from the cut-off to the present",
}
_PLANTATION_CLAIM = (
    "the plantation will be harvested before the project starts and would neither be replanted nor regrow, "
    "by para 10: (a) the alternative land uses, (b) their economics, (c) common practice and (d) land records"
)


@dataclass(frozen=True)
class Judge:
    ledger: Ledger
    settings: Settings
    study: Study
    screen: Screen
    patches: list[Patch]
    areas: Mapping[str, Figure]

    def judge_all(self) -> None:
        for kind in _MAPS_TO_GIVE:
            self._condition(kind)
        self._plantation()
        self._desalination()
        self._age_of_maps()

    @property
    def _is_left_out(self) -> bool:
        return bool(getattr(self.study.sections.get("strata"), "exclude_ineligible", False))

    def _subject(self, kind: str) -> str:
        return DESCRIPTIONS[kind].replace("the cut-off date", _spelt(self.screen.cut_off))

    def _witnesses(self, kind: str) -> list[Witness]:
        return [witness for witness in self.screen.witnesses if kind in witness.rules_out]

    def _condition(self, kind: str) -> None:
        rest = self._unmapped(kind)
        if (area := self.areas.get(f"A_{kind}")) is None:
            self.ledger.note(_RULE_OF[kind], *rest or self._clear(kind))
            return
        found = f"The boundary holds {readable(area.value)} ha of {self._subject(kind)}."
        status: Status = "fail"
        remedy = "Take it out of the boundary, or set `exclude_ineligible = true` in [strata]."
        if self._is_left_out:
            status = "needs_evidence" if rest and rest[0] == "needs_evidence" else "warning"
            remedy = "It is left out of the strata, and must not be cultivated for the project."
        if_found = status, " ".join([found, remedy, *(rest or ())[1:]])
        self.ledger.test(_RULE_OF[kind], above(area, SLIVER_HA), if_found, rest or self._clear(kind))

    def _clear(self, kind: str) -> tuple[Status, str]:
        maps = listing(witness.title for witness in self._witnesses(kind))
        return "pass", f"The boundary holds no {self._subject(kind)}, by {maps or 'the maps'}."

    def _unmapped(self, kind: str) -> tuple[Status, str] | None:
        """The finding on ground for which the maps do not settle a condition, if there is any."""
        unknown = [patch for patch in self.patches if patch.verdicts[kind] == "unknown"]
        if self._is_left_out:
            unknown = [patch for patch in unknown if not patch.is_ineligible]
        if (area_ha := area_where(unknown, lambda _: True)) <= SLIVER_HA:
            return None
        causes = "; ".join(self._causes(kind, unknown))
        gap = f"On {readable(area_ha)} ha the maps cannot rule out {self._subject(kind)}: {causes}."
        if cited := self.settings.cited(kind):
            return "pass", f"{gap} Evidence cited that there is none: {cited}"
        return "needs_evidence", f"{gap} Give {_MAPS_TO_GIVE[kind]}, or cite evidence in `evidence.{kind}`."

    def _causes(self, kind: str, unknown: list[Patch]) -> list[str]:
        if not (witnesses := self._witnesses(kind)):
            return ["no map of it is given"]
        causes = self._forest_causes(witnesses, unknown) if kind == "forest" else []
        for witness in witnesses:
            names = {
                patch.classes[witness.key] for patch in unknown if witness.meaning(patch.classes) is None
            }
            if strange := sorted(filter(witness.does_not_know, names)):
                remedy = (
                    "a `legend`" if kind == "organic_soil" else "a `legend`, or their meaning in `classes`"
                )
                causes.append(
                    f"{witness.title} has the unknown classes {listing(strange)}, which need {remedy}"
                )
            if len(names) > len(strange):
                causes.append(f"{witness.title} has gaps")
        if kind == "forest" and not causes:
            causes.append("it was forest before the cut-off, and no map shows that it was cleared by then")
        return causes

    def _forest_causes(self, witnesses: list[Witness], unknown: list[Patch]) -> list[str]:
        days = [witness.last_day for witness in witnesses if witness.last_day]
        losses = {patch.classes[LOSS_KEY] for patch in unknown if LOSS_KEY in patch.classes}
        holds = {
            "no map is known to be from that day or earlier": min(days) > self.screen.cut_off,
            "no map shows the land after that day": max(days) <= self.screen.cut_off and not losses,
            "trees were lost after that day where the cover had been below `min_cover`": LOST_SINCE in losses,
            "the record of losses has gaps": bool(losses & {"no_data", "not_covered"}),
        }
        return [cause for cause, is_so in holds.items() if is_so]

    def _plantation(self) -> None:
        area = self.areas.get("A_forest_plantation")
        if area is None or area.value <= SLIVER_HA:
            return
        rule, found = PLANTATION_EXCEPTED, f"{readable(area.value)} ha is forest plantation."
        if cited := self.settings.cited("forest_plantation"):
            self.ledger.note(rule, "pass", f"{found} Evidence cited that {_PLANTATION_CLAIM}: {cited}")
            return
        message = (
            f"{found} It counts as ineligible until you show that {_PLANTATION_CLAIM}. "
            "Cite the evidence in `evidence.forest_plantation`."
        )
        self.ledger.note(rule, "warning" if self._is_left_out else "needs_evidence", message)

    def _desalination(self) -> None:
        rule, cited = NO_DESALINATION, self.settings.cited("desalination")
        if self.study.project.standard == "t-ver":
            self.ledger.note(rule, "pass", "The Thai tool sets no condition on desalination.")
        elif self.settings.desalination:
            message = (
                "Desalination is a substantial source of water in the host country, so TOOL16 does not apply "
                "to biomass cultivated there."
            )
            self.ledger.note(rule, "fail", message)
        else:
            claim = "desalination is not a substantial source of water in the host country"
            self.ledger.evidence(rule, cited, claim, "evidence.desalination")

    def _age_of_maps(self) -> None:
        witnesses, crediting = self._witnesses("forest"), self.study.project.crediting
        latest = max((witness.last_day for witness in witnesses if witness.last_day), default=TODAY)
        if any(witness.has_losses for witness in witnesses) and latest <= self.screen.cut_off:
            message = (
                f"No map shows the land after {latest.year}. A record of losses does not show forest that has "
                "grown or grown back since. Add a recent map to `land_cover`."
            )
            self.ledger.note(RECENT_MAPS, "warning", message)
        elif crediting and crediting.start - latest.year > STALE_AFTER_YEARS:
            message = (
                f"The latest map is of {latest.year}, and crediting starts in {crediting.start}. Forest or "
                "wetland may have formed since. Add a recent map to `land_cover`."
            )
            self.ledger.note(RECENT_MAPS, "warning", message)


def _spelt(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
