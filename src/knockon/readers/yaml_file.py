"""YAML in which every value stays text, so that a label such as NO or 01 is not turned into something else."""

from pathlib import Path
from typing import Any

import yaml

from knockon.errors import InputError


class _TextLoader(yaml.BaseLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"{key.value!r} is given twice. Remove one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def parse_yaml(text: str | bytes, where: object) -> dict[str, Any]:
    """The keys of a YAML document, with text, lists and mappings as values."""
    try:
        document = yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{where}{line}: not valid YAML: {error.problem}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{where}: not a YAML text file: {error}") from None
    if not isinstance(document, dict):
        raise InputError(f"{where}: should hold `key: value` lines. `knockon init` writes an example.")
    return document


def read_yaml(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"{path}: no such file.")
    return parse_yaml(path.read_bytes(), path)
