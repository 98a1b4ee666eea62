"""The one way to run many: skip what is stored, hand out the rest, and store each run as it ends."""

import logging
import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import compress, islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import xarray as xr

from knockon.economy.table import Economy
from knockon.models.base import _count, available_cores
from knockon.studies.engine.gathering import Gathered
from knockon.studies.engine.jobs import Failure, Job, job_key
from knockon.studies.engine.local import Finished, in_this_process, on_workers, suits_threads
from knockon.studies.engine.plan import Plan
from knockon.studies.engine.store import Store, open_store, store_beside
from knockon.studies.study import Study, check_suffix
from knockon.support.errors import FileError, InputError, KnockonError
from knockon.support.files import PathLike, check_writable, reserved
from knockon.support.inputs import files_read
from knockon.support.netcdf import remember

Progress: TypeAlias = Callable[[int, int], None]
MAX_RUNS = 1_000_000
MANY_RUNS = 1_000  # from which the user is told the count and the time at once
_UNITS_OF_TIME = {"days": 86_400, "hours": 3_600, "minutes": 60}


class EveryRunFailed(KnockonError):
    """There is nothing to make a study of."""


class _EveryRunMistaken(EveryRunFailed, InputError):
    """The same, for a mistake in the input."""


class _Run(NamedTuple):
    key: str
    label: str


Runs: TypeAlias = dict[tuple[int, ...], _Run]  # by place along the study's axes


