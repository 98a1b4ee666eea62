"""`knockon trace`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.printing import print_facts, print_frame, say
from knockon.support.errors import InputError


def trace(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file from `knockon run`.")],
    region: Annotated[str | None, typer.Option(help="The industry's region.")] = None,
    sector: Annotated[str | None, typer.Option(help="The industry's sector.")] = None,
    day: Annotated[str | None, typer.Option(help="A day number or a date.", show_default="its worst")] = None,
    top: Annotated[int, typer.Option(min=0, help="How many bottlenecks to list.")] = 8,
    all_steps: Annotated[bool, typer.Option("--all-steps", help="Do not shorten a long chain.")] = False,
) -> None:
    """Follow a loss back to the shock, and list the costliest bottlenecks.

    With no industry or day given, it follows the costliest bottleneck.
    """
    from knockon.results.result import read_result

    opened = read_result(result)
    try:
        found = opened.trace(region, sector, day)
    except InputError as error:
        raise InputError(f"{result}: {error}") from None
    if found.by_reason.any():
        say(found._overview)
        for facts in filter(None, (found._causes(), found._missing())):
            say()
            print_facts(facts)
        say()
    say(found._title, "bold")
    for line in found._chain(all_steps):
        say(line)
    if top and len(found.bottlenecks):
        print_frame(found._ranking(top), f"Costliest bottlenecks ({found.unit})")
        say("\nKnock-on is all later loss traced through a shortage, so the rows of one chain overlap.")
        if (
            opened.data.attrs["model"].startswith("acclimate")
            and "traits: true" not in opened.data.attrs["scenario"]
            and found.bottlenecks["cost_share"].iloc[0] < 0.01
        ):
            say(
                "The first input is under 1% of the industry's input costs. If plants can do without such inputs, "
                "set `essential_share: 0.01` in the model."
            )
    elif top and found.by_reason.any():
        say("\nNo industry ran short of an input.")
