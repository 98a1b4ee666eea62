"""The one rule for labels that look alike, in tables, events, mappings and shocks.

Labels are never changed or merged on a guess. What is found here goes into an error or a warning.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations, takewhile

MOST_LABELS = 100
SHORTEST_WORD = 4  # shorter ones are codes: AUS is no slip for AUT
_WORD = re.compile(r"[^\W\d_][^\W\d_A-Z]+|[A-Z]+(?![a-z])|\w")  # "firmB 12" is firm, B, 1 and 2
_NUMERAL = re.compile("[ivx]+")


@lru_cache(1 << 16)
def folded(label: str) -> str:
    """What two spellings of a label share: no case, accents, spacing, leading zeros or closing punctuation."""
    return re.sub(r"[\s_\u2013-]+|^0+(?=[0-9]+$)|[.,;:]+$", "", _unaccented(label).casefold())


def alike(labels: Iterable[str]) -> list[list[str]]:
    """The groups of labels that are spellings of one, such as `Typhoon` and `typhoon`."""
    spellings: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        spellings.setdefault(folded(label), []).append(label)
    return [group for group in spellings.values() if len(group) > 1]


def meant(label: str, known: Iterable[str]) -> str | None:
    """The known label that an unexpected one stands for: another spelling, or the only one a slip away."""
    others, spelling = [other for other in known if other != label], folded(label)
    found = [other for other in others if folded(other) == spelling][:1]
    found = found or [other for other in others if _is_slip(label, other)]
    return found[0] if len(found) == 1 else None


def slips(labels: Iterable[str]) -> list[list[str]]:
    """The pairs of labels that are a slip apart, such as `industy` and `industry`. A long list has too many."""
    distinct = list(dict.fromkeys(labels))
    pairs = combinations(distinct, 2) if len(distinct) <= MOST_LABELS else ()
    return [list(pair) for pair in pairs if _is_slip(*pair)]


def named(groups: Iterable[list[str]]) -> list[str]:
    """Each group of `alike` or `slips` for a message."""
    return [" and ".join(map(repr, group)) for group in groups]


def _unaccented(label: str) -> str:
    parts = unicodedata.normalize("NFKD", label).replace("\u2019", "'")
    return re.sub("(?<=[A-Za-z])[\u0300-\u036f]+", "", parts)


@lru_cache(1 << 16)
def _words(label: str) -> tuple[str, ...]:
    return tuple(word.casefold() for word in _WORD.findall(_unaccented(label)))


def _is_slip(one: str, other: str) -> bool:
    """Whether one letter of one word is missing, added, wrong, or swapped with the next."""
    words = _words(one), _words(other)
    differing = [pair for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    if len(words[0]) != len(words[1]) or len(differing) != 1:
        return False
    short, long = sorted(differing[0], key=len)
    if len(long) < SHORTEST_WORD or _NUMERAL.fullmatch(short + long):
        return False
    same = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(short, long, strict=False))))
    short, long = short[same:], long[same:]
    return short == long[1:] or short[1:] == long[1:] or short == long[1::-1] + long[2:]
