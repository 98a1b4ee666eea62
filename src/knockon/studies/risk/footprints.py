"""Events as the layers of one hazard map."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from knockon.economy.table import Economy
from knockon.hazards.files.gridded import frequencies
from knockon.hazards.files.maps import is_map
from knockon.hazards.footprint import Footprint
from knockon.models.locating import mapped
from knockon.readers.cells.sources import kind_of
from knockon.shocks.hazard import Hazard
from knockon.shocks.shock import Origin, Shock
from knockon.studies.engine.plan import at
from knockon.studies.risk.settings import Risk
from knockon.support.errors import InputError, some
from knockon.support.netcdf import open_dataset, undamaged


class Footprints(NamedTuple):
    events: pd.DataFrame  # `event`, and `frequency` if the map has it
    where: str
    shocks: Callable[[int], tuple[Shock, ...]]
    notes: list[str]


def are_footprints(events: Any) -> bool:
    return isinstance(events, dict | Hazard) or is_map(events)


def read_footprints(risk: Risk, economy: Economy) -> Footprints:
    """The map is read once. `risk.shock` gives the exposure, the curve and the timing."""
    if risk.unit or risk.regions:
        raise InputError("risk: `unit` and `regions` are for a table of damage, not for a map. Remove them.")
    with at("risk.shock"):
        shock = Shock(**risk.shock | {"hazard": risk.events})
    assert shock.hazard is not None
    footprint = Footprint(shock, economy, many=True)
    events = pd.DataFrame({"event": footprint.events})
    if events["event"].duplicated().any():
        twice = some(events["event"][events["event"].duplicated()].unique())
        raise InputError(f"{footprint.name}: two events are called {twice}. Give each a label of its own.")
    told = footprint.origin(shock)
    notes = list(told.notes)
    if (own := _own_frequencies(shock.hazard.path)) is not None:
        if own.size not in (1, len(events)):
            raise InputError(f"{footprint.name}: has {own.size:,} frequencies for {len(events):,} events.")
        events["frequency"] = own.to_numpy().ravel() if own.size > 1 else own.item()
        if unit := own.attrs.get("units"):
            events["frequency_unit"] = unit
    origin = Origin("risk.shock", doubts=told.doubts, exposure=told.exposure)
    return Footprints(
        events, footprint.name, lambda event: tuple(mapped(footprint.shocks(shock, event), origin)), notes
    )


def _own_frequencies(source: Any) -> Any:
    if not isinstance(source, Path):
        return frequencies(source)
    if kind_of(source) != "netcdf":
        return None
    with open_dataset(source) as data, undamaged(source):
        return frequencies(data)
