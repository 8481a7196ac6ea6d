"""The keys of `[cookstoves]`."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, PlainValidator, TypeAdapter, ValidationError

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing
from geo_biomass.inputs.model import Model, located
from geo_biomass.inputs.tables.rows import DatedRow, Rows
from geo_biomass.inputs.values import Amount, AmountOrName, Name, Positive, Share, ShareOrName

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
Discount: TypeAlias = Annotated[ShareOrName, BeforeValidator(_flag_as_name)]


class Batch(DatedRow):
    """Devices of one kind in one year. Wood is in tonnes per device and year."""

    name: Name | None = None
    devices: Amount
    operating_share: Share | None = None
    days: Amount | None = None
    baseline_wood_t: Amount | None = None
    project_wood_t: Amount | None = None
    efficiency_old: ShareOrName | None = None
    efficiency_new: Share | None = None
    specific_consumption_old: Positive | None = None
    specific_consumption_new: Positive | None = None
    project_emissions_tco2e: Amount | None = None
    fnrb: NumberOrRegion | None = None

    @property
    def test_keys(self) -> tuple[str, ...]:
        """The keys given that tell how the saving was measured."""
        return tuple(key for key in _TEST_KEYS if getattr(self, key) is not None)

    def check(self) -> None:
        if (self.days or 0) > _MOST_DAYS:
            raise InputError(f"days is {self.days:g}, more than a year. A row describes its year alone.")
        if zero := [key for key in EFFICIENCIES if getattr(self, key) == 0]:
            raise InputError(f"{listing(zero)} is 0. Give the stove's thermal efficiency, such as 0.15.")


class Settings(Model):
    methodology: Literal["AMS-II.G", "AMS-I.E"] = "AMS-II.G"
    fnrb: NumberOrRegion | None = None
    fossil_ef_tco2e_per_tj: AmountOrName
    ncv_tj_per_t: AmountOrName = "wood"
    leakage_factor: Share | None = None
    discount: Discount = "none"
    batches: Rows[Batch]

    def check(self) -> None:
        if not self.batches:
            raise InputError("batches has no rows. Add one for each year and kind of device.")
        if isinstance(self.discount, str) and fold(self.discount) not in ("none", "verra"):
            raise InputError(f'discount is {self.discount!r}. Give "verra", "none", or a share such as 0.26.')
        if isinstance(self.ncv_tj_per_t, float) and self.ncv_tj_per_t > _HIGHEST_NCV_TJ_PER_T:
            raise InputError(
                f"ncv_tj_per_t is {self.ncv_tj_per_t:g}, which looks like GJ/t. Divide it by 1000."
            )
