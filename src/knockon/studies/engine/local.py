"""Running jobs on this machine: in this process, in its threads, or in processes that need no `__main__` guard."""

import gc
import logging
import os
import signal
import threading
import time
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import islice
from queue import SimpleQueue
from typing import Any

from threadpoolctl import threadpool_limits

from knockon.economy.table import Economy
from knockon.studies.engine.jobs import Bench, Failure, Job, Outcome

ATTEMPTS = 3
FEW_WORKERS = 4  # with more, this process has enough to do in storing their runs
BATCH_SECONDS = 0.1  # quick jobs are handed out together, so that a worker seldom waits for the next
THREADED_LINKS = 30_000  # with fewer, a day is spent in Python more than in kernels
START_SECONDS = 2.5  # of worker processes
TRIAL_SECONDS = 0.4  # for which threads are timed, at least
LOST = Failure("its worker died each time it was tried. If memory ran out, use fewer workers.")
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"

Finished = Generator[tuple[Job, Outcome], None, None]

_bench: Bench | None = None  # in a worker


def in_this_process(economy: Economy, jobs: Iterator[Job]) -> Finished:
    bench = Bench(economy)
    with _one_thread_each():
        for job in jobs:
            yield job, bench.run(job)


def suits_threads(economy: Economy) -> bool:
    """Whether the table is so large that a compiled model spends its time in kernels, which release the GIL."""
    return economy.intermediate.nnz >= THREADED_LINKS


def on_workers(economy: Economy, jobs: Iterator[Job], total: int, count: int, threaded: bool) -> Finished:
    """Share the `total` jobs out over `count` workers. One that dies is replaced, and its job is tried again.

    If `threaded`, they are threads, which start at once. They give way to processes if those would finish sooner,
    start included. Where workers are few, one thread stays, and works while the processes start.
    """
    bench, pace, threads_to_keep = Bench(economy), _Pace(count, total), 1 if count <= FEW_WORKERS else 0
    workers: list[_Worker] = [_Thread(bench) if threaded else _Process(economy, n == 0) for n in range(count)]
    idle = deque(workers)
    running: dict[Future[list[Outcome]], tuple[_Worker, list[Job]]] = {}
    returned: deque[Job] = deque()  # by a worker that ran out of time or died
    deaths: Counter[tuple[int, ...]] = Counter()  # by a job's place

    def hand_out() -> None:
        while idle and (batch := [returned.popleft()] if returned else list(islice(jobs, idle[0].batch))):
            worker = idle.popleft()
            spare_thread = sum(isinstance(other, _Thread) for other in workers) > threads_to_keep
            if isinstance(worker, _Thread) and spare_thread and pace.favours_processes():
                worker.stop()
                workers.remove(worker)
                workers.append(worker := _Process(economy, speaks=False))
                returned.extend(batch[1:])
                del batch[1:]
            running[worker.submit(batch)] = worker, batch

    try:
        with _one_thread_each() if threaded else nullcontext():
            hand_out()
            while running:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    worker, batch = running.pop(future)
                    try:
                        outcomes = future.result()
                    except BrokenExecutor:
                        worker.stop()
                        deaths[batch[0].place] += len(batch) == 1  # among several, the culprit is not known
                        outcomes = [LOST] * (deaths[batch[0].place] >= ATTEMPTS)
                    worker.resize(len(outcomes))
                    pace.count(len(outcomes))
                    returned += batch[len(outcomes) :]
                    idle.append(worker)
                    hand_out()
                    yield from zip(batch, outcomes, strict=False)
    finally:
        for worker in workers:
            worker.stop()


def _one_thread_each() -> AbstractContextManager[object]:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

    return threadpool_limits(1)


