"""The frozen result of one analysis."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from geo_biomass.core.exhibits import Chart, GisLayer, GisRaster, Map, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import WORST_FIRST, Finding
from geo_biomass.core.grouping import open_groups
from geo_biomass.core.input_files import InputFile
from geo_biomass.core.labels import Labels
from geo_biomass.core.names import ALL, suggestion
from geo_biomass.core.summaries import summarised
from geo_biomass.core.units import readable

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    import xarray as xr

FIGURE_COLUMNS = ("analysis", "scope", "year", "symbol", "value", "unit", "source")
FINDING_COLUMNS = ("analysis", "scope", "year", "rule", "status", "message")
_SHOWN_FINDINGS = 12

Named = TypeVar("Named", Table, GisLayer, GisRaster)


@dataclass(frozen=True)
class Asked:
    """What a result answers, in the words with which a report opens."""

    question: str = ""
    terms: tuple[tuple[str, str], ...] = ()  # such as ("Crediting period", "2027 to 2033")
    steps: tuple[str, ...] = ()  # the analyses that only lead up to this one


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Figures, findings and exhibits. Pass it to `plot`, `explore` or `write`."""

    analysis: str
    title: str
    figures: tuple[Figure, ...]
    findings: tuple[Finding, ...]
    headline: tuple[Figure, ...] = ()  # the few figures that lead every summary
    tables: tuple[Table, ...] = ()
    layers: tuple[GisLayer, ...] = ()
    rasters: tuple[GisRaster, ...] = ()
    maps: tuple[Map, ...] = ()
    charts: tuple[Chart, ...] = ()
    dataset: xr.Dataset | None = None
    caveat: str = ""  # all that must be said with the result: its `flags`, then any longer `remark`
    credits: tuple[str, ...] = ()  # of the layers behind it, also through another section
    input_files: tuple[Path, ...] = ()  # for the manifest
    flags: tuple[str, ...] = ()  # short lines that go wherever its numbers do, such as a failed condition
    input_hashes: Mapping[InputFile, str] = field(default_factory=dict)  # of those files, as they were read
    origin: object = None  # the project that it was computed in, for when it is passed to another analysis
    asked: Asked = Asked()

    @property
    def remark(self) -> str:
        """The caveat without the flags: a paragraph that a document needs only once."""
        return self.caveat.removeprefix(" ".join(self.flags)).strip()

    def figure(self, symbol: str, scope: str = ALL, year: int | None = None) -> Figure:
        """One row of `results.csv`, with the figures that it was computed from."""
        candidates = [figure for figure in self.figures if figure.symbol == symbol]
        for figure in candidates:
            if (figure.scope, figure.year) == (scope, year):
                return figure
        if not candidates:
            symbols = dict.fromkeys(figure.symbol for figure in self.figures)
            raise KeyError(f"{self.analysis} has no figure {symbol!r}. {suggestion(symbol, symbols)}")
        places = [(figure.scope, figure.year) for figure in candidates[:8]]
        raise KeyError(f"{symbol} has no scope {scope!r} with year {year}. Its scopes and years: {places}")

    def value(self, symbol: str, scope: str = ALL, year: int | None = None) -> float:
        return self.figure(symbol, scope, year).value

    def table(self, name: str | None = None) -> pd.DataFrame:
        """A copy of the named table, or of the main one."""
        return self._pick(self.tables, name, "table").frame.copy()

    def layer(self, name: str | None = None) -> gpd.GeoDataFrame:
        """A copy of the named layer, or of the main one."""
        return self._pick(self.layers, name, "layer").frame.copy()

    def raster(self, name: str | None = None) -> xr.DataArray:
        """A copy of the named raster, or of the main one."""
        return self._pick(self.rasters, name, "raster").data.copy()

    def figures_table(self) -> pd.DataFrame:
        return _frame(self.figures, FIGURE_COLUMNS)

    def findings_table(self) -> pd.DataFrame:
        return _frame(self.findings, FINDING_COLUMNS)

    def _pick(self, exhibits: Sequence[Named], name: str | None, kind: str) -> Named:
        for exhibit in exhibits:
            if name in (None, exhibit.name):
                return exhibit
        names = [exhibit.name for exhibit in exhibits]
        raise KeyError(f"{self.analysis} has no {kind} {name or 'at all'}. {suggestion(name, names)}")

    def __repr__(self) -> str:
        figures, left_out = summarised(self.headline, self.figures)
        findings = [f"  {status}: {rule}: {text}" for status, rule, text in _open_rows(self)]
        if (others := len(findings) - _SHOWN_FINDINGS) > 0:
            findings[_SHOWN_FINDINGS:] = [f"  and {others:,} more, in findings_table()"]
        lines = [self.title, *(f"  {figure!r}" for figure in figures), *self.flags, left_out, *findings]
        return "\n".join(filter(None, [*lines, self.remark]))

    def _repr_html_(self) -> str:
        import pandas as pd

        figures, left_out = summarised(self.headline, self.figures)
        parts = [f"<h4>{escape(self.title)}</h4>"]
        if figures:
            shown = _frame(figures, ("symbol", "description", "scope", "year", "value", "unit"))
            parts.append(_html(shown, len(figures)))
        parts += [f'<p style="color:#c0392b"><strong>{escape(flag)}</strong></p>' for flag in self.flags]
        if left_out:
            parts.append(f"<p><small>{escape(left_out)} See <code>figures_table()</code>.</small></p>")
        for table in self.tables:
            if table.role != "detail":
                parts += [f"<p><b>{escape(table.title)}</b></p>", _html(_with_units(table))]
        if rows := _open_rows(self):
            shown = pd.DataFrame(rows, columns=["status", "rule", "finding"])
            parts += ["<p><b>Findings to look at</b></p>", _html(shown, _SHOWN_FINDINGS)]
        if self.remark:
            parts.append(f"<p><em>{escape(self.remark)}</em></p>")
        # The classes stop a notebook from reading a `$` in a name as mathematics.
        return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def labels_of(results: Iterable[Result]) -> Labels:
    """With the id, such as S1, of each class that the results' tables and layers give one."""
    exhibits: list[GisLayer | Table] = []
    for result in results:
        exhibits += [*result.layers, *result.tables]
    return Labels(
        {
            str(name): short_id
            for exhibit in exhibits
            for id_column, column in exhibit.columns.items()
            if id_column in exhibit.frame and column.id_of in exhibit.frame
            for name, short_id in zip(exhibit.frame[column.id_of], exhibit.frame[id_column], strict=True)
            if isinstance(short_id, str) and short_id
        }
    )


