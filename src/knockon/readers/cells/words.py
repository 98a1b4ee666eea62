"""What the label of a row or column that is no industry stands for."""

import re
from functools import lru_cache
from typing import Literal

Role = Literal["imports", "exports", "labour", "capital", "value added", "final demand"]

_ROLES: dict[Role, str] = {
    "imports": r"(.* )?imp(ort(s|ed)?( .*)?|row)?|m|p7",
    "exports": r"(.* )?exp(orts?( .*)?|row|o)?|p6",
    "labour": r"labou?r( (costs?|income|compensation))?|compensation of employees.*|wages.*|d1|labr",
    "capital": r"capital( (income|compensation))?|.*operating surplus.*|.*mixed income.*"
    r"|consumption of fixed capital.*|b2a3g",
    "value added": r"(.* )?value ?added.*|g?va|valu|valuea|b1g|va taxsub|taxsub|tls|taxes.*|subsidies.*"
    r"|d21x31|d29x39",
    "final demand": r".*final.*|fd|fcon|hh|hfce|households?.*|government.*|investments?|consumption|gfcf",
}
_ALWAYS_TOTAL = re.compile(
    r"(grand |sub ?)?totals?( (intermediate|output|input|use|supply|final|demand|value|domestic|sales|gross).*)?"
    r"|(gross )?output( at basic prices)?|out|tot"
)
_TOTAL = re.compile(r"(.* )?(sub)?totals?( .*)?|sum|go|p1")
_GRAND_TOTAL = re.compile(r"(grand )?tota+l[es]?|summ?[ae]|gesamt|razem|celkem|toplam|итого|合[計计]")
_OUTSIDE = re.compile(r"row|rest of (the )?world|figw1|world|abroad|foreign|imp(orts?)?|exp(orts?)?")


@lru_cache(4096)
def _words(label: str) -> str:
    return re.sub(r"[\W_]+", " ", label.casefold()).strip()


def role_of(label: str) -> Role | None:
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, _words(label))), None)


def is_total(label: str, trades: bool = False) -> bool:
    """For a label that both sells and buys (`trades`), a short word such as GO may be a sector. SDMX's total is _T."""
    words = _words(label)
    return label == "_T" or bool(_ALWAYS_TOTAL.fullmatch(words) or (not trades and _TOTAL.fullmatch(words)))


def is_grand_total(label: str) -> bool:
    """Whether a label is the bare word, which no region, firm or event is called."""
    return bool(_GRAND_TOTAL.fullmatch(_words(label)))


def is_remark(text: str) -> bool:
    """Whether a line that starts so, and is no full row, is a footnote or comment."""
    return bool(re.match(r"#|```|(sources?|notes?|quelle|fuente)\s*:", text, re.IGNORECASE))


def is_outside(region: str) -> bool:
    """Whether a region without industries of its own stands for the places outside the table."""
    return bool(_OUTSIDE.fullmatch(_words(region)))
