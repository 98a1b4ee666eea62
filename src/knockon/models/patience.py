"""Telling the user at its start that a run will take long."""

import logging
from functools import cache

LONG = 120.0  # seconds


def warn_if_long(seconds: float, advice: str) -> None:
    """`seconds` is a rough estimate for a current core, and `advice` a sentence on what would shorten the run."""
    if seconds >= LONG:
        time = f"{seconds / 3600:.0f} hours" if seconds >= 7200 else f"{seconds / 60:.0f} minutes"
        _say_once(f"This run may take about {time}. {advice}")


@cache
def _say_once(text: str) -> None:
    """A study makes the same run many times."""
    logging.getLogger("knockon").warning(text)
