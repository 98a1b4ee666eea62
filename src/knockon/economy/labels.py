"""Region and sector labels: their order, and selecting some of them."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from knockon.economy.countries import suggest_region
from knockon.support.arrays import Bools
from knockon.support.errors import InputError, suggest

ONE_REGION = "home"  # the region of a table whose labels name none


def natural_order(labels: Iterable[str]) -> tuple[str, ...]:
    """Distinct labels sorted with c2 before c10. One fixed order makes results independent of a file's."""

    def key(label: str) -> tuple[list[Any], str]:
        parts = re.split(r"([0-9]+)", label)
        return [int(part) if place % 2 else part.casefold() for place, part in enumerate(parts)], label

    return tuple(sorted(set(labels), key=key))


def as_labels(given: Any) -> tuple[str, ...]:
    many = isinstance(given, Iterable) and not isinstance(given, str | dict)
    labels = list(given) if many else [given]
    if not labels or not all(isinstance(label, str) and label.strip() for label in labels):
        raise ValueError(f"should be a label (as text), a list of labels or a pattern, not {given!r:.60}")
    return tuple(str(label).strip() for label in labels)


Selector = Annotated[tuple[str, ...], BeforeValidator(as_labels)]
"""A label, a shell-style pattern such as `C1*`, or a list of them."""


def select(selector: Sequence[str] | None, labels: Sequence[str], what: str) -> Bools:
    """Which of `labels` the selector names. None is all; an entry that matches nothing is an error."""
    chosen = np.full(len(labels), selector is None)
    for entry in selector or ():
        if entry in labels:
            chosen[labels.index(entry)] = True
            continue
        matches = [fnmatchcase(label, entry) for label in labels]
        if not any(matches):
            hint = suggest_region if what == "region" else suggest
            raise InputError(f"no {what} matches {entry!r}. {hint(entry, labels)}")
        chosen |= matches
    return chosen
