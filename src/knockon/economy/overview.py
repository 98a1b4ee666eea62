"""A table in a few lines: its size, its totals, and what is odd about it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from knockon.economy.table import Economy
from knockon.support.errors import some


def facts(economy: Economy) -> dict[str, str]:
    words, output = economy.unit.words, economy.output
    links = np.count_nonzero(economy.intermediate.data) + np.count_nonzero(economy.final_demand)
    whole = "World" if len(economy.regions) > 1 and not economy._splits else "Total"
    found = {
        "Format": economy.format,
        "Regions": f"{len(economy.regions)}: {some(economy.regions, 60)}",
        "Sectors": _named(economy.sectors, economy.sector_names),
        "Products": _named(economy.products, {}) if economy.supply_use else "",
        "Size": f"{np.count_nonzero(output > 0):,} industries with output, {links:,} flows",
        "Unit": f"{economy.unit} a {economy.period}",
        f"{whole} output": words(output.sum()),
        f"{whole} value added": words(economy.value_added.sum()),
        "Sections": economy._recognised.note.partition(": ")[2],
        "Final demand": f"{words(economy.final_demand.sum())}: {some(economy.final_demand_categories, 20)}",
    }
    for name in ("exports", "imports", "taxes", "labour", "capital"):
        if (values := getattr(economy, name)) is not None and values.any():
            found["Taxes on products" if name == "taxes" else name.capitalize()] = words(values.sum())
    return {name: text for name, text in found.items() if text}


def imbalances(economy: Economy) -> Iterator[str]:
    """What a table of a working economy should not have. Reading leaves all of it as it is."""
    output, added = economy.output.ravel(), economy.value_added.ravel()
    for name, values in (
        ("flows between industries", economy.intermediate.data),
        ("final demand", economy.final_demand),
    ):
        if count := np.count_nonzero(values < 0):
            yield f"Negative {name}: {count:,} values, {economy.unit.words(values[values < 0].sum())} in all."
    for name, which, size in (
        ("Industries whose sales are negative", output < 0, output),
        ("Industries that buy more than they sell", (added < 0) & (output >= 0), added),
        ("Pairs of region and sector without output", (output == 0) & (added == 0), output),
    ):
        if len(firms := np.flatnonzero(which)):
            worst = firms[np.argsort(size[firms], kind="stable")]
            yield f"{name}: {len(firms):,} ({some(map(economy._firm_label, worst), 4)})."


def _named(labels: Sequence[str], names: Mapping[str, str]) -> str:
    return f"{len(labels)}: " + some((f"{one} ({names[one]})" if one in names else one for one in labels), 60)
