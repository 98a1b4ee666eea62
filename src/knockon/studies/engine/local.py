"""Running jobs on this machine: in this process, or in worker processes that need no `__main__` guard."""

import logging
import os
import signal
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from typing import Any

from threadpoolctl import threadpool_limits

from knockon.economy.table import Economy
from knockon.studies.engine.jobs import Bench, Failure, Job, Outcome

ATTEMPTS = 3
LOST = Failure("its worker died each time it was tried. If memory ran out, use fewer workers.")
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"

Finished = Generator[tuple[Job, Outcome], None, None]

_bench: Bench | None = None  # in a worker


def in_this_process(economy: Economy, jobs: Iterator[Job]) -> Finished:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

    bench = Bench(economy)
    with threadpool_limits(1):
        for job in jobs:
            yield job, bench.run(job)


def in_processes(economy: Economy, jobs: Iterator[Job], count: int) -> Finished:
    """A worker that dies is replaced and its job tried again. The others go on undisturbed."""
    workers = [_Worker(economy, speaks=number == 0) for number in range(count)]
    running: dict[Future[Outcome], tuple[_Worker, Job, int]] = {}

    def give(worker: _Worker, job: Job | None, attempt: int = 1) -> None:
        if job is not None:
            running[worker.submit(job)] = worker, job, attempt

    try:
        for worker in workers:
            give(worker, next(jobs, None))
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                worker, job, attempt = running.pop(future)
                try:
                    outcome = future.result()
                except BrokenExecutor:
                    worker.stop()
                    if attempt < ATTEMPTS:
                        give(worker, job, attempt + 1)
                        continue
                    outcome = LOST
                give(worker, next(jobs, None))
                yield job, outcome
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """One process in a pool of its own, so that its death breaks nothing else."""

    def __init__(self, economy: Economy, speaks: bool) -> None:
        self._economy, self._speaks = economy, speaks
        self._pool: Any = None

    def submit(self, job: Job) -> Future[Outcome]:
        if self._pool is not None:
            with suppress(BrokenExecutor):
                return self._pool.submit(_work, job)
            self.stop()
        self._start()
        return self._pool.submit(_work, job, self._economy)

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

        context = loky.backend.get_context("loky")
        self._lifeline = context.Pipe(duplex=False)
        self._pool = loky.ProcessPoolExecutor(
            1, context=context, initializer=begin, initargs=(self._lifeline[0], self._speaks), env=ONE_THREAD
        )


def _work(job: Job, economy: Economy | None = None) -> Outcome:
    """Run a job in a worker. The table comes with the first."""
    global _bench
    if economy is not None:
        _bench = Bench(economy)
    if _bench is None:  # loky restarts a process whose memory has grown much
        raise BrokenExecutor
    return _bench.run(job)
