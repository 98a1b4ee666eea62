"""Splitting a nation of 100 sectors into 50 regions: CPU time, and the peak memory of a process of its own."""

import subprocess
import sys
import time

import numpy as np
import pandas as pd
from scipy import sparse
from yardstick import Row, pass_seconds, peak_gigabytes

import knockon as ko
from knockon.economy.units import Unit


def measure(regions=50, sectors=100):
    """The worst case: every sector buys from every other, and every region trades every product."""
    rng = np.random.default_rng(0)
    flows = 10 ** rng.uniform(0, 3, (sectors, sectors))
    nation = ko.Economy(
        regions=("home",),
        sectors=tuple(f"S{n}" for n in range(sectors)),
        intermediate=sparse.csr_array(flows),
        final_demand=2 * flows.sum(axis=0)[:, None],
        unit=Unit.parse("million USD"),
    )
    labels = [f"R{n}" for n in range(regions)]
    shares = pd.DataFrame(10 ** rng.uniform(0, 2, (regions, sectors)), labels, nation.sectors).stack()
    places = pd.DataFrame(
        {"region": labels, "lat": rng.uniform(40, 50, regions), "lon": rng.uniform(0, 20, regions)}
    )
    nation.split({"a": 1, "b": 1})  # imports are not timed
    start = time.process_time()
    table = nation.split(shares, places, cross_hauling=0.2)
    return time.process_time() - start, peak_gigabytes(), table.intermediate.nnz


def rows(options):
    done = subprocess.run([sys.executable, __file__], capture_output=True, text=True, check=True)
    seconds, peak, links = map(float, done.stdout.split())
    remark = f"{peak:.2f} GB of memory at the peak; {links / 1e6:.1f} million flows"
    yield Row("Split 100 sectors into 50 regions", seconds, seconds / pass_seconds(), remark)


if __name__ == "__main__":
    print(*measure())
