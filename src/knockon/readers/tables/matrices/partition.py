"""A matrix cut into the flows between its industries and the border rows and columns beside them."""

from collections.abc import Mapping, Sequence, Set

import numpy as np
from scipy import sparse

from knockon.economy.labels import natural_order
from knockon.readers.cells.limits import check_size
from knockon.readers.cells.words import is_grand_total, is_outside
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.border import Border, Line
from knockon.readers.tables.accounts.domestic import Uses
from knockon.readers.tables.accounts.sums import last_digit
from knockon.readers.tables.matrices.matrix import Label, Matrix, spell
from knockon.support.arrays import Floats, Ints

Given = Mapping[str, Mapping[str, Set[int]]]  # for "rows" and "columns", those that `layout` gives each key
_SAMPLE = 2000  # flows, which show to how many digits all are printed


class PartitionedTable:
    """Goods are the sellers, and firms the buyers. In an input-output table they are the same."""

    def __init__(
        self, matrix: Matrix, goods: Set[Label], firms: Set[Label], given: Given | None, world: bool = False
    ) -> None:
        """In a table of the whole `world`, a region's column is final demand even if it is called exports."""
        self.matrix, self.goods, self.firms, self.whole_world = matrix, goods, firms, world
        self.given: Given = given or {"rows": {}, "columns": {}}
        self.regions = natural_order(region for region, _ in goods | firms)
        self.products, self.sectors = (natural_order(name for _, name in side) for side in (goods, firms))
        check_size(matrix.where, len(self.regions), max(len(self.sectors), len(self.products)))
        self._region_at = {region: n for n, region in enumerate(self.regions)}
        self.good_at = numbering(matrix.rows, self.regions, self.products, goods)
        self.firm_at = numbering(matrix.columns, self.regions, self.sectors, firms)
        self.shape = len(self.regions) * len(self.products), len(self.regions) * len(self.sectors)
        self.flows = placed(matrix.values, self.good_at, self.firm_at, self.shape)
        sales, costs = (self._lines(side) for side in ("columns", "rows"))
        self._outer = np.flatnonzero(self.firm_at < 0)
        self._columns = picker(self.good_at, self.shape[0]) @ matrix.values[:, self._outer].toarray()
        ordered = (sorted(line.at, key=matrix.columns.__getitem__) for line in sales)  # for the same last bit
        sold = [sum(self._columns.T[np.searchsorted(self._outer, at)]) for at in ordered]
        line_of = {at: n for n, line in enumerate(costs) for at in line.at}
        line_at = np.array([line_of.get(row, -1) for row in range(len(matrix.rows))])
        rows = picker(line_at, len(costs)) @ matrix.values
        paid = (rows @ picker(self.firm_at, self.shape[1]).T).toarray()
        self.consumed = {int(n) + 1 for n in np.flatnonzero(abs(rows) @ (self.firm_at < 0))}
        self._paid_by_others = rows[:, self._outer].toarray()
        step = last_digit(self.flows.data[:: len(self.flows.data) // _SAMPLE + 1])
        self.sales = Border(sales, np.reshape(sold, (-1, self.shape[0])), self.flows.sum(axis=1), step)
        self.costs = Border(costs, paid, self.flows.sum(axis=0), step)
        self.sales.deduct_imports(self.lines_given("columns").get(terms.PRODUCT_IMPORTS, []))
        self.sales.find_sums()
        self.costs.find_sums()

    def lines_given(self, side: str) -> dict[str, list[int]]:
        lines = (self.costs if side == "rows" else self.sales).lines
        return {
            key: [n for n, line in enumerate(lines) if line.at and line.at[0] in chosen]
            for key, chosen in self.given[side].items()
        }

    def paid_by(self, column: int, row: int) -> float:
        """The cell where a line of `sales` meets a line of `costs`."""
        at = np.searchsorted(self._outer, self.sales.lines[column].at)
        return float(self._paid_by_others[row - 1, at].sum())

    def rows_bought_by(self, columns: list[int]) -> set[int]:
        return {row for row in self.consumed if any(self.paid_by(column, row) for column in columns)}

    def is_placed(self, line: int) -> bool:
        """Whether a line of `sales` has a buying region."""
        region = self.matrix.columns[self.sales.lines[line].at[0]][0]
        return region in self._region_at or len(self.regions) == 1

    def uses(self, final: list[int], exports: list[int], imports: Floats | None) -> Uses:
        parts: dict[str, Floats] = {}
        for line in sorted((self.sales.lines[n] for n in final), key=lambda line: line.name):
            part = parts.setdefault(line.name, np.zeros((self.shape[0], len(self.regions))))
            for column, place in zip(line.at, np.searchsorted(self._outer, line.at), strict=True):
                part[:, self._region_at.get(self.matrix.columns[column][0], 0)] += self._columns[:, place]
        return Uses(self.flows, parts, self.sales.total(exports) if exports else None, imports)

    def _lines(self, side: str) -> list[Line]:
        """One line for a name in all regions, and one for all that another place sells or buys."""
        labels, own = (self.matrix.rows, self.goods) if side == "rows" else (self.matrix.columns, self.firms)
        names, lines, seen = {name for _, name in own}, {}, set()
        for at, label in enumerate(labels):
            if label in own or label in self.matrix.left_out:
                continue
            region, name = label
            inside, keys = region in self._region_at, tuple(k for k, v in self.given[side].items() if at in v)
            listed = name in names and bool(region) and not inside
            key = region if listed else name, inside, listed, keys, at if label in seen and not region else -1
            seen.add(label)
            if key not in lines:
                lines[key] = self._line(side, label, inside, listed, keys)
            lines[key].at = (*lines[key].at, at)
        return list(lines.values())

    def _line(self, side: str, label: Label, inside: bool, listed: bool, keys: tuple[str, ...]) -> Line:
        region, name = label
        name = name if listed else self.matrix.wordings.get((side, name), name)
        kind = terms.meaning(region if listed else name, side)
        total = is_grand_total(region) if listed else terms.sounds_total(name)
        if not inside and is_outside(region) and (listed or side == "columns" or kind is None):
            kind = terms.IMPORTS if side == "rows" or kind == terms.IMPORTS else terms.EXPORTS
        if side == "columns" and inside and self.whole_world and kind in (terms.EXPORTS, terms.IMPORTS):
            kind, total = terms.FINAL, False
        kind = kind or next((key for key in keys if key in (terms.LABOUR, terms.CAPITAL)), None)
        kind = terms.OUTPUT if terms.OUTPUT in keys else kind
        return Line(region if listed else name or spell(label), kind, total)


def numbering(labels: list[Label], regions: Sequence[str], names: Sequence[str], among: Set[Label]) -> Ints:
    """Each label's number as a firm or good, or -1 if it is not `among` those."""
    first, at = ({name: n for n, name in enumerate(own)} for own in (regions, names))
    return np.array([first[x[0]] * len(names) + at[x[1]] if x in among else -1 for x in labels], int)


def placed(values: sparse.csr_array, rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix with each row and column moved to its new number, or dropped if that is -1."""
    kept = np.flatnonzero(rows >= 0)
    kept = kept[np.argsort(rows[kept])]
    part = values[kept]
    part.indices = columns.astype(part.indices.dtype)[part.indices]
    part.data[part.indices < 0] = 0
    part.eliminate_zeros()
    ends = np.r_[0, part.indptr[1:]][np.searchsorted(rows[kept], np.arange(shape[0] + 1))]
    return sparse.csr_array((part.data, part.indices, ends.astype(part.indices.dtype)), shape)


def picker(numbers: Ints, size: int) -> sparse.csr_array:
    """The matrix that adds each row to the row of its new number, or drops it if that is -1."""
    places = np.flatnonzero(numbers >= 0)
    cells = np.ones(len(places)), (numbers[places].astype(np.int32), places.astype(np.int32))
    return sparse.csr_array(cells, (size, len(numbers)))
