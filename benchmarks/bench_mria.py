"""MRIA on Finland, WIOD and a dense table of Eora26's size: cold runs, recoveries, and Finland's criticality.

The times cover calibration, building the programmes, solving and recording, but not reading the table.
"""

import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from unittest.mock import patch

from networks import eora_sized
from threadpoolctl import threadpool_limits
from yardstick import DayClock, Row, pass_seconds, peak_gigabytes, shared

import knockon as ko
from knockon.models.mria import planners

PAPER, RECOMMENDED = ko.Mria(), ko.Mria(preset="recommended")
TOTALS = ["total_loss", "gross_loss", "rationing", "trade", "cost"]


def timed(case, work, repeats=1):
    """A row for `work`, which returns its remark."""
    with threadpool_limits(1):
        before, start = pass_seconds(), time.process_time()
        remark = work()
        seconds = (time.process_time() - start) / repeats
    return Row(f"`mria`, {case}", seconds, 2 * seconds / (before + pass_seconds()), remark)


def run(model, economy, shock, days=1, **options):
    return f"rationing {float(model.run(economy, shock, days, **options).data['rationing'].sum()):.7g}"


def criticality(model, economy):
    simulator = model._prepare(economy, None)
    impacts = [
        simulator.impact(ko.Shock(region=region, sector=sector, loss=0.1), 1)
        for sector, region in product(economy.sectors, economy.regions)
    ]
    return f"{sum(impact > 0 for impact in impacts)} of {len(impacts)} industries cause rationing"


def error(economy, shock):
    """Of the gradient method against the simplex method: the largest in any total, or any region's output."""
    found = RECOMMENDED.run(economy, shock, 1).data
    with patch.object(planners, "MOST_FOR_SIMPLEX", economy.output.size):
        exact = RECOMMENDED.run(economy, shock, 1).data
    errors = [abs(found[name].sum() - exact[name].sum()) for name in TOTALS]
    errors.append(abs(found["output_change"] - exact["output_change"]).max())
    return f"error {100 * float(max(errors) / exact['total_loss'].sum()):.1g} % of the loss"


def full_size():
    """In a process of its own, so that the peak of memory is its own. The shocks hit the largest region."""
    economy = eora_sized()
    region = economy.regions[economy.output.sum(axis=1).argmax()]
    flood = ko.Shock(region=region, sector=economy.sectors[2:16], loss=0.3, days=10)
    case, clock = "recommended, Eora's size", DayClock()
    usual = timed(
        f"{case}, 100 days: 14 sectors lose 30 % for 10", lambda: run(RECOMMENDED, economy, flood, 100)
    )
    usual = usual._replace(remark=f"peak {peak_gigabytes():.1f} GB, with the table and the result")
    outage = ko.Shock(region=region, loss=0.999)
    cascade = timed(f"{case}: all sectors lose 99.9 %", lambda: run(RECOMMENDED, economy, outage) and "")
    recovery = flood._replace(days=1, recovery="linear", recovery_days=60)
    with threadpool_limits(1):
        run(RECOMMENDED, economy, recovery, 7, progress=clock)
    day = clock.mean(2, 6)
    return [usual, cascade, Row(f"`mria`, {case}, a day of a 60-day recovery", day, day / pass_seconds())]


def rows(options):
    run(PAPER, ko.read_table(builtin="toy-coast"), ko.Shock(loss=0.1))  # imports the solver
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        yield from pool.submit(full_size).result()
    yield from real_tables()


def real_tables():
    finland = ko.read_table(shared("tables/finland-2014"), unit="million EUR")
    flood = ko.Shock(region="Uusimaa", sector=finland.sectors[3:14], loss=0.1)
    yield timed("Finland, a cold scenario", lambda: run(PAPER, finland, flood))
    recovery = flood._replace(recovery="linear", recovery_days=10)
    yield timed("Finland, a day of a 10-day recovery", lambda: run(PAPER, finland, recovery, 10), 10)
    firms = finland.output.size
    yield timed("Finland, criticality, an industry", lambda: criticality(PAPER, finland), firms)
    yield timed(
        "recommended, Finland, criticality, an industry", lambda: criticality(RECOMMENDED, finland), firms
    )

    wiod = ko.read_table(shared("tables/wiod-2011/flows.csv.gz"), unit="million USD")
    quake = ko.Shock(region="JPN", sector=wiod.sectors[2:16], loss=0.1)
    yield timed("WIOD 2011, a cold scenario", lambda: run(PAPER, wiod, quake))
    row = timed("recommended, WIOD 2011, a cold scenario", lambda: run(RECOMMENDED, wiod, quake))
    yield row._replace(remark=error(wiod, quake))
