"""`knockon risk`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.options import Quiet, ScenarioFile
from knockon.cli.studies import Output, Scheduler, Workers, run_study

Events = Annotated[
    Path | None,
    typer.Option(help="The table of events, or a map of many.", show_default="the scenario's `risk`"),
]
Measure = Annotated[str | None, typer.Option(help="What the curves are of.", show_default="gross_loss")]


def risk(
    scenario: ScenarioFile,
    output: Output = Path("risk.nc"),
    events: Events = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    measure: Measure = None,
    quiet: Quiet = False,
) -> None:
    """Turn events with yearly frequencies into expected annual losses and losses by return period."""
    from knockon import studies

    run_study(
        studies.risk,
        scenario,
        output,
        quiet,
        events=events,
        measure=measure,
        workers=workers,
        scheduler=scheduler,
    )
