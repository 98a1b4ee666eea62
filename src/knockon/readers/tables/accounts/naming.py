"""Saying what each line that counts is: by its words if they are known, and else by its figures."""

import numpy as np

from knockon.readers.tables.accounts.balance import Side
from knockon.readers.tables.accounts.margin import FLOWS, Margin
from knockon.readers.tables.accounts.vocabulary import (
    ADDED,
    CAPITAL,
    EXPORTS,
    FINAL,
    IMPORTS,
    LABOUR,
    OUTPUT,
    PRIMARY,
    PRODUCT_IMPORTS,
    TAXES,
)

Kinds = dict[str, list[int]]  # the lines of each kind, by the keys of `layout`


def name_columns(sold: Side, whole_world: bool) -> Kinds:
    """Imports are known by their sign. In a table of the `whole_world` there are none."""
    margin = sold.margin
    kinds: Kinds = {FINAL: [], EXPORTS: [], PRODUCT_IMPORTS: [], OUTPUT: [sold.stated] if sold.stated else []}
    for line in sorted(sold.parts - {FLOWS}):
        meaning = _inherited(margin, line, (IMPORTS, EXPORTS))
        negative = margin.values[line].sum() < -0.8 * margin.sizes[line]
        if meaning == IMPORTS and line in margin.empty:
            continue
        if meaning == IMPORTS or (meaning is None and negative and not whole_world):
            kinds[PRODUCT_IMPORTS].append(line)
        else:
            kinds[EXPORTS if meaning == EXPORTS else FINAL].append(line)
    return kinds


def name_rows(paid: Side, consumed: set[int], whole_world: bool) -> Kinds:
    """`consumed` are the rows that final demand buys too, which value added is not."""
    margin, parts = paid.margin, paid.parts - {FLOWS} - paid.margin.empty
    meanings = {line: _inherited(margin, line, (IMPORTS, TAXES)) for line in parts}
    output = _output_within(paid, meanings)
    by_product = parts - margin.parts([output]) if output else set()
    parts = parts - by_product
    added, before = _value_added(margin, parts), _bought_before(margin, parts, meanings)

    def is_bought(line: int) -> bool:
        if meanings[line] in (IMPORTS, TAXES):
            return line not in added or meanings[line] == IMPORTS
        if meanings[line] in PRIMARY or whole_world:
            return False
        return line not in added if added else line in consumed or line in before

    bought = sorted(filter(is_bought, parts))
    taxes = [line for line in bought if meanings[line] == TAXES]
    output = output or paid.stated
    return {
        IMPORTS: [line for line in bought if line not in taxes],
        TAXES: taxes,
        PRODUCT_IMPORTS: sorted(by_product),
        ADDED: sorted(parts - {*bought}),
        LABOUR: _paid_to(LABOUR, margin, parts),
        CAPITAL: _paid_to(CAPITAL, margin, parts),
        OUTPUT: [output] if output else [],
    }


def _inherited(margin: Margin, line: int, kinds: tuple[str, ...]) -> str | None:
    """A line's meaning. The parts of `Exports, total` are exports, whatever they are called."""
    own = margin.lines[line].meaning
    for total in margin.sums if own in (None, FINAL) else ():
        parts = margin.parts([total])
        if line in parts and FLOWS not in parts and margin.lines[total].meaning in kinds:
            named = {margin.lines[n].meaning for n in parts}
            if own is None and named <= {None, *kinds}:
                return margin.lines[total].meaning
    return own


def _output_within(paid: Side, meanings: dict[int, str | None]) -> int | None:
    """Output, where the rows go on from it to total supply by adding the imports of each product."""
    margin = paid.margin
    for line in reversed(margin.grand_totals()):
        inner = margin.parts([line])
        rest = [n for n in paid.parts - inner if n in margin.filled]
        if not rest or not inner < paid.parts or any(meanings[n] in PRIMARY for n in rest):
            continue
        named = margin.lines[line].meaning == OUTPUT
        shares = margin.total(rest) / np.maximum(margin.values[line], 1e-300)
        within = np.median(1 - margin.values[FLOWS] / np.maximum(margin.values[line], 1e-300))
        # Every industry has value added, but some products are hardly imported.
        unlike_added = np.quantile(shares[margin.values[line] > 0], 0.1) < 0.02 and within > 0.2
        if named or (within > 0.2 and all(meanings[n] == IMPORTS for n in rest)) or unlike_added:
            return line
    return None


def _value_added(margin: Margin, parts: set[int]) -> set[int]:
    """The parts of the row that states all of value added. Empty if there is none."""
    whole = margin.total(parts).sum()
    rows = [n for n in margin.filled if margin.lines[n].meaning == ADDED and margin.parts([n]) <= parts]
    rows = [n for n in rows if n in margin.sums or margin.values[n].sum() > 0.4 * whole]
    return margin.parts([max(rows, key=lambda n: margin.values[n].sum())]) if rows else set()


def _bought_before(margin: Margin, parts: set[int], meanings: dict[int, str | None]) -> set[int]:
    """Purchases come first: in a total with the flows that leaves value added out, or above a subtotal of it."""
    whole, found = margin.total(parts).sum(), set()
    for line in margin.sums:
        inner = margin.parts([line])
        if FLOWS in inner:
            rest = parts - inner
            if margin.total(rest).sum() > 0.4 * whole and not any(meanings.get(n) in PRIMARY for n in inner):
                found |= inner
        elif inner <= parts and margin.values[line].sum() > 0.65 * whole:
            found |= {n for n in parts if n < min(inner)}
    return found


def _paid_to(factor: str, margin: Margin, parts: set[int]) -> list[int]:
    """The rows of a factor, each counted once. They may be given only as a memo below value added."""
    named = [n for n in range(1, len(margin.lines)) if margin.lines[n].meaning == factor]
    named = [n for n in named if FLOWS not in margin.parts([n])]
    counted = {part for n in named if margin.parts([n]) <= parts for part in margin.parts([n])}
    plausible = [n for n in named if margin.sizes[n] <= margin.sizes[sorted(parts)].sum()]
    return sorted(counted) or sorted(plausible, key=lambda n: -margin.sizes[n])[:1]
