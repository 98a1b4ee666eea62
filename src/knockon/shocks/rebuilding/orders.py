"""What each builder owes the victims of the shocks."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from knockon.arrays import Floats, Ints
from knockon.errors import some
from knockon.shocks.effects import Effect
from knockon.shocks.rebuilding.builders import Builders, Mix
from knockon.shocks.recovery import NEGLIGIBLE
from knockon.shocks.shock import Shock
from knockon.shocks.targets import Targets


class Orders(NamedTuple):
    """One entry for each project and firm that works on it. Money is in the table's unit.

    A builder serves all the victims of a project alike, so one number an entry tells how far it has got.
    """

    builder: Ints
    start: Ints  # the day of the damage
    opens: Ints  # the first day of the work
    pace: Floats  # the share of what is left that is ordered each day: 1 / tau_R
    owed: sparse.csr_array  # entry x the victims' region
    restores: sparse.csr_array  # entry x firm: the share of the firm's capacity that waits for the entry

    def on_schedule(self, day: int) -> Floats:
        """By entry: the share of what was owed that is ordered on a day, if all earlier orders were filled."""
        left = (1 - self.pace) ** np.maximum(day - self.opens, 0)
        return self.pace * left * ((day >= self.opens) & (left >= NEGLIGIBLE))


class Project(NamedTuple):
    """Shocks that agree in all this are rebuilt as one."""

    start: int
    opens: int
    days: float
    mix: Mix


class OrderBook:
    """Takes the shocks that are rebuilt, one by one. `scheduled` work is bought by the victims' final users."""

    def __init__(self, targets: Targets, scheduled: bool) -> None:
        self._targets, self._scheduled = targets, scheduled
        self._projects: dict[Project, list[tuple[Ints, Floats, Floats]]] = defaultdict(list)
        self._assumed: dict[str, Mix] = {}

    def add(self, shock: Shock, effect: Effect) -> None:
        assert shock.recovery_days
        housing = shock.kind == "housing"
        mix = self._builders.mix(shock.rebuilt_by, housing)
        if shock.rebuilt_by is None:
            self._assumed["Housing" if housing else "Capital"] = mix
        victims = effect.cells + housing * self._targets.present.size
        if self._scheduled:
            self._builders.check_final_users(victims, mix)
        factor = 1.0 if shock.rebuilding_factor is None else shock.rebuilding_factor
        bought, lost = factor * self._targets.damage(shock, effect.cells), np.full(len(victims), effect.loss)
        self._projects[Project(effect.start, effect.recovers, shock.recovery_days, mix)].append(
            (victims, bought, lost)
        )

    def orders(self) -> Orders | None:
        if not self._projects:
            return None
        *dense, owed, restores = zip(*map(self._of_project, sorted(self._projects)), strict=True)
        stacked = (sparse.vstack(parts, format="csr") for parts in (owed, restores))
        return Orders._make([*map(np.concatenate, dense), *stacked])

    def notes(self) -> list[str]:
        sectors = self._targets.economy.sectors
        return [
            f"{what} is rebuilt by {some((f'{sectors[s]} ({100 * share:.0f}%)' for s, share in mix), 12)}. "
            "`rebuilt_by` changes that."
            for what, mix in self._assumed.items()
        ]

    @cached_property
    def _builders(self) -> Builders:
        return Builders(self._targets.economy, self._targets.present)

    def _of_project(self, project: Project) -> Orders:
        victims, bought, lost = map(np.concatenate, zip(*self._projects[project], strict=True))
        regions, firms = len(self._targets.economy.regions), self._targets.present.size
        buyers = firms + self._builders.home[victims] if self._scheduled else victims
        shares = self._builders.suppliers(buyers, project.mix).T.tocsr()
        builder, rows = np.flatnonzero(np.diff(shares.indptr)), np.arange(len(victims))
        by_region = sparse.csr_array((bought, (rows, self._builders.home[victims])), (len(rows), regions))
        by_victim = sparse.csr_array((lost, (rows, victims)), (len(rows), firms + regions))
        return Orders(
            builder=builder,
            start=np.full(len(builder), project.start),
            opens=np.full(len(builder), project.opens),
            pace=np.full(len(builder), 1 / project.days),
            owed=shares[builder] @ by_region,
            restores=shares[builder] @ by_victim[:, :firms],
        )
