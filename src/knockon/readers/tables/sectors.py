"""The `sectors` key of a table: a file with the columns sector, name and section."""

from dataclasses import replace
from pathlib import Path

from knockon.economy.sectors.isic import SECTIONS
from knockon.economy.table import Economy
from knockon.readers.cells.text import read_cells, refuse_duplicates, require_columns
from knockon.support.errors import InputError, some, suggest

COLUMNS = ("sector", "name", "section")


def with_sectors(economy: Economy, path: Path | None) -> Economy:
    """The table with the names and sections in the file, and those of a known classification for the rest."""
    if path is not None:
        economy = _as_stated(economy, path)
    known = {label: sector.name for label, sector in economy._recognised.sectors.items() if sector.name}
    return replace(economy, sector_names=known)


def _as_stated(economy: Economy, path: Path) -> Economy:
    cells = read_cells(path, COLUMNS)
    require_columns(cells, ("sector",), path)
    if "name" not in cells and "section" not in cells:
        raise InputError(f"{path}: needs a column `name`, `section` or both beside `sector`.")
    refuse_duplicates(cells, ("sector",), path)
    names, sections = dict(economy.sector_names), dict(economy.sector_sections)
    for line, sector, name, section in cells.reindex(columns=COLUMNS, fill_value="").itertuples():
        if sector not in economy.sectors:
            advice = suggest(sector, economy.sectors)
            raise InputError(f"{path}, line {line}: the table has no sector {sector!r}. {advice}")
        if section and section.upper() not in SECTIONS:
            raise InputError(
                f"{path}, line {line}: the section should be a letter of ISIC Rev. 4, A to U, not {section!r}."
            )
        names |= {sector: name} if name else {}
        sections |= {sector: section.upper()} if section else {}
    unused = some(column for column in cells if column not in COLUMNS)
    return replace(economy, sector_names=names, sector_sections=sections)._noting(
        unused and f"{path.name}: columns not used: {unused}."
    )
