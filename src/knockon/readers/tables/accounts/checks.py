"""Holding what was read against the table's own totals."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.balance import Side
from knockon.readers.tables.accounts.border import FLOWS, Border
from knockon.readers.tables.accounts.naming import Kinds
from knockon.readers.tables.accounts.thresholds import (
    DISCREPANCY,
    FEW,
    MAJORITY,
    ONE_INDUSTRY,
    ROUNDING,
    TOLERANCE,
)
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError, some

_TINY = 1e-4  # of all output: a smaller gap in one industry changes no result
_WIDESPREAD = 0.3  # gaps in this share of the industries are a feature of the table, not slips
_LOSING = 0.25  # in no economy does this share of the industries buy more than it sells
_LEAST_INPUTS = 0.1  # industries buy this share of all sales from each other, at the least
_MOST_MULTIPLIER = 10  # no column of a Leontief inverse adds up to more
_LEAST_OUTPUT = 0.7  # a row of output holds this share of sales, even where those include imports
_CANCELLING = 0.1  # gaps whose sum is under this share of their size are output counted under another product


class Contradiction(InputError):
    """A table that was found, but does not add up."""

    share = np.inf  # of output, by which it is off


class NoFlows(InputError):
    """A matrix of something else than flows."""


@dataclass
class BalanceCheck:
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
        beyond = np.abs(gaps) - self.slack - _TINY * np.abs(self.output).sum()
        return self.share(gaps) > TOLERANCE or bool((beyond > ONE_INDUSTRY * np.abs(self.output)).any())

    def is_widespread(self, gaps: Floats) -> bool:
        return self.off(gaps).sum() > max(FEW - 1, _WIDESPREAD * np.count_nonzero(self.output))

    def extent(self, gaps: Floats) -> str:
        worst = self._worst(gaps)
        named = f"{len(worst):,} {'industry' if len(worst) == 1 else 'industries'} ({some(map(self.firm, worst), 3)})"
        return f"for {named}, by {100 * self.share(gaps):.3g} % of output in all"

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

    def totals(self, side: Side, word: str) -> None:
        """A side's total, and its subtotals that do not add up. `word` is row or column."""
        border = side.border
        for line in sorted(border.sums, key=lambda n: n != side.stated):
            if (parts := side.parts if line == side.stated else border.parts([line])) <= side.parts:
                claim = f"The total {word} {border.lines[line].name!r} differs from the sum of the cells"
                self.compare(claim, border.values[line], border.total(parts), border, line)
        for line in side.parts & border.broken.keys():
            gaps = border.values[line] - border.total(border.broken[line])
            if self.off(gaps).any():
                claim = f"The {word} {border.lines[line].name!r} differs from the sum of its parts"
                self.notes.append(f"{claim} {self.extent(gaps)}. It is used in their place.")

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
    shares = len(paid.parts) > 1 and any(np.allclose(spent[spent != 0], one, TOLERANCE) for one in (1, 100))
    most, inputs = bought.max(), bought.sum() / _LEAST_INPUTS
    small = (most <= 1 and inputs < sales) or (most <= 100 and inputs < _LEAST_INPUTS * sales)  # or per cent
    unknown = len(bought) >= FEW and not named and not sold.proved
    inverse = unknown and (diagonal >= 1).all() and most < _MOST_MULTIPLIER
    if (unproved and (shares or small)) or (alone and most <= 1) or inverse:
        raise NoFlows(
            f"{where}: holds coefficients, not flows: an industry's purchases add up to {most:.3g} at most. "
            "Give the table of flows, or multiply each column of input coefficients by its industry's output."
        )
    if unknown and diagonal.sum() > MAJORITY * max(bought.sum(), MAJORITY * sales):
        raise NoFlows(
            f"{where}: is a supply (or make) table. It is read with its use table: name that one if it is in the "
            "same workbook, or else a folder that holds the two."
        )
    losing = np.count_nonzero(bought > sold.total)
    if len(paid.parts) == 1 and losing > max(FEW, _LOSING * np.count_nonzero(bought)):
        raise InputError(
            f"{where}: {losing:,} of its industries buy more than they sell, so this may be a table of imports, or "
            "lack part of final demand. If it is right, give its `intermediate` and `final_demand` in `layout`."
        )


