"""Studies as charts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from knockon.charts.chart import BLACK, BLUE, RED, Chart, Line, money_chart, spans, style
from knockon.results.display.labelled import ROUNDING, Labelled
from knockon.studies.display.wording import setting
from knockon.support.errors import InputError, suggest

MOST_LINES = 10
PARTS = {"direct": BLUE, "indirect": RED, "total": BLACK}
_PLAIN = {"1": "ratio", "%": "percentage points"}  # the units of measures that are no money
_AXES = {
    "shock_days": "Length of the shock (days)",
    "shock_loss": "Size of the shock (share lost)",
    "shock_size": "Size of the shock (multiple)",
}
_TITLES = {
    "amplification": "Amplification: total over direct loss",
    "hit_value_added_loss": "Value added lost in the regions hit",
    "value_added_loss": "Net value added lost",
    "total_loss": "Production lost",
    "output_taken": "Output taken",
    "damage": "Damage to assets",
    "mean_production": "Mean production over its baseline",
    "trade": "Disaster trade",
}


def heading(measure: str) -> str:
    return _TITLES.get(measure) or measure.replace("_", " ").capitalize()


def axes_of(study: Labelled) -> list[str]:
    return [axis for axis in study.data.attrs["axes"].split() if axis != "member"]


def measures_of(study: Labelled) -> list[str]:
    """The variables with one number for each run."""
    axes = set(study.data.attrs["axes"].split())
    return [
        str(name) for name, a in study.data.data_vars.items() if set(a.dims) == axes and a.dtype.kind == "f"
    ]


def narrowed(study: Labelled, at: Mapping[str, Any] | None) -> Labelled:
    """The runs with given values on some axes."""
    places = {}
    for axis, value in (at or {}).items():
        if axis not in axes_of(study):
            raise InputError(f"at: the study has no axis {axis!r}. {suggest(axis, axes_of(study))}")
        values = [setting(one) for one in study.labels(axis)]
        if setting(value) not in values:
            raise InputError(f"at: {axis} is never {value!r}. Choose from: {', '.join(values)}.")
        places[axis] = [values.index(setting(value))]
    return Labelled(study.data.isel(places))


def _banded(study: Labelled, name: str, region: str | None = None) -> xr.DataArray:
    """A variable with a last axis that holds one value, or the members' low, median and high."""
    data = study.data
    if "member" not in data.dims:
        array = data[name].expand_dims("quantile")
    else:
        array = (
            data[f"{name}_band"]
            if f"{name}_band" in data
            else data[name].quantile([0.05, 0.5, 0.95], "member")
        )
    array = array if region is None else array.isel(region=study.position("region", region))
    return array.transpose(..., "quantile")