@dataclass(frozen=True)
class Engine:
    """Where a study's runs are made and kept. It takes the last four arguments of every study."""

    workers: int | None
    scheduler: Any
    output: PathLike | None
    progress: Progress | None
    _inputs: set[Path] = field(default_factory=set, init=False)
    _others: set[int] = field(default_factory=set, init=False)  # the count of other releases' runs, once told

    def __post_init__(self) -> None:
        if self.workers is not None:
            _count("workers", self.workers, 1024)
            if self.scheduler is not None:
                raise InputError("Give either workers (on this machine) or a scheduler, not both.")
        if self.scheduler is not None and not find_spec("distributed"):
            raise InputError(
                "A scheduler needs Dask, which is Knockon's extra `cluster`: pip install 'dask[distributed]'"
            )
        if self.output is not None:
            check_suffix(check_writable(self.output))

    def run(
        self, plan: Plan, axes: dict[str, int], jobs: Callable[[], Iterable[Job]], count: int | None = None
    ) -> Gathered:
        """Run `jobs()`, which is called more than once so that the jobs are never all in memory.

        count: of the jobs, if they do not fill the `axes`.
        """
        count = math.prod(axes.values()) if count is None else count
        if count > MAX_RUNS:
            raise InputError(
                f"{count:,} runs are too many; the limit is {MAX_RUNS:,}. Use fewer values or members."
            )

        def located() -> Iterator[Job]:
            return (job._replace(case=plan.located(job.case)) for job in jobs())

        if count >= MANY_RUNS:
            self._announce(plan.economy, located(), count)
        gathered = Gathered(plan.economy, axes)
        with self._reserved(), open_store(self._store) as store:
            runs, missing, stored, threaded = _survey(located(), plan.economy, store)
            self._inputs.update(files_read())  # listing the jobs may have read more
            if self.output is not None:
                check_writable(self.output)
            self._tell_of_other_releases(store)
            if stored:
                logging.getLogger("knockon").warning(
                    "Going on: %s of %s runs are in %s already.", f"{stored:,}", f"{len(runs):,}", self._store
                )
            finished = self._start(plan.economy, compress(located(), missing), sum(missing), threaded)
            failures = self._keep(finished, store, runs, done=len(runs) - sum(missing))
            if all(run.key in failures for run in runs.values()):
                first = runs[min(runs)]
                error = _EveryRunMistaken if failures[first.key].is_mistake else EveryRunFailed
                raise error(f"Every run failed. The first, {first.label}: {failures[first.key].message}")
            for place, run in runs.items():
                if run.key in failures:
                    gathered.fail(place, run.label, failures[run.key].message)
                else:
                    gathered.add(place, store[run.key])
        return gathered

    def finish(self, data: xr.Dataset) -> Study:
        """Write the study. The store goes once the output holds every run."""
        study = Study(remember(data, self._inputs))
        found = study._findings()  # for those who open the file without Knockon
        study.data.attrs |= {"headline": found.headline, "warnings": "\n".join(found.warnings)}
        if self.output is not None and self._store:
            try:
                with self._reserved():
                    study.save(self.output)
                    if not study._failed:
                        self._clear(self._store)
            except FileError as error:
                raise FileError(
                    f"{error} The runs are in {self._store}; the same command goes on from there."
                ) from None
        return study

    def _announce(self, economy: Economy, jobs: Iterator[Job], count: int) -> None:
        """Say how many runs there are and, on this machine, how long they take, before they are all checked."""
        say = logging.getLogger("knockon").warning
        say("The study has %s runs.", f"{count:,}")
        if self.scheduler is not None:
            return
        trials = in_this_process(economy, islice(jobs, 2))  # the first also loads and calibrates the model
        (_, first), (outcome, second) = ((outcome, time.perf_counter()) for _, outcome in trials)
        workers = self.workers or available_cores()
        if not isinstance(outcome, Failure):
            duration = _duration(count * (second - first) / min(workers, available_cores()))
            say("Judging by one of them, that takes about %s with %s worker(s).", duration, workers)

    def _tell_of_other_releases(self, store: Store) -> None:
        """Once, though a study may run several sets of jobs."""
        if (count := store.of_other_releases()) and count not in self._others:
            self._others.add(count)
            logging.getLogger("knockon").warning(
                "%s holds %s run(s) of another release, whose figures may differ: they are made again. "
                "The old ones stay in that file until you delete it. If the scenario has `preset: recommended`, "
                "name a numbered preset, such as `recommended-1`, to keep an earlier release's rules.",
                self._store,
                f"{count:,}",
            )

    def _clear(self, path: Path) -> None:
        if self._others:
            with open_store(path) as store:
                store.drop_own_runs()
        else:
            path.unlink(missing_ok=True)

    def _reserved(self) -> AbstractContextManager[object]:
        """No other job may use the output, and so the store beside it."""
        return nullcontext() if self.output is None else reserved(self.output)

    @property
    def _store(self) -> Path | None:
        return None if self.output is None else store_beside(Path(self.output))

    def _start(self, economy: Economy, jobs: Iterator[Job], count: int, threaded: bool) -> Finished:
        if self.scheduler is not None and count:
            from knockon.studies.engine.cluster import on_cluster

            return on_cluster(economy, jobs, self.scheduler)
        workers = min(self.workers or available_cores(), count)
        if workers <= 1:
            return in_this_process(economy, jobs)
        return on_workers(economy, jobs, count, workers, threaded and suits_threads(economy))

    def _keep(self, finished: Finished, store: Store, runs: Runs, done: int) -> dict[str, Failure]:
        """Store the runs as they come. Those that failed are returned instead, to be tried again next time."""
        failures: dict[str, Failure] = {}
        report = self.progress or (lambda done, total: None)
        report(done, len(runs))
        with closing(finished):
            for job, outcome in finished:
                if isinstance(outcome, Failure):
                    failures[runs[job.place].key] = outcome
                else:
                    store.add(runs[job.place].key, outcome)
                done += 1
                report(done, len(runs))
        return failures


def _survey(jobs: Iterable[Job], economy: Economy, store: Store) -> tuple[Runs, list[bool], int, bool]:
    """Every run; whether it is to be made, being new; the number stored; and whether all models suit threads."""
    runs: Runs = {}
    missing: list[bool] = []
    planned: set[str] = set()
    threaded = True
    for job in jobs:
        threaded &= job.case.model._suits_threads
        key = job_key(job, economy)
        runs[job.place] = _Run(key, job.label)
        missing.append(key not in planned and key not in store)
        if missing[-1]:
            planned.add(key)
    return runs, missing, sum(run.key not in planned for run in runs.values()), threaded


def _duration(seconds: float) -> str:
    unit, size = next(((u, s) for u, s in _UNITS_OF_TIME.items() if seconds >= 2 * s), ("seconds", 1))
    return f"{max(float(f'{seconds / size:.2g}'), 2):,.0f} {unit}"
