"""Small results and studies of every kind, each made once."""

from functools import cache

import pandas as pd
import pytest
from helpers import FLOWS, g20

import knockon as ko

# Labels that a page, a sheet, a plot or a terminal could take for something else.
MARKUP, FORMULA, MATHS, NUMBER = '</script><img src=x onerror="x=1">', "=1+1", r"_$\oops{$", "01"
JAPAN = {"region": "JPN", "sector": "C", "loss": 1, "start": 2, "days": 9}
COAST = {"region": "Harbour", "sector": "refining", "loss": 0.6, "start": 1, "days": 4}


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    """A function from a name to a result or a study."""

    def small(flows=FLOWS):
        path = tmp_path_factory.mktemp("table") / "flows.csv"
        path.write_text(flows)
        return ko.read_table(path, unit="million USD")

    def odd():
        quoted = '"' + MARKUP.replace('"', '""') + '"'
        flows = FLOWS.replace("N,", f"{FORMULA},").replace("S,", f"{quoted},")
        economy = small(flows.replace("farm", MATHS).replace("mill", NUMBER))
        shock = ko.Shock(region=FORMULA, sector=MATHS, loss=1, start=1, days=8, name=MARKUP)
        return ko.AcclimateBasic(record_links=True).run(economy, shock, 14, transit=1)

    coast = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 6, "shocks": [COAST]}
    wang = ko.Shock(region="R1", sector="S1", kind="labour", loss=0.05, start=3, days=7)
    farm = ko.Shock(region="N", sector="farm", loss=0.5, start=2, days=3)
    events = pd.DataFrame(
        {"event": ["storm", "flood", "surge"], "frequency": [0.1, 0.02, 0.005], "loss": [0.1, 0.5, 0.9]}
    )
    makers = {
        "world": lambda: ko.AcclimateBasic().run(g20(), ko.Shock(**JAPAN), 30),
        "prices": lambda: ko.Acclimate(record_links=True).run(small(), farm, 12, start_date="2011-03-09"),
        "calm": lambda: ko.AcclimateBasic().run(small(), [], 3),
        "odd": odd,
        "mria": lambda: ko.Scenario(**coast).run(),
        "ces": lambda: ko.Ces().run(ko.read_table(builtin="wang-2020"), wang, 20),
        "sweep": lambda: ko.sweep(
            coast, {"shocks.loss": [0.8, 0.2, 0.5], "spare_capacity": [0, 0.1]}, workers=1
        ),
        "spread": lambda: ko.sweep(coast, members=5, ranges={"shocks.loss": [0.2, 0.8]}, workers=1),
        "compare": lambda: ko.compare(coast, ["mria", "acclimate-basic"], workers=1),
        "criticality": lambda: ko.criticality(coast | {"shocks": [{"loss": 0.3}]}, workers=1),
        "risk": lambda: ko.risk(coast, events, shock={"region": "Harbour", "days": 3}, workers=1),
        "appraise": lambda: ko.appraise(
            coast,
            events,
            shock={"region": "Harbour", "days": 3},
            interventions={MARKUP: {"loss_factor": 0.5, "cost": 1}, FORMULA: {"duration_factor": 0.5}},
            ranges={"shocks.size": [0.5, 1]},
            members=2,
            workers=1,
        ),
    }
    return cache(lambda name: makers[name]())
