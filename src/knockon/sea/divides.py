"""The lines that part the two sides of each passage.

Each runs along the land between two seas and over the passage where it is narrowest. They are model-labelled.
"""

from functools import cache
from typing import Any

import numpy as np

from knockon.support.arrays import Bools, Floats
from knockon.support.extra import library

# The longitude and latitude of each corner.
_DIVIDES = {
    "suez": "(30 26, 31.8 30.2, 32.35 30.5, 34.5 30.3, 37 30.3)",
    "panama": "(-99 19.3, -96.5 17.3, -94.8 17.1, -91.5 15.3, -88 14.4, -85.5 12.5, -84.1 10.1, -83.4 9.4, "
    "-82.5 8.8, -81 8.55, -80.1 8.65, -79.66 9.07, -79.2 9.35, -78.3 9.15, -77.4 8.3, -77.2 7.3, -76.3 5.5)",
    "malacca": "(99 13, 99.2 11.5, 98.85 10.2, 98.7 9, 99.7 8, 100.2 6.8, 101.3 5.5, 101.3 4.3, 99.3 2.7)",
    "hormuz": "(56 24.3, 56.15 25.3, 56.25 26.1, 56.65 26.3, 56.7 26.7, 57.3 27.3)",
    "bab-el-mandeb": "(42.3 12, 43.2 12.4, 43.5 12.6, 44.2 13.3)",
    "turkish-straits": "(28 41.4, 28.7 41.15, 29.06 41.13, 29.5 41, 30.5 40.9), "
    "(26.9 40.68, 26.55 40.42, 26.5 40.1, 27 39.8)",
    "gibraltar": "(-5.6 37, -5.6 35.2)",
}


def crosses_divide(start: Floats, end: Floats) -> Bools:
    """Whether the straight line from each start to its end leads to the other side of a passage.

    >>> crosses_divide(np.array([[32.35, 29.65]]), np.array([[32.3, 31.1], [34.5, 27]]))  # from the Gulf of Suez
    array([ True, False])
    """
    shapely = library("shapely")
    return shapely.intersects(
        shapely.linestrings(np.stack(np.broadcast_arrays(start, end), axis=-2)), _lines()
    )


@cache
def _lines() -> Any:
    return library("shapely").from_wkt(f"MULTILINESTRING ({', '.join(_DIVIDES.values())})")
