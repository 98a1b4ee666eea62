"""The `knockon` command: arguments and printing, nothing else.

Commands import what they need when they run, so that `--help` is quick.
"""

import logging
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

from knockon.cli.printing import NoticeHandler, complain
from knockon.errors import InputError, KnockonError
from knockon.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for (
    name
) in "demo init inspect convert run forcing trace report export sweep criticality compare risk".split():  # noqa: SIM905
    if find_spec(f"knockon.cli.{name}"):
        app.command()(getattr(import_module(f"knockon.cli.{name}"), name))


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
    logger = logging.getLogger("knockon")
    logger.handlers, logger.level = [NoticeHandler()], logging.WARNING
    try:
        app(arguments, prog_name="knockon")
    except (KnockonError, OSError) as error:
        complain(str(error))
        sys.exit(2 if isinstance(error, InputError | OSError) else 1)
