"""Run by the Python that has QGIS. It does what a user would, as the tests ask in lines of JSON."""

import json
import os
import sys
import traceback
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QEventLoop


class Log(core.QgsProcessingFeedback):
    def __init__(self, cancel_at):
        super().__init__()
        self.said = {"info": [], "warnings": [], "errors": [], "steps": [], "progress": []}
        self.cancel_at = cancel_at
        self.progressChanged.connect(self.said["progress"].append)

    def pushInfo(self, text):
        self.said["info"].append(text)

    def pushWarning(self, text):
        self.said["warnings"].append(text)

    def reportError(self, text, fatalError=False):
        self.said["errors"].append(text)

    def setProgressText(self, text):
        self.said["steps"].append(text)
        if text == self.cancel_at:
            self.cancel()


def project():
    return core.QgsProject.instance()


def clear():
    project().clear()


def load(source, name="", provider="ogr"):
    kind = core.QgsRasterLayer if provider == "gdal" else core.QgsVectorLayer
    layer = kind(source, name or Path(source).stem, provider)
    assert layer.isValid(), source
    return project().addMapLayer(layer).id()


def add_features(layer_id, rows, save=True):
    """Each row is a shape as WKT, or None, and then its attributes."""
    layer = project().mapLayer(layer_id)
    layer.startEditing()
    for shape, *attributes in rows:
        feature = core.QgsFeature(layer.fields())
        feature.setAttributes(attributes)
        if shape:
            feature.setGeometry(core.QgsGeometry.fromWkt(shape))
        assert layer.addFeature(feature)
    assert not save or layer.commitChanges()


def tell(layer_id, method, *arguments):
    getattr(project().mapLayer(layer_id), method)(*arguments)


def set_crs(layer_id, code):
    project().mapLayer(layer_id).setCrs(core.QgsCoordinateReferenceSystem(code))


def add_column(layer_id, name, expression):
    layer = project().mapLayer(layer_id)
    text = core.QgsVectorLayer("None?field=text:string", "", "memory").fields()[0]
    text.setName(name)
    layer.addExpressionField(expression, text)


def hide_values(layer_id, low, high):
    project().mapLayer(layer_id).dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(low, high)])


def show_band(layer_id, band):
    layer = project().mapLayer(layer_id)
    layer.setRenderer(core.QgsSingleBandGrayRenderer(layer.dataProvider(), band))


def set_setting(name, value):
    core.QgsSettings().setValue(name, value)


def temporary_folder():
    return core.QgsProcessingUtils.tempFolder()


def _algorithm(name):
    return core.QgsApplication.processingRegistry().createAlgorithmById(f"geo_biomass:{name}")


def form(name):
    algorithm = _algorithm(name)
    return {
        each.name(): {"help": each.help(), "choices": each.options() if each.type() == "enum" else None}
        for each in algorithm.parameterDefinitions()
    }


def run(name, parameters, cancel_at=None):
    """`{"selected": id}` stands for a layer with "Selected features only" ticked."""
    for key, value in parameters.items():
        if isinstance(value, dict):
            parameters[key] = core.QgsProcessingFeatureSourceDefinition(value["selected"], True)
    return _as_a_dialog_runs(_algorithm(name), parameters, Log(cancel_at))


def run_as_batch(name, parameters):
    from processing.gui import BatchAlgorithmDialog
    from processing.tools.dataobjects import createContext

    log, algorithm = Log(None), _algorithm(name)
    feedback = getattr(core, "QgsProcessingBatchFeedback", None) or BatchAlgorithmDialog.BatchFeedback
    results, ok = algorithm.run(parameters, createContext(log), feedback(1, log))
    assert ok, log.said
    return results


def run_model(steps):
    """Each step has an algorithm and its values, in which `{"step", "output"}` is an earlier step's output."""
    model, sources = core.QgsProcessingModelAlgorithm("model"), core.QgsProcessingModelChildParameterSource
    for step, (algorithm, values) in steps.items():
        child = core.QgsProcessingModelChildAlgorithm(algorithm)
        child.setChildId(step)
        for key, value in values.items():
            is_output = isinstance(value, dict)
            source = sources.fromChildOutput(*value.values()) if is_output else sources.fromStaticValue(value)
            child.addParameterSources(key, [source])
        model.addChildAlgorithm(child)
    outcome = _as_a_dialog_runs(model, {}, Log(None))
    return {**outcome, "results": outcome["results"].get("CHILD_RESULTS")}


def _as_a_dialog_runs(algorithm, parameters, log):
    from processing.gui.Postprocessing import handleAlgorithmResults
    from processing.tools.dataobjects import createContext

    context, outcome, waiting = createContext(log), {}, QEventLoop()
    is_valid, problem = algorithm.checkParameterValues(parameters, context)
    if not is_valid:
        return {"ok": False, "results": {}, **log.said, "errors": [problem]}
    task = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    task.executed.connect(lambda ok, results: (outcome.update(ok=ok, results=results), waiting.quit()))
    core.QgsApplication.taskManager().addTask(task)
    waiting.exec()
    if outcome["ok"]:
        handleAlgorithmResults(algorithm, context, log)
    return {**outcome, **log.said}


def legend(group=None):
    """Each group and layer from the top down, as [name, what it holds]."""
    nodes = (group or project().layerTreeRoot()).children()
    return [[n.name(), legend(n) if core.QgsLayerTree.isGroup(n) else _described(n)] for n in nodes]


def _described(node):
    renderer = node.layer().renderer()
    return {"is_shown": node.isVisible(), "renderer": renderer and renderer.type()}


def column(layer_name, name):
    (layer,) = project().mapLayersByName(layer_name)
    return [feature[name] for feature in layer.getFeatures()]


def open_project(path):
    assert project().read(path)


def serve(replies):
    application = core.QgsApplication([], False)
    application.initQgis()
    sys.path += [
        f"{application.pkgDataPath()}/python/plugins",
        f"{application.qgisSettingsDirPath()}/python/plugins",
    ]
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = __import__("geo_biomass_qgis").classFactory(None)
    plugin.initProcessing()
    for line in sys.stdin:
        name, arguments, keywords = json.loads(line)
        try:
            reply = {"value": globals()[name](*arguments, **keywords)}
        except Exception:
            reply = {"fault": traceback.format_exc()}
        print(json.dumps(reply, default=str), file=replies, flush=True)
    os._exit(0)  # QGIS is known to crash while Python takes it apart


if __name__ == "__main__":
    to_tests = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    serve(to_tests)
