"""Events from hazard maps."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from knockon.economy.table import Economy
from knockon.hazards.events import read_events
from knockon.hazards.files.maps import is_map
from knockon.models.locating import mapped
from knockon.shocks.hazard import Hazard
from knockon.shocks.shock import Origin, Shock
from knockon.studies.engine.plan import at
from knockon.studies.risk.settings import Risk
from knockon.support.errors import InputError


class Footprints(NamedTuple):
    events: pd.DataFrame  # `event`, and `frequency` if the map has it
    where: str
    shocks: Callable[[int], tuple[Shock, ...]]
    notes: list[str]


def are_footprints(events: Any) -> bool:
    return isinstance(events, dict | Hazard) or is_map(events)


def read_footprints(risk: Risk, economy: Economy) -> Footprints:
    """Each map is read once. `risk.shock` gives the exposure, the curve and the timing."""
    if risk.unit or risk.regions:
        raise InputError("risk: `unit` and `regions` are for a table of damage, not for a map. Remove them.")
    with at("risk.shock"):
        shock = Shock(**risk.shock | {"hazard": risk.events})
    found = read_events(shock, economy, risk.frequency is not None)
    events = pd.DataFrame({"event": found.labels})
    if found.frequencies:
        values, unit = found.frequencies
        events = events.assign(frequency=values, frequency_unit=unit)
    origin = Origin("risk.shock", doubts=found.origin.doubts, exposure=found.origin.exposure)
    return Footprints(
        events, found.name, lambda event: tuple(mapped(found.shocks(event), origin)), list(found.origin.notes)
    )
