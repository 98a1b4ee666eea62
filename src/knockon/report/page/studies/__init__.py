"""The page of a study. Each kind has a module whose `findings` give its answer and sections."""

from typing import Any

from knockon.report.page.studies import compare, criticality, risk, spread, sweep
from knockon.results.display.blocks import Text
from knockon.results.display.labelled import Labelled
from knockon.results.display.scenario_words import in_words, scenario_of, what_happens
from knockon.results.findings import Findings
from knockon.studies import Study

_KINDS = {"sweep": sweep, "spread": spread, "compare": compare, "criticality": criticality, "risk": risk}


def study_page(given: Study) -> Findings:
    study, summary = Labelled(given.data), given.summary()
    kind, scenario = study.data.attrs["kind"], scenario_of(study)
    found = _KINDS[kind].findings(study)
    shocks = scenario.get("shocks") if kind in ("spread", "compare") else None
    answer = [Text(what_happens(study, shocks))] if shocks else []
    answer.append(Text(found.answer))
    doubts = list(summary.doubts)
    if failed := given._failed:
        doubts.append(f"Failed runs, left out of every figure: {failed:,}. See the assumptions.")
    return Findings(
        title=summary.title,
        headline=found.headline,
        warnings=doubts,
        answer=[block.text for block in answer],
        facts=summary.facts if found.figures is None else found.figures,
        sections=lambda: found.sections,
        regions={region: study.title("region", region) for region in study.labels("region")},
        scenario=scenario,
        design=_design(scenario),
        notes=summary.notes,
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
