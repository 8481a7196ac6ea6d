"""The words that people read for codes and column names. Files for programs keep the codes."""

import re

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
    "fNRB_low": "fNRB, low end",
    "fNRB_high": "fNRB, high end",
    "fNRB_at_low": "fNRB at the low end",
    "fNRB_at_high": "fNRB at the high end",
    "fNRB_assessed": "fNRB, years assessed",
    "fNRB_marginal": "fNRB, marginal",
    "fNRB_mofuss_basis": "fNRB, MoFuSS basis",
}
_CODE = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
_UNIT = "(ha|rai|km|m|m3|t|kg|gj|tj|mwh|tco2e?|tc|years?)"
_UNIT_ENDING = re.compile(f"(_(dry_)?{_UNIT})(_per_{_UNIT})*$")
_QUALIFIED = re.compile(r"(\w+) \((.+)\)")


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
    if unit in ("-", "fraction", "ratio", "count"):
        return ""
    return re.sub(r"\b(k?m)([23])\b", lambda m: m[1] + "²³"[int(m[2]) - 2], unit.replace("CO2", "CO₂"))


def stratum_parts(code: str) -> tuple[str, str, str] | None:
    """The climate, soil and land use that a stratum's name joins, or None for any other text."""
    climate, soil, land_use = [*code.split(STRATUM_JOINER, 2), "", ""][:3]
    return (climate, soil, land_use) if _CODE.fullmatch(climate) and soil in SOILS and land_use else None


def _words(code: str) -> str:
    return _WORDS.get(code, code.replace("_", " ") if _CODE.fullmatch(code) else code)


def _capitalised(text: str) -> str:
    return text if text.startswith("fNRB") else text[:1].upper() + text[1:]
