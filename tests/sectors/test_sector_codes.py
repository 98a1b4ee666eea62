"""Telling sectors by their codes, and weighing that against their names and the table's flows."""

from dataclasses import replace
from string import ascii_uppercase

import numpy as np
import pandas as pd
import pytest
from helpers import case, g20, shared, wiod
from scipy import sparse
from sector_tables import found, letters, table, uncertain

import knockon as ko

A_TO_S = list(ascii_uppercase[:19])
GTAP = (
    "pdr wht gro v_f osd c_b pfb ocr ctl oap rmk wol frs fsh coa oil gas oxt cmt omt vol mil pcr sgr ofd b_t tex wap "
    "lea lum ppp p_c chm bph rpp nmm i_s nfm fmp ele eeq ome mvh otn omf ely gdt wtr cns trd afs otp wtp atp whs cmn "
    "ofi ins rsa obs ros osg edu hht dwe"
)


@pytest.mark.parametrize(
    ("codes", "sections"),
    [
        ("A01 B C10-C12 D35 G47 L68 R_S", "ABCDGLR"),
        ("CPA_A01 CPA_C10T12 CPA_F CPA_H49", "ACFH"),
        ("01T03 05T06 10T12 35T39 41T43 84", "ABCDFO"),
        ("C01T05AGR C10T14MIN C15T16FOD C40T41EGW C45CON", "ABCDF"),
        ("C01T05AGR C10T14MIN C15T16FOD C20WOD", "ABCC"),
        ("A B C D E F G H I J K L M N O P", "AABCDFGIHKLOPQST"),  # Rev. 3
        ("01 10 15 24 40 45 51 60 65 70 75 80", "ABCCDFGHKLOP"),  # Rev. 3
        ("A01 C10 D35 K61 L64 M68 R86", "ACDJKLQ"),  # NACE Rev. 2.1
        ("111CA 211 22 23 311FT 42 481 511 521CI 61", "ABDFCGHJKP"),
        ("A01 B06 C11 D26 E30 F33 H45 I46", "ABCDFGIH"),  # ANZSIC
        (GTAP, "A" * 14 + "B" * 4 + "C" * 27 + "DDEFGIHHHHJKKLMROPQL"),
    ],
)
def test_codes_are_recognised(codes, sections):
    economy = table(codes.split())
    assert (letters(economy), uncertain(economy)) == (sections, [])


@pytest.mark.parametrize(
    "labels",
    [
        ["A", "B", "C"],
        [f"{n:02}" for n in range(1, 100)],
        [f"{n:02}" for n in range(1, 100) if n not in (61, 65, 68, 71, 74, 78, 79, 83, 88, 93, 97, 98, 99)],
        [f"S{n:02}" for n in range(1, 43)],
        ["c1", "c2"],
        [
            f"{n:02}"
            for n in (1, 6, 11, 15, 16, 20, 21, 22, *range(25, 36), 39, 41, 46, 47, 48, 51, 53, 55, 57, 61)
        ],
    ],
)
def test_a_list_that_fits_no_classification_as_a_whole_is_unknown(labels):
    assert not any(table(labels).sections)


def test_the_letters_of_nace_2_1():
    economy = table(list(ascii_uppercase[:22]), sizes=[*[1] * 21, 0.01])
    assert (letters(economy), uncertain(economy)) == ("ABCDEFGHIJJKLMNOPQRSTU", [])


def test_a_code_may_stand_before_its_name():
    assert found(table(["A01 Aaaa", "C29 - Bbbb", "D35: Cccc"])) == {
        "A01 Aaaa": "01",
        "C29 - Bbbb": "29",
        "D35: Cccc": "35",
    }


def test_names_part_sectors_that_share_a_code():
    economy = table(["A01", "D35a", "D35b"], ["Farms", "Electricity", "Gas supply"])
    assert found(economy) == {"A01": "01", "D35a": "351", "D35b": "352"}


def test_names_overrule_letters_of_an_unknown_classification():
    names = (
        "Agriculture;Mining;Manufacturing;Electricity, gas and water;Construction;Wholesale and retail;Transport;"
        "Hotels and catering;Information;Finance;Real estate;Leasing;Research;Water conservancy;Personal services;"
        "Education;Health;Culture and sport;Public administration"
    )
    assert letters(table(A_TO_S, names.split(";"))) == "ABCDFGHIJKLNMESPQRO"


