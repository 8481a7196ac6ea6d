"""The words that people read for codes and column names. Files for programs keep the codes."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from geo_biomass.core.names import ALL

STRATUM_JOINER = "/"
REASON_JOINER = " + "
SOILS = ("hac", "lac", "sandy", "spodic", "volcanic", "wetland", "organic")

_WORDS = {
    "hac": "high-activity clay",
    "lac": "low-activity clay",
    "ef": "emission factor",
    "ncv": "net calorific value",
    "no_data": "no data",
    "not_covered": "not covered by the map",
    "flood_irrigation": "flood-irrigated land",
    "secondary_gt20": "secondary forest over 20 years old",
    "secondary_le20": "secondary forest up to 20 years old",
    "set_aside": "set-aside",
    "long_term_cultivated": "long-term cultivated",
    "non_degraded": "non-degraded",
    "high_intensity_grazing": "high-intensity grazing",
}

_COLUMNS = {
    "mai_t_per_ha": "mean annual increment",
    "mai_source": "source of the increment",
    "non_accessible_ha": "non-accessible",
    "geodesic_km": "straight line",
    "road_km": "by road",
    "off_road_km": "off the road",
    "return_km": "return trip",
    "within_km": "reach",
    "beyond_km": "distance outside",
    "balance_swing_t": "swing in the balance",
    "all_available_t": "available",
    "all_utilised_t": "utilised",
    "wood_per_charcoal": "wood per tonne of charcoal",
    "fuelwood_t_per_household": "fuelwood per household",
    "charcoal_t_per_household": "charcoal per household",
    "stratum_id": "id",
    "people_per_km2": "people per km²",
    "P_protected": "protected",
    "P_remote": "out of reach",
    "A_no_supply": "supplies no wood",
    "A_unclassified": "unclassified",
    "A_region": "whole area",
    "H_household": "H of households",
    "fNRB_TOOL30": "fNRB by TOOL30",
    "fNRB_TOOL33": "TOOL33 default",
    "fNRB_landscape": "fNRB by the model",
    "fNRB_landscape_low": "model, low end",
    "fNRB_landscape_high": "model, high end",
    "NRB_t": "NRB",
    "dry_t": "dry mass",
    "fNRB_low": "fNRB, low end",
    "fNRB_high": "fNRB, high end",
    "fNRB_at_low": "fNRB at the low end",
    "fNRB_at_high": "fNRB at the high end",
    "fNRB_assessed": "fNRB, years assessed",
    "fNRB_marginal": "fNRB, marginal",
    "fNRB_mofuss_basis": "fNRB, MoFuSS basis",
}
# These hold our own codes, or a legend's classes. Any other column of text may hold users' names.
_CLASS_COLUMNS = {
    *("stratum", "climate", "soil", "land_use", "land", "reason", "class", "category", "kind", "status"),
    *("method", "side", "stage", "group", "land_cover", "belt", "eligibility", "outcome"),
}
_CLIMATE = "(?:polar|boreal|cold_temperate|warm_temperate|tropical)_(?:moist|dry|wet|montane)"
_LAND = "no_data|not_covered|flood_irrigation|organic_soil|forest_plantation"
_CODE_IN_TEXT = re.compile(
    rf"`[^`]*`|(?<![\w./\\'-])(?:{_CLIMATE}(?:/(?:{'|'.join(SOILS)})/\w+)?|{_LAND})(?![\w/]|\.\w)"
)
_COLUMN_CITED = re.compile(r"(?:(?<=\d, )|(?<=\], )|(?<=rows, ))[a-z]+(?:_[a-z0-9]+)+(?=$|:| \()")
_CASE_CITED = re.compile(r"(?<=[:,] )[a-z][a-z0-9]*(?:[_/][a-z0-9]+)+(?= \()")
_CODE = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
_UNIT = "(ha|rai|km|m|m3|t|kg|gj|tj|mwh|tco2e?|tc|years?)"
_UNIT_ENDING = re.compile(f"(_(dry_)?{_UNIT})(_per_{_UNIT})*$")
_QUALIFIED = re.compile(r"(\w+) \((.+)\)")


@dataclass(frozen=True)
class Labels:
    """The words for scopes, cells and messages, given the short id of each stratum."""

    ids: Mapping[str, str] = field(default_factory=dict)

    def scope(self, scope: str) -> str:
        """Empty for the whole project. A user's own name is kept."""
        if scope in self.ids:
            return f"{self.ids[scope]}: {class_label(scope)}"
        is_code = stratum_parts(scope) or _CODE_IN_TEXT.fullmatch(scope)
        return "" if scope == ALL else class_label(scope) if is_code else scope

    def place(self, scope: str, year: int | None) -> str:
        return self.places([(scope, year)])

    def places(self, places: Iterable[tuple[str, int | None]], most: int = 8) -> str:
        """Like `North, 2027 to 2033; South`. Several strata go by their ids alone."""
        years_by_scope: dict[str, set[int]] = {}
        for scope, year in places:
            years_by_scope.setdefault(scope, set()).update([] if year is None else [year])
        ids = self.ids if len(years_by_scope) > 1 else {}
        texts = [
            ", ".join(filter(None, [ids.get(scope) or self.scope(scope), _years_text(sorted(years))]))
            for scope, years in years_by_scope.items()
        ]
        others = [f"{len(texts) - most:,} more"] if len(texts) > most else []
        return "; ".join([text or ALL for text in texts[:most]] + others) if any(texts) else ""

    def cell(self, column: str, text: str) -> str:
        if column == "input":
            return column_label(text)
        return "All" if text == ALL else class_label(text) if column in _CLASS_COLUMNS else text

    def text(self, message: str) -> str:
        """A message with words for its strata, climates and gaps. Keys in backticks and files' names are kept.

        >>> Labels({"boreal_dry/hac/cropland": "S1"}).text("boreal_dry/hac/cropland has no_data in no_data.tif")
        'S1 (boreal dry, high-activity clay, cropland) has no data in no_data.tif'
        """

        def words(code: re.Match[str]) -> str:
            if code[0].startswith("`"):
                return code[0]
            label = "unmapped ground" if code[0] == "not_covered" else class_label(code[0])
            label = _lowered(label)
            return f"{self.ids[code[0]]} ({label})" if code[0] in self.ids else label

        return _CODE_IN_TEXT.sub(words, message) if "_" in message else message

    def source(self, source: str) -> str:
        """A figure's source, with words for the column of a user's table and for the case of a default."""
        source = _COLUMN_CITED.sub(lambda column: _lowered(column_label(column[0])), source, count=1)
        return self.text(_CASE_CITED.sub(lambda case: ", ".join(map(_words, case[0].split("/"))), source))


