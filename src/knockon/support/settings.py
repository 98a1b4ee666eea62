"""The base of every frozen group of settings: shocks, models, scenarios."""

import inspect
import textwrap
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from knockon.support.errors import InputError, suggest


class SettingsError(InputError):
    """All that is wrong with one group of settings, as (place, problem) pairs."""

    def __init__(self, problems: list[tuple[str, str]]) -> None:
        self.problems = problems
        super().__init__("\n".join(f"{place}: {text}" if place else text for place, text in problems))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems,)


class Settings(BaseModel):
    """Frozen settings that reject unknown keys and list all their errors at once."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **keys: Any) -> None:
        """List the fields in the docstring, so that `help` and the manual show each with its own description."""
        text = inspect.cleandoc(cls.__doc__ or "")
        if text and cls.model_fields and "\nArgs:" not in text:
            about, heading, example = text.partition("\n\nExample:")
            listed = "\n".join(_argument(name, field.description) for name, field in cls.model_fields.items())
            cls.__doc__ = f"{about}\n\nArgs:\n{listed}{heading}{example}"

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise SettingsError(explain(error, type(self).model_fields)) from None

    @model_validator(mode="before")
    @classmethod
    def _refuse_booleans_as_numbers(cls, values: Any) -> Any:
        for key, value in values.items() if isinstance(values, Mapping) else ():
            field = cls.model_fields.get(key)
            if field and isinstance(value, bool) and "bool" not in str(field.annotation):
                raise ValueError(f"{key} cannot be {value}")
        return values

    def _replace(self, **changes: Any) -> Any:
        """A validated copy with some settings changed."""
        return type(self)(**{name: getattr(self, name) for name in self.model_fields_set} | changes)


def _argument(name: str, meaning: str | None) -> str:
    return textwrap.indent(f"{name}: {meaning or ''}".replace("\n", "\n    "), "    ")


def explain(error: ValidationError, known_keys: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Pydantic's findings in plain words. List items are counted from 1."""
    problems = []
    for found in error.errors():
        place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in found["loc"])
        place = place.removeprefix(".")
        cause = found.get("ctx", {}).get("error")
        if isinstance(cause, SettingsError):
            problems += [(_join(place, inner), text) for inner, text in cause.problems]
        elif cause is not None:
            problems.append((place, str(cause)))
        elif found["type"] == "extra_forbidden":
            problems.append((place, f"unknown key. {suggest(str(found['loc'][-1]), known_keys)}"))
        elif found["type"] == "missing":
            problems.append((place, "is required"))
        elif found["type"] == "model_type":
            problems.append((place, f"should be a group of `key: value` lines, not {found['input']!r:.60}"))
        else:
            problems.append((place, f"{found['msg'].removeprefix('Input ')}, not {found['input']!r:.60}"))
    return problems


def _join(outer: str, inner: str) -> str:
    return outer + ("." if outer and inner and not inner.startswith("[") else "") + inner
