"""`knockon init`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.printing import say
from knockon.support.errors import InputError
from knockon.support.files import replacing

TEMPLATE = Path(__file__).with_name("scenario.yaml")


def init(
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")] = Path(
        "scenario.yaml"
    ),
) -> None:
    """Write a commented scenario to start from."""
    if output.exists():
        raise InputError(f"{output} exists already. Move it, or choose another name with -o.")
    with replacing(output) as scratch:
        scratch.write_bytes(TEMPLATE.read_bytes())
    say(f"Wrote {output}. Edit it, then: knockon run {output} -o result.nc")
