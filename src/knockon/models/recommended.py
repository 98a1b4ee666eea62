"""The rules of `preset: recommended` that the model families share. docs/recommended.md gives their reasons."""

from typing import Any

import numpy as np
from scipy import sparse

from knockon.economy.sectors.recognition import GOODS
from knockon.economy.table import Economy
from knockon.models.parameters import per_store
from knockon.support.arrays import Bools, Floats

SPARE_CAPACITY = 0.05
TRADE_FLEXIBILITY = 1.0
REFILL_DAYS = 5.0
STORES: dict[str, Any] = {
    "stock_days": 20.0,
    "service_stock_days": 0.0,
    "essential": "graded",
    "shortage_cushion": 1.0,
}

# By the ISIC section of an input: how essential it can be, and the share of a firm's inputs from which it is.
_GRADES = {"ABC": (0.9, 0.05), "DE": (0.9, 0.01), "GHJKMN": (0.5, 0.05), "FILOPQRSTU": (0.0, 1.0)}
_REAL_LOSS = 1e-5  # the share of capacity from which a firm counts as hit


def spare_left(remaining: Floats) -> Floats:
    """The share of its spare capacity that a firm keeps: none once hit, and all under a vanishing shock."""
    return 1 - np.minimum((1 - remaining) / _REAL_LOSS, 1.0) ** 2


def largest_order(model: Any) -> float:
    """As a multiple of its baseline."""
    return np.inf if model.trade_flexibility is None else 1.0 + model.trade_flexibility


def storable(economy: Economy) -> Bools:
    """By sector: whether its output can be stored. A sector of unknown section is taken to make goods."""
    return np.array([section in GOODS or not section for section in economy.sections])


def stock_days(model: Any, economy: Economy) -> Floats:
    """By region, owner (the sectors, then the consumer) and good. A rule that names its `good` wins."""
    days = per_store(model, "stock_days", economy)
    if model.service_stock_days is None:
        return days
    rules = model.stock_days if isinstance(model.stock_days, tuple) else ()
    named = tuple(rule._replace(value=-1) for rule in rules if rule.good)
    is_named = per_store(model.model_copy(update={"stock_days": named}), "stock_days", economy) < 0
    return np.where(storable(economy) | is_named, days, model.service_stock_days)


def essential(model: Any, economy: Economy) -> Floats:
    """By region, owner and good: the share of its output that a firm cannot make without the input."""
    given = per_store(model, "essential", economy)
    if not np.isnan(given).any():
        return given
    grades = [next(grade for key, grade in _GRADES.items() if section in key) for section in economy.sections]
    most, from_share = np.array(grades).T  # an unknown section is in the first key
    return np.where(np.isnan(given), most * np.minimum(_input_shares(economy) / from_share, 1.0), given)


def _input_shares(economy: Economy) -> Floats:
    regions, sectors = economy.shape
    by_good = sparse.csr_array(sparse.hstack([sparse.eye_array(sectors)] * regions))
    bought = np.maximum((by_good @ economy.intermediate).toarray().T, 0.0)
    inputs = bought.sum(axis=1) + (0.0 if economy.imports is None else np.maximum(economy.imports, 0.0))
    shares = np.zeros((regions, sectors + 1, sectors))
    shares[:, :-1] = (bought / np.where(inputs > 0, inputs, 1.0)[:, None]).reshape(regions, sectors, sectors)
    return shares


def section_notes(model: Any, economy: Economy) -> list[str]:
    """How the sectors' sections were found, if the model's rules go by them."""
    if model.service_stock_days is None and "graded" not in (model.essential, model._default("essential")):
        return []
    general = (
        "" if all(economy.sections) else " Until then, they are treated as goods: stored, and essential."
    )
    return [economy._recognised.note + general]
