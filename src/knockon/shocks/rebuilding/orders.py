"""What each builder owes the victims of the shocks."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from knockon.shocks.effects import Effect
from knockon.shocks.rebuilding.builders import Builders, Mix
from knockon.shocks.recovery import NEGLIGIBLE
from knockon.shocks.shock import Shock
from knockon.shocks.targets import Targets
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import some


class Orders(NamedTuple):
    """One entry for each project and industry that works on it. Money is in the table's unit.

    A builder serves all the victims of a project alike, so one number an entry tells how far it has got.
    """

    builder: Ints
    start: Ints  # the day of the damage
    opens: Ints  # the first day of the work
    pace: Floats  # the share of what is left that is ordered each day: 1 / tau_R
    owed: sparse.csr_array  # entry x the victims' region
    restores: (
        sparse.csr_array
    )  # entry x industry: the share of the industry's capacity that waits for the entry

    def on_schedule(self, day: int) -> Floats:
        """By entry: the share of what was owed that is ordered on a day, if all earlier orders were filled."""
        left = (1 - self.pace) ** np.maximum(day - self.opens, 0)
        return self.pace * left * ((day >= self.opens) & (left >= NEGLIGIBLE))


class Terms(NamedTuple):
    """How a model takes rebuilding."""

    scheduled: bool = False  # as final demand that takes no account of deliveries
    complete: bool = True  # else a victim leaves out the goods that it does not usually buy


class Project(NamedTuple):
    """Shocks that agree in all this are rebuilt as one."""

    start: int
    opens: int
    days: float
    mix: Mix


class OrderBook:
    """Takes the shocks that are rebuilt, one by one."""

    def __init__(self, targets: Targets, terms: Terms) -> None:
        self._targets, self._terms = targets, terms
        self._unbought = 0.0
        self._projects: dict[Project, list[tuple[Ints, Floats, Floats]]] = defaultdict(list)
        self._assumed: dict[str, Mix] = {}

    def add(self, shock: Shock, effect: Effect) -> None:
        assert shock.recovery_days
        housing = shock.kind == "housing"
        mix = self._builders.mix(shock.rebuilt_by, housing)
        if shock.rebuilt_by is None:
            self._assumed["Housing" if housing else "Capital"] = mix
        victims = effect.cells + housing * self._targets.present.size
        if self._terms.scheduled:
            self._builders.check_final_users(victims, mix)
        factor = 1.0 if shock.rebuilding_factor is None else shock.rebuilding_factor
        bought, lost = factor * self._targets.damage(shock, effect.cells), np.full(len(victims), effect.loss)
        self._projects[Project(effect.start, effect.recovers, shock.recovery_days, mix)].append(
            (victims, bought, lost)
        )

    def orders(self) -> Orders | None:
        if not self._projects:
            return None
        parts = [part for project in sorted(self._projects) for part in self._of_project(project)]
        *dense, owed, restores = zip(*parts, strict=True)
        stacked = (sparse.vstack(rows, format="csr") for rows in (owed, restores))
        return Orders._make([*map(np.concatenate, dense), *stacked])

    def notes(self) -> list[str]:
        economy, notes = self._targets.economy, []
        for what, mix in self._assumed.items():
            sectors = some((f"{economy.sectors[sector]} ({100 * share:.0f}%)" for sector, share in mix), 12)
            notes.append(f"{what} is rebuilt by {sectors}. `rebuilt_by` changes that.")
        if self._unbought:
            notes.append(
                f"As in BoARIO, {economy.unit.words(self._unbought)} of rebuilding is never bought, because the "
                "victims do not usually buy those goods. `rebuild_in_full: true` has it bought."
            )
        return notes

    @cached_property
    def _builders(self) -> Builders:
        return Builders(self._targets.economy, self._targets.present)

    def _of_project(self, project: Project) -> Iterator[Orders]:
        victims, bought, lost = map(np.concatenate, zip(*self._projects[project], strict=True))
        regions, firms = len(self._targets.economy.regions), self._targets.present.size
        rows, home = np.arange(len(victims)), self._builders.home[victims]
        by_region = sparse.csr_array((bought, (rows, home)), (len(rows), regions))
        by_victim = sparse.csr_array((lost, (rows, victims)), (len(rows), firms + regions))[:, :firms]

        def entries(builder: Ints, shares: sparse.csr_array, days: float, paid: float) -> Orders:
            timing = (np.full(len(builder), value) for value in (project.start, project.opens, 1 / days))
            return Orders._make([builder, *timing, paid * shares @ by_region, shares @ by_victim])

        buyers = firms + home if self._terms.scheduled else victims
        shares = self._builders.suppliers(buyers, project.mix, self._terms.complete).T.tocsr()
        builder = np.flatnonzero(np.diff(shares.indptr))
        yield entries(builder, shares[builder], project.days, 1.0)
        if (unbought := np.round(1 - shares.sum(axis=0), 12)).any():  # it is made good in a day, for nothing
            self._unbought += float(unbought @ bought)
            yield entries(np.zeros(1, int), sparse.csr_array(unbought[None]), 1.0, 0.0)
