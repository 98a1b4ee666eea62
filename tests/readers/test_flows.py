import numpy as np
import pytest
from helpers import FLOWS, g20

import knockon as ko
from knockon.economy.units import Unit


def test_totals_factors_and_final_demand(tmp_path):
    (tmp_path / "t.csv").write_text(
        FLOWS + "N,farm,N,exports,365\nN,Labor,N,farm,730\nN,capital,S,mill,365\n"
    )
    economy = ko.read_table(tmp_path / "t.csv", unit="million USD")
    assert (economy.sectors, economy.final_demand_categories) == (("farm", "mill"), ("exports", "FD"))
    np.testing.assert_array_equal(economy.output / 365, [[101, 100], [50, 60]])
    np.testing.assert_array_equal(economy.value_added / 365, [[81, 70], [40, 30]])
    assert (economy.labour.tolist(), economy.capital.tolist()) == ([730, 0, 0, 0], [0, 0, 0, 365])


def test_bundled_table():
    assert g20().unit.words(g20().output.sum()) == "170.7 trillion USD"
    assert g20().sector_names["C"] == "Manufacturing" and "OECD" in g20().credit


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FLOWS + "N,farm,S,FD,lots\n", "line 11.*'lots'"),
        (FLOWS + "N,farm,S,FD,inf\n", "line 11"),
        (FLOWS + "\nN,farm,N,mill,1\n", "line 12.*line 2"),
        (FLOWS + "N,farm,S,mill.,1\n", "line 11.*elsewhere it is spelt 'mill'"),
        (FLOWS + "N,farm,S\n", "line 11"),
        (FLOWS + "N,farm,S,FD,1,2\n", "line 11"),
        (FLOWS.replace("to_sector", "buyer"), "to_sector"),
        ("", "t.csv"),
    ],
)
def test_bad_files_name_the_place(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(ko.InputError, match=message):
        ko.read_table(tmp_path / "t.csv", unit="million USD")


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("thousands of EUR", Unit(1e3, "EUR")),
        ("USD bn", Unit(1e9, "USD")),
        ("USD", Unit(1, "USD")),
        ("million", Unit(1e6)),
    ],
)
def test_units(text, unit):
    assert Unit.parse(text) == unit == Unit.parse(str(unit))
