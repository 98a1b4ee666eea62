"""Many runs: 1,000 events on the G20 table, and what a second worker gains.

An event's passes are the CPU time of the whole study, with reading, storing and writing, over its events. The gain
is by the clock, so it needs two idle cores. Beside it stand the CPU seconds that bound it on any machine.
"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import psutil
from yardstick import Row, pass_seconds

import knockon as ko

EVENTS, DAYS = 1000, 30
EVENTS_WITH_PRICES = 60  # a run of the price model takes much longer


def events(economy, count):
    """Seeded events that each take 5 to 60 % of one region's manufacturing for 3 to 20 days."""
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "region": random.choice(economy.regions, count),
            "sector": "C",
            "loss": random.uniform(0.05, 0.6, count),
            "days": random.integers(3, 21, count),
            "frequency": 1 / count,
        }
    )


class Timed:
    """One study. Its CPU seconds are told apart by the first and the last call of `progress`."""

    def __init__(self, economy, model, count, workers):
        self.start_up, self.ends = 0.0, []
        scenario, catalogue = {"table": economy, "model": model, "days": DAYS}, events(economy, count)
        with TemporaryDirectory() as folder:
            wall, cpu = time.perf_counter(), time.process_time()
            ko.risk(scenario, catalogue, workers=workers, output=Path(folder) / "risk.nc", progress=self.note)
            self.wall, self.cpu = time.perf_counter() - wall, time.process_time() - cpu
        self.beside = self.last - self.first  # of this process, while the runs are made
        self.alone = self.cpu - self.beside

    def note(self, done, total):
        self.last = time.process_time()
        self.ends.append(time.perf_counter())
        if done == 0:
            self.first = self.last
        elif done in (1, total):
            used = [sum(child.cpu_times()[:2]) for child in psutil.Process().children()]
            self.start_up, self.workers = max(used, default=0) if done == 1 else self.start_up, sum(used)

    def runs_a_second(self):
        """Once the first tenth is done, by when the workers have started."""
        ends = self.ends[len(self.ends) // 10 :]
        return (len(ends) - 1) / (ends[-1] - ends[0])


def rows(options):
    economy = ko.read_table(builtin="g20-2019")
    for model, count in (("acclimate-basic", EVENTS), ("acclimate", EVENTS_WITH_PRICES)):
        Timed(economy, model, 1, 1)  # compiles
        case = f"`risk` on G20, `{model}`"
        before, one, after = pass_seconds(), Timed(economy, model, count, 1), pass_seconds()
        yield Row(
            f"{case}, an event of {DAYS} days", one.cpu / count, one.cpu / count / ((before + after) / 2)
        )
        two = Timed(economy, model, count, 2)
        bound = one.cpu / (two.alone + (two.workers + two.beside) / 2)
        yield Row(
            f"The same, {count:,} events on two workers (wall)",
            two.wall,
            remark=f"{one.wall / two.wall:.2f} times one worker, and "
            f"{two.runs_a_second() / one.runs_a_second():.2f} once started. The CPU seconds allow {bound:.2f}: "
            f"{two.alone:.1f} in series, {two.workers:.1f} in the workers ({two.start_up:.1f} to start each), "
            f"{two.beside:.1f} beside them",
        )