def class_label(code: object) -> str:
    """A class as people read it. Text that is not written as a code, such as a user's own name, is kept.

    >>> class_label("tropical_moist/hac/cropland")
    'Tropical moist, high-activity clay, cropland'
    >>> class_label("wetland + organic_soil")
    'Wetland and organic soil'
    """
    text = str(code)
    if parts := stratum_parts(text):
        climate, soil, land_use = parts
        soil_name = _WORDS.get(soil, f"{soil} soil")  # "wetland" alone would read as a land use
        return _capitalised(f"{_words(climate)}, {soil_name}, {_words(land_use)}")
    reasons = text.split(REASON_JOINER)
    if all(_CODE.fullmatch(reason.replace(" ", "_")) for reason in reasons):
        return _capitalised(" and ".join(map(_words, reasons)))
    return text


def column_label(name: object) -> str:
    """A column or an input as people read it, without its unit. A document's symbol is kept.

    >>> [column_label(name) for name in ("accessible_ha", "mai_t_per_ha (forest)", "SOC_REF")]
    ['Accessible', 'Mean annual increment (forest)', 'SOC_REF']
    """
    text = str(name)
    if qualified := _QUALIFIED.fullmatch(text):
        return f"{column_label(qualified[1])} ({qualified[2]})"
    if text in _COLUMNS:
        return _capitalised(_COLUMNS[text])
    if not _CODE.fullmatch(text):
        return text
    # `first_year` is a year, and `life_years` is in years.
    return _capitalised(_words(text if text.endswith("_year") else _UNIT_ENDING.sub("", text)))


def unit_label(unit: str) -> str:
    """A unit as it is printed. One that only says that a number is pure is left out.

    >>> unit_label("tCO2e/yr"), unit_label("fraction")
    ('tCO₂e/yr', '')
    """
    if unit in ("-", "1", "fraction", "ratio", "count"):
        return ""
    return re.sub(r"\b(k?m)([23])\b", lambda m: m[1] + "²³"[int(m[2]) - 2], unit.replace("CO2", "CO₂"))


def unit_in(name: str) -> str:
    """The unit that `column_label` takes off a name.

    >>> unit_in("mai_t_per_ha"), unit_in("first_year")
    ('t/ha', '')
    """
    ending = None if name.endswith("_year") else _UNIT_ENDING.search(name)
    return ending[0][1:].replace("_per_", "/").replace("_", " ") if ending else ""


def stratum_parts(code: str) -> tuple[str, str, str] | None:
    """The climate, soil and land use that a stratum's name joins, or None for any other text."""
    climate, soil, land_use = [*code.split(STRATUM_JOINER, 2), "", ""][:3]
    return (climate, soil, land_use) if _CODE.fullmatch(climate) and soil in SOILS and land_use else None


def _years_text(years: Sequence[int]) -> str:
    runs = ([year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def _words(code: str) -> str:
    return _WORDS.get(code, code.replace("_", " ") if _CODE.fullmatch(code) else code)


def _lowered(text: str) -> str:
    return text[:1].lower() + text[1:]


def _capitalised(text: str) -> str:
    return text if text.startswith("fNRB") else text[:1].upper() + text[1:]
