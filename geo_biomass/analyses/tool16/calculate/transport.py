"""Emissions from carrying biomass, residues and additives, under each option: TOOL16 section 5.2."""

from geo_biomass.analyses.common.records import NOTHING, own_or_default, summed
from geo_biomass.analyses.tool16.calculate.chain import ByYear, Chain
from geo_biomass.analyses.tool16.settings.processing import AdditiveRow, RouteRow
from geo_biomass.core.arithmetic import where
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import fold, suggestion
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
        terms = chain.with_stated(stage, "transport", routes, *chain.energy_terms(stage, "transport"))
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


def route_emissions(row: RouteRow, chain: Chain) -> Figure | None:
    """None where the option lets the route be neglected. An option that may not be used spares no route."""
    option, scale = chain.settings.transport_option, chain.study.project.scale
    mass = row.figure("mass_t", "FR", "t", "Freight carried")
    distance = distance_of(row, chain)
    check_route(row, chain)
    if distance and (option == "monitored" or scale not in SCALES_OF_OPTION[option]):
        return _freight(row, distance, mass)
    if option == "default_factor":
        # For additives too, the Thai tool prints the factor per tonne of biomass.
        if isinstance(row, AdditiveRow):
            mass = row.figure("processed_t", "B_processed", "t", "Biomass processed")
        figure: Figure = tool16.default_transport_emissions(mass, default("TVER-TOOL-02-02", "EF_transport"))
        return figure
    if distance and (option, scale) == ("exempt", "small"):
        counted = where(tool16.is_short_haul(distance), 0, _freight(row, distance, mass))
        return derive("PE_TR", counted, "tCO2", _OPTIONS, "Emissions of a route, unless it is under 200 km")
    return None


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
    if is_mapped and (option == "monitored" or (option, study.project.scale) == ("exempt", "small")):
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


def distance_of(row: RouteRow, chain: Chain) -> Figure | None:
    if row.return_km is not None:
        return row.figure("return_km", "D", "km", "Distance of the return trip")
    return next((km for name, km in hauls(chain).items() if fold(name) == fold(row.origin or "")), None)


def _freight(row: RouteRow, distance: Figure, mass: Figure) -> Figure:
    # Only a route that was meant to be neglected can lack its vehicle. It takes the higher factor.
    factor = own_or_default(row, "vehicle", "TOOL12", "EF_CO2", "light")
    figure: Figure = energy_tools.freight_emissions(distance, mass, factor)
    return figure
