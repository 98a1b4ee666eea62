"""The columns of a criticality study, and reading them from its CSV file."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from knockon.economy.labels import natural_order
from knockon.readers.cells.text import numbers, read_cells, refuse_duplicates, require_columns
from knockon.results.doubts import Doubt, add_doubts
from knockon.results.variables import AMOUNT, FIRM, RATIO, Variable
from knockon.support.errors import InputError
from knockon.support.spreadsheets import FORMULA

CRITICALITY = {
    "impact": Variable(FIRM, AMOUNT, "loss when this industry alone is hit"),
    "score": Variable(FIRM, RATIO, "the industry's share of all impacts (MRIA, Eq. 5)"),
    "output_share": Variable(FIRM, RATIO, "the industry's share of all output"),
    "location_quotient": Variable(FIRM, RATIO, "the region's specialisation in the sector (MRIA, Eq. 6)"),
}


def read_criticality(path: Path) -> xr.Dataset:
    """The dataset of `criticality` again, as far as its CSV file holds it."""
    cells = read_cells(path)
    if not {*FIRM, *CRITICALITY} <= set(cells.columns) or cells.empty:
        raise InputError(
            f"{path} is not the output of `knockon criticality`, which has rows under the header "
            f"{','.join((*FIRM, *CRITICALITY))}. Save other studies as .nc to open them again."
        )
    require_columns(cells, FIRM, path)
    refuse_duplicates(cells, FIRM, path)
    labels = {dim: [re.sub(f"^'{FORMULA}", "", cell) for cell in cells[dim]] for dim in FIRM}
    order = {dim: list(natural_order(labels[dim])) for dim in FIRM}
    region, sector = (pd.Index(order[dim]).get_indexer(labels[dim]) for dim in FIRM)
    blank = dict.fromkeys(("model", "unit", "scenario", "table_checksum", "credit", "notes"), "")
    data = xr.Dataset(attrs={"kind": "criticality", "axes": " ".join(FIRM), **blank})
    shape = len(order["region"]), len(order["sector"])
    for name, variable in CRITICALITY.items():
        values, filled = np.full(shape, np.nan), (cells[name] != "").to_numpy()
        values[region[filled], sector[filled]] = numbers(cells[name][filled], path)
        data[name] = FIRM, values, {"units": variable.units.format(unit=""), "long_name": variable.long_name}
    data["impact"].attrs["measure"] = "impact"
    selected = np.zeros(shape, np.int8)
    selected[region, sector] = 1
    data["selected"] = (
        FIRM,
        selected,
        {"units": RATIO, "long_name": "1 for the industries that the shock selects"},
    )
    if "doubt" in cells:
        doubt = np.full(shape, "", object)
        doubt[region, sector] = cells["doubt"]
        data["doubt"] = FIRM, doubt, {"units": RATIO, "long_name": "the kinds of warning that the run raises"}
        add_doubts(data, [Doubt(kind, "") for kind in sorted(set(" ".join(cells["doubt"]).split()))])
    data["failure"] = FIRM, np.full(shape, "", object), {"units": RATIO, "long_name": "why the run failed"}
    for dim in FIRM:
        data.coords[dim] = dim, order[dim], {"units": RATIO, "long_name": dim}
        data.coords[f"{dim}_name"] = dim, order[dim], {"units": RATIO, "long_name": f"{dim} name"}
    return data
