"""Results into the open project, in the groups, order and styles that the run's own project.qgz gives them."""

from __future__ import annotations

import csv
import html
import json
import uuid
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence
from xml.etree import ElementTree

from qgis import utils
from qgis.core import (
    Qgis,
    QgsLayerTreeLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton
from qgis.PyQt.QtXml import QDomDocument

# Custom properties, by which our layers and groups are known however the user renames or moves them.
_PLACE, _RUN, _RANK = "geo_biomass/place", "geo_biomass/run", "geo_biomass/rank"
_SHOWN_ROLES = ("roads", "rivers", "land_cover")
_placers: list[Any] = []  # QGIS does not keep the Python half of a post-processor alive


@dataclass(frozen=True)
class Entry:
    source: str
    name: str
    groups: tuple[tuple[str, bool], ...]  # from the outermost, each with whether it is ticked
    is_ticked: bool = True
    is_raster: bool = False
    style: str = ""


def entries_of_run(folder: Path) -> list[Entry]:
    """From the top of the legend down."""
    manifest = json.loads((folder / "manifest.json").read_bytes())
    title = (f"{manifest['settings'].get('name', 'geo-biomass')} ({folder.name})", True)
    tables = [Entry(str(folder / f"{name}.csv"), name.title(), (title,)) for name in ("findings", "results")]
    if "project.qgz" not in manifest["outputs"]:
        return tables
    with zipfile.ZipFile(folder / "project.qgz") as archive:
        project = ElementTree.fromstring(archive.read("project.qgs"))
    styles = {layer.findtext("id"): layer for layer in project.iter("maplayer")}
    layers = []
    for group in project.findall("layer-tree-group/layer-tree-group"):
        for node in group:
            style = styles[node.get("id")]
            style.tag = "qgis"  # a project's layer has the form of a style file
            style.set("version", project.attrib["version"])
            layers.append(
                Entry(
                    str(folder / node.attrib["source"]),
                    node.attrib["name"],
                    (title, (group.attrib["name"], _is_ticked(group))),
                    _is_ticked(node),
                    node.get("providerKey") == "gdal",
                    ElementTree.tostring(style, encoding="unicode"),
                )
            )
    return layers + tables


def _is_ticked(node: ElementTree.Element) -> bool:
    return node.get("checked") == "Qt::Checked"


def entries_of_fetch(folder: Path) -> list[Entry]:
    """Vectors over rasters. Most would hide the others, so few are ticked."""
    files = [path for path in (folder / "layers").glob("*") if path.suffix in (".gpkg", ".tif", ".vrt")]
    files.sort(key=lambda path: (path.suffix != ".gpkg", path.stem not in _SHOWN_ROLES, path.stem))
    shown = [path for path in files if path.stem in _SHOWN_ROLES] or files[:1]
    groups = ((f"Open data ({folder.name})", True),)
    return [Entry(str(path), path.stem, groups, path in shown, path.suffix != ".gpkg") for path in files]


def load_on_completion(
    entries: Sequence[Entry], place: Path, context: Any, report: Path | None = None
) -> None:
    """QGIS loads them if its caller wants layers. They replace those that an earlier run loaded from `place`."""
    if context.project() is None:
        return
    run = uuid.uuid4().hex
    for rank, entry in enumerate(entries):
        # Given a path, QGIS would take any layer that it has from there, with the earlier run's figures.
        layer = (QgsRasterLayer if entry.is_raster else QgsVectorLayer)(entry.source, entry.name)
        context.temporaryLayerStore().addMapLayer(layer)
        details = QgsProcessingContext.LayerDetails(entry.name, context.project())
        details.forceName = True
        _placers.append(_Placer(entry, rank, run, place, report if rank == 0 else None))
        details.setPostProcessor(_placers[-1])
        context.addLayerToLoadOnCompletion(layer.id(), details)


def is_loaded(place: Path, project: Any) -> bool:
    return any(layer.customProperty(_PLACE) == str(place) for layer in project.mapLayers().values())


class _Placer(QgsProcessingLayerPostProcessorInterface):
    """Called on the window's thread, for the layers in no set order."""

    def __init__(self, entry: Entry, rank: int, run: str, place: Path, report: Path | None) -> None:
        super().__init__()
        self._entry, self._rank, self._run, self._place, self._report = entry, rank, run, str(place), report

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        project = context.project()
        self._remove_earlier(project)
        layer.reload()  # QGIS may have lent it the connection to the file that this one replaced
        if self._entry.style:
            style = QDomDocument()
            style.setContent(self._entry.style)
            layer.importNamedStyle(style)
        layer.setCustomProperty(_PLACE, self._place)
        layer.setCustomProperty(_RUN, self._run)
        self._move_into_group(layer, project.layerTreeRoot())
        layer.triggerRepaint()
        if self._report and utils.iface:
            _offer(self._report)

    def _is_earlier(self, item: Any) -> bool:
        return bool(item.customProperty(_PLACE) == self._place and item.customProperty(_RUN) != self._run)

    def _remove_earlier(self, project: Any) -> None:
        project.removeMapLayers(
            [name for name, layer in project.mapLayers().items() if self._is_earlier(layer)]
        )
        self._remove_emptied_groups(project.layerTreeRoot())

    def _remove_emptied_groups(self, parent: Any) -> None:
        for group in parent.findGroups():
            self._remove_emptied_groups(group)
            if self._is_earlier(group) and not group.children():
                parent.removeChildNode(group)

    def _move_into_group(self, layer: Any, root: Any) -> None:
        first_node, parent = root.findLayer(layer.id()), root
        for name, is_ticked in self._entry.groups:
            parent = self._group(parent, name, is_ticked)
        node = QgsLayerTreeLayer(layer)
        node.setCustomProperty(_RANK, self._rank)
        node.setItemVisibilityChecked(self._entry.is_ticked)
        node.setExpanded(self._entry.is_ticked)
        parent.insertChildNode(self._position_in(parent), node)
        if first_node is not None:  # only now, since a layer that has no node leaves the project
            first_node.parent().removeChildNode(first_node)

    def _group(self, parent: Any, name: str, is_ticked: bool) -> Any:
        for group in parent.findGroups():
            if group.customProperty(_RUN) == self._run and group.name() == name:
                return group
        group = parent.insertGroup(self._position_in(parent) if parent.parent() else 0, name)
        for key, value in ((_PLACE, self._place), (_RUN, self._run), (_RANK, self._rank)):
            group.setCustomProperty(key, value)
        group.setItemVisibilityChecked(is_ticked)
        group.setExpanded(is_ticked)
        return group

    def _position_in(self, group: Any) -> int:
        return sum(int(node.customProperty(_RANK, 0)) < self._rank for node in group.children())


def _offer(report: Path) -> None:
    with report.with_name("findings.csv").open(encoding="utf-8-sig", newline="") as file:
        statuses = [row["status"] for row in csv.DictReader(file)]
    failing, unproven, warning = map(statuses.count, ("fail", "needs_evidence", "warning"))
    bar = utils.iface.messageBar()
    counts = f"Findings: {failing} fail, {unproven} need evidence, {warning} warn."
    message = bar.createMessage(html.escape(report.parent.name), counts)
    button = QPushButton("Open the report")
    button.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(report))))
    message.layout().addWidget(button)
    bar.pushWidget(message, Qgis.MessageLevel.Warning if failing else Qgis.MessageLevel.Info, 0)
