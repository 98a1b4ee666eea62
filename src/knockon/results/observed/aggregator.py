"""Summing a run's losses over the industries and days of each observation."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import xarray as xr
from scipy import sparse

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.results.observed.observation import Observation
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some


class Aggregator:
    """Days before the run, and those after it has settled, are at the baseline."""

    def __init__(
        self, observed: Sequence[Observation], economy: Economy, start_date: date | None, days: int | None
    ) -> None:
        """`days` is None for a run that goes on until it has settled."""
        self._observed, self._economy, self._start_date = observed, economy, start_date
        self._output = np.maximum(economy.output.ravel(), 0.0)
        members, spans = [], []
        for number, row in enumerate(observed, 1):
            try:
                members.append(self._firms(row))
                spans.append(self._span(row, days))
            except InputError as error:
                raise InputError(f"{row._origin.place or f'observed[{number}]'}: {error}") from None
        self._members = sparse.csr_array(sparse.vstack(members))
        self._first, self._last = np.array(spans).T
        self._lost = np.zeros((2, len(observed)))  # in the run, and to the shocks alone

    def add(self, day: int, baseline: Floats, production: Floats, taken: Floats) -> None:
        if (current := (self._first <= day) & (day <= self._last)).any():
            lost, usual = (
                self._members @ np.nan_to_num(x).ravel() for x in (baseline - production, baseline)
            )
            direct = self._members @ (taken.ravel() * self._output) / (self._members @ self._output)
            self._lost += current * np.array([lost / np.where(usual > 0, usual, 1.0), direct])

    def variables(self) -> dict[str, xr.Variable]:
        modelled, direct = -self._lost / (self._last - self._first + 1) + 0.0
        flow = f"{self._economy.unit} per day"
        columns = {
            "observed_change": ([row.change for row in self._observed], "1", "observed change in output"),
            "modelled_change": (modelled, "1", "the run's change in the output of those industries and days"),
            "direct_change": (direct, "1", "that change from the shocks alone, with no knock-on"),
            "observed_weight": (
                self._members @ self._output / self._economy.days_per_period,
                flow,
                "the table's output of those industries",
            ),
            "observed_firms": ([self._title(row) for row in self._observed], "1", "the industries observed"),
            "observed_days": (list(map(self._period, self._first, self._last)), "1", "the days observed"),
            "observed_start": (self._first, "1", "the first of those days"),
        }
        return {
            name: xr.Variable("observation", np.array(values), {"units": units, "long_name": meaning})
            for name, (values, units, meaning) in columns.items()
        }

    def _firms(self, row: Observation) -> sparse.csr_array:
        economy = self._economy
        regions, sectors = (
            select(row.region, economy.regions, "region"),
            select(row.sector, economy.sectors, "sector"),
        )
        firms = np.outer(regions, sectors).ravel()
        if not self._output[firms].any():
            raise InputError("these industries have no output in the table.")
        return sparse.csr_array(firms[None] * 1.0)

    def _span(self, row: Observation, days: int | None) -> tuple[int, int]:
        def number(at: int | date) -> int:
            if not isinstance(at, date):
                return at
            if self._start_date is None:
                raise InputError("it has dates, but the run has none. Give the run a `start_date`.")
            return (at - self._start_date).days

        if days is not None and number(row.end) >= days:
            raise InputError(
                f"it ends on day {number(row.end)}, after the run. Raise `days`, or set it to auto."
            )
        return number(row.start), number(row.end)

    def _title(self, row: Observation) -> str:
        economy = self._economy
        sectors = some([economy.sector_names.get(label, label) for label in row.sector or ["All sectors"]], 2)
        named = row.region and len(economy.regions) > 1
        return row.name or sectors + (f" in {some(row.region or (), 3)}" if named else "")

    def _period(self, first: int, last: int) -> str:
        if self._start_date is None:
            return f"days {first} to {last}"
        start, after = (self._start_date + timedelta(int(day)) for day in (first, last + 1))
        whole_month = start.day == after.day == 1 and last - first < 31
        return f"{start:%Y-%m}" if whole_month else f"{start} to {after - timedelta(1)}"
