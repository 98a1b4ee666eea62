"""Units that would scale a table wrongly, and labels that would split one thing in two."""

import gzip
import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import FLOWS, g20
from tables import read

import knockon as ko
from knockon.economy.units import Unit
from knockon.support.lookalikes import meant

FIRMS = pd.MultiIndex.from_product([["JPN", "KOR"], ["farm", "mill"]], names=["region", "sector"])
BUYERS = pd.MultiIndex.from_product([["JPN", "KOR"], ["households"]], names=["region", "category"])
Z, Y = pd.DataFrame(10.0, FIRMS, FIRMS), pd.DataFrame(30.0, FIRMS, BUYERS)


def system(unit):
    return SimpleNamespace(Z=Z, Y=Y, A=None, x=None, unit=pd.DataFrame({"unit": unit}, FIRMS))


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("\u2018000 US$", "thousand USD"),
        ("(in millions of current US dollars)", "million USD"),
        ("1,000 EUR", "thousand EUR"),
        ("THS_EUR", "thousand EUR"),
        ("kEUR", "thousand EUR"),
        ("M€", "million €"),
        ("£bn", "billion £"),
    ],
)
def test_units_as_providers_write_them(text, unit):
    assert str(Unit.parse(text)) == unit


@pytest.mark.parametrize("text", ["lakh INR", "100 million CNY", "mil USD", "tonnes", "TJ", "kWh"])
def test_a_unit_that_is_not_understood_is_never_millions(text):
    with pytest.raises(ko.InputError, match=f"{text}.*Set `unit`"):
        ko.read_table(system(text))
    assert str(ko.read_table(system(text), unit="billion INR").unit) == "billion INR"


@pytest.mark.parametrize(
    ("unit", "history", "expected"),
    [
        ("Mill USD", "parsed from Eora26_2015_bp", "thousand USD"),
        ("Mill USD", "Set Eora moneatry units to Mill USD manually", "thousand USD"),
        ("Mill USD", "saved to /home/eora/test", "million USD"),
        ("M.EUR", "to compare with Eora26", "million EUR"),
    ],
)
def test_eora_as_older_pymrio_saved_it(tmp_path, unit, history, expected):
    for name in ("Z", "Y", "unit"):
        getattr(system(unit), name).to_csv(tmp_path / f"{name}.txt", sep="\t")
    (tmp_path / "metadata.json").write_text(json.dumps({"history": [history]}))
    assert str(ko.read_table(tmp_path).unit) == expected


@pytest.mark.parametrize(("unit", "warned"), [("million EUR", True), ("$m", False), ("million", False)])
def test_another_currency_is_said_aloud(caplog, unit, warned):
    ko.read_table(system("million USD"), unit=unit)
    assert ("own unit is million USD" in caplog.text) == warned


def test_eoras_discrepancies_are_no_total(tmp_path):
    firms = [*FIRMS, ("ROW", "TOTAL")]
    (tmp_path / "labels_T.txt").write_text("".join(f"{r}\t{r}\tIndustries\t{s}\n" for r, s in firms))
    (tmp_path / "labels_FD.txt").write_text("".join(f"{r}\t{r}\tFD\thh\n" for r in ("JPN", "KOR", "ROW")))
    for block, columns in (("T", 5), ("FD", 3)):
        np.savetxt(tmp_path / f"Eora26_2015_bp_{block}.txt", np.ones((5, columns)), delimiter="\t")
    economy = ko.read_table(tmp_path)
    assert economy.output.sum() == 4 * 6 and not any("total" in note for note in economy.notes)


def test_figaro_from_eurostats_database(tmp_path):
    firms = [(region, sector) for region in ("DE", "WRL_REST") for sector in ("A01", "C20")]
    cells = [("DOM", "D1", *buyer, 60) for buyer in firms] + [(*a, *b, 10) for a in firms for b in firms]
    cells += [(*seller, region, "P3_S14", 30) for seller in firms for region in ("DE", "WRL_REST")]
    table = pd.DataFrame(cells, columns=["c_orig", "ind_ava", "c_dest", "ind_use", "OBS_VALUE"])
    table = table.assign(freq="A", unit="MIO_EUR", TIME_PERIOD=2019, OBS_FLAG="")
    for cells in (table, table.replace({"DE": "DE:Germany", "MIO_EUR": "MIO_EUR:Million euro"})):
        cells.to_csv(file := tmp_path / "naio.csv", index=False)
        economy = ko.read_table(file)
        assert (economy.output.sum(), str(economy.unit), economy.labour.sum()) == (400, "million EUR", 240)
        assert economy.regions == ("DE", "WRL_REST")
    pd.concat([table, table.assign(TIME_PERIOD=2020)]).to_csv(file, index=False)
    with pytest.raises(ko.InputError, match="tables for 2019, 2020"):
        ko.read_table(file)
    file.write_text(
        "freq,ind_use,ind_ava,c_dest,unit,c_orig\\TIME_PERIOD\t2019\nA,A01,A01,DE,MIO_EUR,DE\t1\n"
    )
    with pytest.raises(ko.InputError, match="SDMX-CSV"):
        ko.read_table(file)


