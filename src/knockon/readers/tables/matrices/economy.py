"""From a labelled matrix to a table."""

from collections import Counter
from collections.abc import Iterator
from itertools import takewhile

import numpy as np
from scipy import sparse

from knockon.arrays import Bools, Floats, Ints
from knockon.economy.labels import natural_order
from knockon.economy.table import Economy
from knockon.economy.units import UNSTATED, Unit
from knockon.errors import InputError, some
from knockon.readers.cells.limits import check_size
from knockon.readers.cells.words import role_of
from knockon.readers.tables.matrices.checks import check_totals, closest, differences
from knockon.readers.tables.matrices.labels import as_pairs
from knockon.readers.tables.matrices.matrix import Label, Matrix, spell
from knockon.readers.tables.matrices.roles import EMPTY, INDUSTRY, PRIMARY, TOTAL, UNPLACED, Roles


def matrix_economy(matrix: Matrix, unit: Unit = UNSTATED, whole_world: bool = False) -> Economy:
    if not matrix.rows or not matrix.columns:
        raise InputError(f"{matrix.where}: has no rows of numbers below its header.")
    matrix = as_pairs(matrix)
    roles = Roles(matrix, whole_world)
    industries = [label for label, role in zip(matrix.rows, roles.rows, strict=True) if role == INDUSTRY]
    regions, sectors = (natural_order(label[n] for label in industries) for n in (0, 1))
    check_size(matrix.where, len(regions), len(sectors))
    region_at, sector_at = ({label: n for n, label in enumerate(labels)} for labels in (regions, sectors))
    firm_at = {label: region_at[label[0]] * len(sectors) + sector_at[label[1]] for label in industries}
    sellers, buyers = (
        _picker(np.array([firm_at.get(label, -1) for label in labels]), len(regions) * len(sectors))
        for labels in (matrix.rows, matrix.columns)
    )
    sales = _Margin(matrix.columns, roles.columns, matrix.values.T, sellers)
    costs = _Margin(matrix.rows, roles.rows, matrix.values, buyers)
    intermediate = sellers @ matrix.values @ buyers.T.tocsr()
    sold = intermediate.sum(axis=1)
    sales.find_unnamed_total(sold)
    if sales.values[sales.having(EMPTY)].any():
        raise InputError(f"{matrix.where}: a column of numbers has no label. Give it one or remove it.")
    if not sales.having("final demand", "exports", UNPLACED).any():
        raise InputError(
            f"{matrix.where}: has no final demand. Add columns for it, each with the buying region and a name "
            "that no row has, such as FD."
        )

    final_demand = np.zeros((len(sold), len(regions)))
    final = np.flatnonzero(sales.having("final demand"))
    categories = natural_order(sales.labels[column][1] for column in final)
    by_category = {name: np.zeros_like(final_demand) for name in categories if len(categories) > 1}
    for column in final:
        region, name = sales.labels[column]
        final_demand[:, region_at.get(region, 0)] += sales.values[column]
        if by_category:
            by_category[name][:, region_at.get(region, 0)] += sales.values[column]
    exports = sales.sum("exports", UNPLACED)
    if (imported := sales.sum("imports")) is not None:
        exports = (0 if exports is None else exports) - imported * (np.sign(imported.sum()) or 1)
    economy = Economy(
        regions=regions,
        sectors=sectors,
        intermediate=intermediate,
        final_demand=final_demand,
        exports=exports,
        imports=costs.sum("imports"),
        labour=costs.sum("labour"),
        capital=costs.sum("capital"),
        unit=unit,
        final_demand_categories=categories,
        final_by_category=by_category,
    )
    _refuse_total_as_firm(economy, matrix.where)
    economy = economy._noting(_perhaps_cut_off(matrix, roles) if len(regions) == 1 else "")
    return economy._noting(*matrix.notes, *_readings(sales, costs), *_checks(economy, sales, costs))


def _perhaps_cut_off(matrix: Matrix, roles: Roles) -> str:
    """With one region, an industry that has lost its row looks like final demand."""
    names = [label[1] for label, role in zip(matrix.columns, roles.columns, strict=True) if role != INDUSTRY]
    unknown = list(takewhile(lambda name: role_of(name) is None, names))
    if roles.rows[-1] != INDUSTRY or not 0 < len(unknown) < len(names):
        return ""
    return (
        f"The columns {some(unknown)} have no rows, so they are taken for final demand. If they are industries, the "
        f"table is cut off: it ends at {matrix.place(len(matrix.rows) - 1)}."
    )


