"""A day of each Acclimate variant at the papers' size, recording included."""

import time

from yardstick import DayClock, Row, pass_seconds, shared

import knockon as ko

CASES = {"prices-paper-s3": (2, 21), "basic-paper-out9": (2, 39), "demand-paper-out9": (2, 39)}
REPEATS = 3


def load(case):
    return ko.read_scenario(shared(f"cases/acclimate/{case}/scenario.yaml"))


def day_seconds(case, threads, clock):
    """The median over some runs of a day's mean time."""
    scenario, times = load(case), []
    economy = scenario.table.read()
    for _ in range(REPEATS):
        days = DayClock(clock)
        scenario.model.run(
            economy, scenario.shocks, scenario.days, transit=scenario.transit, threads=threads, progress=days
        )
        times.append(days.mean(*CASES[case]))
    return sorted(times)[REPEATS // 2]


def rows(options):
    for case in CASES:
        seconds = day_seconds(case, 1, time.process_time)
        yield Row(f"`{case}`, a day on one thread", seconds, seconds / pass_seconds())
    one, two = (day_seconds("prices-paper-s3", threads, time.perf_counter) for threads in (1, 2))
    yield Row(
        "`prices-paper-s3`, a day on two threads (wall)", two, remark=f"{one / two:.2f} times one thread"
    )
