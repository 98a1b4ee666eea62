"""What every model has in common: frozen parameters, and one way to run."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, nullcontext
from datetime import date
from numbers import Integral
from pathlib import Path
from typing import Any, ClassVar

import yaml

from knockon.economy.sectors.warning import sector_warning
from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models import rebuilding
from knockon.models.length import LONGEST, Days, ending, is_auto, longest_run
from knockon.models.locating import locate
from knockon.readers.observed import read_observed
from knockon.readers.transit import TransitSource, read_transit
from knockon.results.checks import Checks, infrastructure
from knockon.results.doubts import add_doubts
from knockon.results.observed.aggregator import Aggregator
from knockon.results.observed.observation import Observation
from knockon.results.recorder import Recorder
from knockon.results.recording import Recording
from knockon.results.result import Result, read_result
from knockon.results.variables import Variable
from knockon.shocks.dates import MAX_DAYS, date_coordinate
from knockon.shocks.forcing import Forcing
from knockon.shocks.rebuilding.orders import Terms
from knockon.shocks.schedule import Shocks, listed
from knockon.shocks.shock import Shock
from knockon.support.errors import InputError
from knockon.support.files import PathLike, replacing
from knockon.support.inputs import files_read, job, using
from knockon.support.netcdf import remember, write_or_keep
from knockon.support.settings import Settings

_UNDER_SHOCK = {"units": "1", "long_name": "1 on days when a shock of any kind acts"}
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class Model(Settings):
    """A model's parameters."""

    name: ClassVar[str]
    _shock_kinds: ClassVar[tuple[str, ...]]
    _has_transit: ClassVar[bool] = False
    _suits_threads: ClassVar[bool] = False  # its kernels release the GIL, and its runs can share a simulator
    _presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}  # by `preset`: the values that it gives

    def model_post_init(self, _: Any) -> None:
        """A preset fills in what was left out. Its values do not count as given."""
        for key, value in self._presets.get(getattr(self, "preset", ""), {}).items():
            if key in type(self).model_fields and (key not in self.model_fields_set or self._is_blank(key)):
                self.__dict__[key] = value

    def _is_blank(self, key: str) -> bool:
        """Whether None stands for the preset's value. From `recommended-2` on, it can lift the cap on orders."""
        lifted = key == "trade_flexibility" and self._default("traits")
        return getattr(self, key) is None and not lifted

    def _as_keys(self) -> dict[str, Any]:
        """For a scenario file, with every default filled in."""
        keys = self.model_dump(mode="json")
        given = {
            key: value for key, value in keys.items() if value is not None or self._default(key) is not None
        }
        return {"name": self.name, **given}

    def _default(self, key: str) -> Any:
        """What a parameter is where it is not given."""
        return self._presets.get(getattr(self, "preset", ""), {}).get(
            key, type(self).model_fields[key].default
        )

    @job()
    def run(
        self,
        economy: Economy,
        shocks: Shocks = (),
        days: Days = 100,
        *,
        transit: TransitSource = None,
        start_date: date | str | None = None,
        observed: Any = None,
        threads: int | None = None,
        output: PathLike | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> Result:
        """Simulate the shocks on a table, day by day.

        Args:
            economy: a table from `read_table`.
            shocks: one shock or many. A bare (day, region, sector) array holds the shares of capacity lost.
            days: the length of the run, which covers days 0 to `days` - 1. With "auto", the run goes on until the
                shocks are over and the economy has settled.
            transit: the days that deliveries take, as a number, a file, a frame or the regions' coordinates.
                Left out: they follow from the distances between the countries' capitals. Only the Acclimate models
                use them.
            start_date: the date of day 0. Left out: that of the first shock, if all start on dates.
            observed: a file or frame of observed changes in output (region, sector, start, end, change), against
                which the run is scored.
            threads: the most threads to use. Left out: one for each core. The result does not depend on it.
            output: a file to write the result to as it grows, for a run that is too long to hold in memory.
            progress: a function that is called after each day with the number of days done.

        Returns:
            The result. Its flows are in the table's unit per day, at baseline prices.

        Example:
            >>> economy = ko.read_table(builtin="toy-coast")
            >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
            >>> result = ko.AcclimateDemand().run(economy, flood, days=10, transit=1)
            >>> result.data["production"].sizes["day"]
            10
        """
        if not isinstance(economy, Economy):
            raise InputError(f"Expected a table from `read_table`, not {type(economy).__name__}.")
        return self._prepare(economy, transit).run(
            shocks,
            days,
            start_date=start_date,
            observed=read_observed(observed),
            threads=threads,
            output=output,
            progress=progress,
        )

    @property
    def _rebuilding(self) -> Terms:
        """A model that takes `demand` shocks takes rebuilding in the same way, unless it says otherwise."""
        return Terms(scheduled=True)

    @property
    def _net_demand(self) -> bool:
        """Whether stocks run down count against the final sales that `demand` shocks leave."""
        return False

    @property
    def _goes_by_sectors(self) -> bool:
        """Whether the rules depend on what each sector is."""
        return False

    def _cannot_honour(self, shock: Shock) -> str | None:
        """The shock's kind or "rebuilding", if the model lacks it."""
        if shock._rebuilds and "demand" not in self._shock_kinds:
            return "rebuilding"
        return None if shock.kind in (*self._shock_kinds, "housing") else shock.kind

    def _prepare(self, economy: Economy, transit: TransitSource) -> "Simulator":
        """Calibrate to a table. Transit times are read here, so that no model family sees a file."""
        times = read_transit(transit if self._has_transit else 1, economy.regions, economy._places)
        simulator = self._simulator(self._table(economy), times)
        simulator.longest_transit = int(times.days.max())
        if self._has_transit:
            simulator.transit_source = transit
        elif transit is not None:
            simulator.notes.append(f"`transit` is not used: {self.name} has no transit times.")
        return simulator

    def _table(self, economy: Economy) -> Economy:
        """The table as the model takes it."""
        return economy._with_exports_apart()

    @abstractmethod
    def _simulator(self, economy: Economy, transit: Transit) -> "Simulator":
        """The compiler and solvers are imported here, not before."""


class Simulator(ABC):
    """A model calibrated to one table, ready for any number of runs, each independent of the others."""

    variables: ClassVar[Mapping[str, Variable]] = {}  # what the model records beyond the common variables

    def __init__(self, model: Model, economy: Economy) -> None:
        self.model, self.economy = model, economy
        self.transit_source: TransitSource = None  # as the user gave it
        self.longest_transit = 1
        self.notes: list[str] = []  # what calibration dropped, repaired or assumed
        self.absent: Mapping[int, str] = {}  # by firm index, why clean-up removed a firm

    @abstractmethod
    def simulate(self, forcing: Forcing, recorder: Recorder, threads: int) -> None:
        """Give the recorder the baseline, and then each of `recorder.days()`."""

    @job()
    def run(
        self,
        shocks: Shocks,
        days: Days,
        *,
        start_date: date | str | None = None,
        observed: Sequence[Observation] = (),
        threads: int | None = None,
        output: PathLike | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> Result:
        """As `Model.run`."""
        forcing = self.forcing(shocks, days, start_date)
        threads = available_cores() if threads is None else _count("threads", threads, 1024)
        using(self.economy._inputs.union(*(shock._origin.files for shock in forcing.shocks)))
        with replacing(output) if output else nullcontext() as scratch:
            recorder, recording = self._record(
                forcing, days, observed, threads, file=scratch, progress=progress
            )
            done, first_date = recorder.done, forcing.start_date
            data = recorder.labelled(recording).assign_coords(date_coordinate(first_date, done))
            data.attrs["scenario"] = self._scenario(forcing.shocks, done, first_date, observed)
            data["under_shock"] = ("day", forcing.acts()[:done].astype("int8"), _UNDER_SHOCK)
            for number, shock in enumerate(forcing.shocks, 1):
                if shock.array:
                    data[_array_name(number)] = shock.array.stored(_array_name(number))
            remember(data, files_read())
            if scratch:
                write_or_keep(data, scratch)
        return read_result(output) if output else Result(data)

    def run_for_accounts(
        self, shocks: Shocks, days: Days, start_date: date | None, observed: Sequence[Observation]
    ) -> Recording:
        """The same run on one thread, without the labels and the series that no measure of loss needs."""
        return self._record(self.forcing(shocks, days, start_date), days, observed, 1, detailed=False)[1]

    def _record(
        self, forcing: Forcing, days: Days, observed: Sequence[Observation], threads: int, **options: Any
    ) -> tuple[Recorder, Recording]:
        """Simulate and check. The `options` are the recorder's."""
        fixed_days = None if is_auto(days) else forcing.days
        recorder = Recorder(
            self.economy,
            forcing,
            {**rebuilding.VARIABLES, **self.variables},
            ending=ending(forcing, self.longest_transit) if is_auto(days) else None,
            aggregator=Aggregator(observed, self.economy, forcing.start_date, fixed_days)
            if observed
            else None,
            **options,
        )
        with closing(recorder):
            if forcing.exposure:
                recorder.attrs["exposure"] = forcing.exposure
            for doubt in forcing.doubts:
                recorder.doubt("map", doubt)
            self.simulate(forcing, recorder, threads)
            if (
                forcing.shocks
                and self.model._goes_by_sectors
                and (text := sector_warning(self.economy, recorder.monitor.deepest))
            ):
                recorder.doubt("sectors", text)
        recording = recorder.recording(self.model.name, [*self.economy.notes, *self.notes, *forcing.notes])
        checks = Checks(
            recorder.monitor,
            recording,
            shocks=list(map(vars, forcing.shocks)),
            shock_days=int(forcing.acts()[: recorder.done].sum()),
            sectors=[self.economy.sector_names.get(label, label) for label in self.economy.sectors],
            infrastructure=infrastructure(self.economy),
            preset=getattr(self.model, "preset", None),
            at_limit=is_auto(days) and not recorder.settled,
        )
        add_doubts(recording, checks.warnings())
        return recorder, recording

    def forcing(self, shocks: Shocks, days: Days, start_date: date | str | None = None) -> Forcing:
        """The shocks, checked against the model and resolved against its network."""
        checked = locate(self._checked(shocks), self.economy, self.absent)
        if is_auto(days):
            days = longest_run(Forcing(self.economy, checked, LONGEST, self.absent, start_date))
        days = _count("days", days, MAX_DAYS)
        terms, net = self.model._rebuilding, self.model._net_demand
        forcing = Forcing(self.economy, checked, days, self.absent, start_date, terms, net)
        if "labour" in forcing.kinds and "capital" not in self.model._shock_kinds:
            forcing.notes.append(
                f"{self.model.name} has no factors, so a loss of labour acts as one of capacity."
            )
        return forcing

    def _checked(self, given: Shocks) -> list[Shock]:
        shocks = listed(given)
        for number, shock in enumerate(shocks, 1):
            if lacking := self.model._cannot_honour(shock):
                what = (
                    "rebuilding, which adds demand"
                    if lacking == "rebuilding"
                    else f"a shock of kind {lacking!r}"
                )
                raise InputError(
                    f"{shock._place(number)}: {self.model.name} cannot honour {what}. "
                    f"It takes: {', '.join(self.model._shock_kinds)}."
                )
        return shocks

    def _scenario(
        self,
        shocks: Sequence[Shock],
        days: Days,
        start_date: date | None = None,
        observed: Sequence[Observation] = (),
    ) -> str:
        """The run as a scenario file, with every default filled in."""
        scenario: dict[str, Any] = {"table": dict(self.economy.source)}
        transit = self.transit_source
        if isinstance(transit, str | os.PathLike):
            scenario["transit"] = str(Path(transit).resolve())
        elif isinstance(transit, Mapping):
            scenario["transit"] = {str(r): {k: float(v) for k, v in at.items()} for r, at in transit.items()}
        elif isinstance(transit, Integral | float):
            scenario["transit"] = int(transit)
        scenario["model"] = self.model._as_keys()
        scenario["days"] = days
        if start_date:
            scenario["start_date"] = start_date.isoformat()
        if observed:
            scenario["observed"] = [row.model_dump(mode="json", exclude_none=True) for row in observed]
        scenario["shocks"] = [
            shock.model_dump(mode="json", exclude_none=True, exclude={"array"})
            | ({"variable": _array_name(number)} if shock.array else {})
            for number, shock in enumerate(shocks, 1)
        ]
        return yaml.dump(
            scenario, Dumper=_DUMPER, sort_keys=False, default_flow_style=None, allow_unicode=True
        )


def _array_name(number: int) -> str:
    """The variable of a result that keeps the array of a shock."""
    return f"shock_array_{number}"


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _count(name: str, value: Any, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= most:
        raise InputError(f"{name}: should be a whole number from 1 to {most:,}, not {value!r}.")
    return int(value)
