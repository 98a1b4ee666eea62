"""Looking at the forcing before a run."""

from datetime import date
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd
import xarray as xr

from knockon.shocks.dates import date_coordinate, day_of_run
from knockon.shocks.exposure import MEANINGS, exposure
from knockon.shocks.forcing import Forcing
from knockon.shocks.passage import PASSAGES
from knockon.shocks.shock import Shock
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some

MAX_BYTES = 2 * 2**30
_FAINT = 0.01  # of the worst day: the tail below this gets no rows in a printed sample of days
_AXES = {
    "demand": ("region", "product"),
    "storage": ("region", "owner", "good"),
    "transport": ("region", "to_region", "good"),
}


class Sea(Protocol):
    """The shares of trade, by selling region, buying region and good, that shocks to passages act on."""

    def through(self, passage: str) -> Floats: ...

    def held_up(self, forcing: Forcing, day: int) -> Floats: ...


class Preview:
    """What the shocks take away, before any model is run. `forcing` makes one. Print it to read it.

    Shocks that overlap are combined. Money is in the table's unit per day, before the model cleans the table up.

    Attributes:
        notes: the warnings, and what was assumed.

    Example:
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> preview = ko.forcing(ko.read_table(builtin="toy-coast"), flood, days=10)
        >>> preview.notes
        ()
    """

    def __init__(self, resolved: Forcing, sea: Sea | None = None) -> None:
        self._forcing, self._economy, self._sea = resolved, resolved.economy, sea
        self._exposure = {kind: exposure(self._economy, kind) for kind in MEANINGS if kind in resolved.kinds}
        self.notes = (*resolved.doubts, *resolved.notes)

    @cached_property
    def shocks(self) -> pd.DataFrame:
        """A row for each shock: its days, the largest share lost, and the daily baseline flow of all that it hits.

        Example:
            >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
            >>> ko.forcing(ko.read_table(builtin="toy-coast"), flood, days=10).shocks["last_day"].tolist()
            [3]
        """
        rows, run_days = [], self._forcing.days
        for shock, effect in zip(self._forcing.shocks, self._forcing.resolved, strict=True):
            days = effect.days(run_days)
            span = (days[0], days[-1]) if len(days) else (None, None)
            housing = shock.kind == "housing"  # it takes no share of any flow
            flow = np.nan if housing else self._exposure[shock.kind].ravel()[effect.cells].sum()
            if shock.category:
                flow = (
                    self._forcing.demand.flow(shock.category)[effect.cells].sum()
                    / self._economy.days_per_period
                )
            if shock.passage and self._sea:
                flow = (
                    (self._exposure[shock.kind] * self._sea.through(shock.passage))
                    .ravel()[effect.cells]
                    .sum()
                )
            rows.append(
                (
                    shock.name,
                    shock.kind,
                    _target(shock),
                    *span,
                    np.nan if housing else effect.peak(run_days),
                    flow,
                )
            )
        columns = ["name", "kind", "target", "first_day", "last_day", "loss", "baseline"]
        table = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="shock"), columns)
        return table.astype({"first_day": "Int64", "last_day": "Int64"})

    @cached_property
    def daily(self) -> pd.DataFrame:
        """The flows that the shocks take away, with a row for each day and a column for each kind of shock.

        They are in the table's unit per day. The column `rebuilding` holds the orders for rebuilding, as scheduled.

        Example:
            >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
            >>> taken = ko.forcing(ko.read_table(builtin="toy-coast"), flood, days=6).daily["capacity"]
            >>> (taken > 0).tolist()
            [True, True, True, True, False, False]
        """
        run, columns = self._forcing, {}
        for kind, flows in self._exposure.items():
            lost, columns[kind] = 0.0, np.zeros(run.days)
            for day in range(run.days):
                if run.changes(kind, day):
                    lost = float((self._lost(kind, day) * flows).sum())
                columns[kind][day] = lost
        if orders := run.rebuilding:
            owed = orders.owed.sum(axis=1)
            columns["rebuilding"] = np.array([owed @ orders.on_schedule(day) for day in range(run.days)])
        return pd.DataFrame(columns, pd.RangeIndex(run.days, name="day"))

    @cached_property
    def data(self) -> xr.Dataset:
        """The shares lost, from 0 to 1, with a variable for each kind of shock. It is refused if it is over 2 GB.

        Example:
            >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
            >>> ko.forcing(ko.read_table(builtin="toy-coast"), flood, days=10).data["capacity"].dims
            ('day', 'region', 'sector')
        """
        size = self._forcing.days * sum(flows.nbytes for flows in self._exposure.values())
        if size > MAX_BYTES:
            raise InputError(
                f"The whole forcing would take {size / 2**30:.0f} GB; the limit is {MAX_BYTES // 2**30} GB. "
                "Look at one day with `on(day)`."
            )
        return self._dataset(np.arange(self._forcing.days))

    def on(self, day: int | date | str) -> xr.Dataset:
        """Give the shares lost on one day.

        Args:
            day: a day number, or a date if the run has dates.

        Returns:
            A dataset with a variable for each kind of shock, holding shares from 0 to 1.

        Example:
            >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
            >>> preview = ko.forcing(ko.read_table(builtin="toy-coast"), flood, days=10)
            >>> preview.on(3)["capacity"].sel(region="Harbour", sector="refining").item()
            0.6
        """
        number = day_of_run(day, self._forcing.days, self._forcing.start_date)
        return self._dataset(np.array([number])).isel(day=0)

    def _lost(self, kind: str, day: int) -> Floats:
        remaining = self._forcing.remaining(kind, day)
        if kind == "transport" and self._sea:
            remaining *= 1 - self._sea.held_up(self._forcing, day)
        return 1 - remaining

    def _dataset(self, days: np.ndarray) -> xr.Dataset:
        run, economy = self._forcing, self._economy
        labels = dict.fromkeys(("region", "to_region"), economy.regions)
        labels |= dict.fromkeys(("sector", "good"), economy.sectors)
        labels |= {"owner": (*economy.sectors, "(consumer)"), "product": economy.products}
        data = xr.Dataset(coords={"day": np.arange(run.days), **date_coordinate(run.start_date, run.days)})
        data = data.isel(day=days)
        for kind, flows in self._exposure.items():
            axes, lost = _AXES.get(kind, ("region", "sector")), np.empty((len(days), *flows.shape))
            for row, day in enumerate(days):
                lost[row] = lost[row - 1] if row and not run.changes(kind, day) else self._lost(kind, day)
            attrs = {"units": "1", "long_name": f"share of {kind} lost"}
            data[kind] = xr.DataArray(lost, {a: list(labels[a]) for a in axes}, ("day", *axes), attrs=attrs)
        return data

    def _day(self, day: int) -> str:
        start = self._forcing.start_date
        return str(np.datetime64(start) + int(day) if start else day)

    def _title(self) -> str:
        count, last = len(self._forcing.shocks), self._forcing.days - 1
        dates = f" ({self._day(0)} to {self._day(last)})" if self._forcing.start_date else ""
        return f"{count:,} shock{'s' * (count != 1)}, previewed for days 0 to {last}{dates}"

    def _tables(self, most: int = 15) -> dict[str, pd.DataFrame]:
        """The shocks and their profile as text, by heading."""
        if self.shocks.empty:
            return {}
        unit, shocks = self._economy.unit, self.shocks
        heading = "Shocks"
        if len(shocks) > most:
            largest = (shocks["loss"] * shocks["baseline"]).abs().nlargest(most).index.sort_values()
            shocks, heading = shocks.loc[largest], f"The {most} largest shocks"
        listing = pd.DataFrame(
            {
                "Kind": shocks["kind"],
                "From": ["" if pd.isna(day) else self._day(day) for day in shocks["first_day"]],
                "To": ["" if pd.isna(day) else self._day(day) for day in shocks["last_day"]],
                "Loss": ["" if np.isnan(loss) else f"{100 * loss:.4g}%" for loss in shocks["loss"]],
                "Of, a day": _amounts(shocks["baseline"]),
            }
        )
        listing.index = pd.Index(
            [
                f"{row.Index} {'' if pd.isna(row.name) else row.name + ': '}{row.target}"
                for row in shocks.itertuples()
            ]
        )
        profile = self.daily[self.daily.diff().ne(0).any(axis=1)]
        steps = "from each day on"
        if len(profile) > most:
            felt = profile.index[(profile.abs() > _FAINT * profile.abs().max()).any(axis=1)]
            spread = felt[np.linspace(0, len(felt) - 1, most - 3).astype(int)].unique()
            spread = spread.union(profile.index[[0, -1]])
            profile, steps = (
                profile.loc[spread.union(profile.index[1:2]).union(profile.abs().idxmax().unique())],
                "on some days",
            )
        text = pd.DataFrame({_heading(kind): _amounts(profile[kind]) for kind in profile})
        return {
            f"{heading} ({unit})": listing,
            f"Taken away {steps} ({unit} a day)": text.rename(
                lambda day: f"{'' if self._forcing.start_date else 'day '}{self._day(day)}"
            ).rename_axis(None),
        }

    def __repr__(self) -> str:
        tables = (f"{heading}\n{table.to_string()}" for heading, table in self._tables().items())
        return "\n\n".join([self._title(), *tables, "\n".join(f"- {note}" for note in self.notes)]).rstrip()


