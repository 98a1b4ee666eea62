"""The records of a study's runs, put together as a labelled dataset."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from knockon.economy.places import place_coordinates
from knockon.economy.table import Economy
from knockon.results.accounts import DAYS_A_YEAR, daily_value_added
from knockon.results.doubts import Doubt, add_doubts
from knockon.results.variables import RATIO, Variable
from knockon.studies.engine.measures import MEASURES, ZERO_IF_ABSENT
from knockon.studies.engine.store import Record
from knockon.studies.study import FORMAT, FORMAT_VERSION
from knockon.support.arrays import Floats
from knockon.version import __version__

MOST_ALIKE = 4
MOST_PLACES = 100
MOST_FAILURES = 10


class Gathered:
    """Arrays over the study's `axes` (name to length), filled run by run. What no run gives is NaN."""

    def __init__(self, economy: Economy, axes: Mapping[str, int]) -> None:
        self.economy, self.axes, self.shape = economy, tuple(axes), tuple(axes.values())
        self.arrays: dict[str, Floats] = {}
        self.made = np.zeros(self.shape, bool)
        self.failure = np.full(self.shape, "", dtype=object)
        self.notes: dict[str, list[tuple[int, ...]]] = {}  # each with the first few runs that gave it
        self.doubt = np.full(self.shape, "", dtype=object)
        self._doubts: dict[str, tuple[tuple[int, ...], str]] = {}  # by kind: the first run, and its words
        self._alike: Counter[str] = Counter()
        self._clauses: dict[str, str] = {}  # that end the headline, as the first run has them
        self._failures: list[str] = []

    def add(self, place: tuple[int, ...], record: Record) -> None:
        self.made[place] = True
        for note in dict.fromkeys(record.pop("notes", ())):
            self._note(note, place)
        self._clauses = record.pop("clauses", {}) | self._clauses
        doubts = record.pop("doubts", ())
        self.doubt[place] = " ".join(dict.fromkeys(kind for kind, _ in doubts))
        for kind, text in doubts:
            self._doubts[kind] = min(self._doubts.get(kind, (place, text)), (place, text))
        for name, values in record.items():
            shape = np.shape(values)
            if name not in self.arrays:
                self.arrays[name] = np.full(self.shape + shape, np.nan)
            elif shape and (longer := shape[0] - self.arrays[name].shape[-1]) > 0:  # a run of more days
                padding = [(0, 0)] * len(self.shape) + [(0, longer)]
                self.arrays[name] = np.pad(self.arrays[name], padding, constant_values=np.nan)
            cells: tuple[Any, ...] = (*place, *map(slice, shape))
            self.arrays[name][cells] = values

    def _note(self, note: str, place: tuple[int, ...]) -> None:
        """Of notes that begin alike, such as one for each of 1,000 events, only the first few are kept."""
        if note not in self.notes:
            beginning = " ".join(note.split()[:3])
            self._alike[beginning] += 1
            if self._alike[beginning] > MOST_ALIKE:
                note = f"{beginning} ...: other runs have more notes that begin so."
        if len(places := self.notes.setdefault(note, [])) < MOST_PLACES:
            places.append(place)

    def fail(self, place: tuple[int, ...], label: str, message: str) -> None:
        self.failure[place] = message = " ".join(message.splitlines())
        self._failures.append(f"Failed: {label}: {message}")

    def dataset(
        self,
        kind: str,
        model: str,
        scenario: str,
        notes: Iterable[str],
        variables: Mapping[str, Variable] = MEASURES,
    ) -> xr.Dataset:
        """The study's dataset, lacking only the coordinates of its own axes."""
        economy = self.economy
        failed = self._failures[:MOST_FAILURES]
        if (rest := len(self._failures) - MOST_FAILURES) > 0:
            failed.append(f"{rest:,} more runs failed; the variable `failure` says why.")
        data = xr.Dataset(
            attrs={
                "format": FORMAT,
                "format_version": FORMAT_VERSION,
                "knockon_version": __version__,
                "kind": kind,
                "axes": " ".join(self.axes),
                "model": model,
                "unit": str(economy.unit),
                "scenario": scenario,
                "table_checksum": economy.checksum,
                "credit": economy.credit,
                "notes": "\n".join(dict.fromkeys([*failed, *notes, *self.notes])),
                **self._clauses,
            }
        )
        for name in self.arrays.keys() & ZERO_IF_ABSENT:
            self.arrays[name][self.made] = np.nan_to_num(self.arrays[name][self.made])
        for name, variable in variables.items():
            if name in self.arrays:
                put(data, name, variable._replace(dims=self.axes + variable.dims), self.arrays[name])
        add_doubts(data, [Doubt(kind, text) for kind, (_, text) in self._doubts.items()])
        put(data, "doubt", Variable(self.axes, RATIO, "the kinds of warning that the run raises"), self.doubt)
        put(
            data,
            "failure",
            Variable(self.axes, RATIO, "why the run failed; empty if it did not"),
            self.failure,
        )
        if "region_hit" in data:
            gdp = DAYS_A_YEAR * daily_value_added(economy).sum(axis=1)
            put(data, "gdp", Variable(("region",), "{unit} per year", "the table's value added"), gdp)
        if "day" in data.dims:
            label(data, "day", np.arange(data.sizes["day"]), "day of the run")
        for dim, labels, names in (
            ("region", economy.regions, economy.region_names),
            ("sector", economy.sectors, economy.sector_names),
        ):
            if dim in data.dims:
                label(data, dim, labels, dim)
                attrs = {"units": RATIO, "long_name": f"{dim} name"}
                data.coords[f"{dim}_name"] = dim, [names.get(one, one) for one in labels], attrs
        if "region" in data.dims:
            data.coords.update(place_coordinates(economy.regions, economy._places))
        return data


def put(data: xr.Dataset, name: str, variable: Variable, values: Any) -> None:
    units = variable.units.format(unit=data.attrs["unit"])
    data[name] = variable.dims, values, {"units": units, "long_name": variable.long_name}


def label(
    data: xr.Dataset, dim: str, values: Sequence[Any] | Floats, long_name: str, units: str = RATIO
) -> None:
    data.coords[dim] = dim, np.array(values), {"units": units, "long_name": long_name}


def add_bands(data: xr.Dataset, dim: str, quantiles: Sequence[float], among: Any = slice(None)) -> None:
    """Add `NAME_band` for each measure: its quantiles over the runs along `dim`, or over some of them."""
    label(data, "quantile", quantiles, f"quantile over the {dim}s")
    for name, array in list(data.data_vars.items()):
        if dim in array.dims and array.dtype.kind == "f":
            axis, runs = array.dims.index(dim), array.isel({dim: among}).to_numpy()
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # all NaN
                band = np.moveaxis(np.nanquantile(runs, quantiles, axis=axis), 0, axis)
            dims = tuple("quantile" if one == dim else str(one) for one in array.dims)
            long_name = f"{array.attrs['long_name']}: median and band"
            put(data, f"{name}_band", Variable(dims, array.attrs["units"], long_name), band)
