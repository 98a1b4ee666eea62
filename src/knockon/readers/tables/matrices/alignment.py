"""Finding the labels that two sides have in common, among their codes, names, regions and other levels."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.thresholds import MANY, MOST
from knockon.readers.tables.matrices.labels import as_pairs
from knockon.readers.tables.matrices.layout import SAMPLE, carried_on, fill_regions, is_counter
from knockon.readers.tables.matrices.matrix import Label
from knockon.support.lookalikes import folded

Level = Sequence[str]
_CODE_AND_NAME = re.compile(r"(\S*\d\S*?|\S+(?=:)|[A-U](?= ))[:.]?\s+(?:- )?(.+)", re.DOTALL)
_CAPITALS = "[^a-z]{1,12}"
_CODE = re.compile(rf"{_CAPITALS}|\S*\d\S*", re.ASCII)
_PREFIX = re.compile(r"[^\W\d_]+[_ /.:-](?=.)|[^\W\d_]+(?=\d)")
_LOOSE = 0.8  # what a match by part of a label is worth, as it may be chance
_COUNTED = 0.5  # the same for running numbers, which may go on beyond the industries
_TELLING = 0.4  # a level with fewer distinct labels than this share of the industries holds groups of them
_WHOLE, _UNPREFIXED, _NAMED = 0, 2, 3  # of the spellings in `_spellings`


class Aligned(NamedTuple):
    """(region, name) pairs, equal on the two sides for what both have."""

    first: list[Label]
    second: list[Label]
    names: dict[str, str]
    notes: tuple[str, ...]
    wordings: dict[tuple[str, str], str]  # the whole label that a code has among the rows, or the columns


class _Keys(NamedTuple):
    level: int
    looseness: int
    keys: list[str]


def align(first: list[Label], second: list[Label]) -> Aligned:
    """`first` are rows and `second` columns, or both list the products, or the industries, of two tables."""
    levels: list[list[Level]] = [list(zip(*side, strict=True)) for side in (first, second)]
    one, other, count = _best_keys(*levels)
    for side in (0, 1):
        if joined := _joined_levels(levels[side], levels[1 - side], count):
            return _aligned(joined[side], joined[1 - side], {})
    texts = [list(side[keys.level]) for side, keys in zip(levels, (one, other), strict=True)]
    both = set(one.keys) & set(other.keys) - {""}
    if regional := _region_levels(levels, one, other, both):
        paired = [_pairs(side[a], side[b]) for side, (a, b) in zip(levels, regional, strict=True)]
        if _are_subdivisions(paired[0], paired[1]):
            return align(*(_with_subdivisions(s, *at) for s, at in zip(levels, regional, strict=True)))
        return _aligned(paired[0], paired[1], _names(levels[0], regional[0]))
    places = [_first_places(side, keys, both) for side, keys in zip(levels, (one, other), strict=True)]
    codes, names = _codes_and_names(levels, (one, other), places)
    wordings: dict[tuple[str, str], str] = {}
    for side, keys in enumerate((one, other)):
        own = {at: codes[key] for key, at in places[side].items()}
        full = _full_labels(levels[side], keys.level, list(own))
        wordings |= {(("rows", "columns")[side], code): full[at] for at, code in own.items()}
        texts[side] = [own.get(at) or full[at] for at in range(len(full))]
    found = _aligned([(text,) for text in texts[0]], [(text,) for text in texts[1]], names)
    for labels, keys, own_places in zip(found[:2], (one, other), places, strict=True):
        last = max(own_places.values(), default=0)
        apart = next((at for at in range(last, len(labels)) if keys.keys[at] not in both), len(labels))
        for at in range(apart, len(labels)):  # such as `Transport` among the margins, far below that industry
            labels[at] = ("", labels[at][1]) if keys.keys[at] in both else labels[at]
    for at, label in _repeats(levels[0], one, places[0], codes):
        found.first[at] = label
    return found._replace(wordings=wordings)


def _aligned(first: list[Label], second: list[Label], names: dict[str, str]) -> Aligned:
    rows, columns, notes = as_pairs(first, second)
    named = {new[1]: names[old[-1]] for old, new in zip(first, rows, strict=True) if old[-1] in names}
    return Aligned(rows, columns, {code: name for code, name in named.items() if name != code}, notes, {})


def _pairs(regions: Level, sectors: Level) -> list[Label]:
    return fill_regions(list(zip(regions, sectors, strict=True)))


def _best_keys(first: list[Level], second: list[Level]) -> tuple[_Keys, _Keys, int]:
    """The levels and spellings with the most labels in common. A looser spelling must find clearly more."""
    sides = [[(keys, set(keys.keys) - {""}) for keys in _spellings(side)] for side in (first, second)]

    def merit(pair: tuple[tuple[_Keys, set[str]], ...]) -> float:
        (one, known), (other, wanted) = pair
        counter = is_counter([key for key in one.keys if key][:SAMPLE])
        return len(known & wanted) * _LOOSE ** (max(one.looseness, other.looseness) > 0) * _COUNTED**counter

    (one, known), (other, wanted) = max(product(*sides), key=merit)
    return one, other, len(known & wanted)


def _spellings(levels: list[Level]) -> Iterator[_Keys]:
    """Each level whole, its codes, those without the first one's prefix (CPA_ or D), and its names."""
    for number, level in enumerate(levels):
        distinct, seen = list(dict.fromkeys(level)), []
        prefix = _PREFIX.match(next(filter(None, distinct), ""))
        ways: list[Callable[[str], str]] = [
            str,
            lambda text: _split(text)[0],
            lambda text: _split(text)[0].removeprefix(prefix[0] if prefix else ""),  # noqa: B023
            lambda text: _split(text)[1] or text,
        ]
        for looseness, way in enumerate(ways):
            if (spelt := list(map(way, distinct))) not in seen:
                seen.append(spelt)
                keys = dict(zip(distinct, map(folded, spelt), strict=True))
                if looseness == 0 and len(set(keys.values())) < len(keys):  # `Agri` beside `AGRI` stay two
                    alike = Counter(keys.values())
                    keys = {text: key if alike[key] == 1 else text for text, key in keys.items()}
                yield _Keys(number, looseness, [keys[text] for text in level])


