"""The keys of `[cookstoves]`."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, PlainValidator, TypeAdapter, ValidationError

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing
from geo_biomass.inputs.model import Model, key, located
from geo_biomass.inputs.tables.rows import DatedRow, Rows
from geo_biomass.inputs.values import Also, Amount, AmountOrName, Name, Positive, Share, ShareOrName, Text

SECTION = "cookstoves"
EFFICIENCIES = ("efficiency_old", "efficiency_new")
SPECIFIC_USES = ("specific_consumption_old", "specific_consumption_new")
_TEST_KEYS = ("baseline_wood_t", "project_wood_t", *EFFICIENCIES, *SPECIFIC_USES)
_MOST_DAYS = 366
_HIGHEST_NCV_TJ_PER_T = 0.1  # well above any fuel, and well below wood's figure in GJ/t


def as_share(given: Any) -> float:
    try:
        return TypeAdapter(Share).validate_python(given)
    except ValidationError as error:
        raise InputError(*(message for _, message in located(error))) from None


def _number_or_text(given: Any) -> float | str:
    """Text stays text until the regions are known, as one may be called "1"."""
    return given if isinstance(given, str) else as_share(given)


def _flag_as_name(given: Any) -> Any:
    return ("verra" if given else "none") if isinstance(given, bool) else given


NumberOrRegion: TypeAlias = Annotated[float | str, PlainValidator(_number_or_text)]
Discount: TypeAlias = Annotated[ShareOrName, BeforeValidator(_flag_as_name), Also(bool)]


class Batch(DatedRow):
    """Devices of one kind in one year. A row describes its year alone."""

    name: Name | None = key("Gives the batch its own rows in the results", default=None)
    devices: Amount = key("Devices distributed", "devices")
    operating_share: Share | None = key(
        "Share of the devices that operate. By default all", "fraction", default=None
    )
    days: Amount | None = key(
        "Days of the year on which the devices operate. By default 365", "days", default=None
    )
    baseline_wood_t: Amount | None = key("Wood used without the project", "t/device/yr", default=None)
    project_wood_t: Amount | None = key("Wood used with the project", "t/device/yr", default=None)
    efficiency_old: ShareOrName | None = key(
        'Efficiency of the baseline stove. "three_stone_fire" is 0.15 and "other" 0.25, from TOOL33 before v03.0',
        "fraction",
        default=None,
    )
    efficiency_new: Share | None = key("Efficiency of the project stove", "fraction", default=None)
    specific_consumption_old: Positive | None = key(
        "Specific consumption of the baseline stove", "fuel/food", default=None
    )
    specific_consumption_new: Positive | None = key(
        "Specific consumption of the project stove", "fuel/food", default=None
    )
    project_emissions_tco2e: Amount | None = key(
        "Project emissions of the batch. By default 0", "tCO2e/yr", default=None
    )
    fnrb: NumberOrRegion | None = key("As the section's `fnrb`, for this batch", "fraction", default=None)

    @property
    def test_keys(self) -> tuple[str, ...]:
        """The keys given that tell how the saving was measured."""
        return tuple(name for name in _TEST_KEYS if getattr(self, name) is not None)

    def check(self) -> None:
        if (self.days or 0) > _MOST_DAYS:
            raise InputError(f"days is {self.days:g}, more than a year. A row describes its year alone.")
        if zero := [name for name in EFFICIENCIES if getattr(self, name) == 0]:
            raise InputError(f"{listing(zero)} is 0. Give the stove's thermal efficiency, such as 0.15.")


class Evidence(Model):
    """A citation changes no figure."""

    fnrb: Text | None = key("For an fNRB given as a number, such as a standardized baseline", default=None)


class Settings(Model):
    methodology: Literal["AMS-II.G", "AMS-I.E"] = key(
        "Efficient stoves, or a switch away from wood", default="AMS-II.G"
    )
    fnrb: NumberOrRegion | None = key(
        'A number; a region of [fnrb], or "all"; a country or world region, for its default in TOOL33; or '
        '"landscape" or "landscape: REGION", which is not an approved value',
        "fraction",
        default=None,
    )
    landscape_basis: Literal["whole_run", "assessed", "mofuss_basis", "marginal"] | None = key(
        "Which fNRB of [landscape] is taken; by default that of the assessed years, or else of the whole run",
        default=None,
    )
    fossil_ef_tco2e_per_tj: AmountOrName = key(
        'Emission factor of the fossil fuel that similar consumers would use, or its region, such as "South Asia"',
        "tCO2e/TJ",
    )
    ncv_tj_per_t: AmountOrName = key('Net calorific value of wood; "wood" is 0.0156', "TJ/t", default="wood")
    leakage_factor: Share | None = key(
        "Net-to-gross adjustment for leakage; by default 0.95", "fraction", default=None
    )
    discount: Discount = key(
        'The discount on fNRB; "verra" takes off 26 %, unless it is a default of TOOL33',
        "fraction",
        default="none",
    )
    batches: Rows[Batch] = key("The devices, by kind and year")
    evidence: Evidence = key("Citations for what no program can judge", default=Evidence())

    def check(self) -> None:
        if not self.batches:
            raise InputError("batches has no rows. Add one for each year and kind of device.")
        if isinstance(self.discount, str) and fold(self.discount) not in ("none", "verra"):
            raise InputError(f'discount is {self.discount!r}. Give "verra", "none", or a share such as 0.26.')
        if isinstance(self.ncv_tj_per_t, float) and self.ncv_tj_per_t > _HIGHEST_NCV_TJ_PER_T:
            raise InputError(
                f"ncv_tj_per_t is {self.ncv_tj_per_t:g}, which looks like GJ/t. Divide it by 1000."
            )
