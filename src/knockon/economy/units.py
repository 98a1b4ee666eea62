"""The unit of a table's values: a scale and a currency."""

import re
from dataclasses import dataclass

from knockon.support.errors import InputError

SCALES = {"thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}
_SHORT = dict.fromkeys(("k", "000", "000s", "1000", "ths", "thsd", "tsd"), "thousand")
_SHORT |= dict.fromkeys(("m", "mn", "mio", "mill", "mln"), "million")
_SHORT |= dict.fromkeys(("bn", "bln", "mrd"), "billion")
_CURRENCY = re.compile(r"[A-Za-z]{3}|[$€£¥]|(?i:euros?|dollars?|pounds?|pesos?|yuan|rupees?|units?)")
_NO_CURRENCY = ("mil", "bil", "ton", "kwh", "mwh", "gwh", "twh", "pct", "nan", "per", "the")
_FILLERS = ("of", "in", "at", "current", "basic", "prices")
_SIGNS = {"$": "USD", "DOLLAR": "USD", "€": "EUR", "EURO": "EUR", "£": "GBP", "POUND": "GBP"}
DAYS_PER_PERIOD = {"year": 365, "day": 1}


@dataclass(frozen=True)
class Unit:
    """For example million USD: a value of 1 in the table is `scale` units of `currency`."""

    scale: float
    currency: str = ""

    @classmethod
    def parse(cls, text: str) -> "Unit":
        """Read `million USD`, `thousands of EUR`, `MIO_EUR`, `€m`, `'000 US$`, `million` or `USD`."""
        spaced = re.sub(r"(?i:US ?\$|U\.?S\.? dollars?)", " USD ", str(text))
        spaced = re.sub(r"^([Mk])(?=EUR|USD)|([$€£¥])", r" \1\2 ", re.sub(r"\b1[,. ]000\b", "1000", spaced))
        words = re.split(r"[\s.,_()'\u2018\u2019]+", spaced)
        words = [word for word in words if word and word.lower() not in _FILLERS]
        scales = [_scale(word) for word in words if _scale(word)]
        currencies = [word for word in words if not _scale(word)]
        if not words or len(scales) > 1 or len(currencies) > 1 or not all(map(_is_currency, currencies)):
            raise InputError(
                f"Cannot read the unit {text!r}. Give a scale ({', '.join(SCALES)}, or none) and a "
                "three-letter currency, such as 'million USD'."
            )
        return cls(scales[0] if scales else 1.0, currencies[0] if currencies else "")

    @classmethod
    def stated(cls, text: str) -> "Unit":
        """The unit that a table's own file names, or an `UnknownUnit`."""
        try:
            return cls.parse(text)
        except InputError:
            return UnknownUnit(1.0, text=text)

    def same_currency(self, other: "Unit") -> bool:
        """Whether nothing says that the currencies differ."""
        names = {unit.currency.upper() for unit in (self, other) if unit.currency}
        return len({_SIGNS.get(name.removesuffix("S"), name) for name in names}) < 2

    def __str__(self) -> str:
        scale = next((word for word, size in SCALES.items() if size == self.scale), "")
        return f"{scale} {self.currency}".strip() or "units"

    def words(self, amount: float) -> str:
        """An amount in this unit as people say it, such as `1.23 billion USD`."""
        money = amount * self.scale
        word, size = next(((w, s) for w, s in reversed(SCALES.items()) if abs(money) >= s), ("", 1.0))
        digits = 2 if 0 < abs(money) < 10 * size else 1 if money else 0
        return " ".join(filter(None, [f"{money / size + 0.0:,.{digits}f}", word, self.currency]))


@dataclass(frozen=True)
class UnknownUnit(Unit):
    """What a reader gives for a unit that it does not understand. The user must then state one."""

    text: str = ""


UNSTATED = Unit(1e6)
"""What a reader gives, as this very object, when its file names no unit."""


def _scale(word: str) -> float:
    word = word.lower()
    return SCALES.get(_SHORT.get(word, word.removesuffix("s")), 0.0)


def _is_currency(word: str) -> bool:
    return bool(_CURRENCY.fullmatch(word)) and word.lower() not in _NO_CURRENCY
