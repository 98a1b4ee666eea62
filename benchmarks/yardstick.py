"""The unit of speed: a *pass* is one sparse matrix-vector product over 500,000 links."""

import resource
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

SHARED = Path(__file__).parents[2] / "shared"


class Row(NamedTuple):
    """One line of the benchmark table."""

    case: str
    seconds: float
    passes: float | None = None
    remark: str = ""


def shared(path: str) -> Path:
    """A file of the reference material beside the project. Without it the benchmark is skipped."""
    if not (SHARED / path).exists():
        raise FileNotFoundError(f"needs ../shared/{path}")
    return SHARED / path


def pass_seconds(repeats: int = 300) -> float:
    """The median CPU time of a CSR product with 500,000 random non-zeros in 5,000 rows."""
    rng = np.random.default_rng(0)
    matrix = sparse.csr_array(sparse.random(5000, 5000, density=0.02, format="csr", random_state=rng))
    vector, times = rng.random(5000), []
    for _ in range(repeats):
        start = time.process_time()
        matrix @ vector
        times.append(time.process_time() - start)
    return float(np.median(times))


def peak_gigabytes() -> float:
    """This process's peak memory. On Linux `ru_maxrss` would include that of the process that started it."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


class DayClock:
    """A `progress` callback that notes when each day ends."""

    def __init__(self, clock=time.process_time) -> None:
        self.clock, self.ends = clock, []

    def __call__(self, done: int) -> None:
        self.ends.append(self.clock())

    def mean(self, first: int, last: int) -> float:
        """Seconds per day over days `first` (at least 1) to `last`."""
        return (self.ends[last] - self.ends[first - 1]) / (last - first + 1)
