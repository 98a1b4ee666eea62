"""The libraries of the extra `geo`, imported when they are first needed."""

from importlib import import_module
from typing import Any

from knockon.support.errors import InputError


def library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError as error:
        raise InputError(
            f"hazard maps and sea routes need {name}, which is missing ({error}). Install Knockon's extra `geo`: "
            "pip install 'knockon[geo]', or in its source folder pip install '.[geo]'"
        ) from None
