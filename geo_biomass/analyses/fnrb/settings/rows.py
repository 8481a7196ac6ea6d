"""The rows of `growth`, `extents` and the uncertainty's `ranges`."""

from typing import Annotated, Literal, TypeAlias

from pydantic import PlainValidator

from geo_biomass.analyses.common.consumption import Statistic, check_wood_properties
from geo_biomass.core.arithmetic import above
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword, listing
from geo_biomass.inputs.model import key
from geo_biomass.inputs.numbers import parse_number
from geo_biomass.inputs.tables.rows import Row
from geo_biomass.inputs.values import Also, Amount, AmountOrName, Flag, Name, Percent, Positive, Share, Text
from geo_biomass.methods.ipcc_growth import AGE_CLASSES

AGE_SHARES = tuple(f"{age}_share" for age in AGE_CLASSES)
_SHARE_ROUNDING = 0.011  # three shares rounded to whole percent may sum to 0.99 or 1.01

# A share's ends may be written "20%".
_End: TypeAlias = Annotated[float, PlainValidator(lambda given: parse_number(given)), Also(Percent)]


class GrowthRow(Statistic):
    unique = ("class_", "ecological_zone", "year")

    class_: Text = key("The class, as the legend or `extents` names it", alias="class")
    ecological_zone: Text | None = key(
        "The one zone that the row is for; with none, the class's other zones", default=None
    )
    category: Literal["forest", "other", "none"] = key(
        "Forest, other land that supplies wood, or land that supplies none"
    )
    mai_t_per_ha: AmountOrName | None = key(
        'Mean annual increment in dry matter; "ipcc" for Table 4.9; or a forest class whose MAI this land takes',
        "t/ha/yr",
        default=None,
    )
    mai_m3_per_ha: Amount | None = key("Mean annual increment as a volume", "m3/ha/yr", default=None)
    primary_forest: Flag | None = key(
        'For "ipcc" without shares: true averages all three age classes, and otherwise the two secondary ones are',
        default=None,
    )
    primary_share: Share | None = key('For "ipcc": the area that is primary forest', "fraction", default=None)
    secondary_gt20_share: Share | None = key(
        'For "ipcc": the area that is secondary forest over 20 years old', "fraction", default=None
    )
    secondary_le20_share: Share | None = key(
        'For "ipcc": the area that is younger secondary forest', "fraction", default=None
    )
    moisture: Share | None = key(
        "Water's share of the weight, if `mai_t_per_ha` is not dry matter", "fraction", default=None
    )
    dry_density_t_per_m3: Positive | None = key(
        "Dry matter in a cubic metre of wood; by default the section's", "t/m3", default=None
    )

    @property
    def sub_category(self) -> str:
        return " in ".join(filter(None, (self.class_, self.ecological_zone)))

    @property
    def uses_ipcc(self) -> bool:
        return isinstance(self.mai_t_per_ha, str) and fold_keyword(self.mai_t_per_ha) in ("ipcc", "default")

    @property
    def borrows_from(self) -> str | None:
        """The forest class whose MAI this row takes."""
        return self.mai_t_per_ha if isinstance(self.mai_t_per_ha, str) and not self.uses_ipcc else None

    def check(self) -> None:
        check_wood_properties(self)
        if self.category == "none":
            return
        if (self.mai_t_per_ha is None) == (self.mai_m3_per_ha is None):
            raise InputError(
                f'class {self.class_!r} needs one growth rate: mai_t_per_ha (a number, or "ipcc") or '
                'mai_m3_per_ha. For land that supplies no wood, write category = "none".'
            )
        if self.moisture and not isinstance(self.mai_t_per_ha, float):
            raise InputError("moisture applies only to a number in mai_t_per_ha. Remove it from this row.")
        self._check_age_classes()

    def _check_age_classes(self) -> None:
        shares = [getattr(self, field) for field in AGE_SHARES if getattr(self, field) is not None]
        if (any(shares) or self.primary_forest) and not self.uses_ipcc:
            raise InputError(
                'age classes apply only where mai_t_per_ha is "ipcc". Remove them from this row.'
            )
        if shares and self.uses_ipcc and abs(sum(shares) - 1) > _SHARE_ROUNDING:
            raise InputError(f"{listing(AGE_SHARES)} add up to {sum(shares):g}. Make them add up to 1.")


class ExtentRow(Statistic):
    unique = ("region", "class_", "ecological_zone", "year")

    region: Name | None = key("The region; none where the area has no names", default=None)
    class_: Text = key("The class of land", alias="class")
    ecological_zone: Text | None = key("The ecological zone", default=None)
    area_ha: Amount = key("The extent, F", "ha")
    non_accessible_ha: Amount | None = key("The part that is not accessible, P", "ha", default=None)
    protected_ha: Amount | None = key("In place of P: the part that is protected", "ha", default=None)
    remote_ha: Amount | None = key(
        "In place of P: the part that is remote and not protected", "ha", default=None
    )

    @property
    def has_parts(self) -> bool:
        return self.protected_ha is not None or self.remote_ha is not None

    def check(self) -> None:
        if self.has_parts and self.non_accessible_ha is not None:
            raise InputError("give non_accessible_ha, or its parts protected_ha and remote_ha, but not both.")
        closed_ha = (self.non_accessible_ha or 0) + (self.protected_ha or 0) + (self.remote_ha or 0)
        if above(closed_ha, self.area_ha):
            closed = "protected_ha plus remote_ha" if self.has_parts else "non_accessible_ha"
            raise InputError(
                f"{closed} ({closed_ha:,.10g}) is above area_ha ({self.area_ha:,.10g}), but P is a part of F. "
                "Correct one, and count land that is both protected and remote once."
            )


class Range(Row):
    """How uncertain an input is. One draw moves every figure that the row selects."""

    unique = ("input", "region", "group", "class_", "ecological_zone")

    input: Text = key("The key or column that is uncertain, such as `mai_t_per_ha` or `people`")
    region: Text | None = key("Narrows the row to one region", default=None)
    group: Text | None = key("Narrows the row to one group of users", default=None)
    class_: Text | None = key("Narrows the row to one class", default=None, alias="class")
    ecological_zone: Text | None = key("Narrows the row to one zone", default=None)
    low: _End | None = key("The low end", "that of the input", default=None)
    high: _End | None = key("The high end", "that of the input", default=None)
    spread: Share | None = key(
        "In place of the ends: the share of the value on either side", "fraction", default=None
    )
    distribution: Literal["triangular", "uniform", "normal"] = key(
        "A triangle peaks at the value; the ends of a normal hold 95 % of the draws", default="triangular"
    )

    def check(self) -> None:
        given = (self.low is not None, self.high is not None, self.spread is not None)
        if given not in ((True, True, False), (False, False, True)):
            raise InputError("give both low and high, or a spread such as 0.2 for 20 % either side.")
        if (self.low or 0) > (self.high or 0):
            raise InputError(f"low ({self.low:g}) is above high ({self.high:g}). Swap them.")
