# Generated from the settings by tools/stubs.py. Change those, then run `make stubs`.
"""Exact areas from maps, and the biomass carbon figures that follow from them.

The names here are the public interface. Each loads on first use, because start-up is most of a small run.
"""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pyproj

from geo_biomass import equations as equations
from geo_biomass._keys import (
    AdditiveRow,
    Am0036Evidence,
    AmendmentRow,
    AreaRow,
    Assumption,
    BaselineFuel,
    BaselineRow,
    BatchElectricity,
    BatchFuel,
    BiogasEmissionsRow,
    BiomassRow,
    CensusRow,
    ClassGrowthRow,
    ClearingRow,
    CompostingRow,
    ConsumptionRow,
    CookstovesBatch,
    CookstovesEvidence,
    Crediting,
    CropNeed,
    CycleRow,
    Deforestation,
    DigesterRow,
    DisplacementRow,
    DisposalRow,
    ElectricityRow,
    ElectricityUse,
    EligibilityEvidence,
    Exclusions,
    ExtentRow,
    Feedstock,
    FertiliserRow,
    FnrbEvidence,
    FnrbUncertainty,
    ForestCarbon,
    FossilRow,
    FuelRow,
    FuelUse,
    GrowthRow,
    Gwp,
    HaulEvidence,
    HeatRow,
    IsometricBatch,
    Keys,
    LandfillRow,
    LandscapeUncertainty,
    LeakageFactorRow,
    OwnValues,
    Place,
    PlotRow,
    Point,
    PowerRow,
    Practice,
    ReplacedDefault,
    Replacement,
    ResidueRow,
    RouteRow,
    Source,
    StatedRow,
    StratumAreaRow,
    Supplier,
    Table,
    Terrain,
    Tool16Evidence,
    Wastewater,
    WastewaterRow,
)
from geo_biomass.analyses.overlay import overlay as overlay
from geo_biomass.core.errors import InputError as InputError
from geo_biomass.core.errors import OutputError as OutputError
from geo_biomass.core.execution import Progress, Scheduler
from geo_biomass.core.figures import Figure as Figure
from geo_biomass.core.findings import Finding as Finding
from geo_biomass.core.results import Result as Result
from geo_biomass.inputs.layers.fields import LayerLike, LayerSource
from geo_biomass.inputs.legends import legend as legend
from geo_biomass.outputs.display import explore as explore
from geo_biomass.outputs.display import plot as plot
from geo_biomass.pipeline.projects import check as check
from geo_biomass.pipeline.projects import run as run
from geo_biomass.pipeline.projects import write as write
from geo_biomass.pipeline.verification import verify as verify
from geo_biomass.sources import fetch as fetch

__all__ = [
    "Figure",
    "Finding",
    "InputError",
    "Layer",
    "OutputError",
    "Result",
    "am0036",
    "check",
    "climate_zones",
    "cookstoves",
    "eligibility",
    "explore",
    "fetch",
    "fnrb",
    "haul",
    "isometric",
    "landscape",
    "legend",
    "overlay",
    "plot",
    "project_region",
    "run",
    "stratify",
    "surplus",
    "tool16",
    "verify",
    "write",
]
__version__: str

class Layer(dict[str, Any]):
    """A path, GeoDataFrame, shapely geometry or DataArray, with the keys that a project file would give it.

    A setting may add keys of its own, such as `within_km`.

    Parameters
    ----------
    path
        A file, archive, folder, pattern with * or ?, or list of files; in Python also the data itself
    layer
        The layer, KML folder, sheet, NetCDF variable or file in an archive, where there are several
    band
        The band's number from 1, its description, or its date or year; by default the first, with a
        warning
    field
        The column of class codes; for a raster, a column of its attribute table
    id
        The column that names zones; features with one name are one zone
    where
        An OGR SQL filter that chooses features, the same for every format
    geometry
        The column that holds the shapes or the latitudes, in a table that has several
    legend
        The class of each code: a built-in legend's name, a table of code and class, or { code = class }
    crs
        The CRS that the coordinates are in; it does not reproject. "lat/lon" is WGS84 with the axes
        swapped
    datum_shift
        The shift from its datum to WGS84: an EPSG operation such as "EPSG:1304", the 3 or 7 numbers of
        +towgs84, or "none"; by default the most accurate that PROJ has for the place
    encoding
        The encoding of its text, such as cp874
    nodata
        The value or values that stand for no data, in place of those that the file declares; or "none"
    credit
        The attribution to carry into the outputs
    """
    def __init__(
        self,
        path: LayerSource,
        *,
        layer: str | None = None,
        band: int | str | None = None,
        field: str | None = None,
        id: str | None = None,
        where: str | None = None,
        geometry: str | None = None,
        legend: Table[Mapping[str, object]] | Mapping[Any, object] | None = None,
        crs: str | int | pyproj.CRS | None = None,
        datum_shift: str | int | Sequence[float] | None = None,
        encoding: str | None = None,
        nodata: float | str | Sequence[float | str] | None = None,
        credit: str | None = None,
        unit: Literal[
            "celsius",
            "celsius_x10",
            "kelvin",
            "kelvin_x10",
            "fahrenheit",
            "days",
            "m",
            "ft",
            "mm",
            "mm_x10",
            "mm_per_month",
            "mm_per_day",
        ]
        | Literal["percent", "fraction"]
        | Literal["per_cell", "per_km2", "per_ha"]
        | Literal["s_per_m", "min_per_m", "min_per_km"]
        | None = None,
        year: int | None = None,
        date: datetime.date | str | None = None,
        min_cover: float | str | None = None,
        year_zero: int | None = None,
        threshold: float | str | None = None,
        iucn_categories: Literal[
            "Ia", "Ib", "II", "III", "IV", "V", "VI", "Not Reported", "Not Applicable", "Not Assigned"
        ]
        | Sequence[
            Literal[
                "Ia", "Ib", "II", "III", "IV", "V", "VI", "Not Reported", "Not Applicable", "Not Assigned"
            ]
        ]
        | None = None,
        from_year: int | None = None,
        within_km: float | None = None,
        within_hours: float | None = None,
        constrained: bool | None = None,
        census: Table[CensusRow] | None = None,
        census_id: str | None = None,
        type: str | None = None,
        residue_ratio: float | None = None,
        road_class: int | None = None,
    ) -> None: ...

