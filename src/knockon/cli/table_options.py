"""The options of the commands that read a table."""

from typing import Annotated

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
Labels = Annotated[str | None, typer.Option(help="The index file of one of Acclimate's bare matrices.")]
Encoding = Annotated[str | None, typer.Option(help="The code page of a text file, such as cp1250.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark, where the numbers do not show it.")]
