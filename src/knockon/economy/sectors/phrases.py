"""What the terms of one clause mean together: `wholesale of food` is trade, and `transport equipment` a good."""

from collections.abc import Iterable, Mapping

from knockon.economy.sectors import isic
from knockon.economy.sectors.isic import Codes
from knockon.economy.sectors.vocabulary import Role, Term

Part = list[Term]  # the terms between two `and`s


def _table(text: str) -> dict[str, Codes]:
    """From pairs such as `05-06>19`."""
    pairs = (pair.split(">") for pair in text.split())
    return {code: isic.parse(new) for old, new in pairs for code in isic.parse(old)}


_MADE_FROM = _table("01>10 02>16 03>10 05-06>19 07>24 08>23")
_DEVICE_FOR = _table("35>27 49>29-30 491>302 50>301 51>303 59-61>26 86>32 93>32")
_MINED_FOR = _table("19>06 20>08 23>08 24-25>07 352>06")
_REPAIRED_BY = _table("C>33 14-15>95 26>95 265-267>33 29>45 309>45 31>95")
_PRODUCED = isic.parse("35-38 58-60")  # services of which a name may say `production`
_MANUFACTURED = isic.parse("352 353")  # and those of which it may say `manufacture`
_WIDE = 5  # divisions: a term with so many names a section or more, and no one thing
_VEHICLES = isic.parse("29 309")


def codes_of(parts: list[Part], head_first: bool) -> Codes:
    """The codes of a clause. `head_first`: in this language a noun stands before the words that describe it."""
    clause = _Clause(_without_weak(parts), head_first)
    rules = (clause.traded, clause.repaired, clause.rented, clause.made, clause.mined, clause.listed)
    return next(filter(None, (rule() for rule in rules)), ())


class _Clause:
    """An activity that has an object rules the whole clause. Each rule gives no codes if it does not apply."""

    def __init__(self, parts: list[Part], head_first: bool) -> None:
        self.parts, self.head_first = parts, head_first
        self.terms = [term for part in parts for term in part]
        self.heads = [head for part in parts if (head := _head(part, head_first))]
        self.goods = _codes(filter(_is_good, self.terms))
        self.has_manufactures = bool(self._having(Role.DEVICE)) or "C" in isic.sections_of(self.goods)
        self.mining_leads = bool(self.terms) and self.terms[0].role is Role.MINES

    def _having(self, *roles: Role) -> Part:
        return [term for term in self.terms if term.role in roles]

    def _has_object(self, role: Role) -> bool:
        return any({role} < {term.role for term in part} - {Role.OF} for part in self.parts)

    def _names(self, code: str) -> bool:
        return any(term.codes == (code,) for term in self.terms)

    def traded(self) -> Codes:
        sellers = [own for part in self.parts if (own := [term for term in part if term.role is Role.SELLS])]
        trades = _codes(map(_finest, sellers))
        if trades and isic.shared(self.goods, _VEHICLES):
            return ("45", *trades) if trades == ("46", "47") else ("45",)
        if self.has_manufactures or not self._has_object(Role.SELLS):
            return trades * self.has_manufactures
        if self._names("351"):  # those who sell power or real estate are not traders
            return _codes(filter(_is_utility, self.terms))
        return ("68",) if self._names("68") else trades

    def repaired(self) -> Codes:
        """The repair of goods. That of buildings is left to their own term."""
        if not self._has_object(Role.REPAIRS) or any(term.role is Role.MAKES for term in self.parts[0]):
            return ()
        if self._names("95"):
            return ("95",)
        devices, repairers = self._having(Role.DEVICE), _converted(self.goods, _REPAIRED_BY)
        if _codes(devices) or (devices and not repairers):
            return ("45", "33") if repairers[:1] == ("45",) else ("33",)
        if any(map(_is_service, self.terms)) and not devices:
            return ("43",) * all(map(_is_utility, self.heads))  # those who install wires and pipes
        return tuple(code for code in repairers if code in ("33", "45", "95"))

    def rented(self) -> Codes:
        if not self._has_object(Role.RENTS):
            return ()
        return ("68",) * self._names("68") + ("77",) * self.has_manufactures

    def made(self) -> Codes:
        if any(_is_device(part, self.head_first) for part in self.parts):
            return self._manufactures(_DEVICE_FOR)
        leads = self.has_manufactures and self.terms[0].role is Role.MAKES  # `making and refining of sugar`
        if not (self._has_object(Role.MAKES) or leads) or self.mining_leads:
            return ()
        if self.has_manufactures:
            return self._manufactures(_MADE_FROM)
        if self._having(Role.GROWS, Role.MINES):
            return ()
        allowed = _MANUFACTURED if _codes(self._having(Role.MAKES)) else _PRODUCED
        produced = _codes(head for head in self.heads if isic.shared(head.codes, allowed))
        return produced or self._manufactures(_MADE_FROM)

    def _manufactures(self, sources: Mapping[str, Codes]) -> Codes:
        """Those that are named, or else those that `sources` give for the other terms."""
        things = [[term for term in part if term.role is not Role.MAKES] for part in self.parts]
        named = ([term for term in part if isic.sections_of(term.codes[:1]) in "C"] for part in things)
        implied = _converted(_codes(term for part in things for term in part), sources)
        return (
            _codes(head for part in named if (head := _head(part, self.head_first)))
            or tuple(code for code in implied if isic.SECTION[code] == "C")
            or isic.SECTIONS["C"]
        )

    def mined(self) -> Codes:
        """`Mining and washing of coal` shares its object, and `mining and manufacturing` has none."""
        shares_object = self.mining_leads and self._having(Role.OF) and not any(map(_is_service, self.terms))
        if not (self._has_object(Role.MINES) or shares_object):
            return ()
        if self._names("09"):
            return ("09",)
        dug = _converted(_codes(term for term in self.terms if len(term.codes) < _WIDE), _MINED_FOR)
        mined = tuple(code for code in dug if isic.SECTION[code] == "B")
        return mined or _codes(filter(_is_utility, self.heads)) or isic.SECTIONS["B"]

    def listed(self) -> Codes:
        """With no activity to rule it, a clause covers the heads of its parts."""
        heads = self.heads
        raw = [_is_good(head) and isic.SECTION[head.codes[0]] == "A" for head in heads]
        grown = any(head.role is Role.GROWS for head in heads) and self._has_object(Role.GROWS)
        if grown or (len(raw) > 1 and raw[0] and raw[-1]):  # sheep, beef and dairy cattle
            heads = [head for head in heads if not _is_good(head) or isic.SECTION[head.codes[0]] == "A"]
        elif heads and heads[-1].codes == ("38",) and len(self.parts[-1]) > 1:  # paper and plastic waste
            heads = [head for head in heads if not _is_good(head)]
        elif (
            heads and isic.SECTION[heads[0].codes[0]] == "D"
        ):  # natural gas beside power is piped, not drilled
            heads = [head._replace(codes=("352",)) if head.codes == ("06",) else head for head in heads]
        elif self.has_manufactures and not self._having(Role.GROWS, Role.MINES):  # fish among foods is food
            heads = [head._replace(codes=_converted(head.codes, _MADE_FROM)) for head in heads]
        return _codes(heads) or ("45", "95") * bool(self._having(Role.REPAIRS))


