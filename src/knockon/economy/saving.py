"""Writing a table: whole in the compact form, or as a list of flows for other programs."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from knockon.economy.compact import write_compact
from knockon.support.errors import InputError
from knockon.support.files import PathLike, replacing

if TYPE_CHECKING:
    from knockon.economy.table import Economy

ENDINGS = (".nc", ".csv", ".csv.gz", ".tsv", ".parquet")


def check_ending(path: PathLike) -> str:
    name = Path(path).name.lower()
    if (ending := next((ending for ending in ENDINGS if name.endswith(ending)), None)) is None:
        raise InputError(
            f"{path}: should end in .nc (compact and whole), or in {', '.join(ENDINGS[1:])} (flows)."
        )
    return ending


def save(economy: "Economy", path: PathLike) -> None:
    ending = check_ending(path)
    with replacing(path) as scratch:
        if ending == ".nc":
            write_compact(economy, scratch)
        elif ending == ".parquet":
            flows_frame(economy).to_parquet(scratch, index=False)
        else:
            packing = "gzip" if ending == ".csv.gz" else None
            separator = "\t" if ending == ".tsv" else ","
            flows_frame(economy).to_csv(scratch, sep=separator, index=False, compression=packing)


def flows_frame(economy: "Economy") -> pd.DataFrame:
    """Final demand is bought by its categories, or `FD`. Exports, imports and factors are in the firm's region."""
    sectors, firms = len(economy.sectors), np.arange(economy.intermediate.shape[0])
    names = list(economy.sectors)

    def other(name: str, count: int) -> np.ndarray:
        while name in names:
            name += "_"
        names.append(name)
        return np.full(count, len(names) - 1)

    cells = economy.intermediate.tocoo()
    parts = [(*np.divmod(cells.row, sectors), *np.divmod(cells.col, sectors), cells.data)]
    for name, final in (economy.final_by_category or {"FD": economy.final_demand}).items():
        seller, region = np.nonzero(final)
        parts.append((*np.divmod(seller, sectors), region, other(name, len(seller)), final[seller, region]))
    for name in ("exports", "imports", "taxes", "labour", "capital"):
        if (values := getattr(economy, name)) is not None:
            own = np.divmod(firms[values != 0], sectors)
            outside = own[0], other("taxes on products" if name == "taxes" else name, len(own[0]))
            parts.append((*(own + outside if name == "exports" else outside + own), values[values != 0]))
    # A flow of 0 keeps a sector that sells nothing from being read back as final demand, and one that buys
    # nothing from being taken for imports or value added by its name.
    selling, buying = (np.concatenate([part[side] for part in parts]) for side in (1, 3))
    idle = np.setdiff1d(np.arange(sectors), np.intersect1d(selling, buying))
    parts.append((0 * idle, idle, 0 * idle, idle, 0.0 * idle))
    *labels, value = (np.concatenate(column) for column in zip(*parts, strict=True))
    keys = ("from_region", "from_sector", "to_region", "to_sector")
    columns = zip(keys, labels, (list(economy.regions), names) * 2, strict=True)
    return pd.DataFrame(
        {key: pd.Categorical.from_codes(at, among) for key, at, among in columns} | {"value": value}
    )
