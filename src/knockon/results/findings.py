"""What a run or a study found, said once. The terminal, the notebook, the page and the exports only draw it."""

from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from knockon.charts.bars import Bars
from knockon.charts.chart import Chart
from knockon.results.display.blocks import Section
from knockon.support import notebook


class Brief(NamedTuple):
    """Named figures, a short table, or both, as text that fits a terminal. A section can hold one too."""

    title: str
    facts: Mapping[str, str] = {}
    table: pd.DataFrame | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Findings:
    """The answer of a run or a study. Every view shows the warnings, the headline and the key figures."""

    title: str  # what was run
    headline: str  # the sentence to quote, with no full stop
    warnings: Sequence[str] = ()  # why the figures may be wrong, and what to do about it
    answer: Sequence[str] = ()  # paragraphs that explain the headline
    facts: Mapping[str, str] = field(default_factory=dict)  # the key figures
    briefs: Sequence[Brief] = ()  # where there is little room: the terminal and the notebook
    charts: Callable[[], Sequence[Chart | Bars]] = tuple  # the one or two that a notebook shows
    sections: Callable[[], Sequence[Section]] = tuple  # the page; made only when it is drawn
    regions: Mapping[str, str] = field(default_factory=dict)  # that the page can pick, with their titles
    scenario: Mapping[str, Any] = field(default_factory=dict)  # as the page's assumptions describe it
    design: Sequence[str] = ()  # what a study varies
    notes: Sequence[str] = ()
    credit: str = ""

    def lines(self) -> list[tuple[str, str]]:
        """The headline, the warnings and the key figures as pairs of a name and a text, for a file's metadata."""
        facts = [(name.strip(), text) for name, text in self.facts.items()]
        return [("headline", self.headline), *(("warning", text) for text in self.warnings), *facts]

    def beside(self, table: pd.DataFrame, first: bool = True) -> pd.DataFrame:
        """A table for a CSV file, which has no metadata: the headline and any warnings end its `first` row."""
        said = {"headline": self.headline, "warnings": " ".join(self.warnings)}
        rows = range(len(table))
        return table.assign(
            **{name: [text * (first and not row) for row in rows] for name, text in said.items() if text}
        )

    def __repr__(self) -> str:
        parts = ["\n".join(f"Warning: {text}" for text in self.warnings), self.title, f"{self.headline}."]
        parts += self.answer
        for title, facts, table in (Brief("", self.facts), *self.briefs):
            width = max(map(len, facts), default=0)
            lines = [title, *(f"{name:{width}}  {text}" for name, text in facts.items())]
            lines += [] if table is None else [table.rename_axis(None).to_string()]
            parts.append("\n".join(filter(None, lines)))
        return "\n\n".join(filter(None, [*parts, "\n".join(f"- {note}" for note in self.notes)]))

    def _repr_html_(self) -> str:
        return self.html(with_charts=False)

    def html(self, *more: str, with_charts: bool = True) -> str:
        """The view for Jupyter, with `more` pieces of HTML above the notes."""
        parts = [
            notebook.warnings_html(self.warnings),
            notebook.paragraphs_html(f"{self.headline}.", self.answer),
            notebook.facts_html(self.facts),
            *map(_picture, self.charts() if with_charts else ()),
        ]
        for title, facts, table in self.briefs:
            parts.append(notebook.facts_html(facts, title))
            parts += [] if table is None else [notebook.frame_html(table, "Details" if facts else title)]
        return notebook.view(self.title, *parts, *more, notebook.notes_html([*self.notes, self.credit]))


def _picture(chart: Chart | Bars) -> str:
    from knockon.charts.figure import bars_figure, figure_of

    figure = bars_figure(chart) if isinstance(chart, Bars) else figure_of([chart])
    return notebook.picture_html(chart.title, b64encode(figure._repr_png_()).decode())
