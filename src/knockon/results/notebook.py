"""A result and its summary as Jupyter shows them."""

from base64 import b64encode
from typing import TYPE_CHECKING

import pandas as pd

from knockon.support.notebook import facts_html, frame_html, notes_html, view, warnings_html

if TYPE_CHECKING:
    from knockon.results.result import Result
    from knockon.results.summary import Summary


def summary_html(summary: "Summary") -> str:
    """The doubts, the totals, and the regions and sectors that lose and gain most."""
    first, *others = summary._blocks()
    parts = [warnings_html(summary.doubts), facts_html(first.facts)]
    for title, facts, table in others:
        parts += [
            facts_html(facts, title),
            "" if table is None else frame_html(table, title * (not facts) or "Details"),
        ]
    return view(first.title, *parts, notes_html(summary._remarks))


def result_html(result: "Result") -> str:
    """The totals, the daily losses as a picture, and what `data` holds."""
    from knockon.charts.figure import daily_losses

    data, summary = result.data, result.summary()
    picture = b64encode(daily_losses(data)._repr_png_()).decode()
    variables = pd.DataFrame(
        [
            (", ".join(map(str, array.dims)), array.attrs.get("units"), array.attrs.get("long_name"))
            for array in data.data_vars.values()
        ],
        list(data.data_vars),
        ["Dimensions", "Unit", "Meaning"],
    )
    return view(
        repr(result).strip("<>"),
        warnings_html(summary.doubts),
        *(facts_html(facts, title * bool(n)) for n, (title, facts, _) in enumerate(summary._blocks())),
        f'<img alt="Daily direct and indirect loss" width="640" src="data:image/png;base64,{picture}">',
        frame_html(variables, "Variables in .data", folded=True),
        notes_html([*summary._remarks, data.attrs["credit"]]),
    )
