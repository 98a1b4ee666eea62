"""A shock's damage curve, for each firm."""

from pathlib import Path

import numpy as np
import pandas as pd

from knockon.economy.table import Economy
from knockon.hazards.curves import DamageCurve, Emanuel, Points, jrc, jrc_asset, jrc_continent
from knockon.hazards.files.assets import sectors_named
from knockon.readers.cells.text import numbers, require_columns
from knockon.readers.points import amounts, cells_from
from knockon.shocks.hazard import CURVES, Curve
from knockon.support.errors import InputError, some, suggest

_COLUMNS = ("intensity", "share", "sector")


class Curves:
    """Gives each firm its curve, and keeps in words which were given."""

    def __init__(self, keys: Curve, economy: Economy, asset: str | None = None) -> None:
        self._keys, self._economy, self._asset = keys, economy, keys.asset or asset
        self._by_sector = {} if keys.path is None else _read(keys.path, economy)
        self._jrc_used: dict[str, None] = {}

    def of(self, region: int, sector: int) -> DamageCurve:
        keys, economy = self._keys, self._economy
        if keys.name == "emanuel":
            return Emanuel(keys.half) if keys.half else Emanuel()
        if keys.at is not None:
            return Points((keys.at,), (1.0,))
        if keys.name is None:
            if sector not in self._by_sector:
                raise InputError(
                    f"curve: there is none for the sector {economy.sectors[sector]}. Add lines for it, or lines "
                    "with an empty sector for all others."
                )
            return self._by_sector[sector]
        if not self._asset and not economy.sections[sector]:
            raise InputError(
                f"curve: JRC's curves go by ISIC section, and that of {economy.sectors[sector]} is unknown. Give it "
                "in `table.sectors`, or one curve for all, as in {name: jrc, asset: industrial}."
            )
        asset = self._asset or jrc_asset(economy.sections[sector])
        asked = keys.continent or jrc_continent(economy.regions[region])
        curve, found = jrc(asset, asked)
        self._jrc_used[f"{asset} ({found}{f', as {asked.title()} has none' * (found != asked)})"] = None
        return curve

    def __str__(self) -> str:
        keys = self._keys
        if keys.name == "jrc":
            return f"JRC's flood curves (Huizinga et al. 2017) for {some(self._jrc_used, 8)}"
        if keys.name == "emanuel":
            return f"Emanuel's wind curve, with half lost at {keys.half or Emanuel().half:g} m/s"
        if keys.name == "threshold":
            return f"all lost from an intensity of {keys.at:g}"
        return f"the curve in {keys.path.name}" if isinstance(keys.path, Path) else "the given curve"


def _read(source: Path | pd.DataFrame, economy: Economy) -> dict[int, Points]:
    if isinstance(source, Path) and not source.suffix and not source.exists():
        raise InputError(
            f"curve: there is no file or curve called {source.name!r}. {suggest(source.name, CURVES)}"
        )
    cells, where = cells_from(source, "the curve", _COLUMNS)
    require_columns(cells, _COLUMNS[:2], where)
    points = pd.DataFrame(
        {
            "intensity": numbers(cells["intensity"], where),
            "share": amounts(cells, "share", where),
            "sector": cells.get("sector", ""),
        },
        cells.index,
    )
    for wrong, what in (
        (points["share"] > 1, "share is above 1. Give shares from 0 to 1, not percent"),
        (points.duplicated(["sector", "intensity"]), "this intensity is on an earlier line too. Remove one"),
    ):
        if wrong.any():
            raise InputError(f"{where}, line {wrong.idxmax()}: {what}.")
    own: dict[int, Points] = {}
    others: dict[int, Points] = {}
    for label, rows in points.sort_values("intensity").groupby("sector"):
        place = f"{where}, line {rows.index.min()}"
        curve = Points(tuple(rows["intensity"]), tuple(rows["share"]))
        for sector in np.flatnonzero(sectors_named(str(label), economy, place)).tolist():
            if (own if label else others).setdefault(sector, curve) is not curve:
                raise InputError(f"{place}: the sector {economy.sectors[sector]} has two curves. Keep one.")
    return others | own
