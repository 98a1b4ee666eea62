"""Running jobs on a dask.distributed cluster."""

import logging
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, get_worker
from threadpoolctl import threadpool_limits

from knockon.economy.table import Economy
from knockon.studies.engine.jobs import Bench, Job, Outcome
from knockon.studies.engine.local import LOST, Finished
from knockon.support.errors import InputError, KnockonError
from knockon.version import __version__

JOBS_PER_THREAD = 2  # handed to the scheduler at a time
LOOK_EVERY_SECONDS = 2  # for workers that have joined


class _Table(WorkerPlugin):
    """Brings the table to each worker once, also to those that join later."""

    def __init__(self, economy: Economy) -> None:
        self.economy = economy

    def setup(self, worker: Any) -> None:
        import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

        threadpool_limits(1)
        self.bench = Bench(self.economy)


def on_cluster(economy: Economy, jobs: Iterator[Job], scheduler: Any) -> Finished:
    """`scheduler` is an address or a client. Dask itself moves the work of a lost worker to another."""
    table = f"knockon-table-{uuid.uuid4().hex}"
    running: dict[Any, Job] = {}
    done: SimpleQueue[Any] = SimpleQueue()
    with ExitStack() as stack:
        client = scheduler if isinstance(scheduler, Client) else stack.enter_context(_connect(scheduler))
        stack.callback(_leave, client, table, running)
        try:
            client.register_plugin(_Table(economy), name=table)
            if not client.nthreads():
                logging.getLogger("knockon").warning("The cluster has no workers yet. Waiting for some.")
            while True:
                room = JOBS_PER_THREAD * max(1, sum(client.nthreads().values())) - len(running)
                for job in islice(jobs, max(0, room)):
                    future = client.submit(_work, _Parcel(job), table, __version__, pure=False)
                    running[future] = job
                    future.add_done_callback(done.put)
                if not running:
                    return
                with suppress(Empty):
                    future = done.get(timeout=LOOK_EVERY_SECONDS)
                    try:
                        outcome = future.result()
                    except KilledWorker:
                        outcome = LOST
                    yield running.pop(future), outcome
        except ImportError as error:
            raise KnockonError(f"Install Knockon on the cluster's scheduler and workers: {error}.") from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise KnockonError(f"The cluster was lost ({error}). Run the study again to go on.") from None


class _Parcel:
    """Keeps Dask from searching a job for tasks of its own."""

    def __init__(self, job: Job) -> None:
        self.job = job


def _work(parcel: _Parcel, table: str, version: str) -> Outcome:
    if version != __version__:
        raise KnockonError(f"A worker has Knockon {__version__}, but this is {version}. Install the same.")
    plugin: Any = get_worker().plugins[table]
    return plugin.bench.run(parcel.job)


def _connect(address: Any) -> Client:
    if not isinstance(address, str) or not address.strip():
        raise InputError(
            f"scheduler: should be an address or a dask.distributed Client, not {address!r:.60}."
        )
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Give the address that `dask scheduler` prints."
        ) from None


def _leave(client: Client, table: str, running: dict[Any, Job]) -> None:
    """Take this study's work and table off the cluster, if that is still there."""
    if client.status == "running":
        with suppress(OSError, ValueError):
            client.cancel(list(running))
            client.unregister_worker_plugin(table)
