"""The plain flows format: `from_region,from_sector,to_region,to_sector,value`."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from knockon.economy.labels import natural_order
from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.errors import InputError, some
from knockon.readers.text import numbers, read_cells, refuse_duplicates, require_columns

KEYS = ("from_region", "from_sector", "to_region", "to_sector")
FACTORS = {"labour": ("labour", "labor"), "capital": ("capital",)}


def read_flows(path: Path, unit: Unit, period: str) -> Economy:
    """A `to_sector` that is nowhere a `from_sector` is final demand; `labour` and `capital` are factors."""
    cells = read_cells(path)
    require_columns(cells, (*KEYS, "value"), path)
    refuse_duplicates(cells, KEYS, path)
    value = numbers(cells["value"], path)
    seller_word = cells["from_sector"].str.lower()
    paid_to = {factor: seller_word.isin(words).to_numpy() for factor, words in FACTORS.items()}
    is_good = ~(paid_to["labour"] | paid_to["capital"])
    if not is_good.any():
        raise InputError(f"{path}: the file has no flows.")

    regions = natural_order([*cells["from_region"][is_good].unique(), *cells["to_region"].unique()])
    sectors = natural_order(cells["from_sector"][is_good].unique())
    from_region, from_sector, to_region, to_sector = (
        pd.Index(labels).get_indexer(cells[key])
        for key, labels in zip(KEYS, (regions, sectors) * 2, strict=True)
    )
    firms = len(regions) * len(sectors)
    seller, buyer = from_region * len(sectors) + from_sector, to_region * len(sectors) + to_sector
    is_final = to_sector < 0
    if (stray := is_final & ~is_good).any():
        row = cells.iloc[stray.argmax()]
        raise InputError(
            f"{path}, line {row.name}: {row['to_sector']!r} pays for {row['from_sector']} but sells nothing. "
            "Only firms make factor payments."
        )

    between, final = is_good & ~is_final, np.flatnonzero(is_final)
    final = final[np.argsort(value[final])]  # a fixed order of summing, whatever the order of the rows
    final_demand = np.zeros((firms, len(regions)))
    np.add.at(final_demand, (seller[final], to_region[final]), value[final])
    labour, capital = (np.bincount(buyer[r], value[r], firms) if r.any() else None for r in paid_to.values())
    unused = [str(column) for column in cells if column not in (*KEYS, "value")]
    return Economy(
        regions=regions,
        sectors=sectors,
        intermediate=sparse.csr_array((value[between], (seller[between], buyer[between])), (firms, firms)),
        final_demand=final_demand,
        labour=labour,
        capital=capital,
        unit=unit,
        period=period,
        final_demand_categories=natural_order(cells["to_sector"][is_final].unique()),
        notes=(f"Columns not used: {some(unused)}.",) if unused else (),
    )
