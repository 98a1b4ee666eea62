"""What the commands that make many runs have in common."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from knockon.cli.printing import err, plain, print_findings, say
from knockon.support.errors import KnockonError

if TYPE_CHECKING:
    from knockon.studies import Study

Output = Annotated[
    Path, typer.Option("--output", "-o", help="The file to write: .nc, or .csv for the totals.")
]
Workers = Annotated[
    int | None, typer.Option(min=1, help="Runs made at once on this machine.", show_default="all cores")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
INTERRUPTED = 130


def run_study(
    make: Callable[..., "Study"], scenario: Path, output: Path, quiet: bool, **options: Any
) -> None:
    """Make a study and print what it found. If a run failed, the rest is written and the status is 1."""
    from knockon.studies.engine.store import store_beside

    logging.getLogger(
        "distributed.client"
    ).disabled = True  # a lost cluster gets a message, not its tracebacks
    store = store_beside(output)
    try:
        with runs_bar(quiet) as progress:
            study = make(scenario, output=output, progress=progress, **options)
    except KeyboardInterrupt:
        kept = f" The finished runs are in {store}; the same command goes on from there."
        err.print(plain("Stopped." + kept * store.exists()), soft_wrap=True)
        raise typer.Exit(INTERRUPTED) from None
    findings = study._findings()
    if not quiet:
        print_findings(findings)
        say(f"\nWrote {output}")
    if study._failed:
        reasons = "".join(f"\n{note}" for note in findings.notes if note.startswith("Failed: "))
        raise KnockonError(
            f"{study._failed:,} of the runs failed. {output} holds the others, and the same command tries "
            f"only the failed ones again.{reasons}"
        )


@contextmanager
def runs_bar(quiet: bool) -> Iterator[Callable[[int, int], None]]:
    """The time left is judged from the last hour, and not from runs that were stored already."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = ("Runs", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "left")
    hidden = quiet or not err.is_terminal
    with Progress(*columns, console=err, transient=True, disable=hidden, speed_estimate_period=3600) as bar:

        def show(done: int, total: int) -> None:
            if bar.task_ids:
                bar.update(bar.task_ids[0], completed=done, total=total)
            else:
                bar.add_task("Runs", total=total, completed=done)

        yield show
