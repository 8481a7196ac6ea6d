"""The algorithms. Each turns its form into one call of the command line, and hands on what that wrote."""

from __future__ import annotations

import html
import os
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Iterator, Mapping, Sequence

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingUtils,
)

from . import command, declared, forms, loading, toml, workspace
from .answers import Answers
from .fields import Field, Tick, finished, is_ticked, settings_of, with_choices_by_name

_PROJECT_FILES = "Project files (*.toml)"


class _Algorithm(QgsProcessingAlgorithm):
    identifier: ClassVar[str]
    title: ClassVar[str]
    declared_as: ClassVar[str]
    advice: ClassVar[str] = ""

    def form(self) -> Iterator[Any]:
        """Its parameters, with its outputs declared on the way."""
        raise NotImplementedError

    def carry_out(self, answers: Answers) -> dict[str, Any]:
        raise NotImplementedError

    def createInstance(self) -> _Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.identifier

    def displayName(self) -> str:
        return self.title

    def icon(self) -> Any:
        return self.provider().icon() if self.provider() else super().icon()

    def shortDescription(self) -> str:
        return declared.key(self.declared_as).meaning.replace("`", "")

    def shortHelpString(self) -> str:
        advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
        labels: dict[str, str] = {}  # by help, so that what several fields share is said once
        for parameter in self.parameterDefinitions():
            if parameter.help() and not parameter.flags() & advanced:
                labels.setdefault(parameter.help(), parameter.description())
        fields = [f"<b>{label}</b><br>" + text.replace("\n", "<br>") for text, label in labels.items()]
        return "\n".join([html.escape(f"{self.shortDescription()} {self.advice}", quote=False), *fields])

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in self.form():
            self.addParameter(parameter)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> Any:
        return super().checkParameterValues(with_choices_by_name(self, parameters), context)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        # qgis_process and scripts would pass over a misspelt name, and run without that layer or setting.
        if unknown := set(parameters) - {each.name() for each in self.parameterDefinitions()}:
            remedy = f"`qgis_process help {self.id()}` lists them."
            raise QgsProcessingException(f"There is no parameter {', '.join(sorted(unknown))}. {remedy}")
        with tempfile.TemporaryDirectory(prefix="geo-biomass-") as scratch:
            named = with_choices_by_name(self, parameters)
            return self.carry_out(Answers(self, named, context, feedback, Path(scratch)))

    def _destination(self, answers: Answers) -> Path:
        written = self.parameterAsFileOutput(answers.parameters, "OUTPUT", answers.context)
        if not written:
            raise answers.refusal("OUTPUT", "it is empty. Say where the results go.")
        place = Path(written).expanduser().resolve()
        if Path(QgsProcessingUtils.tempFolder()).resolve() in place.parents:
            answers.feedback.pushWarning("The results are temporary: QGIS deletes them as it closes.")
        project = answers.context.project()
        if os.name == "nt" and project and loading.is_loaded(place, project):
            raise answers.refusal(
                "OUTPUT",
                "Windows cannot replace results that are loaded. Remove them, or choose another place.",
            )
        return place


def _parameters_of(*fields: Field) -> Iterator[Any]:
    for field in fields:
        yield from field.parameters()


def _options(settings: Mapping[str, Any]) -> list[str]:
    """Each with its value in one argument, so that no value can pass for an option."""
    names = {key: "--" + key.replace("_", "-") for key in settings}
    return [names[key] if value is True else f"{names[key]}={value}" for key, value in settings.items()]


def _execution(answers: Answers) -> list[str]:
    return _options(settings_of([forms.WORKERS, forms.ALLOW_REMOTE], answers))


def _path(answers: Answers, name: str) -> str:
    return str(Path(answers.given(name) or "").expanduser().absolute())


def _load() -> Any:
    return QgsProcessingParameterBoolean("LOAD", "Load the results into this project", True)


def _folder(label: str, key: str) -> Any:
    return finished(
        QgsProcessingParameterFolderDestination("OUTPUT", label), declared.key(key).help, required=True
    )


