"""The keys that a scenario has for studies, and the command that each belongs to."""

from typing import Any

from knockon.support.settings import Settings


class StudyKeys(Settings):
    """The keys that a scenario has for studies, each for the command of its name."""

    sweep: Any = None
    """For each [setting to vary](studies.md#sweep): a list of values, `from`, `to` and `step`, or named cases."""
    criticality: Any = None
    """The keys under [Criticality](#criticality)."""
    compare: Any = None
    """The models, as a list or by label: each a name, or `name` with parameters. Left out: all that take the shocks."""
    risk: Any = None
    """The keys under [Risk](#risk), or just the file of events."""


SPREAD_KEYS = ("members", "seed", "perturbation", "ranges")
COMMAND_OF = {name: name for name in StudyKeys.model_fields} | dict.fromkeys(SPREAD_KEYS, "sweep")
