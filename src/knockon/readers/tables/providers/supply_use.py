"""Supply and use tables of several regions: a folder of lists, or the two matrices that a provider publishes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from knockon.economy.labels import natural_order
from knockon.economy.supply_use import TECHNOLOGY_NOTE, SupplyUse
from knockon.economy.table import Economy
from knockon.economy.units import UNSTATED
from knockon.readers.cells.limits import check_size
from knockon.readers.cells.sources import files_in, is_container
from knockon.readers.cells.text import numbers, read_cells, refuse_duplicates, require_columns
from knockon.readers.cells.words import is_total, role_of
from knockon.readers.tables.accounts.thresholds import EXACT, NOISE
from knockon.readers.tables.matrices import economy as matrices
from knockon.readers.tables.matrices.matrix import Label, Matrix
from knockon.readers.tables.matrices.partition import numbering, picker, placed
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import InputError, some, suggest

KEYS = {
    "supply": ("region", "sector", "product"),
    "use": ("from_region", "product", "to_region", "sector"),
    "final_demand": ("from_region", "product", "to_region"),
    "exports": ("region", "product"),
}


def read_supply_use(path: Path) -> Economy:
    """Read the folder's four files, of which `exports` may be left out."""
    folder, frames, files, notes = path if is_container(path) else path.parent, {}, {}, []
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
    labels = {axis: pd.Index(natural_order(frames["supply"][axis].unique())) for axis in KEYS["supply"]}
    regions, sectors, products = map(tuple, labels.values())
    firms, goods = len(regions) * len(sectors), len(regions) * len(products)

    def index(frame: pd.DataFrame, region: str, within: str = "") -> Ints:
        at = labels["region"].get_indexer(frame[region])
        return at * len(labels[within]) + labels[within].get_indexer(frame[within]) if within else at

    def matrix(name: str, row: tuple[str, ...], column: tuple[str, ...], *shape: int) -> sparse.csr_array:
        own = frames[name].query("value != 0")
        return sparse.csr_array((own["value"], (index(own, *row), index(own, *column))), shape)

    def summed(frame: pd.DataFrame, within: str, size: int) -> Floats:
        return np.bincount(index(frame, "region", within), frame["value"], size).astype(float)

    good = ("from_region", "product")
    tables = SupplyUse(
        products=products,
        supply=matrix("supply", ("region", "sector"), ("region", "product"), firms, goods),
        use=matrix("use", good, ("to_region", "sector"), goods, firms),
        final_demand=matrix("final_demand", good, ("to_region",), goods, len(regions)).toarray(),
        exports=summed(frames.get("exports", frames["supply"][:0]), "product", goods),
    )
    economy = _economy(tables, regions, sectors)
    if file := _find(folder, "imports"):
        economy = replace(economy, imports=summed(_imports(file, frames["supply"]), "sector", firms))
    return replace(economy, notes=(*notes, *economy.notes))


def _imports(file: Path, supply: pd.DataFrame) -> pd.DataFrame:
    """What each sector buys from outside the table, in all or by product. `use` holds only the rest."""
    cells = read_cells(file, ("region", "sector", "value")).rename(columns={"to_region": "region"})
    require_columns(cells, ("region", "sector", "value"), file)
    refuse_duplicates(cells, [key for key in (*KEYS["use"][:2], "region", "sector") if key in cells], file)
    _refuse_unknown_labels(cells, ("region", "sector"), supply, file)
    return cells.assign(value=numbers(cells["value"], file))


