"""Run by the Python that has QGIS: opens a project, renders it to a PNG, and prints what QGIS found as JSON."""

import json
import sys

from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsProject
from qgis.PyQt.QtCore import QSize


def described(node):
    layer = node.layer()
    is_raster = layer.providerType() == "gdal"
    renderer = layer.renderer()
    legend = (
        renderer.legendSymbologyItems() if is_raster else [(i.label(),) for i in renderer.legendSymbolItems()]
    )
    return {
        "name": layer.name(),
        "source": layer.source(),
        "is_valid": layer.isValid(),
        "is_shown": node.isVisible(),
        "crs": layer.crs().authid(),
        "renderer": renderer.type(),
        "legend": [entry[0] for entry in legend],
        "is_labelled": not is_raster and layer.labelsEnabled(),
    }


def main(path, picture):
    project = QgsProject.instance()
    assert project.read(path), project.error()
    root, settings = project.layerTreeRoot(), QgsMapSettings()
    settings.setLayers(root.checkedLayers())
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(600, 600))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)
    groups = {group.name(): [described(node) for node in group.findLayers()] for group in root.children()}
    print(json.dumps({"title": project.title(), "crs": project.crs().authid(), "groups": groups}))
    project.clear()


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    main(*sys.argv[1:])
    application.exitQgis()
