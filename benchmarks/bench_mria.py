"""MRIA on Finland and WIOD: cold runs, a recovery, and the criticality of every Finnish firm.

The times cover calibration, building the programmes, solving and recording, but not reading the table.
"""

import time
from itertools import product

from threadpoolctl import threadpool_limits
from yardstick import Row, pass_seconds, shared

import knockon as ko


def timed(case, work, repeats=1):
    """A row for `work`, which returns its remark."""
    with threadpool_limits(1):
        start = time.process_time()
        remark = work()
        seconds = (time.process_time() - start) / repeats
    return Row(f"`mria`, {case}", seconds, seconds / pass_seconds(), remark)


def run(economy, shock, days=1):
    return f"rationing {float(ko.Mria().run(economy, shock, days).data['rationing'].sum()):.7g}"


def criticality(economy):
    simulator = ko.Mria()._prepare(economy, None)
    impacts = [
        simulator.impact(ko.Shock(region=region, sector=sector, loss=0.1), 1)
        for sector, region in product(economy.sectors, economy.regions)
    ]
    return f"{sum(impact > 0 for impact in impacts)} of {len(impacts)} firms cause rationing"


def rows(options):
    run(ko.read_table(builtin="toy-coast"), ko.Shock(loss=0.1))  # imports the solver
    finland = ko.read_table(shared("tables/finland-2014"), unit="million EUR")
    flood = ko.Shock(region="Uusimaa", sector=finland.sectors[3:14], loss=0.1)
    yield timed("Finland, a cold scenario", lambda: run(finland, flood))
    recovery = flood._replace(recovery="linear", recovery_days=10)
    yield timed("Finland, a day of a 10-day recovery", lambda: run(finland, recovery, 10), 10)
    yield timed("Finland, criticality, a firm", lambda: criticality(finland), finland.output.size)

    wiod = ko.read_table(shared("tables/wiod-2011/flows.csv.gz"), unit="million USD")
    quake = ko.Shock(region="JPN", sector=wiod.sectors[2:16], loss=0.1)
    yield timed("WIOD 2011, a cold scenario", lambda: run(wiod, quake))
