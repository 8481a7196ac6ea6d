"""Area balances: all the land inside a boundary, in parts that add up to it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, TypeVar

from geo_biomass.core.exhibits import Column
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.core.units import HA_PER_RAI
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED

if TYPE_CHECKING:
    import pandas as pd

AREA_PRECISION = 1e-6
"""The share of a zone to which the overlay's areas add up. A smaller part decides no finding."""
GAPS = (NO_DATA, NOT_COVERED)
RAI_COLUMN = {"area_rai": Column("The same area in rai", "rai")}

UNCLASSIFIED_LAND = Rule("unclassified land", "All the land that counts has a class on every map.")

Key = TypeVar("Key", bound=Hashable)


def hectares_by(parts: Iterable[tuple[Key, float]]) -> dict[Key, float]:
    """The sum of each key's hectares, in the order in which the keys first occur."""
    areas_ha: dict[Key, float] = defaultdict(float)
    for key, area_ha in parts:
        areas_ha[key] += area_ha
    return dict(areas_ha)


def area_in_rai(area: Figure, source: str = "1 rai is 0.16 ha") -> Figure:
    return derive(f"{area.symbol}_rai", area / HA_PER_RAI, "rai", source, area.description)


def add_area(ledger: Ledger, area: Figure, scope: str = ALL, in_rai: bool = False) -> Figure:
    """Report an area, and under the Thai standard the same area in rai."""
    area = ledger.add(area, scope)
    if in_rai:
        ledger.add(area_in_rai(area), scope)
    return area


def area_frame(rows: Iterable[Sequence[object]], labels: Sequence[str], in_rai: bool = False) -> pd.DataFrame:
    """Rows of labels followed by hectares, as a table with `area_ha` and, if asked for, `area_rai`."""
    import pandas as pd

    frame = pd.DataFrame(list(rows), columns=[*labels, "area_ha"]).astype({"area_ha": float})
    return frame.assign(area_rai=frame["area_ha"] / HA_PER_RAI) if in_rai else frame
