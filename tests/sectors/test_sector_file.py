"""`knockon sectors`, the file that it writes, the warning, and what a converted table keeps."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import FLOWS, ROOT, g20
from sector_tables import found, table, uncertain

import knockon as ko
from knockon.cli import main
from knockon.economy.sectors.traits import TRAITS, traits_of
from knockon.results.doubts import doubts_of
from knockon.studies.engine.case import Case
from knockon.studies.engine.jobs import Job, job_key
from knockon.studies.engine.measures import everything

LABELS = ["Farming", "Cars", "Électricité 2", "=Plant 7", "Widget services", "Construction", "Rare thing"]
MODEL = ko.AcclimateDemand(preset="recommended")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A table with known, unknown and uncertain sectors, and the file that the command writes for it."""
    monkeypatch.chdir(tmp_path)
    table(LABELS, sizes=[900] * 6 + [9]).save("table.nc")
    command("sectors", "table.nc", "-o", "sectors.csv")
    return tmp_path


def command(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(arguments))
    assert stop.value.code == 0


def edited(label, **cells):
    """The table, read with these cells of the file changed."""
    rows = pd.read_csv("sectors.csv", dtype=str, keep_default_na=False).set_index("sector")
    for column, text in cells.items():
        rows.loc[label, column] = text
    rows.to_csv("edited.csv")
    return ko.read_table("table.nc", sectors="edited.csv")


def run(economy, sector="Cars", model=MODEL):
    return model.run(economy, [ko.Shock(sector=sector, loss=0.5, days=5)], 10, transit=1)


def warning(result):
    return " ".join(text for kind, text in doubts_of(result.data) if kind == "sectors")


def test_the_file_says_what_was_found(folder):
    rows = pd.read_csv("sectors.csv", dtype=str, keep_default_na=False).set_index("sector")
    assert list(rows)[-len(TRAITS) :] == list(TRAITS)
    assert rows.loc["Cars", ["section", "isic", "taken_for", "warning"]].tolist() == [
        "C",
        "29",
        "Motor vehicles",
        "",
    ]
    assert rows.loc["'=Plant 7", ["isic", "warning"]].tolist() == ["", "unknown"]
    assert rows.loc["Widget services", "warning"] == "little of its name is understood"


def test_without_a_file_the_command_lists_the_sectors(capsys):
    command("sectors", "toy-coast")
    assert "refining: Coke and refining (ISIC 19)" in capsys.readouterr().out


def test_passing_the_file_back_changes_no_figure_range_or_warning(folder):
    before, after = ko.read_table("table.nc"), ko.read_table("table.nc", sectors="sectors.csv")
    assert not after.sector_traits
    for level in (-1, 0, 1):
        levels = dict.fromkeys(TRAITS, level)
        np.testing.assert_equal(traits_of(after, levels), traits_of(before, levels))
    one, other = run(before), run(after)
    np.testing.assert_array_equal(one.data["production"], other.data["production"])
    assert warning(one) == warning(other) != ""


@pytest.mark.parametrize("groups", [{}, {"goods": ["A", "B", "C"], "networks": ["D", "H"], "*": "*"}])
def test_the_file_of_a_bundled_or_merged_table_changes_no_trait(tmp_path, groups):
    before = g20().aggregate(regions={"*": "World"}, sectors=groups or None)
    before.save(tmp_path / "table.nc")
    command("sectors", str(tmp_path / "table.nc"), "-o", str(tmp_path / "sectors.csv"))
    after = ko.read_table(tmp_path / "table.nc", sectors=tmp_path / "sectors.csv")
    assert after.sections == before.sections and not after.sector_traits
    np.testing.assert_equal(traits_of(after), traits_of(before))


def test_traits_and_section_follow_a_corrected_division(folder):
    economy = edited("Cars", isic="351")
    assert economy.sections[1] == "D" and not economy.sector_traits
    assert [traits_of(economy)[trait][1] for trait in ("power_share", "storability")] == [1, 0]
    assert found(edited("Cars", section="H"))["Cars"] == "49-53"
    assert found(edited("Cars", isic="26-27"))["Cars"] == "26-27"


def test_traits_follow_a_name_given_to_an_unknown_sector(folder):
    economy = edited("Rare thing", name="Electricity")
    assert traits_of(economy)["power_share"][-1] == 1 and not economy.sector_traits


def test_a_changed_trait_wins_and_is_noted(folder):
    economy = edited("Cars", specificity="0.25")
    assert economy.sector_traits == {"Cars": {"specificity": 0.25}}
    assert "sets the specificity of Cars to 0.25" in economy.notes[-1]


