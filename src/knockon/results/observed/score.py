"""A run's error against what was observed, beside those of two answers that need no model."""

import numpy as np
import pandas as pd
import xarray as xr

from knockon.charts.chart import BLACK, BLUE, GREY, Chart, Line
from knockon.results.recording import RunData

ERRORS = {"error": "This run", "error_direct_only": "Direct only", "error_no_loss": "No loss"}
SERIES = {"observed_change": "Observed", "modelled_change": "This run", "direct_change": "Direct only"}


def mean_gap(change: object, observed: object, weight: object) -> float:
    """The mean absolute gap in percentage points, weighted by the table's output."""
    return 100 * float(
        np.average(np.abs(np.asarray(change) - np.asarray(observed)), weights=np.asarray(weight))
    )


def errors(data: RunData) -> dict[str, float]:
    """By the keys of `ERRORS`; nothing for a run with no observations."""
    if "observed_change" not in data:
        return {}
    changes = data["modelled_change"], data["direct_change"], 0.0
    gaps = (mean_gap(change, data["observed_change"], data["observed_weight"]) for change in changes)
    return dict(zip(ERRORS, gaps, strict=True))


def error_facts(data: xr.Dataset) -> dict[str, str]:
    """Each answer's error and overall change, in words."""
    overall = _means(_rows(data))
    facts = {
        name: f"error {error:.2f} points; overall change {overall.get(name, 0.0):+.1f}%"
        for name, error in zip(ERRORS.values(), errors(data).values(), strict=True)
    }
    return {"Observed": f"overall change {overall['Observed']:+.1f}%"} | facts


def changes(data: xr.Dataset) -> pd.DataFrame:
    """A row for each observation, in per cent."""
    return _rows(data).drop(columns=["weight", "start"])


def observed_charts(data: xr.Dataset, most: int = 9) -> list[Chart]:
    """The observed and the modelled series: of all industries together, then of the largest groups."""
    rows = _rows(data).sort_values("start", kind="stable")
    groups = rows.groupby("Industries")["weight"].max().nlargest(most - 1).index
    parts = {firms: rows[rows["Industries"] == firms] for firms in groups}
    whole = {"All that was observed": rows} if rows["Industries"].nunique() > 1 else {}
    return [_chart(title, part) for title, part in (whole | parts).items()]


def _chart(title: str, rows: pd.DataFrame) -> Chart:
    series = pd.DataFrame({days: _means(part) for days, part in rows.groupby("Days", sort=False)})
    styles = zip(SERIES.values(), (BLACK, BLUE, GREY), strict=True)
    lines = [
        Line(name, series.loc[name].to_numpy(), colour, dashed=colour == GREY) for name, colour in styles
    ]
    return Chart(title, series.columns.tolist(), lines, "change in output, %", x_label="", style="dots")


def _rows(data: xr.Dataset) -> pd.DataFrame:
    about = {"Industries": "firms", "Days": "days", "weight": "weight", "start": "start"}
    columns = {heading: data[f"observed_{name}"].values for heading, name in about.items()}
    return pd.DataFrame(columns | {heading: 100 * data[name].values for name, heading in SERIES.items()})


def _means(rows: pd.DataFrame) -> dict[str, float]:
    return {name: float(np.average(rows[name], weights=rows["weight"])) for name in SERIES.values()}
