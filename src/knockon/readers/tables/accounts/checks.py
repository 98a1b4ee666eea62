"""Holding what was read against the table's own totals."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.balance import Side
from knockon.readers.tables.accounts.border import FLOWS, ROUNDING, TOLERANCE, Border
from knockon.readers.tables.accounts.naming import Kinds
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError, some

ONE_INDUSTRY = 0.05  # the share of its own output by which one industry may be off, unless it is tiny
_DISCREPANCY = 0.01  # up to this share of output, sales and costs that each add up may differ by accident


class Contradiction(InputError):
    """A table that was found, but does not add up."""

    share = np.inf  # of output, by which it is off


class NoFlows(InputError):
    """A matrix of something else than flows."""


@dataclass
class Audit:
    """Compares figures by industry. It refuses large gaps if it is `strict`, and notes the others."""

    where: str
    output: Floats
    slack: float
    firm: Callable[[int], str]
    cell: Callable[[Border, int, int], str]  # of a line and an industry; empty where there are no cells
    strict: bool = True
    notes: list[str] = field(default_factory=list)

    def off(self, gaps: Floats) -> Bools:
        return np.abs(gaps) > ROUNDING * np.abs(self.output) + self.slack

    def share(self, gaps: Floats) -> float:
        return float(np.abs(gaps[self.off(gaps)]).sum() / (np.abs(self.output).sum() or 1))

    def is_large(self, gaps: Floats) -> bool:
        beyond = np.abs(gaps) - self.slack - 1e-4 * np.abs(self.output).sum()
        return self.share(gaps) > TOLERANCE or bool((beyond > ONE_INDUSTRY * np.abs(self.output)).any())

    def is_widespread(self, gaps: Floats) -> bool:
        return self.off(gaps).sum() > max(2, 0.3 * np.count_nonzero(self.output))

    def extent(self, gaps: Floats) -> str:
        worst = self._worst(gaps)
        return (
            f"for {len(worst):,} industries ({some(map(self.firm, worst), 3)}), by "
            f"{100 * self.share(gaps):.3g} % of output in all"
        )

    def compare(self, claim: str, stated: Floats, summed: Floats, border: Border, line: int | None) -> None:
        """`claim` says in words that the two differ. A stated 0 is an empty cell."""
        gaps = np.where(stated == 0, 0, stated - summed)
        if not self.off(gaps).any():
            return
        if not (self.strict and self.is_large(gaps)):
            note = f" {self.extent(gaps)}. The cells are used, and nothing was rebalanced."
            self.notes += [] if any(old.endswith(note) for old in self.notes) else [claim + note]
            return
        shown = "".join(
            f"\n  {self.firm(n)}: {stated[n]:,.8g}{self.cell(border, line or FLOWS, n)} against {summed[n]:,.8g}"
            for n in self._worst(gaps)[:5]
        )
        error = Contradiction(
            f"{self.where}: contradicts its own totals. {claim} {self.extent(gaps)}. The tolerance is "
            f"{100 * TOLERANCE:g} % of all output, and {100 * ONE_INDUSTRY:g} % of one industry's.{shown}"
        )
        error.share = self.share(gaps)
        raise error

    def check(self, side: Side, word: str) -> None:
        """A side's total, and its subtotals that do not add up. `word` is row or column."""
        border = side.border
        for line in sorted(border.sums, key=lambda n: n != side.stated):
            if (parts := side.parts if line == side.stated else border.parts([line])) <= side.parts:
                claim = f"The total {word} {border.lines[line].name!r} differs from the sum of the cells"
                self.compare(claim, border.values[line], border.total(parts), border, line)
        for line in side.parts & border.broken.keys():
            gaps = border.values[line] - border.total(border.broken[line])
            if self.off(gaps).any():
                self.notes.append(
                    f"The {word} {border.lines[line].name!r} differs from the sum of its parts "
                    f"{self.extent(gaps)}. It is used in their place."
                )

    def _worst(self, gaps: Floats) -> list[int]:
        off = np.flatnonzero(self.off(gaps))
        return off[np.argsort(-np.abs(gaps[off]), kind="stable")].tolist()


