"""Many runs: what an event of `risk` costs, and what a second worker gains.

An event's passes are the CPU time of the whole study, with reading, storing and writing, over its events. The gain
is by the clock, so it needs two idle cores. Each study has as many events as take one worker about ten seconds.
"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from yardstick import Row, pass_seconds, shared

import knockon as ko

SECONDS = 10
DEFAULT = {"name": "acclimate-demand", "preset": "recommended"}


def events(economy, count):
    """Seeded events that each take 5 to 60 % of one region's largest kind of factory for 3 to 20 days."""
    random = np.random.default_rng(0)
    largest = np.argmax(economy.output.sum(axis=0) * (np.array(economy.sections) == "C"))
    return pd.DataFrame(
        {
            "region": random.choice(economy.regions, count),
            "sector": economy.sectors[largest],
            "loss": random.uniform(0.05, 0.6, count),
            "days": random.integers(3, 21, count),
            "frequency": 1 / count,
        }
    )


def timed(scenario, count, workers):
    """The wall and CPU seconds of one study."""
    catalogue = events(scenario["table"], count)
    with TemporaryDirectory() as folder:
        wall, cpu = time.perf_counter(), time.process_time()
        found = ko.risk(scenario, catalogue, workers=workers, output=Path(folder) / "risk.nc")
        assert not any(found.data["failure"].values)
        return time.perf_counter() - wall, time.process_time() - cpu


def study(case, economy, model, days):
    scenario = {"table": economy, "model": model, "days": days}
    timed(scenario, 1, 1)  # compiles
    few, more = (timed(scenario, count, 1)[0] for count in (2, 12))
    count = round(10 * SECONDS / (more - few))
    before, (wall, cpu), after = pass_seconds(), timed(scenario, count, 1), pass_seconds()
    yield Row(f"`risk` on {case}: an event of {days} days", cpu / count, cpu / count / ((before + after) / 2))
    two = timed(scenario, count, 2)[0]
    yield Row(
        f"The same, {count:,} events on two workers (wall)", two, remark=f"{wall / two:.2f} times one worker"
    )


def rows(options):
    g20 = ko.read_table(builtin="g20-2019")
    yield from study("G20, `acclimate-basic`", g20, "acclimate-basic", 30)
    yield from study("G20, `acclimate`", g20, "acclimate", 30)
    yield from study("G20, `acclimate-demand`, recommended", g20, DEFAULT, 100)
    wiod = ko.read_table(shared("tables/wiod-2011/flows.csv.gz"), unit="million USD")
    yield from study("WIOD, `acclimate-demand`, recommended", wiod, DEFAULT, 100)
