"""What the variants with orders add to a run: spare capacity, and the buyers' habits."""

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.acclimate.chains import import_all
from knockon.models.acclimate.core import Core
from knockon.models.acclimate.parameters import AcclimateOrdering
from knockon.models.acclimate.simulator import AcclimateSimulator
from knockon.models.rules.orders import habits_of, largest_order
from knockon.models.rules.spare import spare_left
from knockon.shocks.forcing import Forcing


class OrderingSimulator(AcclimateSimulator):
    model: AcclimateOrdering

    def __init__(self, model: AcclimateOrdering, economy: Economy, transit: Transit) -> None:
        super().__init__(model, economy, transit)
        self.overproduction, self.spare_when_hit = 1 + self.per_firm("spare_capacity"), model.spare_when_hit
        self.largest_order = largest_order(model)
        self.habits = habits_of(model, economy, self.store_cells)
        self.fixed_use = self.habits.fixed_use
        if model.traits:
            self.made_up = model._traits(economy)["made_up"][self.places.good]
            # There is room for the goods that still come when output falls.
            self.limit = self.limit + self.habits.withdraw_days * self.network.use

    def buy_abroad(self, core: Core) -> None:
        if self.economy.imports is not None:
            import_all(core, self.habits)

    def force(self, core: Core, forcing: Forcing, day: int) -> None:
        super().force(core, forcing, day)
        if forcing.firms_change(day) and not self.spare_when_hit:
            core.firms.overproduction[:] = 1 + (self.overproduction - 1) * spare_left(core.firms.remaining)