def _without_weak(parts: list[Part]) -> list[Part]:
    """`Water` counts beside `electricity`, but not beside `transport`. `Industry` counts if it stands first."""
    others = [
        term
        for part in parts
        for term in part
        if term.codes and term.role not in (Role.WEAK, Role.MAKES, Role.MINES, Role.SELLS)
    ]
    weak = [term for part in parts for term in part if term.role is Role.WEAK]
    acts = any(
        term.role is Role.REPAIRS or (term.codes and term.role is not Role.WEAK)
        for part in parts
        for term in part
    )

    def counts(term: Term) -> bool:
        if len(term.codes) >= _WIDE:
            return parts[0] == [term] or not (acts or any(len(one.codes) < _WIDE for one in weak))
        return not others or (_is_utility(term) and any(map(_is_utility, others)))

    return [[term for term in part if term.role is not Role.WEAK or counts(term)] for part in parts]


def _head(part: Part, head_first: bool) -> Term | None:
    """The term that the others describe, made finer by those that lie within it: `rail transport`."""
    if not (named := _by_rank(part, head_first, (Role.DEVICE,))):
        return None
    if named[0].role is Role.RENTS:  # to let dwellings is real estate
        named.sort(key=lambda term: not _is_service(term))
    if isic.SECTION[named[0].codes[0]] == "H":  # the transport of electricity is its transmission
        named.sort(key=lambda term: term.codes != ("351",) or term.role is Role.WEAK)
    return _finest(named)


def _by_rank(part: Part, head_first: bool, passed_over: tuple[Role, ...] = ()) -> Part:
    """The terms that name something, the head first."""
    groups: list[Part] = [[]]
    for term in part:
        if term.role is Role.OF:
            groups.append([])
        elif term.codes or (term.role is Role.DEVICE and term.role not in passed_over):
            groups[-1].append(term)
    return [term for group in groups for term in group[:: 1 if head_first else -1]]


def _finest(terms: Part) -> Term:
    head = terms[0]
    for term in terms[1:]:
        if {*isic.shared(term.codes, head.codes)} == {*term.codes}:
            head = head._replace(codes=term.codes)
    return head


def _is_device(part: Part, head_first: bool) -> bool:
    ranked = [term for term in _by_rank(part, head_first) if term.role is not Role.MAKES]
    has_one = any(term.role is Role.DEVICE for term in ranked)
    return has_one and (ranked[0].role is Role.DEVICE or _is_good(ranked[0]))


def _converted(codes: Codes, table: Mapping[str, Codes]) -> Codes:
    return isic.merged(new for code in codes for new in table.get(code) or table.get(code[:2], (code,)))


def _codes(terms: Iterable[Term]) -> Codes:
    return isic.merged(code for term in terms for code in term.codes)


def _is_good(term: Term) -> bool:
    plain = term.role in (Role.PLAIN, Role.WEAK) and 0 < len(term.codes) < _WIDE
    return plain and isic.SECTION[term.codes[0]] in isic.GOODS


def _is_service(term: Term) -> bool:
    return term.role is Role.PLAIN and isic.SECTION[term.codes[0]] not in isic.GOODS


def _is_utility(term: Term) -> bool:
    return bool(term.codes) and isic.SECTION[term.codes[0]] in "DE"
