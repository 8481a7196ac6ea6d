"""VRT files, which can name any address and hold code. GDAL gets a copy rebuilt from what is known to be data."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import urljoin
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import rasterio
import shapely
from rasterio.dtypes import dtype_fwd, dtype_rev, typename_fwd, typename_rev

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.formats import Dataset, identify, link_refusal
from geo_biomass.inputs.files.paths import existing_path, is_remote
from geo_biomass.inputs.files.text import read_bytes
from geo_biomass.inputs.layers.datasets import MOST_FILES
from geo_biomass.inputs.layers.rasters.file_cells import GDAL_ERRORS, damaged
from geo_biomass.inputs.layers.rasters.no_data import ALWAYS_FILL, room_for_no_data
from geo_biomass.inputs.layers.rasters.samples import EXTREME
from geo_biomass.inputs.layers.rasters.vetting import check_whole, vetted_files
from geo_biomass.inputs.layers.request import LayerRequest


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


MOST_VRT_BYTES = 20 * 10**6
MOST_DEPTH = 4
_GLIMPSE_CELLS = 64
_PATHS = ("sourcefilename", "sourcedataset")
_DROPPED = _words("""
metadata overview overviewlist histograms gdalrasterattributetable categorynames colortable openoptions
option gcplist
""")
_KEPT = _words("""
vrtdataset srs geotransform vrtrasterband maskband description colorinterp nodatavalue hidenodatavalue
unittype offset scale simplesource complexsource averagedsource nodatafrommasksource sourceband
sourceproperties srcrect dstrect nodata usemaskband scaleoffset scaleratio lut exponent srcmin srcmax dstmin
dstmax maskvaluethreshold remappedvalue pixelfunctiontype pixelfunctionlanguage pixelfunctionarguments
sourcetransfertype skipnoncontributingsources blockxsize blockysize gdalwarpoptions warpmemorylimit
resamplealg workingdatatype transformer approxtransformer maxerror basetransformer genimgprojtransformer
srcgeotransform srcinvgeotransform dstgeotransform dstinvgeotransform reprojecttransformer
reprojectiontransformer sourcesrs targetsrs options bandlist bandmapping srcnodatareal srcnodataimag
dstnodatareal dstnodataimag srcalphaband dstalphaband cutline
""")
_ATTRIBUTES = _words("""
rasterxsize rasterysize datatype band subclass blockxsize blockysize dataaxistosrsaxismapping
coordinateepoch relativetovrt shared resampling xoff yoff xsize ysize src dst
""")
_SUBCLASSES = ("vrtsourcedrasterband", "vrtderivedrasterband", "vrtwarpeddataset", "vrtwarpedrasterband")


@dataclass
class _Rebuilding:
    request: LayerRequest
    files: dict[Path, None] = field(default_factory=dict)
    sources: int = 0
    is_resampled: bool = False
    is_remote: bool = False
    origins: dict[Path, str] = field(default_factory=dict)  # the URL of each VRT that is a copy


def rebuilt_vrt(vrt: Dataset, request: LayerRequest) -> tuple[str, list[Path], bool]:
    """XML with absolute paths and nested VRTs inline, the files behind it, and whether any is on the network."""
    state = _Rebuilding(request, origins={vrt.path: vrt.address})
    xml = _rebuilt(vrt.path, state, depth=1)
    if state.is_remote and not vrt.address:
        request.doubt(
            "has sources on the network, of which the manifest has no hash. Keep a copy for auditors."
        )
    if state.is_resampled:
        request.doubt(
            "resamples or warps its sources, which moves the edges of cells. For exact areas, give the sources "
            "themselves: they need not share a grid or CRS with other layers."
        )
    return xml, list(state.files), state.is_remote


def _rebuilt(path: Path, state: _Rebuilding, depth: int) -> str:
    if depth > MOST_DEPTH:
        raise InputError(
            f"{path.name} refers to itself, or is nested more than {MOST_DEPTH} VRTs deep. Flatten it."
        )
    content = read_bytes(path, MOST_VRT_BYTES)
    try:
        if b"<!DOCTYPE" in content or b"\0" in content:
            raise ElementTree.ParseError("it is not plain XML")
        root = ElementTree.fromstring(content)
        state.files[path] = None
        _vet(root, path, state, depth)
        for band in root.findall("VRTRasterBand"):
            _mark_gaps(band, root)
            _see_through_fills(band, state)
    except (ElementTree.ParseError, ValueError, KeyError, RecursionError) as error:
        raise error if isinstance(error, InputError) else damaged(path.name, error) from None
    xml = ElementTree.tostring(root, encoding="unicode")
    if len(xml) > 5 * MOST_VRT_BYTES:
        raise _too_many_sources(path)
    return xml


def _too_many_sources(path: Path) -> InputError:
    return InputError(f"{path.name} has more sources than the limit of {MOST_FILES:,}. Build it from fewer.")


def _vet(element: Element, path: Path, state: _Rebuilding, depth: int) -> None:
    tag = element.tag.lower()
    _check_is_data(element, path)
    for child in list(element):
        child.tail = None
        if child.tag.lower() in _DROPPED and not _is_needed_option(child):
            element.remove(child)
        elif child.tag.lower() in _PATHS:
            address = _source_address(child, path, state, depth)
            child.clear()
            child.text, child.attrib = (
                address,
                {"relativeToVRT": "0", "shared": "0"},
            )  # a handle for each thread
        elif child.tag.lower() != "option":
            _vet(child, path, state, depth)
    if is_remote(element.text or "") or (
        tag.endswith("srs") and re.search(r"/vsi|^\s*\w+://", element.text or "")
    ):
        raise link_refusal(f"The {element.tag} of {path.name}")
    if tag == "gdalwarpoptions" or _changes_cell_size(element):
        state.is_resampled = True
        SubElement(SubElement(element, "OpenOptions"), "OOI", key="OVERVIEW_LEVEL").text = "NONE"


def _is_needed_option(element: Element) -> bool:
    """A warp's options say how to treat no data, in plain words."""
    return (
        element.tag.lower() == "option"
        and not len(element)
        and bool(re.fullmatch(r"[\w.,-]*", element.text or ""))
    )


