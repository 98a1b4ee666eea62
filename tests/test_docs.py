"""The manual's examples run, its links lead somewhere, and its parameter reference is current."""

import re
import runpy
from pathlib import Path

import pytest
import yaml
from helpers import ROOT

from knockon.scenario import STUDIES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def with_blocks(language):
    pages = [page for page in PAGES if blocks(page, language) and page != TUTORIAL]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def run_python(page):
    names = {"__name__": "__main__"}
    for number, code in enumerate(blocks(page, "python"), 1):
        exec(compile(code, f"{page.name}, block {number}", "exec"), names)
    return names


@with_blocks("python")
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "ko" in run_python(page)


@with_blocks("yaml")
def test_scenarios_are_accepted(page, cli):
    """A study is run for one day. The others are checked against their table and model."""
    for text in blocks(page, "yaml"):
        keys = yaml.safe_load(text)
        commands = STUDIES | dict.fromkeys(("members", "ranges"), "sweep")
        study = next((command for key, command in commands.items() if key in keys), None)
        keys |= {"days": 1} if study else {}
        keys |= {"members": 2} if "ranges" in keys else {}
        Path("scenario.yaml").write_text(yaml.safe_dump(keys, sort_keys=False), "utf-8")
        command = [study, "-o", "study.nc", "--workers", 1] if study else ["forcing"]
        done = cli(*command, "scenario.yaml")
        assert done.status == 0, done.err


def test_the_tutorial_can_be_followed(cli):
    (scenario,) = blocks(TUTORIAL, "yaml")
    Path("flood.yaml").write_text(scenario, "utf-8")
    for line in "".join(blocks(TUTORIAL, "console")).splitlines():
        in_this_process = ["--workers", 1] if "compare" in line else []
        done = cli(*line.split()[1:], *in_this_process)
        assert done.status == 0, (line, done.err)
    mill = run_python(TUTORIAL)["result"].data.production.sel(region="South", sector="mill")
    assert mill.to_numpy()[:8].tolist() == pytest.approx([2, 2, 2, 2, 2, 0, 0, 2])


def test_every_example_is_listed():
    listed = (ROOT / "examples/README.md").read_text("utf-8")
    examples = [file.name for kind in ("py", "yaml", "ipynb") for file in ROOT.glob(f"examples/*.{kind}")]
    assert [name for name in examples if f"examples/{name}" not in listed] == []


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_parameter_reference_is_current():
    generated = runpy.run_path(str(ROOT / "docs/write_parameters.py"))["reference"]()
    assert (ROOT / "docs/parameters.md").read_text("utf-8") == generated, "run `make docs`"
