"""What each sector was taken for, as a table that the user can correct and pass back."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from knockon.economy.sectors import isic
from knockon.economy.sectors.sector import Sector
from knockon.economy.sectors.traits import traits_of
from knockon.support.errors import InputError
from knockon.support.files import replacing
from knockon.support.spreadsheets import guarded

if TYPE_CHECKING:
    from knockon.economy.table import Economy

COLUMNS = ("sector", "name", "section", "isic", "taken_for", "evidence", "warning")  # the traits follow
DECIMALS = 4


def listing(economy: "Economy") -> pd.DataFrame:
    """A row for each sector."""
    rows = [_row(label, sector) for label, sector in economy._recognised.sectors.items()]
    traits = {name: values.round(DECIMALS) for name, values in traits_of(economy).items()}
    return pd.DataFrame(rows, columns=list(COLUMNS)).assign(**traits)


def _row(label: str, sector: Sector) -> tuple[str, ...]:
    if not sector.section:
        return label, sector.name, "", "", "", "", "unknown"
    codes = isic.merged(sector.isic)
    evidence = sector.source.removeprefix("by their ")
    return (
        label,
        sector.name,
        sector.section,
        isic.as_text(codes),
        isic.name_of(codes),
        evidence,
        sector.doubt,
    )


def check_ending(path: Path) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(
            f"{path}: should end in .csv. A spreadsheet can open that, and save it as a workbook."
        )


def write_listing(rows: pd.DataFrame, path: Path) -> None:
    """Excel needs the byte order mark to read names that are not plain ASCII."""
    text = rows.map(guarded).to_csv(index=False, lineterminator="\n", float_format="%g")
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
