"""What the commands put on the terminal. Users' text is never read as markup or control codes."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    import pandas as pd

    from knockon.results.findings import Findings

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def plain(text: object, style: str = "") -> Text:
    """Text with its control characters spelt out."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda c: f"\\x{ord(c[0]):02x}", str(text)), style)


def say(text: object = "", style: str = "") -> None:
    out.print(plain(text, style), soft_wrap=True)


def complain(text: str) -> None:
    err.print(plain("Error: ", "bold red") + plain(text), soft_wrap=True)


class NoticeHandler(logging.Handler):
    """Shows the library's notices above any progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        err.print(plain(record.getMessage(), "yellow"), soft_wrap=True)


@contextmanager
def progress_bar(label: str, total: int | None, quiet: bool = False) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the number of steps done."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (label, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, console=err, transient=True, disable=quiet or not err.is_terminal) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done)


def print_facts(facts: Mapping[str, str]) -> None:
    table = Table.grid(padding=(0, 2))
    table.add_column()
    table.add_column(overflow="fold")
    for name, value in facts.items():
        table.add_row(plain(name), plain(value, "bold"))
    out.print(table)


def print_frame(frame: "pd.DataFrame", title: str) -> None:
    """A table whose cells are text already."""
    say(f"\n{title}", "bold")
    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0), header_style="underline")
    for column in ("", *frame.columns):
        table.add_column(
            plain(column), justify="right" if table.columns else "left", no_wrap=bool(table.columns)
        )
    for label, row in frame.iterrows():
        table.add_row(plain(label), *map(plain, row))
    # In a narrow terminal the labels wrap between words. Rather than cut a word or a figure, the table runs over.
    natural = out.measure(table, options=out.options.update_width(10_000))
    figures = sum(1 + max(plain(cell).cell_len for cell in (name, *cells)) for name, cells in frame.items())
    word = max((plain(word).cell_len for label in frame.index for word in str(label).split()), default=0)
    table.width = min(natural.maximum, max(out.width, figures + word))
    out.print(table, crop=False)


def print_notes(notes: Iterable[str], title: str = "Notes") -> None:
    if listed := [note for note in notes if note]:
        say(f"\n{title}", "bold")
        for note in listed:
            say(f"- {note}")


def print_doubts(doubts: Iterable[str]) -> None:
    for doubt in doubts:
        out.print(plain("\nWarning: ", "bold yellow") + plain(doubt, "yellow"), soft_wrap=True)


def print_findings(findings: "Findings") -> None:
    print_doubts(findings.warnings)
    say(f"\n{findings.title}")
    say(f"\n{findings.headline}.", "bold")
    for paragraph in findings.answer:
        say(paragraph)
    say()
    print_facts(findings.facts)
    for title, facts, table in findings.briefs:
        if facts:
            say(f"\n{title}", "bold")
            print_facts(facts)
        if table is not None:
            print_frame(table, title * (not facts))
    print_notes([*findings.notes, findings.credit])
