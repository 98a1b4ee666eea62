"""How much of each input an industry holds, and how essential the input is."""

from typing import Any

import numpy as np
from scipy import sparse

from knockon.economy.sectors.isic import GOODS
from knockon.economy.table import Economy
from knockon.models.parameters import per_store
from knockon.support.arrays import Bools, Floats

# The first set of rules, by the ISIC section of an input: how essential it can be, and the share of an industry's
# inputs from which it is.
_GRADES = {"ABC": (0.9, 0.05), "DE": (0.9, 0.01), "GHJKMN": (0.5, 0.05), "FILOPQRSTU": (0.0, 1.0)}


def storable(model: Any, economy: Economy) -> Bools:
    """By sector: whether buyers hold stocks of its output. An unknown sector is taken to make goods."""
    if model.traits:
        return model._traits(economy)["storability"] >= 0.5
    return np.array([section in GOODS or not section for section in economy.sections])


def stock_days(model: Any, economy: Economy) -> Floats:
    """By region, owner (the sectors, then the consumer) and good. A rule that names its `good` wins."""
    days = per_store(model, "stock_days", economy)
    if model.service_stock_days is None:
        return days
    rules = model.stock_days if isinstance(model.stock_days, tuple) else ()
    named = tuple(rule._replace(value=-1) for rule in rules if rule.good)
    is_named = per_store(model.model_copy(update={"stock_days": named}), "stock_days", economy) < 0
    return np.where(storable(model, economy) | is_named, days, model.service_stock_days)


def essential(model: Any, economy: Economy) -> Floats:
    """By region, owner and good: the share of its output that a model's own rule takes for lack of the input.

    With traits that is only what the user has declared, and `Supply` sees to the graded inputs.
    """
    given = per_store(model, "essential", economy)
    if model.traits or not np.isnan(given).any():
        return np.nan_to_num(given)
    grades = [next(grade for key, grade in _GRADES.items() if section in key) for section in economy.sections]
    most, from_share = np.array(grades).T  # an unknown section is in the first key
    return np.where(np.isnan(given), most * np.minimum(input_shares(economy) / from_share, 1.0), given)


def purchases(economy: Economy) -> Floats:
    """By industry and good, from all origins."""
    regions, sectors = economy.shape
    by_good = sparse.csr_array(sparse.hstack([sparse.eye_array(sectors)] * regions))
    return np.maximum((by_good @ economy.intermediate).toarray().T, 0.0)


def input_shares(economy: Economy) -> Floats:
    """By region, owner and good: the share in the owner's purchases, imports included. 0 for consumers."""
    (regions, sectors), bought = economy.shape, purchases(economy)
    inputs = bought.sum(axis=1) + (0.0 if economy.imports is None else np.maximum(economy.imports, 0.0))
    shares = np.zeros((regions, sectors + 1, sectors))
    shares[:, :-1] = (bought / np.where(inputs > 0, inputs, 1.0)[:, None]).reshape(regions, sectors, sectors)
    return shares


def section_notes(model: Any, economy: Economy) -> list[str]:
    """How the sectors were recognised, if the model's rules go by that."""
    if not model._goes_by_sectors:
        return []
    general = (
        "" if all(economy.sections) else " Until then, they are treated as goods: stored, and essential."
    )
    return [economy._recognised.note + general]
