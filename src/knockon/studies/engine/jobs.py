"""One run of a study: what identifies it, and how a worker carries it out."""

import hashlib
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from knockon.economy.split.redrawing import with_cross_hauling
from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.base import Simulator
from knockon.models.length import horizon
from knockon.shocks.forcing import Forcing
from knockon.studies.engine.case import Case
from knockon.studies.engine.store import RELEASE, Record
from knockon.support.errors import InputError, KnockonError


class Job(NamedTuple):
    place: tuple[int, ...]  # along the study's axes
    label: str  # for messages
    case: Case
    measure: Callable[[Simulator, Case], Record]  # a function, or a dataclass that can be called


class Failure(NamedTuple):
    message: str
    is_mistake: bool = False  # in the input


Outcome = Record | Failure


def job_key(job: Job, economy: Economy) -> str:
    """A digest of all that the job's record depends on, down to the forcing that files or callables give."""
    case = job.case
    stated = [shock.model_dump_json(warnings=False) for shock in case.shocks]
    stated += [row.model_dump_json() for row in case.observed]
    measure = getattr(job.measure, "__name__", job.measure)
    parts = (economy.checksum, str(economy.unit), measure, case.days, case.start_date, stated)
    digest = hashlib.sha256(repr((parts, _calibration(case))).encode())
    sectors = [one._replace(name="", source="") for one in economy._recognised.sectors.values()]
    digest.update(repr((sectors, economy.sector_traits)).encode())  # a corrected sector changes the runs
    # The checksum tells neither where a split's regions lie, nor which of its rates a run may change.
    for region, place in economy._places.items():
        digest.update(repr((region, place.nation, place.position)).encode())
    for plan in economy._splits:
        digest.update(plan.estimated.tobytes())
    if any(shock.array or shock.category or callable(shock.recovery) for shock in case.shocks):
        for day in _daily_forcing(case, economy):  # neither the shocks' keys nor the checksum tell it
            digest.update(day)
    return RELEASE + digest.hexdigest()


def _daily_forcing(case: Case, economy: Economy) -> Iterator[bytes]:
    try:
        forcing = Forcing(economy, case.shocks, horizon(case.days), start_date=case.start_date)
    except InputError:  # the run will fail and say why
        return
    for kind in sorted(forcing.kinds):
        for day in range(forcing.days):
            if forcing.changes(kind, day):
                yield f"{kind}{day}".encode() + forcing.remaining(kind, day).tobytes()


def _calibration(case: Case) -> str:
    """What a simulator depends on beside the table."""
    transit: Any = case.transit
    if isinstance(transit, Transit):
        transit = hashlib.sha256(transit.days.astype(np.int32).tobytes()).hexdigest(), transit.note
    rate = () if case.cross_hauling is None else (case.cross_hauling,)
    return repr((case.model.name, case.model.model_dump_json(), transit, *rate))


class Bench:
    """Where jobs are run: a table, and for each thread the model last calibrated to it.

    Threads that need the same model share it, if it suits threads. That leaves them more of the processor's cache.
    """

    def __init__(self, economy: Economy) -> None:
        self.economy = economy
        self._in_use: WeakValueDictionary[tuple[str, int | None], Simulator] = WeakValueDictionary()
        self._own = threading.local()

    def run(self, job: Job) -> Outcome:
        try:
            return job.measure(self._simulator(job.case), job.case)
        except KnockonError as error:
            return Failure(str(error), isinstance(error, InputError))
        except Exception as error:
            self._own.simulator = None
            self._in_use.clear()
            return Failure(f"{type(error).__name__}: {error}")

    def _simulator(self, case: Case) -> Simulator:
        wanted = _calibration(case), None if case.model._suits_threads else threading.get_ident()
        self._own.simulator = self._in_use.get(wanted)
        if self._own.simulator is None:
            rate = case.cross_hauling
            table = self.economy if rate is None else with_cross_hauling(self.economy, rate)
            self._own.simulator = self._in_use.setdefault(wanted, case.model._prepare(table, case.transit))
        return self._own.simulator
