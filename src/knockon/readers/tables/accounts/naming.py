"""Saying what each line that counts is: by its words if they are known, and else by its figures."""

import numpy as np

from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.balance import Side
from knockon.readers.tables.accounts.border import FLOWS, Border
from knockon.readers.tables.accounts.thresholds import MOST, NEARLY_ALL

Kinds = dict[str, list[int]]  # the lines of each kind, by the keys of `layout`
_HARDLY_IMPORTED = 0.02  # of output: some products' imports are less, but hardly any value added is
_ADDED_IN_OUTPUT = 0.2  # a total that exceeds the flows by this share in most industries holds value added
_ADDED_IN_COSTS = 0.4  # value added is this share of the costs beside the flows, even in open economies
_SURELY_ADDED = 0.65  # a subtotal with this share of those costs is value added, and not imports


def name_columns(sold: Side, by_sign: bool) -> Kinds:
    """With `by_sign`, a negative column without a known name is taken for imports."""
    border = sold.border
    kinds: Kinds = {kind: [] for kind in (terms.FINAL, terms.EXPORTS, terms.PRODUCT_IMPORTS)}
    for line in sorted(sold.parts - {FLOWS}):
        meaning = _inherited(border, line, (terms.IMPORTS, terms.EXPORTS))
        negative = border.values[line].sum() < -MOST * border.sizes[line]
        if meaning == terms.IMPORTS and line in border.empty:
            continue
        if meaning == terms.IMPORTS or (meaning is None and negative and by_sign):
            kinds[terms.PRODUCT_IMPORTS].append(line)
        else:
            kinds[terms.EXPORTS if meaning == terms.EXPORTS else terms.FINAL].append(line)
    return kinds | {terms.OUTPUT: [sold.stated] if sold.stated else []}


def name_rows(paid: Side, consumed: set[int], whole_world: bool) -> Kinds:
    """`consumed` are the rows that final demand buys too, which value added is not."""
    border, parts = paid.border, paid.parts - {FLOWS} - paid.border.empty
    meanings = {line: _inherited(border, line, (terms.IMPORTS, terms.TAXES)) for line in parts}
    output = _output_within(paid, meanings)
    by_product = parts - border.parts([output]) if output else set()
    parts = parts - by_product
    added, before = _value_added(border, parts), _bought_before(border, parts, meanings)

    def is_bought(line: int) -> bool:
        if meanings[line] in (terms.IMPORTS, terms.TAXES):
            return line not in added or meanings[line] == terms.IMPORTS
        if meanings[line] in terms.PRIMARY or whole_world:
            return False
        return line not in added if added else line in consumed or line in before

    bought = sorted(filter(is_bought, parts))
    taxes = [line for line in bought if meanings[line] == terms.TAXES]
    output = output or paid.stated
    return {
        terms.IMPORTS: [line for line in bought if line not in taxes],
        terms.TAXES: taxes,
        terms.PRODUCT_IMPORTS: sorted(by_product),
        terms.ADDED: sorted(parts - {*bought}),
        terms.LABOUR: _paid_to(terms.LABOUR, border, parts),
        terms.CAPITAL: _paid_to(terms.CAPITAL, border, parts),
        terms.OUTPUT: [output] if output else [],
    }


def _inherited(border: Border, line: int, kinds: tuple[str, ...]) -> str | None:
    """A line's meaning. The parts of `Exports, total` are exports, whatever they are called."""
    own = border.lines[line].meaning
    for total in border.sums if own is None else ():
        parts, kind = border.parts([total]), border.lines[total].meaning
        alike = all(n != FLOWS and border.lines[n].meaning in (None, *kinds) for n in parts)
        if line in parts and kind in kinds and alike:
            return kind
    return own


def _output_within(paid: Side, meanings: dict[int, str | None]) -> int | None:
    """Output, where the rows go on from it to total supply by adding the imports of each product."""
    border = paid.border
    for line in reversed(border.grand_totals()):
        inner = border.parts([line])
        rest = [n for n in paid.parts - inner if n in border.filled]
        if not rest or not inner < paid.parts or any(meanings[n] in terms.PRIMARY for n in rest):
            continue
        output = np.maximum(border.values[line], 1e-300)
        imported = np.quantile((border.total(rest) / output)[border.values[line] > 0], 1 - NEARLY_ALL)
        imports = all(meanings[n] == terms.IMPORTS for n in rest) or imported < _HARDLY_IMPORTED
        holds_added = np.median(1 - border.values[FLOWS] / output) > _ADDED_IN_OUTPUT
        if border.lines[line].meaning == terms.OUTPUT or (imports and holds_added):
            return line
    return None


def _value_added(border: Border, parts: set[int]) -> set[int]:
    """The parts of the row that states all of value added. Empty if there is none."""
    whole = border.total(parts).sum()
    rows = [n for n in border.meaning(terms.ADDED) if border.parts([n]) <= parts]
    rows = [n for n in rows if n in border.sums or border.values[n].sum() > _ADDED_IN_COSTS * whole]
    return border.parts([max(rows, key=lambda n: border.values[n].sum())]) if rows else set()


def _bought_before(border: Border, parts: set[int], meanings: dict[int, str | None]) -> set[int]:
    """Purchases come first: in a total with the flows that leaves value added out, or above a subtotal of it."""
    whole, found = border.total(parts).sum(), set()
    for line in border.sums:
        inner = border.parts([line])
        if FLOWS in inner and border.total(parts - inner).sum() > _ADDED_IN_COSTS * whole:
            found |= set() if any(meanings.get(n) in terms.PRIMARY for n in inner) else inner
        elif inner <= parts and border.values[line].sum() > _SURELY_ADDED * whole:
            found |= {n for n in parts if n < min(inner)}
    return found


def _paid_to(factor: str, border: Border, parts: set[int]) -> list[int]:
    """The rows of a factor, each counted once. They may be given only as a memo below value added."""
    named = [n for n in range(1, len(border.lines)) if border.lines[n].meaning == factor]
    named = [n for n in named if FLOWS not in border.parts([n])]
    counted = {part for n in named if border.parts([n]) <= parts for part in border.parts([n])}
    plausible = [n for n in named if border.sizes[n] <= border.sizes[sorted(parts)].sum()]
    return sorted(counted) or sorted(plausible, key=lambda n: -border.sizes[n])[:1]
