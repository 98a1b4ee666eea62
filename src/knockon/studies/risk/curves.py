"""From the events' losses and frequencies to expected annual losses, exceedance curves and return periods."""

import warnings
from collections.abc import Sequence

import numpy as np
import xarray as xr

from knockon.results.headline import FIGURES
from knockon.results.variables import AMOUNT, RATIO, Variable
from knockon.studies.engine.gathering import label, put
from knockon.studies.engine.measures import PARTS
from knockon.studies.spread.influence import add_influence
from knockon.studies.spread.members import add_medians
from knockon.support.arrays import Floats
from knockon.support.errors import KnockonError

ROUNDING = 1e-9  # a hundred frequencies of 0.001 must reach 0.1
YEARLY = "{unit} per year"
_DIRECT_PART = {
    "gross_loss": "direct_loss",
    "total_loss": "direct_loss",
    "value_added_loss": "direct_value_added_loss",
    "hit_value_added_loss": "hit_direct_loss",
}
_IN_REGIONS_HIT = {"hit_value_added_loss": "value_added_loss", "hit_direct_loss": "direct_value_added_loss"}
_STEPS = (
    "A return period's loss is that of an event, a step of the curve. CLIMADA interpolates between the steps, "
    "which gives as much or more: for that, set `interpolate: true` under `risk`."
)
_INTERPOLATED = (
    "Losses by return period are interpolated between the events, as in CLIMADA, and held level beyond the most "
    "and the least frequent. The curve's own steps are as high or lower."
)


def add_risk(data: xr.Dataset, measure: str, periods: Sequence[float], interpolate: bool = False) -> None:
    """Events that failed or never happen are in no curve."""
    events = data.isel(event=((data["failure"] == "") & (data["frequency"] > 0)).to_numpy())
    frequency = events["frequency"].to_numpy()
    label(data, "part", PARTS, "part of the loss")
    label(data, "rank", np.arange(1, len(frequency) + 1), "rank of the event's loss, from the largest")
    label(data, "return_period", periods, "return period", "year")
    data["return_period"].attrs["interpolated"] = int(interpolate)
    data.attrs["notes"] += "\n" + (_INTERPOLATED if interpolate else _STEPS)

    def add(name: str, dims: tuple[str, ...], losses: Floats, curve: bool) -> None:
        ranked, exceeded = exceedance(losses, frequency)
        if interpolate and len(frequency):
            once = np.apply_along_axis(interpolated_losses, -1, losses, frequency, periods)
        else:
            once = np.stack([loss_once_in(years, ranked, exceeded, frequency) for years in periods], axis=-1)
        figures = {
            "expected_annual": (Variable(dims, YEARLY, "expected in a year"), losses @ frequency),
            "return_period": (
                Variable((*dims, "return_period"), AMOUNT, "reached once in the return period, on average"),
                np.where(np.isnan(losses).any(axis=-1, keepdims=True), np.nan, once),
            ),
        }
        prefix = "region_" * ("region" in dims)
        for kind, (variable, values) in figures.items():
            put(data, f"{prefix}{kind}_{name}", variable, values)
        if curve:
            by_rank = (*dims, "rank")
            put(
                data,
                f"{prefix}exceedance_loss",
                Variable(by_rank, AMOUNT, "losses, from the largest"),
                ranked,
            )
            often = Variable(by_rank, "1/year", "frequency of a loss at least this large")
            put(data, f"{prefix}exceedance_frequency", often, exceeded)

    add("loss", ("part",), _parts(events, measure, by_region=False), curve=True)
    add("loss", ("part", "region"), _parts(events, measure, by_region=True), curve=True)
    data["expected_annual_loss"].attrs["measure"] = measure
    if "damage" in data:
        add("damage", (), events["damage"].to_numpy(), curve=False)
    add("hit_value_added_loss", (), events["hit_value_added_loss"].to_numpy().clip(0), curve=False)
    _add_headline(data, events)


