"""A result and its summary as Jupyter shows them."""

from base64 import b64encode
from typing import TYPE_CHECKING

import pandas as pd

from knockon.notebook import facts_html, frame_html, notes_html, view

if TYPE_CHECKING:
    from knockon.results.result import Result
    from knockon.results.summary import Summary


def summary_html(summary: "Summary") -> str:
    """The totals, and the regions and sectors that lose and gain most."""
    rankings = (
        frame_html(
            summary._ranking(by), f"Largest losses and gains by {by} ({summary.unit}; a gain is negative)"
        )
        for by in ("region", "sector")
    )
    title = f"{summary.model}, {summary.days} days"
    return view(title, facts_html(summary._headline()), *rankings, notes_html(summary.notes))


def result_html(result: "Result") -> str:
    """The totals, the daily losses as a picture, and what `data` holds."""
    from knockon.charts.figure import daily_losses

    data = result.data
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
        facts_html(result.summary()._headline()),
        f'<img alt="Daily direct and indirect loss" width="640" src="data:image/png;base64,{picture}">',
        frame_html(variables, "Variables in .data", folded=True),
        notes_html([*data.attrs["notes"].splitlines(), data.attrs["credit"]]),
    )
