"""Reading a list of sectors' names, in the one language that the list is in."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from knockon.economy.sectors import isic
from knockon.economy.sectors.isic import Codes
from knockon.economy.sectors.phrases import Part, codes_of
from knockon.economy.sectors.vocabulary import Role, Term, folded, languages, terms_in, vocabulary

_EVIDENT = 0.8  # with this share of a list's words known, no other language is tried
_FOREIGN = 0.4  # with less, the list is in no known language, and only names known word for word count
_FEW = 0.3  # of a name's words: with fewer known, they may only describe what the others name
_TRANSPORT_EQUIPMENT = {"29", "30"}


class Named(NamedTuple):
    """What a name says."""

    isic: Codes = ()
    known: float = 0.0  # the share of its words that are known
    doubt: str = ""
    wide: bool = True  # false for a good that is only known to be a manufacture
    telling: bool = True  # false for `other services` and the like, which say nothing against a code

    @property
    def sure(self) -> bool:
        return self.known == 1 and not self.doubt


def read_names(names: Mapping[str, str]) -> dict[str, Named]:
    """By label, for those names that say something.

    >>> read_names({"1": "Equipo de transporte", "2": "Energía eléctrica"})["2"].isic
    ('351',)
    """
    if len(names) > 1 and len({re.sub(r"[/|:].*", "", name) for name in names.values()}) == 1:  # `industry/`
        names = {label: re.sub(r"^.*?[/|:]", "", name) for label, name in names.items()}
    names = {label: name for label, name in names.items() if re.search(r"[^\W\d_]{2}|[^\0-\u2fff]", name)}
    if not names:
        return {}
    best = english = _in_language(names, "en")
    if _words_known(english) < _EVIDENT * len(names):
        text = folded(" ; ".join(names.values()))
        likely = sorted(languages(), key=lambda language: -vocabulary(language).likeness(text))[:3]
        best = max(english, *(_in_language(names, language) for language in likely), key=_words_known)
    if _words_known(best) < _FOREIGN * len(names):
        best = {label: one for label, one in best.items() if one.sure and len(best) > 1}
    return _narrowed({label: one for label, one in english.items() if one.sure} | best)


def _words_known(found: Mapping[str, Named]) -> float:
    return sum(one.known for one in found.values())


def _in_language(names: Mapping[str, str], language: str) -> dict[str, Named]:
    words = vocabulary(language)
    texts = {label: words.spelt(name) for label, name in names.items()}
    patterns = words.patterns("\n".join(texts.values()))

    def read(text: str) -> Named:
        clauses = [_parts(terms_in(clause, patterns)) for clause in re.split("[;()]", text)]
        return _named(clauses, words.head_first)

    found = {}
    for label, text in texts.items():
        outside = read(re.sub(r"\([^)]*\)?", "", text))  # brackets say what is left out, as often as not
        found[label] = outside if outside.isic or "(" not in text else read(text)._replace(known=0.5)
    return {label: one for label, one in found.items() if one.isic}


def _parts(terms: Iterable[Term]) -> list[Part]:
    """A clause cut at each `and`, without what it leaves out and what only describes."""
    parts: list[Part] = [[]]
    for term in terms:
        said = any(one.codes and one.role not in (Role.WEAK, Role.MAKES) for part in parts for one in part)
        if term.role is Role.EXCEPT or (term.role is Role.FOR and said):
            break
        if term.role is Role.AND:
            parts.append([])
        elif term.role not in (Role.FILLER, Role.FOR):
            parts[-1].append(term)
    return [part for part in parts if part]


def _named(clauses: list[list[Part]], head_first: bool) -> Named:
    def roles(some: list[list[Part]]) -> list[Role]:
        return [term.role for parts in some for part in parts for term in part if term.role is not Role.OF]

    words = roles(clauses)
    telling = [parts for parts in clauses if {*roles([parts])} - {Role.WEAK, Role.UNKNOWN}]
    each = [codes_of(parts, head_first) for parts in telling or clauses]
    if Role.UNKNOWN in words:  # a manufacture that is not understood adds nothing to one that is
        each = [codes for codes in each if codes and codes != isic.SECTIONS["C"]] or each
    if not (codes := isic.merged(code for own in each for code in own)):
        return Named()
    known, doubt = 1 - words.count(Role.UNKNOWN) / len(words), ""
    sections = {*isic.sections_of(tuple(code for code in codes if code not in ("38", "58")))}
    single = [term.codes for parts in clauses for part in parts for term in part]
    if {*words} == {Role.REPAIRS}:
        return Named(codes, 1.0, "its name does not say what is repaired")
    vague = codes == isic.SECTIONS["C"] and Role.MAKES not in words
    if known < 1 and (not telling or vague or (known < _FEW and sections != {"C"})):
        doubt = "little of its name is understood"
    elif known < 1 and sections & isic.GOODS and sections - isic.GOODS:
        doubt = "its name speaks of both goods and services"
    elif known < 1 - _FEW and len(sections) > 1 and sections != {*"DE"} and codes not in single:
        doubt = "its name speaks of several sections"
    return Named(codes, known, doubt, Role.DEVICE not in words, bool(telling))


def _narrowed(found: dict[str, Named]) -> dict[str, Named]:
    """A wide name such as `Services` stands for what the narrower ones in the list leave."""
    narrowed = dict(found)
    for label, one in found.items():
        own = {*one.isic}
        whole = one.wide and any(len(codes) > 1 and own.issuperset(codes) for codes in isic.SECTIONS.values())
        if own == _TRANSPORT_EQUIPMENT or (whole and (one.known == 1 or len(isic.sections_of(one.isic)) > 4)):
            claimed = {code for other in found.values() if len(other.isic) < len(own) for code in other.isic}
            claimed |= {"35"} if "351" in claimed else set()
            if left := tuple(code for code in one.isic if code not in claimed - {"32"}):
                narrowed[label] = one._replace(isic=left)
            elif "96" in own:
                narrowed[label] = one._replace(isic=("96",))
    return narrowed
