"""Compiling kernels with Numba, and running them on several threads.

Kernels run without Numba's memory manager: they cannot allocate, and passing arrays costs no reference counts.
"""

import logging
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial, update_wrapper
from itertools import pairwise
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import typeof_impl

from knockon.models import lanes, lowering
from knockon.models.fingerprint import fingerprint
from knockon.support.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])

# The options that Numba does not promise to keep. Those that it has dropped are left out, which costs only time.
PRIVATE_OPTIONS = {
    "_nrt": False,  # no memory manager
    "no_cfunc_wrapper": True,  # no entry point for C
    "no_cpython_wrapper": True,  # nor, in a kernel, for Python: this halves the time to compile
    "forceinline": True,  # a kernel's named tuples then cost nothing to pass
}
_FOR_KERNELS_ONLY = ("no_cpython_wrapper", "forceinline")
_RECIPE = (__file__, *(module.__file__ for module in (lanes, *lowering.MODULES)))  # of every kernel

# Index arrays are unsigned, which spares Numba's check for negative indices. Mixed with a signed number
# such an index would become a float, unless it goes through this.
signed: Any = np.int64
unsigned: Any = np.uint32


def kernel(function: Function) -> Function:
    """Compile a function for other kernels to call, inlined. Called from Python, it runs as plain Python."""
    return cast(Function, _Kernel(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    return cast(Function, _EntryPoint(function))


def accepted_options() -> dict[str, bool]:
    """Those of `PRIVATE_OPTIONS` that this Numba knows."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in PRIVATE_OPTIONS.items() if hasattr(CPUTargetOptions, name)}


class _Kernel:
    """A function that is compiled on first use. Only compiled code gets at its compiled form."""

    _making = threading.Lock()

    def __init__(self, function: Any) -> None:
        update_wrapper(self, function)
        self.py_func, self._dispatcher = function, cast(Any, None)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*map(_as_records, arguments), **keywords)

    def dispatcher(self) -> Any:
        with self._making:
            self._dispatcher = self._dispatcher or self._make(accepted_options())
        return self._dispatcher

    def _make(self, options: dict[str, Any]) -> Any:
        return numba.njit(error_model="numpy", **options)(self.py_func)


class _EntryPoint(_Kernel):
    """A cache that cannot be read or written is done without."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return super().__call__(*arguments, **keywords)
        dispatcher = self._dispatcher or self.dispatcher()
        try:
            return dispatcher(*arguments, **keywords)
        except (OSError, EOFError, pickle.UnpicklingError):  # from the cache, so nothing has run yet
            folder = dispatcher.stats.cache_path
            _warn_once(f"The kernels' cache is damaged, or its disk is full. It is safe to delete {folder}.")
            self._dispatcher = self._make(accepted_options(), cached=False)
            return self._dispatcher(*arguments, **keywords)

    def _make(self, options: dict[str, Any], cached: bool = True) -> Any:
        own = {name: value for name, value in options.items() if name not in _FOR_KERNELS_ONLY}
        if cached:
            recipe = list(options.items()), [Path(str(file)).read_text("utf-8") for file in _RECIPE]
            self.py_func.__qualname__ += "_" + fingerprint(self, recipe)  # which names the cache
            try:
                return super()._make(own | {"nogil": True, "cache": True})
            except RuntimeError:
                _warn_once(
                    "No folder can hold the kernels, so every run compiles. Set NUMBA_CACHE_DIR to one."
                )
        return super()._make(own | {"nogil": True})


class Bound:
    """An entry point with its first arguments, for a run to call each day. The others must keep their types.

    Numba takes longer to tell the types of a large named tuple than many a kernel takes to run. So it is asked once.
    """

    def __init__(self, function: Callable[..., None], *arguments: Any) -> None:
        self._function, self._arguments = function, arguments

    def __call__(self, *others: Any) -> None:
        function = self._function
        function(*self._arguments, *others)
        if isinstance(function, _EntryPoint) and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            forms = list(function.dispatcher().overloads.values())
            if len(forms) == 1:
                self._function = forms[0].entry_point


@typeof_impl.register(_Kernel)
def _as_numba_sees_it(function: _Kernel, context: Any) -> Any:
    return typeof_impl(function.dispatcher(), context)


def _as_records(value: Any) -> Any:
    """The same data, with the fields of structured arrays as attributes, as compiled code has them."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view(np.recarray)
    if isinstance(value, np.void):
        return np.asarray(value).view(np.recarray)[()]
    return type(value)(*map(_as_records, value)) if hasattr(value, "_fields") else value


@cache
def _warn_once(text: str) -> None:
    logging.getLogger("knockon").warning(text)


class _CompileNotice(event.Listener):
    """Says once why the first run is slow."""

    def on_start(self, compiling: event.Event) -> None:
        if compiling.data["dispatcher"].py_func.__module__.startswith("knockon."):
            _warn_once("Compiling the model's kernels. Only the first run does this.")

    def on_end(self, compiling: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())


class Workers:
    """Threads that share a loop over items of unequal size.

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
        self._share(partial(function, *arguments), iter(self._blocks), scratch)

    def run_parts(self, function: Callable[..., None], count: int, scratch: Sequence[Any]) -> None:
        """The same for `count` parts of about equal work, in place of the items."""
        blocks = list(pairwise(range(count + 1))) if self._pool else [(0, count)]
        self._share(function, iter(blocks), scratch)

    def _share(self, function: Callable[..., None], blocks: Iterator[Any], scratch: Sequence[Any]) -> None:
        def work(thread: int) -> None:
            for first, stop in blocks:
                function(first, stop, *scratch[thread : thread + 1])

        others = [self._pool.submit(work, thread) for thread in range(1, self.threads)] if self._pool else []
        work(0)
        for other in others:
            other.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown()
