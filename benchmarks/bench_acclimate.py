"""A day of each Acclimate variant at the papers' size, recording included."""

from yardstick import DayClock, Row, pass_seconds, shared

import knockon as ko

CASES = {"prices-paper-s3": (2, 21), "basic-paper-out9": (2, 39), "demand-paper-out9": (2, 39)}


def rows(options):
    for case, (first, last) in CASES.items():
        scenario, clock = ko.read_scenario(shared(f"cases/acclimate/{case}/scenario.yaml")), DayClock()
        scenario.run(threads=1, progress=clock)
        seconds = clock.mean(first, last)
        yield Row(f"`{case}`, a day on one thread", seconds, seconds / pass_seconds())
