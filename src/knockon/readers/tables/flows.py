"""The plain flows format: `from_region,from_sector,to_region,to_sector,value`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd
from scipy import sparse

from knockon.economy.labels import ONE_REGION, natural_order
from knockon.economy.table import Economy
from knockon.economy.units import UNSTATED, Unit, UnknownUnit
from knockon.readers.cells.frames import column_name
from knockon.readers.cells.limits import check_size
from knockon.readers.cells.text import numbers, refuse_duplicates, require_columns, without_total_row
from knockon.readers.cells.words import role_of
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.listed_accounts import accounts_economy
from knockon.readers.tables.matrices.matrix import Label, Matrix
from knockon.readers.tables.matrices.ranges import SIDES, Ranges
from knockon.support.arrays import Bools, Floats, Ints
from knockon.support.errors import InputError, some, suggest, warned
from knockon.support.lookalikes import folded, meant

KEYS = ("from_region", "from_sector", "to_region", "to_sector")
COLUMNS = (*KEYS, "value")
_FACTORS = ("labour", "labor", "capital")
_NO_GOODS = ("labour", "capital", "imports", "value added")
_MOST_PAIRS = 200_000  # of labels, to compare for slips; more would take longer than reading


class _Column:
    """A column of labels, held as their places among the distinct ones."""

    def __init__(self, cells: pd.Series) -> None:
        codes, distinct = pd.factorize(cells)
        self.cells, self.codes, self.distinct = cells, codes.astype(np.int32), list(distinct)

    def where(self, test: Callable[[str], bool]) -> Bools:
        return np.array([test(label) for label in self.distinct], bool)[self.codes]

    def among(self, rows: Bools) -> list[str]:
        return [self.distinct[code] for code in np.flatnonzero(np.bincount(self.codes[rows]))]

    def places(self, labels: Sequence[str]) -> Ints:
        return pd.Index(labels).get_indexer(self.distinct).astype(np.int32)[self.codes]


def flows_economy(cells: pd.DataFrame, where: object, layout: Ranges) -> Economy:
    """A `to_sector` that is nowhere a `from_sector` is final demand; `labour` and `capital` are factors.

    Sellers called imports or value added that buy nothing are no firms either. A list that holds totals is read as the
    matrix that it came from.
    """
    cells, total = without_total_row(cells)
    cells = _as_stated(cells, layout, where)
    require_columns(cells, COLUMNS, where, " A `layout` can name other headers, as in `{value: Amount}`.")
    origin, good, destination, use = (_Column(cells[key]) for key in KEYS)
    check_size(where, links=len(cells))
    value = numbers(cells["value"], where)
    trading = set(good.distinct) & set(use.distinct)
    stated = _stated_labels(layout, good.distinct, use.distinct, where)
    roles = {label: _role(label, label in trading) for label in good.distinct}
    roles |= {label: key for key, labels in stated["rows"].items() for label in labels}
    is_good = good.where(lambda label: roles[label] is None)
    if not is_good.any():
        raise InputError(f"{where}: the file has no flows.")

    selling, sectors = origin.among(is_good), natural_order(good.among(is_good))
    regions = natural_order([*selling, *destination.distinct])
    check_size(where, len(regions), len(sectors))
    remarks = [total, *check_spelling(cells, (selling, sectors, destination.distinct, use.distinct), where)]
    notes = _notes(cells, roles, sorted(set(regions) - set(selling))) + remarks
    (rows, row_at), (columns, column_at) = _pairs(origin, good), _pairs(destination, use)
    values = sparse.csr_array((value, (row_at, column_at)), (len(rows), len(columns)))
    if values.nnz < len(cells):
        refuse_duplicates(cells, KEYS, where)
    no_goods = {label for label, role in roles.items() if role}
    matrix = Matrix(str(where), rows, columns, values)
    given = {
        side: {key: {n for n, x in enumerate(own) if x[1] in names} for key, names in stated[side].items()}
        for side, own in (("rows", rows), ("columns", columns))
    }
    if accounted := accounts_economy(matrix, no_goods, given):
        return replace(accounted, unit=_unit(cells))._noting(*_notes(cells, {}, []), *remarks)
    del matrix, values, row_at, column_at
    firms = len(regions) * len(sectors)
    to_region, to_sector = destination.places(regions), use.places(sectors)
    seller = origin.places(regions) * len(sectors) + good.places(sectors)
    buyer, is_final = to_region * len(sectors) + to_sector, to_sector < 0
    if (stray := is_final & good.where(lambda label: label.lower() in _FACTORS)).any():
        row = cells.iloc[stray.argmax()]
        raise InputError(
            f"{where}, line {row.name}: {row['to_sector']!r} pays for {row['from_sector']} but sells nothing. "
            "Only industries make factor payments."
        )

    def summed(places: Ints, rows: Bools, size: int = firms) -> Floats:
        at = np.flatnonzero(rows)
        at = at[np.argsort(value[at])]  # a fixed order of summing, whatever the order of the rows
        return np.bincount(places[at], value[at], size).astype(float)

    def paid(role: str) -> Floats | None:
        rows = good.where(lambda label: roles[label] == role) & ~is_final
        return summed(buyer, rows) if rows.any() else None

    between = is_good & ~is_final & (value != 0)
    final = is_good & is_final
    categories, size = natural_order(use.among(final)), firms * len(regions)
    if totals := some(filter(terms.sounds_total, categories)):
        notes.append(warned(f"These buyers sound like totals, but count as final demand: {totals}."))
    sold_to, parts = seller * len(regions) + to_region, {}
    if len(categories) > 1:
        split = summed(use.places(categories) * np.int64(size) + sold_to, final, len(categories) * size)
        parts = dict(zip(categories, split.reshape(-1, firms, len(regions)), strict=True))
    economy = Economy(
        regions=regions,
        sectors=sectors,
        intermediate=sparse.csr_array((value[between], (seller[between], buyer[between])), (firms, firms)),
        final_demand=summed(sold_to, final, size).reshape(firms, len(regions)),
        final_by_category=parts,
        imports=paid("imports"),
        taxes=paid(terms.TAXES) if "imports" in roles.values() else None,
        labour=paid("labour"),
        capital=paid("capital"),
        unit=_unit(cells),
        final_demand_categories=categories,
    )
    return economy._noting(*notes)


def _as_stated(cells: pd.DataFrame, layout: Ranges, where: object) -> pd.DataFrame:
    """The cells under the usual headers. A list that `layout` describes may be without regions."""
    for key, header in layout.headers.items():
        if column_name(header) not in cells:
            raise InputError(f"{where}: has no column {header!r} for `{key}`. {suggest(header, cells)}")
    own = {key: cells[column_name(header)] for key, header in layout.headers.items()}
    cells = cells.drop(columns=[column.name for column in own.values()]).assign(**own)
    regionless = own and "from_region" not in cells and "to_region" not in cells
    return cells.assign(from_region=ONE_REGION, to_region=ONE_REGION) if regionless else cells


def _stated_labels(
    layout: Ranges, sellers: list[str], buyers: list[str], where: object
) -> dict[str, dict[str, set[str]]]:
    """The sellers (`rows`) and buyers (`columns`) that `layout` gives each of its keys."""
    stated: dict[str, dict[str, set[str]]] = {"rows": {}, "columns": {}}
    for key, text in layout.parts.items():
        known = {side: sellers if side == "rows" else buyers for side in SIDES.get(key, ["rows"])}
        for label in map(str.strip, text.split("|")):
            if not (sides := [side for side in known if label in known[side]]):
                advice = suggest(label, chain(*known.values()))
                raise InputError(f"{where}: has no label {label!r} for `{key}`. {advice}")
            for side in sides:
                stated[side].setdefault(key, set()).add(label)
    return stated


def _pairs(region: _Column, name: _Column) -> tuple[list[Label], Ints]:
    """The distinct pairs as they first occur, and each line's place among them."""
    count = len(name.distinct)
    places, pairs = pd.factorize(region.codes.astype(np.int64) * count + name.codes)
    return [(region.distinct[n // count], name.distinct[n % count]) for n in pairs], places.astype(np.int32)


def _role(seller: str, trades: bool) -> str | None:
    """What a `from_sector` is, if it is no sector. A short code such as M or D1 is a sector's."""
    role = role_of(seller)
    if seller.lower() in _FACTORS:
        return role
    if not trades and role in _NO_GOODS and (len(seller) > 2 or seller.upper() == "VA"):
        return terms.TAXES if terms.meaning(seller, "rows") == terms.TAXES else role
    return None


def _unit(cells: pd.DataFrame) -> Unit:
    """What a column `unit` says."""
    stated = [text for text in cells["unit"].unique() if text] if "unit" in cells else []
    if len(stated) > 1:
        return UnknownUnit(1.0, text=some(stated))
    return Unit.stated(stated[0]) if stated else UNSTATED


def _notes(cells: pd.DataFrame, roles: dict[str, str | None], idle: list[str]) -> list[str]:
    others = [f"{s} ({role})" for s, role in sorted(roles.items()) if role and s.lower() not in _FACTORS]
    unused = [str(column) for column in cells if column not in (*COLUMNS, "unit")]
    listed = (
        ("Columns not used: {}.", unused),
        ("Sellers that buy nothing, and are not taken for sectors: {}.", others),
        ("Regions that buy but sell nothing: {}. If they should, check whether the file is cut off.", idle),
    )
    return [text.format(some(items)) for text, items in listed if items]


def check_spelling(cells: pd.DataFrame, labels: Sequence[Sequence[str]], where: object) -> list[str]:
    """Check the labels that only sell or only buy. Buyers that look mistyped are an error, and sellers a warning.

    labels: for each of the four columns, its distinct labels. Those of sellers are regions and sectors only.
    """
    notes = []
    for selling, buying, sellers, buyers in zip(KEYS[:2], KEYS[2:], labels[:2], labels[2:], strict=True):
        for label, other, beside in _mistyped(cells, buying, buyers, sellers):
            place = _place(cells, buying, label, where)
            if not beside:
                raise InputError(
                    f"{place}, but elsewhere it is spelt {other!r}. Spell them alike, or rename one if they are "
                    "meant to differ."
                )
            notes.append(f"{place}, which sells nothing and counts as final demand. Did you mean {other!r}?")
        for label, other, _ in _mistyped(cells, selling, sellers, buyers):
            place = _place(cells, selling, label, where)
            notes.append(f"{place}, which buys nothing. Did you mean {other!r}?")
    return list(map(warned, notes))


def _mistyped(
    cells: pd.DataFrame, column: str, labels: Sequence[str], known: Sequence[str]
) -> Iterator[tuple[str, str, bool]]:
    """Each label that is not `known`, the known one that it stands for, and whether both have the same flow."""
    strangers, spelling = sorted({*labels} - {*known}), {folded(label): label for label in known}
    few = len(strangers) * len(known) <= _MOST_PAIRS
    for label in strangers:
        if other := spelling.get(folded(label)):
            yield label, other, False
        elif few and not role_of(label) and (other := meant(label, known)):
            both = cells[cells[column].isin([label, other])]
            yield label, other, both.duplicated([key for key in KEYS if key != column]).any()


def _place(cells: pd.DataFrame, column: str, label: str, where: object) -> str:
    return f"{where}, line {(cells[column] == label).idxmax()}: {column} is {label!r}"
