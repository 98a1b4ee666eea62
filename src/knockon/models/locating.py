"""Reading the maps and ports that shocks name. What comes out needs no file, so a result can store it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from knockon.economy.table import Economy
from knockon.shocks.shock import Origin, Shock
from knockon.shocks.targets import Targets
from knockon.support.errors import FileError, InputError, some
from knockon.support.inputs import files_read, job
from knockon.support.settings import Settings

if TYPE_CHECKING:  # most runs have no map and no passage, so those readers are imported where they are used
    from knockon.hazards.footprint import Footprint


class Locator:
    """For one table. Shocks that differ only in their timing share one reading of their files."""

    def __init__(self, economy: Economy) -> None:
        self._economy = economy
        self._footprints: dict[Any, tuple[Shock, Footprint]] = {}  # the shock keeps the ids in its key alive

    @job()
    def __call__(self, shocks: Sequence[Shock]) -> list[Shock]:
        """Each hazard as the plain shocks that it amounts to, and ports as coordinates."""
        if not any(shock.hazard or shock.ports is not None for shock in shocks):
            return list(shocks)
        located = []
        for number, shock in enumerate(shocks, 1):
            origin = replace(shock._origin, place=shock._place(number))
            try:
                if shock.hazard:
                    located += self._mapped(shock, origin)
                elif shock.ports is None or isinstance(shock.ports, Mapping):
                    located.append(_from(origin, shock))
                else:
                    from knockon.readers.points import read_ports

                    read = shock._with(ports=read_ports(shock.ports))
                    located.append(_from(replace(origin, files=files_read()), read))
            except FileError:
                raise
            except InputError as error:
                raise InputError(f"{origin.place}: {error}") from None
        return located

    def _mapped(self, shock: Shock, origin: Origin) -> list[Shock]:
        from knockon.hazards.footprint import Footprint

        key = _key((shock.hazard, shock.exposure, shock.curve, shock.region, shock.sector, shock.kind))
        if key not in self._footprints:
            self._footprints[key] = shock, Footprint(shock, self._economy)
        footprint = self._footprints[key][1]
        found, told = footprint.shocks(shock), footprint.origin(shock)
        notes = told.notes + (f"{footprint.name} damages nothing.",) * (not found)
        origin = replace(told, place=origin.place, files=files_read(), notes=notes)
        return mapped(found or [_harmless(shock._with(name=shock.name or footprint.name))], origin)


def mapped(shocks: Iterable[Shock], origin: Origin) -> list[Shock]:
    """Marked as made from a map."""
    origin = replace(origin, mapped=True)
    return [_from(origin, shock) for shock in shocks]


def locate(shocks: Sequence[Shock], economy: Economy, absent: Mapping[int, str] | None = None) -> list[Shock]:
    """The shocks as `Forcing` takes them. `absent` tells, by firm index, why the model has dropped a firm."""
    located = Locator(economy)(shocks)
    if any(shock._origin.mapped for shock in located):
        targets = Targets(economy, absent or {})
        located = [_on_present_firms(shock, targets) if shock._origin.mapped else shock for shock in located]
    if (first := next((n for n, shock in enumerate(located) if shock.passage), None)) is not None:
        from knockon.sea.shipping import Shipping

        shock = located[first]
        try:
            shipping = Shipping(economy, located)
        except InputError as error:
            raise InputError(f"{shock._place(first + 1)}: {error}") from None
        told = replace(shock._origin, notes=tuple(shipping.notes()), doubts=tuple(shipping.warnings()))
        located[first] = _from(told, shock)
    return located


def _on_present_firms(shock: Shock, targets: Targets) -> Shock:
    """A map may strike a firm that the model lacks. That is no mistake, as it would be to name one."""
    if not (shock.region and shock.sector):
        return shock
    economy = targets.economy
    firms = economy.regions.index(shock.region[0]) * len(economy.sectors)
    firms += np.array([economy.sectors.index(sector) for sector in shock.sector])
    if (present := targets.present[firms]).all():
        return shock
    note = f"The map's damage passes over industries: {some(map(targets.why_missing, firms[~present]), 3)}."
    kept = tuple(np.array(shock.sector)[present].tolist())
    origin = replace(shock._origin, notes=(*shock._origin.notes, note))
    return _from(origin, shock._with(sector=kept) if kept else _harmless(shock))


def _harmless(shock: Shock) -> Shock:
    """A shock of size 0, which keeps the run's dates and the map's notes."""
    return Shock(loss=0, start=shock.start, days=1, name=shock.name)


def _from(origin: Origin, shock: Shock) -> Shock:
    shock = shock._with()
    shock._origin = origin
    return shock


def _key(value: Any) -> Any:
    if isinstance(value, Settings | tuple):
        return tuple(map(_key, value))
    return value if isinstance(value, str | float | Path | None) else id(value)
