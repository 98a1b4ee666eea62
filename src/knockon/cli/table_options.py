"""The options of the commands that read a table."""

from pathlib import Path
from typing import Annotated, Any

import typer

Table = Annotated[str, typer.Argument(help="A table's file or folder, or the name of a bundled table.")]
UnitOption = Annotated[str | None, typer.Option(help="Scale and currency, such as 'million USD'.")]
Period = Annotated[str | None, typer.Option(help="year or day.")]
Format = Annotated[
    str | None,
    typer.Option(
        help="flows, matrix, supply-use, eora26, oecd-icio, wiod, exiobase, figaro, mria, acclimate or knockon.",
        show_default="told from the files",
    ),
]
Sheet = Annotated[str | None, typer.Option(help="The sheet, in a workbook that holds several tables.")]
Layout = Annotated[
    str | None,
    typer.Option(
        help="Where a matrix's parts are, such as '{intermediate: C7:DC111}', or which table of a sheet to read."
    ),
]
Labels = Annotated[str | None, typer.Option(help="The index file of one of Acclimate's bare matrices.")]
SectorsFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="What the sectors are: a file as `knockon sectors` writes it."),
]
Encoding = Annotated[str | None, typer.Option(help="The code page of a text file, such as cp1250.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark, where the numbers do not show it.")]


def layout_keys(text: str | None) -> Any:
    """`--layout` as the keys of a scenario's `layout`. A bare word or number chooses a table."""
    import yaml

    from knockon.support.errors import InputError

    if text is None or ":" not in text:
        return text and {"table": text}
    try:
        keys = yaml.load(
            text if text.lstrip().startswith("{") or "\n" in text else f"{{{text}}}", yaml.BaseLoader
        )
    except yaml.YAMLError:
        raise InputError(
            f"--layout: should be like '{{intermediate: C7:DC111}}', not {text!r:.60}."
        ) from None
    return keys.get("layout", keys) if isinstance(keys, dict) else keys
