"""Which keys each form asks for, and in what order. Their help, units and choices come from the declaration."""

from __future__ import annotations

from dataclasses import replace

from . import declared
from .fields import (
    ByClass,
    Column,
    Entries,
    Field,
    Grid,
    Group,
    Layer,
    Legend,
    Several,
    Table,
    Tick,
    Value,
)

_POLYGONS = ("polygons",)
_ANY_MAP = ("raster", "polygons")
_PRACTICE = ("use", "management", "input")
_GROWTH = ("class", "category", "mai_t_per_ha", "ecological_zone", "data_year", "source")
_CONSUMPTION = (
    "region",
    "households",
    "household_size",
    "wood_user_share",
    "fuelwood_t_per_household",
    "charcoal_t_per_household",
    "commercial_fuelwood_t",
    "commercial_charcoal_t",
    "non_energy_t",
    "non_energy_bef",
    "data_year",
    "source",
)
_RANGES = ("input", "class", "region", "spread", "low", "high")
_OVERLAY_LAYERS, _OVERLAY_LAYERS_SHOWN = 6, 2

ALLOW_REMOTE = Tick("command.run.allow_remote", "ALLOW_REMOTE", "Allow layers on the network", advanced=True)
WORKERS = Value("command.run.workers", "WORKERS", "Workers", advanced=True)


def _value(key: str, label: str, *, advanced: bool = False) -> Value:
    """Its parameter is named after the key, less the section: `POPULATION_UNIT` for `fnrb.population.unit`."""
    return Value(key, _name_of(key), label, advanced)


def _name_of(key: str) -> str:
    return (key.partition(".")[2] or key).replace(".", "_").upper()


def _zones(key: str, name: str, label: str, *, required: bool = True, marks_a_part: bool = False) -> Layer:
    names = Column("layer.id", f"{name}_ID", f"{label}: column of names", layer=name)
    return Layer(
        key, name, label, required=required, fields=[names], holds=_POLYGONS, marks_a_part=marks_a_part
    )


def _classes(key: str, name: str, label: str, theme: str, *more: Field, **options: bool) -> Layer:
    fields = [
        # Typed, since QGIS's list of columns reports an error whenever the layer is a raster.
        Value("layer.field", f"{name}_FIELD", f"{label}: column of classes, for polygons"),
        Legend("layer.legend", f"{name}_LEGEND", f"{label}: legend", theme=theme),
        Table("layer.legend", f"{name}_LEGEND_TABLE", f"{label}: legend from a table", advanced=True),
        *more,
    ]
    advanced, required = options.get("advanced", False), options.get("required", False)
    return Layer(key, name, label, advanced, required, fields=fields, holds=_ANY_MAP)


def _top_level(*, shows_country: bool = False, shows_crediting: bool = False) -> list[Field]:
    crediting = [
        Value("crediting.start", "CREDITING_START", "Crediting: first year"),
        Value("crediting.years", "CREDITING_YEARS", "Crediting: years in a period"),
        Value("crediting.periods", "CREDITING_PERIODS", "Crediting: periods", advanced=True),
    ]
    return [
        _value("name", "Title of the report"),
        _value("country", "Country", advanced=not shows_country),
        Group("crediting", "", "Crediting", advanced=not shows_crediting, fields=crediting),
        _value("standard", "Standard", advanced=True),
        _value("scale", "Scale", advanced=True),
        Group(
            "output", "", "", fields=[Value("output.crs", "RESULT_CRS", "CRS of the results", advanced=True)]
        ),
    ]


def _practice(key: str, name: str, label: str) -> list[Field]:
    return [Value(f"{key}.{level}", f"{name}_{level.upper()}", f"{label}: {level}") for level in _PRACTICE]


def _practices(key: str, name: str, label: str) -> Grid:
    return Grid(key, name, label, columns=("class", *_PRACTICE, "source"))


