"""Small invented tables with given labels, for the tests of recognition."""

import numpy as np
from scipy import sparse

import knockon as ko
from knockon.economy.sectors import isic
from knockon.economy.units import Unit


def table(labels, names=None, sizes=None, builder=None, region="R", **fields):
    """One region in which every sector buys from all by their sizes. The `builder` sells to investment."""
    size = np.ones(len(labels)) if sizes is None else np.array(sizes, float)
    flows = np.outer(size, size) / size.sum()
    final = 2 * size[:, None]
    invested = final * np.array([[0.9 if label == builder else 0.01] for label in labels])
    return ko.Economy(
        regions=(region,),
        sectors=tuple(labels),
        unit=Unit(1e6, "USD"),
        sector_names=dict(zip(labels, names, strict=True)) if names else {},
        **{
            "intermediate": sparse.csr_array(flows),
            "final_demand": final,
            "final_by_category": {"households": final - invested, "GFCF": invested} if builder else {},
        }
        | fields,
    )


def found(economy):
    """By label, the codes as text."""
    return {label: isic.as_text(one.isic) for label, one in economy._recognised.sectors.items()}


def uncertain(economy):
    return [label for label, one in economy._recognised.sectors.items() if one.doubt]


def letters(economy):
    return "".join(section or "?" for section in economy.sections)
