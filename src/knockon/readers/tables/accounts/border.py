"""The columns, or the rows, beside the flows between industries, and which of them are sums of others."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.sums import best_subset, proportional
from knockon.readers.tables.accounts.thresholds import (
    DISCREPANCY,
    FEW,
    MAJORITY,
    MANY,
    NEARLY_ALL,
    ONE_INDUSTRY,
    ROUNDING,
    TOLERANCE,
)
from knockon.support.arrays import Floats
from knockon.support.errors import some

FLOWS = 0  # the first line of a border: the sum of the flows between industries
_MOST_SUMS = 30  # only so many of the largest lines are tried as unnamed sums, to keep it quick
_NEIGHBOURS = 40  # a sum's parts are looked for this many lines to either side
_MOST_SLACK = 0.02  # of a figure; if its last digits are more, its agreement is no evidence
_LEAST_SLACK = 1e-9  # of the mean industry: even unrounded tables hold tiny stand-ins for zero
_EMPTY = 1e-10  # of the flows: a smaller line holds nothing but such stand-ins
_COPY = 1e-4  # lines that differ by a smaller share are copies of each other


@dataclass
class Line:
    """A row or column, or several that are read as one, such as each region's households."""

    name: str
    meaning: str | None = None
    sounds_total: bool = False
    at: Sequence[int] = ()  # its places in the matrix
    sign: int = 1  # -1 for what is printed as a positive number, but deducted


class Fit(NamedTuple):
    exact: bool  # in every industry, but for rounding
    agreeing: int  # industries in which it holds, if those are most of them
    misfit: float  # as a share of the sum


