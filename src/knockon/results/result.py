"""The result of a run, and its file."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from knockon.results.display.labelled import Run
from knockon.results.findings import Findings
from knockon.results.losses import losses_by
from knockon.results.sections.of_run import run_findings
from knockon.results.summary import Summary, summarise
from knockon.results.tracing.trace import Trace, trace
from knockon.results.variables import FORMAT_VERSION
from knockon.support.errors import InputError
from knockon.support.files import PathLike, replacing
from knockon.support.inputs import job
from knockon.support.netcdf import inputs_of, open_dataset, undamaged, write_dataset
from knockon.support.notebook import frame_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a model gives for a table and some shocks. `data` holds every series."""

    data: xr.Dataset

    def summary(self) -> Summary:
        """The losses summed over the run, and who bore them."""
        return summarise(self.data)

    def losses(self, by: str = "region") -> pd.DataFrame:
        """Production, value added and consumption lost over the run, by `region`, `sector` or `firm`."""
        return losses_by(self.data, by)

    def trace(
        self, region: str | None = None, sector: str | None = None, day: int | date | str | None = None
    ) -> Trace:
        """Follow a firm's loss on a day through binding inputs and lost orders back to the shock.

        What is left out is chosen for the largest loss; with nothing given, the costliest bottleneck is traced.
        """
        return trace(self.data, region, sector, day)

    def plot(self) -> "Figure":
        """Daily direct and indirect loss, with the days of the shock shaded; with `observed`, both series."""
        from knockon.charts.figure import daily_losses, figure_of
        from knockon.results.observed.score import observed_charts

        if "observed_change" in self.data:
            return figure_of(observed_charts(self.data), columns=3)
        return daily_losses(self.data)

    def save(self, path: PathLike) -> None:
        """Write a NetCDF-4 file, whole or not at all."""
        with job(inputs_of(self.data)), replacing(path) as scratch:
            write_dataset(self.data, scratch)

    def _findings(self) -> Findings:
        return run_findings(Run(self.data))

    def _repr_html_(self) -> str:
        variables = {
            name: (", ".join(map(str, array.dims)), array.attrs.get("units"), array.attrs.get("long_name"))
            for name, array in self.data.data_vars.items()
        }
        table = pd.DataFrame.from_dict(variables, "index", columns=["Dimensions", "Unit", "Meaning"])
        return self._findings().html(frame_html(table, "Variables in .data", folded=True))

    def __repr__(self) -> str:
        sizes = self.data.sizes
        return (
            f"<Result of {self.data.attrs['model']}: {sizes['day']} days, "
            f"{sizes['region']} regions x {sizes['sector']} sectors>"
        )


def read_result(path: PathLike) -> Result:
    """Open a result file. A large one is read from disk as its values are needed."""
    file = Path(path)
    data = open_dataset(file)
    kind, version = data.attrs.get("format"), data.attrs.get("format_version", 0)
    if kind != "knockon-result":
        data.close()
        raise InputError(f"{file} is not the result of a Knockon run. Make one with `knockon run`.")
    if version > FORMAT_VERSION:
        data.close()
        raise InputError(
            f"{file} has result format {version}; this Knockon reads up to {FORMAT_VERSION}. Upgrade Knockon."
        )
    if data.nbytes < 256 * 2**20:
        with undamaged(file), data:
            data.load()
    return Result(data)