@dataclass
class Adjustments:
    output: Floats | None = None  # the industries' output, where it is not what their rows sell
    use_table: bool = False
    unlisted: Floats | None = None  # purchases for which the table has no row


def refuse_other_matrices(flows: sparse.csr_array, sold: Side, paid: Side, where: str) -> None:
    """Coefficients, multipliers and supply tables have the labels of flows."""
    bought, sales, spent = paid.border.values[FLOWS], sold.total.sum(), paid.total
    if len(bought) < 2 or bought.sum() <= 0:
        return
    named = any(sold.border.lines[n].meaning in (terms.FINAL, terms.EXPORTS) for n in sold.parts)
    diagonal, alone = flows.diagonal(), len(sold.parts) == 1
    unproved = not sold.proved and sold.stated not in sold.border.sums
    shares = len(paid.parts) > 1 and any(np.allclose(spent[spent != 0], whole, 0.005) for whole in (1, 100))
    small = any(
        bought.max() <= most and bought.sum() < part * sales for most, part in ((1, 0.1), (100, 0.01))
    )
    inverse = (diagonal >= 1).all() and bought.max() < 10 and len(bought) > 2 and not named
    if (unproved and (shares or small)) or (alone and bought.max() <= 1) or (inverse and not sold.proved):
        raise NoFlows(
            f"{where}: holds coefficients, not flows: an industry's purchases add up to {bought.max():.3g} at most. "
            "Give the table of flows, or multiply each column of input coefficients by its industry's output."
        )
    if (
        len(bought) > 2
        and not named
        and not sold.proved
        and diagonal.sum() > 0.6 * max(bought.sum(), 0.6 * sales)
    ):
        raise NoFlows(
            f"{where}: is a supply (or make) table. It is read with its use table: name that one if it is in the "
            "same workbook, or else a folder that holds the two."
        )
    losing = np.count_nonzero(bought > sold.total)
    if len(paid.parts) == 1 and losing > max(3, 0.25 * np.count_nonzero(bought)):
        raise InputError(
            f"{where}: {losing:,} of its industries buy more than they sell, so this may be a table of imports, or "
            "lack part of final demand. If it is right, give its `intermediate` and `final_demand` in `layout`."
        )


