"""A layer of a form as the keys of a project file, so that what is measured is what QGIS shows.

A file is named where it says all there is to say. Anything else is copied: a filter, a selection, unsaved
edits, a join, a scratch layer or a database.
"""

from __future__ import annotations

import codecs
import csv
import re
import sqlite3
import tempfile
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Iterator

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt

from .answers import Answers, plain
from .command import stop_if_cancelled

# The product reads others differently from QGIS: all of a KML's folders, or a CSV's columns as places.
_READ_ALIKE = (".gpkg", ".shp")
_TABLE_FILES = (".csv", ".xlsx")
_POINTS = QgsWkbTypes.GeometryType.PointGeometry
_ASSUMED_ENCODINGS = ("utf-8", "iso8859-1")  # QGIS's own guesses, which the product makes better


def layer_keys(answers: Answers, name: str, *, marks_a_part: bool = False) -> dict[str, Any]:
    """With `marks_a_part`, a copy of only some features has a `where`, for the rules that look for one."""
    if (file := _unloaded_file(answers, name)) and not _is_temporary(file):
        return {"path": answers.written(file)}
    layer = _layer(answers, name)
    if isinstance(layer, QgsRasterLayer):
        return _raster_keys(answers, name, layer)
    is_part = _is_part(answers, name, layer)
    if not is_part and (file := _whole_file(layer, _READ_ALIKE)):
        return {"path": answers.written(file), **_vector_options(layer, file)}
    keys = {"path": answers.written(_copy_of_features(answers, name, layer, is_part))}
    return {**keys, "where": "1 = 1"} if is_part and marks_a_part else keys


def table_keys(answers: Answers, name: str) -> dict[str, Any]:
    if (file := _unloaded_file(answers, name)) and file.suffix.lower() in _TABLE_FILES:
        return {"path": answers.written(answers.kept(file) if _is_temporary(file) else file)}
    layer = _layer(answers, name)
    is_part = _is_part(answers, name, layer)
    if not is_part and (file := _whole_file(layer, _TABLE_FILES)):
        sheet = _parts_of_source(layer).get("layerName") if file.suffix.lower() == ".xlsx" else None
        return {"path": answers.written(file), **({"sheet": sheet} if sheet else {})}
    return {"path": answers.written(_copy_of_rows(answers, name, layer, is_part))}


def with_selection(answers: Answers, name: str) -> Answers:
    """As if QGIS's own "Selected features only" were ticked for the layer."""
    if not isinstance(layer := _layer(answers, name), QgsVectorLayer):
        raise answers.refusal(name, f'{layer.name()} is a raster. Clear its "selected features only".')
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    return replace(answers, parameters={**answers.parameters, name: selection})


def _unloaded_file(answers: Answers, name: str) -> Path | None:
    """A path is passed on as on the command line. QGIS would open only the first of a file's layers."""
    given = answers.given(name)
    if not isinstance(given, str) or not _exists(Path(given)):
        return None
    loaded = QgsProcessingUtils.mapLayerFromString(given, answers.context, False)
    project = answers.context.project()
    return None if loaded and project and project.mapLayer(loaded.id()) else Path(given).absolute()


def _exists(path: Path) -> bool:
    with suppress(OSError):  # a layer's source may be too long for a path
        return path.exists()
    return False


def _is_temporary(file: Path) -> bool:
    """QGIS deletes these as it closes. A model's earlier steps write there."""
    return Path(QgsProcessingUtils.tempFolder()).resolve() in file.resolve().parents


def _layer(answers: Answers, name: str) -> Any:
    given = answers.given(name)
    if isinstance(given, QgsProcessingFeatureSourceDefinition):
        given = given.source
    layer = answers.algorithm.parameterAsLayer({name: given}, name, answers.context)
    if not isinstance(layer, (QgsRasterLayer, QgsVectorLayer)) or not layer.isValid():
        raise answers.refusal(name, "this is no raster or vector layer that QGIS can open. Choose another.")
    return layer


