"""Comparing the totals that a matrix states with the sums of its cells."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from knockon.arrays import Floats
from knockon.errors import some

ROUNDING = 1e-3  # a smaller share of a firm's output is taken for rounding


def closest(stated: Floats, sums: Iterable[Floats]) -> Floats:
    """The gaps to the sum that the stated figures are most likely to mean."""
    return min((np.abs(stated - one) for one in sums), key=np.sum)


def differences(gaps: Floats, output: Floats, name: Callable[[int], str]) -> str:
    """In words, where gaps go beyond rounding. Empty if they do nowhere."""
    off = np.flatnonzero(gaps > ROUNDING * np.abs(output) + 1e-9 * np.abs(output).mean())
    if not len(off):
        return ""
    worst = some(map(name, off[np.argsort(-gaps[off], kind="stable")]), 3)
    share = 100 * gaps.sum() / (np.abs(output).sum() or 1)
    return f"for {len(off):,} industries ({worst}), by {share:.3g} % of output in all"


def check_totals(
    side: str, totals: Mapping[str, Floats], sums: list[Floats], output: Floats, name: Callable[[int], str]
) -> Iterator[str]:
    """Notes on the total rows or columns, which are left out of the table."""
    agreeing = []
    for label, stated in totals.items():
        if found := stated.any() and differences(closest(stated, sums), output, name):
            yield f"The total {side} {label!r} differs from the sum of the cells {found}. The cells are used."
        elif stated.any():
            agreeing.append(label)
    if agreeing:
        yield f"Total {side}s that agree with the cells, and are left out: {some(agreeing)}."
