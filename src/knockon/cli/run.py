"""`knockon run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from knockon.cli.options import Quiet, ScenarioFile, Threads
from knockon.cli.printing import print_findings, progress_bar, say
from knockon.cli.studies import Scheduler, Workers, run_study
from knockon.support.errors import InputError
from knockon.support.files import check_writable

if TYPE_CHECKING:
    from knockon.results.result import Result
    from knockon.scenario import Scenario


def run(
    scenario: ScenarioFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The result file.")] = Path("result.nc"),
    threads: Threads = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Run a scenario, or repeat the run that made a result file. With `ranges`, say how sure it is."""
    from knockon.readers.scenario_file import read_scenario_keys
    from knockon.scenario import SPREAD_KEYS, STUDIES, read_scenario, scenario_from_keys

    keys = {} if scenario.suffix == ".nc" else read_scenario_keys(scenario)
    if studies := [key for key in STUDIES if key in keys]:
        raise InputError(
            f"{scenario}: `{studies[0]}` describes many runs. Use `knockon {STUDIES[studies[0]]}`, or remove the key."
        )
    if keys.keys() & SPREAD_KEYS:
        from knockon.studies import sweep

        workers = workers or (None if scheduler else threads)
        run_study(sweep, scenario, output, quiet, workers=workers, scheduler=scheduler)
        return
    if workers or scheduler:
        raise InputError(
            f"--workers and --scheduler share out many runs, but {scenario} is one. Use --threads, or add `members`."
        )
    settings = scenario_from_keys(keys, scenario) if keys else read_scenario(scenario)
    check_writable(output)
    run_and_summarise(settings, output, threads, quiet)
    if not quiet:
        say(f"\nWrote {output}")


def run_and_summarise(scenario: "Scenario", output: Path, threads: int | None, quiet: bool) -> "Result":
    with progress_bar("Days", None if scenario.days == "auto" else scenario.days, quiet) as progress:
        result = scenario.run(threads=threads, output=output, progress=progress)
    if not quiet:
        print_findings(result._findings())
    return result
