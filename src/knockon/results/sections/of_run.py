"""The findings of one run."""

from knockon.charts.chart import Chart
from knockon.results.display.blocks import Section
from knockon.results.display.labelled import Run, counted
from knockon.results.display.run_charts import daily_losses
from knockon.results.display.scenario_words import scenario_of
from knockon.results.doubts import doubts_of
from knockon.results.findings import Findings
from knockon.results.sections import answer, delays, losses, observed, rebuilding
from knockon.results.sections.causes import bottleneck_section
from knockon.results.sections.rationing import rationing_section


def run_findings(run: Run) -> Findings:
    """A topic that the run has nothing to say on gives None, and is left out."""
    attrs, moved = run.data.attrs, answer.moved(run)
    warnings = [doubt.text for doubt in doubts_of(run.data)]
    briefs = [losses.totals(run), delays.brief(run), observed.brief(run), rebuilding.brief(run)]
    briefs += [losses.largest(run, by) for by in ("region", "sector")]

    def charts() -> list[Chart]:
        return [daily_losses(run)]

    def sections() -> list[Section]:
        found = [*losses.sections(run), rationing_section(run), bottleneck_section(run)] if moved else []
        found += [observed.section(run), delays.section(run), rebuilding.section(run)]
        return list(filter(None, found))

    with_industries = set(run.firms.index.get_level_values("region")) if moved else set()
    return Findings(
        title=f"{attrs['model']}, {counted(len(run.days), 'day')}, at baseline prices",
        headline=answer.headline(run),
        warnings=warnings,
        answer=list(filter(None, [*answer.paragraphs(run), delays.paragraph(run)])),
        facts=answer.facts(run),
        briefs=list(filter(None, briefs)),
        charts=charts,
        sections=sections,
        regions={r: run.title("region", r) for r in run.labels("region") if r in with_industries},
        scenario=scenario_of(run),
        notes=[note for note in attrs["notes"].splitlines() if note not in warnings],
        credit=attrs["credit"],
    )
