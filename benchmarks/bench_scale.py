"""Ten times the links, and ten times the days. Each case has a process of its own, to measure its memory."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from bench_acclimate import load
from networks import gravity_world
from yardstick import DayClock, Row, pass_seconds, peak_gigabytes

import knockon as ko


def measure(economy, transit, shocks, days):
    """Seconds a day from day 2 on, links, and peak gigabytes, with the result written to disk."""
    clock = DayClock()
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.nc"
        result = ko.Acclimate().run(
            economy, shocks, days, transit=transit, threads=1, progress=clock, output=output
        )
        result.summary()
        links = result.data.sizes["link"]
        result.data.close()
    return clock.mean(2, days - 1), links, peak_gigabytes()


def paper(days):
    """The case's shock, repeated every 100 days so that the network never comes to rest."""
    scenario = load("prices-paper-s3")
    (shock,) = scenario.shocks
    shocks = [shock._replace(start=start) for start in range(shock.start, days, 100)]
    return measure(scenario.table.read(), scenario.transit, shocks, days)


def synthetic(regions, links, days):
    """The tenth largest firm is shut for three days."""
    economy, places = gravity_world(regions, links)
    region, sector = divmod(economy.output.ravel().argsort()[-10], len(economy.sectors))
    shock = ko.Shock(
        region=economy.regions[region], sector=economy.sectors[sector], loss=0.999, start=3, days=3
    )
    return measure(economy, places, [shock], days)


def rows(options):
    cases = [
        ("`prices-paper-s3`, 22 days", paper, (22,)),
        ("Synthetic, 0.5 million links, 22 days", synthetic, (186, 500_000, 22)),
        ("Synthetic, 5 million links, 22 days", synthetic, (588, 5_000_000, 22)),
    ]
    if options.long:
        cases += [
            ("The paper-size network, 3,650 days", paper, (3650,)),
            ("Synthetic, 5 million links, 3,650 days", synthetic, (588, 5_000_000, 3650)),
        ]
    reference = None
    for name, function, arguments in cases:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            seconds, links, peak = process.submit(function, *arguments).result()
        reference = reference or seconds / links
        remark = f"{seconds / links / reference:.2f} times the first per link; peak {peak:.2f} GB"
        yield Row(f"{name}: a day", seconds, seconds / pass_seconds(), remark)
