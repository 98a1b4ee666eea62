"""Choosing the columns and rows with which each industry's sales equal its costs."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.border import FLOWS, Border
from knockon.readers.tables.accounts.sums import best_subset
from knockon.readers.tables.accounts.thresholds import FEW
from knockon.support.arrays import Floats

_OUTPUT_SIZES = 0.75, 3, 5  # output, in sums of the other lines: at least; at most; at most if so named


@dataclass
class Side:
    """The lines of a border that count, each once, and the line that states their total."""

    border: Border
    parts: set[int]
    stated: int | None = None
    proved: bool = False  # whether the parts add up to a figure from the other side

    @property
    def total(self) -> Floats:
        return self.border.total(self.parts)

    @property
    def claimed(self) -> Floats:
        return self.total if self.stated is None else self.border.values[self.stated]


def balance(sales: Border, costs: Border, chosen: Collection[int] | None = None) -> tuple[Side, Side]:
    """A total of one side that the other side adds up to. Without one, each side goes by its own total.

    `chosen` are the columns, if the user has named them.
    """
    sold = own_side(sales) if chosen is None else chosen_side(sales, chosen)
    paid = own_side(costs)
    sold, nearly = sold if chosen is None else _each_once(sold, chosen, paid), None
    offers = [sold] if chosen is not None else [*_offers(sales), *_offers(costs)]
    for offer in sorted(offers, key=_weakness):
        other, target = costs if offer.border is sales else sales, offer.claimed
        if offer.stated is None and other is sales and len(target) < FEW:
            continue  # columns are not left out on so little evidence
        found, exact = side_adding_to(other, target, deducting=other is sales)
        pair = found and ((offer, found) if other is costs else (found, offer))
        if pair and exact:
            offer.proved = offer.stated is None or offer.stated in offer.border.sums
            return pair
        nearly = nearly or pair
    if nearly and (sold.stated is None or paid.stated is None):
        return nearly
    if sold.stated is None and paid.stated is None and (twins := _twins(sold, paid)):
        sales.lines[twins[0]].meaning = costs.lines[twins[1]].meaning = terms.OUTPUT
        return Side(sales, sold.parts - {twins[0]}, twins[0]), Side(costs, paid.parts - {twins[1]}, twins[1])
    if stating := [n for n in costs.stating(sold.total) if n not in costs.sums]:
        paid = Side(costs, costs.plain_parts() - {*stating}, stating[0])
    return sold, paid


def _weakness(offer: Side) -> tuple[bool, bool]:
    """Stated totals come first. Of those, a column that its parts miss may be output, with imports to deduct."""
    return offer.stated is None, not offer.border.fit(offer.claimed, offer.total).agreeing


def own_side(border: Border) -> Side:
    """The parts of the most inclusive total, unless a later line is named as something that it lacks."""
    plain = Side(border, border.plain_parts())
    for line in border.grand_totals()[:1]:
        parts = border.parts([line])
        later = {border.lines[n].meaning for n in plain.parts - parts if n > line and n in border.filled}
        lacking = later - {None, *(border.lines[n].meaning for n in parts)}
        if border.lines[line].meaning == terms.OUTPUT or not lacking:
            return Side(border, parts | (plain.parts & border.empty), line)
    named = [n for n in border.filled if n not in {*border.sums, *plain.parts} and _is_whole(border, n)]
    plain.stated = max(named, key=lambda n: border.sizes[n], default=None)
    return plain


def chosen_side(border: Border, chosen: Collection[int]) -> Side:
    """The chosen lines, without those that add up others among them."""
    parts = {FLOWS}
    for line in sorted(chosen, key=lambda n: len(border.parts([n]))):
        if not border.parts([line]) & border.parts(parts):
            parts.add(line)
    stated = [n for n in border.grand_totals() if border.parts([n]) == border.parts(parts - border.empty)]
    return Side(border, parts, stated[0] if stated else None)


def _each_once(sold: Side, chosen: Collection[int], paid: Side) -> Side:
    """The chosen columns that add up to the costs, if the rest of them only repeat these as totals or parts."""
    sales, target = sold.border, paid.claimed
    parts, _, fit = sales.explain(target, among=chosen)
    if not fit.exact or sales.fit(target, sold.total).exact or not parts <= {FLOWS, *chosen}:
        return sold
    for line in {*chosen} - parts - sales.empty:
        others = sales.values[sorted({*chosen} - {line})]
        signed = np.vstack([others, -others])
        if not sales.fit(sales.values[line], best_subset(sales.values[line], signed) @ signed).exact:
            return sold
    return Side(sales, parts | ({*chosen} & sales.empty), next(iter(sales.stating(target)), None))


def side_adding_to(border: Border, target: Floats, deducting: bool = False) -> tuple[Side | None, bool]:
    """The side that adds up to `target`, in most industries at least, and whether it does so in all."""
    parts, deducted, fit = border.explain(target)
    if not fit.exact and deducting and len(target) >= FEW:
        signed = border.explain(target, deducting=True)
        if signed[2].exact and all(border.values[n].sum() * border.lines[n].sign > 0 for n in signed[1]):
            parts, deducted, fit = signed  # what is deducted is printed as a positive number
    if len(parts) == 1 or not (fit.exact or fit.agreeing > 1):
        return None, False
    for line in deducted:
        border.deduct(line)
        border.lines[line].meaning = terms.IMPORTS if border.lines[line].sign < 0 else terms.FINAL
    if deducted:  # the sums that held these lines hold no more
        border.find_sums()
    own = [n for n in border.grand_totals() if border.parts([n]) == parts | deducted]
    parts |= deducted | (border.empty & border.plain_parts())
    return Side(border, parts, next(iter(own + border.stating(target)), None), proved=True), fit.exact


def _offers(border: Border) -> Iterator[Side]:
    """What may be each industry's whole sales, or whole costs."""
    empty = border.plain_parts() & border.empty
    for line in border.grand_totals():
        yield Side(border, border.parts([line]) | empty, line)
    own = own_side(border)
    if own.stated not in border.sums and (len(own.parts) > 1 or own.stated):
        yield own
    if own.stated is not None and len(border.plain_parts()) > 1:
        yield Side(border, border.plain_parts())


def _twins(sold: Side, paid: Side) -> tuple[int, int] | None:
    """A column and a row with the same figures, above the flows: the output, which the cells do not add up to."""
    sales, costs = sold.border, paid.border
    for column, row in product(sold.parts - {FLOWS}, paid.parts - {FLOWS}):
        stated = sales.values[column]
        unnamed = sales.lines[column].meaning is None and costs.lines[row].meaning is None
        large = stated.sum() > sales.values[FLOWS].sum() and len(set(stated)) >= FEW
        if unnamed and large and sales.fit(stated, costs.values[row]).agreeing >= FEW:
            return column, row
    return None


def _is_whole(border: Border, line: int) -> bool:
    """Whether a line that is no sum is called a total all the same, and is of a size to be the output."""
    own, whole = border.lines[line], abs(border.total(border.plain_parts()).sum())
    named = own.meaning == terms.OUTPUT or (own.sounds_total and own.meaning is None)
    return (
        named and _OUTPUT_SIZES[0] * whole < border.sizes[line] < _OUTPUT_SIZES[1 + bool(own.meaning)] * whole
    )
