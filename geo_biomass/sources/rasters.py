"""Finding the files of a raster data set that meet the area, and the bytes of them that are needed."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree import ElementTree

import shapely
from affine import Affine
from shapely.geometry.base import BaseGeometry

from geo_biomass.core.execution import current_execution
from geo_biomass.core.names import listing
from geo_biomass.inputs.files.archives import unpacked
from geo_biomass.inputs.files.formats import TIFF_STARTS, head_of
from geo_biomass.sources.addresses import ServiceError, failure
from geo_biomass.sources.area import WORLD, Box
from geo_biomass.sources.cache import Cache, Download, NoRangesError, Pieces
from geo_biomass.sources.catalogue import Cells, Edition, Tiling
from geo_biomass.sources.clipping import Tile, tile_of, write_clip
from geo_biomass.sources.jobs import Job, Order, Outcome, first_there

_MOST_VRT_DEPTH = 3


def plan(order: Order) -> Job:
    # A bucket that may not be listed says 403 of a file that it lacks. That never makes a tile sea.
    absent = (403, 404) if order.role == "urban" else (404,)
    return first_there(order.data_set.editions, lambda edition: _Clip(order, edition).job(), absent)


def tiles_meeting(tiling: Tiling, boxes: list[Box]) -> dict[str, Box]:
    side = tiling.degrees
    return {
        tiling.name(west, south): (west, south, west + side, south + side)
        for box in boxes
        for west in range(math.floor(box[0] / side) * side, math.ceil(box[2] / side) * side, side)
        for south in range(math.floor(box[1] / side) * side, math.ceil(box[3] / side) * side, side)
    }


@dataclass(frozen=True)
class _Wanted:
    address: str
    square: Box | None = None  # of a tile whose name was computed, and which may not exist
    tile: Tile | None = None  # None until a file that must come whole has come
    bytes_to_get: int | None = None


class _Clip:
    def __init__(self, order: Order, edition: Edition) -> None:
        self._order, self._edition, self._cache = order, edition, order.cache
        self._cells = order.data_set.cells or Cells(0)
        is_own_file = "{ISO3}" in edition.address and order.place.is_whole_country
        self._boxes = [WORLD] if is_own_file else order.place.area.boxes(order.data_set.margin_km)
        self._absent: dict[str, Box] = {}

    def job(self) -> Job:
        wanted, found = self._files(), []
        for done, file in enumerate(wanted):
            current_execution().report("Asking for sizes", done, len(wanted))
            found += self._unless_sea(file, whole=False)
        self._refuse_nothing(found)
        return Job(lambda path: self._write(found, path), {file.address: file.bytes_to_get for file in found})

    def _files(self) -> list[_Wanted]:
        if tiling := self._cells.tiling:
            squares = tiles_meeting(tiling, self._boxes).items()
            return [
                _Wanted(self._order.address(self._edition, tile=name), square) for name, square in squares
            ]
        address = self._order.address(self._edition)
        if self._order.data_set.format == "VRT":
            return [
                _Wanted(source) for source in dict.fromkeys(_vrt_sources(self._cache, address, self._boxes))
            ]
        return [_Wanted(address)]

    def _unless_sea(self, file: _Wanted, *, whole: bool) -> list[_Wanted]:
        """Only a 404, and only on a tile, means sea."""
        try:
            return [self._opened(file, whole=whole)]
        except ServiceError as error:
            if file.square is None or error.status != 404:
                raise
            self._absent[file.address] = file.square
            return []

    def _opened(self, file: _Wanted, *, whole: bool) -> _Wanted:
        cache, address, is_zip = self._cache, file.address, file.address.endswith(".zip")
        source: Download | Pieces
        with cache.reading(address):
            if whole or cache.held(address):
                source = cache.whole(address, "ZIP" if is_zip else "GeoTIFF")
                if is_zip:
                    source = replace(source, path=sorted(unpacked(source.path).rglob("*.tif"))[0])
            elif is_zip or not self._cells.by_window:
                return replace(file, bytes_to_get=cache.bytes_to_get(address))
            else:
                try:
                    source = Pieces(cache, address)
                except NoRangesError as refusal:
                    return replace(file, bytes_to_get=refusal.args[0])
            tile = tile_of(source, self._boxes)
        return replace(
            file, tile=tile, bytes_to_get=source.bytes_to_get(tile.spans) if isinstance(source, Pieces) else 0
        )

    def _refuse_nothing(self, found: list[_Wanted]) -> None:
        if not found and self._absent:
            what = "answered 404, as did any other tile here. If this is land, check the boundary's place and CRS"
            raise failure(next(iter(self._absent)), what, 404)
        if all(file.tile and not file.tile.windows for file in found):
            raise failure(found[0].address if found else self._edition.address, "has no cells in the area")

    def _write(self, planned: list[_Wanted], path: Path) -> Outcome:
        found = [
            each for file in planned for each in ([file] if file.tile else self._unless_sea(file, whole=True))
        ]
        self._refuse_nothing(found)
        tiles = [file.tile for file in found if file.tile and file.tile.windows]
        self._get_windows(tiles)
        sea = [
            shapely.intersection(shapely.box(*square), shapely.box(*box))
            for square in self._absent.values()
            for box in self._boxes
        ]
        sea_boxes = [shape.bounds for shape in sea if shape.area and self._cells.sea is not None]
        has_data = write_clip(
            tiles, self._cells, sea_boxes, path, self._cache, f"Clipping {self._order.role}"
        )
        warnings = [*self._warnings(), *(() if has_data else ("it has no data in or near the area.",))]
        return Outcome(
            self._edition.version, [tile.source.origin for tile in tiles], self._edition.year, warnings
        )

    def _get_windows(self, tiles: list[Tile]) -> None:
        remote = [(tile.source, tile.spans) for tile in tiles if isinstance(tile.source, Pieces)]
        done, total = 0, sum(source.bytes_to_get(spans) for source, spans in remote)
        for source, spans in remote:
            for count in source.get(spans):
                done += count
                current_execution().report(f"Downloading {self._order.role}", done, total)

    def _warnings(self) -> Iterator[str]:
        first = self._order.data_set.editions[0]
        if self._edition.version != first.version:
            yield f"the service lacks {first.version} here, so {self._edition.version} was taken."
        inside_ha = {
            address.rpartition("/")[2]: self._order.place.area.hectares_in(shapely.box(*square))
            for address, square in self._absent.items()
        }
        if names := [name for name, area_ha in inside_ha.items() if area_ha]:
            yield (
                f"the service has no {listing(names, 'or', 4)} (404), so {sum(inside_ha.values()):,.1f} ha of the "
                "area are taken to be sea. If that is land, fetch again later with --refresh."
            )


def _vrt_sources(cache: Cache, address: str, boxes: list[Box], depth: int = 1) -> list[str]:
    """A VRT serves only as an index of GeoTIFFs. GDAL never sees it, as it could name any file or hold code."""
    content = head_of(path := cache.whole(address, "VRT").path)
    if content.startswith(TIFF_STARTS):
        return [address]
    with cache.reading(address):
        content = path.read_bytes()
        if b"<!DOCTYPE" in content or b"\0" in content or depth > _MOST_VRT_DEPTH:
            raise ValueError("it is not a plain index of tiles")
        root = ElementTree.fromstring(content)
        transform = Affine.from_gdal(*map(float, root.findtext("GeoTransform", "").split(",")))
        ground = shapely.union_all([shapely.box(*box) for box in boxes])
        links = [
            re.sub("^/vsicurl/", "", source.findtext("SourceFilename", "").strip())
            for source in root.iterfind("VRTRasterBand[1]/*[SourceFilename]")
            if source.tag.endswith("Source") and _meets(source.find("DstRect"), transform, ground)
        ]
        if local := [link for link in links if link.startswith("/")]:
            raise ValueError(f"it names the local file {local[0]}")
    sources = [cache.mirror.linked(link, address) for link in links]
    return [
        each
        for source in sources
        for each in (_vrt_sources(cache, source, boxes, depth + 1) if source.endswith(".vrt") else [source])
    ]


def _meets(place: ElementTree.Element | None, transform: Affine, ground: BaseGeometry) -> bool:
    if place is None:
        return True
    x, y, width, height = (float(place.attrib[key]) for key in ("xOff", "yOff", "xSize", "ySize"))
    return bool(ground.intersects(shapely.box(*(transform * (x, y)), *(transform * (x + width, y + height)))))
