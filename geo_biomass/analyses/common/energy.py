"""Rows of fuel and electricity, and their emissions under TOOL03 and TOOL05."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from geo_biomass.analyses.common.records import Record, check_name, check_size, one_given, own_or_default
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger, is_citation
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import KG_PER_T
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.values import Amount, AmountOrName, Positive, Share, ShareOrName, Text
from geo_biomass.methods import energy_tools, fuels
from geo_biomass.methods.defaults import default, published

Stage: TypeAlias = Literal["cultivation", "biomass", "residues", "outside"]
ProcessStage: TypeAlias = Literal["biomass", "residues", "outside"]
Purpose: TypeAlias = Literal["transport", "additives"]

FUEL_IS_FOSSIL = Rule("TOOL03", "A fuel whose CO2 is counted is a fossil fuel.")
GRID_FACTOR = Rule("TOOL05", "Electricity has the emission factor of its own grid.")
FUEL_FACTORS = Rule(
    "fuel factors", "A fuel's own factors are within 10 % of the IPCC's range for the fuel named."
)

_FUEL_MARGIN = 1.1
# Each field, the IPCC's parameter, and our own range for a fuel that the IPCC does not list.
_FUEL_RANGES = (
    ("ncv_gj_per_t", "NCV", (5.0, 55.0)),
    ("ef_tco2_per_gj", "EF_CO2", (0.04, 0.15)),
    ("carbon_fraction", "", (0.2, 1.0)),
)

_QUANTITIES = {"mass_t": "t", "volume_l": "l", "volume_m3": "m3"}
_NCV_SIZES = {
    "t": (
        1,
        130,
        "From TJ/t multiply by 1000, from kJ/kg divide by 1000, from kcal/kg multiply by 0.004184.",
    ),
    "l": (0.002, 0.06, "From MJ/l divide by 1000."),
    "m3": (0.002, 60, "From kJ/m3 divide by 1,000,000."),
}


def check_ncv_size(row: Model, unit: str) -> None:
    lowest, highest, hint = _NCV_SIZES[unit]
    check_size(row, f"ncv_gj_per_{unit}", lowest, highest, f"GJ/{unit}", hint)


def check_co2_factor_size(row: Model, field: str) -> None:
    hint = "From kg/TJ divide by 1,000,000, and from t/TJ or kg/GJ by 1000: diesel is 0.0741."
    check_size(row, field, 0.01, 0.5, "tCO2/GJ", hint)


class FuelUse(Record):
    """A quantity of fuel. The calorific value and emission factor that it lacks are the IPCC's."""

    fuel: Text = key(
        "An IPCC fuel or an everyday name such as diesel; any label if the row has its own factors"
    )
    mass_t: Amount | None = key("Mass of fuel", "t", default=None)
    volume_l: Amount | None = key("Volume of a liquid, in place of its mass", "l", default=None)
    volume_m3: Amount | None = key("Volume of a gas or liquid, in place of its mass", "m3", default=None)
    density_t_per_m3: Positive | None = key("Density, which turns a volume into a mass", "t/m3", default=None)
    ncv_gj_per_t: AmountOrName | None = key(
        "Net calorific value, or an IPCC fuel. By default the cautious bound of IPCC 2006",
        "GJ/t",
        default=None,
    )
    ncv_gj_per_l: Positive | None = key("Net calorific value, with `volume_l`", "GJ/l", default=None)
    ncv_gj_per_m3: Positive | None = key("Net calorific value, with `volume_m3`", "GJ/m3", default=None)
    ef_tco2_per_gj: AmountOrName | None = key(
        "Emission factor, or an IPCC fuel. By default the cautious bound of IPCC 2006",
        "tCO2/GJ",
        default=None,
    )
    carbon_fraction: Share | None = key(
        "Carbon in the fuel's mass, in place of calorific value and emission factor", "fraction", default=None
    )

    @property
    def label(self) -> str:
        return self.fuel

    @property
    def unit(self) -> str:
        """The unit in which the quantity meets its calorific value."""
        return "t" if self.density_t_per_m3 else _QUANTITIES[one_given(self, *_QUANTITIES)]

    @property
    def uses_defaults(self) -> bool:
        return not all(isinstance(given, float) for given in (self._given_ncv, self.ef_tco2_per_gj))

    @property
    def _given_ncv(self) -> float | str | None:
        given: float | str | None = getattr(self, f"ncv_gj_per_{self.unit}")
        return given

    def check(self) -> None:
        super().check()
        quantity = one_given(self, *_QUANTITIES)
        check_size(self, "density_t_per_m3", 0.0001, 2, "t/m3, which is kg/l,", "From kg/m3 divide by 1000.")
        check_co2_factor_size(self, "ef_tco2_per_gj")
        check_ncv_size(self, self.unit)
        for unit in set(_NCV_SIZES) - {self.unit}:
            if getattr(self, f"ncv_gj_per_{unit}") is not None:
                raise InputError(
                    f"ncv_gj_per_{unit} does not fit {quantity}. Give ncv_gj_per_{self.unit}, or a volume with "
                    "density_t_per_m3 and ncv_gj_per_t."
                )
        if self.carbon_fraction is None:
            self._check_calorific_value(quantity)
        elif self.unit != "t" or self.ef_tco2_per_gj is not None:
            raise InputError("carbon_fraction needs a mass, and no ef_tco2_per_gj. Keep one way of counting.")

    def _check_calorific_value(self, quantity: str) -> None:
        if self._given_ncv == 0:
            raise InputError(f"{self.fuel!r} has a calorific value of 0. Give its own, or leave it out.")
        if self._given_ncv is None and self.unit != "t":
            raise InputError(
                f"{self.fuel!r} has no calorific value for {quantity}, and the IPCC's are per tonne. "
                f"Give ncv_gj_per_{self.unit}, or density_t_per_m3."
            )
        for given, lacking in (
            (self._given_ncv, "calorific value"),
            (self.ef_tco2_per_gj, "emission factor"),
        ):
            if not isinstance(given, float):
                try:
                    fuels.ipcc_fuel(given or self.fuel)
                except InputError as error:
                    raise InputError(f"the row has no {lacking}, and {error}") from None

    def quantity(self) -> Figure:
        field = one_given(self, *_QUANTITIES)
        given = self.figure(field, "FC", _QUANTITIES[field], f"Quantity of {self.fuel}")
        if field == "mass_t" or not self.density_t_per_m3:
            return given
        mass_t = given * self.figure("density_t_per_m3", "rho", "t/m3", f"Density of {self.fuel}")
        mass_t = mass_t / KG_PER_T if field == "volume_l" else mass_t
        return derive("FC_mass", mass_t, "t", "TOOL03", f"Mass of {self.fuel}")

    def ncv(self, bound: fuels.Bound = "upper") -> Figure:
        if isinstance(self._given_ncv, float):
            description = f"Net calorific value of {self.fuel}"
            return self.figure(f"ncv_gj_per_{self.unit}", "NCV", f"GJ/{self.unit}", description)
        return fuels.calorific_value(self._given_ncv or self.fuel, bound)

    def emission_factor(self, bound: fuels.Bound = "upper") -> Figure:
        if isinstance(self.ef_tco2_per_gj, float):
            return self.figure("ef_tco2_per_gj", "EF_CO2", "tCO2/GJ", f"CO2 emission factor of {self.fuel}")
        return fuels.emission_factor(self.ef_tco2_per_gj or self.fuel, bound)

    def emissions(self) -> Figure:
        if self.carbon_fraction is None:
            figure: Figure = energy_tools.fuel_emissions(self.quantity(), self.ncv(), self.emission_factor())
        else:
            carbon = self.figure("carbon_fraction", "w_C", "tC/t", f"Carbon in {self.fuel}")
            figure = energy_tools.fuel_emissions_from_carbon(self.quantity(), carbon)
        return figure


