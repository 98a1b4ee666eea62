"""The knock-on loss of value added, by its cause."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from knockon.results.accounts import blocks, firm_days

CAUSES = {
    "missing_inputs": "from missing inputs",
    "lost_orders": "from lost orders",
    "extra_output": "made up by extra output",
}


class KnockOn(NamedTuple):
    by_region: pd.DataFrame  # a column for each of CAUSES, whose sum is the region's knock-on loss
    missing: pd.DataFrame  # `input` and `origin`, with the loss `at_origin`, `elsewhere` and in `total`


def knock_on(data: xr.Dataset) -> KnockOn:
    """What an industry loses on a day beyond its direct loss is for lack of inputs if one limits it, else of orders.

    Output above the baseline is a negative loss. It makes up for an earlier loss, or replaces another's output.
    """
    regions, sectors = data["region"].to_numpy(), data["sector"].to_numpy()
    causes = np.zeros((len(CAUSES), len(regions)))
    missing = np.zeros((len(sectors), len(regions) + 1, 2))  # the last origin is for models that record none
    for days in blocks(data):
        found, good = firm_days(data, days), data["binding_input"][days].to_numpy().astype(int)
        lost = np.nan_to_num(found["value_added"] - found["direct_value_added"])
        below = found["indirect"] > 0
        short = below & (good >= 0)
        causes += [(lost * cause).sum(axis=(0, 2)) for cause in (short, below & ~short, ~below)]
        origin = np.full_like(good, -1)
        if "binding_region" in data:
            origin[:] = data["binding_region"][days].to_numpy()
        abroad = origin != np.arange(len(regions))[:, None]
        cell = np.ravel_multi_index((good[short], origin[short], abroad[short]), missing.shape, mode="wrap")
        missing += np.bincount(cell, lost[short], missing.size).reshape(missing.shape)
    good, origin = np.nonzero(missing.sum(axis=2) > 0)
    at_origin, elsewhere = missing[good, origin].T
    table = pd.DataFrame(
        {
            "input": sectors[good],
            "origin": np.append(regions, "")[origin],
            "at_origin": at_origin,
            "elsewhere": elsewhere,
            "total": at_origin + elsewhere,
        }
    )
    return KnockOn(
        pd.DataFrame(causes.T, pd.Index(regions, name="region"), list(CAUSES)),
        table.sort_values("total", ascending=False, kind="stable", ignore_index=True),
    )
