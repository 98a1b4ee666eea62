"""`knockon inspect`."""

import json
from typing import Annotated

import typer

from knockon.cli.printing import print_facts, print_notes, say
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
from knockon.support.errors import InputError


def inspect(
    table: Table,
    unit: UnitOption = None,
    period: Period = None,
    model: Annotated[str, typer.Option(help="The model whose clean-up is shown.")] = "acclimate",
    format: Format = None,
    sheet: Sheet = None,
    layout: Layout = None,
    labels: Labels = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sectors: SectorsFile = None,
) -> None:
    """Show what was read from a table, and what a model would drop or repair."""
    from knockon.economy.overview import facts, imbalances
    from knockon.models.registry import model_class
    from knockon.readers.tables.reading import read_table

    defaults = model_class(model)()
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
    print_facts(facts(economy))
    say("\n`knockon sectors` lists every sector, and what it was taken for.")
    print_notes([*economy.notes, economy.credit])
    if economy.layout:
        say("\nThe cells that were read. To correct them, paste this under `table:`", "bold")
        say("  layout:")
        for key, cells in economy.layout.items():
            say(f"    {key}: {json.dumps(cells, ensure_ascii=False)}")
    print_notes(
        list(imbalances(economy)) or ["No negative values, and no industry is idle or runs at a loss."],
        "Imbalances",
    )
    try:
        notes = defaults._prepare(economy, None).notes
    except InputError as error:
        notes = [f"It would not run with its defaults: {error}"]
    print_notes(notes, f"What {model} would do")
