"""The warning that a sector which matters to a run is unknown or uncertain."""

from typing import TYPE_CHECKING

import numpy as np

from knockon.economy.sectors import isic
from knockon.support.arrays import Floats
from knockon.support.errors import some

if TYPE_CHECKING:
    from knockon.economy.table import Economy

MATTERS = 0.1  # of what the shocks take, or of the sales or purchases of the industries that they hit


def sector_warning(economy: "Economy", shocked: Floats) -> str:
    """Empty if all that matters is known. A sector for which the user has set a trait counts as checked.

    shocked: by region and sector, the largest share of output that the shocks take. If they take none, as
        a closed passage does, all industries count as hit.
    """
    sectors = economy._recognised.sectors
    unsure = np.array(
        [
            bool(one.doubt or not one.section) and not economy.sector_traits.get(label)
            for label, one in sectors.items()
        ]
    )
    if not unsure.any():
        return ""
    flows, share = economy.intermediate, np.nan_to_num(shocked).clip(0).ravel()
    share = share if share.any() else np.ones(len(share))
    ties = np.array([share * economy.output.ravel(), share @ flows, flows @ share]).clip(0)
    ties = ties.reshape(3, *economy.shape).sum(axis=1)
    ties = ties * unsure / np.maximum(ties.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    if ties.sum(axis=1).max() < MATTERS:
        return ""
    weight = ties.max(axis=0)
    named = [
        economy.sectors[at] for at in np.argsort(-weight, kind="stable") if weight[at] > 0.1 * weight.max()
    ]

    def shown(label: str) -> str:
        name = sectors[label].name
        return f"{label} ({name})" if name not in ("", label, isic.name_of(sectors[label].isic)) else label

    said = []
    if unknown := [label for label in named if not sectors[label].section]:
        verb = (
            "is unknown, and is treated as a maker"
            if len(unknown) == 1
            else "are unknown, and are treated as makers"
        )
        said.append(f"{some(map(shown, unknown), 3)} {verb} of ordinary goods")
    if doubted := [label for label in named if sectors[label].section]:
        first = sectors[doubted[0]]
        said.append(f"{shown(doubted[0])} is taken for {isic.name_of(first.isic).lower()}, but {first.doubt}")
        said += [f"also uncertain: {some(map(shown, doubted[1:]), 3)}"] * (len(doubted) > 1)
    return (
        f"The figures depend on sectors that were not recognised for certain: {'; '.join(said)}. Run `knockon "
        "sectors TABLE -o sectors.csv`, correct that file, and name it in the scenario as `table.sectors`."
    )
