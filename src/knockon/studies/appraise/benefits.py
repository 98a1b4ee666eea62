"""From the runs with and without each intervention to the loss that it avoids, and what that is worth."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from knockon.results.variables import AMOUNT, RATIO, Variable
from knockon.studies.appraise.options import Option
from knockon.studies.appraise.settings import Appraisal
from knockon.studies.engine.gathering import label, put
from knockon.studies.risk.curves import YEARLY
from knockon.studies.spread.influence import add_influence
from knockon.studies.spread.members import add_medians

_AVOIDED = {
    "avoided_loss": "value added saved in the regions hit, and in those that the intervention's rules name",
    "avoided_direct_loss": "the part of the avoided loss that the shocks would take directly",
    "avoided_knock_on_loss": "the rest of the avoided loss",
    "avoided_loss_elsewhere": "value added saved in the other regions, net of the gains that they forgo",
    "loss_without": "value added lost with no intervention, in the regions that count for this one",
    "region_avoided_loss": "value added saved, by region",
    "sector_avoided_loss": "value added saved in all regions, by sector",
    "avoided_damage": "damage to assets avoided, which is not added to the benefit",
}
_VALUED = {
    "present_benefit": (
        AMOUNT,
        "the avoided loss of all the years, discounted: the most that is worth paying",
    ),
    "net_benefit": (AMOUNT, "present benefit less present cost"),
    "benefit_cost_ratio": (RATIO, "present benefit over present cost"),
}
_NOISE = 1e-9  # of the loss: a smaller difference between two runs is rounding


def add_benefits(data: xr.Dataset, options: Sequence[Option], appraisal: Appraisal) -> None:
    """`data` has the runs along `case`, the baseline first. With no `frequency`, the one event happens once, now."""
    label(data, "intervention", [option.name for option in options], "intervention")
    once = bool(data["frequency"].isnull().all())
    figures = _avoided(data, options)
    for name, array in figures.items():
        array.attrs = {"units": AMOUNT if once else YEARLY, "long_name": _AVOIDED[str(name)]}

    baseline = data.isel(case=0, drop=True)
    lost = (baseline["region_value_added_loss"] * baseline["region_hit"]).sum("region", skipna=False)
    meaning = "value added lost in the regions hit with no intervention, or spent there on rebuilding"
    put(data, "event_loss", Variable(tuple(map(str, lost.dims)), AMOUNT, meaning), lost.to_numpy())
    _add_costs(data, options, appraisal)
    cost = data["present_cost"]
    benefit = figures["avoided_loss"] * (1.0 if once else appraisal._annuity)
    valued = benefit, benefit - cost, benefit / cost.where(cost > 0)
    for (name, (units, long_name)), array in zip(_VALUED.items(), valued, strict=True):
        figures[name] = array.assign_attrs(units=units, long_name=long_name)
    for array in figures.values():
        array.attrs["units"] = array.attrs["units"].format(unit=data.attrs["unit"])

    if "member" not in data.dims:
        data.update(figures)
        return
    add_medians(data, figures)
    data["member_avoided_loss"] = figures["avoided_loss"]
    paying = (figures["net_benefit"] > 0).where(figures["net_benefit"].notnull()).mean("member")
    share = Variable(("intervention",), RATIO, "the share of members in which it pays")
    put(data, "share_paying", share, paying.to_numpy())
    add_influence(data, figures["avoided_loss"].sel(intervention=ranking(data)[0], drop=True))


def ranking(data: xr.Dataset) -> list[str]:
    """The interventions from the best: those with a cost by their net benefit, then the others by their benefit."""
    figures = data[["net_benefit", "present_benefit"]].to_dataframe()
    return list(figures.sort_values(["net_benefit", "present_benefit"], ascending=False, kind="stable").index)


def _avoided(data: xr.Dataset, options: Sequence[Option]) -> xr.Dataset:
    """The sum over events of frequency times the loss without, less the loss with.

    Both sides have the same events. One that fails on either side in every member is left out, and so is a member
    in which any other event fails.
    """

    def without(name: str) -> xr.DataArray:
        return data[name].isel(case=0, drop=True)

    def beside(array: xr.DataArray) -> xr.DataArray:
        return (
            array.isel(case=slice(1, None))
            .rename(case="intervention")
            .assign_coords(intervention=data["intervention"])
        )

    def saved(name: str) -> xr.DataArray:
        difference = without(name) - beside(data[name])
        return difference.where(
            ~(abs(difference) < _NOISE * abs(without("region_value_added_loss")).sum("region")), 0.0
        )

    failed = (without("failure") != "") | beside(data["failure"] != "")
    dropped = failed.all("member") if "member" in data.dims else failed
    named = [np.isin(data["region"], list(option.regions)) for option in options]
    counts = (without("region_hit") > 0) | xr.DataArray(named, dims=("intervention", "region"))

    def counted(by_region: xr.DataArray) -> xr.DataArray:
        return (by_region * counts).sum("region", skipna=False)

    by_region = saved("region_value_added_loss")
    total, direct = counted(by_region), counted(saved("region_direct_value_added_loss"))
    by_event = {
        "avoided_loss": total,
        "avoided_direct_loss": direct,
        "avoided_knock_on_loss": total - direct,
        "avoided_loss_elsewhere": by_region.where(~counts, 0.0).sum("region", skipna=False),
        "loss_without": counted(without("region_value_added_loss")),
        "region_avoided_loss": by_region,
        "sector_avoided_loss": saved("sector_value_added_loss"),
    } | ({"avoided_damage": saved("assets_destroyed")} if "assets_destroyed" in data else {})
    weighted = xr.Dataset(by_event).where(~failed).where(~dropped, 0.0) * data["frequency"].fillna(1.0)
    return weighted.sum("event", skipna=False).where(~dropped.all("event")).transpose("intervention", ...)


def _add_costs(data: xr.Dataset, options: Sequence[Option], appraisal: Appraisal) -> None:
    """NaN where the user gave none."""
    once, yearly = np.array([(option.cost, option.yearly_cost) for option in options], float).T
    present = np.nan_to_num(once) + appraisal._annuity * np.nan_to_num(yearly)
    for name, units, long_name, values in (
        ("one_off_cost", AMOUNT, "what is paid at the start", once),
        ("yearly_cost", YEARLY, "what is paid every year", yearly),
        (
            "present_cost",
            AMOUNT,
            "all costs, discounted",
            np.where(np.isnan(once) & np.isnan(yearly), np.nan, present),
        ),
        ("description", RATIO, "what it does", np.array([option.description for option in options], object)),
    ):
        put(data, name, Variable(("intervention",), units, long_name), values)
    data.attrs |= {"years": appraisal.years, "discount_rate": appraisal.discount_rate}
    put(data, "annuity", Variable((), "year", "the present value of 1 in each year"), appraisal._annuity)
