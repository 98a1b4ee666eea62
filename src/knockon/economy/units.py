"""The unit of a table's values: a scale and a currency."""

import re
from dataclasses import dataclass

from knockon.errors import InputError

SCALES = {"thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}
_SHORT = {"k": "thousand", "m": "million", "mn": "million", "mio": "million", "bn": "billion"}
_SHORT |= {"000": "thousand", "1000": "thousand", "'000": "thousand", "mill": "million", "mln": "million"}
_CURRENCY = re.compile(r"[A-Za-z]{3}|[$€£¥]|(?i:euros?|dollars?|pounds?|pesos?|yuan|rupees?|units?)")
DAYS_PER_PERIOD = {"year": 365, "day": 1}


@dataclass(frozen=True)
class Unit:
    """For example million USD: a value of 1 in the table is `scale` units of `currency`."""

    scale: float
    currency: str = ""

    @classmethod
    def parse(cls, text: str) -> "Unit":
        """Read `million USD`, `USD millions`, `thousands of EUR`, `million` or `USD`."""
        spaced = re.sub(r"^M(?=EUR|USD)", "million ", str(text).replace("US$", "USD"))
        words = [word for word in re.split(r"[\s.,]+", spaced) if word and word.lower() != "of"]
        scales = [_scale(word) for word in words if _scale(word)]
        currencies = [word for word in words if not _scale(word)]
        if not words or len(scales) > 1 or len(currencies) > 1 or not all(map(_is_currency, currencies)):
            raise InputError(
                f"Cannot read the unit {text!r}. Give a scale ({', '.join(SCALES)}, or none) and a "
                "three-letter currency, such as 'million USD'."
            )
        return cls(scales[0] if scales else 1.0, currencies[0] if currencies else "")

    def __str__(self) -> str:
        scale = next((word for word, size in SCALES.items() if size == self.scale), "")
        return f"{scale} {self.currency}".strip() or "units"

    def words(self, amount: float) -> str:
        """An amount in this unit as people say it, such as `1.23 billion USD`."""
        money = amount * self.scale
        word, size = next(((w, s) for w, s in reversed(SCALES.items()) if abs(money) >= s), ("", 1.0))
        digits = 2 if 0 < abs(money) < 10 * size else 1 if money else 0
        return " ".join(filter(None, [f"{money / size + 0.0:,.{digits}f}", word, self.currency]))


UNSTATED = Unit(1e6)
"""What a reader gives, as this very object, when its file names no unit."""


def _scale(word: str) -> float:
    word = word.lower()
    return SCALES.get(_SHORT.get(word, word.removesuffix("s")), 0.0)


def _is_currency(word: str) -> bool:
    return bool(_CURRENCY.fullmatch(word)) and word.lower() not in ("mil", "bil", "bln", "ths")
