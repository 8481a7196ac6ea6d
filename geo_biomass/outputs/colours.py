"""A fitting colour for each class, and the measure by which two colours can be told apart."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geo_biomass.core.labels import REASON_JOINER, SOILS, stratum_parts

PALETTE = ("#2f7fa6", "#f0c05a", "#413b72", "#dd7868", "#86bb98", "#a33b40", "#cde7f7", "#3f2a14")
"""For classes and series whose names suggest no colour."""

PATTERNS = ("/", "\\", "x", "-", "|", "+")
LEAST_LIGHTNESS_GAP = 5.5  # in CIELAB's L*, which is what a grey print keeps
LEAST_COLOUR_GAP = 10  # in CIELAB, where about 2.3 is just noticeable
_MOST_LOOKS = 90

# Each family runs from dark to light, in steps that a grey print shows.
_GREENS = ("#034d25", "#396a2b", "#118d68", "#85a55c", "#7ecc93", "#b7eba3")
_LIMES = ("#35590a", "#217c45", "#81933f", "#79bb74", "#bbd67f", "#dcee9c")
_GOLDS = ("#772801", "#8f4e01", "#ca5b2d", "#cf8e28", "#ffa762", "#ffd965")
_BLUES = ("#014478", "#0c6493", "#0586ac", "#62a0db", "#46cce0", "#b0e4ff")
_REDS = ("#821431", "#a33b40", "#c75677", "#e97b73", "#fea1b1", "#fdd3d0")
_PURPLES = ("#413b72", "#794f84", "#7776b4", "#be89c0", "#c0b3f5", "#f5d1fe")
_GREYS = ("#555555", "#777777", "#999999", "#bbbbbb", "#dddddd", "#f4f4f4")
_KIN: dict[tuple[str, ...], tuple[str, ...]] = {  # where a family turns when its own shades are taken
    _GREENS: _LIMES,
    _LIMES: _GREENS,
    _GOLDS: _REDS,
    _REDS: _GOLDS,
    (): (*PALETTE, *_PURPLES, *_GOLDS, *_BLUES, *_REDS, *_GREENS, *_LIMES),
}

LAND_COVERS = {
    "forest": "#216630",
    "forest_plantation": "#07352f",
    "shrubland": "#9b9245",
    "grassland": "#a1c871",
    "cropland": "#facc58",
    "wetland": "#4eb4bc",
    "water": "#0a82c7",
    "settlement": "#be3b45",
    "other": "#f5e3c5",
}
CLIMATES = {
    "tropical_wet": "#025732",
    "tropical_moist": "#65a552",
    "tropical_dry": "#f5a539",
    "tropical_montane": "#82598d",
    "warm_temperate_moist": "#91d4b8",
    "warm_temperate_dry": "#f2d66a",
    "cold_temperate_moist": "#2191b3",
    "cold_temperate_dry": "#b85e34",
    "boreal_moist": "#1a3c76",
    "boreal_dry": "#8c4444",
    "polar_moist": "#96a4da",
    "polar_dry": "#fce3db",
}
ELIGIBILITY = {
    "eligible": "#b0d69c",
    "unproven": "#fdeaa6",
    "flood_irrigation": "#7c8ece",
    "organic_soil": "#403224",
}
GAPS = {"no_data": "#dddddd", "not_covered": "#f4f4f4", "excluded": "#bbbbbb", "unclassified": "#999999"}
_FIXED = LAND_COVERS | CLIMATES | ELIGIBILITY | GAPS | {"road": "#8f4e01", "outside": "#a33b40"}
# The first of these whose words a name holds gives its family.
_FAMILIES = (
    (r"no_data|not_covered|excluded|unclassified", _GREYS),
    (r"water|^sea$|wetland|river|lake|marsh|swamp|flood", _BLUES),
    (r"forest|tree|wood|mangrove|plantation|_wet$|_moist$", _GREENS),
    (r"grass|hay|alfalfa|pasture|savann|shrub|steppe|range|eligible", _LIMES),
    (r"crop|field|farm|maize|corn|wheat|soy|rice|bare|desert|_dry$", _GOLDS),
    (r"settle|urban|built", _REDS),
    (r"montane|mountain", _PURPLES),
)
_SHADE_OF_SOIL = dict(zip(SOILS, (4, 2, 5, 3, 1, 2, 0), strict=True))

# Normal sight, then protanopia, deuteranopia and tritanopia (Machado, Oliveira and Fernandes 2009, in linear RGB).
_SIGHTS = np.array(
    [
        np.eye(3),
        [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
        [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]],
        [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.3039]],
    ]
)
_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


class Look(NamedTuple):
    colour: str
    pattern: str = ""


def looks_of(names: Iterable[str]) -> dict[str, Look]:
    """A look for each class of one legend. Classes with a colour of their own pick first, then the rest in order.

    A class takes the most fitting colour that stays apart from those taken. Where none is left, it takes
    the least alike, under a pattern.
    """
    in_turn = sorted(names, key=lambda name: _code(name) not in _FIXED)
    looks: list[Look] = []
    for name in in_turn[:_MOST_LOOKS]:
        looks.append(_next_look(tuple(_fitting(name)), looks))
    return dict(zip(in_turn, cycle(looks)))


def series_looks(count: int) -> list[Look]:
    """For the series of a chart, in order."""
    return list(looks_of(map(str, range(count))).values())


def is_light(colour: str) -> bool:
    return bool(_seen(colour)[0, 0] > 55)


def _code(name: str) -> str:
    return name.casefold().replace(" ", "_")


def _fitting(name: str) -> Iterator[str]:
    """The colours that suit a class, best first."""
    code, shade = _code(name), 2
    if code in _FIXED:
        yield _FIXED[code]
    family = _REDS if REASON_JOINER in name else _family(code)
    if parts := stratum_parts(name):
        family, shade = _stratum_family(*parts), _SHADE_OF_SOIL[parts[1]]
    yield from sorted(family, key=lambda colour: abs(family.index(colour) - shade))
    yield from _KIN.get(family, ())


def _family(code: str) -> tuple[str, ...]:
    return next((family for words, family in _FAMILIES if re.search(words, code)), ())


def _stratum_family(climate: str, soil: str, land_use: str) -> tuple[str, ...]:
    """That of its land use, unless wet soil, mountains or a dry climate mark it more."""
    family = _family(_code(land_use))
    if family is _GREENS:
        return family
    if soil in ("wetland", "organic"):
        return _BLUES
    if climate.endswith("_dry"):
        return _GOLDS if family is _GOLDS else _REDS
    return _PURPLES if climate.endswith("montane") else family


def _next_look(fitting: Sequence[str], taken: Sequence[Look]) -> Look:
    def wearing(pattern: str) -> list[str]:
        return [look.colour for look in taken if look.pattern == pattern]

    if (is_free := _are_apart(fitting, wearing(""))).any():
        return Look(fitting[int(is_free.argmax())])
    tints = [_tinted(colour, share) for share in (0, 0.2, -0.15) for colour in fitting]
    colour = tints[int(_gaps(tints, [look.colour for look in taken]).min(axis=(1, 2)).argmax())]
    free = (pattern for pattern in PATTERNS if _are_apart([colour], wearing(pattern))[0])
    return Look(colour, next(free, PATTERNS[len(taken) % len(PATTERNS)]))


def _are_apart(colours: Sequence[str], others: Sequence[str]) -> NDArray[np.bool_]:
    """Which of `colours` differ from all `others` in grey, and under each kind of sight."""
    if not others:
        return np.ones(len(colours), dtype=bool)
    ours, theirs = (np.array([_seen(colour)[0, 0] for colour in group]) for group in (colours, others))
    in_grey = np.abs(ours[:, np.newaxis] - theirs).min(axis=1) >= LEAST_LIGHTNESS_GAP
    return np.asarray(in_grey & (_gaps(colours, others).min(axis=(1, 2)) >= LEAST_COLOUR_GAP))


def _gaps(colours: Sequence[str], others: Sequence[str]) -> NDArray[np.float64]:
    """The distance in CIELAB from each colour to each other one, under each kind of sight."""
    ours, theirs = (np.array([_seen(colour) for colour in group]) for group in (colours, others))
    return np.asarray(np.linalg.norm(ours[:, np.newaxis] - theirs, axis=-1))


def _tinted(colour: str, share: float) -> str:
    """Mixed with that share of white, or of black if it is negative."""
    channels = (round(c + share * (255 - c if share > 0 else c)) for c in bytes.fromhex(colour[1:]))
    return f"#{bytes(channels).hex()}"


@cache
def _seen(colour: str) -> NDArray[np.float64]:
    """L*, a* and b* of an sRGB colour, under each kind of sight."""
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = (_SIGHTS @ linear).clip(0, 1) @ _TO_XYZ.T / _TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz * (29 / 6) ** 2 / 3 + 4 / 29).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])