def strata() -> tuple[list[Field], list[Field]]:
    """The fields of the section, and those of the top level."""
    baseline, project = "strata.baseline", "strata.project"
    usual_classes = [
        Group(
            baseline, name, "", fields=_practice(baseline, f"BASELINE_{name.upper()}", f"Baseline on {name}")
        )
        for name in ("cropland", "grassland")
    ]
    by_class = _practices(project, "PROJECT_BY_CLASS", "Project by class, or with your own factors")
    exclusions = [
        Several("strata.exclude.land_use", "EXCLUDE_LAND_USE", "Land uses to leave out"),
        Several("strata.exclude.soil", "EXCLUDE_SOIL", "Soils to leave out", advanced=True),
        Several("strata.exclude.climate", "EXCLUDE_CLIMATE", "Climates to leave out", advanced=True),
    ]
    other_classes = _practices(baseline, "BASELINE", "Baseline on other classes, or with your own factors")
    return [
        _zones("strata.boundary", "BOUNDARY", "Boundary"),
        _classes("strata.climate", "CLIMATE", "Climate", "climate"),
        Value("strata.climate", "CLIMATE_CLASS", "One climate for all the land", advanced=True),
        _classes("strata.soil", "SOIL", "Soil", "soil"),
        Value("strata.soil", "SOIL_CLASS", "One soil for all the land", advanced=True),
        _classes("strata.land_use", "LAND_USE", "Land use", "land cover", required=True),
        Group("strata.exclude", "", "", fields=exclusions),
        ByClass(baseline, "", "Baseline", fields=[*usual_classes, other_classes]),
        Group(project, "", "Project", fields=_practice(project, "PROJECT", "Project")),
        ByClass(project, "", by_class.label, advanced=True, fields=[by_class]),
        Layer("strata.disturbed", "DISTURBED", "Disturbed land", holds=_ANY_MAP),
        Table("strata.own_values", "OWN_VALUES", "Your own stocks and factors", advanced=True),
        _value("strata.montane", "Factors for tropical montane land", advanced=True),
        Several(
            "strata.fill_nearest", "FILL_NEAREST", "Maps whose gaps take the nearest class", advanced=True
        ),
        _value("strata.fill_within_km", "Farthest such class", advanced=True),
    ], _top_level(shows_crediting=True)


def project_region() -> tuple[list[Field], list[Field]]:
    return [
        Layer("project_region.site", "SITE", "Site", holds=("vector",)),
        _value("project_region.lon", "Or its longitude"),
        _value("project_region.lat", "And its latitude"),
        _value("project_region.radius_km", "Radius"),
    ], _top_level()


def _access(name: str, label: str, *, advanced: bool = False) -> Layer:
    reach = [
        Value("fnrb.access.within_km", f"{name}_WITHIN_KM", f"{label}: reach"),
        Value(
            "fnrb.access.within_hours", f"{name}_WITHIN_HOURS", f"{label}: or reach on foot", advanced=True
        ),
    ]
    return Layer("fnrb.access", name, label, advanced, fields=reach)


def _protected(name: str, label: str, *, advanced: bool = False) -> Layer:
    closed = Several(
        "fnrb.protected.iucn_categories", f"{name}_IUCN", f"{label}: IUCN categories", advanced=True
    )
    return Layer("fnrb.protected", name, label, advanced, fields=[closed])


def _fnrb_land() -> list[Field]:
    tree_cover = [
        _value("fnrb.tree_cover.threshold", "Tree cover: share from which land is forest"),
        _value("fnrb.tree_cover.unit", "Tree cover: unit"),
        _value("fnrb.tree_cover.year", "Tree cover: year"),
    ]
    protected = [
        _protected("PROTECTED", "Protected areas"),
        _protected("PROTECTED_2", "More protected areas", advanced=True),
    ]
    access = [
        _access("ACCESS", "Access, such as roads"),
        _access("ACCESS_2", "Access 2, such as rivers"),
        _access("ACCESS_3", "Access 3, such as villages", advanced=True),
    ]
    year = _value("fnrb.land_cover.year", "Land cover: year")
    elevation = Layer("fnrb.terrain.elevation", "ELEVATION", "Elevation, for a reach on foot")
    return [
        _zones("fnrb.regions", "REGIONS", "Regions", marks_a_part=True),
        _classes("fnrb.land_cover", "LAND_COVER", "Land cover", "land cover", year),
        Layer("fnrb.tree_cover", "TREE_COVER", "Tree cover", advanced=True, fields=tree_cover),
        _classes("fnrb.ecological_zones", "ECOLOGICAL_ZONES", "Ecological zones", "ecological zone"),
        Several("fnrb.fill_nearest", "FILL_NEAREST", "Maps whose gaps take the nearest class", advanced=True),
        _value("fnrb.fill_within_km", "Farthest such class", advanced=True),
        Entries("fnrb.protected", "", "", fields=protected),
        Entries("fnrb.access", "", "", fields=access),
        Group("fnrb.terrain", "", "", advanced=True, fields=[elevation]),
        Several("fnrb.access_curve", "ACCESS_CURVE", "Other reaches to try", advanced=True),
    ]


