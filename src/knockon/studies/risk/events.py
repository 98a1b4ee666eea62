"""The runs of a set of events, once or for each member, as `risk` and `appraise` make them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import xarray as xr

from knockon.models.base import Simulator
from knockon.results.variables import Variable
from knockon.studies.engine.case import Case, Key
from knockon.studies.engine.gathering import Gathered, label, put
from knockon.studies.engine.jobs import Job
from knockon.studies.engine.plan import Plan, at
from knockon.studies.engine.store import Record
from knockon.studies.risk.catalogue import Catalogue
from knockon.studies.risk.settings import Risk
from knockon.studies.spread.members import Members, Spread
from knockon.support.errors import InputError


class Events:
    """The runs of a catalogue. `is_varied` is as for `Members`."""

    def __init__(
        self,
        plan: Plan,
        catalogue: Catalogue,
        spread: Spread | None,
        is_varied: Callable[[Key], bool] = lambda _: False,
    ) -> None:
        self.plan, self.catalogue = plan, catalogue
        self.axes = {"event": len(catalogue.events)} | ({"member": spread.members} if spread else {})
        self.members: Members | None = None
        if spread:
            self.members = Members(spread, max(self._cases(), key=lambda case: len(case.shocks)), is_varied)
            for key in self.members.ranges:
                self._check_shared(key)

    def _check_shared(self, key: Key) -> None:
        """One drawn value would take the place of each event's own."""
        if key.group != "shocks" or self.axes["event"] == 1:
            return
        if len({repr(getattr(shock, key.field)) for case in self._cases() for shock in case.shocks}) > 1:
            raise InputError(
                f"ranges: the events differ in `{key.field}`, and a draw would make them all alike. To scale each "
                "event's own loss or damage, use a range such as `shocks.size: [0.7, 1.3]`."
            )

    def jobs(self, measure: Callable[[Simulator, Case], Record], only: int | None = None) -> Iterator[Job]:
        """Of all members or `only` one. A member's events follow each other, as they share a calibrated model."""
        for member in range(self.axes.get("member", 1)) if only is None else [only]:
            for number, case in enumerate(self._cases()):
                name = f"event {self.catalogue.events[number]}"
                if self.members is None:
                    yield Job((number,), name, case, measure)
                else:
                    with at(name):
                        drawn = self.members.case(self.plan, case, member)
                    yield Job((number, member), f"{name}, member {member}", drawn, measure)

    def _cases(self) -> Iterator[Case]:
        return (replace(self.plan.case, shocks=self.catalogue.shocks(n)) for n in range(self.axes["event"]))

    def dataset(self, gathered: Gathered, kind: str, settings: Risk | None, **keys: Any) -> xr.Dataset:
        """With the events, their frequencies and the members' draws.

        settings: None where the one event is the scenario's own shocks.
        keys: the study's own, for its stored scenario.
        """
        plan, notes = self.plan, [*self.plan.notes, *self.catalogue.notes]
        if settings:
            notes.append("Each event is run by itself, on an economy at its baseline.")
            if plan.case.shocks and settings.events is not plan.case.shocks[0].hazard:
                notes.append(
                    "The scenario's `shocks` are not used here: `risk.shock` holds what all events share."
                )
            plan, keys = replace(plan, case=replace(plan.case, shocks=())), {"risk": dict(settings)} | keys
        # What a run says of its own damage is no note on the study.
        gathered.notes = {
            note: runs for note, runs in gathered.notes.items() if not note.startswith("Damage as")
        }
        text = plan.text(**keys, **self.members.spread.model_dump() if self.members else {})
        data = gathered.dataset(kind, plan.case.model.name, text, notes)
        label(data, "event", self.catalogue.events, "event")
        often = Variable(("event",), "1/year", "how often the event happens")
        put(data, "frequency", often, self.catalogue.frequency)
        if self.members:
            self.members.describe(data, bands=False)
        return data
