"""The MRIA model."""

from typing import ClassVar

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.base import Simulator
from knockon.models.mria.parameters import MriaParameters


class Mria(MriaParameters):
    """A planner rations as little as possible, and then produces and trades as little as possible.

    This is the multiregional impact assessment model (MRIA), in the version of Vanniya Perumal et al.
    Each parameter is a keyword argument, and a key under `model` in a scenario file. The parameter reference
    lists them under `mria`. Call `run` to simulate.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=1)
        >>> result = ko.Mria(preset="rigid").run(economy, flood, days=1)
        >>> bool(result.data["rationing"].sum() > 0)
        True
    """

    name: ClassVar[str] = "mria"

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.mria.simulator import MriaSimulator

        return MriaSimulator(self, economy)
