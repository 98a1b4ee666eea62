"""Writing tidy tables as CSV, xlsx or parquet. Text stays text: no cell becomes a formula."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from knockon.report import tidy
from knockon.report.opening import Source, opened_for
from knockon.report.tidy import Pieces
from knockon.results.display.labelled import Labelled, Run
from knockon.results.findings import Findings
from knockon.results.result import Result
from knockon.studies import Study
from knockon.support.errors import InputError
from knockon.support.files import PathLike, replacing
from knockon.support.spreadsheets import guarded

MAX_SHEET_ROWS = 1_048_575  # below the header
_ABOUT = ("knockon_version", "kind", "model", "unit", "table_checksum", "credit", "notes")


def export(
    source: Source, path: PathLike, *, by: str | Sequence[str] | None = None, variable: str | None = None
) -> None:
    """Write a result or a study as a tidy table, with amounts in the unit that its column `unit` gives.

    The headline and the warnings go with it: in a workbook's sheet `about`, in a Parquet file's metadata, and
    at the end of a CSV file's first row.

    Args:
        source: a result, a study, or the file of one.
        path: the file to write. Its suffix chooses the format: `.csv`, `.xlsx` or `.parquet`.
        by: for a result, what the rows are: `industry` (or `firm`), `region`, `sector`, `day`, or several, such as
            `day,region`. Left out, they are industries, and a workbook has a sheet for each of the four.
        variable: instead of the losses, one variable of `data`, with a row for each value.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10)
        >>> ko.export(result, "losses.csv", by="day,region")
    """
    found, suffix = opened_for(source, path), Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"{path}: end the name in .csv, .xlsx or .parquet to choose the format.")
    tables = _tables(found, by, variable)
    about = {key: str(found.data.attrs[key]) for key in _ABOUT if found.data.attrs.get(key)}
    with replacing(path) as scratch:
        _WRITERS[suffix](scratch, tables, found._findings(), about)


def _tables(found: Result | Study, by: str | Sequence[str] | None, variable: str | None) -> dict[str, Pieces]:
    """By the name of their sheet. Formats with no sheets take the first."""
    if by is not None and variable is not None:
        raise InputError("Give `by` for losses or `variable` for one variable, not both.")
    if variable is not None:
        return {"values": tidy.variable(Labelled(found.data), variable)}
    if isinstance(found, Study):
        if by is not None:
            raise InputError(
                "`by` is for the result of one run. For a study, name a variable such as region_total_loss."
            )
        unit = {"unit": found.data.attrs["unit"]} if found.data.attrs["unit"] else {}
        return {found.data.attrs["kind"]: iter([found.table().assign(**unit)])}
    run = Run(found.data)
    sheets = (
        {f"{rows}s": rows for rows in ("firm", "region", "sector", "day")} if by is None else {"losses": by}
    )
    return {sheet: tidy.losses(run, tidy.dims_of(rows)) for sheet, rows in sheets.items()}


def _write_csv(
    path: Path, tables: Mapping[str, Pieces], findings: Findings, about: Mapping[str, str]
) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        for number, piece in enumerate(next(iter(tables.values()))):
            piece = findings.beside(piece, first=not number)
            words = [name for name in piece if pd.api.types.is_string_dtype(piece[name])]
            safe = {
                name: piece[name].map({text: guarded(text) for text in piece[name].unique()})
                for name in words
            }
            piece = piece.assign(**safe).rename(columns=guarded)
            piece.to_csv(file, index=False, header=not number, lineterminator="\n")


def _write_parquet(
    path: Path, tables: Mapping[str, Pieces], findings: Findings, about: Mapping[str, str]
) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    pieces = next(iter(tables.values()))
    first = pa.Table.from_pandas(next(pieces), preserve_index=False)
    said = {"headline": findings.headline, "warnings": findings.warnings, "figures": findings.facts}
    metadata = json.dumps({**said, **about}, ensure_ascii=False).encode(errors="replace")
    schema = first.schema.with_metadata({**first.schema.metadata, b"knockon": metadata})
    with parquet.ParquetWriter(path, schema) as writer:
        writer.write_table(first)
        for piece in pieces:
            writer.write_table(pa.Table.from_pandas(piece, schema, preserve_index=False))


def _write_xlsx(
    path: Path, tables: Mapping[str, Pieces], findings: Findings, about: Mapping[str, str]
) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    frames = {name: _whole_sheet(pieces) for name, pieces in tables.items()}
    lines = [(key, line) for key, text in about.items() for line in text.splitlines()]
    frames["about"] = pd.DataFrame([*findings.lines(), *lines], columns=["key", "value"])
    book = Workbook(write_only=True)

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return None if isinstance(value, float) and not math.isfinite(value) else value
        text = WriteOnlyCell(
            sheet, re.sub(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]", lambda c: ascii(c[0])[1:-1], value)
        )
        text.data_type = "s"  # openpyxl would take =A1 for a formula, and #N/A for an error
        return text

    try:
        for name, frame in frames.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for place, (column, values) in enumerate(frame.head(200).items(), 1):
                longest = max(len(text) for text in (str(column), *values) if isinstance(text, str))
                sheet.column_dimensions[get_column_letter(place)].width = min(max(longest + 2, 12), 100)
            for row in (frame.columns, *frame.itertuples(index=False, name=None)):
                sheet.append([cell(value) for value in row])
        book.save(path)
    finally:
        for sheet in book.worksheets:  # one that a fault left open would print tracebacks of its own
            with suppress(Exception):
                sheet.close()


def _whole_sheet(pieces: Pieces) -> pd.DataFrame:
    kept: list[pd.DataFrame] = []
    for piece in pieces:
        kept.append(piece)
        if sum(map(len, kept)) > MAX_SHEET_ROWS:
            raise InputError(
                f"A sheet holds {MAX_SHEET_ROWS:,} rows, and this table has more. Write .csv or .parquet."
            )
    return pd.concat(kept)


_WRITERS = {".csv": _write_csv, ".parquet": _write_parquet, ".xlsx": _write_xlsx}
