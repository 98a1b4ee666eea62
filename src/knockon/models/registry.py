"""The models by the names that scenarios use."""

from importlib import import_module

from knockon.models.base import Model
from knockon.support.errors import InputError, suggest

MODELS = {
    "acclimate": "acclimate.variants.Acclimate",
    "acclimate-basic": "acclimate.variants.AcclimateBasic",
    "acclimate-demand": "acclimate.variants.AcclimateDemand",
    "mria": "mria.model.Mria",
    "ces": "ces.model.Ces",
    "ario": "ario.model.Ario",
}


def model_class(name: str) -> type[Model]:
    if name not in MODELS:
        raise InputError(f"no model is called {name!r}. {suggest(name, MODELS)}")
    module, _, attribute = MODELS[name].rpartition(".")
    return getattr(import_module(f"knockon.models.{module}"), attribute)
