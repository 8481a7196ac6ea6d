"""Soil names as maps print them, traced to the groups that TOOL16's footnotes class."""

import re
from collections.abc import Sequence

from geo_biomass.core.names import fold

# In Soil Taxonomy every suborder and great group ends with its order's formative element.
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


def soil_group(text: str, groups: Sequence[str]) -> str | None:
    """The one group that a name belongs to: `Haplic Acrisol` to Acrisols, and `Kandiudults` to Ultisols.

    A name that holds several groups, as a soil association does, belongs to none.
    """
    singulars = {fold(group).removesuffix("s"): group for group in groups}
    words = [fold(word).removesuffix("s") for word in re.findall(r"[^\W\d_]+", text)]
    found = {singulars[word] for word in words if word in singulars}
    return found.pop() if len(found) == 1 else None
