"""The central answer of several models: their median, without the static ones and the runs in grave doubt."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr

from knockon.economy.table import Economy
from knockon.models.registry import MODELS
from knockon.results.doubts import GRAVE, doubts_of
from knockon.support.arrays import Bools


def counted_models(names: Sequence[str], doubts: Iterable[str], ran: Bools) -> Bools:
    """Which models count. `doubts` has each one's kinds. If all are in grave doubt, none is left out for that."""
    proper = ran & np.isin(names, list(MODELS))
    sound = proper & [not set(kinds.split()) & set(GRAVE) for kinds in doubts]
    return next(models for models in (sound, proper, ran) if models.any())


def median_production(economy: Economy, results: Sequence[xr.Dataset]) -> xr.DataArray:
    """The table's output times the models' median share of baseline production, for each firm and day.

    A firm that a model drops, or a day after its run has settled, is at its baseline there.
    """
    doubts = [" ".join(doubt.kind for doubt in doubts_of(data)) for data in results]
    counted = counted_models([data.attrs["model"] for data in results], doubts, np.ones(len(results), bool))
    like = max(results, key=lambda data: data.sizes["day"])["production"]
    shares = [
        (data["production"] / data["baseline_production"]).reindex(day=like["day"]).fillna(1.0)
        for data, counts in zip(results, counted, strict=True)
        if counts
    ]
    output = np.where(economy.output > 0, economy.output, np.nan) / economy.days_per_period
    return like.copy(data=np.median(shares, axis=0) * output)
