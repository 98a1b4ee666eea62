"""Whether `preset: recommended` stays sound over the range of stocks and spare capacity.

As a script it tries the corners of that range on the real tables: `python tests/stability.py MODEL [TABLE...]`.
"""

import sys
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from helpers import g20, shared, wiod
from hindcasts import hindcast

import knockon as ko
from knockon.models.registry import model_class

ARGENTINA = "tables/argentina-2016/MRIO_Argentina_INDEC_2016.csv.gz"
TABLES = {
    "usa": lambda: hindcast("harvey-2017").economy,
    "uk": lambda: hindcast("uk-covid-2020").economy,
    "g20": g20,
    "argentina": cache(lambda: ko.read_table(shared(ARGENTINA), unit="million ARS")),
    "finland": cache(lambda: ko.read_table(shared("tables/finland-2014"), unit="million EUR")),
    "wiod": wiod,
}
CORNERS = list(product((2, 30), (0, 0.1)))


class Outcome(NamedTuple):
    deepest: float  # the largest fall in world output
    left: float  # how far it is off its baseline after a year, or once it has settled
    value_added: float  # lost by the world, over the direct loss of it
    in_regions_hit: float

    def is_sound(self, depth):
        return self.deepest <= 2 * depth and self.left <= 0.001 and self.value_added >= -0.01


def recommended(name, **keys):
    """The model under its preset, with those of `keys` that it has."""
    model = model_class(name)
    return model(preset="recommended", **{key: keys[key] for key in keys if key in model.model_fields})


def outcome(model, economy, shock):
    transit = None if not model._has_transit or "USA" in economy.regions or len(economy.regions) == 1 else 3
    result = model.run(economy, shock, "auto", transit=transit, threads=1)
    data, summary = result.data, result.summary()
    fall = data["total_loss"].values / np.nansum(data["baseline_production"])
    left = abs(fall[min(365, len(fall) - 1) :]).max()
    return Outcome(
        fall.max(), left, summary.value_added_loss / summary.hit_direct_loss, summary.hit_value_added_loss
    )


def targets(economy):
    """Every firm; the largest region's manufacturing; its power."""
    region = economy.regions[economy.output.sum(axis=1).argmax()]
    of = {
        s: [label for label, own in zip(economy.sectors, economy.sections, strict=True) if own == s]
        for s in "CD"
    }
    return {
        "all": {},
        "factories": {"region": region, "sector": of["C"]},
        "power": {"region": region, "sector": of["D"]},
    }


if __name__ == "__main__":
    name, *tables = sys.argv[1:]
    for table in tables or TABLES:
        economy = TABLES[table]()
        for target, selectors in targets(economy).items():
            shock, cells = ko.Shock(loss=0.3, start=2, days=20, **selectors), []
            for days, spare in CORNERS:
                found = outcome(recommended(name, stock_days=days, spare_capacity=spare), economy, shock)
                cells.append("{:.3f} {:.0e} {:5.2f}".format(*found) + " !"[not found.is_sound(0.3)])
            print(name, table, f"{target:9}", *cells, sep=" | ", flush=True)
