"""`knockon demo`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.init import TEMPLATE
from knockon.cli.options import Quiet, Threads
from knockon.cli.printing import say
from knockon.cli.run import run_and_summarise
from knockon.support.files import replacing


def demo(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to fill.")] = Path(
        "knockon-demo"
    ),
    threads: Threads = None,
    quiet: Quiet = False,
) -> None:
    """Take 30 % off Japan's manufacturing for 20 days, on the bundled G20 table."""
    from knockon.report import write_report
    from knockon.scenario import read_scenario

    output.mkdir(parents=True, exist_ok=True)
    if not quiet:
        say("Japan's manufacturing loses 30 % of its capacity on days 2 to 21 (G20 table of 2019).")
    result = run_and_summarise(read_scenario(TEMPLATE), output / "result.nc", threads, quiet)
    with replacing(output / "losses.png") as scratch:
        result.plot().savefig(scratch)
    write_report(result, output / "report.html")
    if not quiet:
        say(f"\nWrote {output / 'result.nc'} and {output / 'losses.png'}")
        say("`knockon init` writes this scenario for you to change. Open the report in a browser:")
        say((output / "report.html").resolve(), "bold")
