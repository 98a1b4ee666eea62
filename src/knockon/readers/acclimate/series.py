"""Acclimate's series of forcing: NetCDF files with the share that remains by (time, sector, region)."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from knockon.readers.acclimate.network import is_consumer
from knockon.readers.acclimate.node import Node
from knockon.readers.cells.limits import MAX_FORCING_FILES
from knockon.readers.cells.netcdf import labels, open_netcdf, variable
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some


def read_slices(scenario: Node, axes: Mapping[str, list[str]]) -> Iterator[tuple[int, Floats]]:
    """Each slice's first day, and its shares by the `region` and `sector` of `axes`."""
    firms = [not is_consumer(name) for name in axes["sector"]]
    node, origin, last = scenario.group("forcing"), None, -np.inf
    for path in _forcing_files(node, scenario):
        with open_netcdf(path) as file:
            values, places, picks = _variable(file, node, axes, path)
            times, origin = _times(file, path, origin)
            if not len(times) or (np.diff(times, prepend=last) <= 0).any():
                raise InputError(f"{path}: its times should rise, and follow those of any file before it.")
            last = times[-1]
            for number, time in enumerate(times):
                remaining = np.ones([len(known) for known in axes.values()])
                remaining[places] = np.ma.filled(values[number].astype(float), np.nan).T[picks]
                if (remaining < 0).any() or (remaining[:, firms] > 1).any():
                    raise InputError(f"{path}, time {time:g}: a firm's forcing should lie from 0 to 1.")
                yield int(np.ceil(time)), np.where(np.isnan(remaining), 1, remaining)


def _variable(file: Any, node: Node, axes: Mapping[str, list[str]], path: Path) -> tuple[Any, Any, Any]:
    """The forcing, with the places of its agents in the network and in the file."""
    values = variable(file, node.text("variable"), path)
    if "sea_route" in values.dimensions:
        raise node.error(
            "variable", "Knockon has no sea routes. Close routes with a shock of kind transport."
        )
    if values.dimensions != ("time", "sector", "region"):
        raise InputError(f"{path}: the dimensions should be (time, sector, region), not {values.dimensions}.")
    ours, theirs = [], []
    for axis, known in axes.items():
        listed = labels(file, axis, path)
        if not set(listed) & set(known):
            raise InputError(
                f"{path}: the network has none of its {axis}s, {some(listed)}. It has {some(known)}."
            )
        if unknown := [label for label in listed if label not in known]:
            node.notice("file", f"the network lacks the {axis}s {some(unknown)} of {path.name}.")
        theirs.append([n for n, label in enumerate(listed) if label in known])
        ours.append([known.index(listed[n]) for n in theirs[-1]])
    return values, np.ix_(*ours), np.ix_(*theirs)


def _forcing_files(node: Node, scenario: Node) -> Iterator[Path]:
    first = node.whole("index_from", 0)
    if not 0 <= (count := node.whole("index_to", first) - first) < MAX_FORCING_FILES:
        raise node.error("index_to", f"should be from index_from to {MAX_FORCING_FILES:,} above it.")
    if "expression" in node:
        node.notice("expression", "is never run. The forcing files are read as they are.")
    if node.flag("remove", False):
        node.notice("remove", "is never obeyed. The forcing files are kept.")
    for index in range(first, first + count + 1):
        parts = re.split(r"\[\[(.*?)\]\]", node.text("file"))
        parts[1::2] = [
            str(index) if key == "index" else scenario.group("parameters").text(key) for key in parts[1::2]
        ]
        if not (path := node.path("file", "".join(parts))).is_file():
            mend = (
                " Knockon never runs `expression`: make the file beforehand." if "expression" in node else ""
            )
            raise node.error("file", f"there is no {path}.{mend}")
        yield path


def _times(file: Any, path: Path, origin: str | None) -> tuple[Floats, str]:
    """Days since the reference date of the first file, and that date."""
    import netCDF4

    time = variable(file, "time", path)
    units, calendar = str(getattr(time, "units", "")), str(getattr(time, "calendar", "standard"))
    if not (found := re.fullmatch(r"(days|seconds) since (.+)", units.strip())):
        raise InputError(f"{path}: the units of time should be days or seconds since a date, not {units!r}.")
    days, origin = np.asarray(time[:], float) / (1 if found[1] == "days" else 86_400), origin or found[2]
    if found[2] != origin:
        try:
            days += netCDF4.date2num(netCDF4.num2date([0], units, calendar), f"days since {origin}", calendar)
        except ValueError as error:
            raise InputError(
                f"{path}: its times cannot follow those of the file before it: {error}."
            ) from None
    return days, origin
