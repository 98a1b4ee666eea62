"""`knockon criticality`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.options import Quiet, ScenarioFile
from knockon.cli.studies import Output, Scheduler, Workers, run_study

Measure = Annotated[
    str | None, typer.Option(help="What `impact` is.", show_default="rationing for mria, else gross_loss")
]
Reference = Annotated[
    list[str] | None,
    typer.Option(help="A region or pattern to take the location quotient against.", show_default="all"),
]


def criticality(
    scenario: ScenarioFile,
    output: Output = Path("criticality.csv"),
    measure: Measure = None,
    reference: Reference = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Apply the scenario's shock to each industry that it selects, in turn, and rank the industries."""
    from knockon import studies

    options = {"measure": measure, "reference": reference, "workers": workers, "scheduler": scheduler}
    run_study(studies.criticality, scenario, output, quiet, **options)
