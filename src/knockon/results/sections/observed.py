"""The run beside what was observed."""

from knockon.results.display.blocks import Row, Section, Table, Text, numbers, texts
from knockon.results.display.labelled import Run
from knockon.results.findings import Brief
from knockon.results.observed.score import SERIES, changes, error_facts, observed_charts

_MEANING = (
    "The error is the mean gap between modelled and observed changes in output, in percentage points and weighted "
    "by output. A model is useful where it beats Direct only, in which each industry loses just what the shocks take."
)


def brief(run: Run) -> Brief | None:
    return (
        Brief("Against what was observed", error_facts(run.data)) if "observed_change" in run.data else None
    )


def section(run: Run) -> Section | None:
    if "observed_change" not in run.data:
        return None
    rows, (first, *others) = changes(run.data), observed_charts(run.data, 7)
    columns = {
        name: numbers(rows[name], 1) if name in SERIES.values() else texts(rows[name]) for name in rows
    }
    return Section(
        "Against what was observed",
        [
            Text(_MEANING, "aside"),
            Brief("Errors", error_facts(run.data)),
            first,
            *(Row(others[at : at + 2]) for at in range(0, len(others), 2)),
            Table("Change in output (%)", columns),
        ],
    )
