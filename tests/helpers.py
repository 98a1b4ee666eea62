"""What many tests need: the reference material, small economies, and the command."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import knockon as ko
from knockon.economy.units import Unit

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
CASES = ROOT / "tests" / "cases"
HEADER = "from_region,from_sector,to_region,to_sector,value\n"
# Two regions and two sectors. A day's flow is a round number: value / 365.
FLOWS = HEADER + "".join(
    f"{flow},{365 * per_day}\n"
    for flow, per_day in {
        "N,farm,N,mill": 30,
        "N,farm,S,mill": 10,
        "N,farm,N,FD": 60,
        "N,mill,N,farm": 20,
        "N,mill,S,FD": 80,
        "S,farm,S,mill": 20,
        "S,farm,S,FD": 30,
        "S,mill,S,farm": 10,
        "S,mill,N,FD": 50,
    }.items()
)


def shared(path):
    """A file of the reference material beside the project. The test is skipped without it."""
    if not (SHARED / path).exists():
        pytest.skip(f"the reference material is not beside the project: ../shared/{path}")
    return SHARED / path


def case(path):
    """A reference case's folder or file: the project's own copy, or else the one in the reference material."""
    return CASES / path if (CASES / path).exists() else shared(f"cases/{path}")


@cache
def g20():
    return ko.read_table(builtin="g20-2019")


@cache
def wiod():
    return ko.read_table(shared("tables/wiod-2011/flows.csv.gz"), unit="million USD")


def random_economy(seed, regions=3, sectors=3, density=0.6):
    """Flows over three orders of magnitude, in which every firm has positive value added."""
    rng = np.random.default_rng(seed)
    firms = regions * sectors
    flows = 10 ** rng.uniform(1, 4, (firms, firms)) * (rng.random((firms, firms)) < density)
    flows[np.arange(firms), np.arange(1, firms + 1) % firms] += 100
    final = 10 ** rng.uniform(1, 4, (firms, regions)) * (rng.random((firms, regions)) < density)
    final[np.arange(firms), np.arange(firms) // sectors] += flows.sum(axis=0) * rng.uniform(1.02, 2, firms)
    return ko.Economy(
        regions=tuple(f"R{r}" for r in range(regions)),
        sectors=tuple(f"S{s}" for s in range(sectors)),
        intermediate=sparse.csr_array(flows),
        final_demand=final,
        unit=Unit.parse("million USD"),
    )


@cache
def from_python(kernel):
    """A kernel compiled so that a test can call it."""
    import numba

    return numba.njit(error_model="numpy")(kernel.py_func)


def knockon(*arguments, cwd=None):
    """Run the command in a process of its own."""
    command = [sys.executable, "-m", "knockon", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
