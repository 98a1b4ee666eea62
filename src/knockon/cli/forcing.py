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
    from knockon.readers.scenario_file import read_scenario_keys
    from knockon.scenario import STUDY_KEYS, read_scenario, scenario_from_keys

    keys = {} if scenario.suffix == ".nc" else read_scenario_keys(scenario)
    unused = ", ".join(f"`{key}`" for key in keys if key in STUDY_KEYS)
    own = {key: value for key, value in keys.items() if key not in STUDY_KEYS}
    found = previewing.forcing(scenario_from_keys(own, scenario) if keys else read_scenario(scenario))
    say(found._title(), "bold")
    for heading, table in found._tables(rows).items():
        print_frame(table, heading)
    print_notes([*found.notes, *[f"These are the scenario's own shocks, without {unused}."] * bool(unused)])
