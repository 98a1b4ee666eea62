"""The folder of supply and use tables, and the flows derived from it."""

import numpy as np
import pytest

import knockon as ko

FILES = {
    "supply": "region,sector,product,value\nN,farm,grain,80\nN,farm,feed,20\nN,mill,feed,30\nS,mill,feed,10\n",
    "use": "from_region,product,to_region,sector,value\nN,grain,N,mill,16\nN,feed,N,farm,25\nN,grain,S,mill,4\n",
    "final_demand": "from_region,product,to_region,value\nN,grain,S,50\nN,feed,N,25\nS,feed,S,10\n",
    "exports": "region,product,value\nN,grain,10\n",
}


@pytest.fixture
def read(tmp_path):
    def read(**changes):
        for name, text in (FILES | changes).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_text(text)
        return ko.read_table(tmp_path, unit="million EUR")

    return read


def test_buyers_draw_on_a_products_makers_by_their_shares(read):
    economy = read()
    assert (economy.regions, economy.sectors, economy.products) == (
        ("N", "S"),
        ("farm", "mill"),
        ("feed", "grain"),
    )
    assert np.allclose(economy.output, [[100, 30], [0, 10]])
    assert np.allclose(economy.intermediate.toarray()[:2], [[10, 16, 0, 4], [15, 0, 0, 0]])
    assert np.allclose(economy.final_demand[:2], [[10, 50], [15, 0]])
    assert np.allclose(economy.exports, [10, 0, 0, 0])
    assert len(economy.notes) == 1
    assert "fixed product sales structure" in economy.notes[0]


def test_the_order_of_rows_does_not_matter(read):
    lines = {name: text.splitlines() for name, text in FILES.items()}
    assert (
        read(**{name: "\n".join(it[:1] + it[:0:-1]) for name, it in lines.items()}).checksum
        == read().checksum
    )


def test_a_table_that_does_not_balance_says_so_and_keeps_its_baseline(read):
    economy = read(exports=None)
    assert "no exports file" in economy.notes[0]
    assert "grain from N" in economy.notes[-1]
    summary = ko.Mria().run(economy, ko.Shock(kind="demand", loss=1e-9), 1).summary()
    assert summary.total_loss == pytest.approx(0, abs=1e-8)
    assert any("7.1 % of output, count as final demand" in note for note in summary.notes)


def test_a_label_that_only_supply_has_is_pointed_out(read):
    economy = read(supply=FILES["supply"].replace("S,mill", "S,Mill"))
    assert "Only supply.csv has the sector 'Mill'" in economy.notes[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"use": None}, "there is no use.csv"),
        ({"use.old": FILES["use"]}, "Keep one"),
        ({"use": FILES["use"] + "N,grian,S,mill,1\n"}, r"use.csv, line 5.*Did you mean 'grain'"),
        ({"exports": FILES["exports"] + "N,grain,3\n"}, "exports.csv, line 3"),
        ({"exports": "region,product,value\nN,grain,ten\n"}, "should be a number"),
        ({"supply": "region,product,value\nN,grain,1\n"}, "lacks sector"),
        ({"supply": "region,sector,product,value\nN,farm,grain,0\n"}, "supply.csv.*nothing is produced"),
    ],
)
def test_mistakes_are_named(read, changes, message):
    with pytest.raises(ko.InputError, match=message):
        read(**changes)


def test_imports_are_no_value_added(read):
    economy = read(imports="region,sector,product,value\nN,farm,oil,5\nN,farm,feed,2\nS,mill,oil,1\n")
    assert economy.value_added.tolist() == [[100 - 25 - 7, 30 - 16], [0, 10 - 4 - 1]]
    with pytest.raises(ko.InputError, match=r"imports.csv, line 2.*Did you mean 'farm'"):
        read(imports="region,sector,value\nN,farms,5\n")
