"""Collecting a run's days into a result."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import xarray as xr

from knockon.economy.places import place_coordinates
from knockon.economy.table import Economy
from knockon.results.accounts import baselines, damage_of, production_lost
from knockon.results.doubts import Doubt, add_doubts
from knockon.results.monitor import ConvergenceMonitor, Ending
from knockon.results.observed.aggregator import Aggregator
from knockon.results.recording import Recording
from knockon.results.variables import COMMON, FORMAT_VERSION, Variable
from knockon.shocks.forcing import Forcing
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError, KnockonError
from knockon.support.netcdf import netcdf_file
from knockon.version import __version__

STREAM_FROM_BYTES = 32 * 2**20
MAX_BYTES_IN_MEMORY = 8 * 2**30
DAYS_AT_ONCE = 32  # whose losses are worked out together, which is quicker than one by one
SLIGHT = 1e-4  # of the deepest shock: a region with none deeper does not count as hit


class Recorder:
    """Takes a model's arrays day by day and works out the losses.

    Given a file, it writes large daily variables there as they come instead of keeping them in memory.
    Given an `ending`, it ends the run once the shocks have faded and output has settled.
    If it is not `detailed`, only the accounts will be read, and a model may leave out what they do not need.
    """

    def __init__(
        self,
        economy: Economy,
        forcing: Forcing,
        own_variables: Mapping[str, Variable],
        file: Path | None = None,
        progress: Callable[[int], None] | None = None,
        ending: Ending | None = None,
        aggregator: Aggregator | None = None,
        detailed: bool = True,
    ) -> None:
        self.detailed = detailed
        self.notes: list[str] = []
        self.attrs: dict[str, Any] = {}
        self.done = 0  # days
        self._economy, self._forcing, self._progress = economy, forcing, progress
        self._variables = {**COMMON, **own_variables}
        self._arrays: dict[str, Any] = {}
        self._daily: dict[str, Any] = {}
        self._streamed: dict[str, Any] = {}
        self._doubts: list[Doubt] = []
        self._path = file
        self._file: Any = None
        self._shock = self._taken = np.zeros(economy.shape)
        self._deepest = np.zeros(len(economy.regions))  # of the shocks so far
        self._unobserved: list[tuple[Floats, Floats]] = []  # each day's production and share taken
        self._ending, self._aggregator = ending, aggregator
        self._earliest = ending.faded + ending.calm_days if ending else 0  # of a run that ends by itself
        self._room = min(forcing.days, 2 * self._earliest) if ending else forcing.days  # in the daily arrays

    def add(self, **arrays: Any) -> None:
        """Store whole variables. `baseline_production` (NaN where there is no industry) comes before any day."""
        self._arrays |= arrays
        if (baseline := arrays.get("baseline_production")) is not None:
            self._arrays |= baselines(self._economy, baseline)
            self._monitor = ConvergenceMonitor(baseline, self._arrays["baseline_value_added"])
            self._exists = ~np.isnan(baseline)

    @property
    def monitor(self) -> ConvergenceMonitor:
        """Up to the latest day."""
        self._catch_up()
        return self._monitor

    def _catch_up(self) -> None:
        if self._unobserved:
            production, taken = map(np.array, zip(*self._unobserved, strict=True))
            self._monitor.observe(production_lost(self._arrays["baseline_production"], production, taken))
            self._unobserved.clear()

    def doubt(self, kind: str, text: str) -> None:
        """Say above the figures why they may be wrong, and what mends it. `kind` is one word."""
        self._doubts.append(Doubt(kind, text))
        self.notes.append(text)

    def days(self) -> Iterator[int]:
        """The days to simulate. Each is to be recorded before the next is asked for."""
        while self.done < self._forcing.days and not self.settled:
            yield self.done

    def wait_for(self, day: int) -> None:
        """Keep a run that ends by itself going until it has recorded `day`."""
        self._earliest = max(self._earliest, day + 1)

    @property
    def settled(self) -> bool:
        ending = self._ending
        if ending is None or self.done < self._earliest:
            return False
        at_best = self._monitor.calm_days + len(self._unobserved)
        if at_best < ending.calm_days or self.monitor.calm_days < ending.calm_days:
            return False
        return self.done >= ending.over + ending.calm_days or self.monitor.is_final(
            self._hit, ending.decay_days
        )

    @property
    def _hit(self) -> Bools:
        """By region."""
        return np.asarray(self._deepest > SLIGHT * self._deepest.max())

    def record(self, day: int, *, production: Floats, shock: Floats | None = None, **arrays: Any) -> None:
        """Store one day. Days come in order, each with the same variables.

        shock: the share of capacity lost, from a model in which it is not the forcing's alone.
        """
        shock, taken = self._shares_lost(day, shock)
        if not math.isfinite(production[self._exists].sum()):
            raise KnockonError(f"The run broke down on day {day}: production is no longer finite.")
        self._unobserved.append((production.copy(), taken.copy()))
        if len(self._unobserved) == DAYS_AT_ONCE:
            self._catch_up()
        if self._aggregator:
            self._aggregator.add(day, self._arrays["baseline_production"], production, taken)
        arrays |= {"production": production, "shock": shock}
        if "demand" in self._forcing.kinds:
            arrays["taken"] = taken
        if day == 0:
            self._allocate({name: np.asarray(values) for name, values in arrays.items()})
        elif day == self._room:
            self._make_room(min(2 * day, self._forcing.days))
        for name, values in arrays.items():
            (self._streamed if name in self._streamed else self._daily)[name][day] = values
        self.done = day + 1
        if self._progress:
            self._progress(self.done)

    def _shares_lost(self, day: int, given: Floats | None) -> tuple[Floats, Floats]:
        """Of capacity, and of output with no knock-on."""
        forcing = self._forcing
        if changed := [kind for kind in forcing.kinds if forcing.changes(kind, day)]:
            self._shock, self._taken = forcing.firm_loss(day), forcing.taken(day)
            self._note_depth(changed, day)
        if given is None:
            return self._shock, self._taken
        if "demand" not in forcing.kinds:
            return given, given
        return given, np.where(self._taken > self._shock, np.maximum(self._taken, given), given)

    def _note_depth(self, kinds: Sequence[str], day: int) -> None:
        for kind in kinds:
            depth = np.abs(1 - self._forcing.remaining(kind, day))
            for ends in (depth, depth.swapaxes(0, 1)) if kind == "transport" else (depth,):
                self._deepest = np.maximum(self._deepest, ends.reshape(len(ends), -1).max(axis=1))

    def close(self) -> None:
        """Release the file, if one was opened."""
        if self._file is not None and self._file.isopen():
            self._file.close()

    def recording(self, model: str, notes: Sequence[str]) -> Recording:
        """Everything that was not written to the file already."""
        self._make_room(self.done)
        economy = self._economy
        daily = {name: np.array(series) for name, series in self.monitor.daily.items()}
        direct, total = daily["direct"], daily["production"]
        parts = {"direct_loss": direct, "indirect_loss": total - direct, "total_loss": total}
        so_far = {
            f"cumulative_{name}": np.cumsum(part) for name, part in parts.items()
        }  # Otto et al., Eq. 12
        arrays = {
            **self._arrays,
            **self._daily,
            **parts,
            **so_far,
            "gross_loss": daily["gross"],
            **damage_of(map(vars, self._forcing.shocks)),
            "region_hit": self._hit.astype("int8"),
            **(self._aggregator.variables() if self._aggregator else {}),
            "region_name": [economy.region_names.get(region, region) for region in economy.regions],
        }
        attrs = {
            "format": "knockon-result",
            "format_version": FORMAT_VERSION,
            "knockon_version": __version__,
            "model": model,
            "unit": str(economy.unit),
            "table_checksum": economy.checksum,
            "credit": economy.credit,
            "notes": "\n".join([*notes, *self.notes]),
        }
        recording = Recording(arrays, self.done, attrs | self.attrs)
        add_doubts(recording, self._doubts)
        return recording

    def labelled(self, recording: Recording) -> xr.Dataset:
        """With each variable's dimensions, unit and meaning, and the table's labels."""
        scores = self._aggregator.variables() if self._aggregator else {}
        own = [name for name in recording if name not in ("region_name", *scores)]
        variables = {
            name: (self._variables[name].dims, recording[name], self._describe(name)) for name in own
        }
        coordinates = self._coordinates(recording, [*own, *self._streamed])
        return xr.Dataset(variables | scores, coordinates, recording.attrs)

    def _allocate(self, first_day: Mapping[str, Any]) -> None:
        days = self._forcing.days if self._ending is None else None  # None: the file's days can grow
        for name, one in first_day.items():
            if self._path and one.nbytes * self._room > STREAM_FROM_BYTES:
                self._streamed[name] = self._create_in_file(name, (days, *one.shape), one.dtype)
            else:
                self._daily[name] = np.empty((0, *one.shape), one.dtype)
        self._make_room(self._room)

    def _make_room(self, days: int) -> None:
        needed = days * sum(array.itemsize * math.prod(array.shape[1:]) for array in self._daily.values())
        if needed > MAX_BYTES_IN_MEMORY:
            raise InputError(
                f"The result would take {needed / 2**30:.0f} GB of memory; the limit is "
                f"{MAX_BYTES_IN_MEMORY // 2**30} GB. Run fewer days, or pass output='result.nc' to write it "
                "to disk as it grows."
            )
        for name, array in self._daily.items():
            if len(array) != days:
                self._daily[name] = np.empty((days, *array.shape[1:]), array.dtype)
                self._daily[name][: self.done] = array[: self.done]
        self._room = days

    def _create_in_file(self, name: str, shape: tuple[int | None, ...], dtype: Any) -> Any:
        if self._file is None:
            self._file = netcdf_file(cast(Path, self._path), "w")
        dims = self._variables[name].dims
        for dim, size in zip(dims, shape, strict=True):
            if dim not in self._file.dimensions:
                self._file.createDimension(dim, size)
        variable = self._file.createVariable(
            name, dtype, dims, fill_value=False, fletcher32=True, chunksizes=(1, *shape[1:])
        )
        variable.setncatts(self._describe(name))
        return variable

    def _describe(self, name: str) -> dict[str, str]:
        variable = self._variables[name]
        return {"units": variable.units.format(unit=self._economy.unit), "long_name": variable.long_name}

    def _coordinates(self, recording: Recording, names: Sequence[str]) -> dict[str, Any]:
        economy = self._economy
        used = {dim for name in names for dim in self._variables[name].dims}
        labels = {
            "day": ("day", np.arange(self.done), "day of the run"),
            "region": ("region", economy.regions, "region"),
            "sector": ("sector", economy.sectors, "sector"),
            "product": ("product", economy.products, "product"),
            "from_region": ("from_region", economy.regions, "selling region"),
            "to_region": ("to_region", economy.regions, "buying region"),
            "region_name": ("region", recording["region_name"], "region name"),
            "sector_name": (
                "sector",
                [economy.sector_names.get(s, s) for s in economy.sectors],
                "sector name",
            ),
        }
        return {
            name: (dim, np.array(values), {"units": "1", "long_name": long_name})
            for name, (dim, values, long_name) in labels.items()
            if dim in used
        } | place_coordinates(economy.regions, economy._places)