def regional_economy(supply: Matrix, use: Matrix, exports: dict[Label, float] | None = None) -> Economy:
    """`supply` is firms by goods. `use` is goods by buyers, of which those that are no firms are final demand.

    Trade with regions that supply nothing is imports and exports.
    """
    for matrix in (supply, use):
        matrices.refuse_duplicates(matrix, set(matrix.rows), set(matrix.columns))
    single = (np.array([not is_total(x[1], True) for x in side]) for side in (supply.rows, supply.columns))
    supply = supply.keep(*single)
    if not supply.values.nnz:
        raise InputError(f"{supply.where}: nothing is supplied.")
    regions, sectors = (natural_order(label[n] for label in supply.rows) for n in (0, 1))
    products = natural_order(label[1] for label in supply.columns)
    check_size(supply.where, len(regions), max(len(sectors), len(products)))
    goods, firms = (list(product(regions, names)) for names in (products, sectors))
    good_at = numbering(use.rows, regions, products, set(goods))
    firm_at = numbering(use.columns, regions, sectors, set(firms))
    cells = supply.values.tocoo()
    maker = numbering(supply.rows, regions, sectors, set(firms))[cells.row]
    made = np.array([products.index(name) for _, name in supply.columns])[cells.col]
    made += maker // len(sectors) * len(products)

    buyers = [(n, x[0], x[1]) for n, x in enumerate(use.columns) if x[1] in sectors or not is_total(x[1])]
    consumers = [(n, region, name) for n, region, name in buyers if region in regions and name not in sectors]
    buying = np.full(len(use.columns), -1)
    buying[[n for n, _, _ in consumers]] = [regions.index(region) for _, region, _ in consumers]
    abroad = use.values[:, [n for n, region, _ in buyers if region not in regions]].sum(axis=1)
    tables = SupplyUse(
        products=products,
        supply=sparse.csr_array((cells.data, (maker, made)), (len(firms), len(goods))),
        use=placed(use.values, good_at, firm_at, (len(goods), len(firms))).sorted_indices(),
        final_demand=placed(use.values, good_at, buying, (len(goods), len(regions))).toarray(),
        exports=picker(good_at, len(goods)) @ abroad + [(exports or {}).get(good, 0.0) for good in goods],
    )

    def paid(rows: list[bool]) -> Floats | None:
        return picker(firm_at, len(firms)) @ (np.array(rows, float) @ use.values) if any(rows) else None

    primary = natural_order(name for _, name in use.rows if name not in products)
    foreign = natural_order(region for region, name in use.rows if name in products and region not in regions)
    economy = replace(
        _economy(tables, regions, sectors),
        imports=paid([region in foreign and name in products for region, name in use.rows]),
        labour=paid([name in primary and role_of(name) == "labour" for _, name in use.rows]),
        capital=paid([name in primary and role_of(name) == "capital" for _, name in use.rows]),
        final_demand_categories=natural_order(name for _, _, name in consumers),
    )
    listed = {
        "Rows that nobody supplies are taken for value added and taxes": primary,
        "Purchases from regions without a supply table count as imports": foreign,
    }
    notes = (f"{text}: {some(names)}." for text, names in listed.items() if names)
    return economy._noting(_supplied_abroad(supply), *notes)


def _supplied_abroad(supply: Matrix) -> str:
    cells = supply.values.tocoo()
    maker, origin = (np.array([label[0] for label in side]) for side in (supply.rows, supply.columns))
    if not (foreign := maker[cells.row] != origin[cells.col]).any():
        return ""
    return (
        f"{foreign.sum():,} cells of the supply table ({100 * cells.data[foreign].sum() / cells.data.sum():.2g} % of "
        "output) give an industry another region's product. They count for its own region."
    )


def _economy(tables: SupplyUse, regions: tuple[str, ...], sectors: tuple[str, ...]) -> Economy:
    economy = Economy(regions=regions, sectors=sectors, unit=UNSTATED, **tables.as_flows())
    economy = replace(economy, final_demand_categories=("final demand",))
    return economy._noting(TECHNOLOGY_NOTE, *_imbalances(tables, regions))


def _axis(key: str) -> str:
    return key.removeprefix("from_").removeprefix("to_")


def _find(folder: Path, name: str) -> Path | None:
    """The file called `name`, whatever its endings and letter case."""
    files = [file for file in files_in(folder) if file.name.lower().partition(".")[0] == name]
    if len(files) > 1:
        raise InputError(f"{folder}: {some(one.name for one in files)} are all the {name} table. Keep one.")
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
    columns = [(_axis(key), frames[name][key]) for name in frames if name != "supply" for key in KEYS[name]]
    elsewhere = {(axis, label) for axis, column in columns for label in column.unique()}
    made = frames["supply"].query("value != 0")
    labels = ((axis, label) for axis in KEYS["supply"] for label in made[axis].unique())
    return [f"the {axis} {label!r}" for axis, label in labels if (axis, label) not in elsewhere]


def _imbalances(tables: SupplyUse, regions: tuple[str, ...]) -> Iterator[str]:
    """Notes on the goods whose supply and use differ."""
    made = tables.supply.sum(axis=0)
    gap = np.abs(made - tables.use.sum(axis=1) - tables.final_demand.sum(axis=1) - tables.exports)
    off = np.flatnonzero(gap > EXACT * np.abs(made) + NOISE * made.sum())
    if len(off):
        places = (divmod(good, len(tables.products)) for good in off[np.argsort(-gap[off], kind="stable")])
        worst = some((f"{tables.products[product]} from {regions[region]}" for region, product in places), 3)
        yield (
            f"Supply and use differ for {len(off):,} goods ({worst}), by "
            f"{100 * gap.sum() / (made.sum() or 1):.2g} % of output in all. Nothing was rebalanced."
        )
