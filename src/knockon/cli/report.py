"""`knockon report`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.options import Quiet
from knockon.cli.printing import say


def report(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file of a result or a study.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The page to write.")] = Path("report.html"),
    title: Annotated[str | None, typer.Option(help="A heading of your own.")] = None,
    quiet: Quiet = False,
) -> None:
    """Write a result or a study as one HTML file that opens offline."""
    from knockon.report import write_report

    write_report(file, output, title=title)
    if not quiet:
        say(f"Wrote {output}")
