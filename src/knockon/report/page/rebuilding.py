"""What is rebuilt, what is left, and who does the work."""

from knockon.charts.bars import bars
from knockon.charts.chart import BLACK, BLUE, GREEN, RED, Line
from knockon.report.run_charts import amount_chart, flow_chart
from knockon.results.display.blocks import Listing, Row, Section, Text
from knockon.results.display.labelled import Run, extremes
from knockon.results.rebuilding import progress_facts

_MEANING = (
    "Rebuilding only replaces what was destroyed, so it is no gain. All figures of value added lost "
    "leave out the output that serves rebuilding, that of the builders' suppliers included. Where builders "
    "turn other customers away, that counts as a loss, so a part of the loss is the damage being paid for: do not "
    "add the two. Figures of production include the work."
)


def rebuilding_section(run: Run) -> Section | None:
    if "rebuilt" not in run.data:
        return None
    stocks = [Line("Rebuilt", run.daily("rebuilt"), GREEN), Line("Left", run.daily("rebuilding_left"), RED)]
    net, work = run.data["total_loss"].to_numpy(), run.daily("rebuilding_output")
    flows = [
        Line("Lost, apart from rebuilding", net + work, BLUE),
        Line("Made for rebuilding", work, GREEN),
        Line("Net loss", net, BLACK, dashed=True),
    ]
    charts = [amount_chart(run, "Rebuilt and left", stocks), flow_chart(run, "Production each day", flows)]
    builders = extremes(run.summed("rebuilding").to_series(), 10)
    facts = progress_facts(run.data, run.words)
    return Section(
        "Rebuilding",
        [
            Text(_MEANING, "aside"),
            Listing("At the end of the run", [f"{name}: {text}" for name, text in facts.items()]),
            Row(charts) if len(run.days) > 1 else None,
            bars("Who delivers most", builders, lambda firm: run.firm(*firm), run.words),
        ],
    )
