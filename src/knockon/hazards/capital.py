"""What an exposure stands for: all of its industries' capital, or only a part of it."""

from typing import NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.units import Unit, UnknownUnit
from knockon.hazards.damage import Damage
from knockon.shocks.hazard import Exposure
from knockon.shocks.shock import Shock
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError, some

CAPITAL_RATIO = 3.0  # capital over a year's value added: an assumed round figure for a whole economy
# Industries differ in their capital by a factor of about 6 either way, so only a wider gap is suspect.
_FAR = 20.0
_TRACE = 1e-12  # stands for 0 where a damage and its share of the capital must both be above 0


class Values(NamedTuple):
    """What an exposure's file says about its values."""

    subject: str = ""  # such as "the 4 assets in plants.csv are"; empty for an area or a raster
    may_be_money: bool = False  # whether they are amounts that `exposure.unit` can apply to
    seem_money: bool = False  # whether they look like money even with no unit
    unit: str = ""  # the file's own


class Capital:
    """Turns the share lost of what is listed into the share lost of each industry, and into money."""

    def __init__(
        self, shock: Shock, economy: Economy, values: Values, of_value: Damage, of_revenue: Damage | None
    ) -> None:
        self._shock, self._economy, self._values = shock, economy, values
        self._keys = shock.exposure or Exposure.model_construct()  # a split's polygons need no keys
        self._of_value, self._of_revenue = of_value, of_revenue
        self._is_part = self._keys.covers == "part" and shock.kind != "housing"
        self._by_ratio = bool(shock.capital_ratio) and not self._is_part  # the values are only weights
        self._needs_money = self._is_part or (shock._rebuilds and not self._by_ratio)
        self._stated = self._keys.unit or values.unit
        # Where no money is needed, the values may be in any unit, such as MW.
        read_unit = Unit.parse if self._needs_money else Unit.stated
        self._unit = read_unit(self._stated) if self._stated else economy.unit
        self._comparable = self._check_money()
        destroys = shock.kind in ("capacity", "capital", "housing") and not self._by_ratio
        self._gives_damage = self._comparable and destroys and bool(self._needs_money or self._stated)

        yearly, scale = 365 / economy.days_per_period, self._unit.scale / economy.unit.scale
        self._ratio = shock.capital_ratio or CAPITAL_RATIO
        self._value = of_value.exposure * scale
        # What is listed and the industry's whole, by the measure that they are compared in.
        self._own, self._whole = self._value, self._ratio * np.maximum(economy.value_added, 0.0) * yearly
        if of_revenue:
            self._own, self._whole = of_revenue.exposure * scale, np.maximum(economy.output, 0.0) * yearly

    def lost(self, event: int) -> tuple[Floats, Floats | None]:
        """By region and sector: the share that an event takes, and its damage in the table's unit if known."""
        share = of_value = self._of_value.shares(event)
        if self._by_ratio:
            return share, share * self._whole
        if self._is_part:
            whole = np.maximum(self._whole, self._own)
            share = (
                (self._of_revenue or self._of_value).shares(event) * self._own / np.where(whole > 0, whole, 1)
            )
        if not self._gives_damage:
            return share, None
        damage = of_value * self._value
        trace = _TRACE * ((share > 0) | (damage > 0))
        return np.where(share > 0, share, trace), np.where(damage > 0, damage, trace)

    def taken_for(self) -> str:
        """A clause for the headline on what a list was taken for, or nothing."""
        if not self._values.subject or self._shock.kind == "housing":
            return ""
        held, extent = (self._own > 0) | (self._value > 0), "all"
        if self._is_part:
            share = self._own.sum() / np.maximum(self._whole, self._own)[held].sum()
            extent = f"{np.format_float_positional(100 * share, 2, fractional=False, trim='-')}% of"
        measure = "output" if self._of_revenue else "capital"
        return f"{self._values.subject} taken for {extent} the {measure} of {self._industries(held)}"

    def notes(self) -> list[str]:
        """What was assumed about money."""
        notes, words = [], self._economy.unit.words
        if self._of_revenue:
            notes.append(
                f"The assets' yearly revenue, in {self._unit}, is compared with their industries' output."
            )
        elif self._is_part:
            notes.append(
                f"An industry's capital is taken to be {self._ratio:g} times its value added in a year "
                "(`capital_ratio`)."
            )
        if self._is_part:
            notes.append(
                "The losses are those of whole industries, whose other plants may make up for the ones that are "
                "listed. The owner of the assets can lose more."
            )
        if self._gives_damage:
            notes.append(
                f"The exposure is taken for capital in {self._unit} (`exposure.unit`): "
                f"{words(float(self._value.sum()))} in all."
            )
        elif self._by_ratio and (without := (self._value > 0) & (self._whole == 0)).any():
            notes.append(f"With no value added there is no capital to lose: {self._industries(without)}.")
        return notes

    def warnings(self) -> list[str]:
        """About an exposure whose size does not fit what it was taken for."""
        if self._shock.kind == "housing":
            return []
        struck = self._of_value.struck
        if self._is_part:
            mend = "Check `exposure.unit`" + " and `capital_ratio`" * (not self._of_revenue)
            return self._misfit(struck & (self._own > self._whole), f"It is taken for all of it. {mend}.")
        if not (self._comparable and (self._stated or self._values.seem_money)):
            return []
        unsure = bool(self._values.subject and not self._keys.covers)
        return self._misfit(
            struck & (self._own * _FAR < self._whole) & unsure,
            "It is taken for all of it, so the losses may be far too large. If it lists only some plants, give "
            "`covers: part` under `exposure`. If it stands for whole industries, give `covers: all`.",
        ) + self._misfit(
            struck & (self._own > self._whole * _FAR) & (self._whole > 0) & self._gives_damage,
            "The damage may be far too large. Check `exposure.unit`.",
        )

    def _misfit(self, chosen: Bools, advice: str) -> list[str]:
        if not chosen.any():
            return []
        words = self._economy.unit.words
        own, whole = (words(float(amounts[chosen].sum())) for amounts in (self._own, self._whole))
        against = f"yearly output is {whole}" if self._of_revenue else f"capital is about {whole}"
        return [f"The exposure lists {own} for {self._industries(chosen)}, whose {against}. {advice}"]

    def _check_money(self) -> bool:
        """Whether the values are money that the table's compares with. If they must be and are not, it is an error."""
        keys, own = self._keys, self._economy.unit
        is_money = self._values.may_be_money and (bool(self._stated) or keys.value in (None, "value"))
        example = "an exposure in money with its `unit`, as in {path: assets.csv, unit: million USD}"
        if self._is_part and not is_money and not self._of_revenue:
            raise InputError(f"`covers: part` compares the assets with their industries. Give {example}.")
        if self._shock._rebuilds and self._needs_money and not is_money:
            ratio = "`capital_ratio` (an industry's capital over a year's value added), or " * (
                not self._is_part
            )
            raise InputError(f"rebuilding needs the damage in money. Give {ratio}{example}.")
        if self._needs_money and not self._unit.same_currency(own):
            raise InputError(
                f"the exposure is in {self._unit.currency} and the table in {own.currency}. Convert it."
            )
        return is_money and self._unit.same_currency(own) and not isinstance(self._unit, UnknownUnit)

    def _industries(self, chosen: Bools) -> str:
        """Such as `C and G in DEU`, or `40 industries in DEU and FRA`."""
        economy = self._economy
        regions, sectors = (
            [labels[n] for n in np.flatnonzero(chosen.any(axis=axis))]
            for labels, axis in ((economy.regions, 1), (economy.sectors, 0))
        )
        what = " and ".join(sectors) if len(sectors) <= 2 else f"{chosen.sum():,} industries"
        return f"{what} in {' and '.join(regions) if len(regions) <= 2 else some(regions, 3)}"