def check_balance(
    audit: Audit, sold: Side, paid: Side, rows: Kinds, adjusting: bool, given: bool
) -> Adjustments:
    """Sales must equal purchases plus value added, and both the stated output.

    If `adjusting`, three regular kinds of gap are understood: those of a use table, a small statistical
    discrepancy, and purchases that are not listed. `given` says that the user has stated value added.
    """
    audit.check(sold, "column")
    audit.check(paid, "row")
    costs, adjustments, sales = paid.border, Adjustments(), audit.output
    if sold.stated and sold.stated not in sold.border.sums:
        claim = f"The total column {sold.border.lines[sold.stated].name!r} differs from the sum of the cells"
        audit.compare(claim, sold.border.values[sold.stated], sold.total, sold.border, sold.stated)
    spent = costs.total([FLOWS, *rows[terms.IMPORTS], *rows[terms.TAXES], *rows[terms.ADDED]])
    line = next((n for n in rows[terms.OUTPUT] if costs.sizes[n] > 0.7 * np.abs(sales).sum()), None)
    line = line or next((n for n in rows[terms.OUTPUT] if costs.lines[n].meaning == terms.OUTPUT), None)
    named = any(
        costs.lines[n].meaning == terms.ADDED and costs.parts([n]) <= paid.parts for n in costs.filled
    )
    whole = bool(rows[terms.ADDED]) and (paid.proved or named or line in costs.sums)
    if line is None and not whole:
        kinds = {costs.lines[n].meaning for n in rows[terms.ADDED]}
        if len(kinds) > 1 or None in kinds:
            audit.strict = False
            audit.compare("Purchases plus value added differ from sales", spent, sales, costs, None)
        return adjustments
    stated = spent if line is None else costs.values[line]
    if line is None:
        stated = np.where(costs.total(rows[terms.ADDED]) == 0, 0, stated)
    gaps = np.where(stated == 0, 0, sales - stated)
    vouched = sold.stated is not None and (line is not None or named)
    if adjusting and audit.off(gaps).any():
        secondary = abs(gaps.sum()) < 0.1 * np.abs(gaps).sum() and audit.share(gaps) > ROUNDING
        if vouched and audit.share(gaps) < _DISCREPANCY and not (secondary and audit.is_widespread(gaps)):
            audit.notes.append(
                f"The table's rows and columns each add up, but to totals that differ {audit.extent(gaps)}. Output "
                "is taken from the columns, and the difference counts as trade with places outside the table."
            )
            adjustments.output = np.where(stated == 0, sales, stated)
        elif audit.is_widespread(gaps) and line is None and not audit.off(gaps)[gaps < 0].any():
            if given and sold.stated is None and not rows[terms.IMPORTS]:  # the costs are all there is
                adjustments.output = np.where(stated == 0, sales, stated)
            else:
                stated = sales
        elif audit.is_widespread(gaps) and (secondary or (vouched and gaps.sum() > 0)):
            adjustments.output, adjustments.use_table = np.maximum(stated, 0), True
    if adjustments.output is None:
        what = (
            "Purchases plus value added differ"
            if line is None
            else f"The row {costs.lines[line].name!r} differs"
        )
        audit.compare(f"{what} from sales", stated, sales, costs, line)
    if whole and line not in costs.sums and (line is not None or stated is sales):
        missing = stated - spent
        if adjusting and audit.is_widespread(missing) and not audit.off(missing)[missing < 0].any():
            audit.notes.append(
                f"Output exceeds purchases plus the stated value added {audit.extent(missing)}. The rest is taken "
                "for purchases from outside the table, which have no row."
            )
            adjustments.unlisted = np.maximum(missing, 0)
        elif line is not None:
            claim = f"The row {costs.lines[line].name!r} differs from purchases plus value added"
            audit.compare(claim, stated, spent, costs, line)
    return adjustments


def readings(sold: Side, paid: Side, columns: Kinds, rows: Kinds) -> Iterator[str]:
    """In words, what each line was taken for."""
    sales, costs = sold.border, paid.border
    for text, border, lines in (
        ("Columns taken for exports", sales, columns["exports"]),
        ("Columns taken for the imports of each product", sales, columns[terms.PRODUCT_IMPORTS]),
        ("Rows taken for the imports of each product", costs, rows[terms.PRODUCT_IMPORTS]),
        ("Rows taken for imports and other purchases from outside the table", costs, rows[terms.IMPORTS]),
        ("Rows taken for labour", costs, rows["labour"]),
        ("Rows taken for capital", costs, rows["capital"]),
        ("Rows taken for value added", costs, rows[terms.ADDED]),
    ):
        if lines:
            yield f"{text}: {_names(border, lines)}."
    for word, side, kinds in (("columns", sold, columns), ("rows", paid, rows)):
        border, used = (
            side.border,
            {n for kind, lines in kinds.items() if kind != terms.OUTPUT for n in lines},
        )
        spare = [n for n in border.filled if n not in border.parts(used | side.parts) | used]
        totals = [n for n in spare if n in border.sums or n == side.stated]
        if totals:
            yield f"Totals among the {word}, which only serve as checks: {_names(border, totals)}."
        if others := [n for n in spare if n not in totals]:
            yield f"Other {word} that are no part of the totals, and are left out: {_names(border, others)}."


def _names(border: Border, lines: list[int]) -> str:
    return some(dict.fromkeys(border.lines[n].name[:60] or "one without a label" for n in lines))
