"""Many runs: 1,000 events on the G20 table, and what a second worker gains.

Times are by the clock, as the work is spread over processes. They include starting the workers and storing each run.
"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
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


def seconds(economy, model, count, workers):
    scenario = {"table": economy, "model": model, "days": DAYS}
    with TemporaryDirectory() as folder:
        start = time.perf_counter()
        ko.risk(scenario, events(economy, count), workers=workers, output=Path(folder) / "risk.nc")
        return time.perf_counter() - start


def rows(options):
    economy = ko.read_table(builtin="g20-2019")
    for model, count in (("acclimate-basic", EVENTS), ("acclimate", EVENTS_WITH_PRICES)):
        seconds(economy, model, 1, 1)  # compiles
        case = f"`risk`, {count:,} events of {DAYS} days on the G20 table, `{model}`"
        one = seconds(economy, model, count, 1)
        yield Row(f"{case}, one worker", one, one / pass_seconds(), f"{1000 * one / count:.0f} ms an event")
        two = seconds(economy, model, count, 2)
        yield Row(f"{case}, two workers", two, None, f"{one / two:.2f} times as fast")
