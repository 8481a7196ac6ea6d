"""Rows of biomass: a year's estimate, a month or one weighed batch, and the estimates that fill their gaps."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.records import Record, added, check_needs, check_size, one_given, summed
from geo_biomass.core.arithmetic import maximum
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import fold, fold_keyword, suggestion
from geo_biomass.inputs.model import key
from geo_biomass.inputs.values import Amount, AmountOrName, Count, Flag, Name, Positive, Share, Text
from geo_biomass.methods import fuels, monitoring

UNUSED_FATES = ("B1", "B2", "B3")
DIVERTED = "B4"
USED_AT_SITE = "B5"
PLANTATION = "plantation"
_ON_SITE = ("onsite", "site", "producedonsite", "projectsite")
WEIGHTED_MEAN = "weighted_mean"
HIGHEST_PREVIOUS = "highest_previous"
FATE_DESCRIPTIONS = {
    "B1": "Dumped or left to decay aerobically",
    "B2": "Dumped or left to decay anaerobically",
    "B3": "Burnt in an uncontrolled manner",
    "B4": "Used elsewhere, or not identified",
    "B5": "Used for heat or power at the site",
}


class Batch(Record):
    """Biomass of one category, which is its type, its origin and its fate without the project."""

    type: Name = key("What the biomass is, such as rice husks. With `origin` and `fate` it makes a category")
    origin: Text = key("Where it is obtained. A residue from `on site` needs no transport", default="")
    fate: str | None = key("What would have become of it without the project", default=None)
    use: Text = key("What the project uses it for", default="")
    dry_t: AmountOrName | None = key(
        "Dry mass; or `highest_previous`, for the highest of that month in earlier years", "t", default=None
    )
    wet_t: Amount | None = key("Mass as weighed, with `moisture`", "t", default=None)
    moisture: Share | None = key("Water, as a share of the wet mass", "fraction", default=None)
    ncv_gj_per_t: AmountOrName | None = key(
        "Net calorific value of the dry matter; or `weighted_mean` for a batch that was not sampled",
        "GJ/t",
        default=None,
    )
    available_t: Amount | None = key(
        "Dry mass of this type available in the project region. By default that of [surplus]",
        "t/yr",
        default=None,
    )
    utilised_t: Amount | None = key(
        "Dry mass of this type used in the region, with the project's. By default that of [surplus]",
        "t/yr",
        default=None,
    )
    processed_outside: Flag = key(
        "Whether it is processed outside the project boundary, which makes it B4", default=False
    )

    @property
    def label(self) -> str:
        return "/".join(filter(None, (self.type, self.origin, self.fate)))

    @property
    def unit(self) -> str:
        return "t"

    @property
    def is_residue(self) -> bool:
        """Whether TOOL16's leakage from diversion concerns it."""
        return self.fate in (*UNUSED_FATES, DIVERTED)

    @property
    def is_carried(self) -> bool:
        """Whether it is a solid that comes from off the site."""
        return (
            self.unit == "t"
            and not fuels.is_fossil(self.type)
            and (self.fate == PLANTATION or fold_keyword(self.origin) not in _ON_SITE)
        )

    def check(self) -> None:
        super().check()
        hint = "From TJ/t multiply by 1000, from kJ/kg divide by 1000, from kcal/kg multiply by 0.004184."
        check_size(self, "ncv_gj_per_t", 2, 60, "GJ per dry tonne", hint)
        check_needs(self, "wet_t", "moisture")
        if self.ncv_gj_per_t == 0:
            raise InputError(
                f"{self.type!r} has a calorific value of 0. Give the one measured on dry matter."
            )
        if self.moisture == 1:
            raise InputError('moisture 1 means that it is all water. For 1 percent, write 0.01 or "1%".')
        if self.moisture is not None and self.dry_t is not None:
            raise InputError(
                "dry_t is already dry, so moisture would not be used. Give wet_t, or no moisture."
            )

    def wet_mass(self) -> Figure | None:
        return None if self.wet_t is None else self.figure("wet_t", "wet_t", "t", f"Wet mass of {self.type}")

    def moisture_content(self) -> Figure:
        return self.figure("moisture", "moisture", "-", f"Water in the wet mass of {self.type}")

    def recorded_quantity(self) -> Figure | None:
        if (wet_t := self.wet_mass()) is not None:
            dry_t: Figure = monitoring.dry_mass(wet_t, self.moisture_content())
            return dry_t
        is_number = isinstance(self.dry_t, float)
        return self.figure("dry_t", "dry_t", "t", f"Dry mass of {self.type}") if is_number else None

    def recorded_ncv(self) -> Figure | None:
        if not isinstance(self.ncv_gj_per_t, float):
            return None
        return self.figure("ncv_gj_per_t", "NCV", "GJ/t", f"Net calorific value of dry {self.type}")

    def quantity(self, table: Sequence["Batch"]) -> Figure:
        """As recorded, or as estimated from the other rows of its table."""
        return self.recorded_quantity() or highest_previous_mass(
            self, ((row, row.recorded_quantity()) for row in table if fold(row.label) == fold(self.label))
        )

    def ncv(self, table: Sequence["Batch"]) -> Figure | None:
        """Likewise; None where it has none, or takes the mean of its category."""
        if not isinstance(self.ncv_gj_per_t, str) or self.ncv_gj_per_t == WEIGHTED_MEAN:
            return self.recorded_ncv()
        if self.ncv_gj_per_t != HIGHEST_PREVIOUS:
            return fuels.calorific_value(self.ncv_gj_per_t, "upper")
        earlier = [row for row in table if row.year and self.year and row.year < self.year]
        values = [row.recorded_ncv() for row in earlier if fold(row.type) == fold(self.type)]
        if not any(values):
            raise InputError(
                f"{self.where}: no earlier year has a calorific value of {self.type}. Give a number, or the name "
                "of an IPCC fuel such as 'solid biomass'."
            )
        description = "Highest calorific value of earlier years"
        return derive("NCV", maximum(*filter(None, values)), "GJ/t", "TOOL16 data table 15", description)


