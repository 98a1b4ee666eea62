"""Telling what each row and column of a matrix is. What both sells and buys is an industry."""

from collections.abc import Sequence

import numpy as np

from knockon.arrays import Ints
from knockon.errors import InputError, suggest
from knockon.readers.cells.words import is_all_regions, is_outside, is_total, role_of
from knockon.readers.tables.matrices.matrix import Label, Matrix, spell

INDUSTRY, TOTAL, EMPTY, UNPLACED, LEFT_OUT = "industry", "total", "empty", "unplaced", "left out"
PRIMARY = ("labour", "capital", "value added")


class Roles:
    """`rows` and `columns` hold a role of `words.py`, or one of the five above, for each label."""

    def __init__(self, matrix: Matrix, whole_world: bool) -> None:
        """In a table of the `whole_world`, a region's column is final demand even if it is called exports."""
        self._matrix, self._whole_world = matrix, whole_world
        both = set(matrix.rows) & set(matrix.columns) - matrix.left_out
        self._industries = {label for label in both if label[0] and not _is_sum(label)}
        if not self._industries:
            raise InputError(
                f"{matrix.where}: no label heads both a row and a column. Give each industry the same region and "
                "sector in both."
            )
        self._regions, self._sectors = ({label[n] for label in self._industries} for n in (0, 1))
        self._last_row = max(n for n, label in enumerate(matrix.rows) if label in self._industries)
        self._refuse_duplicates()
        self.rows = _with_totals(matrix.rows, [self._row(n) for n in range(len(matrix.rows))])
        self.columns = _with_totals(matrix.columns, [self._column(label) for label in matrix.columns])

    def _row(self, number: int) -> str:
        label = region, name = self._matrix.rows[number]
        if label in self._industries:
            return INDUSTRY
        if label in self._matrix.left_out:
            return LEFT_OUT
        role = role_of(name)
        if is_outside(region) and region not in self._regions and role not in PRIMARY:
            return "imports"
        if role in (*PRIMARY, "imports"):
            return str(role)
        if is_total(name) or (is_total(region) and name in self._sectors):
            return TOTAL
        start, end = self._matrix.values.indptr[number : number + 2]
        if start == end:
            return EMPTY
        if not name:
            raise InputError(f"{self._matrix.place(number)}: the row has no label. Give it one or remove it.")
        if name in self._sectors or number < self._last_row:
            raise InputError(
                f"{self._matrix.place(number)}: the row {spell(label)!r} has no column, and is not known as value "
                f"added, imports or a total. {suggest(spell(label), self._lonely(self._matrix.columns))}"
            )
        return "value added"

    def _column(self, label: Label) -> str:
        region, name = label
        if label in self._industries:
            return INDUSTRY
        if label in self._matrix.left_out:
            return LEFT_OUT
        role, inside = role_of(name), region in self._regions
        if not name:
            return EMPTY
        if role in ("imports", "exports") and not (inside and self._whole_world):
            return str(role)
        if is_outside(region) and not inside:
            return "exports"
        if (is_total(name) and role is None) or (is_total(region) and not inside and name in self._sectors):
            return TOTAL
        if name in self._sectors:
            end = self._matrix.place(len(self._matrix.rows) - 1)
            raise InputError(
                f"{end}: the matrix ends here, but the column {spell(label)!r} has no row. Check whether the file "
                "is cut off, or the row is spelt differently."
            )
        if inside or len(self._regions) == 1:
            return "final demand"
        if region and not is_total(region) and not self._whole_world:
            raise InputError(
                f"{self._matrix.where}: the region of the column {spell(label)!r} has no rows. "
                f"{suggest(region, sorted(self._regions))} For sales outside the table, call it exports."
            )
        return TOTAL if is_total(name) and self._has_regional_demand() else UNPLACED

    def _has_regional_demand(self) -> bool:
        return any(c[0] in self._regions and c not in self._industries for c in self._matrix.columns)

    def _lonely(self, labels: Sequence[Label]) -> list[str]:
        return [spell(label) for label in labels if label not in self._industries] or ["value added"]

    def _refuse_duplicates(self) -> None:
        matrix = self._matrix
        for side, labels in (("row", matrix.rows), ("column", matrix.columns)):
            first: dict[Label, int] = {}
            for number, label in enumerate(labels):
                if label[1] and first.setdefault(label, number) != number and not is_total(label[1], False):
                    by_line = side == "row" and matrix.lines
                    other = f"is on line {matrix.lines[first[label]]} too" if by_line else "is there twice"
                    raise InputError(
                        f"{matrix.place(number) if by_line else matrix.where}: the {side} {spell(label)!r} "
                        f"{other}. Merge or remove one."
                    )


def _is_sum(label: Label) -> bool:
    """A total, whose label heads both a row and a column."""
    return is_all_regions(label[0]) or is_total(label[1], trades=True)


def _with_totals(labels: Sequence[Label], roles: list[str]) -> Ints:
    """`Total exports` is a total beside other exports, and the exports themselves if it stands alone."""
    summing = [role != INDUSTRY and is_total(label[1]) for label, role in zip(labels, roles, strict=True)]
    detailed = {role for role, sums in zip(roles, summing, strict=True) if not sums}
    if detailed & {*PRIMARY}:
        detailed.add("value added")
    for n, label in enumerate(labels):  # EXIOBASE's `Exports: Total (fob)` is no sum of final demand
        summing[n] &= not (roles[n] == "final demand" and role_of(label[1]) == "exports")
    return np.array(
        [TOTAL if s and r in detailed else r for r, s in zip(roles, summing, strict=True)], object
    )
