"""`knockon sectors`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.options import Quiet
from knockon.cli.printing import print_notes, say
from knockon.cli.table_options import (
    Decimal,
    Encoding,
    Format,
    Labels,
    Layout,
    Period,
    SectorsFile,
    Sheet,
    Table,
    UnitOption,
    layout_keys,
)
from knockon.support.errors import some
from knockon.support.files import check_writable

_MOST_SHOWN = 20  # warnings, beside a file that has them all


def sectors(
    table: Table,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="A .csv file to correct and pass back, with each sector's traits."
        ),
    ] = None,
    sectors: SectorsFile = None,
    unit: UnitOption = None,
    period: Period = None,
    format: Format = None,
    sheet: Sheet = None,
    layout: Layout = None,
    labels: Labels = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    quiet: Quiet = False,
) -> None:
    """Show what each sector of a table was taken for, or write it to a file for correction."""
    from knockon.economy.sectors.listing import check_ending, listing, write_listing
    from knockon.readers.tables.reading import read_table

    if output:
        check_ending(output)
        check_writable(output)
    economy = read_table(
        table,
        unit=unit,
        period=period,
        format=format,
        sheet=sheet,
        layout=layout_keys(layout),
        labels=labels,
        encoding=encoding,
        decimal=decimal,
        sectors=sectors,
    )
    rows = listing(economy)
    if output:
        write_listing(rows, output)
    if quiet:
        return
    unknown, uncertain = [], []
    for label, name, _, codes, taken_for, _, warning, *_ in rows.itertuples(index=False):
        shown = f"{label} ({name})" if name not in ("", taken_for) else label
        if not output:
            say(f"{shown}: {f'{taken_for} (ISIC {codes})' if codes else 'unknown'}")
        if not codes:
            unknown.append(shown)
        elif warning:
            uncertain.append(f"{shown} is taken for {taken_for.lower()}, but {warning}.")
    say(("" if output else "\n") + economy._recognised.note, "bold")
    most = _MOST_SHOWN if output else len(rows)
    rest = [f"{len(uncertain) - most} more are uncertain."] * (len(uncertain) > most)
    print_notes([f"Unknown: {some(unknown, most)}." * bool(unknown), *uncertain[:most], *rest], "To check")
    if output:
        say(
            f"\nWrote {output}. Correct its column `isic`, and name the file in the scenario as `table.sectors`."
        )
