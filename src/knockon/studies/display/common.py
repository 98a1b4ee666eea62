"""What the findings of every study have: warnings, notes, and the scenario as it was varied."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from knockon.results.display.labelled import Labelled
from knockon.results.display.scenario_words import Span, in_words, scenario_of, what_happens
from knockon.results.doubts import doubts_of
from knockon.results.findings import Findings
from knockon.results.headline import with_clauses
from knockon.studies.display.wording import point_in_words
from knockon.studies.spread.likely import MEANING
from knockon.support.errors import some

_SHOCK_FIELDS = ("loss", "damage", "days", "start", "end", "recovery_days", "region", "sector", "recovery")


def study_findings(study: Labelled, **own: Any) -> Findings:
    """Findings with the fields that one kind of study gives, and those that all share."""
    data, scenario = study.data, varied_scenario(study)
    failed = int((data["failure"] != "").sum())
    warnings = [*own.pop("warnings", ()), *_warnings(data)]
    warnings += [f"Failed runs, left out of every figure: {failed:,}. The notes say why."] * bool(failed)
    headline = own.pop("headline")
    if (
        "delayed_trade" in data
        and (data["delayed_trade"] > 0).any()
        and "freight and waiting" not in headline
    ):
        headline += "; the cost of freight and waiting for delayed goods is not counted"
    return Findings(
        headline=with_clauses(headline, data.attrs),
        warnings=warnings,
        regions=own.pop(
            "regions", {region: study.title("region", region) for region in study.labels("region")}
        ),
        scenario=scenario,
        design=[*own.pop("design", ()), *_design(scenario)],
        notes=[*own.pop("notes", ()), *data.attrs["notes"].splitlines()],
        credit=data.attrs["credit"],
        **own,
    )


def shocks_in_words(study: Labelled) -> list[str]:
    shocks = varied_scenario(study).get("shocks")
    size = _varied(study, scenario_of(study)).get("shock_size")
    scaled = f" The size is multiplied by {Span(min(size), max(size))}." if size else ""
    return [what_happens(study, shocks) + scaled] if shocks else []


def has_ranges(data: xr.Dataset) -> bool:
    """Whether the members differ by more than their perturbation."""
    return any(str(name).startswith("drawn_") for name in data.data_vars)


def meaning_of_likely(data: xr.Dataset) -> str:
    sized = re.compile(r"drawn_shock[0-9]*_(loss|damage|size)")
    drawn = any(sized.fullmatch(str(name)) for name in data.data_vars)
    fixed = " and ".join(["size"] * (not drawn) + ["frequency"] * ("event" in data.dims))
    return MEANING.format(such_as=f", such as the {fixed} of the shock" * bool(fixed))


def _varied(study: Labelled, scenario: Mapping[str, Any]) -> dict[str, list[Any]]:
    """By name, the values of each setting that is swept, and the ends of each that is drawn."""
    data = study.data
    varied = {axis: data[axis].values.tolist() for axis in data.attrs["axes"].split() if axis in data.coords}
    ranges = {
        str(key): ends for key, ends in (scenario.get("ranges") or {}).items() if not isinstance(ends, str)
    }
    varied |= {_name_of(key, scenario.get("model") or {}): ends for key, ends in ranges.items()}
    if "assumption" in data.dims:
        ends = np.column_stack([data["assumption_low"], data["assumption_high"]]).tolist()
        varied |= dict(zip(data["assumption"].values.tolist(), ends, strict=True))
    return varied


def varied_scenario(study: Labelled) -> dict[str, Any]:
    """The stored scenario, with the values that the runs had in place of each setting that is drawn or swept."""
    data, scenario = study.data, scenario_of(study)
    for name, values in _varied(study, scenario).items():
        numeric = not isinstance(values[0], str)
        value = Span(min(values), max(values)) if numeric else " or ".join(values)
        group, _, field = name.partition("_")
        for number, shock in enumerate(scenario.get("shocks") or (), 1):
            if group in ("shock", f"shock{number}") and field in ("region", "sector"):
                shock[field] = [" or ".join(study.name(field, label) for label in values)]
            elif (
                group in ("shock", f"shock{number}")
                and field in _SHOCK_FIELDS
                and (numeric or field == "recovery")
            ):
                shock[field] = value
        if isinstance(model := scenario.get("model"), dict) and not isinstance(model.get(name), list):
            model |= {name: value} if name in model or f"drawn_{name}" in data else {}
    return scenario


def _name_of(key: str, model: Mapping[str, Any]) -> str:
    """A key of `ranges` as the dataset names it, for a study of a format that does not list them."""
    group, _, field = key.rpartition(".")
    if group.startswith("shock") or (not group and field in _SHOCK_FIELDS and field not in ("days", *model)):
        return f"shock{''.join(filter(str.isdigit, group))}_{field}"
    return field


def _design(scenario: Mapping[str, Any]) -> list[str]:
    lines = [
        f"{key} takes the values {in_words(values)}." for key, values in (scenario.get("sweep") or {}).items()
    ]
    for key, ends in (scenario.get("ranges") or {}).items():
        own = "The uncertain values of the recommended rules are drawn."
        lines.append(own if isinstance(ends, str) else f"{key} is drawn from {Span(*ends)}.")
    if shared := (scenario.get("risk") or {}).get("shock"):
        lines.append(f"Every event has {in_words(shared)}, unless its row says otherwise.")
    if (days := scenario.get("days", 1)) != 1 and "days" not in (scenario.get("sweep") or {}):
        lines.append(f"Each run lasts {'until it has settled' if days == 'auto' else f'{days} days'}.")
    return lines + [f"Each setting is run {scenario.get('members')} times."] * ("members" in scenario)


def _warnings(data: xr.Dataset) -> Iterator[str]:
    """Each kind once: the runs that raise it, and the words of the first."""
    axes = data.attrs["axes"].split()
    for kind, text in doubts_of(data):
        places = np.argwhere(np.char.find(data["doubt"].transpose(*axes).to_numpy().astype(str), kind) >= 0)
        points = ([data[axis].values[i] for axis, i in zip(axes, place, strict=True)] for place in places[:8])
        if axes == ["model"]:
            names = [str(model) for (model,) in points]
            yield f"{some(names, 8)} ({kind}). " + f"In {names[0]}: " * (len(names) > 1) + text
        else:
            runs = int(data["selected"].sum()) if "selected" in data else data["doubt"].size
            first = f" For {point_in_words(axes, next(points))}: {text}" * bool(text)
            yield f"{len(places):,} of {runs:,} runs are marked {kind}.{first}"
