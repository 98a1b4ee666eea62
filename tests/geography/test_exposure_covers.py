"""A list of assets stands for whole industries or for a part of them. Each has 3,650 of value added a year."""

import pytest
import yaml
from hazard_maps import AS_IS, assets, geotiff, preview, table

import knockon as ko

ECONOMY = table("JPN", sectors=("A", "C", "F"))
PLANTS = assets(("JPN", "C", 35.5, 139.5, 30), ("JPN", "C", 43, 141, 10))  # the first loses 0.4, or 12
REBUILD = {"recovery": "rebuild", "recovery_days": 5, "rebuilt_by": {"F": 1}}


@pytest.fixture
def flood(tmp_path):
    return geotiff(tmp_path / "map.tif", [[0.4]], 139, 36, 1)


def run(flood, listed=PLANTS, exposure=(), **keys):
    """The share that C loses, the assets destroyed, and the result's attributes."""
    shock = ko.Shock(hazard=flood, exposure={"path": listed, **dict(exposure)}, curve=AS_IS, days=1, **keys)
    data = ko.Ario().run(ECONOMY, shock, 2).data
    damage = sum(one.get("damage", 0) for one in yaml.safe_load(data.attrs["scenario"])["shocks"])
    return float(data["shock"][0, 0, 1]), damage, data.attrs


@pytest.mark.parametrize("course", [{}, REBUILD])
def test_a_part_is_measured_against_the_industrys_capital(flood, course):
    share, damage, attrs = run(flood, exposure={"covers": "part"}, **course)
    assert (share, damage) == pytest.approx((12 / (3 * 3650), 12))
    assert attrs["exposure"].endswith("are taken for 0.37% of the capital of C in JPN")
    assert "The exposure lists" not in attrs["doubts"]
    keys = {"covers": "part", "unit": "thousand USD"}
    assert run(flood, exposure=keys, capital_ratio=2, **course)[:2] == pytest.approx((0.012 / 7300, 0.012))


@pytest.mark.parametrize("course", [{}, REBUILD])
def test_revenue_gives_the_share_and_value_the_damage(flood, course):
    share, damage, attrs = run(flood, PLANTS.assign(revenue=[100, 900]), {"covers": "part"}, **course)
    assert (share, damage) == pytest.approx((40 / (3650 + 3 * 365), 12))
    assert "21% of the output" in attrs["exposure"]


def test_revenue_alone_gives_no_damage(flood):
    listed = PLANTS.rename(columns={"value": "revenue"})
    assert run(flood, listed, {"covers": "part"})[:2] == pytest.approx((12 / 4745, 0))
    with pytest.raises(ko.InputError, match="needs the damage in money"):
        run(flood, listed, {"covers": "part"}, **REBUILD)


def test_left_out_the_list_is_all_and_a_small_one_is_warned_of(flood):
    share, damage, attrs = run(flood, exposure={"unit": "million USD"})
    assert (share, damage) == pytest.approx((0.3, 12))
    assert attrs["exposure"].endswith("are taken for all the capital of C in JPN")
    assert "lists 40.0 million USD for C in JPN, whose capital is about 10.9 billion" in attrs["doubts"]
    assert "`covers: part`" in attrs["doubts"]


@pytest.mark.parametrize(
    ("listed", "keys"),
    [
        (PLANTS, {"covers": "all"}),
        (PLANTS.assign(value=[3000, 1000]), {}),
        (PLANTS.assign(value=[1, 1]), {}),
        (PLANTS.rename(columns={"value": "mw"}), {"value": "mw"}),
        (PLANTS, {"unit": "MW"}),
        (PLANTS, {"unit": "billion EUR"}),
    ],
)
def test_no_warning_for_a_whole_list_or_for_weights(flood, listed, keys):
    assert "The exposure lists" not in "".join(preview(ECONOMY, flood, {"path": listed, **keys}).notes)


def test_a_list_far_too_large_points_to_its_unit(flood):
    in_dollars = PLANTS.assign(value=[3e7, 1e7])
    share, _, attrs = run(flood, in_dollars, {"covers": "part"})
    assert share == pytest.approx(0.3)
    assert "Check `exposure.unit`" in attrs["doubts"]
    assert "Check `exposure.unit`" in run(flood, in_dollars, **REBUILD)[2]["doubts"]


def test_a_part_needs_money_of_the_tables_currency(flood):
    with pytest.raises(ko.InputError, match="an exposure in money"):
        run(flood, PLANTS.rename(columns={"value": "mw"}), {"covers": "part", "value": "mw"})
    with pytest.raises(ko.InputError, match="in EUR and the table in USD"):
        run(flood, exposure={"covers": "part", "unit": "million EUR"})


@pytest.mark.parametrize(
    ("keys", "clause"), [({}, "all the capital"), ({"covers": "part"}, "0.37% of the capital")]
)
def test_the_headline_says_what_the_list_was_taken_for(flood, keys, clause):
    shock = ko.Shock(hazard=flood, exposure={"path": PLANTS, **keys}, curve=AS_IS, days=1)
    summary = ko.Ario().run(ECONOMY, shock, 2).summary()
    assert f"the 2 assets in the list are taken for {clause} of C in JPN" in " ".join(str(summary).split())
    assert any("`covers: part`" in str(warning) for warning in summary.doubts) == (not keys)
