"""A group of keys in `settings.yml` that remembers which were read, so that none is passed over in silence."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path
from typing import Any

from knockon.support.errors import InputError, suggest

_FLAGS = {
    "true": True,
    "yes": True,
    "on": True,
    "y": True,
    "false": False,
    "no": False,
    "off": False,
    "n": False,
}


@dataclass
class Findings:
    """What the translation of one file has to say."""

    file: Path
    unsupported: list[str] = field(default_factory=list)  # settings that would change the result
    notices: list[str] = field(default_factory=list)


class Node:
    def __init__(self, keys: Any, place: str, findings: Findings) -> None:
        if keys != "" and not isinstance(keys, dict):
            raise InputError(f"{findings.file}: {place}: should be a group of `key: value` lines.")
        self.keys: dict[str, Any] = keys or {}
        self.place, self.findings = place, findings
        self._read: dict[str, list[Node]] = {}

    def __contains__(self, key: str) -> bool:
        return key in self.keys

    def at(self, key: str) -> str:
        return ".".join(filter(None, (self.place, key)))

    def error(self, key: str, text: str) -> InputError:
        return InputError(f"{self.findings.file}: {self.at(key)}: {text}")

    def refuse(self, key: str, text: str) -> None:
        self._read[key] = []
        self.findings.unsupported.append(f"{self.at(key)}: {text}")

    def notice(self, key: str, text: str) -> None:
        self._read[key] = []
        self.findings.notices.append(f"{self.at(key)}: {text}")

    def text(self, key: str, default: str | None = None) -> str:
        self._read.setdefault(key, [])
        if (value := self.keys.get(key, default)) is None:
            raise self.error(key, "is required.")
        if not isinstance(value, str):
            raise self.error(key, "should be one value.")
        return value

    def choice(self, key: str, *choices: str) -> str:
        if (value := self.text(key)) not in choices:
            raise self.error(key, f"Knockon does not support {value!r}. {suggest(value, choices)}")
        return value

    def number(self, key: str, default: float | None = None) -> float:
        text = self.text(key, None if default is None else str(default))
        try:
            if isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        raise self.error(key, f"should be a number, not {text!r:.60}.")

    def whole(self, key: str, default: int | None = None) -> int:
        if not (value := self.number(key, default)).is_integer():
            raise self.error(key, f"should be a whole number, not {value}.")
        return int(value)

    def flag(self, key: str, default: bool) -> bool:
        if (text := self.text(key, str(default)).lower()) not in _FLAGS:
            raise self.error(key, f"should be true or false, not {text!r:.60}.")
        return _FLAGS[text]

    def path(self, key: str, name: str | None = None) -> Path:
        """Beside the settings or else, as the authors' program has it, in the working folder."""
        given = Path(name or self.text(key))
        beside = self.findings.file.parent / given
        return (given if given.exists() and not beside.exists() else beside).absolute()

    def group(self, key: str) -> "Node":
        if not self._read.get(key):
            self._read[key] = [Node(self.keys.get(key, ""), self.at(key), self.findings)]
        return self._read[key][0]

    def entries(self, key: str) -> list["Node"]:
        if not isinstance(listed := self.keys.get(key) or [], list):
            raise self.error(key, "should be a list.")
        if not self._read.get(key):
            self._read[key] = [
                Node(e, f"{self.at(key)}[{n}]", self.findings) for n, e in enumerate(listed, 1)
            ]
        return self._read[key]

    def unread(self) -> Iterator[str]:
        for key in self.keys:
            if key not in self._read:
                yield self.at(key)
            for node in self._read.get(key, ()):
                yield from node.unread()