@pytest.mark.parametrize("label", ["mil", "milll", "mlil", "Mill", "mïll", "mall", "mill."])
def test_a_mistyped_buyer_is_not_final_demand(tmp_path, label):
    (file := tmp_path / "t.csv").write_text(FLOWS.replace("N,farm,S,mill", f"N,farm,S,{label}"), "utf-8")
    with pytest.raises(ko.InputError, match=f"line 3: to_sector is '{label}'.*spelt 'mill'"):
        read(file)


def test_a_mistyped_seller_is_named_and_a_true_category_passes(tmp_path):
    (file := tmp_path / "t.csv").write_text(FLOWS.replace("N,farm,S,mill", "N,fram,S,mill"))
    assert any("'fram', which buys nothing. Did you mean 'farm'?" in note for note in read(file).notes)
    file.write_text(FLOWS + "N,farm,N,mil,5\n")  # the military buys beside the mill
    assert "mil" in read(file).final_demand_categories
    assert any("counts as final demand. Did you mean 'mill'?" in note for note in read(file).notes)


@pytest.mark.parametrize(
    "pair", [("AUS", "AUT"), ("C10", "C11"), ("firmA", "firmB"), ("Zone VII", "Zone VIII"), ("ハン", "パン")]
)
def test_codes_do_not_look_alike(pair):
    assert meant(pair[0], pair) is None


@pytest.mark.parametrize(
    ("region", "hint"),
    [
        ("THA", "Thailand is part of ROW in this table"),
        ("Japan", "Did you mean 'JPN'"),
        ("JPM", "mean 'JPN'"),
    ],
)
def test_a_country_is_not_taken_for_another(region, hint):
    with pytest.raises(ko.InputError, match=hint):
        ko.Mria().run(g20(), [ko.Shock(region=region, loss=0.1)], 1)


@pytest.mark.parametrize(
    "text",
    [
        "group,label\nprimary,farm\nindustry,mill\n",
        "primary,farm\nindustry,mill\n",
        "label,group,remarks\nfarm,primary,with fishing\nmill,industry,\n",
        "My groups\nName,Code,Broad sector\nFarms,farm,primary\nMills,mill,industry\n",
        "no,sector,why,new sector\n1,farm,a,primary\n2,mill,b,industry\n",
    ],
)
def test_mappings_with_remarks_or_in_another_order(flows_file, tmp_path, text):
    (tmp_path / "map.csv").write_text(text)
    economy = ko.read_table(flows_file, unit="million USD", aggregate={"sectors": tmp_path / "map.csv"})
    assert dict(zip(economy.sectors, economy.output.sum(axis=0) / 365, strict=True)) == {
        "industry": 160,
        "primary": 150,
    }


def test_doubtful_groups(flows_file, economy, tmp_path, caplog):
    (tmp_path / "map.csv").write_text("farm,a,b\nmill,c,d\n")
    with pytest.raises(ko.InputError, match="columns 2, 3 could hold the groups"):
        ko.read_table(flows_file, unit="million USD", aggregate={"sectors": tmp_path / "map.csv"})
    economy.aggregate(sectors={"farm": "industry", "mill": "industy"})
    assert "'industry' and 'industy'" in caplog.text


def test_refusals_give_true_counts_and_do_not_read_on(tmp_path):
    regions = [f"r{n}" for n in range(5001)]
    flows = {"from_region": regions, "from_sector": "a", "to_region": regions, "to_sector": "a", "value": 1}
    with pytest.raises(ko.InputError, match="5,001 regions is beyond the limit of 5,000"):
        read(pd.DataFrame(flows))
    (tmp_path / "t.csv.gz").write_bytes(gzip.compress(b"\n" * 3_000_000 + FLOWS.encode()))
    with pytest.raises(ko.InputError, match="empty lines in a row"):
        read(tmp_path / "t.csv.gz")


def test_a_column_of_units_is_obeyed(economy):
    assert str(ko.read_table(economy.to_frame().assign(unit="THS_EUR")).unit) == "thousand EUR"
    with pytest.raises(ko.InputError, match="'lakh', is not understood"):
        ko.read_table(economy.to_frame().assign(unit="lakh"))
