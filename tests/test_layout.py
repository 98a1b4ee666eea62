"""The package's layers and its public surface."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter

from helpers import ROOT

import knockon as ko

PACKAGE = ROOT / "src/knockon"
LAYERS = [
    "support",
    "economy",
    "shocks",
    "charts",
    "results",
    "readers",
    "hazards",
    "sea",
    "models",
    "scenario",
    "studies",
    "report",
    "cli",
]


def imports():
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("knockon."):
                for name in node.names:
                    yield (
                        file.relative_to(PACKAGE).with_suffix("").parts,
                        [*node.module.split(".")[1:], name.name],
                    )


def test_imports_point_up_the_layers():
    def rank(parts):
        return LAYERS.index(parts[0]) if parts[0] in LAYERS else -1

    for importer, imported in imports():
        assert importer[0].startswith("__") or rank(imported) <= rank(importer), (importer, imported)


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions and for the type checker count too. Only the parts of `Economy` may name it back."""
    needs = defaultdict(set)
    for importer, imported in imports():
        if importer[0] != "economy" or imported != ["economy", "table", "Economy"]:
            is_module = (
                PACKAGE.joinpath(*imported[:-1], f"{imported[-1]}.py").is_file() and imported[-1].islower()
            )
            module = tuple(part for part in importer if part != "__init__")
            needs[module].add(tuple(imported if is_module else imported[:-1]))
    TopologicalSorter(needs).prepare()  # its error lists the circle


def test_no_model_family_imports_another():
    families = {path.parent.name for path in PACKAGE.glob("models/*/__init__.py")} - {"rules"}
    for importer, imported in imports():
        if importer[0] == imported[0] == "models" and importer[1] in families and imported[1] in families:
            assert importer[1] == imported[1]


def test_no_model_family_imports_a_reader():
    for importer, imported in imports():
        assert not (importer[0] == "models" and len(importer) > 2 and imported[0] == "readers"), importer


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(ko, name).__doc__ for name in ko.__all__)
