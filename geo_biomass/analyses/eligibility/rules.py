"""The findings on each condition of TOOL16 paras 9 to 11."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.sea import NO_SEA as NO_SEA
from geo_biomass.analyses.common.sea import SOIL_NOT_SEA as SOIL_NOT_SEA
from geo_biomass.analyses.common.sea import (
    sea_finding,
    soil_findings,
)
from geo_biomass.analyses.eligibility.calculate import DESCRIPTIONS, PARAGRAPHS
from geo_biomass.analyses.eligibility.measure.maps import MASKS, boundary_of, overruled_classes, shows_nothing
from geo_biomass.analyses.eligibility.measure.screen import (
    LOSS_KEY,
    LOST_SINCE,
    SLIVER_HA,
    TODAY,
    Patch,
    Screen,
    Witness,
    area_where,
)
from geo_biomass.analyses.eligibility.settings import Settings
from geo_biomass.core.arithmetic import above
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding, Rule, Status
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold_keyword, listing
from geo_biomass.core.units import readable
from geo_biomass.methods.eligibility import MOST_FOREST_COVER
from geo_biomass.spatial.layers import VectorLayer

COVERS_STRATA = Rule(
    "TOOL16 para 9, land checked", "The boundary that is screened covers all the land of the strata."
)
NO_WETLAND = Rule(PARAGRAPHS["wetland"], "The land holds no wetland.")
NO_ORGANIC_SOIL = Rule(PARAGRAPHS["organic_soil"], "The land holds no organic soil.")
NO_FLOOD_IRRIGATION = Rule(PARAGRAPHS["flood_irrigation"], "No land is flood irrigated.")
NO_FOREST = Rule(
    PARAGRAPHS["forest"],
    "No land has been forest since 31 December 1989, or 25 May 2022 under the Thai tool.",
)
FOREST_DEFINITION = Rule(
    "definition of forest", "`min_cover` is at most 30 %, the most that a host country may choose."
)
PLANTATION_EXCEPTED = Rule(
    PARAGRAPHS["forest_plantation"],
    "A forest plantation would be harvested and not replanted, as para 10 has it shown.",
)
NO_DESALINATION = Rule(
    "TOOL16 para 11", "Under the CDM, desalination is no substantial source of water in the host country."
)
RECENT_MAPS = Rule("age of the maps", "A map shows the land within five years of the start of crediting.")
LAYER_SHOWS_LAND = Rule(
    "empty layer", "Each layer that marks a kind of land has polygons in the project region."
)
UNUSED_SETTINGS = Rule(
    "unused settings", "Each piece of evidence and each entry of `classes` decides something."
)

_RULE_OF = {
    "wetland": NO_WETLAND,
    "organic_soil": NO_ORGANIC_SOIL,
    "flood_irrigation": NO_FLOOD_IRRIGATION,
    "forest": NO_FOREST,
}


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


def coverage_finding(unscreened_ha: float, boundary_name: str) -> Finding:
    message = (
        f"{readable(unscreened_ha)} ha of the strata are not covered by the boundary of [eligibility], "
        f"{boundary_name}, so none of its conditions was checked there. Give both sections the same `boundary`."
    )
    return COVERS_STRATA.finding("needs_evidence", message)


@dataclass(frozen=True)
class Judge:
    ledger: Ledger
    settings: Settings
    study: Study
    screen: Screen
    patches: list[Patch]
    areas: Mapping[str, Figure]
    unscreened_ha: float  # of the strata

    def judge_all(self) -> None:
        boundary = boundary_of(self.settings, self.study)
        if self.unscreened_ha:
            self.ledger.extend([coverage_finding(self.unscreened_ha, boundary.name)])
        if "A_sea" in self.areas:
            self.ledger.extend([sea_finding(self.areas["A_sea"].value)])
        if self.settings.soil:
            self.ledger.extend(soil_findings(self.settings.soil, boundary))
        for kind in _MAPS_TO_GIVE:
            self._condition(kind)
        self._plantation()
        self._desalination()
        self._age_of_maps()
        self._definition()
        self._empty_layers(boundary)
        if unused := list(self._unused()):
            self.ledger.note(UNUSED_SETTINGS, "warning", f"Not used: {'; '.join(unused)}.")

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
            self.ledger.note(_RULE_OF[kind], *self._for_the_strata(rest or self._clear(kind)))
            return
        found = f"The boundary holds {readable(area.value)} ha of {self._subject(kind)}."
        status: Status = "fail"
        remedy = "Take it out of the boundary, or set `exclude_ineligible = true` in [strata]."
        if self._is_left_out:
            status = "needs_evidence" if rest and rest[0] == "needs_evidence" else "warning"
            remedy = "It is left out of the strata, and must not be cultivated for the project."
        if_found = status, " ".join([found, remedy, *(rest or ())[1:]])
        if_not = self._for_the_strata(rest or self._clear(kind))
        self.ledger.test(_RULE_OF[kind], above(area, SLIVER_HA), if_found, if_not)

    def _for_the_strata(self, outcome: tuple[Status, str]) -> tuple[Status, str]:
        """No condition passes for land that was never looked at."""
        if not self.unscreened_ha:
            return outcome
        beyond = (
            f"{readable(self.unscreened_ha)} ha of the strata lie outside the boundary, and were not checked."
        )
        return "needs_evidence", f"{outcome[1]} {beyond}"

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
            return ["no recent map of it is given" if self.screen.is_stale else "no map of it is given"]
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
            "no map shows the land near the start of crediting": self.screen.is_stale,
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
        elif crediting and self.screen.is_stale:
            message = (
                f"The latest map is of {latest.year}, and crediting starts in {crediting.start}. Forest or "
                "wetland may have formed since. Add a recent map to `land_cover`."
            )
            self.ledger.note(RECENT_MAPS, "warning", message)

    def _definition(self) -> None:
        cover = self.settings.tree_cover
        if cover and cover.min_cover and above(cover.min_cover, MOST_FOREST_COVER):
            message = (
                f"`min_cover` is {cover.min_cover:.0%}, but a host country defines forest from 10 to "
                f"{MOST_FOREST_COVER:.0%} cover, so forest may have been missed. Give the country's own value."
            )
            self.ledger.note(FOREST_DEFINITION, "fail", message)

    def _empty_layers(self, boundary: VectorLayer) -> None:
        for kind in MASKS:
            if empty := [
                layer.name for layer in getattr(self.settings, kind) if shows_nothing(layer, boundary)
            ]:
                message = (
                    f"`{kind}` is empty within 250 km of the boundary in {listing(empty)}, which therefore rules "
                    f"nothing out. Check the layer, or cite evidence in `evidence.{kind}`."
                )
                self.ledger.note(LAYER_SHOWS_LAND, "warning", message)

    def _unused(self) -> Iterator[str]:
        settings = self.settings
        for kind in _MAPS_TO_GIVE:
            if settings.cited(kind) and self._unmapped(kind) is None:
                yield f"`evidence.{kind}`, as the maps settle it and evidence never overrules a map"
        planted = self.areas.get("A_forest_plantation")
        if settings.cited("forest_plantation") and (planted is None or planted.value <= SLIVER_HA):
            yield "`evidence.forest_plantation`, as no map shows a plantation"
        is_thai = self.study.project.standard == "t-ver"
        if settings.cited("desalination") and (is_thai or settings.desalination):
            yield "`evidence.desalination`, as " + (
                "the Thai tool asks for none" if is_thai else "`desalination` is true"
            )
        if is_thai and settings.desalination is not None:
            yield "`desalination`, on which the Thai tool sets no condition"
        found = {fold_keyword(name) for patch in self.patches for name in patch.classes.values()}
        for name in settings.classes or {}:
            if name in overruled_classes(settings):
                yield f"{name!r} in `classes`, as land of that name is ineligible whatever it is said to mean"
            elif fold_keyword(name) not in found:
                yield f"{name!r} in `classes`, which no map shows inside the boundary"


def _spelt(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
