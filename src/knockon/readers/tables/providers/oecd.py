"""The OECD's Inter-Country Input-Output tables: one CSV matrix in million USD."""

import re
from dataclasses import replace

from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.readers.cells.grid import Grid
from knockon.readers.tables.matrices.body import read_matrix
from knockon.readers.tables.matrices.economy import matrix_economy
from knockon.readers.tables.matrices.matrix import Layout
from knockon.support.errors import some

_PARTS = {"CN": "CHN", "MX": "MEX"}


def is_oecd(layout: Layout) -> bool:
    """By its final demand: `HFCE_AUS` in the 2016 edition, `AUS_HFCE` since."""
    found = {part for label in layout.columns if len(label) == 1 for part in label[0].upper().split("_")}
    return {"HFCE", "GGFC"} <= found and all("_" in label[0] for label in layout.columns[:2])


def read_oecd(grid: Grid, layout: Layout) -> Economy:
    """China and Mexico may come in parts (CN1, MX1 and so on) that have no consumers. They are put together."""
    matrix = read_matrix(grid, layout._replace(label_columns=layout.label_columns[:1]))
    economy = matrix_economy(matrix, Unit(1e6, "USD"), whole_world=True)
    numbered = (region for region in economy.regions if re.fullmatch(r"(CN|MX)[0-9]", region))
    parts = {part: _PARTS[part[:2]] for part in numbered if _PARTS[part[:2]] in economy.regions}
    if not parts:
        return economy
    note = f"Parts of countries were merged: {some((f'{part} into {whole}' for part, whole in parts.items()), 8)}."
    merged = economy.aggregate(regions=parts | {"*": "*"})
    return replace(merged, region_names={}, notes=(*economy.notes, note))
