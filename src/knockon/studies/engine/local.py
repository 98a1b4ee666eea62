"""Running jobs on this machine: in this process, in its threads, or in processes that need no `__main__` guard."""

import gc
import logging
import os
import signal
import threading
import time
from collections import Counter, deque
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from itertools import islice
from queue import SimpleQueue
from typing import Any

from threadpoolctl import threadpool_limits

from knockon.economy.table import Economy
from knockon.studies.engine.jobs import Bench, Failure, Job, Outcome

ATTEMPTS = 3
BATCH_SECONDS = 0.1  # quick jobs are handed out together, so that a worker seldom waits for the next
THREADED_LINKS = 30_000  # with fewer, a day is spent in Python more than in kernels
START_SECONDS = 3.0  # of worker processes
THREAD_YIELD = 0.85  # the share of their CPU time that threads do not lose to each other, roughly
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


def suits_threads(economy: Economy) -> bool:
    """Whether the table is so large that a compiled model spends its time in kernels, which release the GIL."""
    return economy.intermediate.nnz >= THREADED_LINKS


def in_threads(economy: Economy, jobs: Iterator[Job], total: int, count: int) -> Finished:
    """`count` threads start at once. Processes take over if they would finish the `total` sooner, start included."""
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

    bench = Bench(economy)
    waiting: SimpleQueue[Job | None] = SimpleQueue()
    finished: SimpleQueue[tuple[Job, Outcome]] = SimpleQueue()
    stopped = threading.Event()

    def work() -> None:
        while (job := waiting.get()) and not stopped.is_set():
            finished.put((job, bench.run(job)))

    def hand_out(number: int) -> int:
        for job in (batch := list(islice(jobs, number))):
            waiting.put(job)
        return len(batch)

    for _ in range(count):
        threading.Thread(target=work, name="knockon", daemon=True).start()  # Ctrl-C waits for no run
    pace, done, keep_on = _Pace(count), 0, True
    try:
        with threadpool_limits(1):
            handed = hand_out(2 * count)
            while done < handed:
                yield finished.get()
                done += 1
                keep_on = keep_on and not pace.favours_processes(done, total - handed)
                handed += hand_out(keep_on)
    finally:
        stopped.set()
        for _ in range(count):
            waiting.put(None)
    if not keep_on:
        yield from in_processes(economy, jobs, count)


class _Pace:
    """How fast some threads get on, apart from their first runs, which load and calibrate the model."""

    def __init__(self, threads: int) -> None:
        self._threads, self._since = threads, (0.0, 0.0)

    def favours_processes(self, done: int, left: int) -> bool:
        now, timed = (time.monotonic(), time.process_time()), done - self._threads
        if timed == 0:
            self._since = now
        if timed < self._threads or now[0] - self._since[0] < 2 * START_SECONDS:  # too soon to tell
            return False
        wall, cpu = ((end - start) / timed for start, end in zip(self._since, now, strict=True))
        return START_SECONDS + left * THREAD_YIELD * cpu / self._threads < left * wall


def in_processes(economy: Economy, jobs: Iterator[Job], count: int) -> Finished:
    """A worker that dies is replaced and its job tried again. The others go on undisturbed."""
    workers = [_Worker(economy, speaks=number == 0) for number in range(count)]
    idle = deque(workers)
    running: dict[Future[list[Outcome]], tuple[_Worker, list[Job]]] = {}
    returned: deque[Job] = deque()  # by a worker that ran out of time or died
    deaths: Counter[tuple[int, ...]] = Counter()  # by a job's place

    def hand_out() -> None:
        while idle and (batch := [returned.popleft()] if returned else list(islice(jobs, idle[0].batch))):
            worker = idle.popleft()
            running[worker.submit(batch)] = worker, batch

    try:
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
                worker.pace(len(outcomes))
                returned += batch[len(outcomes) :]
                idle.append(worker)
                hand_out()
                yield from zip(batch, outcomes, strict=False)
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """One process in a pool of its own, so that its death breaks nothing else."""

    def __init__(self, economy: Economy, speaks: bool) -> None:
        self._economy, self._speaks = economy, speaks
        self._pool: Any = None
        self.batch = 1  # how many jobs to give it next
        self._since = 0.0

    def submit(self, jobs: list[Job]) -> Future[list[Outcome]]:
        self._since = time.monotonic()
        if self._pool is not None:
            with suppress(BrokenExecutor):
                return self._pool.submit(_work, jobs)
            self.stop()
        self._start()
        return self._pool.submit(_work, jobs, self._economy)

    def pace(self, done: int) -> None:
        """Give it as many jobs as it has just done, or twice as many if there is time."""
        self.batch = max(1, 2 * done if time.monotonic() - self._since < BATCH_SECONDS / 2 else done)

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
    """Run jobs in a worker, but only the first ones if they turn out slow. The table comes with the first."""
    global _bench
    if economy is not None:
        _bench = Bench(economy)
        gc.freeze()
        gc.enable()
    if _bench is None:  # loky restarts a process whose memory has grown much
        raise BrokenExecutor
    outcomes, end = [], time.monotonic() + 2 * BATCH_SECONDS
    for job in jobs:
        outcomes.append(_bench.run(job))
        if time.monotonic() > end:
            break
    return outcomes
