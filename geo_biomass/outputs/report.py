"""`report.html`: one file, with no script and nothing to fetch."""

from base64 import b64encode
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from geo_biomass.core.findings import WORST_FIRST
from geo_biomass.core.names import listing
from geo_biomass.core.results import Result, open_findings
from geo_biomass.core.text import printable
from geo_biomass.core.units import readable
from geo_biomass.outputs.credits import credit_line
from geo_biomass.outputs.display import Picture
from geo_biomass.outputs.record import Place, Record, headline_of
from geo_biomass.outputs.shown import STATUS_NAMES, merged, shown_tables, some_findings, unit_text
from geo_biomass.outputs.working import Working

_TEMPLATES = Path(__file__).parent / "templates"


def write_report(
    results: Sequence[Result], record: Record, pictures: Mapping[str, list[Picture]], name: str, path: Path
) -> None:
    findings = [finding for result in results for finding in result.findings]
    counts = Counter(finding.status for finding in findings)
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "readable": readable,
        "unit": unit_text,
        "message": _with_keys_as_code,
        "base64": lambda content: b64encode(content).decode(),
        "place": lambda finding: Place("", finding.scope, finding.year).label,
    }
    helpers = (credit_line, headline_of, listing, merged, open_findings, shown_tables, some_findings)
    page = environment.get_template("report.html").render(
        {helper.__name__: helper for helper in helpers},
        name=name,
        results=results,
        findings=findings,
        counts={status: counts[status] for status in WORST_FIRST},
        status_names=STATUS_NAMES,
        pictures=pictures,
        working=Working(results, record),
    )
    path.write_bytes(printable(page).encode())


def _with_keys_as_code(message: str) -> Markup:
    """Messages put the project file's keys in backticks."""
    parts = message.split("`")
    if len(parts) % 2 == 0:
        return escape(message)
    return Markup().join(Markup("<code>{}</code>").format(p) if n % 2 else p for n, p in enumerate(parts))