def remarks_of(results: Iterable[Result]) -> list[str]:
    """What a document says once, however many of its results say it."""
    return list(dict.fromkeys(result.remark for result in results if result.remark))


def _open_rows(result: Result) -> list[tuple[str, str, str]]:
    labels = labels_of([result])
    return [(g.status, g.rule, g.in_brief(labels)) for g in open_groups(result.findings, labels)]


def open_findings(findings: Iterable[Finding]) -> list[Finding]:
    """The findings that did not pass, worst first."""
    unsettled = (finding for finding in findings if finding.status != "pass")
    return sorted(unsettled, key=lambda finding: WORST_FIRST.index(finding.status))


def _frame(records: Iterable[Figure | Finding], columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    rows = [[getattr(record, column) for column in columns] for record in records]
    return pd.DataFrame(rows, columns=list(columns)).astype({"year": "Int64"})


def _with_units(table: Table) -> pd.DataFrame:
    frame = table.frame
    if frame.index.name and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    units = {name: column.unit for name, column in table.columns.items() if column.unit not in ("", "-")}
    return frame.rename(columns={name: f"{name} ({unit})" for name, unit in units.items()})


def _html(frame: pd.DataFrame, max_rows: int = 25) -> str:
    shown = frame.head(max_rows).dropna(axis="columns", how="all").astype(object)
    shown = shown.where(shown.notna(), "").map(
        lambda cell: readable(cell) if isinstance(cell, float) else cell
    )
    rest = f"<p>The first {max_rows} of {len(frame):,} rows.</p>" if len(frame) > max_rows else ""
    return str(shown.to_html(index=False, border=0)) + rest
