"""Write `parameters.md` from the settings' own fields and docstrings. Run by `make docs`."""

from pathlib import Path
from typing import Literal, get_args, get_origin

from annotated_types import Ge, Gt, Le, Lt

from knockon.models.parameters import Rule, Varies
from knockon.models.registry import MODELS, model_class
from knockon.readers.tables.settings import TableSettings
from knockon.results.observed.observation import Observation
from knockon.scenario import Scenario
from knockon.shocks.hazard import Curve, Exposure, Hazard
from knockon.shocks.shock import Shock

INTRODUCTION = """# Parameter reference

Generated from the code by `make docs`. A key has the same name in a scenario file and in Python. A parameter
that can differ takes [a number or a list of rules](acclimate.md#parameters). The keys of sweeps, spreads and
other studies are in [Studies](studies.md).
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
    return "; ".join(found)


def default(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value is None or value in ((), {}):
        return ""
    return f"`{value:.10g}`" if isinstance(value, float) else f"`{str(value).lower()}`"


def section(title, settings):
    lines = [f"## {title}", "", settings.__doc__.split("\n\n")[0], ""]
    lines += ["| Key | Default | Allowed | Meaning |", "|---|---|---|---|"]
    for name, field in settings.model_fields.items():
        meaning = " ".join(field.description.split()).replace("|", "\\|")
        lines.append(f"| `{name}` | {default(field)} | {allowed(field)} | {meaning} |")
    return "\n".join(lines) + "\n"


def reference():
    groups = {"Scenario": Scenario, "Table": TableSettings, "Shock": Shock, "Observation": Observation}
    groups |= {"Hazard": Hazard, "Exposure": Exposure, "Curve": Curve, "Rule": Rule}
    groups |= {f"Model `{name}`": model_class(name) for name in MODELS}
    return "\n".join([INTRODUCTION, *(section(title, settings) for title, settings in groups.items())])


if __name__ == "__main__":
    Path(__file__).with_name("parameters.md").write_text(reference(), "utf-8")
