"""Where the pictures go, so that none leaves the page before it half empty.

Word cannot float a picture past text, as a typesetter would. So the heights of the text are estimated, and each
picture is put, at or near its full size, where it is expected to fit. A wrong estimate costs only white space.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from PIL import ImageFont

_MEASURED_SIZE = 1000
_SCALES = (1.0, 0.93, 0.86, 0.8)  # the smallest type on a map is 6 pt
_SLACK_PT = 14  # a picture must fit with this to spare, as the estimate may be a line out
_BEST_PLANS = 40
# Costs, on a scale where leaving half a page empty costs 1.
_PER_SHRINKING = 0.6
_PER_PAGE_AWAY = 0.06
_PER_HEADING_PASSED = 0.12


class Strip(NamedTuple):
    """A paragraph or a table's row, which is never split between pages."""

    height_pt: float
    keeps_next: bool = False
    header_pt: float = 0  # repeated above it, if it starts a page


class Block(NamedTuple):
    """A paragraph, or a table with its caption and note. Pictures go only between blocks."""

    strips: Sequence[Strip]
    is_heading: bool = False


class Float(NamedTuple):
    """A picture, which belongs before the block `anchor` and may move up as far as `earliest`."""

    height_pt: float
    caption_pt: float
    earliest: int
    anchor: int


class Placed(NamedTuple):
    before: int
    scale: float


class _Plan(NamedTuple):
    cost: float = 0
    used_pt: float = 0  # of the current page
    held_pt: float = 0  # strips that wait to go with the next
    placed: tuple[Placed, ...] = ()


def places_for(floats: Sequence[Float], blocks: Sequence[Block], page_pt: float) -> Sequence[Placed]:
    """The pictures keep their order. Of all plans that reach a block, the cheapest few go on."""
    plans = [_Plan()]
    for number, block in enumerate([*blocks, Block(())]):
        plans = [longer for plan in plans for longer in _with_pictures(plan, floats, number, page_pt)]
        if number == len(blocks):
            break
        height_pt = sum(strip.height_pt for strip in block.strips)
        best: dict[tuple[int, int], _Plan] = {}
        for plan in sorted(plans):
            late = sum(picture.anchor <= number for picture in floats[len(plan.placed) :])
            early = sum(picture.anchor > number for picture in floats[: len(plan.placed)])
            cost = (late + early) * _PER_PAGE_AWAY * height_pt / page_pt
            cost += late * _PER_HEADING_PASSED * block.is_heading
            plan = _after(plan._replace(cost=plan.cost + cost), block.strips, page_pt)
            best.setdefault((len(plan.placed), round(plan.used_pt / 20)), plan)
        plans = sorted(best.values())[:_BEST_PLANS]
    return min(plan for plan in plans if len(plan.placed) == len(floats)).placed


def _with_pictures(plan: _Plan, floats: Sequence[Float], number: int, page_pt: float) -> Iterator[_Plan]:
    """The plan as it is, and with one more picture here, two more, and so on."""
    latest = [plan]
    yield plan
    for picture in floats[len(plan.placed) :]:
        if picture.earliest > number:
            return
        longer = []
        for earlier in latest:
            room_pt = page_pt - earlier.used_pt - earlier.held_pt
            for scale in _SCALES:
                height_pt = picture.height_pt * scale + picture.caption_pt
                doubt = earlier.used_pt > 0 and abs(room_pt - height_pt) < _SLACK_PT
                cost = earlier.cost + _PER_SHRINKING * (1 - scale) + doubt
                placed = (*earlier.placed, Placed(number, scale))
                longer.append(_after(earlier._replace(cost=cost, placed=placed), [Strip(height_pt)], page_pt))
        latest = sorted(longer)[: len(_SCALES)]
        yield from latest


def _after(plan: _Plan, strips: Sequence[Strip], page_pt: float) -> _Plan:
    cost, used_pt, held_pt, placed = plan
    for strip in strips:
        held_pt += strip.height_pt
        if strip.keeps_next:
            continue
        if used_pt + held_pt > page_pt:
            cost += (2 * (1 - used_pt / page_pt)) ** 3
            used_pt = strip.header_pt
        used_pt, held_pt = min(used_pt + held_pt, page_pt), 0
    return _Plan(cost, used_pt, held_pt, placed)


@lru_cache(maxsize=4096)
def line_count(text: str, size_pt: float, width_pt: float, is_bold: bool = False) -> int:
    room, count = max(width_pt / size_pt, 1), 0
    for line in text.splitlines() or [""]:
        count, used = count + 1, 0.0
        for word in re.findall(r"[^ -]*[ -]|[^ -]+", line):
            width = sum(_width_em(character, is_bold) for character in word.rstrip())
            if used and used + width > room:
                count, used = count + 1, 0
            count += int(width // room)
            used += width % room + _width_em(" ", is_bold) * word.endswith(" ")
    return count


@cache
def _width_em(character: str, is_bold: bool) -> float:
    return _font(is_bold).getlength(character) / _MEASURED_SIZE


@cache
def _font(is_bold: bool) -> ImageFont.FreeTypeFont:
    """DejaVu Sans, which matplotlib ships, has nearly Verdana's widths and stands in for it on Linux."""
    matplotlib = find_spec("matplotlib")  # not imported, as a document without pictures does not need it
    assert matplotlib and matplotlib.origin
    file = Path(matplotlib.origin).with_name("mpl-data") / f"fonts/ttf/DejaVuSans{'-Bold' * is_bold}.ttf"
    return ImageFont.truetype(str(file), _MEASURED_SIZE, layout_engine=ImageFont.Layout.BASIC)
