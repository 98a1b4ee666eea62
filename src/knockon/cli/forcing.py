"""`knockon forcing`."""

from typing import Annotated

import typer

from knockon.cli.options import ScenarioFile
from knockon.cli.printing import print_frame, print_notes, say


def forcing(
    scenario: ScenarioFile,
    rows: Annotated[int, typer.Option(min=5, help="How many shocks and days to list.")] = 15,
) -> None:
    """Show what a scenario's shocks take away, and when, without running it."""
    from knockon.models import previewing
    from knockon.scenario import read_scenario

    found = previewing.forcing(read_scenario(scenario))
    say(found._title(), "bold")
    for heading, table in found._tables(rows).items():
        print_frame(table, heading)
    print_notes(found.notes)
