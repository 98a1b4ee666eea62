"""The ARIO model."""

from typing import ClassVar

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.ario.parameters import ArioParameters
from knockon.models.base import Simulator

__all__ = ["Ario"]


class Ario(ArioParameters):
    """Industries ration in proportion, overproduce slowly and rebuild what was destroyed.

    This is Hallegatte's ARIO model (2008, 2014), written from a description of what the program BoARIO computes.
    Each parameter is a keyword argument, and a key under `model` in a scenario file. The parameter reference
    lists them under `ario`. Call `run` to simulate.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> storm = ko.Shock(
        ...     region="Harbour", damage=500, capital_ratio=4, days=1,
        ...     recovery="rebuild", recovery_days=60, rebuilt_by={"building": 1},
        ... )
        >>> result = ko.Ario(spare_capacity=0.1).run(economy, storm, days=30)
        >>> result.data["rebuilding_left"].dims
        ('day', 'region')
    """

    name: ClassVar = "ario"

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.ario.simulator import ArioSimulator

        return ArioSimulator(self, economy)
