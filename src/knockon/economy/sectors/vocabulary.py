"""The words for sectors in each language, and finding them in a name. The words are model-labelled.

A file in `words/` has lines `key: term, term`. A key is ISIC codes, a `Role`, or both; the keys of `_GRAMMAR`
list small words. A term matches whole words, and `*` stands for any letters. The line `style` may free terms:
`plural` allows an English plural, `endings` lets a word of five letters or more take any ending, and `compounds`
lets it stand inside a longer word. A full stop keeps such a word whole. Scripts without spaces match anywhere.
"""

import re
import unicodedata
from collections.abc import Iterator
from enum import StrEnum
from functools import cache, cached_property
from importlib.resources import files
from typing import NamedTuple

from knockon.economy.sectors import isic
from knockon.economy.sectors.isic import Codes

_FOLDER = files(__package__).joinpath("words")
_GRAMMAR = ("style", "and")
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3"  # kana, Chinese characters and Hangul
_LETTER = rf"[^\W\d_{_UNSPACED}]"
_TOKEN = re.compile(rf"{_LETTER}+|[{_UNSPACED}]+|\d+|[,;()]")
_GAP = re.compile(f"(?<=[{_UNSPACED}]) (?=[{_UNSPACED}])")
_WORD = re.compile(rf",|{_LETTER}{{2,}}|[{_UNSPACED}]")
_PLAIN_LETTERS = str.maketrans("\u0131łøđ", "ilod", "".join(map(chr, range(0x300, 0x370))))
_STEM = 5  # letters: a shorter word would too often begin another by chance


class Role(StrEnum):
    """What a term does in a name."""

    PLAIN = ""  # names a good or a service
    WEAK = "weak"  # counts only if nothing else does: water, services
    MAKES = "makes"
    GROWS = "grows"
    MINES = "mines"
    SELLS = "sells"
    RENTS = "rents"
    REPAIRS = "repairs"
    DEVICE = "device"  # makes a good of the word that describes it: transport equipment
    OF = "of"
    FOR = "for"  # what follows only describes what went before
    EXCEPT = "except"
    FILLER = "filler"
    AND = "and"
    UNKNOWN = "unknown"


class Term(NamedTuple):
    role: Role
    codes: Codes = ()


def folded(text: str) -> str:
    """Small letters without accents, with a comma for each mark that joins and a semicolon for each that parts.

    >>> folded("Énergie & eau (n.c.a.)")
    'energie , eau ( n c a )'
    """
    text = re.sub("[&/+、・·ㆍ\u119e]", ",", _plain(text).replace(":", ";"))
    return _GAP.sub("", " ".join(_TOKEN.findall(text)))


def _plain(text: str) -> str:
    return unicodedata.normalize(
        "NFC", unicodedata.normalize("NFKD", text.casefold()).translate(_PLAIN_LETTERS)
    )


class Pattern(NamedTuple):
    """A term, ready to be looked for."""

    clue: str  # letters that any match holds
    regex: re.Pattern[str]
    length: int
    term: Term


class Vocabulary:
    """One language."""

    def __init__(self, text: str) -> None:
        lines = [line.split(": ") for line in text.splitlines()]
        self._lines = [(key, terms.split(", ")) for key, terms in lines]
        small = {key: [*map(folded, terms)] for key, terms in self._lines if key in (*_GRAMMAR, "of", "for")}
        self._style = dict(lines)["style"].split()
        self.head_first = "head-first" in self._style
        self._and = re.compile("|".join(_edge(word) + word + _edge(word) for word in small["and"]))
        links = "|".join(small.get("of", []) + small.get("for", []))
        self._link = f" (?:(?:{links}) )*" if links else " "

    def spelt(self, name: str) -> str:
        """A name as the terms are matched against it."""
        return re.sub(r" ?,(?: ?,)* ?", " , ", self._and.sub(",", folded(name))).strip()

    @cached_property
    def _terms(self) -> list[tuple[str, str, str]]:
        """Each term's clue, the term, and its key."""
        return [
            (_clue(term), term, key)
            for key, terms in self._lines
            if key not in _GRAMMAR
            for term in _plain("\n".join(terms)).splitlines()
        ]

    def likeness(self, text: str) -> int:
        """A quick measure of how much of this language a folded text holds."""
        clues = {clue for clue, _, _ in self._terms if len(clue.encode()) >= _STEM}
        return sum(len(clue) for clue in clues if clue in text)

    def patterns(self, text: str) -> list[Pattern]:
        """Those terms that may occur in a spelt text."""
        return [
            Pattern(clue, re.compile(self._pattern(term)), len(term.replace("*", "")), _term(key))
            for clue, term, key in self._terms
            if clue in text
        ]

    def _pattern(self, term: str) -> str:
        words = [
            (word, typed.endswith("*"), typed.endswith("."))
            for typed in term.split()
            for word in self.spelt(typed).split()
        ]
        first, _, whole = words[0]
        pattern = "" if "compounds" in self._style and len(first) >= _STEM and not whole else _edge(first)
        for number, (word, starred, whole) in enumerate(words, 1):
            inflects = (
                len(word) >= _STEM - (1 < number == len(words))
                and not whole
                and {"endings", "compounds"} & {*self._style}
            )
            free = starred or bool(inflects)
            if "plural" in self._style and not free and len(word) > 2:
                pattern += f"{word[:-1]}(?:ys?|ies)" if word[-1] == "y" else f"{word}(?:e?s)?"
            else:
                pattern += word
            pattern += r"\w*" * free + self._link if number < len(words) else _edge(word) * (not free)
        return pattern


def _clue(term: str) -> str:
    """Its longest word, less the letter that a plural may change."""
    if term[0] >= _UNSPACED[0]:
        return re.split("[及和与]", term[:3])[0][:2]
    word = max(term.replace("*", "").replace(".", "").split(), key=len)
    return word.removesuffix("y") or word


def _edge(word: str) -> str:
    """Where a word must begin or end, in scripts that have spaces."""
    return r"\b" * (word.isalnum() and word < _UNSPACED[0])


@cache
def _term(key: str) -> Term:
    role = "".join(re.findall("[a-z]+", key))
    return Term(Role(role), isic.parse(key.removesuffix(role)))


@cache
def vocabulary(language: str) -> Vocabulary:
    return Vocabulary(_FOLDER.joinpath(f"{language}.txt").read_text("utf-8"))


def languages() -> list[str]:
    return sorted(file.name.removesuffix(".txt") for file in _FOLDER.iterdir() if file.name.endswith(".txt"))


def terms_in(text: str, patterns: list[Pattern]) -> Iterator[Term]:
    """The terms of a spelt text in their order, and its unknown words. Of terms that overlap, the longest counts."""
    matches = [
        (-length, *match.span(), term)
        for clue, regex, length, term in patterns
        if clue in text
        for match in regex.finditer(text)
    ]
    taken: set[int] = set()
    found = {}
    for _, start, end, term in sorted(matches, key=lambda match: (*match[:2], not match[3].codes)):
        if taken.isdisjoint(range(start, end)):
            taken.update(range(start, end))
            found[start] = term
    for word in _WORD.finditer(text):
        if taken.isdisjoint(range(*word.span())[:4]):  # a compound's unknown beginning counts too
            found[word.start()] = Term(Role.AND if word[0] == "," else Role.UNKNOWN)
    return (found[start] for start in sorted(found))
