"""What a table's own flows say of its sectors: power sells to nearly all, and construction to investment."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from knockon.economy.sectors import isic
from knockon.economy.sectors.isic import Codes
from knockon.economy.sectors.vocabulary import folded
from knockon.support.arrays import Bools, Floats

if TYPE_CHECKING:
    from knockon.economy.table import Economy

# The bounds lie well outside what some twenty national and world tables show, which is given beside each.
_ENOUGH_SECTORS = 10  # a smaller table is too coarse to tell anything
_POWER_REACH = 0.5  # of all sectors buy power (0.9 to 1)
_POWER_SIZE = 0.12  # of all output (0.01 to 0.04)
_WATER_SIZE = 0.07  # of all output (up to 0.02)
_INVESTED = 0.4  # of construction's sales (0.5 to 0.95)
_OF_INVESTMENT = 0.3  # comes from construction (0.17 to 0.66)
_HARDLY = 0.01  # of all output: more than extraterritorial bodies make
_INVESTMENT = re.compile(
    r"invest|inversi|\b(gfcf|fbcf|fbkf|pmtb|p 51|f 02|fu 201)|fixed capital|capital fi|固定|고정|основного"
)


class Shape:
    """A table's flows, summed over its regions."""

    def __init__(self, economy: "Economy") -> None:
        self._economy = economy
        self._output = np.maximum(economy.output.sum(axis=0), 0.0)
        self._tells = np.count_nonzero(self._output) >= _ENOUGH_SECTORS

    @cached_property
    def flows(self) -> sparse.csr_array:
        """Selling sector x buying sector."""
        regions, sectors = self._economy.shape
        summing = sparse.csr_array(sparse.hstack([sparse.eye_array(sectors)] * regions))
        return sparse.csr_array(summing @ self._economy.intermediate @ summing.T)

    @cached_property
    def _invested(self) -> Floats:
        sold = np.zeros(len(self._output))
        for name, part in self._economy.final_by_category.items():
            if _INVESTMENT.search(words := folded(name)) and not re.search("govern|consum", words):
                sold += part.sum(axis=1).reshape(self._economy.shape).sum(axis=0)
        return sold

    def builder(self) -> str | None:
        """The sector that sells like construction, if one clearly does."""
        if not self._tells or self._invested.sum() <= 0:
            return None
        most = int(self._invested.argmax())
        sold = self._invested[most]
        clear = sold > _INVESTED * self._output[most] and sold > _OF_INVESTMENT * self._invested.sum()
        return self._economy.sectors[most] if clear else None

    def objections(self, found: Mapping[str, Codes]) -> dict[str, str]:
        """By label, why a sector cannot be what it was taken for."""
        if not self._tells:
            return {}
        return {
            self._economy.sectors[sector]: text
            for sectors, text in self._objections(found)
            for sector in np.flatnonzero(sectors)
        }

    def _objections(self, found: Mapping[str, Codes]) -> Iterator[tuple[Bools, str]]:
        covered = [found.get(label, ()) for label in self._economy.sectors]

        def taken_for(text: str) -> Bools:
            wanted = isic.parse(text)
            return np.array([bool(own) and {*isic.shared(own, wanted)} == {*own} for own in covered])

        def size(sectors: Bools) -> float:
            return float(self._output[sectors].sum() / self._output.sum())

        def added(sectors: Bools) -> float:
            return float(
                self._economy.value_added[:, sectors].sum() / (self._output[sectors].sum() or np.nan)
            )

        power = np.array([own[:1] in (("35",), ("351",)) for own in covered])
        water, builders = taken_for("E"), taken_for("F")
        if size(power):
            if np.mean((power @ self.flows)[self._output > 0] > 0) < _POWER_REACH:
                yield power, "it sells to too few sectors for power"
            if size(power) > max(_POWER_SIZE, size(taken_for("C"))):
                yield power, "it is too large for power"
            if size(water) > max(_WATER_SIZE, 2 * size(power)) and water.sum() == 1:
                yield water, "it is too large for water and waste"
        if (builder := self.builder()) and self._invested[builders].sum() < 0.25 * _INVESTED * self._output[
            builders
        ].sum():
            yield builders, f"it sells little to investment, unlike {builder}"
        if size(bodies := taken_for("U")) > _HARDLY:
            yield bodies, "it is too large for extraterritorial bodies"
        # Households as employers buy nothing, and real estate is mostly value added.
        if added(homes := taken_for("T")) < 0.8 and added(taken_for("L")) < added(taken_for("M")) - 0.1:
            yield homes, "it buys too much for households as employers"