def project_region(
    *,
    site: LayerLike | Keys[Point] | None = None,
    lon: float | None = None,
    lat: float | None = None,
    radius_km: float | None = None,
    name: str | None = "Project",
    country: str | None = None,
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """All ground within 250 km, or `radius_km`, of a point or of a site's polygons (TOOL16 para 16(d)).

    Give `lon` and `lat` in WGS84 degrees, or a layer as `site`. The result has the area `A_region` and the
    layer `project_region`.

    Parameters
    ----------
    site : LayerLike | Keys[Point], optional
        `{ lon, lat }`, or a layer of points, lines or polygons; by default the boundary of [strata]. Keys:
        lon, lat.
    lon : float, optional
        The site's longitude in WGS84, in place of `site`. Unit: degrees.
    lat : float, optional
        The site's latitude in WGS84, in place of `site`. Unit: degrees.
    radius_km : float, optional
        Geodesic distance from the site's edge; by default 250 (TOOL16 para 16(d)). Unit: km.
    name : str, default 'Project'
        The title of the report.
    country : str, optional
        The host country, by name or ISO code, for every section.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.

    Examples
    --------
    >>> round(project_region(lon=32.6, lat=0.3).value("A_region"), -3)
    19632000.0
    """

def climate_zones(
    *,
    temperature: Sequence[LayerLike] | float | LayerLike,
    rainfall: Sequence[LayerLike] | float | LayerLike,
    frost_days: Sequence[LayerLike] | float | LayerLike | None = None,
    evapotranspiration: Sequence[LayerLike] | float | LayerLike | None = None,
    elevation: Sequence[LayerLike] | float | LayerLike | None = None,
    warmest_month: Sequence[LayerLike] | float | LayerLike | None = None,
    boundary: LayerLike | None = None,
    strata: Result | Mapping[str, object] | None = None,
    name: str | None = "Project",
    country: str | None = None,
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """IPCC climate zones from rasters of `temperature`, `rainfall`, `frost_days`, `evapotranspiration` and
    `elevation`, on any grids.

    Each is a raster for the year, twelve for the months, or a number, and may state its `unit`. The result has
    the raster `climate_zones` and each zone's area, and stands in for `climate` in `stratify`.

    Parameters
    ----------
    temperature : Sequence[LayerLike] | float | LayerLike, required
        Yearly mean temperature: a raster, twelve by month, or one number for all the land. Unit: °C. Keys:
        unit.
    rainfall : Sequence[LayerLike] | float | LayerLike, required
        Yearly rainfall: a raster, twelve by month, or one number. Unit: mm. Keys: unit.
    frost_days : Sequence[LayerLike] | float | LayerLike, optional
        Days of frost a year, needed where the mean is above 18 °C. Unit: days. Keys: unit.
    evapotranspiration : Sequence[LayerLike] | float | LayerLike, optional
        Yearly potential evapotranspiration, needed outside the tropics. Unit: mm. Keys: unit.
    elevation : Sequence[LayerLike] | float | LayerLike, optional
        Height above the sea, needed in the tropics. Unit: m. Keys: unit.
    warmest_month : Sequence[LayerLike] | float | LayerLike, optional
        Mean of the warmest month, needed at 0 °C or less unless `temperature` is monthly. Unit: °C. Keys:
        unit.
    boundary : LayerLike, optional
        Where to map; by default the boundary of [strata], or else the whole finest raster.
    strata : Result | Mapping[str, object], optional
        The result of [strata], or its keys.
    name : str, default 'Project'
        The title of the report.
    country : str, optional
        The host country, by name or ISO code, for every section.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.
    """

def eligibility(
    *,
    boundary: LayerLike | None = None,
    land_use: LayerLike | None = None,
    soil: LayerLike | None = None,
    land_cover: LayerLike | Sequence[LayerLike] | None = None,
    tree_cover: LayerLike | None = None,
    loss_year: LayerLike | None = None,
    wetland: LayerLike | Sequence[LayerLike] | None = None,
    organic_soil: LayerLike | Sequence[LayerLike] | None = None,
    flood_irrigation: LayerLike | Sequence[LayerLike] | None = None,
    forest_plantation: LayerLike | Sequence[LayerLike] | None = None,
    classes: Mapping[
        Any,
        Literal[
            "forest",
            "forest_plantation",
            "wetland",
            "water",
            "flood_irrigation",
            "cropland",
            "grassland",
            "settlement",
            "other",
        ],
    ]
    | None = None,
    desalination: bool | None = None,
    evidence: Keys[EligibilityEvidence] | None = None,
    strata: Result | Mapping[str, object] | None = None,
    name: str | None = "Project",
    country: str | None = None,
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """The wetland, organic soil, flood irrigation and forest inside a `boundary` (TOOL16 paras 9 to 11).

    Forest is judged from dated `land_cover` maps, or from `tree_cover` with `loss_year`, against the cut-off
    date of the `standard`. What the maps leave open is `needs_evidence` until it is cited in `evidence`.
    The result has the areas `A_ineligible`, `A_eligible` and `A_unproven`, and the layer `ineligible`.

    Parameters
    ----------
    boundary : LayerLike, optional
        The cultivated land, with `id` for figures by parcel; by default that of [strata], which it must
        cover.
    land_use : LayerLike, optional
        Classes of the land as it is now; by default those of [strata].
    soil : LayerLike, optional
        Soil classes, of which `organic` is ineligible; by default those of [strata].
    land_cover : LayerLike | Sequence[LayerLike], optional
        Maps of classes, each with its `year` or `date`. Keys: year, date.
    tree_cover : LayerLike, optional
        A raster of tree cover, with its `year` or `date` and `min_cover`. Keys: min_cover, unit, year,
        date.
    loss_year : LayerLike, optional
        A raster of the year in which trees were lost, which carries `tree_cover` forward. Keys: year_zero.
    wetland : LayerLike | Sequence[LayerLike], optional
        Layers that mark wetland: polygons, a raster of 1 and 0, or one whose legend gives `inside` and
        `outside`.
    organic_soil : LayerLike | Sequence[LayerLike], optional
        Layers that mark organic soil, as for `wetland`.
    flood_irrigation : LayerLike | Sequence[LayerLike], optional
        Layers that mark flood-irrigated land, as for `wetland`.
    forest_plantation : LayerLike | Sequence[LayerLike], optional
        Layers that mark forest plantations, as for `wetland`.
    classes : Mapping[Any, Literal['forest', 'forest_plantation', 'wetland', 'water', 'flood_irrigation', 'cropland', 'grassland', 'settlement', 'other']], optional
        What your own class names mean, as in `{ teak = "forest_plantation" }`.
    desalination : bool, optional
        True if desalination is a substantial source of water in the host country, which fails under the
        CDM.
    evidence : Keys[EligibilityEvidence], optional
        Your sources for what the maps leave open. Keys: wetland, organic_soil, flood_irrigation, forest,
        forest_plantation, desalination.
    strata : Result | Mapping[str, object], optional
        The result of [strata], or its keys.
    name : str, default 'Project'
        The title of the report.
    country : str, optional
        The host country, by name or ISO code, for every section.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.
    """

def stratify(
    *,
    boundary: LayerLike | None = None,
    climate: LayerLike | None = None,
    soil: LayerLike | None = None,
    land_use: LayerLike | None = None,
    areas: Table[AreaRow] | None = None,
    baseline: Mapping[Any, Keys[Practice]],
    project: Keys[Practice] | Mapping[Any, Keys[Practice]],
    exclude: Keys[Exclusions] | None = None,
    exclude_ineligible: bool | None = False,
    disturbed: LayerLike | None = None,
    montane: Literal["mean"] | None = None,
    own_values: Table[OwnValues] | None = None,
    fill_nearest: Sequence[Literal["climate", "soil", "land_use"]]
    | bool
    | Literal["climate", "soil", "land_use"]
    | None = None,
    fill_within_km: float | None = None,
    climate_zones: Result | Mapping[str, object] | None = None,
    eligibility: Result | Mapping[str, object] | None = None,
    name: str | None = "Project",
    country: str | None = None,
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """Divide land into TOOL16's strata, and compute the soil organic carbon that each loses.

    Give the layers `boundary`, `climate`, `soil` and `land_use`, or a table of `areas`. `baseline` gives the
    practice on each land-use class, and `project` one practice for all, or one for each. With `crediting`
    the result has PE_SOC too.

    Parameters
    ----------
    boundary : LayerLike, optional
        The project's land. With `id`, areas are also given for each parcel.
    climate : LayerLike, optional
        A map of climate regions, or the name of one for all the land; by default that of [climate_zones].
    soil : LayerLike, optional
        A map of soil classes, or the name of one for all the land.
    land_use : LayerLike, optional
        A map of the land use before the project. Its classes may have any names.
    areas : Table[AreaRow], optional
        A table of strata, in place of the maps. Columns: climate, soil, land_use, area_ha, disturbed_ha,
        parcel, source, note.
    baseline : Mapping[Any, Keys[Practice]], required
        The practice on each land-use class without the project. Keys: use, management, input, source.
    project : Keys[Practice] | Mapping[Any, Keys[Practice]], required
        The project's practice: one for all the land, or one for each land-use class. Keys: use, management,
        input, source.
    exclude : Keys[Exclusions], optional
        Classes to leave out of the strata. Keys: climate, soil, land_use.
    exclude_ineligible : bool, default False
        Also leave out the land that [eligibility] rules out.
    disturbed : LayerLike, optional
        The land whose soil the project disturbs (para 21): polygons, or a raster that is neither 0 nor
        empty there; by default all of it.
    montane : Literal['mean'], optional
        `mean` supplies the factors that Table 2 lacks for tropical montane land, from warm temperate moist
        and tropical moist.
    own_values : Table[OwnValues], optional
        Numbers that replace those of Appendix 1. The matching row that names the most classes wins.
        Columns: climate, soil, land_use, soc_ref_t_per_ha, f_lub, f_mgb, f_inb, f_lup, f_mgp, f_inp,
        source, note.
    fill_nearest : Sequence[Literal['climate', 'soil', 'land_use']] | bool | Literal['climate', 'soil', 'land_use'], optional
        The maps whose gaps take the nearest class: any of `climate`, `soil` and `land_use`, or true for
        all.
    fill_within_km : float, optional
        How far away that class may be; by default any distance. Unit: km.
    climate_zones : Result | Mapping[str, object], optional
        The result of [climate_zones], or its keys.
    eligibility : Result | Mapping[str, object], optional
        The result of [eligibility], or its keys.
    name : str, default 'Project'
        The title of the report.
    country : str, optional
        The host country, by name or ISO code, for every section.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.

    Examples
    --------
    >>> strata = stratify(
    ...     areas=[{"climate": "tropical_moist", "soil": "lac", "land_use": "fallow", "area_ha": 400}],
    ...     baseline={"fallow": {"use": "grassland", "management": "non_degraded"}},
    ...     project={"use": "long_term_cultivated", "management": "full_tillage", "input": "medium"},
    ... )
    >>> round(strata.value("dSOC", "tropical_moist/lac/fallow"), 2)
    3126.64
    """

def fnrb(
    *,
    option: Literal["ex_ante", "ex_post", "default"] | None = None,
    year: int | None = None,
    years: Sequence[int] | int | None = None,
    country: str | None = None,
    world_region: Literal["Asia", "Latin America", "Sub-Saharan Africa"] | None = None,
    continent: Literal["Africa", "Americas", "Asia"] | None = None,
    regions: LayerLike | None = None,
    land_cover: LayerLike | Sequence[LayerLike] | None = None,
    tree_cover: LayerLike | Sequence[LayerLike] | None = None,
    ecological_zones: LayerLike | None = None,
    fill_nearest: Sequence[str] | None = None,
    fill_within_km: float | None = None,
    protected: LayerLike | Sequence[LayerLike] | None = None,
    access: LayerLike | Sequence[LayerLike] | None = None,
    terrain: Keys[Terrain] | None = None,
    extents: Table[ExtentRow] | None = None,
    extent_at: Literal["start", "mean"] | None = "start",
    growth: Table[GrowthRow] | None = None,
    consumption: Table[ConsumptionRow] | None = None,
    population: LayerLike | None = None,
    urban: LayerLike | None = None,
    wood_per_charcoal: float | str | None = None,
    moisture: float | str | None = None,
    dry_density_t_per_m3: float | None = None,
    deforestation: Keys[Deforestation] | None = None,
    bailis_fnrb: float | str | None = None,
    uncertainty: Keys[FnrbUncertainty] | None = None,
    access_curve: Sequence[float] | float | None = None,
    evidence: Keys[FnrbEvidence] | None = None,
    name: str | None = "Project",
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """The fraction of non-renewable biomass of each region and of the whole, by CDM TOOL30.

    Give `growth` and `consumption`, and describe the land with maps (`regions`, `land_cover`, and optionally
    `protected` and `access`) or with a table of `extents`. docs/fnrb.md is the guide.

    Parameters
    ----------
    option : Literal['ex_ante', 'ex_post', 'default'], optional
        One value, one a year, or the default in TOOL33. By default ex ante, unless `years` is given or
        dated data change within the crediting period.
    year : int, optional
        The year of an ex-ante value; by default the latest in `consumption`. Unit: year.
    years : Sequence[int] | int, optional
        The years of ex-post values; by default every crediting year. Unit: year.
    country : str, optional
        Any name or ISO code of the country; by default the project's.
    world_region : Literal['Asia', 'Latin America', 'Sub-Saharan Africa'], optional
        The region whose default in TOOL33 applies; by default the country's.
    continent : Literal['Africa', 'Americas', 'Asia'], optional
        The column of IPCC Table 4.9; by default the country's.
    regions : LayerLike, optional
        Polygons, named by `id`. With no `id` there is one value for the whole.
    land_cover : LayerLike | Sequence[LayerLike], optional
        A layer of classes, or several with a `year` each. Keys: year.
    tree_cover : LayerLike | Sequence[LayerLike], optional
        A raster that decides what is forest, or several with a `year` each. Keys: threshold, unit, year.
    ecological_zones : LayerLike, optional
        Zones that split each class into sub-categories.
    fill_nearest : Sequence[str], optional
        The layers whose gaps take the nearest class, or true for both. FAO's zone Water is a gap.
    fill_within_km : float, optional
        How far `fill_nearest` reaches; by default without limit. Unit: km.
    protected : LayerLike | Sequence[LayerLike], optional
        Land from which no wood may be taken. Keys: iucn_categories, from_year.
    access : LayerLike | Sequence[LayerLike], optional
        Roads, rivers or settlements, each with its reach. With none, all unprotected land is accessible.
        Keys: within_km, within_hours, from_year.
    terrain : Keys[Terrain], optional
        What slows a walker, for `within_hours`; by default nothing. Keys: elevation, roads,
        road_walking_s_per_m, barriers, small_rivers, friction, vehicle_friction.
    extents : Table[ExtentRow], optional
        The land as a table, in place of the maps. Columns: region, class, ecological_zone, area_ha,
        non_accessible_ha, protected_ha, remote_ha, data_year, year, source, note.
    extent_at : Literal['start', 'mean'], default 'start'
        The land at the start of the year, or its mean with the land dated the next year.
    growth : Table[GrowthRow], optional
        The category and the mean annual increment of each class. Columns: class, ecological_zone, category,
        mai_t_per_ha, mai_m3_per_ha, primary_forest, primary_share, secondary_gt20_share,
        secondary_le20_share, moisture, dry_density_t_per_m3, data_year, year, source, note.
    consumption : Table[ConsumptionRow], optional
        The wood that each region uses in a year. Columns: region, group, fuel, households, people,
        household_size, wood_user_share, households_year, population_growth, fuelwood_t_per_household,
        fuelwood_m3_per_household, charcoal_t_per_household, fuelwood_t_per_person, fuelwood_m3_per_person,
        charcoal_t_per_person, household_wood_t, household_wood_m3, household_charcoal_t, amount_t,
        amount_m3, commercial_fuelwood_t, commercial_fuelwood_m3, commercial_charcoal_t, non_energy_t,
        non_energy_m3, non_energy_bef, shared_by, urban_user_share, rural_user_share, wood_per_charcoal,
        moisture, dry_density_t_per_m3, data_year, year, source, note.
    population : LayerLike, optional
        A raster of people, for rows with no count of their own. Keys: unit, constrained, year, census,
        census_id.
    urban : LayerLike, optional
        Polygons of towns, or a layer with the class `urban`, such as GHS-SMOD.
    wood_per_charcoal : float | str, optional
        Air-dry wood for a tonne of charcoal; by default the 4 in TOOL33. Unit: t/t.
    moisture : float | str, optional
        Water's share of the weight of the wood in `consumption`; 0 for dry matter. Unit: fraction.
    dry_density_t_per_m3 : float, optional
        Oven-dry matter in a solid cubic metre, for volumes in either table. Unit: t/m3.
    deforestation : Keys[Deforestation], optional
        The forest cleared, for the cross-check of paragraph 13. Keys: ha_per_year, biomass_t_per_ha,
        forest_loss, biomass, years, first_year, last_year, source.
    bailis_fnrb : float | str, optional
        The area's value in Bailis et al. (2015); by default their range for the tropics. Unit: fraction.
    uncertainty : Keys[FnrbUncertainty], optional
        Ranges of inputs, for an interval and a ranking. Keys: ranges, draws, seed, confidence.
    access_curve : Sequence[float] | float, optional
        Other reaches to try for the first entry of `access`. Unit: km or h.
    evidence : Keys[FnrbEvidence], optional
        Citations for what no program can judge. Keys: applicable_area, literature, vintages,
        moisture_basis, deforestation, charcoal_factor, excluded_land, double_counting, global_data,
        ipcc_growth, forest_mai, non_accessible.
    name : str, default 'Project'
        The title of the report.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.

    Examples
    --------
    >>> result = fnrb(
    ...     extents=[{"region": "North", "class": "miombo", "area_ha": 500, "non_accessible_ha": 150}],
    ...     growth=[{"class": "miombo", "category": "forest", "mai_t_per_ha": 2}],
    ...     consumption=[{"region": "North", "households": 250, "fuelwood_t_per_household": 4}],
    ... )
    >>> result.value("fNRB", "North")
    0.3
    """

def landscape(
    *,
    regions: LayerLike,
    neighbours: LayerLike | None = None,
    neighbours_km: float | None = None,
    first_year: int,
    last_year: int,
    assess_from: int | None = None,
    period_years: int | None = None,
    cell_km: float | None = 1.0,
    biomass: LayerLike,
    population: LayerLike,
    population_year: int | None = None,
    population_growth: float | str | None = 0.0,
    wood_user_share: float | str | None = 1.0,
    urban: LayerLike | None = None,
    urban_share: float | str | None = None,
    consumption: Table[ConsumptionRow] | None = None,
    fuelwood_dry_t_per_person: float | str | None = None,
    charcoal_t_per_person: float | None = 0.0,
    urban_fuelwood_dry_t_per_person: float | str | None = None,
    urban_charcoal_t_per_person: float | None = None,
    wood_per_charcoal: float | None = None,
    moisture: float | str | None = None,
    dry_density_t_per_m3: float | None = None,
    demand_cut: float | Mapping[Any, float] | str | Mapping[Any, float | str] | None = None,
    terrain: Keys[Terrain] | None = None,
    protected: LayerLike | Sequence[LayerLike] | None = None,
    land_cover: LayerLike | None = None,
    ecological_zones: LayerLike | None = None,
    fill_nearest: Sequence[str] | bool | None = None,
    fill_within_km: float | None = None,
    continent: Literal["Africa", "Americas", "Asia"] | None = None,
    growth: Table[ClassGrowthRow] | None = None,
    growth_region: str | None = None,
    growth_rate: float | str | None = None,
    capacity: Literal["cell", "class"] | None = None,
    fixed_supply_classes: str | Sequence[str] | None = None,
    uncertainty: Keys[LandscapeUncertainty] | None = None,
    sensitivity: bool | None = True,
    country: str | None = None,
    memory_gb: float | None = None,
    fnrb: Result | Mapping[str, object] | None = None,
    name: str | None = "Project",
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """Estimate fNRB by following each cell's stock, growth and harvest. Keywords are the keys of `[landscape]`.

    Give at least `regions`, `first_year`, `last_year`, `biomass` (dry t/ha), `population` (with its `unit`)
    and `consumption` or `fuelwood_dry_t_per_person`. To compare with a default, add `ecological_zones` and
    `assess_from`. Pass a result of `fnrb` as `fnrb` to compare the two. The result's `dataset` holds stock and
    harvest by year. It is an independent estimate, not a MoFuSS or approved value.

    Parameters
    ----------
    regions : LayerLike, required
        The polygons to report on, named by `id`.
    neighbours : LayerLike, optional
        Polygons whose people and wood take part unreported. They may include the regions.
    neighbours_km : float, optional
        Ground this near the regions takes part unreported; or, with `neighbours`, its polygons this near.
        Unit: km.
    first_year : int, required
        First year of the run. `biomass` is the stock at its start. Unit: year.
    last_year : int, required
        Last year of the run, which is included. Unit: year.
    assess_from : int, optional
        First year to assess. Earlier years are a run-up. Unit: year.
    period_years : int, optional
        Also report consecutive periods of this length. Unit: years.
    cell_km : float, default 1.0
        Side of a cell. Unit: km.
    biomass : LayerLike, required
        Raster of above-ground dry matter. Unit: t/ha.
    population : LayerLike, required
        Raster of people, with its `unit`. Keys: unit, constrained, year, census, census_id.
    population_year : int, optional
        Year of the population raster: its own `year`, or else `first_year`, unless given. Unit: year.
    population_growth : float | str, default 0.0
        Growth of the population, which compounds. Unit: 1/yr.
    wood_user_share : float | str, default 1.0
        Share of the people who use wood fuel. Unit: fraction.
    urban : LayerLike, optional
        Polygons of towns, or a layer whose class `urban` marks them.
    urban_share : float | str, optional
        Share of the people, from the densest cells down, who are urban. Unit: fraction.
    consumption : Table[ConsumptionRow], optional
        Use of wood by region, year, fuel and group, in place of the keys per person: that of [fnrb] if
        neither is given. Columns: region, group, fuel, households, people, household_size, wood_user_share,
        households_year, population_growth, fuelwood_t_per_household, fuelwood_m3_per_household,
        charcoal_t_per_household, fuelwood_t_per_person, fuelwood_m3_per_person, charcoal_t_per_person,
        household_wood_t, household_wood_m3, household_charcoal_t, amount_t, amount_m3,
        commercial_fuelwood_t, commercial_fuelwood_m3, commercial_charcoal_t, non_energy_t, non_energy_m3,
        non_energy_bef, shared_by, urban_user_share, rural_user_share, wood_per_charcoal, moisture,
        dry_density_t_per_m3, data_year, year, source, note.
    fuelwood_dry_t_per_person : float | str, optional
        Dry fuelwood that a user burns, or MoFuSS's for `sub-Saharan Africa`, `South Asia`, `East Asia` or
        `Latin America`. Unit: t/person/yr.
    charcoal_t_per_person : float, default 0.0
        Charcoal that a user burns. Unit: t/person/yr.
    urban_fuelwood_dry_t_per_person : float | str, optional
        Dry fuelwood that an urban user burns: as the others do unless given. Unit: t/person/yr.
    urban_charcoal_t_per_person : float, optional
        Charcoal that an urban user burns: as the others do unless given. Unit: t/person/yr.
    wood_per_charcoal : float, optional
        Wood for a tonne of charcoal: TOOL33's 4, air-dry, unless given. Unit: t/t.
    moisture : float | str, optional
        Water's share of the weight of the wood that makes charcoal, and of all wood weighed in
        `consumption`. Unit: fraction.
    dry_density_t_per_m3 : float, optional
        Dry matter in a cubic metre of the wood in `consumption`. Unit: t/m3.
    demand_cut : float | Mapping[Any, float] | str | Mapping[Any, float | str], optional
        Share of demand that a programme saves from `assess_from` on: one for all regions, or one by name.
        Unit: fraction.
    terrain : Keys[Terrain], optional
        What slows or speeds travel: flat, open ground unless given. Keys: elevation, roads,
        road_walking_s_per_m, barriers, small_rivers, friction, vehicle_friction.
    protected : LayerLike | Sequence[LayerLike], optional
        Protected areas, where wood is cut a tenth as readily. Keys: iucn_categories.
    land_cover : LayerLike, optional
        Classes of land cover: one class unless given.
    ecological_zones : LayerLike, optional
        FAO's ecological zones. An IPCC climate map can stand in.
    fill_nearest : Sequence[str] | bool, optional
        The maps, or `true` for both, whose gaps take the nearest class.
    fill_within_km : float, optional
        How far that class may be: any distance unless given. Unit: km.
    continent : Literal['Africa', 'Americas', 'Asia'], optional
        The continent of IPCC Table 4.9: the country's unless given.
    growth : Table[ClassGrowthRow], optional
        r, K and their deviations by zone and cover: your own table, or MoFuSS's as it is published.
        Columns: ecological_zone, land_cover, lulc, growth_rate, growth_rate_sd, capacity_t_per_ha,
        capacity_sd_t_per_ha, supply_t_per_ha, supply_sd_t_per_ha, source, note.
    growth_region : str, optional
        The part of MoFuSS's table to use, such as `SSA`: the country's unless given.
    growth_rate : float | str, optional
        One r for every class. At 0 nothing grows, not even a fixed supply. Unit: 1/yr.
    capacity : Literal['cell', 'class'], optional
        K is the cell's starting stock, or the larger of that and its class's K: `cell`, unless your own
        `growth` gives K.
    fixed_supply_classes : str | Sequence[str], optional
        The classes of `land_cover` that give a fixed supply: `settlement`, `other` and `bare` unless given.
    uncertainty : Keys[LandscapeUncertainty], optional
        How the interval is drawn. Keys: draws, seed, confidence, growth_spread, capacity_spread,
        demand_spread.
    sensitivity : bool, default True
        Whether to rank what decides the value, which takes a dozen more runs.
    country : str, optional
        Name or ISO code, for the TOOL33 default: the project's unless given.
    memory_gb : float, optional
        Memory that the run may use: three quarters of the computer's unless given. Unit: GB.
    fnrb : Result | Mapping[str, object], optional
        The result of [fnrb], or its keys.
    name : str, default 'Project'
        The title of the report.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.
    """

def cookstoves(
    *,
    methodology: Literal["AMS-II.G", "AMS-I.E"] | None = "AMS-II.G",
    fnrb: float | str | Result | Figure | None = None,
    landscape_basis: Literal["whole_run", "assessed", "mofuss_basis", "marginal"] | None = None,
    fossil_ef_tco2e_per_tj: float | str,
    ncv_tj_per_t: float | str | None = "wood",
    leakage_factor: float | str | None = None,
    discount: float | str | bool | None = "none",
    batches: Table[CookstovesBatch],
    evidence: Keys[CookstovesEvidence] | None = None,
    region: str | None = None,
    landscape: Result | Mapping[str, object] | None = None,
    name: str | None = "Project",
    country: str | None = None,
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """Emission reductions of batches of stoves, by year.

    `fnrb` is a number, a country for its TOOL33 default, or the result of `gb.fnrb` or `gb.landscape`, of which
    `region` picks one region in place of the total. docs/cookstoves.md is the guide.

    Parameters
    ----------
    methodology : Literal['AMS-II.G', 'AMS-I.E'], default 'AMS-II.G'
        Efficient stoves, or a switch away from wood.
    fnrb : float | str | Result | Figure, optional
        A number; a region of [fnrb], or "all"; a country or world region, for its default in TOOL33; or
        "landscape" or "landscape: REGION", which is not an approved value. Unit: fraction.
    landscape_basis : Literal['whole_run', 'assessed', 'mofuss_basis', 'marginal'], optional
        Which fNRB of [landscape] is taken; by default that of the assessed years, or else of the whole run.
    fossil_ef_tco2e_per_tj : float | str, required
        Emission factor of the fossil fuel that similar consumers would use, or its region, such as "South
        Asia". Unit: tCO2e/TJ.
    ncv_tj_per_t : float | str, default 'wood'
        Net calorific value of wood; "wood" is 0.0156. Unit: TJ/t.
    leakage_factor : float | str, optional
        Net-to-gross adjustment for leakage; by default 0.95. Unit: fraction.
    discount : float | str | bool, default 'none'
        The discount on fNRB; "verra" takes off 26 %, unless it is a default of TOOL33. Unit: fraction.
    batches : Table[CookstovesBatch], required
        The devices, by kind and year. Columns: name, devices, operating_share, days, baseline_wood_t,
        project_wood_t, efficiency_old, efficiency_new, specific_consumption_old, specific_consumption_new,
        project_emissions_tco2e, fnrb, year, source, note.
    evidence : Keys[CookstovesEvidence], optional
        Citations for what no program can judge. Keys: fnrb.
    region : str, optional
        See above.
    landscape : Result | Mapping[str, object], optional
        The result of [landscape], or its keys.
    name : str, default 'Project'
        The title of the report.
    country : str, optional
        The host country, by name or ISO code, for every section.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.
    """

def surplus(
    *,
    places: Table[Place] | None = None,
    available: LayerLike | Sequence[LayerLike] | None = None,
    utilised: LayerLike | Sequence[LayerLike] | None = None,
    own_use_t: Mapping[Any, float] | float | None = None,
    project_region: Result | Mapping[str, object] | None = None,
    name: str | None = "Project",
    country: str | None = None,
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """The tonnes of each residue that are available and utilised in the `project_region`, and the 25 % test.

    They come from a table of `places`, and from `available` and `utilised` layers: points, districts that are
    apportioned by area, or rasters. `own_use_t` adds the project's use. Pass the result to `tool16` as `surplus=`.

    Parameters
    ----------
    places : Table[Place], optional
        Mills and competing users, with their tonnes. Columns: name, type, lon, lat, available_t,
        utilised_t, source, note.
    available : LayerLike | Sequence[LayerLike], optional
        Points, districts or rasters of the tonnes that arise. Keys: type, unit, residue_ratio.
    utilised : LayerLike | Sequence[LayerLike], optional
        Points, districts or rasters of the tonnes that are used. Keys: type, unit, residue_ratio.
    own_use_t : Mapping[Any, float] | float, optional
        The project's dry use, as one number or by type; 0 if it is among the other figures. Unit: t/yr.
    project_region : Result | Mapping[str, object], optional
        The result of [project_region], or its keys.
    name : str, default 'Project'
        The title of the report.
    country : str, optional
        The host country, by name or ISO code, for every section.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.
    """

def haul(
    *,
    sources: Sequence[Keys[Source]] | Table[Source] | Keys[Source] | LayerLike,
    plant: LayerLike | Keys[Point] | None = None,
    roads: LayerLike | Sequence[LayerLike] | None = None,
    detour_factor: float | None = None,
    max_off_road_km: float | None = 2.0,
    road_gap_m: float | None = 5.0,
    evidence: Keys[HaulEvidence] | None = None,
    project_region: Result | Mapping[str, object] | None = None,
    name: str | None = "Project",
    country: str | None = None,
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """The distance from each of `sources` to the `plant`: along `roads`, or straight times `detour_factor`.

    The result has `one_way_km` and `return_km` for each source, and the routes as the layer `haul`.
    A source that the roads do not reach is reported, and takes the detour factor if there is one.

    Parameters
    ----------
    sources : Sequence[Keys[Source]] | Table[Source] | Keys[Source] | LayerLike, required
        Where the hauls start: rows, or a layer of named points or fields. Columns: name, lon, lat, to,
        source, note.
    plant : LayerLike | Keys[Point], optional
        Where the hauls end. By default the site of [project_region]. Keys: lon, lat.
    roads : LayerLike | Sequence[LayerLike], optional
        Layers of roads, which make one network.
    detour_factor : float, optional
        Road distance over the straight line, for sources that `roads` do not reach. Unit: ratio.
    max_off_road_km : float, default 2.0
        How far a place may lie from the nearest road. Unit: km.
    road_gap_m : float, default 5.0
        Gaps between roads up to this are bridged. Unit: m.
    evidence : Keys[HaulEvidence], optional
        Citations for what no program can judge. Keys: detour_factor.
    project_region : Result | Mapping[str, object], optional
        The result of [project_region], or its keys.
    name : str, default 'Project'
        The title of the report.
    country : str, optional
        The host country, by name or ISO code, for every section.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.
    """

def tool16(
    *,
    fertiliser: Table[FertiliserRow] | None = None,
    amendments: Table[AmendmentRow] | None = None,
    clearing: Table[ClearingRow] | None = None,
    plots: Table[PlotRow] | None = None,
    strata_areas: Table[StratumAreaRow] | None = None,
    first_period_start: int | None = None,
    fuel: Table[FuelRow] | None = None,
    electricity: Table[ElectricityRow] | None = None,
    registered_afforestation: bool | None = False,
    neglect_cultivation_energy: bool | None = False,
    transport: Table[RouteRow] | None = None,
    transport_option: Literal["monitored", "default_factor", "exempt", "net_to_gross"] | None = "monitored",
    disposal: Table[DisposalRow] | None = None,
    composting: Table[CompostingRow] | None = None,
    composting_cycles: Table[CycleRow] | None = None,
    digesters: Table[DigesterRow] | None = None,
    wastewater: Table[WastewaterRow] | None = None,
    additives: Table[AdditiveRow] | None = None,
    stated: Table[StatedRow] | None = None,
    residues: Table[ResidueRow] | None = None,
    leakage_ef_tco2_per_gj: Table[LeakageFactorRow] | float | Keys[LeakageFactorRow] | None = None,
    displacement: Table[DisplacementRow] | Keys[DisplacementRow] | None = None,
    baseline_tco2e: Table[BaselineRow] | float | Keys[BaselineRow] | None = None,
    evidence: Keys[Tool16Evidence] | None = None,
    strata: Result | Mapping[str, object] | None = None,
    eligibility: Result | Mapping[str, object] | None = None,
    surplus: Result | Mapping[str, object] | None = None,
    haul: Result | Mapping[str, object] | None = None,
    am0036: Result | Mapping[str, object] | None = None,
    name: str | None = "Project",
    country: str | None = None,
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """Project and leakage emissions from biomass in each crediting year, by CDM TOOL16 or its Thai version.

    The keywords are the keys of [tool16] and the project's top-level keys, of which `crediting` is needed.
    Pass the results of `stratify`, `eligibility`, `surplus` and `haul` as `strata=`, `eligibility=`, `surplus=`
    and `haul=` to use their figures.

    Parameters
    ----------
    fertiliser : Table[FertiliserRow], optional
        Areas fertilised, and their nitrogen. Columns: nitrogen_t_per_ha, area_ha, area, month, date, batch,
        year, source, note.
    amendments : Table[AmendmentRow], optional
        Areas limed or otherwise amended. Columns: agent, rate_t_per_ha, ef_tco2e_per_t, area_ha, area,
        month, date, batch, year, source, note.
    clearing : Table[ClearingRow], optional
        Areas cleared or burnt. Columns: stratum, biomass_t_per_ha, root_shoot, burnt, area_ha, area, month,
        date, batch, year, source, note.
    plots : Table[PlotRow], optional
        Sample plots in the strata that are cleared. Columns: stratum, plot, biomass_t_per_ha, root_shoot,
        source, note.
    strata_areas : Table[StratumAreaRow], optional
        Monitored areas of the strata. By default those of [strata]. Columns: stratum, area_ha, year,
        source, note.
    first_period_start : int, optional
        Start of the first crediting period, where `crediting` is a later one. By default its own. Unit:
        year.
    fuel : Table[FuelRow], optional
        Fossil fuel used at each stage. Columns: stage, purpose, fuel, mass_t, volume_l, volume_m3,
        density_t_per_m3, ncv_gj_per_t, ncv_gj_per_l, ncv_gj_per_m3, ef_tco2_per_gj, carbon_fraction, month,
        date, batch, year, source, note.
    electricity : Table[ElectricityRow], optional
        Electricity used at each stage. Columns: stage, purpose, loss_fraction, mwh, ef_tco2_per_mwh, month,
        date, batch, year, source, note.
    registered_afforestation : bool, default False
        Whether all the plantation is in registered A/R projects, so that PE_BC is 0.
    neglect_cultivation_energy : bool, default False
        Leave out the energy of seeding and harvesting, as small CDM projects may.
    transport : Table[RouteRow], optional
        Routes, and the tonnes carried on each. Columns: mass_t, origin, return_km, vehicle, stage, month,
        date, batch, year, source, note.
    transport_option : Literal['monitored', 'default_factor', 'exempt', 'net_to_gross'], default 'monitored'
        How transport is counted. Each option but `monitored` is for some scales only.
    disposal : Table[DisposalRow], optional
        Waste from processing that decays without air. Columns: mass_t, doc, docf, bmp_t_per_t,
        decay_per_year, mcf, captured_fraction, stage, month, date, batch, year, source, note.
    composting : Table[CompostingRow], optional
        Waste from processing that is composted. Columns: mass_t, deliveries, truck_capacity_t,
        missing_days, ef_ch4_t_per_t, ef_n2o_t_per_t, runoff_m3, wastewater_m3, cod_t_per_m3, mcf,
        recirculated, stage, month, date, batch, year, source, note.
    composting_cycles : Table[CycleRow], optional
        Measured composting cycles, at least three a year. Columns: mass_t, ch4_t, n2o_t, stage, month,
        date, batch, year, source, note.
    digesters : Table[DigesterRow], optional
        Anaerobic digesters and their flares. Columns: methane_t, biogas_m3, methane_fraction,
        leak_fraction, flared_methane_t, flare_efficiency, stage, month, date, batch, year, source, note.
    wastewater : Table[WastewaterRow], optional
        Wastewater that is treated anaerobically. Columns: volume_m3, cod_t_per_m3, mcf, b0_t_per_t, stage,
        month, date, batch, year, source, note.
    additives : Table[AdditiveRow], optional
        Additives used in processing. Columns: additive, processed_t, ef_tco2e_per_t, mass_t, origin,
        return_km, vehicle, stage, month, date, batch, year, source, note.
    stated : Table[StatedRow], optional
        Emissions worked out elsewhere. Columns: stage, term, tco2e, month, date, batch, year, source, note.
    residues : Table[ResidueRow], optional
        The residues used. With [am0036], its `biomass` is this table. Columns: fate, missing_days,
        purchased_t, opening_stock_t, closing_stock_t, deliveries, truck_capacity_m3, density_t_per_m3,
        type, origin, use, dry_t, wet_t, moisture, ncv_gj_per_t, available_t, utilised_t, processed_outside,
        month, date, batch, year, source, note.
    leakage_ef_tco2_per_gj : Table[LeakageFactorRow] | float | Keys[LeakageFactorRow], optional
        The country's most carbon-intensive fuel: its factor, its IPCC name, or a table by year. Unit:
        tCO2/GJ. Columns: ef_tco2_per_gj, year, source, note.
    displacement : Table[DisplacementRow] | Keys[DisplacementRow], optional
        The indicators of displacement: one set, or a table by year. Columns: households, production, year,
        source, note.
    baseline_tco2e : Table[BaselineRow] | float | Keys[BaselineRow], optional
        The baseline for the 15 % leakage: a number, or a table by year. By default [am0036]'s. Unit: tCO2e.
        Columns: tco2e, year, source, note.
    evidence : Keys[Tool16Evidence], optional
        Citations for what no program can judge. Keys: afforestation, docf, end_users, first_period, land,
        no_displacement, processing_boundary, sourcing, transport.
    strata : Result | Mapping[str, object], optional
        The result of [strata], or its keys.
    eligibility : Result | Mapping[str, object], optional
        The result of [eligibility], or its keys.
    surplus : Result | Mapping[str, object], optional
        The result of [surplus], or its keys.
    haul : Result | Mapping[str, object], optional
        The result of [haul], or its keys.
    am0036 : Result | Mapping[str, object], optional
        The result of [am0036], or its keys.
    name : str, default 'Project'
        The title of the report.
    country : str, optional
        The host country, by name or ISO code, for every section.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.

    Examples
    --------
    >>> route = {"stage": "biomass", "return_km": 50, "mass_t": 1000, "vehicle": "heavy"}
    >>> result = tool16(crediting={"start": 2027, "years": 7}, transport=[route])
    >>> round(result.value("PE_BT", year=2027), 2)
    6.45
    """

def am0036(
    *,
    heat: Table[HeatRow],
    biomass: Table[BiomassRow],
    fossil: Table[FossilRow] | None = None,
    efficiency: float | str | None = None,
    greenfield: bool | None = False,
    baseline_fuel: str | Keys[BaselineFuel] | None = None,
    implementation_year: int | None = None,
    history_years: Literal[3, 5] | None = None,
    excluded_year: int | None = None,
    avoided_methane: bool | None = False,
    combustion_methane: bool | None = None,
    disposal: Table[LandfillRow] | None = None,
    site_fuel: Table[FuelUse] | None = None,
    site_electricity: Table[ElectricityUse] | None = None,
    wastewater: Table[Wastewater] | None = None,
    biogas_project: str | None = None,
    biogas_tco2e: Table[BiogasEmissionsRow] | float | Keys[BiogasEmissionsRow] | None = None,
    heat_scenario: Literal["H1", "H2", "H3", "H4", "H5", "H6"] | None = None,
    power: Table[PowerRow] | None = None,
    storage_months: float | None = None,
    processing: Literal[
        "none",
        "drying",
        "thermal",
        "mechanical",
        "shredding",
        "pelletisation",
        "briquetting",
        "chemical",
        "biological",
        "esterification",
        "fermentation",
        "hydrolysis",
        "pyrolysis",
    ]
    | Sequence[
        Literal[
            "none",
            "drying",
            "thermal",
            "mechanical",
            "shredding",
            "pelletisation",
            "briquetting",
            "chemical",
            "biological",
            "esterification",
            "fermentation",
            "hydrolysis",
            "pyrolysis",
        ]
    ]
    | None = None,
    remaining_life_years: float | Sequence[float] | None = None,
    evidence: Keys[Am0036Evidence] | None = None,
    tool16: Result | Mapping[str, object] | None = None,
    strata: Result | Mapping[str, object] | None = None,
    eligibility: Result | Mapping[str, object] | None = None,
    surplus: Result | Mapping[str, object] | None = None,
    haul: Result | Mapping[str, object] | None = None,
    name: str | None = "Project",
    country: str | None = None,
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """Baseline, project emissions, leakage and credits of a switch to biomass for heat, by CDM AM0036.

    The keywords are the keys of [am0036] and the project's top-level keys, of which `crediting` is needed.
    `tool16=` takes the keys of that section as a dictionary, or its result.

    Parameters
    ----------
    heat : Table[HeatRow], required
        Heat generated. Rows dated before the project are the history, needed where it had biomass. Columns:
        total_gj, month, date, batch, year, source, note.
    biomass : Table[BiomassRow], required
        Biomass fired, in the history and the project. It also serves as TOOL16's `residues`. Columns: fate,
        dry_t, volume_l, volume_m3, ncv_gj_per_l, ncv_gj_per_m3, project_share, burning_ch4_t_per_gj,
        combustion_ch4_kg_per_tj, type, origin, use, wet_t, moisture, ncv_gj_per_t, available_t, utilised_t,
        processed_outside, month, date, batch, year, source, note.
    fossil : Table[FossilRow], optional
        Fossil fuel, RDF and RPF fired, in the history and the project. Columns: fuel, mass_t, volume_l,
        volume_m3, density_t_per_m3, ncv_gj_per_t, ncv_gj_per_l, ncv_gj_per_m3, ef_tco2_per_gj,
        carbon_fraction, month, date, batch, year, source, note.
    efficiency : float | str, optional
        The baseline's net efficiency, or a boiler of TOOL09. By default 1 (data table 2). Unit: fraction.
    greenfield : bool, default False
        Whether the site generated no heat before, and so has no history.
    baseline_fuel : str | Keys[BaselineFuel], optional
        A fuel that would have been fired. The least carbon-intensive of this and `fossil` counts. Keys:
        fuel, ef_tco2_per_gj.
    implementation_year : int, optional
        The year of the switch, which ends the history. By default the start of crediting. Unit: year.
    history_years : Literal[3, 5], optional
        Length of the history. By default 3, or 5 where one year is left out. Unit: years.
    excluded_year : int, optional
        The year that is left out of a history of five. Unit: year.
    avoided_methane : bool, default False
        Whether methane from burning or decay is claimed, which makes PE_BF compulsory.
    combustion_methane : bool, optional
        Whether methane from firing biomass is counted. By default as `avoided_methane`.
    disposal : Table[LandfillRow], optional
        The landfill in which residues of fate B2 would have decayed. Columns: type, model_correction, doc,
        docf, bmp_t_per_t, decay_per_year, mcf, captured_fraction, source, note.
    site_fuel : Table[FuelUse], optional
        Fossil fuel used at the site, and not fired. Columns: fuel, mass_t, volume_l, volume_m3,
        density_t_per_m3, ncv_gj_per_t, ncv_gj_per_l, ncv_gj_per_m3, ef_tco2_per_gj, carbon_fraction, month,
        date, batch, year, source, note.
    site_electricity : Table[ElectricityUse], optional
        Electricity used at the site. It has no loss term. Columns: mwh, ef_tco2_per_mwh, month, date,
        batch, year, source, note.
    wastewater : Table[Wastewater], optional
        Wastewater from treating biomass at the site. Columns: volume_m3, cod_t_per_m3, mcf, b0_t_per_t,
        month, date, batch, year, source, note.
    biogas_project : str, optional
        The reference of the registered CDM project that supplies the biogas.
    biogas_tco2e : Table[BiogasEmissionsRow] | float | Keys[BiogasEmissionsRow], optional
        PE_BG, for BG1 without `biogas_project`: a number, or a table by year. Unit: tCO2e. Columns: tco2e,
        month, date, batch, year, source, note.
    heat_scenario : Literal['H1', 'H2', 'H3', 'H4', 'H5', 'H6'], optional
        The baseline scenario for heat (para 22). H1 fails.
    power : Table[PowerRow], optional
        Power generated from the heat, in the history and the project. Columns: mwh, month, date, batch,
        year, source, note.
    storage_months : float, optional
        The longest storage of biomass. Unit: months.
    processing : Literal['none', 'drying', 'thermal', 'mechanical', 'shredding', 'pelletisation', 'briquetting', 'chemical', 'biological', 'esterification', 'fermentation', 'hydrolysis', 'pyrolysis'] | Sequence[Literal['none', 'drying', 'thermal', 'mechanical', 'shredding', 'pelletisation', 'briquetting', 'chemical', 'biological', 'esterification', 'fermentation', 'hydrolysis', 'pyrolysis']], optional
        How the biomass is processed. Chemical and biological steps fail.
    remaining_life_years : float | Sequence[float], optional
        Of each existing unit, at the start of crediting. Credits stop with the shortest. Unit: years.
    evidence : Keys[Am0036Evidence], optional
        Citations for what no program can judge. Keys: baseline, biogas, docf, efficiency, history,
        investment, lifetime, power, processing, production, renewal, storage.
    tool16 : Result | Mapping[str, object], optional
        The result of [tool16], or its keys.
    strata : Result | Mapping[str, object], optional
        The result of [strata], or its keys.
    eligibility : Result | Mapping[str, object], optional
        The result of [eligibility], or its keys.
    surplus : Result | Mapping[str, object], optional
        The result of [surplus], or its keys.
    haul : Result | Mapping[str, object], optional
        The result of [haul], or its keys.
    name : str, default 'Project'
        The title of the report.
    country : str, optional
        The host country, by name or ISO code, for every section.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.

    Examples
    --------
    >>> result = am0036(
    ...     crediting={"start": 2027, "years": 10},
    ...     greenfield=True,
    ...     baseline_fuel={"fuel": "coal", "ef_tco2_per_gj": 0.0946},
    ...     heat=[{"total_gj": 100_000}],
    ...     biomass=[{"type": "wood chips", "fate": "plantation", "dry_t": 8500, "ncv_gj_per_t": 14.4}],
    ... )
    >>> round(result.value("ER_issuable", year=2027))
    9460
    """

def isometric(
    *,
    feedstocks: Table[Feedstock],
    batches: Table[IsometricBatch] | None = None,
    fuel: Table[BatchFuel] | None = None,
    electricity: Table[BatchElectricity] | None = None,
    replacements: Table[Replacement] | None = None,
    forest_carbon: Table[ForestCarbon] | None = None,
    suppliers: Table[Supplier] | None = None,
    crop_needs: Table[CropNeed] | None = None,
    farms: LayerLike | None = None,
    cropland: LayerLike | None = None,
    not_cropland: Sequence[str] | None = None,
    biorefineries: LayerLike | None = None,
    name: str | None = "Project",
    country: str | None = None,
    standard: Literal["cdm", "t-ver"] | None = "cdm",
    scale: Literal["large", "small", "micro"] | None = "large",
    crediting: Keys[Crediting] | None = None,
    gwp: Keys[Gwp] | None = None,
    defaults: Table[ReplacedDefault] | None = None,
    assumptions: Table[Assumption] | None = None,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Result:
    """Judge each feedstock under Isometric's module, and give the counterfactual emissions of each batch.

    The keywords are the keys of `[isometric]`. It applies v1.1 of the module, whose equations are reconstructed.

    Parameters
    ----------
    feedstocks : Table[Feedstock], required
        One row for each feedstock. Columns: name, kind, price_per_t, recovery_cost_per_t,
        replacement_cost_per_t, stored_after_15_years, energy_counterfactual, corn_stover, fields,
        monocropped_years, sourcing_area, biomass, nutrients, fertiliser, ef_kgco2e_per_kg,
        replacement_exemption, evidence, source, note.
    batches : Table[IsometricBatch], optional
        One row for each batch. Columns: batch, feedstock, dry_t, carbon_fraction, energy_tco2e, nutrients,
        removal, supplier, year, source, note.
    fuel : Table[BatchFuel], optional
        Fuel burnt to source each batch. Columns: batch, scenario, fuel, mass_t, volume_l, volume_m3,
        density_t_per_m3, ncv_gj_per_t, ncv_gj_per_l, ncv_gj_per_m3, ef_tco2_per_gj, carbon_fraction, month,
        date, year, source, note.
    electricity : Table[BatchElectricity], optional
        Electricity used to source each batch. Columns: batch, scenario, mwh, ef_tco2_per_mwh, month, date,
        year, source, note.
    replacements : Table[Replacement], optional
        Products that replace a feedstock's functions other than fertilising. Columns: feedstock, function,
        product_t_per_dry_t, ef_tco2e_per_t, transport_tco2e_per_t, source, note.
    forest_carbon : Table[ForestCarbon], optional
        The sourcing area's stock by year, for EC6 without maps. Columns: feedstock, year, carbon_t, source,
        note.
    suppliers : Table[Supplier], optional
        Each supplier's sustainable use rate, or the data of one case of Appendix 1. Columns: supplier,
        sustainable_use_dry_t, generated_dry_t, used_as_fertiliser_dry_t, cropland_acres, manured_share,
        crop, evidence, year, source, note.
    crop_needs : Table[CropNeed], optional
        The nutrients that each crop needs, for cases 2 and 3. Columns: crop, n_kg_per_acre, p_kg_per_acre,
        source, note.
    farms : LayerLike, optional
        Farms for case 3, with the supplier's name in `id` and dry tonnes of manure a year in `field`.
    cropland : LayerLike, optional
        A map of crops, for case 3.
    not_cropland : Sequence[str], optional
        The classes of `cropland` that are no crop.
    biorefineries : LayerLike, optional
        Biorefineries for EC11. `field` is the listed feedstock; without it, each counts as cellulosic only.
    name : str, default 'Project'
        The title of the report.
    country : str, optional
        The host country, by name or ISO code, for every section.
    standard : Literal['cdm', 't-ver'], default 'cdm'
        The programme whose rules apply.
    scale : Literal['large', 'small', 'micro'], default 'large'
        The project's scale.
    crediting : Keys[Crediting], optional
        The crediting period. Keys: start, years, periods.
    gwp : Keys[Gwp], optional
        Global warming potentials. Keys: ch4, n2o.
    defaults : Table[ReplacedDefault], optional
        Published defaults to replace; each gets a warning. Columns: document, parameter, case, value,
        source, note.
    assumptions : Table[Assumption], optional
        What the project assumes, each needing evidence. Columns: key, assumed, evidence, source, note.
    workers : int, optional
        The number of threads; by default, every core. It changes no result.
    scheduler : Scheduler, optional
        A Dask scheduler's address, or a Client, to run overlays on.
    progress : Progress, optional
        Called with a step's name, the parts done and the parts in all.
    allow_remote : bool, default False
        Whether layers may be read over the network.
    """
