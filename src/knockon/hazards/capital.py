"""What an exposure stands for: all of its industries' capital, or only a part of it."""

from typing import NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.units import Unit, UnknownUnit
from knockon.shocks.shock import Shock
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError, some

CAPITAL_RATIO = 3.0  # capital over a year's value added: an assumed round figure for a whole economy
# Industries differ in their capital by a factor of about 6 either way, so only a wider gap is suspect.
_FAR = 20.0
_TRACE = 1e-12  # stands for 0 where a damage and its share of the capital must both be above 0


class Listed(NamedTuple):
    """An exposure's sums by region and sector, in its own unit."""

    name: str  # for a sentence; empty for an area or a raster, which nobody takes for a few plants
    value: Floats
    revenue: Floats | None
    may_be_money: bool  # whether the values are amounts that `exposure.unit` can apply to
    seems_money: bool  # whether they are taken for money with no `unit`
    struck: Bools  # by any event


class Capital:
    """Turns the share lost of what is listed into the share lost of each industry, and into money."""

    def __init__(self, shock: Shock, economy: Economy, listed: Listed) -> None:
        assert shock.exposure is not None
        self._shock, self._keys, self._economy, self._listed = shock, shock.exposure, economy, listed
        self._is_part = self._keys.covers == "part" and shock.kind != "housing"
        self._ratio = shock.capital_ratio or CAPITAL_RATIO
        yearly = 365 / economy.days_per_period
        self._usual = self._ratio * np.maximum(economy.value_added, 0.0) * yearly
        self._unit = self._stated_unit()
        scale = self._unit.scale / economy.unit.scale
        self._value = listed.value * scale
        self._by_revenue = self._is_part and listed.revenue is not None
        # The part that is listed, and the industry's whole, by the measure that they are compared in.
        self._own, self._whole = self._value, self._usual
        if self._is_part and listed.revenue is not None:
            self._own, self._whole = listed.revenue * scale, np.maximum(economy.output, 0.0) * yearly
        self._in_money = self._check_money()

    def lost(self, of_value: Floats, of_revenue: Floats) -> tuple[Floats, Floats | None]:
        """From the shares lost of what is listed: each industry's share lost, and its damage if that is known."""
        if self._shock.capital_ratio and not self._is_part:
            return of_value, of_value * self._usual
        share = of_value
        if self._is_part:
            whole = np.maximum(self._whole, self._own)
            share = (of_revenue if self._by_revenue else of_value) * self._own / np.where(whole > 0, whole, 1)
        if not self._in_money:
            return share, None
        damage = of_value * self._value
        hit = (share > 0) | (damage > 0)
        return np.where(share > 0, share, hit * _TRACE), np.where(damage > 0, damage, hit * _TRACE)

    def taken_for(self) -> str:
        """A clause for the headline, or nothing."""
        listed = self._listed
        if not listed.name or self._shock.kind == "housing":
            return ""
        held, extent = (self._own > 0) | (listed.value > 0), "all"
        if self._is_part:
            share = self._own.sum() / np.maximum(self._whole, self._own)[held].sum()
            extent = f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')}% of"
        measure = "output" if self._by_revenue else "capital"
        return f"{listed.name} taken for {extent} the {measure} of {self._industries(held)}"

    def notes(self) -> list[str]:
        """What was assumed about money."""
        notes, words = [], self._economy.unit.words
        if self._by_revenue:
            notes.append(
                f"The assets' yearly revenue, in {self._unit}, is compared with their industries' output."
            )
        elif self._is_part:
            notes.append(
                f"An industry's capital is taken to be {self._ratio:g} times its value added in a year "
                "(`capital_ratio`)."
            )
        if self._in_money:
            notes.append(
                f"The exposure is taken for capital in {self._unit} (`exposure.unit`): "
                f"{words(float(self._value.sum()))} in all."
            )
        elif self._shock.capital_ratio and (without := (self._value > 0) & (self._usual == 0)).any():
            notes.append(f"With no value added there is no capital to lose: {self._industries(without)}.")
        return notes

    def warnings(self) -> list[str]:
        """A list whose size does not fit what it was taken for."""
        listed, keys = self._listed, self._keys
        if self._shock.kind == "housing":
            return []
        if self._is_part:
            large = listed.struck & (self._own > self._whole)
            mend = "Check `exposure.unit`" + " and `capital_ratio`" * (not self._by_revenue)
            return self._misfit(large, f"It is taken for all of it. {mend}.")
        comparable = listed.may_be_money if keys.unit else listed.seems_money
        if not comparable or not self._unit.same_currency(self._economy.unit):
            return []
        small = listed.struck & (self._own * _FAR < self._whole) & bool(listed.name and not keys.covers)
        large = listed.struck & (self._own > self._whole * _FAR) & (self._whole > 0) & self._in_money
        return self._misfit(
            small,
            "It is taken for all of it, so the losses may be far too large. If it lists only some plants, give "
            "`covers: part` under `exposure`. If it stands for whole industries, give `covers: all`.",
        ) + self._misfit(large, "The damage may be far too large. Check `exposure.unit`.")

    def _misfit(self, chosen: Bools, advice: str) -> list[str]:
        if not chosen.any():
            return []
        words = self._economy.unit.words
        own, whole = (words(float(amounts[chosen].sum())) for amounts in (self._own, self._whole))
        against = f"yearly output is {whole}" if self._by_revenue else f"capital is about {whole}"
        return [f"The exposure lists {own} for {self._industries(chosen)}, whose {against}. {advice}"]

    def _stated_unit(self) -> Unit:
        """Where no money is needed, the values may be in any unit, such as MW."""
        if not self._keys.unit:
            return self._economy.unit
        needed = self._is_part or (self._shock._rebuilds and not self._shock.capital_ratio)
        unit = Unit.parse(self._keys.unit) if needed else Unit.stated(self._keys.unit)
        if isinstance(unit, UnknownUnit):
            self._listed = self._listed._replace(may_be_money=False)
        return unit

    def _check_money(self) -> bool:
        """Whether the values give the damage. It is an error if money is needed and cannot be had."""
        shock, keys, own = self._shock, self._keys, self._economy.unit
        if shock.capital_ratio and not self._is_part:
            return False
        is_money = self._listed.may_be_money and (bool(keys.unit) or keys.value in (None, "value"))
        example = "an exposure in money with its `unit`, as in {path: assets.csv, unit: million USD}"
        if self._is_part and not is_money and not self._by_revenue:
            raise InputError(f"`covers: part` compares the assets with their industries. Give {example}.")
        if shock._rebuilds and not is_money:
            ratio = "`capital_ratio` (an industry's capital over a year's value added), or " * (
                not self._is_part
            )
            raise InputError(f"rebuilding needs the damage in money. Give {ratio}{example}.")
        needed = self._is_part or shock._rebuilds
        if needed and not self._unit.same_currency(own):
            raise InputError(
                f"the exposure is in {self._unit.currency} and the table in {own.currency}. Convert it."
            )
        destroys = shock.kind in ("capacity", "capital", "housing")
        return is_money and destroys and (needed or bool(keys.unit)) and self._unit.same_currency(own)

    def _industries(self, chosen: Bools) -> str:
        """Such as `C and G in DEU`, or `40 industries in DEU and FRA`."""
        economy = self._economy
        regions, sectors = (
            [labels[n] for n in np.flatnonzero(chosen.any(axis=axis))]
            for labels, axis in ((economy.regions, 1), (economy.sectors, 0))
        )
        what = " and ".join(sectors) if len(sectors) <= 2 else f"{chosen.sum():,} industries"
        return f"{what} in {' and '.join(regions) if len(regions) <= 2 else some(regions, 3)}"