class _Analysis(_Algorithm):
    """Writes a result folder."""

    layers: ClassVar[Mapping[str, str]] = {}  # the label of each GeoPackage that a model may take up

    def _ending(self) -> Iterator[Any]:
        yield from _parameters_of(forms.WORKERS, forms.ALLOW_REMOTE)
        yield _load()
        yield _folder("Result folder", "command.run.out")
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))
        self.addOutput(QgsProcessingOutputFile("PROJECT_FILE", "Project file"))
        for stem, label in {"results": "Figures", "findings": "Findings", **self.layers}.items():
            self.addOutput(QgsProcessingOutputVectorLayer(stem.upper(), label))

    def _run(self, answers: Answers, project: Path, folder: Path, *options: str) -> dict[str, Any]:
        wants_layers, report = is_ticked(answers, "LOAD", default=True), folder / "report.html"
        command.call(
            ["run", str(project), f"--out={folder}", *options, *_execution(answers)], answers.feedback
        )
        if wants_layers:
            loading.load_on_completion(loading.entries_of_run(folder), folder, answers.context, report)
        files = [
            folder / "results.csv",
            folder / "findings.csv",
            *(folder / f"{n}.gpkg" for n in self.layers),
        ]
        written = {file.stem.upper(): str(file) for file in files if file.is_file()}
        # The batch dialog of QGIS 3.22 and 3.44 raises an error if any algorithm gives it a page.
        if not answers.feedback.metaObject().className().endswith("BatchFeedback"):
            written["REPORT"] = str(report)
        return {"OUTPUT": str(folder), "PROJECT_FILE": str(project), **written}


class _Section(_Analysis):
    """One section of a project file, as a form."""

    advice = "The form is saved as a project file beside the results. A blank field takes the default."

    def fields(self) -> tuple[Sequence[Field], Sequence[Field]]:
        raise NotImplementedError

    def form(self) -> Iterator[Any]:
        section, top_level = self.fields()
        yield from _parameters_of(*section, *top_level)
        yield from self._ending()

    def carry_out(self, answers: Answers) -> dict[str, Any]:
        folder = self._destination(answers)
        with workspace.opened(folder) as opened:
            section, top_level = (
                settings_of(each, replace(answers, workspace=opened)) for each in self.fields()
            )
            settings = toml.document(top_level, self.identifier, section)
            with opened.project_file(self.identifier, settings) as project:
                if project.stem != "project":
                    kept = "project.toml was edited, or is not from this form, so it is kept"
                    answers.feedback.pushWarning(f"{kept}. These results are from {project.name}.")
                return self._run(answers, project, folder)


class Strata(_Section):
    identifier = declared_as = "strata"
    title = "Soil-carbon strata"
    layers: ClassVar = {"strata": "Strata"}
    fields = staticmethod(forms.strata)


class ProjectRegion(_Section):
    identifier = declared_as = "project_region"
    title = "Project region"
    layers: ClassVar = {"project_region": "Project region"}
    fields = staticmethod(forms.project_region)


class Fnrb(_Section):
    identifier = declared_as = "fnrb"
    title = "Fraction of non-renewable biomass (fNRB)"
    layers: ClassVar = {"fnrb": "Regions with their fNRB", "accessible": "Accessible land"}
    fields = staticmethod(forms.fnrb)


class Run(_Analysis):
    identifier, title, declared_as = "run", "Run a project", "command.run"
    advice = (
        'This runs any analysis, also one with no form. "Fetch open data" and the forms write such files.'
    )
    _strict = Tick("command.run.strict", "STRICT", "Fail if a finding fails", advanced=True)

    def form(self) -> Iterator[Any]:
        project = QgsProcessingParameterFile("PROJECT", "Project file", fileFilter=_PROJECT_FILES)
        yield finished(project, declared.key("command.run.project").help, required=True)
        yield from self._strict.parameters()
        yield from self._ending()

    def carry_out(self, answers: Answers) -> dict[str, Any]:
        options = _options(settings_of([self._strict], answers))
        return self._run(answers, Path(_path(answers, "PROJECT")), self._destination(answers), *options)