def _parts_of_source(layer: Any) -> dict[str, Any]:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return {name: value for name, value in parts.items() if plain(value) is not None}


def _is_part(answers: Answers, name: str, layer: Any) -> bool:
    given = answers.given(name)
    is_chosen = isinstance(given, QgsProcessingFeatureSourceDefinition) and (
        given.selectedFeaturesOnly or given.featureLimit >= 0 or getattr(given, "filterExpression", "")
    )
    return bool(is_chosen or layer.subsetString())


def _whole_file(layer: Any, suffixes: tuple[str, ...]) -> Path | None:
    """The layer's file, if it holds just what QGIS shows and will still be there."""
    if layer.providerType() != "ogr":
        return None
    parts, provider = _parts_of_source(layer), layer.dataProvider()
    file = Path(parts.get("path", "")).absolute()
    log = file.with_name(
        f"{file.name}-wal"
    )  # saved edits that are not yet in the file, whose hash would change
    differs = (
        layer.isModified()
        or layer.fields().names() != provider.fields().names()
        or layer.crs() != provider.crs()
        or set(parts) - {"path", "layerName"}
        or ("layerName" not in parts and provider.subLayerCount() > 1)
        or (log.is_file() and log.stat().st_size)
    )
    is_lasting = file.is_file() and file.suffix.lower() in suffixes and not _is_temporary(file)
    return file if is_lasting and not differs else None


def _vector_options(layer: Any, file: Path) -> dict[str, str]:
    if file.suffix.lower() == ".gpkg":
        name = _parts_of_source(layer).get("layerName")
        return {"layer": name} if name else {}
    with suppress(LookupError):
        if (encoding := codecs.lookup(layer.dataProvider().encoding()).name) not in _ASSUMED_ENCODINGS:
            return {"encoding": encoding}
    return {}


def _raster_keys(answers: Answers, name: str, layer: Any) -> dict[str, Any]:
    parts = _parts_of_source(layer) if layer.providerType() == "gdal" else {}
    file, inner = Path(parts.get("path", "")).absolute(), parts.get("layerName") or parts.get("vsiSuffix")
    if not parts or not file.is_file() or parts.get("openOptions"):
        raise answers.refusal(
            name,
            f"{layer.name()} is not a plain file on this computer. Save it as a GeoTIFF, and choose that.",
        )
    if _is_temporary(file) and file.suffix.lower() != ".vrt":
        sides = [side for side in sorted(file.parent.iterdir()) if side.name.startswith(f"{file.stem}.")]
        file = answers.kept(file, *(side for side in sides if side != file and side.is_file()))
    elif _is_temporary(file):
        answers.feedback.pushWarning(
            f"{file} is temporary, so the results cannot be verified once QGIS closes."
        )
    keys: dict[str, Any] = {"path": answers.written(file), **({"layer": inner.lstrip("/")} if inner else {})}
    shown = layer.renderer().usesBands() if layer.renderer() else []
    band = shown[0] if len(shown) == 1 else 1
    changed: dict[str, Any] = {"band": band} if band > 1 else {}
    if layer.crs().isValid() and layer.crs() != layer.dataProvider().crs():
        code = layer.crs().authid()
        changed["crs"] = (
            code if code.startswith("EPSG:") else layer.crs().toWkt(layer.crs().WktVariant.WKT_PREFERRED)
        )
    changed.update(_no_data(answers, name, layer.dataProvider(), band))
    for key, value in changed.items():
        answers.feedback.pushInfo(f"{layer.name()} is read with {key} {value}, as it is set in QGIS.")
    return {**keys, **changed}


def _no_data(answers: Answers, name: str, provider: Any, band: int) -> dict[str, Any]:
    ranges, declares_one = provider.userNoDataValues(band), provider.sourceHasNoDataValue(band)
    if any(each.min() != each.max() for each in ranges):
        raise answers.refusal(name, "QGIS hides a range of its values as no data. Save it as a new GeoTIFF.")
    keeps_declared = declares_one and provider.useSourceNoDataValue(band)
    if not ranges and keeps_declared == declares_one:
        return {}
    values = [each.min() for each in ranges] + [provider.sourceNoDataValue(band)] * keeps_declared
    return {"nodata": values or "none"}