def _fnrb_checks() -> list[Field]:
    loss = [
        Layer("fnrb.deforestation.forest_loss", "DEFORESTATION_LOSS", "Deforestation: raster of loss"),
        _value("fnrb.deforestation.first_year", "Deforestation: first year"),
        _value("fnrb.deforestation.last_year", "Deforestation: last year"),
        _value("fnrb.deforestation.years", "Deforestation: or the years that a mask covers"),
        _value("fnrb.deforestation.ha_per_year", "Deforestation: or its rate"),
        Layer("fnrb.deforestation.biomass", "DEFORESTATION_BIOMASS", "Deforestation: raster of biomass"),
        _value("fnrb.deforestation.biomass_t_per_ha", "Deforestation: or the biomass cleared"),
    ]
    ranges = Grid("fnrb.uncertainty.ranges", "UNCERTAINTY", "Uncertainty of the inputs", columns=_RANGES)
    evidence = [
        _value(f"fnrb.evidence.{name}", f"Evidence: {name.replace('_', ' ')}")
        for name in declared.keys_under("fnrb.evidence")
    ]
    return [
        Group("fnrb.deforestation", "", "", advanced=True, fields=loss),
        Group("fnrb.uncertainty", "", "", advanced=True, fields=[ranges]),
        Group("fnrb.evidence", "", "", advanced=True, fields=evidence),
    ]


def fnrb() -> tuple[list[Field], list[Field]]:
    people = [
        _value("fnrb.population.unit", "Population: unit"),
        _value("fnrb.population.year", "Population: year"),
    ]
    return [
        *_fnrb_land(),
        Grid("fnrb.growth", "GROWTH", "Growth", columns=_GROWTH),
        Table("fnrb.growth", "GROWTH_TABLE", "Or growth from a table"),
        Grid("fnrb.consumption", "CONSUMPTION", "Consumption", columns=_CONSUMPTION),
        Table("fnrb.consumption", "CONSUMPTION_TABLE", "Or consumption from a table"),
        Layer("fnrb.population", "POPULATION", "Population", fields=people),
        _classes("fnrb.urban", "URBAN", "Towns", "settlement", advanced=True),
        _value("fnrb.moisture", "Moisture of the wood consumed, such as 15%"),
        _value("fnrb.wood_per_charcoal", "Wood for a tonne of charcoal", advanced=True),
        _value("fnrb.dry_density_t_per_m3", "Dry density of wood", advanced=True),
        _value("fnrb.year", "Year"),
        Several("fnrb.years", "YEARS", "Or years of ex-post values", advanced=True),
        _value("fnrb.world_region", "World region", advanced=True),
        _value("fnrb.continent", "Continent", advanced=True),
        *_fnrb_checks(),
    ], _top_level(shows_country=True)


def overlay() -> tuple[Layer, list[Layer]]:
    """The zones, and the layers."""
    layers = [
        _classes(
            "command.overlay.layers",
            "LAYER" if number == 1 else f"LAYER_{number}",
            f"Layer {number}",
            "",
            required=number == 1,
            advanced=number > _OVERLAY_LAYERS_SHOWN,
        )
        for number in range(1, _OVERLAY_LAYERS + 1)
    ]
    return _zones("command.overlay.zones", "ZONES", "Zones"), layers


def own_layers() -> list[tuple[Field, Layer]]:
    """For `fetch`: each role, and the user's layer for it."""
    pairs: list[tuple[Field, Layer]] = []
    for name, label in (
        ("OWN", "Your own layer"),
        ("OWN_2", "Your own layer 2"),
        ("OWN_3", "Your own layer 3"),
    ):
        layer = _classes("command.fetch.own", name, label, "", advanced=True)
        role = Value("command.fetch.own", f"{name}_ROLE", f"{label}: role", advanced=True)
        pairs.append((role, replace(layer, holds=("raster", "vector"))))
    return pairs


def fetch() -> list[Field]:
    return [
        Value("command.fetch.country", "COUNTRY", "Country"),
        Value("command.fetch.level", "LEVEL", "Level of its regions"),
        _zones("command.fetch.boundary", "BOUNDARY", "Boundary", required=False),
        Several("command.fetch.sections", "SECTIONS", "Analyses to prepare"),
        Several("command.fetch.layers", "LAYERS", "Or only these layers"),
        Tick("command.fetch.wdpa", "WDPA", "Use WDPA, whose terms bar commercial use", advanced=True),
        Tick("command.fetch.refresh", "REFRESH", "Download again what the cache holds", advanced=True),
        Value("command.fetch.mirror", "MIRROR", "Mirror", advanced=True),
    ]
