"""`knockon sweep`."""

from pathlib import Path

from knockon.cli.options import Quiet, ScenarioFile
from knockon.cli.studies import Output, Scheduler, Workers, run_study


def sweep(
    scenario: ScenarioFile,
    output: Output = Path("sweep.nc"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Run a scenario at every point of the grid in its `sweep` key."""
    from knockon import studies

    run_study(studies.sweep, scenario, output, quiet, workers=workers, scheduler=scheduler)
