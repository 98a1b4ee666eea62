"""Filling the template and writing the file."""

import base64
import hashlib
from functools import cache
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from knockon.report.opening import Source, opened_for
from knockon.report.page.assumptions import assumptions
from knockon.report.page.filters import brief_blocks, chart_json, figure_parts
from knockon.results.display.labelled import Labelled
from knockon.results.display.shading import Map
from knockon.results.findings import Findings
from knockon.support.errors import InputError
from knockon.support.files import PathLike, replacing


def write_report(source: Source, path: PathLike, *, title: str | None = None) -> None:
    """Write a result or a study as one HTML page that opens offline.

    Args:
        source: a result, a study, or the file of one.
        path: the file to write, whose name ends in `.html`.
        title: a heading of your own, above the headline.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10)
        >>> ko.write_report(result, "report.html", title="A flood in the harbour")
    """
    found = opened_for(source, path)
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{path}: a report is a web page. End the name in .html; a browser can print it as PDF."
        )
    write_page(found._findings(), Labelled(found.data), path, title)


def write_page(findings: Findings, source: Labelled, path: PathLike, title: str | None = None) -> None:
    html = _render(findings, source, title)
    with replacing(path) as scratch:
        scratch.write_text(html, "utf-8", "replace", newline="\n")


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, trim_blocks=True, undefined=StrictUndefined
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["figure_parts"] = figure_parts
    environment.filters["brief_blocks"] = brief_blocks
    # With no "<" in it, nothing in the JSON can end its script element.
    environment.filters["chart_json"] = lambda chart: Markup(chart_json(chart).replace("<", "\\u003c"))
    return environment.get_template("page.html")


def _render(findings: Findings, source: Labelled, title: str | None) -> str:
    sections = list(findings.sections())
    with_map = any(
        isinstance(block, Map) and block.is_world for section in sections for block in section.blocks
    )
    style, *scripts = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "charts.js", "page.js")
    )
    script = "\n".join(scripts)
    return _template().render(
        page=findings,
        sections=[*sections, assumptions(source, findings, with_map)],
        title=title,
        style=Markup(style),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
