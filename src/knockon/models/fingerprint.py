"""A digest of all that is built into a compiled function. Numba itself notices changes to its own file alone."""

import hashlib
from collections.abc import Iterator
from enum import Enum
from functools import cache
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_args

import numpy as np


def fingerprint(*parts: Any) -> str:
    """It changes with the source of any kernel that is called, any constant, and any named tuple's fields."""
    return hashlib.sha256(repr(list(_ingredients(parts, set()))).encode()).hexdigest()[:8]


def _ingredients(value: Any, seen: set[Any]) -> Iterator[object]:
    if isinstance(value, tuple | list):
        for item in value:
            yield from _ingredients(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, Number | str | np.generic | np.dtype | Enum | None):
        yield value
    elif isinstance(function := getattr(value, "py_func", None), FunctionType):
        if function not in seen:
            seen.add(function)
            yield _digest(function.__code__.co_filename)
            yield from _ingredients([function.__defaults__, *_named_by(function)], seen)
    elif isinstance(value, type) and issubclass(value, Enum):
        yield list(value)
    elif isinstance(value, type) and issubclass(value, tuple) and value not in seen:
        seen.add(value)
        yield getattr(value, "_fields", ())
        yield from _ingredients(list(getattr(value, "__annotations__", {}).values()), seen)
    elif within := get_args(value):
        yield from _ingredients(within, seen)


def _named_by(function: FunctionType) -> Iterator[Any]:
    """The types of a function's arguments, and the globals that it uses, also as `module.NAME`."""
    yield from function.__annotations__.values()
    names = sorted(_names(function.__code__))
    for value in (function.__globals__.get(name) for name in names):
        yield [vars(value).get(name) for name in names] if isinstance(value, ModuleType) else value


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(
        *(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    )


@cache
def _digest(file: str) -> str:
    return hashlib.sha256(Path(file).read_bytes()).hexdigest() if Path(file).is_file() else file
