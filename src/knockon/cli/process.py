"""The command as a process: consoles of any encoding, signals to stop, and faults of the system."""

import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from knockon.support.errors import cause_of

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


def print_any_label() -> None:
    """Redirected output is UTF-8 unless PYTHONIOENCODING says otherwise. What an encoding lacks is escaped."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            with suppress(OSError):  # a caller has put another file behind the stream
                stream.reconfigure(encoding=stream.encoding if chosen else "utf-8", errors="backslashreplace")


@contextmanager
def stopping_tidily() -> Iterator[None]:
    """A job scheduler's signal or a closed terminal acts as Ctrl-C does, so that scratch files are removed."""
    caught: list[int] = []

    def stop(number: int, _: object) -> None:
        caught.append(number)
        if len(caught) == 1:  # a second signal must not cut the clearing up short
            raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    unhandled = [one for one in _STOP_SIGNALS if in_main_thread and signal.getsignal(one) == signal.SIG_DFL]
    for number in unhandled:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in unhandled:
            signal.signal(number, signal.SIG_DFL)
        if caught:
            sys.exit(128 + caught[0])


def hide_dask_unless_asked_for() -> None:
    """xarray imports Dask wherever that is installed, which costs half a second. Only `--scheduler` needs it."""
    if "xarray" not in sys.modules and not any(word.startswith("--scheduler") for word in sys.argv):
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]


def system_fault(error: BaseException) -> str | None:
    """One line for a fault of the disk, the console or the memory. None for any other error."""
    if isinstance(error, MemoryError):
        return f"The memory is full. Aggregate the table, or use fewer days or workers. {error}".strip()
    if isinstance(error, RuntimeError) and str(error).startswith("NetCDF: "):
        return f"A NetCDF file is damaged ({error}). Fetch or make it again."
    if not isinstance(error, OSError):
        return None
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):  # or Python would try again at its exit, and complain
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return f"{error.filename or 'Reading or printing failed'}: {cause_of(error)}."