class Border:
    """`values` has a row for each of the `lines`, and a column for each industry. Lines go by their numbers."""

    def __init__(self, lines: list[Line], values: Floats, flows: Floats, step: float) -> None:
        """`step` is the last digit that is printed."""
        self.lines = [Line("the flows between industries"), *lines]
        self.values = np.vstack([flows, values])
        self.slack = step * np.sqrt(len(flows) + len(lines)) + _LEAST_SLACK * np.abs(flows).mean()
        self.sizes = np.abs(self.values).sum(axis=1)
        self.filled = [n for n in range(1, len(self.lines)) if self.sizes[n] > _EMPTY * self.sizes[FLOWS]]
        self.empty = set(range(1, len(self.lines))) - {*self.filled}
        self.sums: dict[int, list[int]] = {}  # each subtotal's members
        self.broken: dict[int, list[int]] = {}  # the same if they do not add up; it then replaces them

    def find_sums(self) -> None:
        """Larger lines first, so that each sum is made of lines that are not yet taken for sums."""
        order = sorted(self.filled, key=lambda n: (-self.sizes[n], -self.lines[n].sounds_total, -n))
        self.sums, self.broken, nearly = {}, {}, []
        for line in order[:_MOST_SUMS] + [n for n in order[_MOST_SUMS:] if self.lines[n].sounds_total]:
            members = self._members(line)
            if (fit := self._evidence(line, members)) and fit.exact:
                self.sums[line] = members
            elif fit:
                nearly.append(line)
        for line in nearly:
            members = self._members(line)
            if fit := self._evidence(line, members):
                slips = np.count_nonzero(self.values[line]) - fit.agreeing  # many point to a part not shown
                counts = fit.misfit < TOLERANCE or slips < FEW or FLOWS in self.parts(members)
                (self.sums if counts else self.broken)[line] = members
        for line, members in self.sums.items():  # a tiny line may be a member twice, once in a subtotal
            within = {part for n in members if n in self.sums for part in self.parts([n])}
            once = [n for n in members if n not in within]
            self.sums[line] = once if self.fit(self.values[line], self.total(once)).exact else members

    def deduct_imports(self, stated: list[int]) -> None:
        """Imports that are printed as positive numbers are deducted, with all the parts of their total."""
        imports = {n for n in self.meaning(terms.IMPORTS) if self.values[n].sum() > 0}
        for total in sorted(n for n in imports if self.lines[n].sounds_total):
            members = self._members(total)
            if np.mean(self.values[total] >= self.values[FLOWS]) > NEARLY_ALL:  # total supply, "with imports"
                imports.remove(total)
            elif FLOWS not in members and self.fit(self.values[total], self.total(members)).exact:
                imports |= {n for n in members if self.lines[n].meaning is None}  # such as cif/fob
        imports = imports | {*stated} if self.total(stated).sum() > 0 else imports - {*stated}
        for line in imports:
            self.lines[line].meaning = terms.IMPORTS
            self.deduct(line)

    def deduct(self, line: int) -> None:
        self.values[line] *= -1
        self.lines[line].sign *= -1

    def total(self, lines: Iterable[int]) -> Floats:
        return self.values[sorted(lines)].sum(axis=0)

    def parts(self, lines: Iterable[int]) -> set[int]:
        """The lines, with each subtotal replaced by its members unless that would count one twice."""
        found = set(lines)
        for line in sorted(found & self.sums.keys()):
            if not (inner := self.parts(self.sums[line])) & found:
                found = found - {line} | inner
        return found

    def grand_totals(self) -> list[int]:
        """The sums of the flows and something more, the most inclusive first."""
        found = [n for n in self.sums if self.parts([n]) > {FLOWS}]
        return sorted(found, key=lambda n: (-len(self.parts([n])), self.lines[n].meaning != terms.OUTPUT, -n))

    def plain_parts(self) -> set[int]:
        """What counts where no total says otherwise. `Total exports` counts only if no other exports do."""
        replaced = self.parts(member for members in self.broken.values() for member in members)
        left = [n for n in range(1, len(self.lines)) if n not in self.sums and n not in replaced]
        plain = [n for n in left if not self.lines[n].sounds_total and self.lines[n].meaning != terms.OUTPUT]
        covered = {None, terms.OUTPUT, *(self.lines[n].meaning for n in plain)}
        return {FLOWS, *plain, *(n for n in left if self.lines[n].meaning not in covered or n in self.broken)}

    def names(self, lines: Iterable[int]) -> str:
        return some(dict.fromkeys(self.lines[n].name[:60] or "one without a label" for n in lines))

    def meaning(self, kind: str) -> list[int]:
        return [n for n in self.filled if self.lines[n].meaning == kind]

    def stating(self, target: Floats) -> list[int]:
        return [n for n in self.filled if self.fit(self.values[n], target).exact]

    def explain(
        self, target: Floats, deducting: bool = False, among: Iterable[int] | None = None
    ) -> tuple[set[int], set[int], Fit]:
        """The lines that add up to `target` with the flows, those that are deducted, and how well that holds."""
        stating = self.stating(target)
        single = [n for n in self.filled if n not in stating and FLOWS not in self.parts([n])]
        single = single if among is None else sorted({*single} & {*among})
        plain = [n for n in single if n not in self.sums]
        attempts = []
        for pool in (plain, single)[: 1 + (plain != single)]:
            less = [n for n in pool if deducting and self.lines[n].meaning in (None, terms.IMPORTS)]
            vectors = np.vstack([self.values[pool], -self.values[less]])
            chosen = best_subset(target - self.values[FLOWS], vectors)
            added = {n for n, taken in zip(pool, chosen, strict=False) if taken}
            deducted = {n for n, taken in zip(less, chosen[len(pool) :], strict=True) if taken}
            fit = self.fit(target, self.values[FLOWS] + chosen @ vectors)
            attempts.append((self.parts(added - deducted) | {FLOWS}, deducted - added, fit))
            if fit.exact:
                break
        return max(attempts, key=lambda one: (one[2].exact, one[2].agreeing))

    def fit(self, stated: Floats, summed: Floats) -> Fit:
        gaps, active = np.abs(stated - summed), (stated != 0) | (summed != 0)
        misfit = float(gaps.sum() / (np.abs(stated).sum() or 1))
        close = gaps <= ROUNDING * np.abs(stated) + np.minimum(self.slack, _MOST_SLACK * np.abs(stated))
        agreeing = int((close & active).sum())
        exact = misfit < DISCREPANCY and bool((gaps <= ROUNDING * np.abs(stated) + self.slack).all())
        return Fit(exact, agreeing if agreeing >= MAJORITY * active.sum() else 0, misfit)

    def _members(self, line: int) -> list[int]:
        """The lines that come nearest to adding up to this one. A mere copy of it counts only for a total."""
        own, stated = self.lines[line], self.values[line]
        near = {n for n in self.filled if 0 < abs(n - line) <= _NEIGHBOURS} - {*self.sums, *self.broken}
        copies = {n for n in near if np.abs(self.values[n] - stated).sum() <= _COPY * self.sizes[line]}
        totalled = {n for n in copies if own.sounds_total and own.meaning in (None, self.lines[n].meaning)}
        pool, given = [FLOWS, *sorted(near - copies | totalled)], self._given(line)
        chosen = best_subset(stated[given], self.values[pool][:, given])
        members = [n for n, taken in zip(pool, chosen, strict=True) if taken]
        # A tiny line may have been drawn in because it fits the rounding.
        tried = [[FLOWS], members, *([n for n in members if n != tiny] for tiny in members)]
        return next((one for one in tried if self.fit(stated[given], self.total(one)[given]).exact), members)

    def _given(self, line: int) -> np.ndarray:
        """A total may be left empty for some industries."""
        return (self.values[line] != 0) | (not self.lines[line].sounds_total)

    def _evidence(self, line: int, members: list[int]) -> Fit | None:
        """How well a line is the sum of these. None if it is not, or may be so by chance."""
        own, given = self.lines[line], self._given(line)
        fit = self.fit(self.values[line][given], self.total(members)[given])
        count, grand = int(np.count_nonzero(self.values[line])), FLOWS in self.parts(members)
        unnamed_grand = grand and own.meaning in (None, terms.OUTPUT) and len(self.filled) > 1
        holds, roughly = fit.exact or fit.agreeing > 1, fit.misfit < ONE_INDUSTRY
        if not members:
            return None
        if len(members) == 1 and not grand:
            convincing = own.sounds_total and holds and own.meaning in (None, self.lines[members[0]].meaning)
        elif own.sounds_total or (grand and own.meaning == terms.OUTPUT):
            convincing = holds or (grand and roughly)
        elif proportional(self.values[members]):
            convincing = unnamed_grand and holds and len({*self.values[line]} - {0}) > 1
        elif unnamed_grand:
            convincing = holds or (count >= MANY and roughly)
        else:
            convincing = (fit.exact and (fit.agreeing >= FEW or count > MANY)) or fit.agreeing >= MANY
        return fit if convincing else None
