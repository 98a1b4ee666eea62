"""The key `rebuilt_by`: sectors, and their shares of the work."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from knockon.economy.labels import as_labels

_EXAMPLE = "{F: 0.55, C: 0.45}"


def _validate(given: Any) -> tuple[tuple[str, float], ...]:
    if isinstance(given, str):  # one sector, or a cell of a file of events: F:0.55|C:0.45
        given = [part.rsplit(":", 1) if ":" in part else (part, 1) for part in given.split("|")]
    try:
        pairs = given.items() if isinstance(given, Mapping) else given
        shares = tuple({as_labels([sector])[0]: float(share) for sector, share in pairs}.items())
    except (TypeError, ValueError):
        raise ValueError(f"should be sectors (as text) with their shares, such as {_EXAMPLE}") from None
    if not all(0 <= share <= 1 for _, share in shares):
        raise ValueError(f"shares are from 0 to 1, as in {_EXAMPLE}")
    if not math.isclose(total := sum(share for _, share in shares), 1, abs_tol=1e-6):
        raise ValueError(f"the shares should sum to 1, not {total:g}")
    return shares


Shares = Annotated[
    tuple[tuple[str, float], ...], PlainValidator(_validate), PlainSerializer(dict, when_used="json")
]
