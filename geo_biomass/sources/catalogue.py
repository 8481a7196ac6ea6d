"""Every open data set, declared once, and the roles that each section needs. It is plain data, and quick to load."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

Format: TypeAlias = Literal["GeoTIFF", "VRT", "JSON", "GeoJSON", "ZIP", "PBF", "text"]

MARGIN_KM = 10.0
"""How far past the area layers reach, since roads and slopes outside it decide what is accessible inside."""


@dataclass(frozen=True)
class Edition:
    """`address` may hold `{tile}`, `{ISO3}`, `{iso3}`, `{level}` and `{month}`."""

    version: str
    address: str
    year: int | None = None  # that the data describes


@dataclass(frozen=True)
class Tiling:
    degrees: int
    corner: Literal["south-west", "north-west"]
    pattern: str

    def name(self, lon: float, lat: float) -> str:
        """The tile that holds a point.

        >>> Tiling(3, "south-west", "{ns}{lat:02}{ew}{lon:03}").name(36.82, -1.29)
        'S03E036'
        """
        west, south = (int(degrees // self.degrees) * self.degrees for degrees in (lon, lat))
        edge = south + self.degrees * (self.corner == "north-west")
        return self.pattern.format(ns="NS"[edge < 0], lat=abs(edge), ew="EW"[west < 0], lon=abs(west))


@dataclass(frozen=True)
class Cells:
    """How a raster is served, and what its values mean."""

    nodata: float  # of the clip
    tiling: Tiling | None = None
    valid: tuple[int, int] | None = None  # values outside these ends are no data
    zero_is_data: bool = False  # whatever a file declares
    zero_may_be_fill: bool = False  # in a file that declares no no-data; the clip then declares none either
    sea: float | None = None  # the value of a tile that does not exist, if it has one
    by_window: bool = True


@dataclass(frozen=True)
class DataSet:
    name: str
    service: str
    file: str  # in the fetched folder
    format: Format
    editions: tuple[Edition, ...]  # the first that the service has is taken
    licence: str
    citation: str
    credit: str  # short enough for a map; it may hold `{year}`
    legend: str = ""
    unit: str = ""
    cells: Cells | None = None
    margin_km: float = MARGIN_KM


@dataclass(frozen=True)
class Needs:
    """A section cannot run without its `required` roles. It does without an `optional` one that fails."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()


_CC_BY = "CC BY 4.0"
_CEDA = "https://dap.ceda.ac.uk/neodc/esacci"
_WORLDPOP = "https://data.worldpop.org/GIS/Population"
_GHSL = "https://jrc-ghsl.s3.eu-central-1.amazonaws.com/ghs-smod/r2023a"
_SMOD = "GHS_SMOD_E2020_GLOBE_R2023A"
_DEM_TILE = "Copernicus_DSM_COG_30_{tile}_DEM"  # 30 tenths of an arc-second: the 90 m product
_DEM_NOTICE = (
    "produced using Copernicus WorldDEM-90 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved"
)


def _hansen(band: str, role: str, what: str, year: int, unit: str) -> DataSet:
    version = "GFC-2025-v1.13"
    folder = f"https://storage.googleapis.com/earthenginepartners-hansen/{version}"
    return DataSet(
        f"Hansen Global Forest Change, {what}",
        "Global Forest Change on Google Cloud",
        f"layers/{role}.tif",
        "GeoTIFF",
        (Edition(version, f"{folder}/Hansen_{version}_{band}_{{tile}}.tif", year),),
        _CC_BY,
        "Hansen et al. (2013), Science 342: 850-853, doi:10.1126/science.1244693",
        "Hansen/UMD/Google/USGS/NASA (CC BY 4.0)",
        unit=unit,
        cells=Cells(255, Tiling(10, "north-west", "{lat:02}{ns}_{lon:03}{ew}"), zero_is_data=True),
    )


def _openstreetmap(role: str, what: str) -> DataSet:
    return DataSet(
        f"OpenStreetMap {what}",
        "Geofabrik",
        f"layers/{role}.gpkg",
        "GeoJSON",
        (Edition("latest", "https://download.geofabrik.de/index-v1.json"),),
        "ODbL 1.0; a clip that is passed on stays under it",
        "OpenStreetMap contributors, in an extract by Geofabrik GmbH",
        "© OpenStreetMap contributors (ODbL)",
    )


