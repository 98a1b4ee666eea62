import numpy as np
import pandas as pd
import pytest
from helpers import FLOWS, g20, shared
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from tables import read, write_xlsx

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


NAMES = [
    [f"stage {n}" for n in range(9)],
    ["P1", "P2", "P3", "D1", "M", "P7", "V001", "GO", "K1"],
    ["Intermediate", "Production", "Total Energies", "Surplus", "Importer", "기계", "Sum", "Stocks", "Final"],
]


@st.composite
def economies(draw):
    """Chains, trees and webs of small whole numbers, in which many lines equal the sum of others by chance."""
    sectors = draw(st.permutations(draw(st.sampled_from(NAMES))))[: draw(st.integers(2, 9))]
    regions = ("N", "S")[: draw(st.integers(1, 2))]
    count, rng = len(regions) * len(sectors), np.random.default_rng(draw(st.integers(0, 10**6)))
    shape, added = draw(st.sampled_from(["chain", "tree", "web"])), draw(st.integers(0, 2))
    flows, final = np.zeros((count, count)), np.zeros((count, len(regions)))
    for firm in range(count):  # each sells on what it bought, with what it adds
        output, later = flows[:, firm].sum() + added or 4, np.arange(firm + 1, count)
        buyers = {"chain": later[:1], "tree": rng.permutation(later)[:1], "web": rng.permutation(later)[:3]}[
            shape
        ]
        flows[firm, buyers] = output / max(len(buyers), 1)
        final[firm, 0] = output * (len(buyers) == 0)
    fields = {"intermediate": sparse.csr_array(flows), "final_demand": final, "unit": Unit(1e6, "USD")}
    return ko.Economy(regions=regions, sectors=tuple(sectors), **fields)


@settings(max_examples=80)
@given(economies(), st.sampled_from(["saved", "typed", "with totals", "with value added"]))
def test_any_economy_survives_as_a_list_of_flows(economy, form):
    flows = economy.to_frame().astype(object).astype({"value": float})
    if form != "saved":
        flows = flows[flows["value"] != 0]
    firms = [(region, sector) for region in economy.regions for sector in economy.sectors]
    amounts = zip(firms, economy.output.ravel(), economy.value_added.ravel(), strict=True)
    more = [
        (*firm, firm[0], "Total", output) if form == "with totals" else (firm[0], "value added", *firm, added)
        for firm, output, added in amounts
        if form.startswith("with")
    ]
    found = read(pd.DataFrame([*flows.itertuples(index=False), *more], columns=flows.columns))
    assert set(found.sectors) == set(economy.sectors)
    order = [found.regions.index(r) * len(found.sectors) + found.sectors.index(s) for r, s in firms]
    np.testing.assert_allclose(found.intermediate.toarray()[order][:, order], economy.intermediate.toarray())
    np.testing.assert_allclose(found.final_demand[order], economy.final_demand)
    assert found.imports is None


@pytest.mark.parametrize("numbers", [(1, 13, 24), pytest.param(range(1, 39), marks=pytest.mark.slow)])
def test_real_supply_chains_keep_every_stage(numbers):
    chains = pd.read_csv(shared("tables/willems-2008/flows.csv.gz")).groupby("from_region")
    for flows in (chains.get_group(f"chain{number:02}") for number in numbers):
        economy = read(flows, period="day")
        assert set(economy.sectors) == set(flows["from_sector"])
        assert economy.output.sum() == pytest.approx(flows["value"].sum())


def chain(*more):
    rows = [("mine", "forge", 20), ("forge", "mill", 50), ("forge", "homes", 7), ("mill", "homes", 60), *more]
    return pd.DataFrame(
        [("N", a, "N", b, value) for a, b, value in rows], columns=FLOWS.split()[0].split(",")
    )


@pytest.mark.parametrize("buyer", ["家計", "Total Wine", "Import agents", "Importers"])
def test_a_customer_is_no_total_and_no_import_by_its_name_alone(buyer, caplog):
    economy = read(chain(("mine", buyer, 3), ("mill", buyer, 25)))
    assert economy.output.tolist() == [[57, 85, 23]] and economy.imports is None
    assert ("sound like totals" in caplog.text) == (buyer == "Total Wine")


def test_a_buyer_whose_figures_are_the_sum_is_a_total():
    totals = ("mine", "Total Wine", 20), ("forge", "Total Wine", 57), ("mill", "Total Wine", 60)
    assert read(chain(*totals)).output.tolist() == [[57, 60, 20]]


def test_only_stated_totals_can_get_a_list_refused(caplog):
    added = ("value added", "mine", 45), ("value added", "forge", 5), ("value added", "mill", 2)
    assert read(chain(*added)).value_added.tolist() == [[37, 10, 20]] and "plain list" in caplog.text
    with pytest.raises(ko.InputError, match="contradicts"):
        read(chain(("mine", "Total", 20), ("forge", "Total", 57), ("mill", "Total", 80)))


OWN_HEADERS = [["Purchases in 2024"], ["Supplier", "Customer", "Amount (EUR)"], ["mine", "forge", 30]]
OWN_HEADERS += [["forge", "homes", 70], ["forge", "abroad", 30], ["crew", "forge", 70], ["crew", "mine", 30]]


def test_a_layout_names_the_headers_and_labels_of_a_list(tmp_path):
    file = write_xlsx(tmp_path / "t.xlsx", About=[["Our suppliers"]], Data=OWN_HEADERS)
    with pytest.raises(ko.InputError, match="layout"):
        read(file)
    layout = {"from_sector": "Supplier", "to_sector": "Customer", "value": "Amount (EUR)"}
    assert read(file, layout=layout).sectors == ("crew", "forge", "mine")
    economy = read(file, layout=layout | {"labour": "crew", "exports": ["abroad"]})
    assert economy.output.tolist() == [[100, 30]] and economy.value_added.tolist() == [[70, 30]]
    assert economy.labour.tolist() == [70, 30] and economy.exports.tolist() == [30, 0]
    assert ko.read_table(**economy.source).checksum == economy.checksum
    wages = write_xlsx(tmp_path / "w.xlsx", Data=[*OWN_HEADERS[:-1], ["crew", "mine", 9]])
    assert "differ" not in " ".join(
        read(wages, layout=layout | {"labour": "crew"}).notes
    )  # the rest is profit
    for wrong, message in (({"value": "Amount"}, "no column 'Amount'"), ({"labour": "crow"}, "mean 'crew'")):
        with pytest.raises(ko.InputError, match=message):
            read(file, sheet="Data", layout=layout | wrong)
