"""The manual as a site, and the notebook."""

import json
import re
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

import knockon as ko
from knockon.cli import app

TOUR = ROOT / "examples/tour.ipynb"


def build(project, site):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", site]
    return subprocess.run(command, cwd=project, capture_output=True, text=True)


def test_the_reference_lists_every_command_and_public_name():
    listed = set(
        re.findall(r"^\| `(knockon[ .]\w+)` \|", (ROOT / "docs/reference.md").read_text("utf-8"), re.M)
    )
    commands = {f"knockon {command.callback.__name__}" for command in app.registered_commands}
    assert listed == commands | {f"knockon.{name}" for name in ko.__all__ if name != "__version__"}


@pytest.mark.slow
def test_the_site_is_searched_from_disk_with_no_network(browser, tmp_path):
    built = build(ROOT, tmp_path)
    assert built.returncode == 0, built.stderr
    page, events = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.on("pageerror", lambda error: events.append(str(error)))
    page.route(re.compile("^https?:"), lambda route: (events.append(route.request.url), route.abort()))
    page.goto((tmp_path / "index.html").as_uri())
    page.locator("article").get_by_role("link", name="MIT licence").click()
    assert "Permission is hereby granted" in page.inner_text("article")

    page.click(".md-search__input")
    page.keyboard.type("read_shocks")
    page.click(".md-search-result__link[href$='#knockon.read_shocks']")
    page.wait_for_url("**/reference.html*")
    shock = page.inner_text(".doc-class:has([id='knockon.Shock'])")
    assert "The first day of the shock" in shock
    assert ">>> outage = ko.Shock(" in shock
    assert page.locator("[id='knockon.plots.heat_map'], [id='knockon.cascades.regime']").count() == 2
    page.close()
    assert events == []


@pytest.mark.slow
def test_a_broken_link_or_anchor_fails_the_build(tmp_path):
    project = tmp_path / "project"
    shutil.copytree(ROOT, project, ignore=shutil.ignore_patterns(".*", "__pycache__", "cases", "output"))
    (project / "docs/reference.md").write_text(
        "# Reference\n\n[a](../examples/gone.py) [b](shocks.md#gone) [c](../examples/storm.py) [d](shocks.md#when)"
    )
    built = build(project, tmp_path / "site")
    first, second = sorted(line for line in built.stderr.splitlines() if line.startswith("WARNING"))
    assert built.returncode != 0
    assert "gone.py" in first
    assert "#gone" in second


def test_the_stored_notebook_was_run_and_has_pictures_but_no_paths():
    cells = [cell for cell in json.loads(TOUR.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"]
    outputs = [output for cell in cells for output in cell["outputs"]]
    pictures = [
        output["data"].pop("image/png") for output in outputs if "image/png" in output.get("data", ())
    ]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    assert len(pictures) >= 3
    assert not re.search(r"/(tmp|home|root|work|Users)/|[A-Z]:\\\\|Traceback", json.dumps(outputs))
    assert TOUR.stat().st_size < 300_000


@pytest.mark.slow
def test_the_notebook_runs_and_gives_its_stored_headline(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(TOUR, 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    headline = ko.read_result(tmp_path / "output/tour.nc").summary().headline
    assert headline in (tmp_path / "output/tour.html").read_text("utf-8")
    assert headline in TOUR.read_text("utf-8"), "run `jupyter execute --inplace examples/tour.ipynb`"
