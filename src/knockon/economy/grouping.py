"""Mappings from labels to groups, as users give them."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any, TypeAlias

import pandas as pd

from knockon.economy.transit import country_code
from knockon.support.errors import InputError, some, suggest
from knockon.support.lookalikes import named, slips

Grouping: TypeAlias = Mapping[str, str | Sequence[str]] | pd.Series
OTHERS = "*"  # as a label: all that no other entry names; as a group: the label itself


def resolve(grouping: Grouping | None, labels: Sequence[str], what: str) -> tuple[dict[str, str], list[str]]:
    """Each label's group, and the entries that match no label. A label goes before a pattern that matches it."""
    if grouping is None:
        return {label: label for label in labels}, []
    entries = _entries(grouping, what)
    others, known = entries.pop(OTHERS, None), set(labels)
    patterns = [entry for entry in entries if entry not in known]
    groups, used = {}, set(labels)
    for label in labels:
        matching = [label] if label in entries else [entry for entry in patterns if fnmatchcase(label, entry)]
        if len({entries[entry] for entry in matching}) > 1:
            raise InputError(
                f"aggregate: the {what} {label} matches {some(matching)}. Give it an entry of its own."
            )
        used.update(matching)
        if group := entries[matching[0]] if matching else others:
            groups[label] = label if group == OTHERS else group
    unused = [entry for entry in entries if entry not in used]
    if missing := [label for label in labels if label not in groups]:
        hint = f" No {what} is called {unused[0]!r}. {suggest(unused[0], labels)}" if unused else ""
        raise InputError(
            f"aggregate: no group is given for the {what}s {some(missing, 12)}. Add them, or add '*': '*' to keep "
            f"the others as they are, or '*': other to merge them.{hint}"
        )
    # A concordance may cover more than the table. Beside a catch-all, though, a slip would go unnoticed.
    if unused and others and any(label not in entries for label in labels):
        raise InputError(f"aggregate: no {what} matches {unused[0]!r}. {suggest(unused[0], labels)}")
    new = [group for group in groups.values() if group not in known and not country_code(group)]
    if doubtful := named(slips(new)):
        logging.getLogger("knockon").warning(
            "aggregate: groups that look alike are kept apart: %s.", some(doubtful)
        )
    return groups, unused


def _entries(grouping: Grouping, what: str) -> dict[str, str]:
    if not isinstance(grouping, Mapping | pd.Series):
        raise InputError(
            f"aggregate: the {what}s need a mapping from label to group, not {grouping!r:.60}. For a file, use "
            f"`read_table(..., aggregate={{'{what}s': FILE}})`."
        )
    entries: dict[str, str] = {}
    group: Any
    for key, value in grouping.items():
        is_group = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
        for label, group in [(member, key) for member in value] if is_group else [(key, value)]:
            if not all(isinstance(text, str) and text.strip() for text in (label, group)):
                raise InputError(
                    f"aggregate: labels and groups should be text, not {label!r:.40}: {group!r:.40}."
                )
            if entries.setdefault(label.strip(), group.strip()) != group.strip():
                raise InputError(f"aggregate: the {what} {label} is in two groups. Keep it in one.")
    spellings: dict[str, str] = {}
    for group in entries.values():
        if (other := spellings.setdefault(group.casefold(), group)) != group and group not in entries:
            raise InputError(
                f"aggregate: the groups {other} and {group} differ only in case. Spell them alike."
            )
    return entries
