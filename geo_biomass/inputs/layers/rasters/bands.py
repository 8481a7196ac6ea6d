"""Choosing one band of a raster: by its number, its description or its date."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing
from geo_biomass.inputs.layers.request import LayerRequest

_DATE = re.compile(r"(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?)(?:[T ](\d\d?):(\d\d?)(?::(\d\d?))?.*)?)?)?")
_SINCE = re.compile(r"(?i)\s*([a-z]+?)s? since (\d{1,4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?):(\d\d?))?)?)?")
_UNIT_DAYS = {
    "second": 1 / 86400,
    "sec": 1 / 86400,
    "minute": 1 / 1440,
    "min": 1 / 1440,
    "hour": 1 / 24,
    "day": 1,
}
_COMMON_YEAR = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_LEAP_YEAR = (31, 29, *_COMMON_YEAR[2:])
# The calendars of the CF conventions in which all years are alike.
_MONTH_DAYS = {
    "noleap": _COMMON_YEAR,
    "365_day": _COMMON_YEAR,
    "all_leap": _LEAP_YEAR,
    "366_day": _LEAP_YEAR,
    "360_day": (30,) * 12,
}


def chosen_band(labels: Mapping[int, str], request: LayerRequest) -> int:
    """One of the numbers in `labels`. A year or a month is enough for a band that is alone in it."""
    bands = listing(f"{n} ({label})" if label and label != str(n) else n for n, label in labels.items())
    if request.band is None:
        first = next(iter(labels))
        if len(labels) > 1:
            request.doubt(
                f"has the bands {bands}, and band {first} was used. Set `band` to choose, or to confirm that."
            )
        return first
    if isinstance(request.band, int) and request.band in labels:
        return request.band
    asked = _date_parts(str(request.band))
    matches = [number for number, label in labels.items() if fold(label) == fold(request.band)][:1] or [
        number for number, label in labels.items() if asked and _is_within(_date_parts(label), asked)
    ]
    if len(matches) > 1:
        raise InputError(
            f"{request.name} has {len(matches)} bands in {request.band}: "
            f"{listing(f'{n} ({labels[n]})' for n in matches)}. Choose one by its number or its full date."
        )
    if not matches:
        raise InputError(f"{request.name} has no band {request.band!r}. Choose from its bands: {bands}.")
    return matches[0]


def _date_parts(text: str) -> list[int]:
    found = _DATE.fullmatch(text.partition(", ")[0].strip())
    return [int(part) for part in found.groups() if part] if found else []


def _is_within(moment: list[int], period: list[int]) -> bool:
    return bool(moment) and [*moment, *[1, 1, 0, 0, 0][len(moment) - 1 :]][: len(period)] == period


def label_of(value: object, units: str = "", calendar: str = "") -> str:
    """A coordinate as text, and a time of the CF conventions as its date.

    >>> label_of(365, "days since 2020-01-01"), label_of(365, "days since 2020-01-01", "noleap")
    ('2020-12-31', '2021-01-01')
    """
    text = str(value)
    if since := _SINCE.match(units):
        with suppress(ValueError, OverflowError, KeyError, IndexError):
            text = _date_after(since, float(text), calendar.lower())
    return re.sub(r"([T ]00:00(:00)?(\.0*)?|\.0+)$", "", text)


def _date_after(since: re.Match[str], count: float, calendar: str) -> str:
    unit = since[1].lower()
    year, month, day, hour, minute = (
        int(part or least) for part, least in zip(since.groups()[1:], "01100", strict=True)
    )
    if unit in ("month", "year"):
        year, month = divmod(12 * year + month - 1 + int(count * (12 if unit == "year" else 1) // 1), 12)
        return f"{year:04}-{month + 1:02}-{day:02}"
    days = count * _UNIT_DAYS[unit] + (hour * 60 + minute) / 1440
    if not (months := _MONTH_DAYS.get(calendar)):
        if year < 1583 and calendar != "proleptic_gregorian":  # CF's standard calendar is Julian before then
            days += year // 100 - year // 400 - 2
        return str(datetime(year, month, day) + timedelta(seconds=round(days * 86400)))
    years, day = divmod(int((sum(months[: month - 1]) + day - 1 + days) // 1), sum(months))
    month = next(n for n in range(12) if day < sum(months[: n + 1]))
    return f"{year + years:04}-{month + 1:02}-{day - sum(months[:month]) + 1:02}"