def test_a_name_overrules_one_guessed_letter_but_only_questions_a_plain_code():
    names = [g20().sector_names[letter] for letter in A_TO_S]
    assert letters(table(A_TO_S, [*names[:-1], "Electricity"])) == "ABCDEFGHIJKLMNOPQRD"
    coded = table(["A01", "C10", "C20", "F41"], ["Crops", "Food", "Electricity", "Building"])
    assert (letters(coded), uncertain(coded)) == ("ACCF", ["C20"])


def test_sales_to_investment_tell_anzsics_letters_from_isics():
    as_isic, as_anzsic = table(A_TO_S, builder="F"), table(A_TO_S, builder="E")
    assert (letters(as_isic), uncertain(as_isic)) == ("".join(A_TO_S), [])
    assert (letters(as_anzsic)[:9], uncertain(as_anzsic)) == ("ABCDFGGIH", [*"EFHI"])


def test_australias_bare_letters_are_uncertain_where_the_flows_do_not_tell():
    assert uncertain(table(A_TO_S, region="AUS")) == [*"EFHI"]
    assert uncertain(table(A_TO_S, region="AUS", builder="F")) == []


def test_a_guess_that_the_flows_contradict_is_uncertain():
    flows = np.ones((19, 19))
    flows[3, 2:] = 0  # D sells to two sectors
    economy = table(A_TO_S, intermediate=sparse.csr_array(flows), final_demand=np.full((19, 1), 40.0))
    assert "too few sectors for power" in economy._recognised.sectors["D"].doubt
    assert "D" in uncertain(table(A_TO_S, sizes=[1, 1, 1, 9, *[1] * 15]))


def test_the_flows_alone_suggest_construction():
    economy = table([f"S{n}" for n in range(12)], builder="S4")
    assert (letters(economy), uncertain(economy)) == ("????F???????", ["S4"])


def test_names_that_came_from_the_codes_confirm_nothing():
    guessed = table(A_TO_S, region="AUS")
    named = replace(guessed, sector_names={x: one.name for x, one in guessed._recognised.sectors.items()})
    assert uncertain(named) == uncertain(guessed) != []


@pytest.mark.parametrize(
    "fault",
    [
        "code-column-passed-over",
        "foreign-names-wrong-section",
        "letters-of-other-schemes",
        "nace21-letters",
        "power-as-factory",
        "rev4-letters-read-as-rev3",
    ],
)
def test_a_table_that_was_misread_has_the_sections_that_a_user_would_state(fault):
    folder = case(f"faults/sectors/{fault}")
    unaided, stated = ko.read_scenario(next(folder.glob("s*.yaml"))), ko.read_scenario(folder / "right.yaml")
    assert unaided.table.read().sections == stated.table.read().sections
    assert all(unaided.table.read().sections)


def test_wiod_and_g20():
    assert wiod().sector_names["c29"] == "Real estate"
    assert [found(wiod())[code] for code in ("c14", "c15", "c17")] == ["26-27", "29-30", "35-36"]
    assert letters(g20()) == ascii_uppercase[:20] and not uncertain(g20())
    merged = g20().aggregate(sectors={"industry": ["B", "C", "D"], "*": "*"})
    assert dict(zip(merged.sectors, merged.sections, strict=True))["industry"] == "C"


@pytest.mark.parametrize(
    ("file", "sections"),
    [
        ("china.csv", "ABBBB" + "C" * 18 + "DDEFGHIJKLNMMESPQRO"),
        ("bea_sector.csv", "QIABDFCGGHJSLOM"),
        ("jp13_en.csv", "ABCFDGKLHJOS?"),
    ],
)
def test_national_tables(file, sections):
    assert letters(ko.read_table(shared(f"tables/national/{file}"), unit="million USD")) == sections


def test_the_names_of_us_industries_agree_with_their_codes():
    listed = pd.read_csv(shared("hindcasts/usa/tables/sectors.csv"))
    bare, named = table(list(listed["sector"])), table(list(listed["sector"]), list(listed["name"]))
    assert found(named) == found(bare) and not uncertain(named)