def _check_is_data(element: Element, path: Path) -> None:
    tag, text = element.tag.lower(), (element.text or "").strip().lower()
    attributes = {name.lower(): value for name, value in element.attrib.items()}
    is_code = tag == "pixelfunctioncode" or (tag == "pixelfunctionlanguage" and text != "c")
    if is_code or (tag == "pixelfunctiontype" and not re.fullmatch(r"(?!expression)\w+", text)):
        raise InputError(
            f"{path.name} holds code (a pixel function), which is never run. Save its result as a GeoTIFF."
        )
    is_numeric = tag == "pixelfunctionarguments" and all(
        re.fullmatch(r"[-+.\de]+", v) for v in attributes.values()
    )
    unknown = [name for name in element.attrib if name.lower() not in _ATTRIBUTES and not is_numeric]
    unknown += [
        v for name, v in element.attrib.items() if name.lower() == "subclass" and v.lower() not in _SUBCLASSES
    ]
    if unknown or tag not in _KEPT:
        raise InputError(
            f"{path.name} uses {unknown[0] if unknown else element.tag}, a part of the VRT format that is not read, "
            "since it could reach other files or the network. Save its result as a GeoTIFF."
        )


def _source_address(element: Element, vrt: Path, state: _Rebuilding, depth: int) -> str:
    written, request = (element.text or "").strip(), state.request
    state.sources += 1
    if state.sources > MOST_FILES:
        raise _too_many_sources(vrt)
    variable = re.fullmatch(r'NETCDF:"?(.+?)"?:([\w/.-]+)', written, re.IGNORECASE)
    written = variable[1] if variable else written
    if (origin := state.origins.get(vrt)) and not is_remote(written):
        written = urljoin(origin, written)
    if is_remote(written) or re.match(r"\w\w+:|<", written):
        if not request.reading.allow_remote or not re.match(
            r"(/vsi\w+/)*(/vsi(s3|gs|az)/|https?://|s3://|\\\\|//)", written
        ):
            raise link_refusal(f"{vrt.name}, with its source {written[:80]},")
        state.is_remote = True
        address = f"/vsicurl/{written}" if written.startswith("http") else written
        return f'NETCDF:"{address}":{variable[2]}' if variable else address
    try:
        path = existing_path(written, replace(request.reading, folder=vrt.parent)).absolute()
    except InputError:
        raise InputError(
            f"{vrt.name} names the source {written}, which was not found. Restore that file, or build the VRT again."
        ) from None
    return _local_address(path, variable[2] if variable else None, vrt, state, depth)


