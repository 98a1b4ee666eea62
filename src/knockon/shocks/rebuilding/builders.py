"""The sectors that rebuild, and the suppliers that each victim buys from."""

import re
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.shocks.rebuilding.shares import Shares
from knockon.support.arrays import Bools, Ints
from knockon.support.errors import InputError, some

BUILDINGS = 0.55  # of an industry's capital; the rest is equipment
_EQUIPMENT = re.compile(r"machin|equipment|electronic|computer|vehicle|metal products", re.IGNORECASE)

Mix = tuple[tuple[int, float], ...]  # sectors, and their shares of the work


class Builders:
    """Victims are numbered as the industries, then each region's households. `present` are the model's industries."""

    def __init__(self, economy: Economy, present: Bools) -> None:
        self.economy, self._present = economy, present
        regions, sectors = economy.shape
        self.home = np.append(np.repeat(np.arange(regions), sectors), np.arange(regions))  # by victim
        self._output = economy.output * present.reshape(economy.shape)

    def mix(self, rebuilt_by: Shares | None, housing: bool) -> Mix:
        """Sectors that are named together split their share by output."""
        if rebuilt_by is None:
            groups = self._default(housing)
        else:
            groups = [(key, self._named(key), share) for key, share in rebuilt_by]
        shares = np.zeros(len(self.economy.sectors))
        for key, sectors, share in groups:
            if not (output := self._output.sum(axis=0) * sectors).any():
                raise InputError(f"rebuilt_by: no industry of {key} has any output. Choose other sectors.")
            shares += share * output / output.sum()
        return tuple(
            (sector, share) for sector, share in enumerate((shares / shares.sum()).tolist()) if share
        )

    def suppliers(self, victims: Ints, mix: Mix, complete: bool) -> sparse.csr_array:
        """Victim x industry: the share of the victim's rebuilding that it buys from the industry.

        It picks origins as it does for its usual purchases of the good. Failing those, if the work is to be
        `complete`, it does as its region does, and failing that too it goes by output.
        """
        regions, sectors = self.economy.shape
        goods, shares = map(np.array, zip(*mix, strict=True))
        makers = (np.arange(regions)[:, None] * sectors + goods).ravel()
        bought, regional = (
            flows[:, makers].toarray().reshape(len(victims), regions, len(goods))
            for flows in (self._purchases[victims], self._regional[self.home[victims]])
        )
        for instead in (regional, self._output[:, goods]) if complete else ():
            bought = np.where(bought.any(axis=1, keepdims=True), bought, instead)
        whole = bought.sum(axis=1, keepdims=True)
        split = sparse.csr_array(
            (bought * shares / np.where(whole > 0, whole, 1.0)).reshape(len(victims), -1)
        )
        return sparse.csr_array(
            (split.data, makers[split.indices], split.indptr), (len(victims), regions * sectors)
        )

    def check_final_users(self, victims: Ints, mix: Mix) -> None:
        """Extra final demand needs some to begin with."""
        economy = self.economy
        for region in np.unique(self.home[victims]):
            bought: Any = (
                ((economy.final_demand[:, region] > 0) & self._present).reshape(economy.shape).any(axis=0)
            )
            if lacking := [economy.sectors[sector] for sector, _ in mix if not bought[sector]]:
                raise InputError(
                    f"this model buys rebuilding as final demand, but the table has none for {some(lacking)} in "
                    f"{economy.regions[region]}. Name other sectors in rebuilt_by, or use ario."
                )

    def _named(self, key: str) -> Bools:
        """A sector's label or a pattern; failing that, the letter of an ISIC section."""
        try:
            return select([key], self.economy.sectors, "sector")
        except InputError as error:
            if key in self.economy.sections:
                return np.array(self.economy.sections) == key
            raise InputError(f"rebuilt_by: {error}") from None

    def _default(self, housing: bool) -> list[tuple[str, Bools, float]]:
        sections = np.array(self.economy.sections)
        construction, manufacturing = sections == "F", sections == "C"
        if not construction.any() or not (housing or manufacturing.any()):
            lacking = (
                "manufacturing (ISIC section C)" if construction.any() else "construction (ISIC section F)"
            )
            raise InputError(
                f"no sector is known to be {lacking}, so name those that rebuild, such as "
                f"rebuilt_by: {{{self.economy.sectors[-1]}: 1}}, or give sections in `table.sectors`."
            )
        if housing:
            return [("construction", construction, 1.0)]
        known = self.economy._recognised.sectors
        equipment = manufacturing & [
            bool(_EQUIPMENT.search(known[s].name or s)) for s in self.economy.sectors
        ]
        return [
            ("construction", construction, BUILDINGS),
            ("manufacturing", equipment if equipment.any() else manufacturing, 1 - BUILDINGS),
        ]

    @cached_property
    def _purchases(self) -> sparse.csr_array:
        """Victim x industry."""
        flows = sparse.hstack([self.economy.intermediate, sparse.csr_array(self.economy.final_demand)]).T
        return sparse.csr_array(sparse.csr_array(flows).maximum(0).multiply(self._present))

    @cached_property
    def _regional(self) -> sparse.csr_array:
        """Region x industry: the purchases of the region's industries and final users together."""
        victims = np.arange(len(self.home))
        return sparse.csr_array((np.ones(len(victims)), (self.home, victims))) @ self._purchases
