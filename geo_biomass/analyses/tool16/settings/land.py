"""Rows of work on the land: fertiliser, soil amendments, clearing, and the sample plots behind clearing."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar

from geo_biomass.analyses.common.records import Record, check_size, highest, one_given, own_or_default
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import fold_keyword, suggestion
from geo_biomass.core.units import HA_PER_RAI
from geo_biomass.inputs.layers.fields import Polygons
from geo_biomass.inputs.model import key
from geo_biomass.inputs.numbers import looks_like_number
from geo_biomass.inputs.tables.rows import DatedRow, Row
from geo_biomass.inputs.values import Also, Amount, AmountOrName, Flag, Name, Text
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

    area_named: ClassVar[tuple[str, str]]  # the symbol and description of its area

    area_ha: Annotated[Amount, Also(Polygons)] | None = key(
        "The area worked, or a layer of it", "ha", default=None
    )
    area: Polygons | None = key(
        "The area as a layer of polygons, in which ground that overlaps counts once", default=None
    )

    @classmethod
    def prepare(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        for column, value in given.items():
            if (
                fold_keyword(column) == "area"
                and isinstance(value, str | int | float)
                and looks_like_number(str(value))
            ):
                raise InputError(f"`area` is a layer, and {value} has no unit. Write area_ha or area_rai.")
        if given.get("area") is None:
            for column in ("area_ha", "area_rai"):
                if _is_layer(given.get(column)):
                    given = {**given, column: None, "area": given[column]}
        return super().prepare(given)

    def check(self) -> None:
        super().check()
        if (self.area_ha is None) == (self.area is None):
            raise InputError(
                "the area is needed once. Give area_ha, area_rai, or a layer of polygons as `area`."
            )


class FertiliserRow(LandRow):
    """Nitrogen from fertiliser, manure and returned residues."""

    area_named = "A_FTM", "Area fertilised"

    nitrogen_t_per_ha: Amount | None = key(
        "Nitrogen applied. By default 0.20 (TOOL16 data table 6), or 0.20 per rai under t-ver",
        "t/ha",
        default=None,
    )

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
    """Lime, dolomite, urea or another agent that holds carbon."""

    area_named = "A_SA", "Area on which a soil amendment is applied"

    agent: AmountOrName = key(
        "limestone, dolomite, urea, another name with `ef_tco2e_per_t`, or the factor itself", "tCO2e/t"
    )
    rate_t_per_ha: Amount = key("Rate applied", "t/ha")
    ef_tco2e_per_t: Amount | None = key(
        "Emission factor. By default that of TOOL16 para 28 for the agent", "tCO2e/t", default=None
    )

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
        """Paragraph 28 mandates the defaults, so the row's own factor may only raise one."""
        if self.ef_tco2e_per_t is None:
            return own_or_default(self, "agent", "TOOL16", "EF_SA")
        own = own_or_default(self, "ef_tco2e_per_t", "TOOL16", "EF_SA")
        if name_key(self.label) not in cases("TOOL16", "EF_SA"):
            return own
        return highest([own, own_or_default(self, "agent", "TOOL16", "EF_SA")])


class ClearingRow(LandRow):
    """Vegetation that is cleared or burnt."""

    area_named = "A_FR", "Area cleared or burnt"

    stratum: Name | None = key(
        "The stratum whose `plots` give the biomass and root-shoot ratio", default=None
    )
    biomass_t_per_ha: Amount | None = key(
        "Dry biomass above ground. By default the mean of the stratum's plots", "t/ha", default=None
    )
    root_shoot: AmountOrName | None = key(
        "Root-shoot ratio, or a zone and continent of IPCC Table 4.4. By default the plots' mean",
        "ratio",
        default=None,
    )
    burnt: Flag = key("Whether open fire is used", default=True)

    @property
    def label(self) -> str:
        return self.stratum or "clearing"

    def check(self) -> None:
        super().check()
        check_size(self, "biomass_t_per_ha", 0, 2000, "t/ha", _PER_HA_HINT)
        check_size(self, "root_shoot", 0, 15, "a ratio", "From a percentage divide by 100.")


class StratumAreaRow(DatedRow):
    """The area of a stratum as monitored in one year: A_SOC of TOOL16 data table 5."""

    unique = ("year", "stratum")

    stratum: Name | None = key(
        "A stratum of [strata], as climate/soil/land_use. By default all, pro rata", default=None
    )
    area_ha: Amount = key("Its area in that year", "ha")


class PlotRow(Row):
    """One sample plot in a stratum that is cleared."""

    stratum: Name = key("The stratum, as `clearing` names it")
    plot: Text | None = key("The plot's name or number", default=None)
    biomass_t_per_ha: Amount | None = key("Dry biomass above ground", "t/ha", default=None)
    root_shoot: Amount | None = key("Biomass below ground over that above", "ratio", default=None)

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
