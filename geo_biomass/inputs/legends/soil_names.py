"""Soil names as maps print them, traced to the groups that TOOL16's footnotes class."""

import re
from collections.abc import Sequence

from geo_biomass.core.names import fold

# In Soil Taxonomy a suborder is a formative element and its order's ending, and a great group adds a prefix.
_USDA_ORDERS = {
    "alf": "Alfisols",
    "and": "Andisols",
    "el": "Gelisols",
    "ent": "Entisols",
    "ept": "Inceptisols",
    "ert": "Vertisols",
    "id": "Aridisols",
    "ist": "Histosols",
    "od": "Spodosols",
    "oll": "Mollisols",
    "ox": "Oxisols",
    "ult": "Ultisols",
}
_SUBORDER = re.compile(
    "(alb|anthr|aqu|ar|arg|calc|camb|cry|dur|fibr|fluv|fol|gel|gyps|hem|hum|orth|per|psamm|rend|sal|sapr|torr|turb"
    f"|ud|ust|vitr|wass|xer)({'|'.join(_USDA_ORDERS)})$"
)
_AQUIC, _PSAMMENTS = "Aquic suborders", "Psamments"


def soil_group(text: str, groups: Sequence[str]) -> str | None:
    """The one group that a name belongs to: `Haplic Acrisol` to Acrisols, and `Kandiudults` to Ultisols.

    A name that holds several groups, as a soil association does, belongs to none.
    """
    singulars = {fold(group).removesuffix("s"): group for group in groups}
    words = [fold(word).removesuffix("s") for word in re.findall(r"[^\W\d_]+", text)]
    found = {_group_of(word, singulars) for word in words} - {None}
    return found.pop() if len(found) == 1 else None


def _group_of(word: str, singulars: dict[str, str]) -> str | None:
    if word in singulars:
        return singulars[word]
    if word.endswith("sol"):
        return word  # a group that this legend lacks, which must not be passed over
    if _AQUIC not in singulars.values() or not (suborder := _SUBORDER.search(word)):
        return None
    if suborder[1] == "aqu":
        return _AQUIC
    return _PSAMMENTS if suborder[0] == "psamment" else _USDA_ORDERS[suborder[2]]
