"""A table as Jupyter shows it."""

from typing import TYPE_CHECKING

import pandas as pd

from knockon.support.errors import some
from knockon.support.notebook import facts_html, frame_html, notes_html, view

if TYPE_CHECKING:
    from knockon.economy.table import Economy


def economy_html(economy: "Economy") -> str:
    """The table's size and totals, its regions and sectors by output, and what reading repaired."""
    words, period = economy.unit.words, economy.period
    facts = {
        "Regions": some(economy.regions, 12),
        "Sectors": some(economy.sectors, 12),
        "Output": f"{words(economy.output.sum())} a {period}",
        "Value added": f"{words(economy.value_added.sum())} a {period}",
        "Final demand": f"{words(economy.final_demand.sum())} a {period}",
    }
    kind = "Supply and use table" if economy.supply_use else "Input-output table"
    return view(
        f"{kind}: {len(economy.regions)} regions x {len(economy.sectors)} sectors",
        facts_html(facts),
        frame_html(_totals(economy, "region"), "Regions by output", folded=True),
        frame_html(_totals(economy, "sector"), "Sectors by output", folded=True),
        notes_html([*economy.notes, economy.credit]),
    )


def _totals(economy: "Economy", by: str) -> pd.DataFrame:
    labels, names, axis = {
        "region": (economy.regions, economy.region_names, 1),
        "sector": (economy.sectors, economy.sector_names, 0),
    }[by]
    amounts = {"Output": economy.output.sum(axis), "Value added": economy.value_added.sum(axis)}
    table = pd.DataFrame(amounts, list(labels)).sort_values("Output", ascending=False, kind="stable")
    table = table.map(economy.unit.words)
    if names:
        table.insert(0, "Name", [names.get(label, "") for label in table.index])
    return table
