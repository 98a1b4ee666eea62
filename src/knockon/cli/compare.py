"""`knockon compare`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.options import Quiet, ScenarioFile
from knockon.cli.studies import Output, Scheduler, Workers, run_study

Models = Annotated[
    str | None,
    typer.Option(help="Names, separated by commas.", show_default="the scenario's `compare`, or all"),
]


def compare(
    scenario: ScenarioFile,
    output: Output = Path("compare.nc"),
    models: Models = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Run one table and shock through several models, beside the static Leontief and Ghosh answers."""
    from knockon import studies

    names = None if models is None else [name.strip() for name in models.split(",")]
    run_study(studies.compare, scenario, output, quiet, models=names, workers=workers, scheduler=scheduler)
