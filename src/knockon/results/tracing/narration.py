"""A chain of losses as a table and in words."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.economy.units import Unit
from knockon.results.stated import scenario_keys, stated_shocks
from knockon.results.tracing.blame import NONE, Reason
from knockon.results.tracing.supply import cost_shares, input_shares
from knockon.shocks.targets import FIRM_KINDS
from knockon.support.errors import some

COLUMNS = "region sector reason first_day last_day loss depth other_region other_sector explanation"
STALLED_DAYS = 5


class Narrator:
    def __init__(self, data: xr.Dataset) -> None:
        self.data, self.words = data, Unit.parse(data.attrs["unit"]).words
        self.regions, self.sectors = data["region"].values.tolist(), data["sector"].values.tolist()
        self.shocks, self.shares = stated_shocks(data), cost_shares(data)
        model = scenario_keys(data.attrs["scenario"])["model"]
        self.can_stall = model["name"] == "acclimate" and not model.get("order_when_idle")

    def overview(self) -> str:
        """The run's worst day against its direct loss."""
        total, direct = self.data["total_loss"].to_numpy(), float(self.data["direct_loss"].max())
        if total.max() <= 0:
            return ""
        times = f", {total.max() / direct:,.1f} times the largest direct loss of a day" if direct > 0 else ""
        return (
            f"The loss peaks on {self._day(int(total.argmax()))} at {self.words(total.max())} a day{times}."
        )

    def title(self, firm: int, day: int) -> str:
        cell = divmod(firm, len(self.sectors))
        share = 1 - float(self.data["production"][(day, *cell)] / self.data["baseline_production"][cell])
        return f"Why {self._firm(firm)} loses {percent(share)} of its output on {self._day(day)}"

    def steps(self, path: pd.DataFrame) -> pd.DataFrame:
        """`path` holds episodes, each followed by its parent."""
        episodes = list(path.itertuples())
        rows = [
            (
                *self.labels(episode.firm),
                Reason(episode.reason).name.lower(),
                episode.first_day,
                episode.last_day,
                episode.loss,
                episode.depth,
                *(
                    self.labels(episode.other)
                    if episode.consumer == NONE
                    else (self.regions[episode.consumer], None)
                ),
                self._explain(episode, parent),
            )
            for episode, parent in zip(episodes, [*episodes[1:], None], strict=False)
        ]
        return pd.DataFrame(rows, columns=COLUMNS.split())

    def _explain(self, episode: Any, parent: Any) -> str:
        first, last = episode.first_day, episode.last_day
        when = f"on day {first}" if first == last else f"on days {first} to {last}"
        lost = f"{self._firm(episode.firm, named=True)} loses {self.words(episode.loss)} {when}"
        why = {
            Reason.SHOCK: self._under_shock,
            Reason.INPUT: self._short_of_input,
            Reason.DEMAND: self._short_of_orders,
            Reason.PRICE: self._unprofitable,
        }[episode.reason](episode, parent)
        if episode.shock != NONE:
            shock = self.shocks[episode.shock]
            why += f" The cause is {shock.title}, on {shock.kind}, from day {shock.first_day}."
        return f"{lost} (up to {percent(episode.depth)} of its output). {why}"

    def _under_shock(self, episode: Any, parent: Any) -> str:
        region, sector = divmod(episode.firm, len(self.sectors))
        titles = [
            shock.title
            for shock in self.shocks
            if shock.kind in FIRM_KINDS and shock.region[region] and shock.sector[sector]
            if shock.first_day <= episode.last_day and episode.first_day <= shock.last_day
        ]
        own = (
            f" Of that loss, {self.words(episode.own_input)} is because its plants lack each other's output."
        )
        return f"It is hit by {some(titles, 3)}." + own * bool(episode.own_input > 0)

    def _short_of_input(self, episode: Any, parent: Any) -> str:
        region, good = self.labels(episode.other)
        ends = np.array([episode.firm]), np.array([episode.other])
        (cost_share,), (supplier_share,) = input_shares(self.shares, len(self.sectors), *ends)
        name = str(self.data["sector_name"].values[episode.other % len(self.sectors)])
        text = f"It is short of {good}" + f" ({name})" * (name != good)
        if cost_share > 0:
            text += f", which is {percent(cost_share)} of its input costs"
        if "binding_region" not in self.data:
            text += f". Of the makers of {good}, {region} has lost most."
        else:
            usual = f", which normally delivers {percent(supplier_share)} of it" if supplier_share > 0 else ""
            text += f". The largest gap is in deliveries from {region}{usual}."
        if parent and parent.firm != episode.other:
            text += (
                f" That supplier lost little itself, but another maker, {self._firm(parent.firm)}, failed."
            )
        if (since := self._stalled_since(episode)) is not None:
            text += (
                f" From day {since} it is stalled: with that store empty it plans no output, so it orders no inputs "
                "and does not restart, whatever its suppliers can deliver (`order_when_idle` changes this)."
            )
        return text

    def _stalled_since(self, episode: Any) -> int | None:
        """In the price model, a firm that expects to produce nothing sends no orders."""
        days = self.data.sizes["day"]
        if not self.can_stall or episode.last_day < days - 1:
            return None
        cell = (slice(None), *divmod(episode.firm, len(self.sectors)))
        active = (self.data["expected_production"][cell] > 0) | (self.data["production"][cell] > 0)
        since = int(max(np.flatnonzero(active), default=-1)) + 1
        return since if days - since >= STALLED_DAYS else None

    def _short_of_orders(self, episode: Any, parent: Any) -> str:
        if episode.other == episode.consumer == NONE:
            return "Its orders have fallen."
        buyer = (
            self._firm(episode.other)
            if episode.other != NONE
            else f"consumers in {self.regions[episode.consumer]}"
        )
        after = ", after its own outage" if parent and parent.firm == episode.firm else ""
        trade = episode.consumer != NONE and parent and parent.firm != episode.firm
        why = " They get fewer goods, and so pay fewer trade margins." if trade else ""
        return f"Its orders have fallen{after}, most of all those from {buyer}.{why}"

    def _unprofitable(self, episode: Any, parent: Any) -> str:
        text = "Neither inputs nor orders limit it: at the day's prices, more output does not pay."
        if episode.other != NONE:
            return f"{text} Of its suppliers, the loss of {self._firm(episode.other)} weighs most."
        return f"{text} This follows its own outage." if parent else text

    def labels(self, firm: int) -> tuple[str | None, str | None]:
        region, sector = divmod(firm, len(self.sectors))
        return (None, None) if firm == NONE else (self.regions[region], self.sectors[sector])

    def _firm(self, firm: int, named: bool = False) -> str:
        region, sector = self.labels(firm)
        name = str(self.data["sector_name"].values[firm % len(self.sectors)])
        return f"{sector} in {region}" + (f" ({name})" if named and name != sector else "")

    def _day(self, day: int) -> str:
        return f"day {day}" + (
            f" ({str(self.data['date'].values[day])[:10]})" if "date" in self.data.coords else ""
        )


def percent(share: float) -> str:
    return (
        f"{share:.0%}"
        if share >= 0.1
        else np.format_float_positional(100 * share, 2, fractional=False, trim="-") + "%"
    )
