"""The sections about wood fuel: `[fnrb]` and `[landscape]`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import shapely

from geo_biomass.core.units import HA_PER_KM2
from geo_biomass.sources.area import WORLD
from geo_biomass.sources.project.demand import CONSUMPTION_FILES, demand, national_figures, population_growth
from geo_biomass.sources.project.holdings import Holdings, toml
from geo_biomass.sources.request import SYNTHETIC_COUNTRY

NEIGHBOURS_KM = 54
"""The longest trip of the landscape model, 12 hours, on level ground."""
_REACH_KM = 2.5
_RUN_UP_FROM = 2010
# OpenStreetMap's ways that a vehicle can use, in the landscape model's classes. The grouping is model-labelled.
_ROAD_CLASSES = {"motorway": 1, "trunk": 1, "primary": 2, "secondary": 3, "tertiary": 4} | dict.fromkeys(
    ("unclassified", "residential", "road", "track"), 5
)
_MOST_CELLS = 1_200_000  # of a landscape, so that it runs on a laptop
_NEAREST_CONTINENT = {"Europe": "Asia", "Oceania": "Asia", "Antarctica": "Americas"}


def _lines(
    held: Holdings, role: str, key: str, column: str, wanted: Mapping[str, int] | tuple[str, ...]
) -> tuple[dict[str, Any], list[str]] | None:
    """The layer, narrowed to the wanted kinds of line, and those that it has."""
    if not held.has(role):
        return None
    if not (held.is_fetched(role) and held.has_column(role, column)):
        return held.layer(role, key), []
    if not (kinds := held.kinds(role, column, wanted)):
        return None
    return held.layer(role, key, where=f"{column} IN ({', '.join(map(repr, kinds))})"), kinds


def _shared_keys(held: Holdings, section: str, *, dated: bool) -> Iterator[str]:
    """The regions, their zones and reserves, and their people and what they burn."""
    if held.country is SYNTHETIC_COUNTRY:
        yield f"continent = {toml(held.country.continent)}  # a real project's `country` gives this"
    elif held.country and (continent := _NEAREST_CONTINENT.get(held.country.continent)):
        held.assume(
            f"{section}.continent",
            f"IPCC Table 4.9 has no values for {held.country.continent}, so those for {continent} hold.",
        )
        yield f"continent = {toml(continent)}  # ASSUMED"
    yield f"regions = {toml(held.regions())}"
    zones = held.layer("ecological_zones", f"{section}.ecological_zones", field="gez_code")
    yield f"ecological_zones = {toml(zones)}"
    yield 'fill_nearest = ["ecological_zones"]  # the zones miss coasts and lake shores; a finding gives the area'
    if held.has("protected"):
        yield f"protected = {toml(held.layer('protected', f'{section}.protected'))}"
        if held.is_fetched("protected"):
            held.assume(
                f"{section}.protected",
                "The open map shows every area where cutting wood is forbidden, and no other.",
            )
    else:
        held.assume(
            f"{section}.protected",
            "No land is protected: the open layer of protected areas is empty or missing.",
        )
        yield '# protected = "reserves.gpkg"  # none were found, so the wood within reach may be overstated'
    people = held.layer("population", f"{section}.population", dated=dated, unit="per_cell", constrained=True)
    if held.is_fetched("population"):
        held.assume(f"{section}.population", "WorldPop's modelled people are in the right regions.")
    yield '# A model can put people in the wrong region. Add census = "census.csv", with `region` and `people`.'
    yield f"population = {toml(people)}"
    use = demand(held, section)
    if use.is_by_group:
        yield f"urban = {toml(held.layer('urban', f'{section}.urban'))}"
    held.assume(f"{section}.consumption", use.assumed)
    yield from national_figures(held)
    yield f"consumption = {toml(CONSUMPTION_FILES[section])}  # ASSUMED: put your survey here"


def fnrb(held: Holdings) -> Iterator[str]:
    yield "# The fraction of non-renewable biomass of each region, by CDM TOOL30."
    yield "[fnrb]"
    yield f"year = {toml(held.year('population'))}"
    if held.country is SYNTHETIC_COUNTRY:
        yield f"world_region = {toml(held.country.world_region)}"
    yield from _shared_keys(held, "fnrb", dated=True)
    yield '# moisture = "15%"  # give that of your wood: consumption is air-dry, while growth is dry matter'
    has_shrubs = "legend" not in held.request.own.get("land_cover", {})
    legend = {"legend": {"base": "esa-worldcover", 20: "shrubland"}} if has_shrubs else {}
    yield f"land_cover = {toml(held.layer('land_cover', 'fnrb.land_cover', dated=True, **legend))}"
    yield from _access(held)
    yield from _growth(held, has_shrubs)
    first, last = (held.year("biomass") or 0) + 1, held.year("loss_year") or 0
    if held.has("loss_year") and held.has("biomass") and first <= last:
        yield "# The cross-check of paragraph 13: the trees lost, at the biomass that they had before."
        yield f"deforestation.forest_loss = {toml(held.layer('loss_year', 'fnrb.deforestation'))}"
        yield f"deforestation.biomass = {toml(held.layer('biomass', 'fnrb.deforestation'))}"
        yield f"deforestation.first_year = {first}"
        yield f"deforestation.last_year = {last}"


def _access(held: Holdings) -> Iterator[str]:
    found = {
        "a road or track (not a footpath)": _lines(held, "roads", "fnrb.access", "highway", _ROAD_CLASSES),
        "a river": _lines(held, "rivers", "fnrb.access", "waterway", ("river",)),
    }
    if not (ways := {what: each[0] for what, each in found.items() if each}):
        held.assume("fnrb.access", "All land is within reach, since no roads or rivers were found.")
        return
    held.assume("fnrb.access", f"Wood is collected up to {_REACH_KM} km from {' or '.join(ways)}.")
    yield "access = [  # the reach is ASSUMED: TOOL30 asks for the average distance travelled to collect fuelwood"
    yield from (f"  {toml({'path': None, 'within_km': _REACH_KM} | layer)}," for layer in ways.values())
    yield "]"
    yield "# access_curve = [1, 5, 10]  # fNRB again at other reaches; each costs one more overlay"


def _growth(held: Holdings, has_shrubs: bool) -> Iterator[str]:
    shrubs = "Shrubland grows as forest does (TOOL30 table 5). " * has_shrubs
    held.assume(
        "fnrb.growth",
        f"Tree cover is secondary forest, and grows as in IPCC Table 4.9. {shrubs}Other land gives no wood.",
    )
    yield "growth = [  # ASSUMED: put local increments here, in dry t/ha a year"
    yield '  { class = "forest", category = "forest", mai_t_per_ha = "ipcc" },'
    if has_shrubs:
        yield '  { class = "shrubland", category = "other", mai_t_per_ha = "forest" },'
    for class_ in ("grassland", "cropland", "wetland", "settlement", "other"):
        yield f'  {{ class = "{class_}", category = "none" }},'
    yield "]"


def landscape(held: Holdings) -> Iterator[str]:
    yield "# fNRB from the stock, growth and harvest of each cell: an independent estimate, not a MoFuSS or approved"
    yield "# value. As for the UNFCCC defaults, the 2020s are assessed after a run-up from 2010."
    yield "[landscape]"
    yield f"first_year = {_RUN_UP_FROM}"
    yield "assess_from = 2020"
    yield "last_year = 2029"
    area_km2 = held.area.hectares_in(shapely.box(*WORLD)) / HA_PER_KM2
    if area_km2 > _MOST_CELLS:
        yield f"cell_km = {math.ceil(math.sqrt(area_km2 / _MOST_CELLS))}  # 1 km is better, if memory allows"
    if held.request.boundary is not None:
        yield f"neighbours_km = {NEIGHBOURS_KM}  # ground and people this far outside take part: 12 hours on foot"
    yield f"biomass = {toml(held.layer('biomass', 'landscape.biomass'))}"
    if (year := held.year("biomass")) != _RUN_UP_FROM:
        held.assume("landscape.biomass", f"The biomass of {year} stands for that of {_RUN_UP_FROM}.")
    yield f"land_cover = {toml(held.layer('land_cover', 'landscape.land_cover'))}"
    if held.has("growth"):
        held.assume("landscape.growth", "Wood grows as in MoFuSS's table for these zones and covers.")
        yield f"growth = {toml(held.written_path('growth'))}  # ASSUMED; without it, IPCC Table 4.9 sets the rates"
    else:
        held.assume(
            "landscape.growth", "Every cover grows at the rate that IPCC Table 4.9 gives its zone's forest."
        )
    yield from _shared_keys(held, "landscape", dated=False)
    yield f"population_year = {toml(held.year('population'))}"
    if trend := population_growth(held):
        held.assume(
            "landscape.population_growth",
            f"WorldPop's national growth from {trend[1]} holds everywhere, in every year.",
        )
        yield f"population_growth = {trend[0]}  # ASSUMED"
    else:
        held.assume("landscape.population_growth", "The number of people does not change.")
        yield '# population_growth = "2%"  # give yours: it also runs back to 2010'
    if demand(held, "landscape").has_charcoal:
        yield "wood_per_charcoal = 6  # as in MoFuSS; TOOL33 has 4"
    yield '# demand_cut = "10%"  # what a programme saves; it gives the marginal fNRB'
    yield from _terrain(held)


def _terrain(held: Holdings) -> Iterator[str]:
    if held.has("elevation"):
        yield f"terrain.elevation = {toml(held.layer('elevation', 'landscape.terrain'))}"
    else:
        held.assume("landscape.terrain", "The ground is flat.")
    if roads := _lines(held, "roads", "landscape.terrain", "highway", _ROAD_CLASSES):
        layer, kinds = roads
        if kinds:
            held.assume(
                "landscape.terrain", "OpenStreetMap's kinds of road have the speeds of the classes given."
            )
            layer |= {"field": "highway", "legend": {kind: _ROAD_CLASSES[kind] for kind in kinds}}
        yield f"terrain.roads = {toml(layer)}"
        yield "terrain.road_walking_s_per_m = 0.4  # as in MoFuSS"
    if rivers := _lines(held, "rivers", "landscape.terrain", "waterway", ("river",)):
        held.assume("landscape.terrain", "Rivers slow a walker, and no river or lake is a barrier.")
        yield f"terrain.small_rivers = {toml(rivers[0])}"
