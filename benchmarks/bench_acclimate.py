"""A day of each Acclimate variant at the papers' size, recording included."""

import time
from functools import partial
from statistics import median

from networks import eora_sized
from yardstick import DayClock, Row, pass_seconds, shared

import knockon as ko

CASES = {"prices-paper-s3": (2, 21), "basic-paper-out9": (2, 39), "demand-paper-out9": (2, 39)}
REPEATS = 9


def load(case):
    return ko.read_scenario(shared(f"cases/acclimate/{case}/scenario.yaml"))


def timer(case, model=None):
    """A function that runs the case, and returns a day's mean time. `model` replaces the case's own."""
    scenario = load(case)
    simulator = (model or scenario.model)._prepare(scenario.table.read(), scenario.transit)

    def seconds(threads=1, clock=time.process_time):
        days = DayClock(clock)
        simulator.run(scenario.shocks, scenario.days, threads=threads, progress=days)
        return days.mean(*CASES[case])

    return seconds


def in_turns(first, second):
    """The median of `first` and of its ratio to `second`. Taking turns evens out a machine's changing speed."""
    pairs = [(first(), second()) for _ in range(REPEATS)]
    return median(a for a, _ in pairs), median(a / b for a, b in pairs)


def full_size():
    """The threshold is the default's share of a world output of 150 trillion. The time includes the set-up."""
    economy = eora_sized()
    model = ko.Acclimate(preset="recommended", flow_threshold=1e6 * economy.output.sum() / 150e6)
    shock = ko.Shock(region=economy.regions[economy.output.sum(axis=1).argmax()], loss=0.5, start=2, days=20)
    before, start, days = pass_seconds(), time.process_time(), DayClock()
    links = model.run(economy, shock, 30, transit=7, threads=1, progress=days).data.sizes["link"]
    seconds = time.process_time() - start
    case = "`acclimate`, recommended, 30 days on a dense table of Eora26's size"
    remark = f"{links / 1e6:.1f} million links above the threshold; {days.mean(1, 29):.2f} s a day"
    return Row(case, seconds, 2 * seconds / (before + pass_seconds()), remark)


def rows(options):
    for case in CASES:
        yield Row(f"`{case}`, a day on one thread", *in_turns(timer(case), pass_seconds))
    paper, preset = timer("prices-paper-s3"), timer("prices-paper-s3", ko.Acclimate(preset="recommended"))
    remark = f"{in_turns(preset, paper)[1]:.2f} times the paper's rules"
    yield Row("`prices-paper-s3` with `preset: recommended`, a day", *in_turns(preset, pass_seconds), remark)
    day = partial(paper, clock=time.perf_counter)
    seconds, ratio = in_turns(partial(day, 2), partial(day, 1))
    yield Row(
        "`prices-paper-s3`, a day on two threads (wall)", seconds, remark=f"{1 / ratio:.2f} times one thread"
    )
    yield full_size()