class ElectricityUse(Record):
    mwh: Amount = key("Electricity consumed", "MWh")
    ef_tco2_per_mwh: AmountOrName | None = key(
        "Emission factor, `grid` or `captive`. By default TOOL05's conservative 1.3", "tCO2/MWh", default=None
    )

    @property
    def label(self) -> str:
        return "electricity"

    def check(self) -> None:
        super().check()
        check_size(self, "ef_tco2_per_mwh", 0, 3, "tCO2/MWh", "From kg/MWh or g/kWh divide by 1000.")
        check_name(self, "ef_tco2_per_mwh", "TOOL05", "EF_EL")

    def consumed(self) -> Figure:
        return self.figure("mwh", "EC", "MWh", "Electricity consumed")

    def emission_factor(self) -> Figure:
        return own_or_default(self, "ef_tco2_per_mwh", "TOOL05", "EF_EL", "grid")


def _check_purpose(stage: str, purpose: str | None) -> None:
    if stage == "cultivation" and purpose:
        raise InputError(
            f"{purpose} is not part of cultivation. Give the stage biomass, residues or outside."
        )


class FuelRow(FuelUse):
    stage: Stage = key(
        "Where in the chain it is used; `outside` is residues outside the boundary, which is leakage"
    )
    purpose: Purpose | None = key(
        "Counts the row as transport or as the making of additives, and not as processing", default=None
    )

    @property
    def label(self) -> str:
        return f"{self.fuel} at stage {self.stage}" + (f" for {self.purpose}" if self.purpose else "")

    def check(self) -> None:
        super().check()
        _check_purpose(self.stage, self.purpose)


