"""pandas frames and parquet files, turned into the cells that a text file would give."""

import re
from pathlib import Path

import pandas as pd
import pyarrow as pa

from knockon.readers.cells.limits import MAX_LINKS, check_unpacked
from knockon.readers.cells.sources import read_bytes
from knockon.readers.cells.workbook import as_text
from knockon.support.errors import InputError

HEADERS_SEEN = 50  # a list's named columns are among the first so many; a matrix may have thousands


def column_name(header: str) -> str:
    """`From Region`, `FROM-REGION` and `fromRegion` are all `from_region`."""
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header.strip())
    return re.sub(r"[\s_.-]+", "_", words.lower()).strip("_")


def read_parquet(path: Path) -> pd.DataFrame:
    from pyarrow import parquet

    content = read_bytes(path)
    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        if about.num_rows > MAX_LINKS:
            raise InputError(f"{path}: has more than the limit of {MAX_LINKS:,} rows. Aggregate the table.")
        stored = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        check_unpacked(path, max(stored, about.num_rows * about.num_columns), len(content))
        return file.read().to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: is damaged or cut off ({error}). Fetch or save it again.") from None


def frame_cells(frame: pd.DataFrame, where: object) -> pd.DataFrame:
    """A frame's cells as text, with its rows counted from 1. A named index counts among the columns."""
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    names = pd.Index([column_name(str(name)) for name in frame.columns])
    if names.has_duplicates:
        raise InputError(f"{where}: {names[names.duplicated()][0]} heads two columns. Rename one.")
    columns = {name: _texts(frame.iloc[:, n]) for n, name in enumerate(names)}
    cells = pa.table(columns).to_pandas().set_axis(pd.RangeIndex(1, len(frame) + 1))
    cells.attrs = {"typed": True}
    filled = (cells != "").any(axis=1)
    return cells if filled.all() else cells[filled]


def _texts(column: pd.Series) -> pa.Array:
    if pd.api.types.is_float_dtype(column):
        return pa.array(column.astype(float), from_pandas=True).cast(pa.large_string()).fill_null("")
    codes, distinct = pd.factorize(column)
    return pa.array([*map(as_text, distinct), ""], pa.large_string()).take(codes % (len(distinct) + 1))
