"""Labelled matrices: their layouts, and what their rows and columns are taken for."""

import numpy as np
import pandas as pd
import pytest
from helpers import FLOWS, shared
from hypothesis import given
from hypothesis import strategies as st
from tables import OUTPUT, Y, Z, as_csv, assert_is_the_table, frame, matrix_rows, one_level, read

import knockon as ko


def saved(table, folder, **options):
    table.to_csv(folder / "t.csv", **options)
    return folder / "t.csv"


def test_layouts(tmp_path):
    named = frame().rename_axis(index=["region", "sector"], columns=["region", "sector"])
    with_names = one_level(frame())
    with_names.insert(0, "Name", ["Textiles", "Power"] * 2)
    mixed = frame().set_axis(one_level(frame()).columns, axis=1)
    lower = frame().rename(columns=str.lower)
    swapped = one_level(frame().swaplevel().swaplevel(axis=1), ":")
    for table in (frame(), named, with_names, mixed, lower, swapped, *(one_level(frame(), m) for m in "_.|")):
        assert_is_the_table(read(saved(table, tmp_path)))
    assert_is_the_table(read(saved(one_level(frame()), tmp_path, index_label=False)))  # as R writes it
    named.to_excel(tmp_path / "merged.xlsx")
    assert_is_the_table(read(tmp_path / "merged.xlsx"))


@given(
    st.lists(
        st.sampled_from(["AUS", "New_York", "New_Mexico", "R1", "11"]), min_size=2, max_size=3, unique=True
    ),
    st.lists(st.sampled_from(["C17_18", "C10T12", "A", "01", "P3_x_y"]), min_size=2, max_size=3, unique=True),
    st.booleans(),
    st.randoms(),
)
def test_any_matrix_in_any_order_equals_its_flows(tmp_path, regions, sectors, two_rows, random):
    firms = [(region, sector) for region in regions for sector in sectors]
    columns = firms + [(region, use) for region in regions for use in ("HFCE", "GFCF")]
    flows = [(*a, *b, float(random.randrange(-9, 99))) for a in firms for b in columns]
    random.shuffle(flows)
    flows = pd.DataFrame(flows, columns=["from_region", "from_sector", "to_region", "to_sector", "value"])
    matrix = flows.pivot_table("value", list(flows.columns[:2]), list(flows.columns[2:4]), sort=False)
    file = saved(matrix if two_rows else one_level(matrix), tmp_path)
    assert read(file).checksum == read(flows).checksum == read(matrix).checksum


def full_table():
    table = frame()
    table[("", "Exports")] = [1.0, 2, 3, 4]
    table[("", "Total final demand")] = Y.sum(axis=1)
    table[("", "OUT")] = output = OUTPUT + table[("", "Exports")].to_numpy()
    added = output - Z.sum(axis=0) - 2
    rows = {"Imports": [2] * 4, "Wages": added / 4, "Operating surplus": added * 3 / 4}
    for name, values in (rows | {"Total value added": added, "Total": output}).items():
        table.loc[("", name), :] = [*values, *[np.nan] * 5]
    return table, added


@pytest.mark.parametrize("form", [lambda table: table, one_level])
def test_totals_value_added_imports_and_exports(tmp_path, form):
    table, added = full_table()
    economy = read(saved(form(table), tmp_path))
    assert_is_the_table(economy)
    assert (economy.exports.tolist(), economy.imports.tolist()) == ([1, 2, 3, 4], [2] * 4)
    np.testing.assert_allclose(
        [economy.value_added.ravel(), 4 * economy.labour, economy.capital / 0.75], [added] * 3
    )
    assert "only serve as checks: Total final demand, OUT" in " ".join(economy.notes)
    assert "differ" not in " ".join(economy.notes)


def test_stated_totals_are_checked():
    table, _ = full_table()
    table.loc[("NZL", "D"), ("AUS", "FD")] += 50
    with pytest.raises(ko.InputError, match=r"contradicts its own totals.*'OUT'.*1 industry \(D in NZL\)"):
        read(table)


def test_a_total_in_another_language_is_known_by_its_sum():
    economy = read(one_level(frame()).assign(Gesamt=OUTPUT))
    assert economy.exports is None and economy.output.ravel().tolist() == OUTPUT.tolist()
    table = one_level(frame()).assign(Gesamt=OUTPUT)
    table.loc["Gesamt"] = table.sum()
    assert_is_the_table(read(table))
    plain = read(table.rename(index=lambda s: s.replace("_", ""), columns=lambda s: s.replace("_", "")))
    assert plain.output.ravel().tolist() == OUTPUT.tolist()


