"""Knockon estimates how a disaster's losses spread through supply networks.

Names are imported on first use, so that `import knockon` stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from knockon.version import __version__

if TYPE_CHECKING:
    from knockon.economy.table import Economy
    from knockon.models.acclimate import cascades
    from knockon.models.acclimate.variants import Acclimate, AcclimateBasic, AcclimateDemand
    from knockon.models.ario.model import Ario
    from knockon.models.ces.model import Ces
    from knockon.models.mria.model import Mria
    from knockon.models.previewing import forcing
    from knockon.readers.events import read_shocks
    from knockon.readers.tables.reading import read_table
    from knockon.report import export, plots, write_report
    from knockon.report.acclimate_inputs import write_acclimate_inputs
    from knockon.results.result import Result, read_result
    from knockon.scenario import Scenario, read_scenario
    from knockon.shocks.shock import Shock
    from knockon.studies.appraise.study import appraise
    from knockon.studies.compare.study import compare
    from knockon.studies.criticality.study import criticality
    from knockon.studies.risk.study import risk
    from knockon.studies.study import Study, read_study
    from knockon.studies.sweep.study import sweep
    from knockon.support.errors import InputError, KnockonError

__all__ = [
    "Acclimate",
    "AcclimateBasic",
    "AcclimateDemand",
    "Ario",
    "Ces",
    "Economy",
    "InputError",
    "KnockonError",
    "Mria",
    "Result",
    "Scenario",
    "Shock",
    "Study",
    "__version__",
    "appraise",
    "cascades",
    "compare",
    "criticality",
    "export",
    "forcing",
    "plots",
    "read_result",
    "read_scenario",
    "read_shocks",
    "read_study",
    "read_table",
    "risk",
    "sweep",
    "write_acclimate_inputs",
    "write_report",
]

_HOMES = {
    "economy.table": ["Economy"],
    "support.errors": ["InputError", "KnockonError"],
    "models.acclimate.variants": ["Acclimate", "AcclimateBasic", "AcclimateDemand"],
    "models.ario.model": ["Ario"],
    "models.ces.model": ["Ces"],
    "models.mria.model": ["Mria"],
    "report.acclimate_inputs": ["write_acclimate_inputs"],
    "readers.events": ["read_shocks"],
    "models.previewing": ["forcing"],
    "studies": ["Study", "appraise", "compare", "criticality", "read_study", "risk", "sweep"],
    "report": ["export", "write_report"],
    "readers.tables.reading": ["read_table"],
    "results.result": ["Result", "read_result"],
    "scenario": ["Scenario", "read_scenario"],
    "shocks.shock": ["Shock"],
}
_MODULES = {"cascades": "models.acclimate.cascades", "plots": "report.plots"}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"knockon.{_MODULES[name]}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"knockon.{module}"), name)
    raise AttributeError(f"module 'knockon' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
