"""Cross-hauling as a setting that studies draw and sweep."""

import numpy as np
import pytest

import knockon as ko

SHARES = {"a": {"farm": 3, "mill": 1}, "b": {"farm": 1, "mill": 3}}
SHOCK = {"region": "a", "sector": "farm", "loss": 0.9, "days": 10}
MODEL = {"name": "ario", "preset": "recommended"}


def scenario(table, **keys):
    return {"table": table, "model": MODEL, "shocks": [SHOCK], "days": 15, **keys}


def loss(table, **parameters):
    return float(
        ko.Ario(preset="recommended", **parameters).run(table, [ko.Shock(**SHOCK)], 15).data.total_loss.sum()
    )


def test_a_sweep_equals_splitting_at_each_rate(economy):
    study = ko.sweep(
        scenario(economy.split(SHARES, region="N"), sweep={"cross_hauling": [0, 0.6]}), workers=1
    )
    expected = [loss(economy.split(SHARES, region="N", cross_hauling=rate)) for rate in (0, 0.6)]
    assert expected[0] != pytest.approx(expected[1], rel=1e-4)
    np.testing.assert_allclose(study.data["total_loss"], expected, rtol=1e-7)


def test_the_recommended_ranges_draw_it_from_a_converted_table(economy, tmp_path):
    economy.split(SHARES, region="N").save(tmp_path / "table.nc")
    data = ko.sweep(scenario(tmp_path / "table.nc", members=4, ranges="recommended"), workers=1).data
    rates = data["drawn_cross_hauling"].to_numpy()
    assert 0.1 <= rates.min() < 0.2 < rates.max() <= 0.3
    drawn = {name: float(data[f"drawn_{name}"][0]) for name in data["assumption"].values}
    table = economy.split(SHARES, region="N", cross_hauling=drawn.pop("cross_hauling"))
    assert float(data["total_loss"][0]) == pytest.approx(loss(table, **drawn), rel=1e-7)


def test_a_stated_rate_is_not_drawn_and_cannot_be_swept(economy):
    for table in (
        economy.split(SHARES, region="N", cross_hauling=0.15),
        economy.aggregate({"N": "a", "S": "b"}),
    ):
        assert (
            "drawn_cross_hauling"
            not in ko.sweep(scenario(table, members=2, ranges="recommended"), workers=1).data
        )
        with pytest.raises(ko.InputError, match="only a split table whose cross-hauling is estimated"):
            ko.sweep(scenario(table, sweep={"cross_hauling": [0.1]}), workers=1)
