"""Losses along a path, and the named recoveries."""

import numpy as np
import pytest
from helpers import g20

import knockon as ko


def shares(shock, days, **keys):
    return ko.forcing(g20(), shock, days, **keys).data["capacity"].sel(region="USA", sector="C").values


def test_a_dated_path_joins_its_points_and_holds_the_last(tmp_path):
    (tmp_path / "s.yaml").write_text(
        "table: {builtin: g20-2019}\nmodel: acclimate-basic\ndays: 8\nstart_date: 2017-08-23\n"
        "shocks: [{region: USA, sector: C, loss: {2017-08-28: 0.1, 2017-08-24: 0.2, 2017-08-26: 0.5}}]"
    )
    lost = ko.forcing(ko.read_scenario(tmp_path / "s.yaml")).data["capacity"].sel(region="USA", sector="C")
    assert lost.values == pytest.approx([0, 0.2, 0.35, 0.5, 0.3, 0.1, 0.1, 0.1])


def test_a_path_of_days_counts_from_start():
    shock = ko.Shock(region="USA", loss={1: 0.4, 3: 0}, start=2)
    assert shares(shock, 7) == pytest.approx([0, 0, 0, 0.4, 0.2, 0, 0])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"loss": {0: 0.1, "2020-01-01": 0}}, "all dates, or all days"),
        ({"loss": {}}, "a path has points"),
        ({"loss": {0: 1.5}}, "less than or equal to 1"),
        ({"loss": {0: 0.5, 3: -0.1}}, "a share from 0 to 1"),
        ({"loss": {0: 0.5, "0": 0.1}}, "two points on one day"),
        ({"loss": {0: 0.5}, "days": 3}, "Remove days"),
        ({"loss": {"2020-01-01": 0.5}, "start": 3}, "Remove start"),
        ({"loss": 1, "recovery": "s-shaped", "recovery_days": 2}, "above 2"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(ko.InputError, match=message):
        ko.Shock(**keys)


def test_the_named_recoveries():
    def left(name):
        return shares(ko.Shock(region="USA", loss=1, recovery=name, recovery_days=40), 60)

    curve = left("S shaped")
    assert curve[[0, 20]] == pytest.approx([1, 0.5])
    assert curve[5] > 0.99 and curve[40] < 0.02 and (np.diff(curve) < 0).all()
    assert left("geometric") == pytest.approx(0.975 ** np.arange(60))
    assert left("geometric-fast") == pytest.approx(0.975 ** (4 * np.arange(60)))