class ElectricityRow(ElectricityUse):
    stage: Stage = key(
        "Where in the chain it is used; `outside` is residues outside the boundary, which is leakage"
    )
    purpose: Purpose | None = key(
        "Counts the row as transport or as the making of additives, and not as processing", default=None
    )
    loss_fraction: ShareOrName | None = key(
        "Grid losses, `grid` or `captive`. By default 0.20 (TOOL05), or 0.03 under t-ver",
        "fraction",
        default=None,
    )

    @property
    def label(self) -> str:
        return f"stage {self.stage}" + (f" for {self.purpose}" if self.purpose else "")

    def check(self) -> None:
        super().check()
        check_name(self, "loss_fraction", "TOOL05", "TDL")
        _check_purpose(self.stage, self.purpose)

    def emissions(self, standard: str) -> Figure:
        if standard == "t-ver" and (self.loss_fraction is None or fold(self.loss_fraction) == "grid"):
            losses = default("TVER-TOOL-02-02", "TDL")
        else:
            losses = own_or_default(self, "loss_fraction", "TOOL05", "TDL", "grid")
        figure: Figure = energy_tools.electricity_emissions(self.consumed(), self.emission_factor(), losses)
        return figure


def note_energy_defaults(
    fuel: Sequence[FuelUse], electricity: Sequence[ElectricityUse], ledger: Ledger
) -> None:
    """Warn where a row is counted more harshly than its author may expect, or more kindly than is plausible."""
    if biogenic := [row.where for row in fuel if fuels.is_biomass(row.fuel)]:
        message = (
            f"The fuel of {listing(biogenic)} is biomass, yet its CO2 is counted as if it were fossil. "
            "If it is renewable, remove the row."
        )
        ledger.note(FUEL_IS_FOSSIL, "warning", message)
    for row in fuel:
        note_fuel_factors(row, ledger)
    if unstated := [row for row in electricity if row.ef_tco2_per_mwh is None]:
        message = (
            f"No emission factor is given in {listing(row.where for row in unstated)}, so TOOL05's conservative "
            f"{unstated[0].emission_factor().value:g} tCO2/MWh applies. Give the grid's own in `ef_tco2_per_mwh`."
        )
        ledger.note(GRID_FACTOR, "warning", message)
    if clean := [
        row.where for row in electricity if row.ef_tco2_per_mwh == 0 and not is_citation(row.source)
    ]:
        message = f"The electricity of {listing(clean)} has no emissions. Show that in the row's `source`."
        ledger.note(GRID_FACTOR, "needs_evidence", message)


def note_fuel_factors(row: Model, ledger: Ledger) -> None:
    """Hold the own numbers of a model that names a `fuel` against the IPCC's for that fuel."""
    cells = dict(row)
    for field, parameter, of_any_fuel in _FUEL_RANGES:
        if isinstance(value := cells.get(field), str):
            value = published("IPCC 2006", parameter, fuels.ipcc_fuel(value)).value
        if value is None:
            continue
        lowest, highest = (parameter and fuels.published_range(cells["fuel"], parameter)) or of_any_fuel
        if not lowest / _FUEL_MARGIN <= value <= highest * _FUEL_MARGIN:
            message = (
                f"{field} of {cells['fuel']} is {value:g}, which is implausible beside the usual {lowest:g} to "
                f"{highest:g}. Check the fuel's name and the unit, or measure again."
            )
            ledger.note(FUEL_FACTORS, "warning", message)
