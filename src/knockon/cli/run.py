"""`knockon run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from knockon.cli.options import Quiet, ScenarioFile, Threads, check_output
from knockon.cli.printing import print_summary, progress_bar, say

if TYPE_CHECKING:
    from knockon.results.result import Result
    from knockon.scenario import Scenario


def run(
    scenario: ScenarioFile,
    output: Annotated[Path, typer.Option("--output", "-o", help="The result file.")] = Path("result.nc"),
    threads: Threads = None,
    quiet: Quiet = False,
) -> None:
    """Run a scenario, or repeat the run that made a result file."""
    from knockon.scenario import read_scenario

    settings = read_scenario(scenario)
    check_output(output, scenario, settings.table.path, settings.transit)
    run_and_summarise(settings, output, threads, quiet)
    if not quiet:
        say(f"\nWrote {output}")


def run_and_summarise(scenario: "Scenario", output: Path, threads: int | None, quiet: bool) -> "Result":
    with progress_bar("Days", scenario.days, quiet) as progress:
        result = scenario.run(threads=threads, output=output, progress=progress)
    if not quiet:
        print_summary(result.summary(), result.data.attrs["credit"])
    return result