def _worldpop(year: int, folder: str, ending: str) -> Edition:
    file = f"{{iso3}}_pop_{year}_CN_{ending}_v1.tif"
    address = f"{_WORLDPOP}/Global_2015_2030/R2025A/{year}/{{ISO3}}/v1/{folder}/constrained/{file}"
    return Edition(f"R2025A, {year}", address, year)


_PEOPLE = DataSet(
    "WorldPop constrained population, 100 m",
    "WorldPop",
    "layers/population.tif",
    "GeoTIFF",
    (
        *(_worldpop(year, "100m", "100m_R2025A") for year in (2025, 2020)),
        *(
            Edition(
                f"2020 constrained, {method}",
                f"{_WORLDPOP}/Global_2000_2020_Constrained/2020/{method}/{{ISO3}}/"
                "{iso3}_ppp_2020_UNadj_constrained.tif",
                2020,
            )
            for method in ("maxar_v1", "BSGM")
        ),
    ),
    _CC_BY,
    "WorldPop, University of Southampton; for R2025A, Bondarenko et al. (2025), doi:10.5258/SOTON/WP00839",
    "WorldPop {year} (CC BY 4.0)",
    unit="people in a cell",
    cells=Cells(-99999, by_window=False),
)

DATA_SETS: dict[str, DataSet] = {
    "regions": DataSet(
        "geoBoundaries gbOpen",
        "geoBoundaries",
        "layers/regions.gpkg",
        "JSON",
        (Edition("current", "https://www.geoboundaries.org/api/current/gbOpen/{ISO3}/{level}/"),),
        "Open, and each file keeps the licence of its source",
        "Runfola et al. (2020), PLoS ONE 15(4): e0231866, doi:10.1371/journal.pone.0231866",
        "geoBoundaries",
    ),
    "land_cover": DataSet(
        "ESA WorldCover, 10 m",
        "ESA WorldCover on AWS",
        "layers/land_cover.tif",
        "GeoTIFF",
        (
            Edition(
                "v200, 2021",
                "https://esa-worldcover.s3.eu-central-1.amazonaws.com/v200/2021/map/"
                "ESA_WorldCover_10m_2021_v200_{tile}_Map.tif",
                2021,
            ),
        ),
        _CC_BY,
        "Zanaga et al. (2022), ESA WorldCover 10 m 2021 v200, doi:10.5281/zenodo.7254221",
        # The licence asks for these words on maps.
        "ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed by ESA "
        "WorldCover consortium",
        legend="esa-worldcover",
        cells=Cells(0, Tiling(3, "south-west", "{ns}{lat:02}{ew}{lon:03}")),
    ),
    "past_land_cover": DataSet(
        "ESA CCI Land Cover, 300 m",
        "ESA CCI Land Cover on CEDA",
        "layers/past_land_cover.tif",
        "GeoTIFF",
        (
            Edition(
                "v2.0.7, 1992",
                f"{_CEDA}/land_cover/data/land_cover_maps/v2.0.7/ESACCI-LC-L4-LCCS-Map-300m-P1Y-1992-v2.0.7.tif",
                1992,
            ),
        ),
        "Any use, with credit",
        "ESA Climate Change Initiative, Land Cover project, v2.0.7",
        "ESA CCI Land Cover {year}",
        legend="esa-cci",
        cells=Cells(0),
    ),
    "tree_cover": _hansen("treecover2000", "tree_cover", "tree cover", 2000, "percent"),
    "loss_year": _hansen("lossyear", "loss_year", "year of loss", 2025, "years after 2000; 0 is no loss"),
    "soil": DataSet(
        "SoilGrids most probable WRB group, 250 m",
        "ISRIC SoilGrids",
        "layers/soil.tif",
        "VRT",
        # Not the WCS, whose clips give the sea the code of Acrisols.
        (Edition("2.0, latest", "https://files.isric.org/soilgrids/latest/data/wrb/MostProbable.vrt"),),
        _CC_BY,
        "Poggio et al. (2021), SOIL 7: 217-240, doi:10.5194/soil-7-217-2021",
        "ISRIC SoilGrids (CC BY 4.0)",
        legend="soilgrids-wrb",
        cells=Cells(255, valid=(0, 29), zero_is_data=True, zero_may_be_fill=True),
    ),
    "climate": DataSet(
        "IPCC 2019 climate zones, re-created at 0.5 degrees",
        "Zenodo",
        "layers/climate.tif",
        "GeoTIFF",
        (
            Edition(
                "0.1.0", "https://zenodo.org/records/7303808/files/IPCC_Climate_Zones_ts_3.25.tif?download=1"
            ),
        ),
        _CC_BY,
        "Lewis (2022), version 0.1.0, doi:10.5281/zenodo.7303808",
        "Climate zones: Lewis 2022 (CC BY 4.0)",
        legend="ipcc-climate-2019",
        cells=Cells(255, valid=(1, 12), by_window=False),
        margin_km=500,  # the nearest cell with a climate may be on the mainland
    ),
    "ecological_zones": DataSet(
        "FAO Global Ecological Zones",
        "FAO's map catalogue",
        "layers/ecological_zones.gpkg",
        "ZIP",
        (
            Edition(
                "2010",
                "https://storage.googleapis.com/fao-maps-catalog-data/uuid/"
                "2fb209d0-fd34-4e5e-a3d8-a13c241eb61b/resources/gez2010.zip",
                2010,
            ),
        ),
        "Unclear: CC BY 4.0 by one account, and FAO's copyright by another",
        "FAO (2012), Forest Resources Assessment Working Paper 179",
        "FAO Global Ecological Zones 2010",
        legend="fao-gez",
        margin_km=50,
    ),
    "roads": _openstreetmap("roads", "roads and paths"),
    "rivers": _openstreetmap("rivers", "waterways"),
    "protected": _openstreetmap("protected", "protected areas"),
    "population": _PEOPLE,
    "population_totals": replace(
        _PEOPLE,
        name="WorldPop national totals, from the 1 km files",
        file="tables/population_totals.csv",
        editions=tuple(_worldpop(year, "1km_ua", "1km_R2025A_UA") for year in (2015, 2025)),  # both are taken
        credit="WorldPop (CC BY 4.0)",
        unit="people",
        cells=None,
    ),
    "urban": DataSet(
        "GHS-SMOD degree of urbanisation, 1 km",
        "JRC GHSL",
        "layers/urban.tif",
        "GeoTIFF",
        tuple(
            Edition("R2023A, 2020", address, 2020)
            for address in (
                f"{_GHSL}/54009/1000m/2020/{_SMOD}_54009_1000_V2_0.tif",
                f"{_GHSL}/4326/30asec/2020/{_SMOD}_4326_30ss_V2_0.tif",
                "https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL/GHS_SMOD_GLOBE_R2023A/"
                f"{_SMOD}_54009_1000/V2-0/{_SMOD}_54009_1000_V2_0.zip",
            )
        ),
        _CC_BY,
        "Schiavina et al. (2023), doi:10.2905/A0DF7A6F-49DE-46EA-9BDE-563437A6E2BA; Pesaresi et al. (2024), "
        "doi:10.1080/17538947.2024.2390454",
        "EC JRC GHS-SMOD (CC BY 4.0)",
        legend="ghs-smod",
        cells=Cells(-200),
    ),
    "elevation": DataSet(
        "Copernicus DEM GLO-90",
        "Copernicus DEM on AWS",
        "layers/elevation.tif",
        "GeoTIFF",
        (Edition("2021", f"https://copernicus-dem-90m.s3.amazonaws.com/{_DEM_TILE}/{_DEM_TILE}.tif"),),
        "Copernicus DEM licence: free, with its notice",
        _DEM_NOTICE,
        _DEM_NOTICE,
        unit="m",
        cells=Cells(
            -32768, Tiling(1, "south-west", "{ns}{lat:02}_00_{ew}{lon:03}_00"), zero_is_data=True, sea=0
        ),
    ),
    "biomass": DataSet(
        "ESA CCI above-ground biomass, 100 m",
        "ESA CCI Biomass on CEDA",
        "layers/biomass.tif",
        "GeoTIFF",
        tuple(
            Edition(
                f"v7.0, {year}",
                f"{_CEDA}/biomass/data/agb/maps/v7.0/geotiff/{year}/"
                f"{{tile}}_ESACCI-BIOMASS-L4-AGB-MERGED-100m-{year}-fv7.0.tif",
                year,
            )
            for year in (2010, 2015, 2020, 2024)  # a landscape run starts in 2010
        ),
        "Any use, with credit",
        "Santoro and Cartus, ESA CCI Biomass v7.0, doi:10.5285/6429d1aafe1e43b9b414e4a5a7f8b903",
        "ESA CCI Biomass {year}",
        unit="dry t/ha",
        cells=Cells(65535, Tiling(10, "north-west", "{ns}{lat:02}{ew}{lon:03}"), zero_is_data=True),
    ),
    "wood_statistics": DataSet(
        "FAOSTAT forestry production and trade",
        "FAOSTAT",
        "tables/wood_statistics.csv",
        "ZIP",
        (Edition("latest", "https://bulks-faostat.fao.org/production/Forestry_E_All_Data_(Normalized).zip"),),
        "CC BY 4.0, with FAO's terms for its databases",
        "FAO, FAOSTAT: Forestry Production and Trade, https://www.fao.org/faostat/en/#data/FO",
        "FAOSTAT (CC BY 4.0)",
        unit="m3, and t of charcoal",
    ),
    "cooking_fuels": DataSet(
        "WHO shares of people by main cooking fuel",
        "WHO Global Health Observatory",
        "tables/cooking_fuels.csv",
        "JSON",
        (
            Edition(
                "latest",
                "https://ghoapi.azureedge.net/api/PHE_HHAIR_PROP_POP_CATEGORY_FUELS"
                "?$filter=SpatialDim%20eq%20%27{ISO3}%27",
            ),
        ),
        "Unclear: CC BY 4.0 or CC BY-NC-SA 3.0 IGO",
        "WHO, Global Health Observatory, indicator PHE_HHAIR_PROP_POP_CATEGORY_FUELS",
        "WHO Global Health Observatory",
        unit="fraction of people",
    ),
    "household_size": DataSet(
        "UN household size and composition",
        "UN DESA",
        "tables/household_size.csv",
        "ZIP",
        (
            Edition(
                "2026", "https://population.un.org/household/assets/UNDESA_PD_2026_hh-size-composition.xlsx"
            ),
        ),
        "CC BY 3.0 IGO",
        "UN DESA, Population Division (2026), Household Size and Composition",
        "UN DESA (CC BY 3.0 IGO)",
        unit="people",
    ),
    "growth": DataSet(
        "MoFuSS growth parameters",
        "MoFuSS on GitHub",
        "tables/growth.csv",
        "text",
        (
            Edition(
                "v3 MODIS, commit ac929a0126",
                "https://raw.githubusercontent.com/mofuss/mofuss/ac929a0126/global_growth/"
                "growth_parameters_v3_modis.csv",
            ),
        ),
        "Apache-2.0",
        "MoFuSS, github.com/mofuss/mofuss, global_growth/growth_parameters_v3_modis.csv",
        "MoFuSS (Apache-2.0)",
        unit="r in 1/yr, K in t/ha",
    ),
}
"""The data set that fills each role."""