def check_balance(
    check: BalanceCheck, sold: Side, paid: Side, rows: Kinds, adjusting: bool, given: bool
) -> Adjustments:
    """Sales must equal purchases plus value added, and both the stated output.

    If `adjusting`, three regular kinds of gap are understood: those of a use table, a small statistical
    discrepancy, and purchases that are not listed. `given` says that the user has stated value added.
    """
    check.totals(sold, "column")
    check.totals(paid, "row")
    costs, adjustments, sales = paid.border, Adjustments(), check.output
    if sold.stated and sold.stated not in sold.border.sums:
        claim = f"The total column {sold.border.lines[sold.stated].name!r} differs from the sum of the cells"
        check.compare(claim, sold.border.values[sold.stated], sold.total, sold.border, sold.stated)
    spent = costs.total([FLOWS, *rows[terms.IMPORTS], *rows[terms.TAXES], *rows[terms.ADDED]])
    line = next((n for n in rows[terms.OUTPUT] if costs.sizes[n] > _LEAST_OUTPUT * np.abs(sales).sum()), None)
    line = line or next((n for n in rows[terms.OUTPUT] if costs.lines[n].meaning == terms.OUTPUT), None)
    named = any(costs.parts([n]) <= paid.parts for n in costs.meaning(terms.ADDED))
    whole = bool(rows[terms.ADDED]) and (paid.proved or named or line in costs.sums)
    if line is None and not whole:
        kinds = {costs.lines[n].meaning for n in rows[terms.ADDED]}
        if len(kinds) > 1 or None in kinds:
            check.strict = False
            check.compare("Purchases plus value added differ from sales", spent, sales, costs, None)
        return adjustments
    stated = np.where(costs.total(rows[terms.ADDED]) == 0, 0, spent) if line is None else costs.values[line]
    subject = f"The row {costs.lines[line].name!r} differs" if line else "Purchases plus value added differ"
    gaps = np.where(stated == 0, 0, sales - stated)
    vouched = sold.stated is not None and (line is not None or named)
    if adjusting and check.off(gaps).any():
        secondary = abs(gaps.sum()) < _CANCELLING * np.abs(gaps).sum() and check.share(gaps) > ROUNDING
        if vouched and check.share(gaps) < DISCREPANCY and not (secondary and check.is_widespread(gaps)):
            check.notes.append(
                f"The table's rows and columns each add up, but to totals that differ {check.extent(gaps)}. Output "
                "is taken from the columns, and the difference counts as trade with places outside the table."
            )
            adjustments.output = np.where(stated == 0, sales, stated)
        elif check.is_widespread(gaps) and line is None and not check.off(gaps)[gaps < 0].any():
            if given and sold.stated is None and not rows[terms.IMPORTS]:  # the costs are all there is
                adjustments.output = np.where(stated == 0, sales, stated)
            else:
                stated = sales
        elif check.is_widespread(gaps) and (secondary or (vouched and gaps.sum() > 0)):
            adjustments.output, adjustments.use_table = np.maximum(stated, 0), True
    if adjustments.output is None:
        check.compare(f"{subject} from sales", stated, sales, costs, line)
    if whole and line not in costs.sums and (line is not None or stated is sales):
        missing = stated - spent
        if adjusting and check.is_widespread(missing) and not check.off(missing)[missing < 0].any():
            check.notes.append(
                f"Output exceeds purchases plus the stated value added {check.extent(missing)}. The rest is taken "
                "for purchases from outside the table, which have no row."
            )
            adjustments.unlisted = np.maximum(missing, 0)
        elif line is not None:
            check.compare(f"{subject} from purchases plus value added", stated, spent, costs, line)
    return adjustments
