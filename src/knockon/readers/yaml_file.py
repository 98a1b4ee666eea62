"""YAML in which every value stays text, so that a label such as NO or 01 is not turned into something else."""

from pathlib import Path
from typing import Any

import yaml

from knockon.readers.cells.decoding import Lines
from knockon.readers.cells.limits import MAX_YAML_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES
from knockon.support.errors import InputError

_PLAIN_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map")),
}
_MENDS = {"\t": " Indent with spaces, not tabs.", "\\": " Write a path with / or without double quotes."}


class _TextLoader(getattr(yaml, "CBaseLoader", yaml.BaseLoader)):  # type: ignore[misc]
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise _problem(f"{key.value!r} is given twice. Remove one", key)
                seen.add(key.value)
        own = super().construct_mapping(node, deep)
        merged = own.pop("<<", [])
        for group in merged if isinstance(merged, list) else [merged]:
            if not isinstance(group, dict):
                raise _problem("`<<` should name a group of keys", node)
            own = group | own
        return own


def _problem(text: str, at: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=text, problem_mark=at.start_mark)


def _check_limits(text: str | bytes) -> None:
    """Before anything is built, count the values and levels as they would be with every alias written out."""
    anchored: dict[str, tuple[int, int]] = {}  # values, levels
    opened: list[list[Any]] = []  # anchor, the count at its start, levels within
    count = 0
    for event in yaml.parse(text, _TextLoader):
        if (tag := getattr(event, "tag", None)) not in _PLAIN_TAGS:
            raise _problem(f"the tag {tag} is not obeyed. Give plain values", event)
        levels = 0
        if isinstance(event, yaml.AliasEvent):
            values, levels = anchored.get(str(event.anchor), (1, 0))
            count += values
        elif isinstance(event, yaml.ScalarEvent):
            count += (values := 1 + len(event.value) // 100)
            anchored[event.anchor or ""] = values, 0
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append([event.anchor, count, 0])
            count += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start, within = opened.pop()
            anchored[anchor or ""] = count - start, (levels := within + 1)
        if opened:
            opened[-1][2] = max(opened[-1][2], levels)
        if len(opened) + levels > MAX_YAML_DEPTH:
            raise _problem(
                f"it is nested deeper than the limit of {MAX_YAML_DEPTH} levels. Flatten it", event
            )
        if count > MAX_YAML_VALUES:
            raise _problem(
                f"with its aliases it holds more than the limit of {MAX_YAML_VALUES:,} values. Use fewer "
                "aliases, or put the shocks in a CSV file",
                event,
            )


def parse_yaml(text: str | bytes, where: object) -> dict[str, Any]:
    """The keys of a YAML document, with text, lists and mappings as values."""
    try:
        _check_limits(text)
        document = yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        number = error.problem_mark.line if error.problem_mark else None
        line = "" if number is None else f", line {number + 1}"
        written = "".join(text.split("\n")[number or 0 :][:1]) if isinstance(text, str) else ""
        mend = "".join(mend for sign, mend in _MENDS.items() if sign in written)
        raise InputError(f"{where}{line}: not valid YAML: {error.problem}.{mend}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{where}: not a YAML text file: {error}") from None
    if not isinstance(document, dict):
        raise InputError(f"{where}: should hold `key: value` lines. `knockon init` writes an example.")
    return document


def read_yaml(path: Path) -> dict[str, Any]:
    lines, size = [], 0
    for line in Lines(path):
        lines.append(line.removesuffix("\x1a"))
        if (size := size + len(line)) > MAX_YAML_BYTES:
            raise InputError(
                f"{path}: is larger than the limit of {MAX_YAML_BYTES / 1e6:g} MB for a scenario. Put the shocks "
                "in a CSV file."
            )
    return parse_yaml("".join(lines), path)
