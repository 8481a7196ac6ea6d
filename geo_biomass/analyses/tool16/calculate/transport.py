"""Emissions from carrying biomass, residues and additives, under each option: TOOL16 section 5.2."""

from dataclasses import dataclass

from geo_biomass.analyses.common.records import NOTHING, highest, own_or_default, summed
from geo_biomass.analyses.tool16.calculate.chain import ByYear, Chain
from geo_biomass.analyses.tool16.settings.processing import RouteRow
from geo_biomass.core.arithmetic import maximum, where
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import fold, suggestion
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import energy_tools, tool16
from geo_biomass.methods.defaults import default

_OPTIONS = "TOOL16 para 36"
_SYMBOLS = {
    "biomass": ("PE_BT", "Emissions from transporting biomass"),
    "residues": ("PE_BRT", "Emissions from transporting residues"),
    "outside": ("LE_BRT", "Leakage from transporting residues outside the boundary"),
}
SCALES_OF_OPTION = {
    "monitored": ("large", "small", "micro"),
    "default_factor": ("small", "micro"),
    "exempt": ("small", "micro"),
    "net_to_gross": ("large",),
}
_SOURCES = {"monitored": "TOOL16 para 35, by TOOL12", "default_factor": "TVER-TOOL-02-02 section 4.2"}


def report_transport(chain: Chain) -> dict[str, ByYear]:
    """Report PE_BT, PE_BRT and LE_BRT, and return them by stage."""
    source = _SOURCES.get(chain.settings.transport_option, _OPTIONS)
    reported = {}
    for stage, (symbol, description) in _SYMBOLS.items():
        routes = chain.terms(chain.settings.transport, lambda row: route_emissions(row, chain), stage)
        energy = chain.energy_terms(stage, "transport")
        unrouted = {year: unrouted_terms(chain, stage, year) for year in chain.years}
        terms = chain.with_stated(stage, "transport", routes, unrouted, *energy)
        reported[stage] = {
            year: chain.report(summed(symbol, terms[year], source, description), year) for year in chain.years
        }
    share = default("TOOL16", "net_to_gross")
    claimable = share if chain.settings.transport_option == "net_to_gross" else 1 - NOTHING
    chain.report(
        derive("net_to_gross", claimable, "-", _OPTIONS, "Share of emission reductions that may be claimed"),
        None,
    )
    return reported


def is_allowed(chain: Chain) -> bool:
    """Whether the project may use the option that it chose. One that it may not spares no route."""
    return chain.scale in SCALES_OF_OPTION[chain.settings.transport_option]


def route_emissions(row: RouteRow, chain: Chain) -> Figure | None:
    """None where the option lets the route be neglected."""
    option, distance = chain.settings.transport_option, distance_of(row, chain)
    mass = row.figure("mass_t", "FR", "t", "Freight carried")
    check_route(row, chain)
    if distance and (option == "monitored" or not is_allowed(chain)):
        return _freight(row, distance, mass)
    if takes_default(chain):
        return by_default_factor(mass)
    if distance and (option, chain.scale) == ("exempt", "small"):
        counted = where(
            tool16.is_short_haul(whole_journey(distance, row.origin, chain)), 0, _freight(row, distance, mass)
        )
        return derive("PE_TR", counted, "tCO2", _OPTIONS, "Emissions of a route, unless it is under 200 km")
    return None


def takes_default(chain: Chain) -> bool:
    """Whether tonnes without a distance take the default factor, which also stands in for a barred option."""
    return chain.settings.transport_option == "default_factor" or not is_allowed(chain)


def by_default_factor(mass_t: Figure) -> Figure:
    figure: Figure = tool16.default_transport_emissions(mass_t, default("TVER-TOOL-02-02", "EF_transport"))
    return figure


@dataclass(frozen=True)
class Freight:
    """One year's tonnes of plantation biomass or of residues that come from off the site, and those on a last leg."""

    used: Figure
    routed: Figure
    is_counted_otherwise: bool  # by fuel or as a stated figure, of which the tonnes are not known

    @property
    def unrouted(self) -> Figure:
        formula = maximum(self.used - self.routed, 0)
        return derive("FR_unrouted", formula, "t", "TOOL16 para 35", "Biomass used that no route carries")


