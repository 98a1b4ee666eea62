"""Sectors' ISIC sections and names."""

from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import FLOWS, g20, shared, wiod
from scipy import sparse

import knockon as ko
from knockon.economy.sectors.codes import classification
from knockon.economy.sectors.isic import SECTION
from knockon.economy.sectors.names import section_by_name
from knockon.economy.units import Unit


def table(labels, **fields):
    """One region in which every sector buys alike from all."""
    size = len(labels)
    flows = {
        "intermediate": sparse.csr_array(np.ones((size, size))),
        "final_demand": np.full((size, 1), 2.0 * size),
    }
    return ko.Economy(regions=("R",), sectors=tuple(labels), unit=Unit(1e6, "USD"), **flows | fields)


@pytest.mark.parametrize(
    ("codes", "sections"),
    [
        ("A01 B C10-C12 D35 G47 L68 R_S", "ABCDGLR"),
        ("CPA_A01 CPA_C10T12 CPA_F CPA_H49", "ACFH"),
        ("01T03 05T06 10T12 35T39 41T43 84", "ABCDFO"),
        ("C01T05AGR C10T14MIN C15T16FOD C40T41EGW C45CON", "ABCDF"),
        ("A B C D E F G H I J K L M N O P", "AABCDFGIHKLOPQST"),  # Rev. 3
        ("111CA 211 22 23 311FT 42 481 511 521CI 61", "ABDFCGHJKP"),
    ],
)
def test_codes_are_recognised(codes, sections):
    assert "".join(table(codes.split()).sections) == sections


@pytest.mark.parametrize(
    "labels",
    [["A", "B", "C"], [f"{n:02}" for n in range(1, 100)], [f"S{n:02}" for n in range(1, 43)], ["c1", "c2"]],
)
def test_a_count_is_no_classification(labels):
    assert not any(table(labels).sections)


def test_wiod_has_names_and_groups_keep_their_section():
    assert wiod().sector_names["c29"] == "Real estate"
    merged = g20().aggregate(sectors={"industry": ["B", "C", "D"], "*": "*"})
    assert dict(zip(merged.sectors, merged.sections, strict=True))["industry"] == "C"


@pytest.mark.parametrize("kind", ["ixi", "pxp"])
def test_exiobases_names_give_the_sections_of_its_codes(kind):
    sectors = pd.read_csv(
        files(pytest.importorskip("pymrio")) / f"mrio_models/exio3_{kind}/sectors.tsv", sep="\t"
    )
    coded = [SECTION[classification("isic3")[code[1:3]].isic[0]] for code in sectors["ExioCode"]]
    assert {*sectors["ExioName"][sectors["ExioName"].map(section_by_name) != coded]} <= {"Patent Fuel"}


def test_eoras_names():
    names = pd.read_csv(shared("tables/formats/eora26-labels/Eora_industries.csv"), header=None)[0]
    assert "".join(map(section_by_name, names)) == "AABCCCCCCCCCDFGGGIHJKOPTSG"


def test_a_file_states_sections_and_unknown_ones_get_a_note(tmp_path):
    (tmp_path / "flows.csv").write_text(FLOWS)
    (tmp_path / "s.yaml").write_text("table: {path: flows.csv, unit: million USD, sectors: sectors.csv}")
    (tmp_path / "sectors.csv").write_text("sector,name,section\nmill,Flour mills,c\n")
    economy = ko.read_scenario(tmp_path / "s.yaml").table.read()
    assert (economy.sections, economy.sector_names) == (("A", "C"), {"mill": "Flour mills"})
    bare = ko.read_table(tmp_path / "flows.csv", unit="million USD")
    notes = ko.AcclimateBasic(preset="recommended").run(bare, [], 1, transit=1).data.attrs["notes"]
    assert "1 unknown (mill)" in notes and "treated as goods" in notes
    for text, message in (
        ("mil,,C", "line 2: the table has no sector 'mil'"),
        ("mill,,Z", "A to U, not 'Z'"),
    ):
        (tmp_path / "sectors.csv").write_text(f"sector,name,section\n{text}\n")
        with pytest.raises(ko.InputError, match=message):
            ko.read_scenario(tmp_path / "s.yaml").table.read()


def test_the_stored_table_of_version_2_has_its_sections_and_categories():
    economy = ko.read_table(Path(__file__).parent / "samples/table-v2.nc")
    assert economy.sections == ("A", "C")
    assert {name: part.sum() / 365 for name, part in economy.final_by_category.items()} == {
        "FD": 140,
        "GFCF": 80,
    }
