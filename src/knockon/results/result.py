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
    """What a model gives for a table and some shocks. `Model.run` and `read_result` make one.

    Attributes:
        data: every series, as an `xarray.Dataset`. Flows are in the table's unit per day, at baseline prices.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10)
        >>> result.data["production"].dims
        ('day', 'region', 'sector')
    """

    data: xr.Dataset

    def summary(self) -> Summary:
        """Sum the losses over the run.

        Returns:
            The warnings, the headline and every measure of loss, in the table's unit. Print it to read them.

        Example:
            >>> economy = ko.read_table(builtin="toy-coast")
            >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
            >>> result = ko.Mria().run(economy, flood, days=10)
            >>> result.summary().regions_hit
            ('Harbour',)
        """
        return summarise(self.data)

    def losses(self, by: str = "region") -> pd.DataFrame:
        """Say who loses how much over the run.

        Args:
            by: what the rows are: `region`, `sector`, or `industry` for each sector of each region. `firm` means
                the same as `industry`.

        Returns:
            A table with the largest loss of production first. `baseline` is the output with no shock, and `share` is
            the part of it that is lost. The other columns are losses in the table's unit; a gain is negative.

        Example:
            >>> economy = ko.read_table(builtin="toy-coast")
            >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
            >>> result = ko.Mria().run(economy, flood, days=10)
            >>> result.losses(by="industry").index[0]
            ('Harbour', 'refining')
        """
        return losses_by(self.data, by)

    def trace(
        self, region: str | None = None, sector: str | None = None, day: int | date | str | None = None
    ) -> Trace:
        """Follow an industry's loss on one day back to the shock, through missing inputs and lost orders.

        What you leave out is chosen for the largest loss. With no argument, the costliest bottleneck is traced.

        Args:
            region: the industry's region.
            sector: the industry's sector.
            day: a day number, or a date if the run has dates.

        Returns:
            The chain of causes and the costliest bottlenecks. Print it to read them.

        Example:
            >>> economy = ko.read_table(builtin="toy-coast")
            >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
            >>> result = ko.Ario().run(economy, flood, days=10)
            >>> "refining" in str(result.trace("Harbour", "refining", day=1)).lower()
            True
        """
        return trace(self.data, region, sector, day)

    def plot(self) -> "Figure":
        """Draw the daily direct and indirect loss, with the days of the shocks shaded.

        Returns:
            A Matplotlib figure. For a run with `observed`, it shows modelled beside observed output instead.

        Example:
            >>> economy = ko.read_table(builtin="toy-coast")
            >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
            >>> result = ko.Mria().run(economy, flood, days=10)
            >>> result.plot().savefig("losses.png")
        """
        from knockon.charts.figure import daily_losses, figure_of
        from knockon.results.observed.score import observed_charts

        if "observed_change" in self.data:
            return figure_of(observed_charts(self.data), columns=3)
        return daily_losses(self.data)

    def save(self, path: PathLike) -> None:
        """Write the result as a NetCDF-4 file, whole or not at all.

        Args:
            path: the file. One that the result was made from is refused.

        Example:
            >>> economy = ko.read_table(builtin="toy-coast")
            >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
            >>> result = ko.Mria().run(economy, flood, days=10)
            >>> result.save("result.nc")
        """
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
    """Open a result file of this release or of an earlier one.

    Args:
        path: a file from `knockon run` or `Result.save`.

    Returns:
        The result. If it is over 256 MB, its values are read from disk as they are needed.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10)
        >>> result.save("result.nc")
        >>> ko.read_result("result.nc").data.sizes["day"]
        10
    """
    file = Path(path)
    data = open_dataset(file)
    kind, version = data.attrs.get("format"), data.attrs.get("format_version", 0)
    if kind == "knockon-study":
        data.close()
        raise InputError(
            f"{file} is a study of many runs, not the result of one. Use `knockon report`, or `ko.read_study` in "
            "Python. For one run, take `ranges`, `members` and any other study's keys out of the scenario."
        )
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
