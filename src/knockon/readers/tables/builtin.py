"""The tables that come with Knockon: one folder each under `data/`, described by its `about.yaml`."""

from dataclasses import replace
from pathlib import Path

import yaml

from knockon.economy.table import Economy
from knockon.economy.transit import capitals
from knockon.economy.units import Unit
from knockon.readers.tables.formats import read_file
from knockon.support.errors import InputError, suggest

DATA = Path(__file__).parent / "data"


def builtin_names() -> list[str]:
    return sorted(about.parent.name for about in DATA.glob("*/about.yaml"))


def read_builtin(name: str) -> Economy:
    """A bundled table with its names and credit."""
    if name not in builtin_names():
        raise InputError(f"No built-in table is called {name!r}. {suggest(name, builtin_names())}")
    about = yaml.load((DATA / name / "about.yaml").read_text("utf-8"), yaml.BaseLoader)
    economy = read_file(DATA / name / about["file"])
    countries = {code: capitals()[code].country for code in economy.regions if code in capitals()}
    return replace(
        economy,
        unit=Unit.parse(about["unit"]),
        period=about["period"],
        region_names=countries | about.get("regions", {}),
        sector_names=about.get("sectors", {}),
        credit=about["credit"],
        source={"builtin": name},
    )
