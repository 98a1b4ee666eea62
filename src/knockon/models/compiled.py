"""Compiling kernels with Numba, and running them on several threads.

Kernels run without Numba's memory manager: they cannot allocate, and passing arrays costs no reference counts.
"""

import hashlib
import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Self, TypeVar

import numba
import numpy as np
from numba.core import event

from knockon.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True}

# Index arrays are unsigned, which spares Numba's check for negative indices. Mixed with a signed number
# such an index would become a float, unless it goes through this.
signed: Any = np.int64


def kernel(function: Function) -> Function:
    """Compile a function for other kernels to call. It is inlined there, so named tuples cost nothing to pass.

    Python must not call it: leaving out that entry point halves the time to compile.
    """
    return numba.njit(**_INNER, **_OPTIONS)(function)


def sweep(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    # Numba checks only the function's own file for changes. Naming the cache after all the files of its
    # model family makes an edit to an inlined kernel count too.
    function.__qualname__ += "_" + _fingerprint(_family(Path(function.__code__.co_filename)))
    return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)


def _family(file: Path) -> Path:
    """The folder directly under `models/` that holds a file."""
    return next((folder for folder in file.parents if folder.parent == Path(__file__).parent), file.parent)


@cache
def _fingerprint(folder: Path) -> str:
    sources = [file.read_bytes() for file in (Path(__file__), *sorted(folder.rglob("*.py")))]
    return hashlib.sha256(
        b"".join(source for source in sources if b"@kernel" in source or b"@sweep" in source)
    ).hexdigest()[:8]


class _CompileNotice(event.Listener):
    """Says once why the first run is slow."""

    told = False

    def on_start(self, compiling: event.Event) -> None:
        if not self.told and compiling.data["dispatcher"].py_func.__module__.startswith("knockon."):
            self.told = True
            logging.getLogger("knockon").warning(
                "Compiling the model's kernels. Only the first run does this."
            )

    def on_end(self, compiling: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())


class Workers:
    """Threads that share a sweep over items of unequal size.

    The items are cut into blocks of equal work, and each thread takes the next free block. No block writes
    what another reads, so the result does not depend on the number of threads.
    """

    BLOCKS_PER_THREAD = 8
    SMALLEST_BLOCK = 4000  # units of work; less is not worth handing over

    def __init__(self, threads: int, work: Floats) -> None:
        """`work` holds each item's size, in links or the like."""
        blocks = min(threads * self.BLOCKS_PER_THREAD, int(work.sum()) // self.SMALLEST_BLOCK)
        self.threads = max(1, min(threads, blocks))
        shares = np.linspace(0, work.sum(), blocks + 1 if self.threads > 1 else 2)[1:-1]
        edges = np.unique([0, *np.searchsorted(np.cumsum(work), shares), len(work)]).tolist()
        self._blocks = list(pairwise(edges))
        self._pool = ThreadPoolExecutor(self.threads - 1) if self.threads > 1 else None

    def run(self, function: Callable[..., None], *arguments: Any, scratch: Sequence[Any] = ()) -> None:
        """Call `function(*arguments, first, stop)` on all blocks, with `scratch[thread]` last if given."""
        blocks = iter(self._blocks)

        def work(thread: int) -> None:
            for first, stop in blocks:
                function(*arguments, first, stop, *scratch[thread : thread + 1])

        others = [self._pool.submit(work, thread) for thread in range(1, self.threads)] if self._pool else []
        work(0)
        for other in others:
            other.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown()
