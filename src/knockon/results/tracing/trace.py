"""Following a loss upstream to the shock."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.economy.labels import select
from knockon.economy.units import Unit
from knockon.results.tracing.blame import NONE, Reason
from knockon.results.tracing.bottlenecks import bottlenecks
from knockon.results.tracing.narration import Narrator, percent
from knockon.results.tracing.spells import find_spells
from knockon.shocks.dates import day_of_run, to_date
from knockon.support.errors import InputError

_REASON_WORDS = {
    "shock": "Under shock",
    "input": "Short of an input",
    "demand": "Short of orders",
    "price": "Production did not pay",
}
_STEPS_SHOWN = 6  # at each end of a long chain


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """Why one firm lost output on one day, and the run's costliest bottlenecks. Amounts are in `unit`."""

    region: str | None  # None if no firm lost anything
    sector: str | None
    day: int | None
    steps: pd.DataFrame  # from that loss back to its cause
    reaches_shock: bool
    bottlenecks: pd.DataFrame
    by_reason: pd.Series  # the run's gross loss
    unit: str
    _overview: str = ""
    _title: str = ""

    def _reasons(self) -> dict[str, str]:
        words, total = Unit.parse(self.unit).words, self.by_reason.sum()
        return {
            _REASON_WORDS[k]: f"{words(lost)} ({percent(lost / total)})"
            for k, lost in self.by_reason.items()
            if lost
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
        parts = [self._overview, "\n".join(f"{name}: {text}" for name, text in self._reasons().items())]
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
            f"{data.attrs['model']} settles all firms of a day at once and has no stocks, so there is no chain of "
            f"shortages to follow.{instead} To trace a loss, run the scenario with acclimate, ario or ces."
        )
    regions, sectors = data["region"].values.tolist(), data["sector"].values.tolist()
    asked = np.outer(*(_select(*axis) for axis in ((region, regions, "region"), (sector, sectors, "sector"))))
    if not (data["baseline_production"].to_numpy()[asked] > 0).any():
        raise InputError(
            f"the run has no firm {sector or '*'} in {region or '*'}: the table lacks it, or clean-up removed it."
        )
    start_date = to_date(data["date"].values[0]) if "date" in data.coords else None
    day = None if day is None else day_of_run(day, data.sizes["day"], start_date)

    spells, narrator = find_spells(data), Narrator(data)
    costliest = bottlenecks(data, spells)
    by_reason = np.bincount(spells["reason"], spells["loss"], len(Reason))
    if region is None and sector is None and day is None and len(costliest):
        row = _costliest_spell(spells, costliest.iloc[0], regions, sectors)
    else:
        row = _largest(data, spells[asked.ravel()[spells["firm"]]], day)

    chain = []
    while row != NONE:
        chain.append(row)
        row = spells.at[row, "parent"]
    path = spells.loc[chain]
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
    )


def _select(given: Any, labels: list[str], what: str) -> np.ndarray:
    if given is not None and not isinstance(given, str):
        raise InputError(f"{what}: should be a label (as text) or a pattern, not {given!r:.60}.")
    return select(None if given is None else [given], labels, what)


def _no_loss(region: str | None, sector: str | None, day: int | None, one_firm: bool) -> str:
    when = "" if day is None else f" on day {day}"
    if one_firm and region and sector:
        return f"{sector} in {region} loses nothing{when}."
    return (
        f"No firm{f' of {sector}' if sector else ''}{f' in {region}' if region else ''} loses output{when}."
    )


def _costliest_spell(
    spells: pd.DataFrame, bottleneck: pd.Series, regions: list[str], sectors: list[str]
) -> int:
    firm = regions.index(bottleneck["region"]) * len(sectors) + sectors.index(bottleneck["sector"])
    shortages = spells[(spells["firm"] == firm) & (spells["reason"] == Reason.INPUT)]
    return int(
        shortages["loss"][shortages["other"] % len(sectors) == sectors.index(bottleneck["input"])].idxmax()
    )


def _largest(data: xr.Dataset, spells: pd.DataFrame, day: int | None) -> int:
    """The row of the largest loss; one that is not the shock itself, if there are several firms to choose from."""
    if day is not None:
        spells = spells[(spells["first_day"] <= day) & (day <= spells["last_day"])]
        lost = data["baseline_production"].to_numpy() - data["production"][day].to_numpy()
        spells = spells.assign(loss=lost.ravel()[spells["firm"]])
    if spells["firm"].nunique() > 1 and (spells["reason"] != Reason.SHOCK).any():
        spells = spells[spells["reason"] != Reason.SHOCK]
    return int(spells["loss"].idxmax()) if len(spells) else NONE
