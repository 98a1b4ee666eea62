"""`knockon inspect`."""

from typing import Annotated

import typer

from knockon.cli.printing import print_facts, print_notes
from knockon.errors import InputError, some


def inspect(
    table: Annotated[str, typer.Argument(help="A table's file, or the name of a bundled table.")],
    unit: Annotated[str | None, typer.Option(help="Scale and currency, such as 'million USD'.")] = None,
    period: Annotated[str | None, typer.Option(help="year or day.")] = None,
    model: Annotated[str, typer.Option(help="The model whose clean-up is shown.")] = "acclimate",
) -> None:
    """Show what was read from a table, and what a model would drop or repair."""
    from knockon.models.registry import model_class
    from knockon.readers.table import read_table

    defaults = model_class(model)()
    economy = read_table(table, unit=unit, period=period)
    words = economy.unit.words
    sectors = [
        f"{s} ({economy.sector_names[s]})" if s in economy.sector_names else s for s in economy.sectors
    ]
    print_facts(
        {
            "Regions": f"{len(economy.regions)}: {some(economy.regions, 60)}",
            "Sectors": f"{len(sectors)}: {some(sectors, 60)}",
            "Unit": f"{economy.unit} a {economy.period}",
            "World output": words(economy.output.sum()),
            "World value added": words(economy.value_added.sum()),
            "Final demand": f"{words(economy.final_demand.sum())}: {some(economy.final_demand_categories, 20)}",
        }
    )
    print_notes([*economy.notes, economy.credit])
    try:
        notes = defaults._prepare(economy, None).notes
    except InputError as error:
        notes = [f"It would not run with its defaults: {error}"]
    print_notes(notes, f"What {model} would do")
