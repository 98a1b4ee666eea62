"""The keys that a scenario has for studies, and the commands that each belongs to."""

from typing import Any

from knockon.scenario import SPREAD_KEYS
from knockon.support.settings import Settings


class StudyKeys(Settings):
    """The keys that a scenario has for studies."""

    sweep: Any = None
    """For each [setting to vary](studies.md#sweep): a list of values, `from`, `to` and `step`, or named cases."""
    criticality: Any = None
    """The keys under [Criticality](#criticality)."""
    compare: Any = None
    """The models, as a list or by label: each a name, or `name` with parameters. Left out: all that take the shocks."""
    risk: Any = None
    """The keys under [Risk](#risk), or just the file of events."""
    interventions: Any = None
    """For `appraise`: each intervention by a name of your own, with the keys under [Intervention](#intervention)."""
    appraisal: Any = None
    """For `appraise`: the keys under [Appraisal](#appraisal)."""


COMMANDS_OF: dict[str, tuple[str, ...]] = {
    **{name: (name,) for name in ("sweep", "criticality", "compare")},
    **dict.fromkeys(("interventions", "appraisal"), ("appraise",)),
    "risk": ("risk", "appraise"),
    **dict.fromkeys(SPREAD_KEYS, ("sweep", "risk", "appraise")),
}
