"""Collecting a run's days into a result."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from knockon.arrays import Floats
from knockon.economy.table import Economy
from knockon.errors import InputError, KnockonError
from knockon.results.variables import COMMON, FORMAT_VERSION, Variable
from knockon.shocks.forcing import FIRM_KINDS, Forcing
from knockon.version import __version__

STREAM_FROM_BYTES = 32 * 2**20
MAX_BYTES_IN_MEMORY = 8 * 2**30


class Recorder:
    """Takes a model's arrays day by day and works out the losses.

    Given a file, it writes large daily variables there as they come instead of keeping them in memory.
    """

    def __init__(
        self,
        economy: Economy,
        forcing: Forcing,
        own_variables: Mapping[str, Variable],
        file: Path | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> None:
        self.notes: list[str] = []
        self.attrs: dict[str, Any] = {}
        self._economy, self._forcing, self._progress = economy, forcing, progress
        self._variables = {**COMMON, **own_variables}
        self._arrays: dict[str, Any] = {}
        self._streamed: dict[str, Any] = {}
        self._path = file
        self._file: Any = None
        self._shock = np.zeros(economy.shape)

    def add(self, **arrays: Any) -> None:
        """Store whole variables. `baseline_production` (NaN where there is no firm) comes before any day."""
        self._arrays |= arrays

    def record(self, day: int, *, production: Floats, **arrays: Any) -> None:
        """Store one day. Days come in order, each with the same variables."""
        if any(self._forcing.changes(kind, day) for kind in FIRM_KINDS):
            self._shock = self._forcing.firm_loss(day)
        baseline = self._arrays["baseline_production"]
        lost = np.where(np.isnan(baseline), 0.0, baseline - production)
        total = lost.sum()  # Otto et al., Eq. 10
        if not np.isfinite(total):
            raise KnockonError(f"The run broke down on day {day}: production is no longer finite.")
        direct = lost[self._shock > 0].sum()  # Eq. 9
        arrays |= {
            "production": production,
            "shock": self._shock,
            "direct_loss": direct,
            "indirect_loss": total - direct,  # Eq. 11
            "total_loss": total,
            "gross_loss": np.maximum(lost, 0.0).sum(),
        }
        if day == 0:
            self._allocate({name: np.asarray(values) for name, values in arrays.items()})
        for name, values in arrays.items():
            (self._streamed if name in self._streamed else self._arrays)[name][day] = values
        if self._progress:
            self._progress(day + 1)

    def close(self) -> None:
        """Release the file, if one was opened."""
        if self._file is not None and self._file.isopen():
            self._file.close()

    def dataset(self, scenario: str, model: str, notes: Sequence[str]) -> xr.Dataset:
        """Everything that was not written to the file already."""
        for part in ("direct", "indirect", "total"):  # Eq. 12
            self._arrays[f"cumulative_{part}_loss"] = np.cumsum(self._arrays[f"{part}_loss"])
        economy = self._economy
        variables = {
            name: (self._variables[name].dims, values, self._describe(name))
            for name, values in self._arrays.items()
        }
        attrs = {
            "format": "knockon-result",
            "format_version": FORMAT_VERSION,
            "knockon_version": __version__,
            "model": model,
            "unit": str(economy.unit),
            "scenario": scenario,
            "table_checksum": economy.checksum,
            "credit": economy.credit,
            "notes": "\n".join([*notes, *self.notes]),
        }
        return xr.Dataset(variables, self._coordinates(), attrs | self.attrs)

    def _allocate(self, first_day: Mapping[str, Any]) -> None:
        days = self._forcing.days
        large = [
            name for name, one in first_day.items() if self._path and one.nbytes * days > STREAM_FROM_BYTES
        ]
        needed = sum(one.nbytes * days for name, one in first_day.items() if name not in large)
        if needed > MAX_BYTES_IN_MEMORY:
            raise InputError(
                f"The result would take {needed / 2**30:.0f} GB of memory; the limit is "
                f"{MAX_BYTES_IN_MEMORY // 2**30} GB. Run fewer days, or pass output='result.nc' to write it "
                "to disk as it grows."
            )
        for name, one in first_day.items():
            if name in large:
                self._streamed[name] = self._create_in_file(name, (days, *one.shape), one.dtype)
            else:
                self._arrays[name] = np.empty((days, *one.shape), one.dtype)

    def _create_in_file(self, name: str, shape: tuple[int, ...], dtype: Any) -> Any:
        import netCDF4

        if self._file is None:
            self._file = netCDF4.Dataset(str(self._path), "w")
        dims = self._variables[name].dims
        for dim, size in zip(dims, shape, strict=True):
            if dim not in self._file.dimensions:
                self._file.createDimension(dim, size)
        variable = self._file.createVariable(name, dtype, dims, fill_value=False)
        variable.setncatts(self._describe(name))
        return variable

    def _describe(self, name: str) -> dict[str, str]:
        variable = self._variables[name]
        return {"units": variable.units.format(unit=self._economy.unit), "long_name": variable.long_name}

    def _coordinates(self) -> dict[str, Any]:
        economy = self._economy
        used = {dim for name in (*self._arrays, *self._streamed) for dim in self._variables[name].dims}
        labels = {
            "day": ("day", np.arange(self._forcing.days), "day of the run"),
            "region": ("region", economy.regions, "region"),
            "sector": ("sector", economy.sectors, "sector"),
            "product": ("product", economy.products, "product"),
            "from_region": ("from_region", economy.regions, "selling region"),
            "to_region": ("to_region", economy.regions, "buying region"),
            "region_name": (
                "region",
                [economy.region_names.get(r, r) for r in economy.regions],
                "region name",
            ),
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
        }
