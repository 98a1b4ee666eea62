"""Keeping rounding errors from being taken for events."""

from knockon.models.compiled import kernel

NOISE = 1e-12  # relative to a baseline flow


@kernel
def settled(amount: float, baseline: float) -> float:
    """`amount`, or exactly 0 or `baseline` if it differs from them by rounding alone."""
    noise = NOISE * baseline
    if abs(amount - baseline) <= noise:
        return baseline
    return amount if amount > noise else 0.0