def freight_of(chain: Chain, stage: str, year: int) -> Freight:
    settings, stages = chain.settings, ("biomass",) if stage == "biomass" else ("residues", "outside")
    used = (category.weighed_t() for category in chain.solids(stage, year) if category.first.is_carried)
    rows = rows_for_year(settings.transport, year)
    routes = (row for row in rows if row.stage in stages and not onward_places(row.origin, chain))
    return Freight(
        summed("FR_used", used, "TOOL16 para 35", "Biomass used that comes from off the site", "t"),
        summed(
            "FR",
            (row.figure("mass_t", "FR", "t", "Freight carried") for row in routes),
            "TOOL12",
            "Freight",
            "t",
        ),
        any(other_ways(chain, each, year) for each in stages),
    )


def other_ways(chain: Chain, stage: str, year: int) -> list[str]:
    """The tables, apart from routes, that give a stage's transport."""
    return [
        table
        for table, column in (("fuel", "purpose"), ("electricity", "purpose"), ("stated", "term"))
        for row in rows_for_year(getattr(chain.settings, table), year)
        if (row.stage, getattr(row, column)) == (stage, "transport")
    ]


def unrouted_terms(chain: Chain, stage: str, year: int) -> list[Figure]:
    """The default factor is per tonne of biomass, so it needs no route."""
    if not takes_default(chain) or stage == "outside":
        return []
    freight = freight_of(chain, stage, year)
    is_monitored = freight.is_counted_otherwise and not is_allowed(chain)
    return [by_default_factor(freight.unrouted)] if freight.used.value and not is_monitored else []


def check_route(row: RouteRow, chain: Chain) -> None:
    """Refuse a route that lacks what its option needs."""
    study, option = chain.study, chain.settings.transport_option
    is_mapped = row.return_km is None and row.origin is not None and study.has("haul")
    if option == "monitored" and row.vehicle is None:
        raise InputError(
            f"{row.where}: the route has no vehicle. Give heavy, light, rail, or gCO2 per tonne-km."
        )
    if option == "monitored" and row.return_km is None and not is_mapped:
        raise InputError(
            f"{row.where}: the route has no distance. Give return_km, or an `origin` that [haul] measures, or "
            "choose another `transport_option`."
        )
    # A misspelt origin must not let a long route pass as exempt.
    if is_mapped and (option == "monitored" or (option, chain.scale) == ("exempt", "small")):
        names = list(
            hauls(chain) if "haul" in study.results else getattr(study.sections["haul"], "source_names", ())
        )
        if fold(row.origin) not in map(fold, names):
            raise InputError(
                f"{row.where}: [haul] has no distance for {row.origin!r}. Give return_km. "
                f"{suggestion(row.origin, names)}"
            )


def hauls(chain: Chain) -> dict[str, Figure]:
    figures = chain.study.results["haul"].figures if "haul" in chain.study.results else ()
    return {figure.scope: figure for figure in figures if figure.symbol == "return_km"}


def distances_of(row: RouteRow, chain: Chain) -> list[Figure]:
    """The row's own distance, and then the one that [haul] measured, as far as there are any."""
    own = [] if row.return_km is None else [row.figure("return_km", "D", "km", "Distance of the return trip")]
    return [*own, *(km for name, km in hauls(chain).items() if fold(name) == fold(row.origin or ""))]


def distance_of(row: RouteRow, chain: Chain) -> Figure | None:
    return highest(distances) if (distances := distances_of(row, chain)) else None


def onward_places(origin: str | None, chain: Chain) -> list[str]:
    """The sources of [haul], such as a pellet works, by way of which freight from `origin` reaches the plant."""
    sources = {
        fold(source.name): source for source in getattr(chain.study.sections.get("haul"), "sources", ())
    }
    places, source = [], sources.get(fold(origin or ""))
    # A circle among the sources is refused by [haul].
    while source and (source := sources.get(fold(source.to or ""))) and source.name not in places:
        places.append(source.name)
    return places


def whole_journey(distance: Figure, origin: str | None, chain: Chain) -> Figure:
    """A route's return trip with those of the legs that follow it."""
    measured = hauls(chain)
    if not (onward := [measured[place] for place in onward_places(origin, chain) if place in measured]):
        return distance
    return summed("D_journey", [distance, *onward], "TOOL16 para 35", "Return trips of all legs", "km")


def _freight(row: RouteRow, distance: Figure, mass: Figure) -> Figure:
    # Only a route that was meant to be neglected can lack its vehicle. It takes the higher factor.
    factor = own_or_default(row, "vehicle", "TOOL12", "EF_CO2", "light")
    figure: Figure = energy_tools.freight_emissions(distance, mass, factor)
    return figure