def biomass_table(study: Study) -> Sequence[Batch]:
    """The one table that says what the project uses: the boiler's fuel, or else the residues of [tool16]."""
    return getattr(
        study.sections.get("am0036"), "biomass", getattr(study.sections.get("tool16"), "residues", ())
    )


def tonnes_used(residue: str, batches: Iterable[Batch], table: Sequence[Batch]) -> Figure:
    """The project's dry use of one type of residue in one year, whatever its origin and fate."""
    own = (b for b in batches if fold(b.type) == fold(residue) and b.unit == "t" and b.fate != PLANTATION)
    return summed(
        "project_use_t",
        (b.quantity(table) for b in own),
        "TOOL16 para 69",
        f"{residue} that the project uses",
        "t",
    )


class ResidueRow(Batch):
    """A batch of residues, with the ways in which TOOL16 lets missing data be estimated."""

    fate: Literal["B1", "B2", "B3", "B4"] = key(
        "Without the project: B1 decays in the open, B2 in a landfill, B3 is burnt, B4 is used or unknown"
    )
    missing_days: Count | None = key("The days without records that this row estimates", "days", default=None)
    purchased_t: Amount | None = key(
        "Wet mass bought or collected, for an estimate by mass balance", "t", default=None
    )
    opening_stock_t: Amount | None = key(
        "Wet mass in stock at the start, with `purchased_t`", "t", default=None
    )
    closing_stock_t: Amount | None = key(
        "Wet mass in stock at the end, with `purchased_t`", "t", default=None
    )
    deliveries: Count | None = key("Truck loads, for an estimate by their capacity", "count", default=None)
    truck_capacity_m3: Positive | None = key("Capacity of one truck, with `deliveries`", "m3", default=None)
    density_t_per_m3: Positive | None = key(
        "Bulk density of the wet load, with `deliveries`", "t/m3", default=None
    )

    def check(self) -> None:
        super().check()
        one_given(self, "dry_t", "wet_t", "purchased_t", "deliveries")
        check_highest_previous(self, "dry_t")
        check_size(self, "density_t_per_m3", 0.01, 2, "t/m3", "From kg/m3 divide by 1000.")
        for first, *others in (
            ("purchased_t", "opening_stock_t", "closing_stock_t"),
            ("deliveries", "truck_capacity_m3", "density_t_per_m3"),
        ):
            check_needs(self, first, *others, "moisture", "missing_days")
            for other in others:
                check_needs(self, other, first)
        if (self.closing_stock_t or 0) > (self.purchased_t or 0) + (self.opening_stock_t or 0):
            raise InputError(
                "closing_stock_t is more than the opening stock and purchases. Correct one of them."
            )
        name = self.ncv_gj_per_t
        if (
            isinstance(name, str)
            and name not in (WEIGHTED_MEAN, HIGHEST_PREVIOUS)
            and not self._is_biomass(name)
        ):
            valid = suggestion(name, [WEIGHTED_MEAN, HIGHEST_PREVIOUS, *fuels.BIOGENIC])
            raise InputError(f"ncv_gj_per_t {name!r} is neither a number nor a known name. {valid}")

    @staticmethod
    def _is_biomass(name: str) -> bool:
        return fuels.find_fuel(name) in fuels.BIOGENIC

    def wet_mass(self) -> Figure | None:
        estimate: Figure | None = None
        if self.purchased_t is not None:
            estimate = monitoring.mass_by_balance(
                self.figure("purchased_t", "purchased_t", "t", f"{self.type} purchased or collected"),
                self.figure("opening_stock_t", "opening_stock_t", "t", "Stock at the start"),
                self.figure("closing_stock_t", "closing_stock_t", "t", "Stock at the end"),
            )
        elif self.deliveries is not None:
            estimate = monitoring.mass_by_truck_volume(
                self.figure("deliveries", "n", "-", "Deliveries"),
                self.figure("truck_capacity_m3", "truck_capacity_m3", "m3", "Carrying capacity of a truck"),
                self.figure("density_t_per_m3", "rho", "t/m3", f"Bulk density of {self.type}"),
            )
        return estimate or super().wet_mass()


def check_highest_previous(row: Record, field: str) -> None:
    given = getattr(row, field)
    if isinstance(given, str) and given != HIGHEST_PREVIOUS:
        raise InputError(
            f"{field} {given!r} is not a number. Give one, or {HIGHEST_PREVIOUS!r} to fill a gap."
        )
    if given == HIGHEST_PREVIOUS and None in (row.year, row.month, getattr(row, "missing_days", None)):
        raise InputError(f"{HIGHEST_PREVIOUS!r} needs the gap's year, month and missing_days. Add them.")


def highest_previous_mass(gap: Record, recorded: Iterable[tuple[Record, Figure | None]]) -> Figure:
    """The highest total of the gap's month in an earlier year."""
    by_year: dict[int, list[Figure]] = defaultdict(list)
    for row, mass in recorded:
        if mass is not None and row.month == gap.month and row.year and gap.year and row.year < gap.year:
            by_year[row.year].append(mass)
    if not by_year:
        raise InputError(
            f"{gap.where}: no earlier year has a record of {gap.label} for month {gap.month}. "
            "Add those records, or estimate the mass in another way."
        )
    description = "Highest mass of the same month in earlier years"
    return derive("mass_t", maximum(*map(added, by_year.values())), "t", "TOOL16 data table 14", description)