def add_risk_of_members(data: xr.Dataset, measure: str, periods: Sequence[float], interpolate: bool) -> None:
    """Expected losses and losses by return period are medians of the members' own, with bands.

    The exceedance curves are those of each event's median loss. An event that fails in every member is left out,
    and so is a member in which any other event fails.
    """
    failed = data["failure"] != ""
    whole = ~(failed & ~failed.all("member")).any("event")
    if not whole.any():
        raise KnockonError(
            f"Every member has a failed run. The first: {data['failure'].values[failed.values][0]}"
        )
    runs = data[[name for name, array in data.data_vars.items() if array.dtype.kind == "f"]]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # an event that always fails
        middle = runs.median("member", keep_attrs=True)
    middle["failure"] = xr.where(failed.all("member"), "failed", "")
    members = [data.isel(member=member).copy() for member in np.flatnonzero(whole)]
    for one in (middle, *members):
        add_risk(one, measure, periods, interpolate)
    added = [name for name in middle.data_vars if name not in data]
    data.update(middle[added])
    data.attrs["notes"] = (
        middle.attrs["notes"] + "\nThe exceedance curves are those of each event's median loss."
    )
    figures = xr.concat([one[[n for n in added if "exceedance" not in str(n)]] for one in members], "member")
    add_medians(data, figures)
    lead = figures["expected_annual_hit_value_added_loss"].reindex(member=data["member"])
    put(data, "member_expected_loss", Variable(("member",), YEARLY, lead.attrs["long_name"]), lead.to_numpy())
    add_influence(data, data["member_expected_loss"])


def _parts(events: xr.Dataset, measure: str, by_region: bool) -> Floats:
    """By part, perhaps region, and event. NaN where the measure has no such part, or none by region."""

    def amounts(name: str) -> xr.DataArray:
        if not by_region and name in events:
            return events[name]
        nothing = np.nan * events["region_hit"]
        regional = events.get(f"region_{_IN_REGIONS_HIT.get(name, name)}", nothing)
        regional = regional * events["region_hit"] if name in _IN_REGIONS_HIT else regional
        return regional if by_region else regional.sum("region", skipna=False)

    total, direct = (amounts(name).to_numpy().T for name in (measure, _DIRECT_PART.get(measure, "")))
    return np.stack([direct, total - direct, total])


def _add_headline(data: xr.Dataset, events: xr.Dataset) -> None:
    """The rest of the headline's figures in an average year. Its share is of all regions that any event hits."""
    expected = {name: float(events[name] @ events["frequency"]) for name in FIGURES if name in events}
    lost, gdp = float(data["expected_annual_hit_value_added_loss"]), data["gdp"]
    expected["hit_value_added_loss"], expected["hit_knock_on_loss"] = lost, lost - expected["hit_direct_loss"]
    hit = float(gdp[(events["region_hit"] > 0).any("event")].sum())
    expected["hit_share_of_gdp"] = lost / hit if hit > 0 else np.nan
    for name, value in expected.items():
        units = RATIO if name == "hit_share_of_gdp" else YEARLY
        long_name = f"expected in a year: {data[name].attrs['long_name']}"
        put(data, f"expected_annual_{name}", Variable((), units, long_name), value)
    if gains := int((events["hit_value_added_loss"] < 0).sum()):
        data.attrs["notes"] += (
            f"\nAfter {gains:,} event(s) the regions hit end with a net gain. In their expected loss of value "
            "added, that counts as no loss; the net loss of all regions has the gain."
        )


def exceedance(losses: Floats, frequency: Floats) -> tuple[Floats, Floats]:
    """Along the last axis: the losses from the largest, and how often a year each is reached or exceeded."""
    order = np.argsort(-losses, axis=-1, kind="stable")
    ranked, summed = np.take_along_axis(losses, order, axis=-1), np.cumsum(frequency[order], axis=-1)
    last_of_equals = np.where(np.diff(ranked, append=-np.inf) != 0, summed, np.inf)
    return ranked, np.minimum.accumulate(last_of_equals[..., ::-1], axis=-1)[..., ::-1]


def loss_once_in(years: float, ranked: Floats, exceeded: Floats, frequency: Floats) -> Floats:
    """The largest loss reached at least once in `years`: 0 if no loss is that frequent, NaN if none is that rare."""
    if not len(frequency) or frequency.min() * years > 1 + ROUNDING:
        return np.full(ranked.shape[:-1], np.nan)
    reached = exceeded * years >= 1 - ROUNDING
    first = np.take_along_axis(ranked, reached.argmax(axis=-1)[..., None], axis=-1)[..., 0]
    return np.where(reached.any(axis=-1), np.maximum(first, 0.0), 0.0)


def interpolated_losses(losses: Floats, frequency: Floats, periods: Sequence[float]) -> Floats:
    """Straight lines between the events' return periods, level beyond both ends, as in CLIMADA's frequency curve."""
    rising = np.argsort(losses, kind="stable")
    exceeded = np.cumsum(frequency[rising[::-1]])[::-1]
    return np.interp(periods, 1 / exceeded, losses[rising].clip(0))
