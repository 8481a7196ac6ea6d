"""Rows of work on the land: fertiliser, soil amendments, clearing, and the sample plots behind clearing."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import PrivateAttr

from geo_biomass.analyses.common.records import Record, check_size, one_given, own_or_default
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import fold_keyword, suggestion
from geo_biomass.core.units import HA_PER_RAI
from geo_biomass.inputs.layers.fields import Polygons
from geo_biomass.inputs.numbers import looks_like_number
from geo_biomass.inputs.tables.rows import Row
from geo_biomass.inputs.values import Amount, AmountOrName, Flag, Name, Text
from geo_biomass.methods.default_names import default_named, name_key
from geo_biomass.methods.defaults import cases, default

_ROOT_SHOOT_CLASS_T_PER_HA = 125
_PER_HA_HINT = "From kg divide by 1000."


def _is_layer(value: Any) -> bool:
    if isinstance(value, str):
        return Path(value).suffix[1:].isalpha()
    return isinstance(value, Mapping | Path) or hasattr(value, "crs")


class LandRow(Record):
    """Work on an area, which is a number or a layer of polygons."""

    area_ha: Amount | None = None
    area: Polygons | None = None

    _measured: tuple[Figure, tuple[Finding, ...]] | None = PrivateAttr(None)

    @classmethod
    def prepare(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        for key, value in given.items():
            if (
                fold_keyword(key) == "area"
                and isinstance(value, str | int | float)
                and looks_like_number(str(value))
            ):
                raise InputError(f"`area` is a layer, and {value} has no unit. Write area_ha or area_rai.")
        if given.get("area") is None:
            for key in ("area_ha", "area_rai"):
                if _is_layer(given.get(key)):
                    given = {**given, key: None, "area": given[key]}
        return super().prepare(given)

    def check(self) -> None:
        super().check()
        if (self.area_ha is None) == (self.area is None):
            raise InputError(
                "the area is needed once. Give area_ha, area_rai, or a layer of polygons as `area`."
            )

    def measured(self, symbol: str, description: str) -> tuple[Figure, tuple[Finding, ...]]:
        """The area in hectares, and what measuring it found. Ground in several polygons counts once."""
        if self.area is None:
            return self.figure("area_ha", symbol, "ha", description), ()
        if self._measured is None:
            from geo_biomass.spatial.overlay import overlay

            whole = overlay(replace(self.area, id=None), {})
            source = f"{self.where}, area: {self.area.name}, measured on the WGS84 ellipsoid"
            area_ha = sum(area_ha for _, area_ha in whole.zone_areas_ha.items())
            self._measured = Figure(symbol, area_ha, "ha", source, description), tuple(whole.findings)
        return self._measured


class FertiliserRow(LandRow):
    nitrogen_t_per_ha: Amount | None = None

    @property
    def label(self) -> str:
        return "fertiliser"

    def check(self) -> None:
        super().check()
        check_size(self, "nitrogen_t_per_ha", 0, 5, "t/ha", _PER_HA_HINT)

    def nitrogen(self, standard: str) -> Figure:
        if standard == "t-ver" and self.nitrogen_t_per_ha is None:
            per_rai = default("TVER-TOOL-02-02", "q_N_rai")
            return derive("q_N", per_rai / HA_PER_RAI, "tN/ha", "1 rai is 0.16 ha", per_rai.description)
        return own_or_default(self, "nitrogen_t_per_ha", "TOOL16", "q_N")


class AmendmentRow(LandRow):
    agent: AmountOrName  # a number is the emission factor
    rate_t_per_ha: Amount
    ef_tco2e_per_t: Amount | None = None

    @property
    def label(self) -> str:
        return self.agent if isinstance(self.agent, str) else f"the agent of {self.agent:g} tCO2e/t"

    def check(self) -> None:
        super().check()
        check_size(self, "rate_t_per_ha", 0, 100, "t/ha", _PER_HA_HINT)
        check_size(self, "ef_tco2e_per_t", 0, 4, "tCO2e/t", _PER_HA_HINT)
        check_size(self, "agent", 0, 4, "tCO2e/t", _PER_HA_HINT)
        agents = cases("TOOL16", "EF_SA")
        if isinstance(self.agent, float):
            one_given(self, "agent", "ef_tco2e_per_t")
        elif self.ef_tco2e_per_t is None and name_key(self.agent) not in agents:
            raise InputError(
                f"the agent {self.agent!r} has no default emission factor. {suggestion(self.agent, agents)} "
                "For any other, give ef_tco2e_per_t."
            )

    def emission_factor(self) -> Figure:
        field = "agent" if self.ef_tco2e_per_t is None else "ef_tco2e_per_t"
        return own_or_default(self, field, "TOOL16", "EF_SA")


class ClearingRow(LandRow):
    stratum: Name | None = None
    biomass_t_per_ha: Amount | None = None
    root_shoot: AmountOrName | None = None
    burnt: Flag = True

    @property
    def label(self) -> str:
        return self.stratum or "clearing"

    def check(self) -> None:
        super().check()
        check_size(self, "biomass_t_per_ha", 0, 2000, "t/ha", _PER_HA_HINT)
        check_size(self, "root_shoot", 0, 15, "a ratio", "From a percentage divide by 100.")


class PlotRow(Row):
    """One sample plot in a stratum that is cleared."""

    stratum: Name
    plot: Text | None = None
    biomass_t_per_ha: Amount | None = None
    root_shoot: Amount | None = None

    def check(self) -> None:
        if self.biomass_t_per_ha is None and self.root_shoot is None:
            raise InputError("the plot has no measurement. Give biomass_t_per_ha, root_shoot or both.")
        check_size(self, "biomass_t_per_ha", 0, 2000, "t/ha", _PER_HA_HINT)
        check_size(self, "root_shoot", 0, 15, "a ratio", "From a percentage divide by 100.")


def named_root_shoot(name: str, biomass_t_per_ha: float) -> Figure:
    """The IPCC ratio of a zone and continent, in the class of biomass that applies unless `name` gives it."""
    side = "over" if biomass_t_per_ha > _ROOT_SHOOT_CLASS_T_PER_HA else "up to"
    in_full = name if "t/ha" in name else f"{name}, {side} {_ROOT_SHOOT_CLASS_T_PER_HA} t/ha"
    return default_named("TOOL16", "R", in_full)
