"""The `knockon` command: arguments and printing, nothing else.

Commands import what they need when they run, so that `--help` is quick.
"""

import atexit
import gc
import logging
import sys
from typing import Annotated

import typer

from knockon.cli.appraise import appraise
from knockon.cli.compare import compare
from knockon.cli.convert import convert
from knockon.cli.criticality import criticality
from knockon.cli.demo import demo
from knockon.cli.export import export
from knockon.cli.forcing import forcing
from knockon.cli.init import init
from knockon.cli.inspect import inspect
from knockon.cli.printing import NoticeHandler, complain
from knockon.cli.process import hide_dask_unless_asked_for, print_any_label, stopping_tidily, system_fault
from knockon.cli.report import report
from knockon.cli.risk import risk
from knockon.cli.run import run
from knockon.cli.sectors import sectors
from knockon.cli.sweep import sweep
from knockon.cli.trace import trace
from knockon.support.errors import InputError, KnockonError
from knockon.support.inputs import job
from knockon.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (demo, init, inspect, sectors, convert, run, forcing, trace, report, export):
    app.command()(command)
for study in (sweep, criticality, compare, risk, appraise):
    app.command(rich_help_panel="Many runs")(study)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"knockon {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Estimate how a disaster's losses spread through supply networks. Start with `knockon demo`."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake ends with status 2, any other stated failure with 1."""
    # The libraries' imports make many objects that live to the end; searching them for garbage takes seconds.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    logger = logging.getLogger("knockon")
    logger.handlers, logger.level = [NoticeHandler()], logging.WARNING
    print_any_label()
    if arguments is None:  # so the process is the command's own
        hide_dask_unless_asked_for()
    try:
        with stopping_tidily(), job():
            app(arguments, prog_name="knockon")
    except KnockonError as error:
        complain(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except Exception as error:
        if (fault := system_fault(error)) is None:
            raise
        complain(fault)
        sys.exit(2)
