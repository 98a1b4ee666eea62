"""Choosing the reader for a file."""

from pathlib import Path

from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.readers.flows import read_flows
from knockon.readers.supply_use import read_supply_use


def read_file(path: Path, unit: Unit, period: str) -> Economy:
    if path.is_dir():
        return read_supply_use(path, unit, period)
    return read_flows(path, unit, period)