class _Pace:
    """How fast some threads get on, apart from their first runs, which load and calibrate the model."""

    def __init__(self, threads: int, total: int) -> None:
        self._threads, self._left, self._timed = threads, total, -threads
        self._since: tuple[float, float] | None = None
        self._decided = False

    def count(self, done: int) -> None:
        self._left, self._timed = self._left - done, self._timed + done
        if self._since is None and self._timed >= 0:
            self._since, self._timed = (time.monotonic(), time.process_time()), 0

    def favours_processes(self) -> bool:
        if self._since and self._timed >= self._threads and not self._decided:
            wall, cpu = time.monotonic() - self._since[0], time.process_time() - self._since[1]
            to_come, threads = self._left / self._timed, self._threads
            # Threads that idle for a share of the time, waiting for each other, waste about as much of the rest.
            busy = cpu / (threads * wall) if wall > 0 else 1.0
            with_processes = ((threads - 1) * START_SECONDS + to_come * busy * cpu) / threads
            self._decided = wall >= TRIAL_SECONDS and with_processes < to_come * wall
        return self._decided


class _Worker(ABC):
    batch = 1  # how many jobs to give it next
    _since = 0.0

    def submit(self, jobs: list[Job]) -> Future[list[Outcome]]:
        self._since = time.monotonic()
        return self._send(jobs)

    def resize(self, done: int) -> None:
        """Give it as many jobs as it has just done, or twice as many if there is time."""
        self.batch = max(1, 2 * done if time.monotonic() - self._since < BATCH_SECONDS / 2 else done)

    @abstractmethod
    def _send(self, jobs: list[Job]) -> Future[list[Outcome]]: ...

    @abstractmethod
    def stop(self) -> None: ...


class _Thread(_Worker):
    """A daemon, so that Ctrl-C waits for no run."""

    def __init__(self, bench: Bench) -> None:
        self._waiting: SimpleQueue[tuple[list[Job], Future[list[Outcome]]] | None] = SimpleQueue()
        threading.Thread(target=self._serve, args=(bench,), name="knockon", daemon=True).start()

    def _serve(self, bench: Bench) -> None:
        for jobs, future in iter(self._waiting.get, None):
            try:
                future.set_result(_run_some(bench, jobs))
            except BaseException as error:  # such as an exit from a user's function
                future.set_exception(error)

    def _send(self, jobs: list[Job]) -> Future[list[Outcome]]:
        future: Future[list[Outcome]] = Future()
        self._waiting.put((jobs, future))
        return future

    def stop(self) -> None:
        self._waiting.put(None)


class _Process(_Worker):
    """One process in a pool of its own, so that its death breaks nothing else."""

    def __init__(self, economy: Economy, speaks: bool) -> None:
        self._economy, self._speaks = economy, speaks
        self._pool: Any = None

    def _send(self, jobs: list[Job]) -> Future[list[Outcome]]:
        if self._pool is not None:
            with suppress(BrokenExecutor):
                return self._pool.submit(_work, jobs)
            self.stop()
        self._start()
        return self._pool.submit(_work, jobs, self._economy)

    def stop(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None
            for end in self._lifeline:
                end.close()

    def _start(self) -> None:
        import loky

        # Being local, these two travel by value, so they take effect before the worker's slow imports.
        def end_with_parent(lifeline: Any) -> None:
            with suppress(EOFError, OSError):
                lifeline.recv_bytes()  # nothing is ever sent: it returns when the parent's end closes
            os._exit(1)

        def begin(lifeline: Any, speaks: bool) -> None:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
            threading.Thread(target=end_with_parent, args=(lifeline,), daemon=True).start()
            logging.getLogger("knockon").disabled = not speaks
            gc.disable()  # until the imports are done, which make many objects and no garbage

        context = loky.backend.get_context("loky")
        self._lifeline = context.Pipe(duplex=False)
        self._pool = loky.ProcessPoolExecutor(
            1, context=context, initializer=begin, initargs=(self._lifeline[0], self._speaks), env=ONE_THREAD
        )


def _work(jobs: list[Job], economy: Economy | None = None) -> list[Outcome]:
    """Run jobs in a process. The table comes with the first."""
    global _bench
    if economy is not None:
        _bench = Bench(economy)
        gc.freeze()
        gc.enable()
    if _bench is None:  # loky restarts a process whose memory has grown much
        raise BrokenExecutor
    return _run_some(_bench, jobs)


def _run_some(bench: Bench, jobs: list[Job]) -> list[Outcome]:
    """Only the first ones, if they turn out slow."""
    outcomes, end = [], time.monotonic() + 2 * BATCH_SECONDS
    for job in jobs:
        outcomes.append(bench.run(job))
        if time.monotonic() > end:
            break
    return outcomes
