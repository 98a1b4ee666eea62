"""`knockon demo`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.init import TEMPLATE
from knockon.cli.options import Quiet, Threads
from knockon.cli.printing import say
from knockon.cli.run import run_and_summarise
from knockon.cli.studies import runs_bar
from knockon.support.files import replacing


def demo(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to fill.")] = Path(
        "knockon-demo"
    ),
    threads: Threads = None,
    quiet: Quiet = False,
) -> None:
    """Take 30 % off Japan's manufacturing for 20 days, on the bundled G20 table."""
    from knockon.report.page.writing import write_page
    from knockon.results.display.labelled import Labelled
    from knockon.scenario import read_scenario
    from knockon.studies import sweep
    from knockon.studies.spread.findings import with_range

    output.mkdir(parents=True, exist_ok=True)
    if not quiet:
        say("Japan's manufacturing loses 30 % of its capacity on days 2 to 21 (G20 table of 2019).")
    result = run_and_summarise(read_scenario(TEMPLATE), output / "result.nc", threads, quiet)
    with replacing(output / "losses.png") as scratch:
        result.plot().savefig(scratch)
    with runs_bar(quiet) as progress:
        members = sweep(TEMPLATE, ranges="recommended", workers=threads, progress=progress)
    alone = result._findings()
    findings = with_range(alone, result.summary().hit_value_added_loss, Labelled(members.data))
    write_page(findings, Labelled(result.data), output / "report.html")
    if not quiet:
        say("\nHow sure is it?", "bold")
        say(f"{findings.headline}.", "bold")
        for paragraph in findings.answer[len(alone.answer) :]:
            say(paragraph)
        say(f"\nWrote {output / 'result.nc'} and {output / 'losses.png'}")
        say("`knockon init` writes this scenario for you to change. Open the report in a browser:")
        say((output / "report.html").resolve(), "bold")
