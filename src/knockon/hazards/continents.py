"""The continent of a place, as JRC's flood curves divide the world.

The outlines are model-labelled and good to a degree or two. They keep countries whole: Russia is in Europe, Turkey
and the Caucasus in Asia, and Mexico and the Caribbean in South America.
"""

import numpy as np

from knockon.economy.countries import country_facts
from knockon.economy.transit import country_code
from knockon.support.arrays import Floats

_MARGIN_DEGREES = 3.0  # this near to a continent's outline, a place may belong to it
# Longitude and latitude of each corner. East of the date line, longitudes run on past 180.
_OUTLINES = {
    "north america": "-168 54, -168 72, -100 82, -12 84, -22 69, -52 46, -80 24.3, -97.2 25.9, -99.2 26.4, "
    "-101.4 29.7, -103.2 29, -106.4 31.7, -111 31.3, -114.8 32.5, -117.1 32.5, -125 38, -135 55",
    "south america": "-117.1 32.5, -114.8 32.5, -111 31.3, -106.4 31.7, -103.2 29, -101.4 29.7, -99.2 26.4, "
    "-97.2 25.9, -80 24.3, -60 18, -51 5, -34 -6, -40 -23, -65 -56, -76 -54, -71 -19, -82 -5, -86 10, -106 19",
    "europe": "-25 63, -10 36.5, -5.6 36, 10 38.2, 14 35.5, 27 34.5, 26 40, 29 41.5, 40 43.4, 48 41.5, 47 49, "
    "51 51.5, 61 51, 61 54, 71 55, 87 49, 117 50, 123 53.5, 131 47.7, 135 48.4, 130.6 42.4, 142 45.8, 163 52, "
    "190 65, 180 72, 100 80, 15 80",
    "africa": "-17.5 21, -9.5 32, -5.6 36, 10 37.6, 12 33.5, 34.2 31.5, 34.7 28, 43.3 12.6, 51.5 12.2, 41 -3, "
    "51 -14, 47 -26, 28 -34.5, 18 -35, 12 -17, 8.7 -1, 8 4.2, -8 4.2, -17.5 12",
    "asia": "26 40, 29 41.5, 40 43.4, 48 41.5, 47 49, 51 51.5, 61 51, 61 54, 71 55, 87 49, 117 50, 123 53.5, "
    "131 47.7, 135 48.4, 130.6 42.4, 142 45.8, 146 43.5, 141 34, 128 25, 127 7, 141 -2, 141 -9, 122 -11, 105 -8, "
    "94 5, 77 5, 68 22, 58 18, 43.3 12.6, 34.7 28, 34.2 31.5, 32 35, 28 36",
    "oceania": "141 -2, 141 -9, 129 -11.5, 113 -21, 114 -35, 146 -44, 168 -48, 179 -39, 211 -18, 206 20, 200 23, "
    "144 15",
}
_NAMES = tuple(_OUTLINES)


def continents(lon: Floats, lat: Floats, region: str) -> list[str]:
    """The continent of each point of a region. Its label decides only near a border and far out at sea.

    >>> continents(np.array([-84.0, 11.6]), np.array([33.0, -0.8]), "GA")  # the state of Georgia, and Gabon
    ['north america', 'africa']
    """
    places, place = np.unique(np.round(lon + 1j * lat, 1), return_inverse=True)
    distances = np.array([_distance(places, outline) for outline in _OUTLINES.values()])
    found, own = distances.argmin(axis=0), _of_country(region)
    if own in _OUTLINES:
        home = _NAMES.index(own)
        found[(distances[home] < _MARGIN_DEGREES) | (distances.min(axis=0) >= _MARGIN_DEGREES)] = home
    return [_NAMES[n] for n in found[place]]


def _of_country(region: str) -> str:
    facts = country_facts().get(country_code(region) or "", {})
    if facts.get("continent") == "America":
        return "north america" if facts["UNregion"] == "Northern America" else "south america"
    return facts.get("continent", "").lower()


def _distance(places: np.ndarray, outline: str) -> Floats:
    """In degrees, and 0 within the outline. Points are complex numbers: longitude + i latitude."""
    corners = np.array([complex(*map(float, corner.split())) for corner in outline.split(",")])
    places = places - 360 * np.round((places - corners.mean()).real / 360)
    nearest, angle = np.full(len(places), np.inf), np.zeros(len(places))
    for start, end in zip(corners, np.roll(corners, -1), strict=True):
        along = np.clip(((places - start) / (end - start)).real, 0, 1)
        nearest = np.minimum(nearest, np.abs(start + along * (end - start) - places))
        angle += np.angle((end - places) * np.conj(start - places))
    return np.where(np.abs(angle) > np.pi, 0.0, nearest)  # the outline winds round a point within it