def _line(name: str, values: Any, colour: str, dashed: bool = False) -> Line:
    band = (values[:, 0], values[:, 2]) if values.shape[1] > 1 else None
    return Line(name, values[:, values.shape[1] // 2], colour, dashed, band)


def _settings(study: Labelled, axes: list[str]) -> tuple[dict[str, dict[str, int]], str]:
    """The combinations of values on some axes, by name, thinned evenly if there are too many to tell apart."""
    shape = [study.data.sizes[axis] for axis in axes]
    total = int(np.prod(shape))
    chosen = {}
    for flat in np.unique(np.linspace(0, total - 1, min(total, MOST_LINES)).round().astype(int)):
        place = dict(zip(axes, map(int, np.unravel_index(flat, shape)), strict=True)) if axes else {}
        chosen[
            ", ".join(
                f"{axis} {setting(study.labels(axis)[i])}"
                for axis, i in place.items()
                if study.data.sizes[axis] > 1
            )
        ] = place
    return chosen, f" ({len(chosen)} of {total:,} settings)" * (len(chosen) < total)


def main_axis(study: Labelled) -> str:
    """The axis to draw along: one of numbers before one of names, and then the longest."""
    data = study.data
    return max(axes_of(study), key=lambda a: (data.sizes[a] > 1, data[a].dtype.kind in "fiu", data.sizes[a]))


def sweep(study: Labelled, measure: str, x: str | None = None, region: str | None = None) -> Chart:
    """A measure along one axis, with a line for each setting of the others."""
    axes, x = axes_of(study), x or main_axis(study)
    if x not in axes:
        raise InputError(f"x: the study has no axis {x!r}. {suggest(x, axes)}")
    known = (
        measures_of(study)
        if region is None
        else [m for m in measures_of(study) if f"region_{m}" in study.data]
    )
    if measure not in known:
        raise InputError(
            f"The study has no measure {measure!r}{' by region' * bool(region)}. {suggest(measure, known)}"
        )
    array = _banded(study, measure if region is None else f"region_{measure}", region)
    array = array.sortby(x) if array[x].dtype.kind in "fiu" else array
    units = study.data[measure].attrs.get("units", "1")
    if units not in _PLAIN:
        array = array.where(~(abs(array) < ROUNDING * float(study.data["baseline_production"].max())), 0.0)
    settings, thinned = _settings(study, [axis for axis in axes if axis != x])
    lines = [
        _line(name or heading(measure), array.isel(place).to_numpy(), *style(number))
        for number, (name, place) in enumerate(settings.items())
    ]
    title = heading(measure) + (f" in {study.name('region', region)}" if region else "") + thinned
    rest: dict[str, Any] = {"x_label": _axis_label(x), "style": "dots"}
    if measure == "rationing" and x == "shock_loss" and "rationing_threshold" in study.data:
        rest["marks"] = _zones(study, settings)
    if units in _PLAIN:
        return Chart(title, array[x].to_numpy(), lines, _PLAIN[units], level=None, **rest)
    if measure == "efficient_production":
        rest["level"] = float(study.data["baseline_production"].max())
    return money_chart(
        title, array[x].to_numpy(), lines, study.unit, "per day" * units.endswith("per day"), **rest
    )


def _axis_label(axis: str) -> str:
    return _AXES.get(axis, axis)


def _zones(study: Labelled, settings: Mapping[str, Any]) -> list[tuple[float, str]]:
    """Where rationing starts and where it cascades (Vanniya Perumal et al., Fig. 4), for up to two lines."""
    marks = [
        (float(study.data[f"{kind}_threshold"].isel(place)), f"{words}{': ' * bool(name)}{name}")
        for name, place in settings.items()
        for kind, words in (("rationing", "rationing"), ("cascade", "cascade"))
        if len(settings) <= 2 and study.data[f"{kind}_threshold"].ndim == len(place)
    ]
    swept = study.data["shock_loss"]
    return [mark for mark in marks if swept.min() < mark[0] <= swept.max()]


def loss_curves(study: Labelled) -> Chart:
    """The daily total loss of each run, or of each setting's members."""
    array = _banded(study, "daily_total_loss")
    settings, thinned = _settings(study, axes_of(study))
    lines = [
        _line(name.removeprefix("model ") or "Total loss", array.isel(place).to_numpy(), *style(number))
        for number, (name, place) in enumerate(settings.items())
    ]
    title = f"Total loss each day{thinned}"
    return money_chart(
        title, array["day"].to_numpy(), lines, study.unit, "per day", style="steps", shaded=_shaded(study)
    )


def relative_loss_curves(study: Labelled) -> Chart:
    """Otto et al., Fig. 7: total loss over mean direct loss, against time in lengths of the shock."""
    total, direct, shock = (
        _banded(study, f"daily_{name}") for name in ("total_loss", "direct_loss", "shock")
    )
    settings, thinned = _settings(study, axes_of(study))
    curves = {}
    for name, place in settings.items():
        middle = place | {"quantile": total.sizes["quantile"] // 2}
        hit = np.flatnonzero(shock.isel(middle).to_numpy() > 0)
        if len(hit) and (usual := direct.isel(middle).to_numpy()[hit].mean()) > 0:
            curves[name] = hit[0], len(hit), total.isel(middle).to_numpy() / usual
    if not curves:
        raise InputError("No run of the study has a direct loss to measure the total loss against.")
    x = np.linspace(0, 5, 1001)[:-1]

    def sampled(start: int, length: int, losses: Any) -> Any:
        return np.append(losses, np.nan)[np.minimum(start + (x * length + 1e-9).astype(int), len(losses))]

    lines = [Line(name or "Total loss", sampled(*c), *style(n)) for n, (name, c) in enumerate(curves.items())]
    x_label = "Time since the shock began, in lengths of the shock"
    return Chart(f"Total loss each day{thinned}", x, lines, "mean direct loss = 1", x_label, shaded=[(0, 1)])


def _shaded(study: Labelled) -> list[tuple[float, float]]:
    """The days of the shock, if they are the same in all runs."""
    shock = study.data["daily_shock"].transpose(..., "day").to_numpy().reshape(-1, study.data.sizes["day"])
    always, ever = ((shock > 0) | np.isnan(shock)).all(axis=0), (shock > 0).any(axis=0)
    return spans(ever) if (always == ever).all() else []


def spread(study: Labelled) -> list[Chart]:
    """The members' median and their band from 5 to 95 %, day by day and cumulated."""
    days = study.data["day"].to_numpy()
    daily = [
        _line(f"{part.capitalize()} loss", _banded(study, f"daily_{part}_loss").to_numpy(), PARTS[part])
        for part in ("direct", "indirect")
    ]
    members = study.data["daily_total_loss"].dropna("member", how="all").transpose("member", "day")
    so_far = np.quantile(np.nancumsum(members.to_numpy(), axis=1), [0.05, 0.5, 0.95], axis=0).T
    rest: dict[str, Any] = {"shaded": _shaded(study)}
    return [
        money_chart(
            "Production lost each day: median and 5 to 95%",
            days,
            daily,
            study.unit,
            "per day",
            style="steps",
            **rest,
        ),
        money_chart(
            "Total loss so far: median and 5 to 95%",
            days,
            [_line("Total loss", so_far, BLACK)],
            study.unit,
            **rest,
        ),
    ]
