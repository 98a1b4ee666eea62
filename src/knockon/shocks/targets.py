"""What a shock hits in a table, and how hard."""

from collections.abc import Mapping
from functools import cached_property, reduce
from typing import Any

import numpy as np

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.shocks.shock import Shock
from knockon.support.arrays import Bools, Floats, Ints
from knockon.support.errors import InputError, some, warned

FIRM_KINDS = ("capacity", "labour", "capital", "imports")
_ONE_REGION = (
    "transport runs between regions, and the table has only one. For a closed port or border, cut what comes in "
    "with `kind: imports`, and what goes out with `kind: demand` and `category: exports`. Only if deliveries "
    "within the region are cut, name it as both `region` and `to_region`."
)


class Targets:
    """Finds the cells of a day's array that shocks hit. `absent` tells why a model has dropped an industry."""

    def __init__(self, economy: Economy, absent: Mapping[int, str]) -> None:
        self.economy, self._absent = economy, absent
        self.passed_over: set[int] = set()  # missing industries that wide selectors took in
        self._cells: dict[tuple[Any, ...], Ints] = {}

    def shape(self, kind: str) -> tuple[int, ...]:
        regions, sectors = self.economy.shape
        return {
            "demand": (regions, len(self.economy.products)),
            "housing": (regions,),
            "storage": (regions, sectors + 1, sectors),
            "transport": (regions, regions, sectors),
        }.get(kind, (regions, sectors))

    def cells(self, shock: Shock) -> Ints:
        """Positions in the flattened array. Shocks with the same selectors get the same object."""
        key = (shock.kind, shock.region, shock.sector, shock.to_region, shock.good)
        if key not in self._cells:
            self._cells[key] = np.flatnonzero(self.where(shock))
        return self._cells[key]

    def where(self, shock: Shock, within: Bools | bool = True) -> Bools:
        """The selected part of a day's array. `within` narrows its regions and sectors."""
        economy = self.economy
        region = select(shock.region, economy.regions, "region")
        if shock.kind == "housing":
            return region
        if shock.kind == "demand":
            return np.outer(region, select(shock.sector, economy.products, "product")) & within
        sector = select(shock.sector, economy.sectors, "sector")
        firms = np.outer(region, sector) & within
        if shock.kind in FIRM_KINDS or (shock.kind != "consumption" and shock.sector):
            self._check_firms(shock, np.flatnonzero(firms))
        if shock.kind == "imports" and firms.any() and not self.import_share[firms].any():
            if economy.taxes is None or not economy.taxes[firms.ravel()].any():
                raise InputError(
                    "these industries import nothing from outside the table. To cut deliveries between its regions, "
                    "use kind: transport."
                )
            warned(
                "The industries that lose their imports have none, only taxes on products, so they lose nothing."
            )
        if shock.kind == "storage":
            axes = (
                region,
                np.append(sector, shock.sector is None),
                select(shock.good, economy.sectors, "good"),
            )
            return reduce(np.logical_and.outer, axes)
        if shock.kind == "transport":
            routes = np.outer(region, select(shock.to_region, economy.regions, "region"))
            if shock.to_region is None or shock.region is None:
                np.fill_diagonal(routes, False)
            if not routes.any():
                raise InputError(_ONE_REGION)
            return routes[:, :, None] & sector
        if shock.kind == "consumption" and firms.any() and not self._consumed[firms].any():
            raise InputError("the table has no final demand for these goods in these regions. Choose others.")
        return firms

    def loss(self, shock: Shock, cells: Ints) -> float:
        """The share lost. Damage is shared in proportion to capital, so each industry loses the same share."""
        if shock.damage is None:
            return shock._peak or 0.0
        if shock.kind == "housing":  # no stock is known, so what is followed is the damage itself
            return float(shock.damage > 0)
        stock = shock.capital_stock or (shock.capital_ratio or 0.0) * float(self._value_added[cells].sum())
        if shock.damage > stock * (1 + 1e-12):
            unit = self.economy.unit
            raise InputError(
                f"the damage, {unit.words(shock.damage)}, is above the capital stock of the industries hit, "
                f"{unit.words(stock)} ({shock.capital_ratio:g} times their value added in a year). "
                f"Give the damage in the table's unit, {unit}, or select more industries."
            )
        return min(shock.damage / stock, 1.0) if shock.damage else 0.0

    def damage(self, shock: Shock, cells: Ints) -> Floats:
        """The money that each one hit loses: industries by their capital, regions' housing by their final demand."""
        final = np.maximum(self.economy.final_demand, 0.0).sum(axis=0) if shock.kind == "housing" else None
        sizes = (self._value_added if final is None else final)[cells]
        sizes = sizes if sizes.any() else np.ones(len(cells))
        return (shock.damage or 0.0) * sizes / sizes.sum()

    def why_missing(self, firm: int) -> str:
        label = self.economy._firm_label(firm)
        if firm in self._absent:
            return f"{label} was removed by clean-up: it {self._absent[firm]}"
        return f"{label} has no output in the table"

    @cached_property
    def present(self) -> Bools:
        """Per industry: whether the model has it."""
        present = self.economy.output.ravel() > 0
        present[list(self._absent)] = False
        return present

    @cached_property
    def import_share(self) -> Floats:
        """By region and sector: the share of an industry's inputs that comes from outside the table."""
        economy = self.economy
        imports = np.maximum(0.0 if economy.imports is None else economy.imports, 0.0)
        inputs = imports + np.maximum(economy.intermediate.sum(axis=0), 0.0)
        return np.divide(imports, inputs, out=np.zeros(len(inputs)), where=inputs > 0).reshape(economy.shape)

    @cached_property
    def _value_added(self) -> Floats:
        """Per industry and year."""
        yearly = self.economy.value_added.ravel() * (365 / self.economy.days_per_period)
        return np.maximum(yearly, 0.0) * self.present

    @cached_property
    def _consumed(self) -> Bools:
        regions, sectors = self.economy.shape
        return self.economy.final_demand.reshape(regions, sectors, regions).max(axis=0).T > 0

    def _check_firms(self, shock: Shock, selected: Ints) -> None:
        """An industry that is named but missing is an error; one that a wide selector passes over gets a note."""
        missing = selected[~self.present[selected]].tolist()
        regions, sectors = self.economy.regions, self.economy.sectors
        named = [
            firm
            for firm in missing
            if regions[firm // len(sectors)] in (shock.region or ())
            and sectors[firm % len(sectors)] in (shock.sector or ())
        ]
        if named or 0 < len(missing) == len(selected):
            raise InputError(f"{some(map(self.why_missing, named or missing))}. Choose other industries.")
        self.passed_over.update(missing)
