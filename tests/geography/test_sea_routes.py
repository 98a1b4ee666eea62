"""Voyages against searoute's own, and what a closed passage does to goods."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hazard_maps import table
from helpers import g20, shared

import knockon as ko
from knockon.sea.network import lanes
from knockon.sea.places import countries, places_of
from knockon.sea.routes import Routes
from knockon.shocks.exposure import exposure
from knockon.shocks.passage import Port

pytest.importorskip("searoute", reason="the extra `geo` is not installed")
NAMES = {"ormuz": "hormuz", "babalmandab": "bab-el-mandeb"}
NAMES |= dict.fromkeys(("bosporus", "dardanelles"), "turkish-straits")
PORTS = {
    "CHN": {"lat": 31.2, "lon": 121.8},
    "NLD": {"lat": 51.95, "lon": 4.05},
    "SAU": {"lat": 26.65, "lon": 50.17},
}
VARIANTS = [ko.AcclimateBasic, ko.AcclimateDemand, ko.Acclimate]


def closed(passage, **keys):
    return ko.Shock(kind="transport", passage=passage, **{"loss": 1, "start": 2, "days": 6} | keys)


def two(partner, shocks, days=45, transit=5, model=None):
    """Each of the two regions sells 11 a day to the other, and receives 22 in all."""
    model = model or ko.AcclimateBasic(self_supply=True)
    return model.run(table("NLD", partner), shocks, days, transit=transit, threads=1).data


def test_distances_match_the_reference():
    for row in pd.read_csv(shared("geo/sea_distances.csv"), keep_default_na=False).itertuples():
        shut, taken = ([NAMES.get(n, n) for n in text.split("|") if n] for text in (row.closed, row.passages))
        ends = lanes().nearest(np.array([[row.from_lon, row.from_lat], [row.to_lon, row.to_lat]]))
        voyage = lanes().voyages(ends, shut)
        assert voyage.km[0, 1] == pytest.approx(float(row.km or "inf"), abs=0.6), row
        for passage in ("suez", "panama", "malacca", "gibraltar", *NAMES.values()):
            assert voyage.through([passage])[0, 1] == (passage in taken), row


def test_every_country_has_a_route_and_every_port_its_side_of_the_passages():
    names = list(countries())
    routes = Routes(places_of(names, {}))

    def share(one, other, passage):
        return routes.through([passage])[names.index(one), names.index(other), 0]

    for gulf in ("KWT", "IRQ", "IRN", "QAT", "BHR"):
        assert share(gulf, "JPN", "hormuz") == pytest.approx(1)
    for black_sea in ("UKR", "ROU", "BGR", "GEO"):
        assert share(black_sea, "CHN", "turkish-straits") == pytest.approx(1)
    assert [share("CHE", "KOR", "suez"), share("MNG", "DEU", "malacca")] == pytest.approx([1, 1])
    assert 0.2 < share("CHN", "USA", "panama") < 0.5
    assert share("OMN", "JPN", "hormuz") == share("DEU", "USA", "suez") == 0
    for neighbours in (("USA", "MEX", "panama"), ("ITA", "NLD", "gibraltar"), ("ISR", "JOR", "suez")):
        assert share(*neighbours) == 0


@pytest.mark.parametrize("transit", [1, 2, 5])
def test_goods_take_the_cape_and_arrive_later(transit):
    """Shanghai to Rotterdam is 25,680 km by the Cape against 19,531: 13 days more at 20 km/h."""
    data = two("CHN", closed("suez", ports={r: PORTS[r] for r in ("CHN", "NLD")}), transit=transit)
    expected = np.full(45, 22.0)
    expected[2 + transit : 8 + transit] -= 0.7 * 11
    expected[15 + transit : 21 + transit] += 0.7 * 11
    np.testing.assert_allclose(data["arrivals"].sel(region="NLD"), expected)
    route = data.sel(from_region="CHN", to_region="NLD", sector="C")
    assert (route["delayed_trade"], route["delay"]) == pytest.approx((6 * 0.7 * 11, 13))
    assert not data["queued"].any()


@pytest.mark.parametrize("loss", [1, 0.5])
def test_with_no_detour_goods_queue_until_it_reopens(loss):
    data = two("SAU", closed("Hormuz", loss=loss, sea_share=1, ports={"SAU": PORTS["SAU"]}))
    expected = np.full(45, 22.0)
    expected[7:13] -= 11 * loss
    expected[13] += 66 * loss
    np.testing.assert_allclose(data["arrivals"].sel(region="NLD"), expected)
    assert data["queued"].max() == pytest.approx(2 * 66 * loss)
    route = data.sel(from_region="SAU", to_region="NLD", sector="C")
    assert route["delayed_trade"] * route["delay"] == pytest.approx(11 * loss * (1 + 2 + 3 + 4 + 5 + 6))


def test_the_rest_of_the_world_sells_minerals_from_its_mines_and_wells():
    blocked = ko.forcing(g20(), closed("hormuz", sea_share=1), 3).on(2)["transport"]
    to_japan = blocked.sel(region="ROW", to_region="JPN")
    assert to_japan.sel(good="B") > 0.3 > 0.1 > to_japan.sel(good="C") > to_japan.sel(good="K") == 0


def test_ports_of_one_country_may_be_spelt_in_several_ways():
    ports = {"Netherlands": [Port(**PORTS["NLD"])], "nld": [Port(**PORTS["CHN"])]}
    assert len(places_of(["NLD", "ROW"], ports)["NLD"][0].ports) == 2


@pytest.mark.parametrize(("passage", "least", "most"), [("suez", 0.12, 0.15), ("hormuz", 0.02, 0.1)])
def test_the_share_of_world_trade_is_within_the_published_range(passage, least, most):
    goods = exposure(g20(), "transport")[..., :3]
    between_regions = goods.sum() - np.trace(goods).sum()
    assert least < ko.forcing(g20(), closed(passage), 3).shocks["baseline"].item() / between_regions < most


def test_passages_in_a_row_delay_goods_once():
    alone = two("CHN", closed("suez", loss=0.5))
    both = two("CHN", [closed("suez", loss=0.5), closed("bab el mandeb", loss=0.3)])
    np.testing.assert_allclose(both["arrivals"], alone["arrivals"])


@pytest.mark.parametrize("variant", VARIANTS)
def test_goods_are_conserved(variant):
    """Short stocks, and closures that overlap and fade. In the Mediterranean two of them leave no way out."""
    shocks = [
        closed("suez", days=20),
        closed("gibraltar", start=10, loss=0.8, recovery="linear", recovery_days=10),
        closed("hormuz", start=5, days=12),
        ko.Shock(kind="transport", region="CHN", loss=0.5, start=4, days=5),
    ]
    economy = table("CHN", "ITA", "NLD", "SAU", sectors=("B", "C", "K"))
    data = variant(stock_days=2).run(economy, shocks, 130, threads=1).data
    made, arrived = data["production"].sum(["region", "sector"]), data["arrivals"].sum("region")
    np.testing.assert_allclose(np.diff(data["in_transit"].sum("region")), (made - arrived)[1:], atol=1e-6)
    assert data["total_loss"].max() > 1
    assert data["queued"].max() > 0 == data["queued"][-1]
    assert data["on_detour"].max() > 0 == data["on_detour"][-1]
    assert not data["delayed_trade"].sel(sector="K").any()
    assert not data["delayed_trade"].sel(from_region="ITA", to_region="NLD").any()


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_delay_that_stocks_cover_leaves_no_trace(variant):
    data = two("CHN", closed("suez"), "auto", model=variant(stock_days=15))
    usual = data["arrivals"][0]
    assert abs(data["arrivals"] - usual).max() > 1
    np.testing.assert_allclose((data["arrivals"] - usual).sum("day"), 0, atol=1e-6)
    np.testing.assert_allclose(data["total_loss"], 0, atol=1e-6)
    if "price" in data:
        np.testing.assert_allclose(data["price"], 1, atol=1e-6)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(("partner", "passage"), [("CHN", "suez"), ("KWT", "hormuz")])
def test_consumers_with_no_stock_wait_and_cancel_nothing(variant, partner, passage):
    data = two(partner, closed(passage), "auto", model=variant(stock_days=15, consumer_stock_days=0))
    missed = data["baseline_consumption"] - data["consumption"]
    assert missed.max() == pytest.approx(0.7 * 10)
    np.testing.assert_allclose(missed.sum("day"), 0, atol=1e-6)
    np.testing.assert_allclose(data["total_loss"], 0, atol=1e-6)


def test_a_passage_off_the_route_changes_nothing():
    data, calm = two("USA", closed("suez")), two("USA", [])
    np.testing.assert_allclose(data["arrivals"], calm["arrivals"])
    assert data["transit_days"].equals(calm["transit_days"])
    assert "None of the table's trade passes the Suez Canal" in data.attrs["notes"]
    assert "delayed_trade" not in calm


def test_the_preview_shows_what_the_run_delays():
    economy = table("CHN", "DEU", "IND", "USA", sectors=("B", "C", "K"))
    shocks = [closed("suez", to_region="DEU", sector="C"), closed("malacca", loss=0.4)]
    delayed = ko.AcclimateBasic().run(economy, shocks, 10, threads=1).data["delayed_trade"]
    assert ko.forcing(economy, shocks, 10).daily["transport"].sum() == pytest.approx(delayed.values.sum())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"passage": "sues"}, "Did you mean 'suez'"),
        ({"passage": ["suez", "panama"]}, "one passage"),
        ({"kind": "capacity"}, "Add kind: transport"),
        ({"ports": {"NDL": PORTS["NLD"]}}, "no region 'NDL'"),
        ({"ports": {"CHN": {"lat": 121.8, "lon": 31.2}}}, "lat"),
        ({"ports": {"CHN": {"lat": 45, "lon": 90}}}, "from the nearest shipping lane"),
        ({"sea_share": 70}, "sea_share"),
        ({"sea_share": {"X": 1}}, "no sector in sea_share matches 'X'"),
    ],
)
def test_mistakes(keys, message):
    with pytest.raises(ko.InputError, match=message):
        ko.forcing(
            table("CHN", "NLD"), ko.Shock(**{"kind": "transport", "passage": "suez", "loss": 1} | keys)
        )


def test_what_cannot_be_routed_is_refused():
    with pytest.raises(ko.InputError, match="the ports of East are unknown"):
        two("East", closed("suez"))
    assert two("East", closed("suez", ports={"East": PORTS["CHN"]}))["delay"].max() == 13
    with pytest.raises(ko.InputError, match="cannot honour"):
        ko.Mria().run(table("CHN", "NLD"), closed("suez"), 10)
    with pytest.raises(ko.InputError, match="different `sea_share`"):
        two("CHN", [closed("suez", sea_share=1), closed("panama", sea_share=0.5)])


def test_from_a_scenario_to_the_report_and_back(cli):
    Path("study").mkdir()
    Path("study/ports.csv").write_text(
        "Region;Port;Latitude;Longitude\nSAU;Ras Tanura;26,65;50,17\n", "utf-8"
    )
    Path("study/gulf.yaml").write_text(
        "table: {builtin: g20-2019}\nmodel: {name: acclimate-basic, stock_days: 1}\ndays: 40\nshocks:\n"
        "  - {kind: transport, passage: Strait of Hormuz, loss: 1, days: 15, ports: ports.csv, sea_share: {B: 1}}",
        "utf-8",
    )
    assert cli("run", "study/gulf.yaml", "-o", "result.nc").status == 0
    Path("study/ports.csv").unlink()
    result = ko.read_result("result.nc")
    oil = result.data.sel(from_region="SAU", to_region="JPN", sector="B")
    assert 8 <= oil["delay"] < 15  # 8 for even shipments; they dwindle as the Gulf runs short itself
    assert ko.read_scenario("result.nc").run().data["arrivals"].equals(result.data["arrivals"])
    assert "at the Strait of Hormuz" in str(result.trace("JPN", "C"))
    assert cli("report", "result.nc", "-o", "page.html").status == 0
    page = Path("page.html").read_text("utf-8")
    assert all(words in page for words in ("Delayed trade", "of goods are delayed, by", "SAU (Ras Tanura)"))


def test_a_sweep_over_the_closure_keeps_the_trade_delayed():
    keys = {"table": table("CHN", "NLD"), "model": "acclimate-basic", "days": 12, "shocks": [closed("suez")]}
    data = ko.sweep(keys, {"shocks.days": [1, 3], "passage": ["suez", "panama"]}, workers=1).data
    np.testing.assert_allclose(data["delayed_trade"], [[2 * 7.7, 0], [6 * 7.7, 0]])


@pytest.mark.parametrize(
    ("passage", "one_side", "other_side"),
    [
        ("suez", {"Port Said": (32.3, 31.26)}, {"Ain Sokhna": (32.35, 29.65), "Suez": (32.55, 29.95)}),
        ("panama", {"Colon": (-79.9, 9.36)}, {"Balboa": (-79.57, 8.95), "Golfito": (-83.17, 8.63)}),
        ("malacca", {"Songkhla": (100.6, 7.22)}, {"Kantang": (99.52, 7.4), "Penang": (100.35, 5.42)}),
        ("hormuz", {"Fujairah": (56.37, 25.17)}, {"Bandar Abbas": (56.2, 27.14), "Khasab": (56.24, 26.21)}),
        ("gibraltar", {"Tangier": (-5.8, 35.79)}, {"Algeciras": (-5.43, 36.13), "Malaga": (-4.42, 36.71)}),
        ("bab-el-mandeb", {"Djibouti": (43.13, 11.6)}, {"Assab": (42.75, 13), "Mokha": (43.24, 13.32)}),
    ],
)
def test_a_port_lies_on_its_own_side_of_a_passage(passage, one_side, other_side):
    ports = lanes().nearest(np.array([*one_side.values(), *other_side.values()]))
    assert lanes().voyages(ports).through([passage]).astype(int).tolist() == [[0, 1, 1], [1, 0, 0], [1, 0, 0]]


def test_closing_suez_does_not_delay_the_red_sea_trade_with_asia():
    shock = closed("suez", ports={"EGY": {"lat": 29.65, "lon": 32.35}})
    blocked = ko.forcing(table("EGY", "SGP", "NLD"), shock, 3).on(2)["transport"].sel(region="EGY", good="C")
    assert blocked.sel(to_region=["SGP", "NLD"]).values.tolist() == pytest.approx([0, 0.7])


@pytest.mark.parametrize(
    ("region", "lat", "lon", "warning"),
    [
        ("DEU", 9.95, 53.55, "km from Germany's capital and usual ports. Lat and lon seem swapped."),
        ("USA", 33.7, 118.2, "The sign of lon seems wrong."),
        ("AUS", 33.9, 151.2, "The sign of lat seems wrong."),
        ("DEU", 1.26, 103.8, "Check `ports`."),
        ("DEU", 45.6, 13.8, ""),  # Trieste
        ("USA", 21.3, -157.9, ""),  # Honolulu
    ],
)
def test_a_port_far_from_its_country_raises_a_warning(region, lat, lon, warning):
    data = two(region, closed("suez", ports={region: {"lat": lat, "lon": lon}}), days=3)
    assert warning in data.attrs["doubts"]
    assert ("usual ports" in data.attrs["doubts"]) == bool(warning)


def test_a_port_strike_in_a_national_table_is_pointed_to_imports_and_exports():
    with pytest.raises(ko.InputError, match=r"`kind: imports`.*`kind: demand` and `category: exports`"):
        ko.forcing(table("GBR"), ko.Shock(kind="transport", loss=0.5, days=14), 3)
