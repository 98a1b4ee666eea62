"""The three Acclimate models."""

from typing import Annotated, ClassVar

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.acclimate.parameters import CORE_RULES, AcclimateCore, DemandParameters, PriceParameters
from knockon.models.base import Simulator
from knockon.models.parameters import PER_STORE, Varies, Varying
from knockon.models.rules.presets import recommended


class AcclimateBasic(AcclimateCore):
    """Losses travel downstream only: nobody orders or produces more than usual (Bierkandt et al. 2014).

    Each parameter is a keyword argument, and a key under `model` in a scenario file. The parameter reference
    lists them under `acclimate-basic`. Call `run` to simulate.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=10)
        >>> result = ko.AcclimateBasic(stock_days=2).run(economy, flood, days=30, transit=1)
        >>> bool(result.data["indirect_loss"].sum() > 0)
        True
    """

    name: ClassVar = "acclimate-basic"
    _presets: ClassVar = recommended(CORE_RULES)
    _unused: ClassVar = ("follows_output_level", "made_up_level", "margin_share_level")

    stock_limit: Annotated[Varying, Varies(PER_STORE, ge=1)] = 1.0
    """The most that a store can hold, as a multiple of its baseline stock (omega)."""

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.acclimate.basic import BasicSimulator

        return BasicSimulator(self, economy, transit)


class AcclimateDemand(DemandParameters):
    """Buyers refill their stores and shift orders to reliable suppliers. There are no prices.

    This is the demand variant of the Acclimate authors' 2017 program, which goes back to Wenz et al. (2014).
    Each parameter is a keyword argument, and a key under `model` in a scenario file. The parameter reference
    lists them under `acclimate-demand`. Call `run` to simulate.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=10)
        >>> model = ko.AcclimateDemand(preset="recommended", stock_days=10)
        >>> model.stock_days, model.spare_capacity  # the first as given, the second from the preset
        (10.0, 0.05)
        >>> result = model.run(economy, flood, days=30, transit=1)
    """

    name: ClassVar = "acclimate-demand"

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.acclimate.demand import DemandSimulator

        return DemandSimulator(self, economy, transit)


class Acclimate(PriceParameters):
    """Industries maximise profit and bid for scarce inputs, and consumers react to prices (Otto et al. 2017).

    Each parameter is a keyword argument, and a key under `model` in a scenario file. The parameter reference
    lists them under `acclimate`. Call `run` to simulate.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=10)
        >>> result = ko.Acclimate(stock_days=15).run(economy, flood, days=10, transit=1)
        >>> result.data["price"].dims
        ('day', 'region', 'sector')
    """

    name: ClassVar = "acclimate"

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        from knockon.models.acclimate.prices import PriceSimulator

        return PriceSimulator(self, economy, transit)
