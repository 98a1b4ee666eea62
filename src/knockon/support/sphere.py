"""Distances and areas on a round Earth. Points are longitude and latitude, in degrees."""

import numpy as np

from knockon.support.arrays import Floats

RADIUS_KM = 6371.0088


def unit_vectors(lon: Floats, lat: Floats) -> Floats:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def km_between(first: Floats, second: Floats) -> Floats:
    """Along the great circle. The last axis of each holds longitude and latitude."""
    chord = unit_vectors(first[..., 0], first[..., 1]) - unit_vectors(second[..., 0], second[..., 1])
    return 2 * RADIUS_KM * np.arcsin(np.minimum(np.linalg.norm(chord, axis=-1) / 2, 1.0))


def mean_point(lon: Floats, lat: Floats, weights: Floats) -> tuple[float, float]:
    """The centre of some points, which may lie on both sides of 180 degrees."""
    x, y, z = weights @ unit_vectors(lon, lat)
    east, north = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(6).tolist()
    return east, north


def unbroken(lon: Floats) -> Floats:
    """Longitudes that run on past 180 if the points lie on both sides of the date line.

    >>> unbroken(np.array([179.0, -179.0]))
    array([179., 181.])
    """
    return min(lon, lon % 360, key=lambda values: round(np.ptp(values), 6))


def ring_km2(points: Floats) -> float:
    """The area within a closed line that is straight in degrees: the integral of sin(lat) over lon."""
    lon, lat = np.radians(points).T
    mean_sine = np.sin((lat[1:] + lat[:-1]) / 2) * np.sinc(np.diff(lat) / (2 * np.pi))
    return RADIUS_KM**2 * abs(float(np.diff(lon) @ mean_sine))
