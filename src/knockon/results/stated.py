"""The shocks of a run, read back from its result."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
import yaml

from knockon.economy.labels import select
from knockon.shocks.effects import profile
from knockon.shocks.passage import PASSAGES
from knockon.shocks.shock import Shock
from knockon.support.arrays import Bools
from knockon.support.errors import InputError

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class Stated(NamedTuple):
    """Where and when a shock acts. An array counts for all the regions, sectors and days that it touches."""

    title: str
    kind: str
    size: float  # the largest share lost; 1 for damage
    first_day: int
    last_day: int
    region: Bools
    sector: Bools
    to_region: Bools
    good: Bools
    delayed: Bools | None = None  # for a passage: by selling region, buying region and good


@lru_cache(maxsize=1)
def scenario_keys(text: str) -> Mapping[str, Any]:
    """A result's `scenario`, parsed once however many shocks it has. Not to be changed."""
    return dict(yaml.load(text, _LOADER))


def stated_shocks(data: xr.Dataset) -> list[Stated]:
    """In the scenario's order."""
    regions, sectors = data["region"].values.tolist(), data["sector"].values.tolist()
    days, found = data.sizes["day"], []
    for number, keys in enumerate(scenario_keys(data.attrs["scenario"])["shocks"], 1):
        if "variable" in keys:
            keys = dict(keys)
            keys["array"] = data[keys.pop("variable")]
        shock = Shock(**keys)
        assert isinstance(shock.start, int)
        region = select(shock.region, regions, "region")
        try:
            sector = select(shock.sector, sectors, "sector")
        except InputError:  # demand for products, which any sector may make
            sector = np.ones(len(sectors), bool)
        if array := shock.array:
            hit = np.zeros((len(regions), len(sectors)), bool)
            block = np.ix_(array.positions("region", regions), array.positions("sector", sectors))
            hit[block] = array.values.any(axis=0)
            region, sector = region & hit.any(axis=1), sector & hit.any(axis=0)
            when = array.days[array.values.any(axis=(1, 2))] + shock.start
            size, first, last = float(array.values.max()), min(when, default=days), max(when, default=days)
        else:
            first, recovers, curve = profile(shock, days)
            size, last = 1.0 if shock._peak is None else shock._peak, recovers + len(curve) - 1
        title = f"shock {number}" + (f" ({shock.name})" if shock.name else "")
        to_region, good = select(shock.to_region, regions, "region"), select(shock.good, sectors, "good")
        delayed = data["delayed_trade"].to_numpy() > 0 if shock.passage else None
        title += f" at {PASSAGES[shock.passage]}" if shock.passage else ""
        found.append(Stated(title, shock.kind, size, first, last, region, sector, to_region, good, delayed))
    return found