def test_one_region_with_imports_as_a_column(tmp_path):
    (tmp_path / "t.csv").write_text(
        ",Farm goods,Mill goods,Households,Exports,Imports\n"
        "Farm goods,1,2,10,5,-3\nMill goods,3,-,20,0,-1\n\nSource: us\n"
    )
    economy = read(tmp_path / "t.csv")
    assert (economy.regions, economy.sectors) == (("home",), ("Farm goods", "Mill goods"))
    assert economy.output.tolist() == [[15, 22]]


def test_short_last_rows(tmp_path):
    (tmp_path / "t.csv").write_text(as_csv(matrix_rows()) + "Imports,1,2,3,4\nSource: OECD, 2019\n")
    assert read(tmp_path / "t.csv").imports.tolist() == [1, 2, 3, 4]
    (tmp_path / "t.csv").write_text(",a,b,c,Households\na,1,2,3,4\nb,1,2,3,4\n")
    assert "cut off" in read(tmp_path / "t.csv").notes[0]


def test_codes_that_look_like_other_rows_are_sectors():
    labels = ["GO", "M", "VA", "capital"]
    economy = read(pd.DataFrame(np.ones((4, 5)), labels, [*labels, "FD"]))
    assert set(economy.sectors) == set(labels)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows[:-1], "line 4: the matrix ends here, but the column 'NZL D' has no row"),
        (lambda rows: rows[:-2], "line 3: the matrix ends here"),
        (lambda rows: [row[:5] for row in rows], "has no final demand"),
        (
            lambda rows: [*rows[:2], ["AUS_E", *rows[2][1:]], *rows[3:]],
            "line 3: the row 'AUS E' has no column",
        ),
        (lambda rows: [[*rows[0][:-1], "AUS_FD"], *rows[1:]], "column 'AUS FD' is there twice"),
        (lambda rows: [*rows, ["", *rows[1][1:]]], "line 6: the row has no label"),
        (lambda rows: [*rows[:2], [*rows[2], 1.0], *rows[3:]], "line 3: has 7 values for 6 columns"),
    ],
)
def test_doubtful_matrices_are_refused(tmp_path, change, message):
    (tmp_path / "t.csv").write_text(as_csv(change(matrix_rows())))
    with pytest.raises(ko.InputError, match=message):
        read(tmp_path / "t.csv")


def test_flows_with_totals_value_added_and_imports(tmp_path, economy):
    more = "N,farm,N,Total,36500\nN,Value added,N,farm,29190\nROW,imports,N,farm,10\n"
    (tmp_path / "t.csv").write_text(FLOWS + more + "Total,,,,1\n")
    found = read(tmp_path / "t.csv")
    assert (found.regions, found.sectors) == (economy.regions, economy.sectors)
    assert (found.output == economy.output).all() and found.imports.tolist() == [10, 0, 0, 0]
    assert "total on line 14 differs" in " ".join(found.notes)


def test_misspelt_labels_in_flows(tmp_path):
    (tmp_path / "t.csv").write_text(FLOWS + "S,farm,N,Mill,1\n")
    with pytest.raises(ko.InputError, match="line 11: to_sector is 'Mill'"):
        read(tmp_path / "t.csv")
    (tmp_path / "t.csv").write_text(FLOWS + "S,Farm,N,mill,1\n")
    assert "look alike" in read(tmp_path / "t.csv").notes[-1]


def test_format_overrides_and_is_checked(flows_file):
    assert read(flows_file, format="flows").source["format"] == "flows"
    for format in (
        "matrix",
        "eora26",
        "wiod",
        "exiobase",
        "figaro",
        "mria",
        "acclimate",
        "knockon",
        "supply-use",
    ):
        with pytest.raises(ko.InputError):
            read(flows_file, format=format)
    with pytest.raises(ko.InputError, match="Did you mean 'eora26'"):
        read(flows_file, format="eora")


def test_argentina_as_matrix_and_as_workbook():
    folder = shared("tables/argentina-2016")
    stated = pd.read_csv(folder / "MRIO_Argentina_INDEC_2016.csv.gz", header=[0, 1], index_col=[0, 1])
    matrix = read(folder / "MRIO_Argentina_INDEC_2016.csv.gz")
    book = read(folder / "mrio_argentina_disaggregated_INDEC_2016.xlsx")
    added = [stated.loc[("Total", "ValueA"), (r, s)] for r in matrix.regions for s in matrix.sectors]
    assert (
        matrix.shape == (24, 16)
        and "swapped" in " ".join(book.notes)
        and "last 25 rows" in " ".join(book.notes)
    )
    for economy in (matrix, book):
        assert np.abs(economy.value_added.ravel() - added).sum() < 1e-4 * sum(added)
