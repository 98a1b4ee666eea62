"""The bundled world table in three regions and six sectors, with two disasters."""

from functools import cache

from helpers import g20

BLACKOUT = {"region": "DEU", "sector": "D", "loss": 0.5, "days": 7}
QUAKE = {"region": "JPN", "sector": "C", "loss": 0.3, "days": 20}


@cache
def world():
    sectors = {label: label for label in "BCDFH"} | {"*": "M"}
    return g20().aggregate(regions={"DEU": "DEU", "JPN": "JPN", "*": "ROW"}, sectors=sectors)


def real(*shocks, model="acclimate-demand"):
    """A scenario's keys, under the recommended rules."""
    model = {"name": model, "preset": "recommended"}
    return {"table": world(), "transit": 10, "model": model, "days": 60, "shocks": list(shocks)}
