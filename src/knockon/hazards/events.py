"""A set of events from hazard maps: the layers of one map, or maps by return period."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.hazards.footprint import Footprint
from knockon.hazards.maps import Frequencies
from knockon.shocks.shock import Origin, Shock
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some

_NOISE = 0.99  # maps are modelled one by one, so a rarer one may do as little as this share of the damage
_ONE_EVENT = "each return period's map is taken for one event that strikes everywhere at once"
_ROUNDED = "losses between the maps are rounded down"


class MapEvents(NamedTuple):
    """What a study needs of each event."""

    name: str
    labels: list[str]
    frequencies: Frequencies | None
    shocks: Callable[[int], list[Shock]]  # of an event, by its position
    origin: Origin


class _Layer(NamedTuple):
    years: float
    footprint: Footprint
    event: int


def read_events(shock: Shock, economy: Economy, frequencies_given: bool) -> MapEvents:
    """Every event of the shock's `hazard`. Return periods give the frequencies, unless those are known."""
    keys = shock.hazard
    assert keys is not None
    if isinstance(keys.path, Mapping):
        hazards = {years: keys.model_copy(update={"path": path}) for years, path in keys.path.items()}
        layers = [
            _Layer(years, Footprint(shock._with(hazard=one), economy), 0) for years, one in hazards.items()
        ]
        return _by_return_period(layers, shock, frequencies_given)
    footprint = Footprint(shock, economy, many=True)
    periods = keys.return_periods or [event.return_period for event in footprint.events]
    if len(periods) != len(footprint.events):
        raise InputError(
            f"{footprint.name}: has {len(footprint.events):,} layers for {len(periods)} `return_periods`."
        )
    if keys.return_periods or (all(periods) and not frequencies_given and footprint.frequencies is None):
        layers = [_Layer(float(years or 0), footprint, event) for event, years in enumerate(periods)]
        return _by_return_period(layers, shock, frequencies_given)
    labels = [event.label for event in footprint.events]
    if len(set(labels)) < len(labels):
        twice = some(dict.fromkeys(label for label in labels if labels.count(label) > 1))
        raise InputError(f"{footprint.name}: two events are called {twice}. Give each a label of its own.")
    if footprint.frequencies is None and not frequencies_given:
        raise InputError(
            f"{footprint.name}: does not say how often its events happen. Give their yearly frequency as "
            "`risk.frequency`. If its layers are return periods, give `events: {path: ..., return_periods: [10, 100]}`."
        )
    return MapEvents(
        footprint.name,
        labels,
        footprint.frequencies,
        lambda event: footprint.shocks(shock, event),
        footprint.origin(shock),
    )


def frequencies_between(periods: Floats) -> Floats:
    """For rising return periods: how often a year each is reached and the next is not.

    >>> frequencies_between(np.array([10, 100]))
    array([0.09, 0.01])
    """
    return -np.diff(1 / periods, append=0.0)


def _by_return_period(layers: list[_Layer], shock: Shock, frequencies_given: bool) -> MapEvents:
    if frequencies_given:
        raise InputError("the return periods say how often the events happen. Remove `risk.frequency`.")
    layers = sorted(layers, key=lambda layer: layer.years)
    periods = np.array([layer.years for layer in layers])
    name = some(dict.fromkeys(layer.footprint.name for layer in layers), 3)
    if periods[0] <= 0 or not np.diff(periods).all():
        raise InputError(f"{name}: each layer needs a return period of its own, above 0.")
    labels = [f"1 in {years:g} years" for years in periods]
    lost = np.array([layer.footprint.exposure_lost(layer.event) for layer in layers])
    origins = [layer.footprint.origin(shock, as_events=False) for layer in layers]
    warnings = [warning for origin in origins for warning in origin.doubts]
    if len(falls := np.flatnonzero(lost[1:] < _NOISE * lost[:-1])):
        warnings.append(
            f"The map for {labels[falls[0] + 1]} does less damage than that for {labels[falls[0]]}. Check that each "
            "map has its own return period."
        )
    origin = replace(
        origins[-1],
        notes=(*_assumptions(periods, lost), *dict.fromkeys(note for one in origins for note in one.notes)),
        doubts=tuple(dict.fromkeys(warnings)),
        exposure="; ".join(filter(None, (origins[-1].exposure, f"{_ONE_EVENT}, and {_ROUNDED}"))),
    )
    return MapEvents(
        name,
        labels,
        Frequencies(frequencies_between(periods), ""),
        lambda n: layers[n].footprint.shocks(shock, layers[n].event),
        origin,
    )


def _assumptions(periods: Floats, lost: Floats) -> Sequence[str]:
    steps, sloped = (
        lost @ frequencies_between(periods),
        np.trapezoid(lost, -1 / periods) + lost[-1] / periods[-1],
    )
    return (
        f"{_ONE_EVENT.capitalize()}. That fits one site or one river. For a wide area it makes the rare losses too "
        "large, and perhaps the knock-on too.",
        f"Each map stands for all events up to the next return period, and those more frequent than 1 in "
        f"{periods[0]:g} years do no damage."
        + (
            f" With straight lines between the maps, the expected damage would be {sloped / steps - 1:.0%} higher."
            if sloped > 1.005 * steps
            else ""
        ),
    )
