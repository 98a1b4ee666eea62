"""`knockon appraise`."""

from pathlib import Path

from knockon.cli.options import Quiet, ScenarioFile
from knockon.cli.risk import Events
from knockon.cli.studies import Output, Scheduler, Workers, run_study


def appraise(
    scenario: ScenarioFile,
    output: Output = Path("appraisal.nc"),
    events: Events = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Weigh the loss that each intervention avoids against its cost. With none named, try some usual ones."""
    from knockon import studies

    run_study(studies.appraise, scenario, output, quiet, events=events, workers=workers, scheduler=scheduler)
