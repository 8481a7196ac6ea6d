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
from geo_biomass.core.input_files import InputFile
from geo_biomass.core.names import ALL, suggestion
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
    credits: tuple[str, ...] = ()  # of the layers that were read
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
        lines = [self.title, *(f"  {figure!r}" for figure in self.headline), *self.flags]
        lines += [
            f"  {f.status}: {f.rule}: {f.message}" for f in open_findings(self.findings)[:_SHOWN_FINDINGS]
        ]
        return "\n".join([*lines, self.remark]).rstrip()

    def _repr_html_(self) -> str:
        parts = [f"<h4>{escape(self.title)}</h4>"]
        if self.headline:
            shown = _frame(self.headline, ("symbol", "description", "scope", "year", "value", "unit"))
            parts.append(_html(shown))
        parts += [f"<p><strong>{escape(flag)}</strong></p>" for flag in self.flags]
        if self.remark:
            parts.append(f"<p><em>{escape(self.remark)}</em></p>")
        for table in self.tables:
            if table.role != "detail":
                parts += [f"<p><b>{escape(table.title)}</b></p>", _html(_with_units(table))]
        if unsettled := open_findings(self.findings):
            shown = _frame(unsettled, ("status", "rule", "scope", "year", "message"))
            parts += ["<p><b>Findings to look at</b></p>", _html(shown, _SHOWN_FINDINGS)]
        # The classes stop a notebook from reading a `$` in a name as mathematics.
        return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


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
