"""The CES model: a shocked day on WIOD 2011, and a whole run on a dense table of Eora26's size."""

import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
from networks import eora_sized
from yardstick import DayClock, Row, pass_seconds, peak_gigabytes, shared

import knockon as ko

LABOUR = ko.Shock(kind="labour", loss=0.1, start=2, days=20)
JAPAN = ko.Shock(region="JPN", loss=0.9, start=2, days=20)
CASES = {
    "10 % of all labour lost": (ko.Ces(), LABOUR),
    "the same, with substitution in every nest": (
        ko.Ces(input_substitution=0.5, good_substitution=0.5),
        LABOUR,
    ),
    "90 % of Japan's capacity lost, so that stocks bind": (ko.Ces(), JAPAN),
}
SECTIONS = "AABCCCCCCCCCDFGGGIHJKOPTSS"  # as in Eora26, half of the inputs are services, whose stocks bind


def day(economy, model, shock):
    """Seconds and passes, from the mean of days 2 to 21."""
    clock = DayClock()
    model.run(economy, shock, 22, threads=1, progress=clock)
    return clock.mean(2, 21), clock.mean(2, 21) / pass_seconds()


def full_size():
    """The largest region loses half of its capacity for 20 days. The time includes the set-up."""
    economy, model = eora_sized(), ko.Ces(preset="recommended")
    economy = replace(economy, sector_sections=dict(zip(economy.sectors, SECTIONS, strict=True)))
    shock = ko.Shock(region=economy.regions[economy.output.sum(axis=1).argmax()], loss=0.5, start=2, days=20)
    model.run(ko.read_table(builtin="wang-2020"), (), 1)  # loads the kernels
    before, start = pass_seconds(), time.process_time()
    model.run(economy, shock, 100, threads=1)
    seconds = time.process_time() - start
    case = "`ces`, recommended, 100 days on a dense table of Eora26's size"
    return Row(case, seconds, seconds / np.mean([before, pass_seconds()]), f"peak {peak_gigabytes():.2f} GB")


def rows(options):
    with ProcessPoolExecutor(1, get_context("spawn")) as process:  # of its own, to measure its memory
        yield process.submit(full_size).result()
    economy = ko.read_table(shared("tables/wiod-2011/flows.csv.gz"), unit="million USD")
    for case, (model, shock) in CASES.items():
        runs = [day(economy, model, shock) for _ in range(5)]
        yield Row(f"`ces` on WIOD 2011, a day: {case}", *np.median(runs, axis=0))
