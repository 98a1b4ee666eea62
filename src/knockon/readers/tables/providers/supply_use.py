"""Supply and use tables: a folder of `supply`, `use`, `final_demand` and `exports` files, and perhaps `imports`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from knockon.economy.labels import natural_order
from knockon.economy.supply_use import TECHNOLOGY_NOTE, SupplyUse
from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.readers.cells.sources import files_in
from knockon.readers.cells.text import numbers, read_cells, refuse_duplicates, require_columns
from knockon.support.arrays import Ints
from knockon.support.errors import InputError, some, suggest

KEYS = {
    "supply": ("region", "sector", "product"),
    "use": ("from_region", "product", "to_region", "sector"),
    "final_demand": ("from_region", "product", "to_region"),
    "exports": ("region", "product"),
}
IMBALANCE = 1e-6  # a smaller share of a good's supply is taken for rounding


def read_supply_use(folder: Path, unit: Unit, period: str) -> Economy:
    """Read the folder's four files, of which `exports` may be left out."""
    frames, files, notes = {}, {}, []
    for name, keys in KEYS.items():
        if (file := _find(folder, name)) is None:
            notes.append("The folder has no exports file, so nothing is sold outside the table.")
            continue
        cells = read_cells(file, (*keys, "value"))
        require_columns(cells, (*keys, "value"), file)
        refuse_duplicates(cells, keys, file)
        frames[name], files[name] = cells.assign(value=numbers(cells["value"], file)), file
        if unused := [str(column) for column in cells if column not in (*keys, "value")]:
            notes.append(f"Columns of {file.name} not used: {some(unused)}.")
    for name in frames:
        _refuse_unknown_labels(frames[name], KEYS[name], frames["supply"], files[name])
    if lonely := _only_in_supply(frames):
        notes.append(f"Only {files['supply'].name} has {some(lonely)}. Check the spelling.")
    economy = supply_use_economy(
        frames["supply"], frames["use"], frames["final_demand"], frames.get("exports"), unit, period
    )
    if file := _find(folder, "imports"):
        economy = _with_imports(economy, file, frames["supply"])
    return replace(economy, notes=(*notes, *economy.notes))


def _with_imports(economy: Economy, file: Path, supply: pd.DataFrame) -> Economy:
    """What each sector buys from outside the table, in all or by product. `use` holds only the rest."""
    cells = read_cells(file, ("region", "sector", "value")).rename(columns={"to_region": "region"})
    require_columns(cells, ("region", "sector", "value"), file)
    refuse_duplicates(
        cells, [key for key in ("from_region", "product", "region", "sector") if key in cells], file
    )
    _refuse_unknown_labels(cells, ("region", "sector"), supply, file)
    regions, sectors = (
        pd.Index(getattr(economy, f"{key}s")).get_indexer(cells[key]) for key in ("region", "sector")
    )
    firms = regions * len(economy.sectors) + sectors
    return replace(economy, imports=np.bincount(firms, numbers(cells["value"], file), economy.output.size))


