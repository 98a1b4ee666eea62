"""A study as a flat table, and that table as a CSV file."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from knockon.economy.labels import natural_order
from knockon.readers.cells.text import numbers, read_cells, refuse_duplicates, require_columns
from knockon.results.doubts import Doubt, add_doubts, doubts_of
from knockon.results.variables import AMOUNT, FIRM, RATIO, Variable
from knockon.support.errors import InputError

CRITICALITY = {
    "impact": Variable(FIRM, AMOUNT, "loss when this firm alone is hit"),
    "score": Variable(FIRM, RATIO, "the firm's share of all impacts (MRIA, Eq. 5)"),
    "output_share": Variable(FIRM, RATIO, "the firm's share of all output"),
    "location_quotient": Variable(FIRM, RATIO, "the region's specialisation in the sector (MRIA, Eq. 6)"),
}
WHOLE_ECONOMY = "(all)"
# A spreadsheet would take a cell that begins so for a formula, unless an apostrophe comes first.
_FORMULA = r"(?='*[=+\-@\t\r])"


def tidy(data: xr.Dataset) -> pd.DataFrame:
    kind, axes = data.attrs["kind"], data.attrs["axes"].split()
    if kind == "risk":
        return _risk_table(data)
    if kind == "criticality":
        names = [*CRITICALITY, *["doubt"] * bool(doubts_of(data))]
        table = _columns(data, names, axes)[data["selected"].to_numpy().ravel() > 0]
        return table.sort_values("impact", ascending=False, kind="stable", ignore_index=True)
    names = [str(name) for name, array in data.data_vars.items() if set(array.dims) <= set(axes)]
    figures = [name for name in names if name not in ("doubt", "failure") and not name.endswith("_band")]
    last = [name for name in ("doubt", "failure") if name in data]
    return _columns(data, figures + last, axes)


def _columns(data: xr.Dataset, names: list[str], dims: list[str]) -> pd.DataFrame:
    return data[names].reset_coords(drop=True).to_dataframe(dims).reset_index()


def _risk_table(data: xr.Dataset) -> pd.DataFrame:
    regions = [WHOLE_ECONOMY, *data["region"].values.tolist()]
    rows = pd.MultiIndex.from_product([regions, data["part"].values], names=["region", "part"])

    def stacked(name: str) -> np.ndarray:
        by_region = data[f"region_{name}"].transpose("region", "part", ...).to_numpy()
        return np.concatenate([data[name].to_numpy()[None], by_region]).reshape(len(rows), -1)

    columns = ["expected_annual_loss", *(f"loss_{years:g}_years" for years in data["return_period"].values)]
    values = np.hstack([stacked("expected_annual_loss"), stacked("return_period_loss")])
    table = pd.DataFrame(values, rows, columns).reset_index().dropna(subset=columns[0])
    if doubts := doubts_of(data):
        table["doubt"] = " ".join(doubt.kind for doubt in doubts)
    return table


def write_csv(table: pd.DataFrame, path: Path) -> None:
    cells = table.map(lambda cell: re.sub(f"^{_FORMULA}", "'", cell) if isinstance(cell, str) else cell)
    cells.to_csv(path, index=False, lineterminator="\n")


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
    labels = {dim: [re.sub(f"^'{_FORMULA}", "", cell) for cell in cells[dim]] for dim in FIRM}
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
    data["selected"] = FIRM, selected, {"units": RATIO, "long_name": "1 for the firms that the shock selects"}
    if "doubt" in cells:
        doubt = np.full(shape, "", object)
        doubt[region, sector] = cells["doubt"]
        data["doubt"] = FIRM, doubt, {"units": RATIO, "long_name": "the kinds of doubt that the run raises"}
        add_doubts(data, [Doubt(kind, "") for kind in sorted(set(" ".join(cells["doubt"]).split()))])
    data["failure"] = FIRM, np.full(shape, "", object), {"units": RATIO, "long_name": "why the run failed"}
    for dim in FIRM:
        data.coords[dim] = dim, order[dim], {"units": RATIO, "long_name": dim}
        data.coords[f"{dim}_name"] = dim, order[dim], {"units": RATIO, "long_name": f"{dim} name"}
    return data