def _local_address(path: Path, variable: str | None, vrt: Path, state: _Rebuilding, depth: int) -> str:
    dataset, request = identify(path), state.request
    if dataset.driver == "VRT":
        return _rebuilt(path, state, depth + 1)
    if dataset.holds != "raster":
        raise (
            link_refusal(path.name)
            if dataset.holds == "link"
            else InputError(f"{path.name}, in {vrt.name}, is not a raster. Build the VRT again.")
        )
    if path not in state.files:
        state.files |= dict.fromkeys(vetted_files(dataset, request))
        try:
            with rasterio.open(path, driver=dataset.driver) as opened:
                check_whole(opened, path, request)
        except GDAL_ERRORS as error:
            raise damaged(path.name, error) from None
    if variable:
        return f'NETCDF:"{path}":{variable}'
    if dataset.driver == "GTiff":
        return str(path)
    if "?" in str(path):
        raise InputError(f"{path.name}, in {vrt.name}, has a ? in its path. Rename it.")
    return f"vrt://{path}?if={dataset.driver}"  # or GDAL would choose the driver by itself


def _size(source: Element, rectangle: str) -> tuple[float, float] | None:
    found = source.find(rectangle)
    return None if found is None else (float(found.attrib["xSize"]), float(found.attrib["ySize"]))


def _changes_cell_size(source: Element) -> bool:
    before, after = _size(source, "SrcRect"), _size(source, "DstRect")
    return bool(before and after and not np.allclose(before, after, rtol=0, atol=0.01))


def _boxes(band: Element) -> dict[Element, shapely.Polygon]:
    """Where each source lies. Nothing, if that is not plain."""
    places = {source: source.find("DstRect") for source in band if source.tag.endswith("Source")}
    boxes = {}
    for source, place in places.items():
        if place is None or "Derived" in band.get("subClass", ""):
            return {}
        x, y, width, height = (float(place.attrib[key]) for key in ("xOff", "yOff", "xSize", "ySize"))
        boxes[source] = shapely.box(x, y, x + width, y + height)
    return boxes


def _see_through_fills(band: Element, state: _Rebuilding) -> None:
    """A later source is laid over an earlier one, fill values and all, unless the VRT names them."""
    boxes = _boxes(band)
    sources, shapes = list(boxes), np.array(list(boxes.values()))
    if len(shapes) < 2 or state.is_remote or state.request.nodata == ():
        return
    earlier, later = shapely.STRtree(shapes).query(shapes)
    overlapping = (earlier < later) & ~shapely.touches(shapes[earlier], shapes[later])
    for source in (sources[number] for number in np.unique(later[overlapping])):
        is_plain = source.tag in ("SimpleSource", "ComplexSource") and source.find("UseMaskBand") is None
        if (
            is_plain
            and source.find("NODATA") is None
            and (fill := _fill_of(source, state.request)) is not None
        ):
            source.tag, SubElement(source, "NODATA").text = "ComplexSource", repr(fill)
            if band.find("NoDataValue") is None:  # or GDAL would put 0 where no source has data
                SubElement(band, "NoDataValue").text = repr(fill)


def _fill_of(source: Element, request: LayerRequest) -> float | None:
    """The commonest fill value in a coarse look at it, or else what its file declares."""
    try:
        with rasterio.open(source.findtext("SourceFilename")) as file:
            band = int(source.findtext("SourceBand") or 1)
            shape = (min(file.height, _GLIMPSE_CELLS), min(file.width, _GLIMPSE_CELLS))
            declared, cells = file.nodatavals[band - 1], file.read(band, out_shape=shape).astype(float)
    except (*GDAL_ERRORS, IndexError):
        return None  # reading it will say why
    is_fill = np.isin(cells, [*ALWAYS_FILL, *(request.nodata or ())]) | ~(np.abs(cells) < EXTREME)
    values, counts = np.unique(cells[is_fill], return_counts=True)
    return float(values[counts.argmax()]) if len(values) else declared


def _mark_gaps(band: Element, root: Element) -> None:
    """With no nodata value, GDAL fills the ground between sources with 0, which may be a class."""
    if band.find("NoDataValue") is not None or not (boxes := _boxes(band)):
        return
    covered = shapely.union_all(list(boxes.values()))
    gaps = shapely.box(0, 0, int(root.attrib["rasterXSize"]), int(root.attrib["rasterYSize"])) - covered
    if gaps.area > 0.5 and band.findtext("ColorInterp") != "Alpha":
        dtype, fill = room_for_no_data(np.dtype(dtype_fwd[typename_rev[band.get("dataType", "Byte")]]), ())
        band.set("dataType", typename_fwd[dtype_rev[dtype.name]])
        SubElement(band, "NoDataValue").text = f"{fill:.0f}"