def _split(text: str) -> tuple[str, str]:
    found = _CODE_AND_NAME.fullmatch(text)
    return (found[1], found[2]) if found else (text, "")


def _joined_levels(two: list[Level], one: list[Level], count: int) -> tuple[list[Label], list[Label]] | None:
    """A region and a sector on one side, where the other has `AUS_C17`, if that finds more than `count`."""
    if len(two) != 2 or len(one) != 1:
        return None
    pairs = _pairs(*two)

    def joined(*parts: str) -> str:
        return re.sub(r"[:.|/]", "", "".join(map(folded, parts)))

    found = {joined(*pair) for pair in pairs if all(pair)} & set(map(joined, one[0]))
    return (pairs, [(text,) for text in one[0]]) if len(found) > count else None


def _region_levels(
    levels: list[list[Level]], one: _Keys, other: _Keys, both: set[str]
) -> list[tuple[int, int]] | None:
    """For each side the levels of the regions and the sectors, if a second level that both have is a region's."""
    best, found = 0, None
    for a, b in product(range(len(levels[0])), range(len(levels[1]))):
        if a == one.level or b == other.level:
            continue
        rows, columns = (
            list(zip(map(folded, carried_on(level)), keys.keys, strict=True))
            for level, keys in ((levels[0][a], one), (levels[1][b], other))
        )
        pairs = {pair for pair in set(rows) & set(columns) if all(pair)}
        groups = {pair[0] for pair in pairs}
        beside = {folded(raw) for raw, pair in zip(levels[1][b], columns, strict=True) if pair not in pairs}
        repeated = len(pairs) > len({pair[1] for pair in pairs})
        named = beside & groups if a < one.level else len(groups) == 1 and len(levels[0]) == 2
        alone = len(groups) == 1 and a < one.level and beside <= {""}
        if len(pairs) > best and (repeated or named or alone) and 2 * len(pairs) > len(both):
            order = 1 if a < one.level else -1
            best, found = len(pairs), [(a, one.level)[::order], (b, other.level)[::order]]
    return found  # type: ignore[return-value]


def _are_subdivisions(rows: list[Label], columns: list[Label]) -> bool:
    """Whether the two levels are many sectors and a few kinds of firm, which some sectors lack, and not regions."""
    both = set(rows) & set(columns)
    whole = [first for first, second in both if first and not second]
    return len(whole) > 1 and len({label[0] for label in both}) > MANY * len({label[1] for label in both})


def _with_subdivisions(levels: list[Level], sector: int, kind: int) -> list[Label]:
    others = [level for n, level in enumerate(levels) if n not in (sector, kind)]
    joined = (" ".join(filter(None, pair)) for pair in zip(levels[sector], levels[kind], strict=True))
    return list(zip(joined, *others, strict=True))


def _names(levels: list[Level], used: tuple[int, int]) -> dict[str, str]:
    """The sectors' names, if a level has one for each."""
    for level in (level for n, level in enumerate(levels) if n not in used):
        pairs = set(zip(levels[used[1]], level, strict=True))
        if len(set(level)) >= MOST * len(pairs) and len(dict(pairs)) == len(pairs):
            return {sector: name for sector, name in pairs if name}
    return {}


def _first_places(levels: list[Level], keys: _Keys, both: set[str]) -> dict[str, int]:
    """Where each common label stands. Of two places, the first counts unless only that speaks of imports."""
    places: dict[str, int] = {}
    for at, key in enumerate(keys.keys):
        first = places.setdefault(key, at) if key in both else at
        if first != at and terms.meaning(_difference(levels, first, at), "rows") == terms.IMPORTS:
            places[key] = at
    return places


