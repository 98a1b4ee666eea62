"""`knockon export`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.options import Quiet
from knockon.cli.printing import say


def export(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file of a result or a study.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .csv, .xlsx or .parquet file.")] = Path(
        "losses.csv"
    ),
    by: Annotated[
        str | None,
        typer.Option(
            help="The rows: industry, region, sector, day, or several, as in day,region.",
            show_default="industry",
        ),
    ] = None,
    variable: Annotated[
        str | None, typer.Option(help="Instead of the losses, one variable, such as price.")
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Write a result or a study as a tidy table."""
    from knockon import report
    from knockon.report.opening import opened

    source = opened(file)
    report.export(source, output, by=by, variable=variable)
    if not quiet:
        say(f"Wrote {output}")
        if credit := source.data.attrs.get("credit"):
            say(credit)
