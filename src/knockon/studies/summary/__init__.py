"""A study's answer in words and short tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from knockon.results.doubts import doubts_of
from knockon.studies.summary.compare import compare
from knockon.studies.summary.criticality import criticality
from knockon.studies.summary.risk import risk
from knockon.studies.summary.sweep import spread, sweep
from knockon.studies.summary.wording import point_in_words
from knockon.support.errors import some

_KINDS = {"sweep": sweep, "spread": spread, "compare": compare, "criticality": criticality, "risk": risk}


@dataclass(frozen=True, eq=False, repr=False)
class StudySummary:
    """What a study found, as text."""

    title: str
    facts: Mapping[str, str]
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]
    doubts: tuple[str, ...] = ()  # why the figures may be wrong, and the mend

    def __repr__(self) -> str:
        facts = "\n".join(f"{name}: {text}" for name, text in self.facts.items())
        tables = [f"{title}\n{table.to_string()}" for title, table in self.tables.items()]
        doubts = "\n".join(f"Warning: {doubt}" for doubt in self.doubts)
        notes = "\n".join(f"- {note}" for note in self.notes)
        return "\n\n".join(filter(None, [doubts, self.title, facts, *tables, notes]))

    def _repr_html_(self) -> str:
        from knockon.support.notebook import facts_html, frame_html, notes_html, view, warnings_html

        tables = (frame_html(table, title) for title, table in self.tables.items())
        return view(
            self.title, warnings_html(self.doubts), facts_html(self.facts), *tables, notes_html(self.notes)
        )


def summarise(data: xr.Dataset) -> StudySummary:
    title, facts, tables = _KINDS[data.attrs["kind"]](data)
    if failed := int((data["failure"] != "").sum()):
        facts["Failed runs"] = f"{failed:,}, left out of every figure (see the notes)"
    meanings = data["measures"].to_series().items() if "measures" in data else ()
    notes = (*(f"{model}: {text}" for model, text in meanings), *data.attrs["notes"].splitlines())
    return StudySummary(title, facts, tables, notes, tuple(_doubts(data)))


def _doubts(data: xr.Dataset) -> Iterator[str]:
    """Each kind once: the runs that raise it, and the words of the first."""
    axes = data.attrs["axes"].split()
    for kind, text in doubts_of(data):
        places = np.argwhere(np.char.find(data["doubt"].transpose(*axes).to_numpy().astype(str), kind) >= 0)
        points = ([data[axis].values[i] for axis, i in zip(axes, place, strict=True)] for place in places[:8])
        if data.attrs["kind"] == "compare":
            names = [str(model) for (model,) in points]
            yield f"{some(names, 8)} ({kind}). " + f"In {names[0]}: " * (len(names) > 1) + text
        else:
            runs = int(data["selected"].sum()) if "selected" in data else data["doubt"].size
            first = f" For {point_in_words(axes, next(points))}: {text}" * bool(text)
            yield f"{len(places):,} of {runs:,} runs are marked {kind}.{first}"
