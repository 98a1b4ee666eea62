"""The page of a study. Each kind has a module whose `findings` give its answer and sections."""

from typing import Any

from knockon.report.page.assumptions import assumptions, in_words, scenario_of, what_happens
from knockon.report.page.blocks import Page, Text
from knockon.report.page.shading import Map
from knockon.report.page.studies import compare, criticality, risk, spread, sweep
from knockon.report.sources import Labelled
from knockon.studies import Study

_KINDS = {"sweep": sweep, "spread": spread, "compare": compare, "criticality": criticality, "risk": risk}


def study_page(given: Study) -> Page:
    study, summary = Labelled(given.data), given.summary()
    kind, scenario = study.data.attrs["kind"], scenario_of(study)
    found = _KINDS[kind].findings(study)
    shocks = scenario.get("shocks") if kind in ("spread", "compare") else None
    answer = [Text(what_happens(study, shocks))] if shocks else []
    answer.append(Text(found.answer))
    doubts = list(summary.doubts)
    if failed := given._failed:
        doubts.append(f"Failed runs, left out of every figure: {failed:,}. See the assumptions.")
    with_map = any(isinstance(block, Map) for section in found.sections for block in section.blocks)
    return Page(
        kind=f"Knockon report · {summary.title}",
        headline=found.headline,
        answer=answer,
        figures=summary.facts if found.figures is None else found.figures,
        sections=[*found.sections, assumptions(study, with_map, _design(scenario))],
        regions={region: study.title("region", region) for region in study.labels("region")},
        start_date=str(scenario.get("start_date", "")),
        doubts=doubts,
    )


def _design(scenario: dict[str, Any]) -> list[str]:
    """What the study varies."""
    lines = [
        f"{key} {how} {in_words(values)}, in place of any value below."
        for group, how in (("sweep", "takes the values"), ("ranges", "is drawn from"))
        for key, values in (scenario.get(group) or {}).items()
    ]
    if shared := (scenario.get("risk") or {}).get("shock"):
        lines.append(f"Every event has {in_words(shared)}, unless its row says otherwise.")
    for label, model in (scenario.get("compare") or {}).items():
        lines += [f"{label} is {in_words(model)}."] * (model != {"name": label})
    if (days := scenario.get("days", 1)) != 1:
        lines.append(f"Each run lasts {'until it has settled' if days == 'auto' else f'{days} days'}.")
    return lines + [f"Each setting is run {scenario.get('members')} times."] * ("members" in scenario)
