"""The CES model."""

from typing import ClassVar

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.base import Simulator
from knockon.models.ces.parameters import CesParameters

__all__ = ["Ces"]


class Ces(CesParameters):
    """Industries and households substitute between inputs, and bid with incomplete information (Wang 2020).

    Each parameter is a keyword argument, and a key under `model` in a scenario file. The parameter reference
    lists them under `ces`. Call `run` to simulate.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> strike = ko.Shock(kind="labour", region="Harbour", loss=0.05, days=7)
        >>> result = ko.Ces(information="full").run(economy, strike, days=10)
        >>> result.data["savings"].dims
        ('day', 'region')
    """

    name: ClassVar = "ces"

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.ces.simulator import CesSimulator

        return CesSimulator(self, economy)