def _features(answers: Answers, name: str, layer: Any, is_part: bool) -> Iterator[Any]:
    given = answers.given(name)
    chosen = given if isinstance(given, QgsProcessingFeatureSourceDefinition) else layer
    source = answers.algorithm.parameterAsSource({name: chosen}, name, answers.context)
    # The product repairs invalid shapes and says so. QGIS would stop at them, or drop them.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    answers.feedback.setProgressText(f"Copying {layer.name()}")
    count = 0
    for count, feature in enumerate(source.getFeatures(QgsFeatureRequest(), unchecked), 1):  # noqa: B007
        stop_if_cancelled(answers.feedback)
        yield feature
    if is_part and not count:
        raise answers.refusal(
            name, f"no feature of {layer.name()} is selected, or passes its filter. Choose some."
        )
    which = "chosen features" if is_part else "features"
    crs = f", in {layer.crs().userFriendlyIdentifier()}" if layer.crs().isValid() else ""
    answers.feedback.pushInfo(f"{layer.name()}: copied {count:,} {which} as QGIS has them now{crs}.")


def _new_file(answers: Answers, layer: Any, suffix: str) -> Path:
    """Named after the layer, since messages and columns go by the file's name."""
    stem = re.sub(r'[\x00-\x1f<>:"/\\|?*#.\[\]]+', "_", layer.name())[:60].strip(" _") or "layer"
    return Path(tempfile.mkdtemp(dir=answers.scratch)) / f"{stem}{suffix}"


def _copy_of_features(answers: Answers, name: str, layer: Any, is_part: bool) -> Path:
    file = _new_file(answers, layer, ".gpkg")
    draft = file.with_suffix(".draft.gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", "features", "UTF-8"
    # Under the usual names, a column `fid` with repeats or a column `geom` could not be written.
    options.layerOptions = ["FID=copied_row", "GEOMETRY_NAME=copied_shape", "SPATIAL_INDEX=NO"]
    kind = QgsWkbTypes.multiType(layer.wkbType()) if layer.geometryType() != _POINTS else layer.wkbType()
    writer = QgsVectorFileWriter.create(
        str(draft), layer.fields(), kind, layer.crs(), answers.context.transformContext(), options
    )
    try:
        if writer.hasError() or not all(map(writer.addFeature, _features(answers, name, layer, is_part))):
            problem = f"{layer.name()} could not be copied ({writer.errorMessage()})."
            raise answers.refusal(name, f"{problem} Save it as a GeoPackage, and choose that.")
    finally:
        del writer  # which is what closes the file
    # With no trace of when it was written, the same features give the same bytes, and are kept once.
    with closing(sqlite3.connect(draft)) as database, closing(sqlite3.connect(file)) as timeless:
        database.executescript("UPDATE gpkg_contents SET last_change = '2000-01-01T00:00:00.000Z'; VACUUM;")
        database.backup(timeless)
    return answers.kept(file)


def _copy_of_rows(answers: Answers, name: str, layer: Any, is_part: bool) -> Path:
    file = _new_file(answers, layer, ".csv")
    with file.open("w", encoding="utf-8-sig", newline="") as stream:
        table = csv.writer(stream)
        table.writerow(layer.fields().names())
        table.writerows(map(_cell, row.attributes()) for row in _features(answers, name, layer, is_part))
    return answers.kept(file)


def _cell(value: Any) -> str:
    value = plain(value)
    if isinstance(value, (QDate, QDateTime)):
        return str(value.toString(Qt.DateFormat.ISODate))
    text = "" if value is None else str(value)
    # The point in 1.234 could set off thousands, and that in 1.2340 cannot.
    return text + "0" if isinstance(value, float) and re.fullmatch(r"-?\d+\.\d{3}", text) else text