def supply_use_economy(
    supply: pd.DataFrame,
    use: pd.DataFrame,
    final_demand: pd.DataFrame,
    exports: pd.DataFrame | None,
    unit: Unit,
    period: str,
) -> Economy:
    """The table of four tidy frames: text in the columns of `KEYS`, numbers in `value`. Repeats are summed."""
    if exports is None:
        exports = supply.iloc[:0]
    frames = dict(zip(KEYS, (supply, use, final_demand, exports), strict=True))
    found: dict[str, list[str]] = {"region": [], "sector": [], "product": []}
    for name, frame in frames.items():
        for key in KEYS[name]:
            found[_axis(key)] += list(frame[key].unique())
    labels = {axis: natural_order(map(str, names)) for axis, names in found.items()}
    regions, sectors, products = labels.values()

    def index(frame: pd.DataFrame, region: str, within: str | None = None) -> Ints:
        place = pd.Index(regions).get_indexer(frame[region])
        if within is None:
            return place
        return place * len(labels[within]) + pd.Index(labels[within]).get_indexer(frame[within])

    def matrix(frame: pd.DataFrame, rows: Ints, columns: Ints, *shape: int) -> sparse.csr_array:
        cells = sparse.csr_array((frame["value"].to_numpy(float), (rows, columns)), shape)
        cells.eliminate_zeros()
        return cells

    firms, goods = len(regions) * len(sectors), len(regions) * len(products)
    maker, made = index(supply, "region", "sector"), index(supply, "region", "product")
    used, user = index(use, "from_region", "product"), index(use, "to_region", "sector")
    consumed, consumer = index(final_demand, "from_region", "product"), index(final_demand, "to_region")
    tables = SupplyUse(
        products=products,
        supply=matrix(supply, maker, made, firms, goods),
        use=matrix(use, used, user, goods, firms),
        final_demand=matrix(final_demand, consumed, consumer, goods, len(regions)).toarray(),
        exports=np.bincount(index(exports, "region", "product"), exports["value"], goods).astype(float),
    )
    return Economy(
        regions=regions,
        sectors=sectors,
        unit=unit,
        period=period,
        final_demand_categories=("final demand",),
        notes=(TECHNOLOGY_NOTE, *_imbalances(tables, regions)),
        **tables.as_flows(),
    )


def _axis(key: str) -> str:
    return key.removeprefix("from_").removeprefix("to_")


def _find(folder: Path, name: str) -> Path | None:
    """The file called `name`, whatever its endings and letter case."""
    files = [file for file in files_in(folder) if file.name.lower().partition(".")[0] == name]
    if len(files) > 1:
        raise InputError(
            f"{folder}: {some(file.name for file in files)} are all the {name} table. Rename the others."
        )
    if not files and name not in ("exports", "imports"):
        raise InputError(
            f"{folder}: there is no {name}.csv, with the columns {','.join(KEYS[name])},value. A folder is read "
            "as supply and use tables; for any other table, name the file itself."
        )
    return files[0] if files else None


def _refuse_unknown_labels(
    frame: pd.DataFrame, keys: tuple[str, ...], supply: pd.DataFrame, file: Path
) -> None:
    """A label that the supply table lacks is a misspelling more often than not."""
    if not (supply["value"] > 0).any():
        raise InputError(f"{file}: the file has no positive value, so nothing is produced.")
    for key in keys:
        known = supply[_axis(key)].unique()
        unknown = ~frame[key].isin(known)
        if unknown.any():
            line = unknown.idxmax()
            raise InputError(
                f"{file}, line {line}: the supply table has no {_axis(key)} {frame[key][line]!r}. "
                f"{suggest(frame[key][line], known)} If it produces nothing, list it there with a value of 0."
            )


def _only_in_supply(frames: dict[str, pd.DataFrame]) -> list[str]:
    """The labels that have output but occur in no other file."""
    elsewhere = {
        (_axis(key), label)
        for name in frames.keys() - {"supply"}
        for key in KEYS[name]
        for label in frames[name][key].unique()
    }
    made = frames["supply"].query("value != 0")
    labels = ((axis, label) for axis in KEYS["supply"] for label in made[axis].unique())
    return [f"the {axis} {label!r}" for axis, label in labels if (axis, label) not in elsewhere]


def _imbalances(tables: SupplyUse, regions: tuple[str, ...]) -> Iterator[str]:
    """Notes on the goods whose supply and use differ."""
    made = tables.supply.sum(axis=0)
    gap = np.abs(made - tables.use.sum(axis=1) - tables.final_demand.sum(axis=1) - tables.exports)
    off = np.flatnonzero(gap > IMBALANCE * np.abs(made) + 1e-12 * made.sum())
    if len(off):
        places = (divmod(good, len(tables.products)) for good in off[np.argsort(-gap[off], kind="stable")])
        worst = some((f"{tables.products[product]} from {regions[region]}" for region, product in places), 3)
        yield (
            f"Supply and use differ for {len(off):,} goods ({worst}), by "
            f"{100 * gap.sum() / (made.sum() or 1):.2g} % of output in all. Nothing was rebalanced."
        )