def _difference(levels: list[Level], at: int, other: int) -> str:
    return " ".join(level[at] for level in levels if level[at] != level[other])


def _codes_and_names(
    levels: list[list[Level]], keys: tuple[_Keys, _Keys], places: list[dict[str, int]]
) -> tuple[dict[str, str], dict[str, str]]:
    """Each common label's code, and each code's name. Where the sides differ, the columns name the industries."""
    order = list(places[0])
    columns, rows = ([[level[places[n][key]] for key in order] for level in levels[n]] for n in (1, 0))
    row, column = rows[keys[0].level], columns[keys[1].level]
    detailed = [level for level in columns + rows if len(set(level) - {""}) > MOST * len(order)]
    if keys[0].looseness == keys[1].looseness == _WHOLE:
        codes = [max(a, b, key=len) if a.isdecimal() else a for a, b in zip(row, column, strict=True)]
    else:
        codes = [_split(text)[0] for text in (row if keys[0].looseness == _NAMED else column)]
        if keys[1].looseness == _UNPREFIXED:
            codes = [re.sub(r"^[^\W\d_]+[_ /:]", "", code) for code in codes]
        detailed += [[_split(text)[1] for text in level] for level in (column, row)]
        detailed = [level for level in detailed if level not in (row, column)]
    on_both = [level for level in rows if list(map(folded, level)) in [list(map(folded, c)) for c in columns]]
    for level in detailed:
        filled = [short or long for short, long in zip(level, codes, strict=True)]
        coded = _are_codes(level) and (level in on_both or not _numbering(level)) and not _are_codes(codes)
        if coded and len(set(filled)) == len(order) and len("".join(level)) < len("".join(codes).encode()):
            codes = filled
    longer = (level for level in detailed if len("".join(level).encode()) > len("".join(codes)))
    worded = next((level for level in longer if level != codes and not _are_codes(level)), [])
    names = {code: " ".join(name.split()) for code, name in zip(codes, worded, strict=False) if name}
    return dict(zip(order, codes, strict=True)), names


def _are_codes(level: Level) -> bool:
    return sum(text.isascii() and bool(re.fullmatch(_CAPITALS, text)) for text in level) > MOST * len(level)


def _numbering(level: Level) -> bool:
    """Whether these only number the lines. 01, 02 and so on are codes."""
    return all(text.isdecimal() and text[0] != "0" and int(text) < 2 * len(level) + SAMPLE for text in level)


def _full_labels(levels: list[Level], key: int, industries: list[int]) -> list[str]:
    """For the other lines: the code and name together or, if they have none, whatever stands above them."""
    least = max(1, _TELLING * len(industries))
    own = [x for n, x in enumerate(levels) if n == key or len({x[at] for at in industries} - {""}) > least]
    if not industries:  # no label is shared, so all levels count that tell the lines apart
        own = [level for level in levels if len(set(level)) > 1][:1] or own
    worded = [level for level in own if not _numbering([level[at] for at in industries] or [""])]

    def label(at: int) -> str:
        cells = [[level[at] for level in some if level[at]] for some in (worded, own, levels)]
        named_apart = len(cells[0]) == 1 and len(cells[2]) == 2 and _CODE.fullmatch(cells[0][0])
        found = cells[2] if named_apart else cells[0] or cells[1]
        return " ".join(" ".join(dict.fromkeys(found or cells[2])).split())

    return [levels[0][at] if len(levels) == 1 else label(at) for at in range(len(levels[0]))]


def _repeats(
    levels: list[Level], keys: _Keys, places: dict[str, int], codes: dict[str, str]
) -> Iterator[tuple[int, Label]]:
    """Rows that list most industries once more, such as their imports. Each list gets a region of its own."""
    lists: dict[str, dict[int, str]] = {}
    taken, seen = set(places.values()), Counter[str]()
    own = {folded(_PREFIX.sub("", _split(levels[keys.level][at])[0], 1)): key for key, at in places.items()}
    for at, (text, key) in enumerate(zip(levels[keys.level], keys.keys, strict=True)):
        if at in taken:
            continue
        if key in places:
            seen[key] += 1
            lists.setdefault(f"list {seen[key] + 1}", {})[at] = key
        elif prefix := _PREFIX.match(text):
            rest = folded(_split(text[prefix.end() :])[0])
            if found := (rest if rest in places else own.get(rest)):
                lists.setdefault(prefix[0], {})[at] = found
    for name, rows in lists.items():
        if len(rows) > max(1, len(places) / 2):
            at, key = next(iter(rows.items()))
            heading = " ".join(level[at - 1] for level in levels) if at - 1 not in taken else ""
            told = name.startswith("list") and (_difference(levels, at, places[key]) or heading.strip())
            yield from ((at, (f"{told or name} (each product)", codes[key])) for at, key in rows.items())
