"""Write `parameters.md` from the settings' own fields and docstrings. Run by `make docs`."""

from collections import Counter
from pathlib import Path
from typing import Literal, get_args, get_origin

from annotated_types import Ge, Gt, Le, Lt

from knockon.models.parameters import Rule, Varies
from knockon.models.registry import MODELS, model_class
from knockon.readers.split.settings import Split
from knockon.readers.tables.settings import TableSettings
from knockon.results.observed.observation import Observation
from knockon.scenario import Scenario
from knockon.shocks.hazard import Curve, Exposure, Hazard
from knockon.shocks.shock import Shock
from knockon.studies.appraise.settings import Appraisal, Intervention
from knockon.studies.criticality.study import Criticality
from knockon.studies.engine.keys import StudyKeys
from knockon.studies.risk.settings import Risk
from knockon.studies.spread.members import Spread

INTRODUCTION = """# Parameter reference

Generated from the code by `make docs`. A key has the same name in a scenario file and in Python. A parameter
that can differ takes [a number or a list of rules](models.md#setting-parameters).
"""
SIGNS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def parts(annotation):
    """An annotation and all that is nested in it."""
    yield annotation
    for inner in get_args(annotation):
        yield from parts(inner)


def allowed(field):
    found = []
    for part in (*field.metadata, *parts(field.annotation)):
        if isinstance(part, Varies):
            found += [f"{SIGNS[name]} {bound:g}" for name, bound in part.bounds.items() if name in SIGNS]
            found += [f"`{part.word}`"] * bool(part.word)
            found.append(f"by {', '.join(part.selectors)}")
        elif isinstance(part, Ge | Gt | Le | Lt):
            name = type(part).__name__.lower()
            found.append(f"{SIGNS[name]} {getattr(part, name):g}")
        elif get_origin(part) is Literal:
            found.append(", ".join(f"`{choice}`" for choice in get_args(part)))
    return "; ".join(dict.fromkeys(found))


def default(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value is None or value in ((), {}):
        return ""
    if isinstance(value, tuple):
        return f"`{list(value)}`"
    return f"`{value:.10g}`" if isinstance(value, float) else f"`{str(value).lower()}`"


def meaning(field):
    return " ".join(field.description.split()).replace("|", "\\|")


def table(heading, rows):
    lines = [f"| {' | '.join(row)} |" for row in (heading, *rows)]
    return "\n".join([lines[0], "|---" * len(heading) + "|", *lines[1:]]) if rows else ""


def shared_parameters(models):
    """By name, the field whose meaning and limits most models have, of those whose meaning several have."""
    shared = {}
    for name in dict.fromkeys(name for model in models for name in model.model_fields):
        fields = [model.model_fields[name] for model in models if name in model.model_fields]
        usual, count = Counter(map(meaning, fields)).most_common(1)[0]
        if count > 1:
            alike = [field for field in fields if meaning(field) == usual]
            shared[name] = max(alike, key=lambda field: list(map(allowed, alike)).count(allowed(field)))
    return shared


def section(title, settings, shared):
    """A parameter that means what it does in `shared` has only its default here, and its limits if they differ."""
    rows, brief = [], []
    for name, field in settings.model_fields.items():
        if name in shared and meaning(field) == meaning(shared[name]):
            own = f" ({allowed(field)})" * (allowed(field) != allowed(shared[name]))
            brief.append(f"`{name}{': ' * bool(default(field))}{default(field).strip('`')}`{own}")
        else:
            rows.append((f"`{name}`", default(field), allowed(field), meaning(field)))
    takes = f"[Shared parameters](#shared-parameters), with their defaults: {', '.join(brief)}." * bool(brief)
    own = table(("Key", "Default", "Allowed", "Meaning"), rows)
    return "\n\n".join(filter(None, [f"## {title}", settings.__doc__.split("\n\n")[0], takes, own])) + "\n"


def shared_section(shared):
    rows = [(f"`{name}`", allowed(field), meaning(field)) for name, field in shared.items()]
    about = "Each model above names those that it takes. Where it has a row of its own, that holds."
    return "\n\n".join(["## Shared parameters", about, table(("Key", "Allowed", "Meaning"), rows)]) + "\n"


def reference():
    groups = {
        "Scenario": Scenario,
        "Table": TableSettings,
        "Split": Split,
        "Shock": Shock,
        "Observation": Observation,
    }
    groups |= {"Hazard": Hazard, "Exposure": Exposure, "Curve": Curve}
    groups |= {"Studies": StudyKeys, "Spread": Spread, "Criticality": Criticality, "Risk": Risk}
    groups |= {"Intervention": Intervention, "Appraisal": Appraisal, "Rule": Rule}
    models = {f"Model `{name}`": model_class(name) for name in MODELS}
    shared = shared_parameters(models.values())
    sections = [section(title, settings, {}) for title, settings in groups.items()]
    sections += [section(title, model, shared) for title, model in models.items()]
    return "\n".join([INTRODUCTION, *sections, shared_section(shared)])


if __name__ == "__main__":
    Path(__file__).with_name("parameters.md").write_text(reference(), "utf-8")