def test_an_emptied_warning_confirms_a_sector(folder):
    assert uncertain(edited("Cars")) == ["Widget services"]
    assert uncertain(edited("Widget services", warning="")) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sector,section\nCar,C", "line 2: the table has no sector 'Car'. Did you mean 'Cars'"),
        ("sector,section\nCars,Z", "A to U, not 'Z'"),
        ("sector,isic\nCars,34", "line 2: isic should be divisions"),
        ("sector,isic\nCars,10-Dec", "turn it into a date"),
        ("sector,isic,section\nCars,35,H", "isic 35 is in section D, not H"),
        ("sector,storability\nCars,70", "line 2: storability should be from 0 to 1, not 70"),
        ("sector,storability\nCars,high", "line 2: storability"),
        ("sector,isic\nCars,29\nCars,30", "is on line 2 too"),
        ("sector,code\nCars,29", "needs a column"),
    ],
)
def test_mistakes_in_the_file(folder, text, message):
    (folder / "own.csv").write_text(text + "\n")
    with pytest.raises(ko.InputError, match=message):
        ko.read_table("table.nc", sectors="own.csv")


def test_a_file_as_a_spreadsheet_saves_it(tmp_path):
    table(["01", "02"]).save(tmp_path / "table.nc")
    (tmp_path / "own.csv").write_text("Sector;ISIC;Made up\n1;5;0,35\n2;35;\n")
    economy = ko.read_table(tmp_path / "table.nc", sectors=tmp_path / "own.csv")
    assert (found(economy), economy.sector_traits) == ({"01": "05", "02": "35"}, {"01": {"made_up": 0.35}})


def test_a_file_of_names_and_sections_as_earlier_releases_took_it(tmp_path):
    (tmp_path / "flows.csv").write_text(FLOWS)
    (tmp_path / "s.yaml").write_text("table: {path: flows.csv, unit: million USD, sectors: sectors.csv}")
    (tmp_path / "sectors.csv").write_text("sector,name,section\nmill,Flour mills,c\n")
    economy = ko.read_scenario(tmp_path / "s.yaml").table.read()
    assert (economy.sections, economy.sector_names) == (("A", "C"), {"mill": "Flour mills"})


def test_the_warning_fires_only_where_an_unsure_sector_matters():
    names, sizes = ["Farming", "Cars", "Construction", "Rare thing"], [900, 900, 900, 9]
    small, large = table(names, sizes=sizes), table(names, sizes=[900] * 4)
    assert not warning(run(small))
    assert "Rare thing is unknown" in warning(run(small, "Rare thing"))  # it is hit
    assert "knockon sectors" in warning(run(large))  # it trades much with what is hit
    assert not warning(run(large, model=ko.AcclimateDemand()))  # the paper's rules treat all sectors alike
    assert not warning(run(replace(large, sector_isic={"Rare thing": ("20",)})))


@pytest.mark.parametrize("name", ["acclimate-demand", "mria"])
def test_every_output_has_the_warning(folder, name, capsys):
    (folder / "s.yaml").write_text(
        f"table: {{path: table.nc}}\nmodel: {{name: {name}, preset: recommended}}\ndays: 10\n"
        "shocks: [{sector: Widget services, loss: 0.5, days: 5}]"
    )
    command("run", "s.yaml", "-o", "result.nc")
    command("report", "result.nc", "-o", "page.html")
    command("export", "result.nc", "-o", "losses.csv")
    texts = [
        capsys.readouterr().out,
        *((folder / file).read_text("utf-8") for file in ("page.html", "losses.csv")),
    ]
    assert all("Widget services is taken for" in text for text in texts)


@pytest.mark.parametrize("name", ["g20-2019", "toy-coast"])
def test_the_examples_tables_have_no_sector_to_warn_of(name):
    economy = ko.read_table(builtin=name)
    assert all(economy.sections) and not uncertain(economy)


def test_a_study_does_not_reuse_its_runs_after_a_sector_is_corrected(folder):
    job = Job((), "", Case(MODEL, (ko.Shock(sector="Cars", loss=0.5, days=5),), 10), everything)
    tables = edited("Cars"), edited("Cars"), edited("Cars", isic="35"), edited("Cars", made_up="0.9")
    first, *others = (job_key(job, economy) for economy in tables)
    assert [key == first for key in others] == [True, False, False]


def test_a_converted_table_keeps_all_that_was_found_and_stated(folder):
    before = edited("Cars", isic="26-27", made_up="0.9")
    command("convert", "table.nc", "--sectors", "edited.csv", "-o", "kept.nc")
    after = ko.read_table("kept.nc")
    assert after._recognised == before._recognised and after.sector_traits == {"Cars": {"made_up": 0.9}}


def test_the_stored_table_of_version_2_has_its_sections_and_categories():
    economy = ko.read_table(ROOT / "tests/samples/table-v2.nc")
    assert economy.sections == ("A", "C")
    assert {name: part.sum() / 365 for name, part in economy.final_by_category.items()} == {
        "FD": 140,
        "GFCF": 80,
    }


def test_the_stored_table_of_version_3_has_its_divisions_traits_and_warnings():
    economy = ko.read_table(ROOT / "tests/samples/table-v3.nc")
    assert found(economy) == {"Widget services": "94-96 45-93", "goods": "29 01", "plant": "351"}
    assert economy._recognised.sectors["goods"].weights == pytest.approx((0.75, 0.25))
    assert economy.sector_traits == {"plant": {"power_share": 0.5}} and uncertain(economy) == [
        "Widget services"
    ]
    assert economy.taxes.tolist() == [2, 1, 1]
