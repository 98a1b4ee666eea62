"""What the models share when they turn their flat arrays into the variables of a result."""

from typing import Any

import numpy as np

from knockon.economy.table import Economy
from knockon.results.recorder import Recorder
from knockon.support.arrays import Floats, Ints

NONE = -1  # in place of a position


class BaseObserver:
    """Gives the recorder a model's baseline and links, and puts each day's state on the table's axes.

    A model's agents are its industries, which lie at the table's `cells`, and then its final users. `users` holds
    the region of each of those, or NONE for one outside the table.
    """

    def __init__(self, economy: Economy, recorder: Recorder, cells: Ints, users: Any = ()) -> None:
        self.economy, self.recorder, self.cells, self.shape = economy, recorder, cells, economy.shape
        region, sector = np.divmod(cells, len(economy.sectors))
        self.region_of = positions(np.append(region, users))
        self.sector_of = positions(np.append(sector, np.full(len(users), NONE)))

    def by_industry(self, values: Any, missing: float = np.nan) -> Any:
        """By region and sector, with `missing` where the model has no industry."""
        grid = np.full(self.shape, missing, values.dtype)
        grid.ravel()[self.cells] = values
        return grid

    def add_links(self, seller: Ints, buyer: Ints, baseline: Floats) -> None:
        """Name the links, from the agents at their ends."""
        self.recorder.add(
            link_from_region=self.region_of[seller],
            link_from_sector=self.sector_of[seller],
            link_to_region=self.region_of[buyer],
            link_to_sector=self.sector_of[buyer],
            link_baseline=baseline,
        )

    def causes(self, good: Ints, supplier: Ints, lost_buyer: Ints) -> dict[str, Any]:
        """Who fails each industry: the sector of the input that it lacks, and two agents. Each may be NONE."""
        return {
            "binding_input": self.by_industry(good, NONE),
            "binding_region": self.by_industry(self.region_of[supplier], NONE),
            "lost_buyer_region": self.by_industry(self.region_of[lost_buyer], NONE),
            "lost_buyer_sector": self.by_industry(self.sector_of[lost_buyer], NONE),
        }


def positions(among_labels: Any) -> Any:
    """As a result stores them. They end in NONE, which is what the index NONE picks."""
    return np.append(among_labels, NONE).astype(np.int16)
