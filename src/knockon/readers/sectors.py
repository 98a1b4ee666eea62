"""The `sectors` key of a table: a file that says what its sectors are, as `knockon sectors` writes one."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from knockon.economy.sectors import isic
from knockon.economy.sectors.listing import COLUMNS, DECIMALS
from knockon.economy.sectors.sector import Sector
from knockon.economy.sectors.traits import TRAITS, traits_of
from knockon.economy.table import Economy
from knockon.readers.cells.text import numbers, read_cells, refuse_duplicates, require_columns
from knockon.support.errors import InputError, some, suggest, warned
from knockon.support.spreadsheets import FORMULA


def with_sectors(economy: Economy, path: Path | None) -> Economy:
    """The table with what the file states, and with the names of a known classification for the rest."""
    if path is not None:
        economy = _as_stated(economy, path)
    known = {label: sector.name for label, sector in economy._recognised.sectors.items() if sector.name}
    return replace(economy, sector_names=known)


def _as_stated(economy: Economy, path: Path) -> Economy:
    cells = read_cells(path, COLUMNS)
    require_columns(cells, ("sector",), path)
    if not {"name", "section", "isic", *TRAITS} & {*cells}:
        raise InputError(f"{path}: needs a column `name`, `section`, `isic` or a trait beside `sector`.")
    unused = [column for column in cells if column not in (*COLUMNS, *TRAITS)]
    for column in unused:
        if (advice := suggest(column, TRAITS)).startswith("Did"):
            warned(f"{path}: the column {column} is not used. {advice}")
    cells = cells.assign(**{column: "" for column in COLUMNS if column not in cells})
    cells["sector"] = [
        _label(text, economy, f"{path}, line {line}") for line, text in cells["sector"].items()
    ]
    refuse_duplicates(cells, ("sector",), path)

    names = {
        label: _unguarded(name) for label, name in zip(cells["sector"], cells["name"], strict=True) if name
    }
    named = replace(economy, sector_names={**economy.sector_names, **names})
    sections, codes = dict(economy.sector_sections), dict(economy.sector_isic)
    for line, row in cells.iterrows():
        label = row["sector"]
        section, own = _classified(row, named._recognised.sectors[label], f"{path}, line {line}")
        if section or own:
            sections.pop(label, None)
            codes.pop(label, None)
            sections |= {label: section} if section else {}
            codes |= {label: own} if own else {}
    stated = replace(named, sector_sections=sections, sector_isic=codes)

    traits = {label: dict(own) for label, own in economy.sector_traits.items()}
    changes = list(_changed_traits(cells, path, (economy, named, stated)))
    for label, trait, value in changes:
        traits.setdefault(label, {})[trait] = value
    return replace(stated, sector_traits=traits)._noting(
        some(unused) and f"{path.name}: columns not used: {some(unused)}.",
        f"{path.name} sets {some(f'the {trait} of {label} to {value:g}' for label, trait, value in changes)}."
        * bool(changes),
    )


def _unguarded(text: str) -> str:
    return re.sub(f"^'{FORMULA}", "", text)


def _label(text: str, economy: Economy, where: str) -> str:
    """A spreadsheet saves the code 01 as 1."""
    if text in economy.sectors:
        return text
    alike = [
        label
        for label in economy.sectors
        if label == _unguarded(text) or (text.isdecimal() and label.lstrip("0") == text)
    ]
    if len(alike) != 1:
        raise InputError(f"{where}: the table has no sector {text!r}. {suggest(text, economy.sectors)}")
    return alike[0]


def _classified(row: Mapping[str, str] | pd.Series, found: Sector, where: str) -> tuple[str, isic.Codes]:
    """A line's section and codes. Where the user has changed only one of the two, that one counts."""
    section = row["section"].upper()
    if section and section not in isic.SECTIONS:
        raise InputError(
            f"{where}: the section should be a letter of ISIC Rev. 4, A to U, not {row['section']!r}."
        )
    try:
        codes = isic.parse(row["isic"])
    except ValueError:
        raise InputError(
            f"{where}: isic should be divisions of ISIC Rev. 4, such as 35, C26-C27 or `20 22`, not "
            f"{row['isic']!r}. Write a span with its letters, or a spreadsheet may turn it into a date."
        ) from None
    old_section, old_codes = section == found.section, codes == isic.merged(found.isic)
    if row["warning"] and found.doubt and (old_section or not section) and (old_codes or not codes):
        return "", ()  # nobody has checked it yet
    if not (section and codes) or section in isic.sections_of(codes):
        return section, codes
    if old_section or old_codes:
        return ("", codes) if old_section else (section, ())
    raise InputError(
        f"{where}: isic {row['isic']} is in section {isic.SECTION[codes[0]]}, not {section}. Correct one of the "
        "two, or leave it empty."
    )


def _changed_traits(
    cells: pd.DataFrame, path: Path, stages: tuple[Economy, ...]
) -> Iterator[tuple[str, str, float]]:
    """A value that Knockon gives at any stage of reading the file is not the user's, and follows `isic`."""
    columns = [trait for trait in TRAITS if trait in cells]
    defaults = [traits_of(economy) for economy in stages] if columns else []
    for trait in columns:
        filled = cells[cells[trait] != ""]
        for (line, label), value in zip(filled["sector"].items(), numbers(filled[trait], path), strict=True):
            if not 0 <= value <= (most := TRAITS[trait].most):
                raise InputError(f"{path}, line {line}: {trait} should be from 0 to {most:g}, not {value:g}.")
            at = stages[0].sectors.index(label)
            if all(abs(value - own[trait][at]) > 0.51 * 10**-DECIMALS for own in defaults):
                yield label, trait, float(value)