def _heading(column: str) -> str:
    return f"{column} (of {MEANINGS[column]})" if column in MEANINGS else f"added: {column}"


def _target(shock: Shock) -> str:
    def named(selector: tuple[str, ...] | None, otherwise: str) -> str:
        return some(selector, 3) if selector else otherwise

    if shock.array and not (shock.region or shock.sector):
        return "array"
    if shock.kind == "housing":
        return f"homes in {named(shock.region, 'all regions')}"
    if shock.kind == "transport":
        route = f"from {named(shock.region, 'anywhere')} to {named(shock.to_region, 'anywhere')}"
        route += f" through {PASSAGES[shock.passage]}" if shock.passage else ""
        return f"{named(shock.sector, 'all goods')} {route}"
    stores = f"stores of {some(shock.good, 3)} at " if shock.good else ""
    stores += f"{some(shock.category, 3)} for " if shock.category else ""
    return f"{stores}{named(shock.sector, 'all sectors')} in {named(shock.region, 'all regions')}"


def _amounts(amounts: pd.Series) -> pd.Series:
    largest = amounts.abs().max()
    digits = int(np.clip(3 - np.floor(np.log10(largest)), 0, 8)) if largest > 0 else 0
    return amounts.map(lambda amount: "" if np.isnan(amount) else f"{amount:,.{digits}f}")
