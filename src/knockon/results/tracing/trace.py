"""Following a loss upstream to the shock."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.economy.labels import select
from knockon.economy.units import Unit
from knockon.results.tracing.blame import NONE, Reason
from knockon.results.tracing.bottlenecks import bottlenecks
from knockon.results.tracing.episodes import find_episodes, shortages
from knockon.results.tracing.knock_on import CAUSES, knock_on
from knockon.results.tracing.narration import Narrator, percent
from knockon.shocks.dates import day_of_run, to_date
from knockon.support.errors import InputError

_STEPS_SHOWN = 6  # at each end of a long chain


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """Why one industry lost output on one day, and what caused the run's knock-on loss. `Result.trace` makes it.

    Attributes:
        region: the region of the industry that is traced, or None if no industry lost anything.
        sector: its sector.
        day: the day of the loss.
        steps: the chain from that loss back to its cause, with a row for each link.
        reaches_shock: false if the chain ends where the result records no cause.
        bottlenecks: a row for each industry and input that it ran short of, with the production lost.
        by_reason: the run's gross loss of production, by the main reason of each step.
        unit: the unit of all amounts.
        knock_on: each region's knock-on loss of value added, as `missing_inputs`, `lost_orders` and `extra_output`.
        missing: the value added lost for lack of each `input` from each `origin`, costliest first.

    Example:
        >>> blackout = ko.Shock(region="JPN", sector="D", loss=0.6, days=10)
        >>> result = ko.AcclimateDemand(preset="recommended").run(ko.read_table(builtin="g20-2019"), blackout, 20)
        >>> result.trace().missing.loc[0, ["input", "origin"]].tolist()
        ['D', 'JPN']
    """

    region: str | None
    sector: str | None
    day: int | None
    steps: pd.DataFrame
    reaches_shock: bool
    bottlenecks: pd.DataFrame
    by_reason: pd.Series
    unit: str
    _overview: str = ""
    _title: str = ""
    knock_on: pd.DataFrame = field(default_factory=pd.DataFrame)
    missing: pd.DataFrame = field(default_factory=pd.DataFrame)

    def _causes(self) -> dict[str, str]:
        words, total = Unit.parse(self.unit).words, self.knock_on.sum()
        parts = {f"  {CAUSES[cause]}": words(lost) for cause, lost in total.items() if lost}
        return {"Knock-on loss of value added in all regions": words(total.sum()), **parts} if parts else {}

    def _missing(self, top: int = 5) -> dict[str, str]:
        words = Unit.parse(self.unit).words
        return {
            f"Lack of {row.input}" + f" from {row.origin}" * bool(row.origin): words(row.total)
            + (
                f", of which {words(row.elsewhere)} in other regions"
                if row.at_origin
                else ", all in other regions"
            )
            * bool(row.origin and row.elsewhere > 0)
            for row in self.missing.head(top).itertuples()
            if row.total > 1e-3 * self.missing["total"].max()
        }

    def _chain(self, whole: bool = False) -> list[str]:
        lines = [f"{number}. {text}" for number, text in enumerate(self.steps["explanation"], 1)]
        if not whole and (hidden := len(lines) - 2 * _STEPS_SHOWN) > 1:
            lines[_STEPS_SHOWN:-_STEPS_SHOWN] = [f"... {hidden} more steps ..."]
        if lines and not self.reaches_shock:
            lines.append("The result does not record what led to this, so the trace ends here.")
        return lines

    def _ranking(self, top: int = 8) -> pd.DataFrame:
        """The costliest bottlenecks as text."""
        table = self.bottlenecks.head(top)
        digits = int(np.clip(3 - np.floor(np.log10(table["total_loss"].max())), 0, 8)) if len(table) else 0
        columns = {
            "Lacks": [f"{row.input} ({row.supplier_region})" for row in table.itertuples()],
            "Of costs": [percent(share) for share in table["cost_share"]],
            "From day": [str(day) for day in table["first_day"]],
            "Days": [str(days) for days in table["days"]],
            "Own loss": [f"{lost:,.{digits}f}" for lost in table["own_loss"]],
            "With knock-on": [f"{lost:,.{digits}f}" for lost in table["total_loss"]],
        }
        text = pd.DataFrame(columns, [f"{row.sector} in {row.region}" for row in table.itertuples()])
        return text if table["cost_share"].notna().any() else text.drop(columns="Of costs")

    def __repr__(self) -> str:
        parts = [self._overview]
        for facts in (self._causes(), self._missing()):
            parts.append("\n".join(f"{name}: {text}" for name, text in facts.items()))
        parts.append("\n".join([self._title, *self._chain()]))
        if len(self.bottlenecks):
            parts.append(f"Costliest bottlenecks ({self.unit})\n{self._ranking().to_string()}")
        return "\n\n".join(filter(None, parts))


def trace(data: xr.Dataset, region: Any = None, sector: Any = None, day: Any = None) -> Trace:
    """As `Result.trace`."""
    if "binding_input" not in data:
        instead = " Its `rationing` variable shows which products fell short, and where." * (
            "rationing" in data
        )
        raise InputError(
            f"{data.attrs['model']} settles all industries of a day at once and has no stocks, so there is no chain of "
            f"shortages to follow.{instead} To trace a loss, run the scenario with acclimate, ario or ces."
        )
    regions, sectors = data["region"].values.tolist(), data["sector"].values.tolist()
    asked = np.outer(*(_select(*axis) for axis in ((region, regions, "region"), (sector, sectors, "sector"))))
    if not (data["baseline_production"].to_numpy()[asked] > 0).any():
        raise InputError(
            f"the run has no industry {sector or '*'} in {region or '*'}: the table lacks it, or clean-up removed it."
        )
    start_date = to_date(data["date"].values[0]) if "date" in data.coords else None
    day = None if day is None else day_of_run(day, data.sizes["day"], start_date)

    episodes, narrator = find_episodes(data), Narrator(data)
    costliest, causes = bottlenecks(data, episodes), knock_on(data)
    by_reason = np.bincount(episodes["reason"], episodes["loss"], len(Reason))
    if region is None and sector is None and day is None and len(costliest):
        row = _costliest_episode(episodes, costliest.iloc[0], regions, sectors)
    else:
        row = _largest(data, episodes[asked.ravel()[episodes["firm"]]], day)

    chain = []
    while row != NONE:
        chain.append(row)
        row = episodes.at[row, "parent"]
    path = episodes.loc[chain]
    if chain:
        firm = int(path["firm"].iloc[0])
        day = int(path["worst_day"].iloc[0]) if day is None else day
        (region, sector), title = narrator.labels(firm), narrator.title(firm, day)
    else:
        region, sector, title = None, None, _no_loss(region, sector, day, asked.sum() == 1)
    return Trace(
        region=region,
        sector=sector,
        day=day,
        steps=narrator.steps(path),
        reaches_shock=bool(
            chain and (path["reason"].iloc[-1] == Reason.SHOCK or path["shock"].iloc[-1] != NONE)
        ),
        bottlenecks=costliest,
        by_reason=pd.Series(by_reason, [reason.name.lower() for reason in Reason], name="loss"),
        unit=data.attrs["unit"],
        _overview=narrator.overview(),
        _title=title,
        knock_on=causes.by_region,
        missing=causes.missing,
    )


def _select(given: Any, labels: list[str], what: str) -> np.ndarray:
    if given is not None and not isinstance(given, str):
        raise InputError(f"{what}: should be a label (as text) or a pattern, not {given!r:.60}.")
    return select(None if given is None else [given], labels, what)


def _no_loss(region: str | None, sector: str | None, day: int | None, one_firm: bool) -> str:
    when = "" if day is None else f" on day {day}"
    if one_firm and region and sector:
        return f"{sector} in {region} loses nothing{when}."
    which = f" of {sector}" * bool(sector) + f" in {region}" * bool(region)
    return f"No industry{which} loses output{when}."


def _costliest_episode(
    episodes: pd.DataFrame, bottleneck: pd.Series, regions: list[str], sectors: list[str]
) -> int:
    firm = regions.index(bottleneck["region"]) * len(sectors) + sectors.index(bottleneck["sector"])
    short = shortages(episodes[episodes["firm"] == firm])
    return int(short["loss"][short["other"] % len(sectors) == sectors.index(bottleneck["input"])].idxmax())


def _largest(data: xr.Dataset, episodes: pd.DataFrame, day: int | None) -> int:
    """The row of the largest loss; one that is not the shock itself, if there are several firms to choose from."""
    if day is not None:
        episodes = episodes[(episodes["first_day"] <= day) & (day <= episodes["last_day"])]
        lost = data["baseline_production"].to_numpy() - data["production"][day].to_numpy()
        episodes = episodes.assign(loss=lost.ravel()[episodes["firm"]])
    if episodes["firm"].nunique() > 1 and (episodes["reason"] != Reason.SHOCK).any():
        episodes = episodes[episodes["reason"] != Reason.SHOCK]
    return int(episodes["loss"].idxmax()) if len(episodes) else NONE
