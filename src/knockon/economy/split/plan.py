"""What a split table remembers of how it was split."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from knockon.economy.places import Place
from knockon.support.arrays import Bools, Floats


class Plan(NamedTuple):
    """One split. The arrays have a row for each new region, and NaN where the user stated nothing."""

    nation: str
    regions: tuple[str, ...]
    km: Floats  # to each new region
    shares: Floats  # by sector; a column adds up to 1
    cross_hauling: Floats  # by product
    own_shares: Floats  # by product

    @property
    def estimated(self) -> Bools:
        """By new region and product: whether its cross-hauling is left to be estimated."""
        return np.isnan(self.cross_hauling) & np.isnan(self.own_shares)


def as_json(plans: Sequence[Plan], places: Mapping[str, Place]) -> dict[str, Any]:
    """For the file of a converted table. JSON has no NaN."""

    def plain(value: Any) -> Any:
        return (
            np.where(np.isnan(value), np.array(None), value).tolist()
            if isinstance(value, np.ndarray)
            else value
        )

    return {
        "splits": [{name: plain(value) for name, value in plan._asdict().items()} for plan in plans],
        "places": {region: place._asdict() for region, place in places.items()},
    }


def from_json(about: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of an `Economy` that `as_json` stored. Older files have none."""
    return {
        "_splits": tuple(
            Plan(
                one["nation"],
                tuple(one["regions"]),
                *(np.array(one[name], float) for name in Plan._fields[2:]),
            )
            for one in about.get("splits", ())
        ),
        "_places": {
            region: Place(
                one["nation"],
                one["position"] and tuple(one["position"]),
                tuple(one["polygons"]),
                one["outline"],
            )
            for region, one in about.get("places", {}).items()
        },
    }
