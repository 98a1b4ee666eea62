"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.errors import InputError
from knockon.files import check_writable

ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file.")]
Threads = Annotated[int | None, typer.Option(min=1, help="Threads to use.", show_default="all cores")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print nothing but errors and warnings.")]


def check_output(output: Path, *inputs: object) -> None:
    """Fail now if `output` cannot be written, or is one of the command's input files."""
    check_writable(output)
    for source in inputs:
        if isinstance(source, Path) and source.exists() and output.exists() and output.samefile(source):
            raise InputError(f"{output} is an input of this command. Choose another name for the output.")