WDPA = DataSet(
    "World Database on Protected Areas",
    "Protected Planet",
    DATA_SETS["protected"].file,
    "ZIP",
    (
        Edition(
            "monthly",
            "https://d1gam3xoknrgr2.cloudfront.net/current/WDPA_WDOECM_{month}_Public_{ISO3}_shp.zip",
        ),
    ),
    "No commercial use without UNEP-WCMC's written permission, and no redistribution",
    "UNEP-WCMC and IUCN, Protected Planet: The World Database on Protected Areas (WDPA), Cambridge, UK",
    "UNEP-WCMC and IUCN, WDPA",
)
"""It fills `protected` in place of OpenStreetMap, only when asked for."""

WDPA_TERMS = (
    "WDPA's terms forbid commercial use without the written permission of UNEP-WCMC. That covers derived works, "
    "any use by or for a for-profit body, and raising revenue, so it covers most carbon-credit projects. They "
    "also forbid passing the data on, as in a folder for an auditor."
)

_DEMAND = ("urban", "cooking_fuels", "household_size", "wood_statistics")
SECTIONS: dict[str, Needs] = {
    "strata": Needs(("regions", "land_cover", "soil", "climate")),
    "eligibility": Needs(("regions", "land_cover", "soil"), ("past_land_cover", "tree_cover", "loss_year")),
    "project_region": Needs(("regions",)),
    "fnrb": Needs(
        ("regions", "land_cover", "ecological_zones", "roads", "population"),
        ("rivers", "protected", *_DEMAND, "loss_year", "biomass"),
    ),
    "landscape": Needs(
        ("regions", "land_cover", "ecological_zones", "roads", "population", "biomass"),
        ("rivers", "protected", "elevation", *_DEMAND, "population_totals", "growth"),
    ),
}
SECTIONS_FOR_A_COUNTRY = ("fnrb",)
SECTIONS_FOR_A_BOUNDARY = ("strata", "eligibility", "project_region")