class Verify(_Algorithm):
    identifier, title, declared_as = "verify", "Verify results", "command.verify"
    advice = "It fails if anything differs, and the log names each difference."

    def form(self) -> Iterator[Any]:
        folder = QgsProcessingParameterFile(
            "FOLDER", "Result folder", QgsProcessingParameterFile.Behavior.Folder
        )
        yield finished(folder, declared.key("command.verify.folder").help, required=True)
        project = QgsProcessingParameterFile("PROJECT", "Project file", fileFilter=_PROJECT_FILES)
        yield finished(project, declared.key("command.verify.project").help)
        yield from forms.ALLOW_REMOTE.parameters()
        self.addOutput(QgsProcessingOutputBoolean("REPRODUCES", "The results reproduce"))

    def carry_out(self, answers: Answers) -> dict[str, Any]:
        moved = [f"--project={_path(answers, 'PROJECT')}"] if answers.given("PROJECT") else []
        command.call(["verify", _path(answers, "FOLDER"), *moved, *_execution(answers)], answers.feedback)
        return {"REPRODUCES": True}


class Overlay(_Algorithm):
    identifier, title, declared_as = "overlay", "Exact areas", "command.overlay"
    advice = "Areas are in hectares, on the WGS84 ellipsoid. The layers may be in any CRS."

    def form(self) -> Iterator[Any]:
        zones, layers = forms.overlay()
        yield from _parameters_of(zones, *layers, forms.WORKERS, forms.ALLOW_REMOTE)
        yield _load()
        table = QgsProcessingParameterFileDestination("OUTPUT", "Areas", "CSV files (*.csv)")
        yield finished(table, declared.key("command.overlay.out").help, required=True)

    def carry_out(self, answers: Answers) -> dict[str, Any]:
        zones, layers = forms.overlay()
        table, wants_layers = self._destination(answers), is_ticked(answers, "LOAD", default=True)
        if table.suffix.lower() != ".csv":  # or the table could replace a layer that was passed as a copy
            raise answers.refusal("OUTPUT", f"{table.name} is not the name of a CSV file. End it with .csv.")
        entries = [toml.inline(entry) for field in (zones, *layers) if (entry := field.read(answers))]
        command.call(["overlay", *entries, f"--out={table}", *_execution(answers)], answers.feedback)
        if wants_layers:
            loading.load_on_completion([loading.Entry(str(table), table.stem, ())], table, answers.context)
        return {"OUTPUT": str(table)}


class Fetch(_Algorithm):
    identifier, title, declared_as = "fetch", "Fetch open data", "command.fetch"
    advice = 'Read what its project file assumes, then give that file to "Run a project".'

    def form(self) -> Iterator[Any]:
        yield from _parameters_of(*forms.fetch(), *(field for pair in forms.own_layers() for field in pair))
        yield _load()
        yield _folder("Folder", "command.fetch.folder")
        self.addOutput(QgsProcessingOutputFile("PROJECT_FILE", "Project file"))

    def carry_out(self, answers: Answers) -> dict[str, Any]:
        folder, wants_layers = self._destination(answers), is_ticked(answers, "LOAD", default=True)
        asked = settings_of(forms.fetch(), answers)
        if "boundary" in asked:
            boundary = toml.inline(asked.pop("boundary"))
            asked.update({"own": f"regions={boundary}"} if "country" in asked else {"boundary": boundary})
        for key, option in (("sections", "for"), ("layers", "layers")):
            if key in asked:
                asked[option] = ",".join(asked.pop(key))
        with workspace.opened(folder) as opened:
            own = self._own_layers(replace(answers, workspace=opened), folder)
            command.call(["fetch", str(folder), *_options(asked), *own], answers.feedback)
        if wants_layers:
            loading.load_on_completion(loading.entries_of_fetch(folder), folder / "layers", answers.context)
        project = {} if "layers" in asked else {"PROJECT_FILE": str(folder / "project.toml")}
        return {"OUTPUT": str(folder), **project}

    def _own_layers(self, answers: Answers, folder: Path) -> Iterator[str]:
        for role_field, layer_field in forms.own_layers():
            role, layer = role_field.read(answers), layer_field.read(answers)
            if bool(role) != bool(layer):
                raise answers.refusal(
                    layer_field.name, "a layer and its role go together. Give both, or neither."
                )
            if layer:
                path = Path(os.path.normpath(folder / layer["path"])).as_posix()
                yield f"--own={role}={toml.inline({**layer, 'path': path})}"


ALGORITHMS = (Fetch, Strata, ProjectRegion, Fnrb, Overlay, Run, Verify)