def _refuse_total_as_firm(economy: Economy, where: str) -> None:
    """A total that heads a row and a column would buy exactly half of what every other firm sells."""
    output = economy.output.ravel()
    largest = np.arange(len(output)) == output.argmax()
    gaps = np.abs(economy.intermediate @ largest - output / 2)[~largest]
    if len(gaps) > 1 and gaps.sum() < 1e-4 * output[~largest].sum():
        raise InputError(
            f"{where}: {economy._firm_label(int(output.argmax()))} is the sum of the other columns. Call it Total."
        )


def _picker(firms: Ints, size: int) -> sparse.csr_array:
    """The matrix that puts row i in the place `firms[i]`, and drops it if that is -1."""
    places = np.flatnonzero(firms >= 0)
    cells = np.ones(len(places)), (firms[places].astype(np.int32), places.astype(np.int32))
    return sparse.csr_array(cells, (size, len(firms)))


class _Margin:
    """The rows, or the columns, that are no industries: their values by firm, in the order of their labels."""

    def __init__(
        self, labels: list[Label], roles: Ints, values: sparse.sparray, firms: sparse.csr_array
    ) -> None:
        others = np.array(sorted(np.flatnonzero(roles != INDUSTRY), key=labels.__getitem__), int)
        self.labels, self.roles = [labels[n] for n in others], roles[others]
        self.values = (values[others] @ firms.T).toarray()

    def having(self, *roles: str) -> Bools:
        return np.isin(self.roles, roles)

    def sum(self, *roles: str) -> Floats | None:
        return self.values[self.having(*roles)].sum(axis=0) if self.having(*roles).any() else None

    def names(self, *roles: str) -> str:
        return some(natural_order(self.labels[n][1] for n in np.flatnonzero(self.having(*roles))))

    def totals(self) -> dict[str, Floats]:
        """The totals that are not one of many subtotals."""
        counts = Counter(label[1] for label in self.labels)
        found = (n for n in np.flatnonzero(self.having(TOTAL)) if counts[self.labels[n][1]] == 1)
        return {spell(self.labels[n]): self.values[n] for n in found}

    def find_unnamed_total(self, sold: Floats) -> None:
        """A column that is the sum of all the others is a total, in whatever language it is named."""
        uses = np.flatnonzero(self.having("final demand", "exports", UNPLACED))
        half = (sold + self.values[uses].sum(axis=0)) / 2
        for n in uses if len(uses) > 1 else ():
            if role_of(self.labels[n][1]) is None and np.abs(self.values[n] - half).sum() < 1e-3 * half.sum():
                self.roles[n] = TOTAL


def _readings(sales: _Margin, costs: _Margin) -> Iterator[str]:
    for margin, roles, text in (
        (sales, ("exports",), "Columns taken for exports: {}."),
        (sales, (UNPLACED,), "Columns without a buying region count as exports: {}."),
        (sales, ("imports",), "Columns of imports are deducted from exports: {}."),
        (costs, ("imports",), "Rows taken for imports: {}."),
        (costs, ("labour",), "Rows taken for labour: {}."),
        (costs, ("capital",), "Rows taken for capital: {}."),
        (costs, ("value added",), "Rows taken for value added and taxes, which follow from the flows: {}."),
        (costs, (EMPTY,), "Rows without numbers or a column are left out: {}."),
    ):
        if names := margin.names(*roles):
            yield text.format(names)
    for margin in (sales, costs):
        counts = Counter(margin.labels[n][1] for n in np.flatnonzero(margin.having(TOTAL)))
        if repeated := [name for name, count in counts.items() if count > 1]:
            yield f"Subtotals that are left out: {some(repeated)}."


def _checks(economy: Economy, sales: _Margin, costs: _Margin) -> Iterator[str]:
    output, added, name = economy.output.ravel(), economy.value_added.ravel(), economy._firm_label
    sold, bought = economy.intermediate.sum(axis=1), economy.intermediate.sum(axis=0)
    final = economy.final_demand.sum(axis=1)
    sums = [output, sold, final, output - sold, output - sold - final, sold + final]
    yield from check_totals("column", sales.totals(), sums, output, name)
    stated = costs.sum(*PRIMARY)
    sums = [output, bought, output - added, added]
    sums += [] if stated is None else [stated, output - added + stated]
    yield from check_totals("row", costs.totals(), sums, output, name)
    if stated is not None and (costs.having("value added").any() or len({*costs.roles} & {*PRIMARY}) > 1):
        gaps = closest(added, [stated, *costs.values[costs.having("value added")]])
        if found := differences(gaps, output, name):
            yield f"Sales differ from purchases plus the stated value added {found}. Nothing was rebalanced."
