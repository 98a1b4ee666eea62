"""The keys of a shock that closes a strait or canal."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, TypeAdapter

from knockon.support.errors import suggest
from knockon.support.settings import Settings

PASSAGES = {
    "suez": "the Suez Canal",
    "panama": "the Panama Canal",
    "malacca": "the Strait of Malacca",
    "hormuz": "the Strait of Hormuz",
    "bab-el-mandeb": "Bab-el-Mandeb",
    "turkish-straits": "the Turkish straits",
    "gibraltar": "the Strait of Gibraltar",
}
_OTHER_NAMES = {"ormuz": "hormuz", "babalmandab": "bab-el-mandeb", "babelmandab": "bab-el-mandeb"}
_OTHER_NAMES |= dict.fromkeys(("bosporus", "bosphorus", "dardanelles"), "turkish-straits")


def _letters(name: str) -> str:
    return re.sub(r"\b(the|straits?|of|canal)\b|[^a-z]", "", name.lower().replace("_", " "))


def _passage(given: Any) -> str:
    known = {_letters(name): name for name in PASSAGES} | _OTHER_NAMES
    if not isinstance(given, str):
        raise ValueError(
            f"should be the name of one passage, not {given!r:.60}. Give each a shock of its own"
        )
    if _letters(given) not in known:
        raise ValueError(f"no passage is called {given!r}. {suggest(given, PASSAGES)}")
    return known[_letters(given)]


class Port(Settings):
    """Where a region's goods are loaded and landed."""

    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=360)
    share: float = Field(1.0, gt=0)
    """Its weight among the region's ports."""
    name: str = ""


_BY_REGION = TypeAdapter(dict[str, tuple[Port, ...]])


def _ports(given: Any) -> Any:
    if isinstance(given, str | os.PathLike):
        return Path(given)
    if isinstance(given, pd.DataFrame):
        return given
    if not isinstance(given, Mapping) or not all(given.values()):
        raise ValueError("should be a file, or each region's ports, as in {JPN: {lat: 35.4, lon: 139.7}}")
    return _BY_REGION.validate_python({r: [at] if isinstance(at, Mapping) else at for r, at in given.items()})


def _dump_ports(ports: Any) -> Any:
    return _BY_REGION.dump_python(ports, mode="json") if isinstance(ports, dict) else described(ports)


def described(source: Any) -> Any:
    """A file or an object in memory, as a scenario's text can hold it."""
    if isinstance(source, dict):
        return {key: described(one) for key, one in source.items()}
    return str(source.resolve()) if isinstance(source, Path) else f"a {type(source).__name__} given in Python"


Passage = Annotated[str, BeforeValidator(_passage)]
Ports = Annotated[Any, PlainValidator(_ports), PlainSerializer(_dump_ports, when_used="json")]
SeaShare = Annotated[
    dict[str, Annotated[float, Field(ge=0, le=1)]],
    BeforeValidator(lambda given: given if isinstance(given, Mapping) else {"goods": given}),
]
