"""A shocked day of ARIO on WIOD 2011, recording included, beside BoARIO's where that is at hand."""

import json
import subprocess
from functools import partial
from pathlib import Path

from bench_acclimate import in_turns
from yardstick import DayClock, Row, pass_seconds, shared

import knockon as ko

FIRM = {"region": "JPN", "sector": "c14", "start": 2}  # electrical equipment
CASES = {
    "30 % of an industry lost": {**FIRM, "loss": 0.3, "days": 20},
    "an industry rebuilt": {
        **FIRM,
        "damage": 100_000,
        "capital_ratio": 4,
        "days": 1,
        "recovery": "rebuild",
        "recovery_days": 60,
        "rebuilt_by": {"c18": 0.55, "c13": 0.45},
    },
}
DAYS = 30


def in_boario(python, shock, days):
    """Its wall and CPU seconds for the whole run, and CPU seconds a day. None if `python` lacks BoARIO."""
    if subprocess.run([python, "-c", "import boario"], capture_output=True).returncode:
        return None
    script, flows = Path(__file__).with_name("boario_run.py"), shared("tables/wiod-2011/flows.csv.gz")
    done = subprocess.run(
        [python, script, flows, json.dumps(shock), str(days)], check=True, capture_output=True
    )
    return [float(word) for word in done.stdout.split()[-3:]]


def day_seconds(simulator, shock):
    clock = DayClock()
    simulator.run(ko.Shock(**shock), DAYS, threads=1, progress=clock)
    return clock.mean(3, DAYS - 1)


def rows(options):
    economy = ko.read_table(shared("tables/wiod-2011/flows.csv.gz"), unit="million USD")
    simulator = ko.Ario(preset="boario")._prepare(economy, None)
    for case, shock in CASES.items():
        ours, passes = in_turns(partial(day_seconds, simulator, shock), pass_seconds)
        yield Row(f"`ario` on WIOD 2011, a day: {case}", ours, passes)
        if theirs := in_boario(options.boario, shock, DAYS):
            times = theirs[-1] / ours
            yield Row("The same day in BoARIO", theirs[-1], times * passes, f"{times:.0f} times Knockon")
