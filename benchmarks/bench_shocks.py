"""Thousands of shocks on 15,000 industries for ten years: the cost of the forcing alone."""

import time

import numpy as np
from scipy import sparse
from yardstick import Row, pass_seconds

import knockon as ko
from knockon.economy.units import Unit
from knockon.shocks.forcing import Forcing

REGIONS, SECTORS, DAYS, SHOCKS = 300, 50, 3650, 5000


def rows(options):
    firms, rng = REGIONS * SECTORS, np.random.default_rng(0)
    economy = ko.Economy(
        regions=tuple(f"R{number}" for number in range(REGIONS)),
        sectors=tuple(f"S{number}" for number in range(SECTORS)),
        intermediate=sparse.csr_array((firms, firms)),
        final_demand=np.ones((firms, REGIONS)),
        unit=Unit.parse("million USD"),
    )
    start = time.process_time()
    shocks = [
        ko.Shock(
            region=rng.choice(economy.regions),
            damage=rng.uniform(1, 1000),
            capital_ratio=3,
            start=int(rng.integers(DAYS)),
            recovery="exponential",
            recovery_days=rng.uniform(10, 100),
        )
        for _ in range(SHOCKS)
    ]
    forcing = Forcing(economy, shocks, DAYS)
    ready = time.process_time()
    for day in range(DAYS):
        if forcing.changes("capacity", day):
            forcing.remaining("capacity", day)
    daily = (time.process_time() - ready) / DAYS
    yield Row(f"{SHOCKS:,} shocks with exponential recovery on {firms:,} industries: set-up", ready - start)
    yield Row(f"The same: the forcing of one of {DAYS:,} days", daily, daily / pass_seconds())
