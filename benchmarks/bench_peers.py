"""Knockon beside BoARIO and the authors' Acclimate, where they are at hand."""

import os
import resource
import subprocess
import tempfile
import time

from bench_acclimate import CASES, in_turns, load, timer
from bench_ario import in_boario
from yardstick import Row, pass_seconds, shared

import knockon as ko

SHOCK = {"region": "JPN", "sector": "c14", "loss": 0.3, "start": 2, "days": 20}  # electrical equipment


def wiod_year(python):
    flows, transit = (shared(f"tables/wiod-2011/{name}") for name in ("flows.csv.gz", "transit_days.csv"))
    economy, model = ko.read_table(flows, unit="million USD"), ko.Acclimate()
    shock = ko.Shock(**SHOCK)
    model.run(economy, days=1, transit=transit)  # compiles
    start = time.perf_counter()
    model.run(economy, shock, 365, transit=transit, threads=2)
    ours = time.perf_counter() - start
    yield Row("A year on WIOD 2011 with prices, two threads (wall)", ours)

    if theirs := in_boario(python, SHOCK, 365):
        wall, cpu, _ = theirs
        yield Row(
            "The same year in BoARIO (wall)",
            wall,
            remark=f"{wall / ours:.2f} times Knockon; {cpu:.1f} s of CPU",
        )


def authors_cpu_seconds(binary, scenario, days):
    with tempfile.TemporaryDirectory() as folder:
        shocks = [shock for shock in scenario.shocks if shock.start < days]
        settings = ko.write_acclimate_inputs(
            folder, scenario.model, scenario.table.read(), shocks, days, transit=scenario.transit
        )
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        done = subprocess.run(
            [binary.resolve(), settings], cwd=folder, env=environment, capture_output=True, text=True
        )
        if done.returncode:
            raise SystemExit(f"{binary} failed: {(done.stdout + done.stderr)[-500:]}")
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def authors_program(binary):
    """Start-up and the days before the first are taken off by timing a run that ends there."""
    for case in ("basic-paper-out9", "demand-paper-out9", "prices-paper-s3"):
        scenario, (first, last) = load(case), CASES[case]
        short, long = (authors_cpu_seconds(binary, scenario, days) for days in (first, last + 1))
        seconds = (long - short) / (last + 1 - first)
        ours, passes = in_turns(timer(case), pass_seconds)
        times = seconds / ours
        yield Row(
            f"`{case}` in the authors' program, a day", seconds, times * passes, f"{times:,.0f} times Knockon"
        )


def rows(options):
    yield from wiod_year(options.boario)
    if options.acclimate:
        yield from authors_program(options.acclimate)
