"""What is rebuilt, what is left, and who does the work."""

import numpy as np

from knockon.charts.bars import bars
from knockon.charts.chart import BLACK, BLUE, GREEN, RED, Line
from knockon.results.display.blocks import Row, Section, Text
from knockon.results.display.labelled import Run, extremes
from knockon.results.display.run_charts import amount_chart, flow_chart
from knockon.results.findings import Brief

_MEANING = (
    "Output for rebuilding, that of the builders' suppliers included, counts as production and as value added, as it "
    "does in GDP. It only replaces what was destroyed, so it makes nobody better off. Where builders have no room to "
    "make more, they turn other customers away: that output is diverted, but not lost."
)


def brief(run: Run) -> Brief | None:
    """How far rebuilding has got by the end of the run."""
    if "rebuilt" not in run.data:
        return None
    rebuilt, left = run.daily("rebuilt"), run.daily("rebuilding_left")
    whole = rebuilt[-1] + left[-1]
    facts = {
        "To be rebuilt": run.words(whole),
        "Rebuilt": run.words(rebuilt[-1]),
        "Left": run.words(left[-1]),
    }
    for name, share in (("Half", 0.5), ("Nine tenths", 0.9)):
        if len(days := np.flatnonzero(rebuilt >= share * whole)) and whole > 0:
            facts[f"{name} done on"] = f"day {days[0]}"
    return Brief("Progress of the rebuilding", facts)


def section(run: Run) -> Section | None:
    if "rebuilt" not in run.data:
        return None
    stocks = [Line("Rebuilt", run.daily("rebuilt"), GREEN), Line("Left", run.daily("rebuilding_left"), RED)]
    net, work = run.data["total_loss"].to_numpy(), run.daily("rebuilding_output")
    flows = [
        Line("Less for other uses", net + work, BLUE),
        Line("Made for rebuilding", work, GREEN),
        Line("Lost in all", net, BLACK, dashed=True),
    ]
    charts = [amount_chart(run, "Rebuilt and left", stocks), flow_chart(run, "Production each day", flows)]
    builders = extremes(run.summed("rebuilding").to_series(), 10)
    return Section(
        "Rebuilding",
        [
            Text(_MEANING, "aside"),
            brief(run),
            Row(charts) if len(run.days) > 1 else None,
            bars("Who delivers most", builders, lambda firm: run.firm(*firm), run.words),
        ],
    )
