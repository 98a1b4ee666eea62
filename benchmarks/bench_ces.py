"""A shocked day of the CES model on WIOD 2011, recording included."""

from yardstick import DayClock, Row, pass_seconds, shared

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


def rows(options):
    economy = ko.read_table(shared("tables/wiod-2011/flows.csv.gz"), unit="million USD")
    for case, (model, shock) in CASES.items():
        clock = DayClock()
        model.run(economy, shock, 22, threads=1, progress=clock)
        seconds = clock.mean(2, 21)
        yield Row(f"`ces` on WIOD 2011, a day: {case}", seconds, seconds / pass_seconds())
