"""Turning a matrix's labels into (region, name) pairs that are spelt alike in rows and columns."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import partial

from knockon.economy.labels import ONE_REGION
from knockon.economy.transit import capitals
from knockon.readers.cells.words import is_outside, is_total
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.thresholds import FEW, MAJORITY
from knockon.readers.tables.matrices.matrix import Label
from knockon.support.lookalikes import folded

_NO_PLACE = re.compile(
    "cp[ac]|nace|i?sic|naics|ttl|dom|(sector|industr(y|ie)|product|good|service|activit(y|ie))s?"
)
_SURE_MARKS = ("_", ":", "|")
_OTHER_MARKS = (" - ", ".", "-", "/", " ")  # these also occur within the names of sectors


def as_pairs(rows: list[Label], columns: list[Label]) -> tuple[list[Label], list[Label], tuple[str, ...]]:
    """From labels of one or two levels, with notes on what was assumed."""
    notes: tuple[str, ...] = ()
    if len(rows[0]) == len(columns[0]) == 1:
        names = [label[0] for label in rows]
        headers = respell([label[0] for label in columns], names)
        buying = set(headers)
        trading = [x for x in dict.fromkeys(names) if x and x in buying and not is_total(x, trades=True)]
        pairs, note = _split_all(trading, sorted(buying.difference(trading)))
        rows, columns = _split(names, pairs), _split(headers, pairs)
        notes += (note,) if note else ()
    elif len(rows[0]) == 1:
        rows = _split([label[0] for label in rows], _by_text(columns))
    elif len(columns[0]) == 1:
        columns = _split([label[0] for label in columns], _by_text(rows))
    rows, columns = ([label if label[1] else label[::-1] for label in side] for side in (rows, columns))
    levels = (respell([label[n] for label in columns], [label[n] for label in rows]) for n in (0, 1))
    columns = list(zip(*levels, strict=True))
    both = set(rows) & set(columns)
    if _are_countries(label[1] for label in both) and not _are_countries(label[0] for label in both):
        rows, columns = ([label[::-1] if label[0] else label for label in side] for side in (rows, columns))
        notes += ("The labels give the sector first and the country second.",)
    return rows, columns, notes


def respell(words: list[str], models: list[str]) -> list[str]:
    """Words that differ from one of `models` only in what `folded` drops take its spelling."""
    exact = set(models)
    counts = Counter(map(folded, exact))
    spelling = {folded(word): word for word in exact if counts[folded(word)] == 1}
    return [word if word in exact else spelling.get(folded(word), word) for word in words]


def _are_countries(labels: Iterable[str]) -> bool:
    distinct = set(labels)
    return sum(label in capitals() for label in distinct) > max(1, MAJORITY * len(distinct))


def _by_text(pairs: list[Label]) -> dict[str, Label]:
    return {mark.join(pair): pair for pair in pairs for mark in _SURE_MARKS + _OTHER_MARKS}


def _split_all(labels: list[str], others: list[str]) -> tuple[dict[str, Label], str]:
    """Each industry's region and sector, with a note if the labels left room for doubt.

    Of the places where `AUS_C17_18` can be cut, the right one leaves parts that many other labels share.
    """
    for mark in _SURE_MARKS + _OTHER_MARKS:
        cuts = {label: found for label in labels if (found := _cuts(label, mark))}
        # The last one or two may be totals, under a name that is not known as such.
        if not cuts or not all(label in cuts for label in labels[: max(FEW + 1, len(labels) - 2)]):
            continue
        starts, ends = (Counter(cut[n] for found in cuts.values() for cut in found) for n in (0, 1))
        pairs = {label: max(found, key=partial(_sharing, starts, ends)) for label, found in cuts.items()}
        regions, sectors = (len({pair[n] for pair in pairs.values()}) for n in (0, 1))
        countries = _are_countries(region for region, _ in pairs.values())
        prefixes = {folded(region) for region, _ in pairs.values()}
        shared = min(regions, sectors) < len(cuts) or countries
        full = min(regions, sectors) > 1 and regions * sectors < 2 * len(cuts)
        bought = any(prefix in folded(" ".join(others)) for prefix in prefixes)
        placed = countries or any(region for region, _ in _split(others, pairs))
        national = {terms.FINAL, terms.EXPORTS} <= {terms.meaning(label, "columns") for label in others}
        if all(map(_NO_PLACE.fullmatch, prefixes)) or (regions > 1 and national and not placed):
            break  # regions have final demand of their own
        if regions > 1 and not (full or bought or countries):
            continue  # `farm_group` and `mill_group` are no regions, unless they have final demand
        if shared if mark in _SURE_MARKS else full:
            doubtful = next((label for label in cuts if len(cuts[label]) > 1 or not placed), "")
            note = "Labels such as {} were split into a region, {}, and a sector, {}."
            return pairs, doubtful and note.format(doubtful, *pairs[doubtful])
    note = f"The labels name no regions, so the table is taken for one region, called {ONE_REGION}."
    return {label: (ONE_REGION, label) for label in labels}, note


def _sharing(starts: Counter[str], ends: Counter[str], cut: Label) -> tuple[int, int]:
    counts = starts[cut[0]], ends[cut[1]]
    return counts[0] * counts[1], min(counts)


def _cuts(label: str, mark: str) -> list[Label]:
    parts = label.split(mark)
    cuts = [(mark.join(parts[:n]).strip(), mark.join(parts[n:]).strip()) for n in range(1, len(parts))]
    return [cut for cut in cuts if all(cut)]


def _split(labels: list[str], industries: dict[str, Label]) -> list[Label]:
    """Other labels have a region where they start or end with one (`AUS_HFCE`, `HFCE_AUS`), or end in a sector."""
    regions = {folded(pair[0]): pair[0] for pair in industries.values()}
    sectors = {pair[1] for pair in industries.values()}
    known = {folded(label): pair for label, pair in industries.items()}

    def split(label: str) -> Label:
        if label and (pair := industries.get(label) or known.get(folded(label))):
            return pair
        if list(regions.values()) in ([], [ONE_REGION]):
            return "", label
        cuts = [cut for mark in _SURE_MARKS + _OTHER_MARKS for cut in _cuts(label, mark)]
        cuts.sort(key=lambda cut: -len(cut[0]))
        for region, name in cuts + [cut[::-1] for cut in cuts]:
            if folded(region) in regions:
                return regions[folded(region)], name
        foreign = (cut for cut in cuts if cut[1] in sectors or is_outside(cut[0]) or cut[0] == "W2")
        return next(foreign, ("", label))

    return [split(label) for label in labels]
