"""From a supply matrix and a use matrix to a table, for the providers that publish those."""

from dataclasses import replace

import numpy as np
import pandas as pd

from knockon.economy.labels import natural_order
from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.readers.cells.limits import check_size
from knockon.readers.cells.words import is_total, role_of
from knockon.readers.tables.matrices.matrix import Label, Matrix, spell
from knockon.readers.tables.providers.supply_use import supply_use_economy
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError, some


def products_economy(
    supply: Matrix, use: Matrix, unit: Unit, exports: dict[Label, float] | None = None
) -> Economy:
    """`supply` is firms by goods. `use` is goods by buyers, of which those that are no firms are final demand.

    Trade with regions that supply nothing is imports and exports.
    """
    for matrix in (supply, use):
        for labels in (matrix.rows, matrix.columns):
            if (twice := pd.Index(map(spell, labels)).duplicated()).any():
                place = matrix.place(twice.argmax()) if labels is matrix.rows else matrix.where
                raise InputError(
                    f"{place}: {spell(labels[twice.argmax()])!r} is there twice. Rename or merge one."
                )
    supply = supply.keep(
        *(
            ~_marks(side, {n for _, n in side if is_total(n, True)}, 1)
            for side in (supply.rows, supply.columns)
        )
    )
    regions, sectors = ({label[n] for label in supply.rows} for n in (0, 1))
    products = {label[1] for label in supply.columns}
    check_size(supply.where, len(regions), max(len(sectors), len(products)))
    is_product, is_ours = _marks(use.rows, products, 1), _marks(use.rows, regions, 0)
    inside, is_firm = _marks(use.columns, regions, 0), _marks(use.columns, sectors, 1)
    totals = _marks(use.columns, {name for _, name in use.columns if is_total(name)}, 1) & ~is_firm
    goods, firms, consumers = is_product & is_ours, inside & is_firm, inside & ~is_firm & ~totals

    abroad = _cells(use, goods, ~inside & ~totals, "region", "product", "to_region", "buyer")
    if exports:
        given = [(*label, value) for label, value in exports.items()]
        abroad = pd.concat([abroad, pd.DataFrame(given, columns=["region", "product", "value"])])
    economy = supply_use_economy(
        _supplies(supply),
        _cells(use, goods, firms, "from_region", "product", "to_region", "sector"),
        _cells(use, goods, consumers, "from_region", "product", "to_region", "category"),
        abroad,
        unit,
        "year",
    )

    def paid(rows: Bools) -> Floats | None:
        amounts = rows.astype(float) @ use.values
        return by_firm(economy, dict(zip(use.columns, amounts, strict=True))) if rows.any() else None

    primary = natural_order(name for _, name in use.rows if name not in products)
    foreign = natural_order(
        {label[0] for label, good in zip(use.rows, is_product, strict=True) if good} - regions
    )
    labour, capital = (
        paid(_marks(use.rows, {name for name in primary if role_of(name) == factor}, 1))
        for factor in ("labour", "capital")
    )
    categories = natural_order(use.columns[n][1] for n in np.flatnonzero(consumers))
    return replace(
        economy,
        imports=paid(is_product & ~is_ours),
        labour=labour,
        capital=capital,
        final_demand_categories=categories,
    )._noting(
        _supplied_abroad(supply),
        f"Rows that nobody supplies are taken for value added and taxes: {some(primary)}." if primary else "",
        f"Purchases from regions without a supply table count as imports: {some(foreign)}."
        if foreign
        else "",
    )


def _supplied_abroad(supply: Matrix) -> str:
    cells = supply.values.tocoo()
    maker, origin = (np.array([label[0] for label in side]) for side in (supply.rows, supply.columns))
    if not (foreign := maker[cells.row] != origin[cells.col]).any():
        return ""
    return (
        f"{foreign.sum():,} cells of the supply table ({100 * cells.data[foreign].sum() / cells.data.sum():.2g} % of "
        "output) give a firm another region's product. They count for its own region."
    )


def by_firm(economy: Economy, amounts: dict[Label, float]) -> Floats:
    return np.array([amounts.get((r, s), 0.0) for r in economy.regions for s in economy.sectors], float)


def _marks(labels: list[Label], among: set[str], level: int) -> Bools:
    return np.array([label[level] in among for label in labels], bool)


def _cells(matrix: Matrix, rows: Bools | None, columns: Bools | None, *names: str) -> pd.DataFrame:
    """A part of the matrix with a line a cell, and the four `names` above its labels."""
    part = matrix.keep(rows, columns)
    cells = part.values.tocoo()
    sides = [
        (part.rows, cells.row, 0),
        (part.rows, cells.row, 1),
        (part.columns, cells.col, 0),
        (part.columns, cells.col, 1),
    ]
    labels = (pd.Categorical([label[level] for label in side]).take(at) for side, at, level in sides)
    return pd.DataFrame(dict(zip(names, labels, strict=True)) | {"value": cells.data})


def _supplies(supply: Matrix) -> pd.DataFrame:
    """With a zero for every firm and good, so that none is lost for being idle."""
    cells = _cells(supply, None, None, "region", "sector", "origin", "product")
    if cells.empty:
        raise InputError(f"{supply.where}: nothing is supplied.")
    first = cells.iloc[0]
    idle = [(*firm, first["product"], 0.0) for firm in supply.rows]
    idle += [(first["region"], first["sector"], product, 0.0) for _, product in supply.columns]
    names = ["region", "sector", "product", "value"]
    return pd.concat([cells[names], pd.DataFrame(idle, columns=names)])
