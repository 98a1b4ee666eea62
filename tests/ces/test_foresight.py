"""Information that shapes what firms expect (Wang 2020, Eq. 22-25 and section 4.1)."""

import numpy as np
import pytest
from helpers import g20, random_economy

import knockon as ko
from knockon.models.ces import foresight

STRIKE = ko.Shock(region="R1", sector="S1", kind="labour", loss=0.05, start=3, days=7)


def run(information, shocks=STRIKE, days=12, **parameters):
    model = ko.Ces(information=information, record_links=True, **parameters)
    return model.run(ko.read_table(builtin="wang-2020"), shocks, days).data


def surprise(data):
    """By day and firm, output less what was expected of it, as a share of the baseline."""
    gap = data.production - data.expected_production.shift(day=1)
    return (gap / data.baseline_production).to_numpy()[1:].reshape(data.sizes["day"] - 1, -1)


def test_on_the_eve_of_a_shock_the_plans_are_leontiefs():
    """Firm 1 will make 1.1 x 0.6 of its 3,000. The others will make what it, they and the households need."""
    eve = run("foresight", ko.Shock(region="R1", sector="S1", loss=0.4, start=3)).sel(day=2)
    sales = np.array([[500, 300, 400, 50], [200, 50, 900, 200], [100, 50, 200, 200]])  # of firms 2-4, Table 1
    per_unit, final = sales / [3000, 2000, 4000, 1000], np.array([750, 2650, 450])
    others = np.linalg.solve(np.eye(3) - per_unit[:, 1:], final + per_unit[:, 0] * 1980)
    assert eve.expected_production.to_numpy().ravel() == pytest.approx([1980, *others], rel=1e-8)
    # Half of firm 1's unit cost is its factors, whose price is their use over what is left: 1.1.
    assert eve.link_bid.to_numpy()[:6] == pytest.approx(0.5 + 0.5 * 1.1)


@pytest.mark.parametrize("seed", range(6))
def test_every_expectation_comes_true(seed):
    rng = np.random.default_rng(seed)
    model = ko.Ces(
        information=[
            {"value": ["foresight", "historical", 2][seed % 3]},
            {"sector": "*", "value": "foresight"},
        ],
        **{f"{nest}_substitution": rng.choice([0, 0.5, 2]) for nest in ("input", "factor", "origin")},
    )
    kind = ["labour", "capital", "capacity"][seed // 2]
    shock = ko.Shock(region="R0", kind=kind, loss=[0.3, 1][seed % 2], start=2, days=6)
    data = model.run(random_economy(seed), shock, 14).data
    assert data.gross_loss.sum() > 0
    assert np.abs(surprise(data)).max() < 1e-8


def test_only_the_firms_that_have_it_are_never_surprised():
    gaps = np.abs(surprise(run([{"region": "R1", "value": "foresight"}]))).max(axis=0)
    assert gaps[:2].max() < 1e-8 < 1e-4 < gaps[2:].min()


def test_other_buyers_learn_nothing_of_a_coming_shock():
    data = run([{"value": "full"}, {"region": "R2", "sector": "S1", "value": "foresight"}])
    bids = data.link_bid.to_numpy()[
        2, :6
    ]  # for the good of firm 1, whose cost at 3,000 is 1.011 in the strike
    assert bids == pytest.approx([1, 1, 0.5 + 0.5 * 3000 / 2933.42, 1, 1, 1], abs=1e-6)


def test_it_loses_less_than_full_information_and_returns_to_the_baseline():
    foreseen, full = (run(level, days=200) for level in ("foresight", "full"))
    assert 0 < foreseen.total_loss.sum() < full.total_loss.sum()
    assert np.abs(foreseen.production[-1] / foreseen.baseline_production - 1).max() < 1e-7
    assert np.abs(run("foresight", (), 100).total_loss).max() < 1e-6


def test_threads_change_nothing():
    shock = ko.Shock(region="JPN", sector="C", loss=0.5, start=1)
    one, two = (ko.Ces(information="foresight").run(g20(), shock, 3, threads=n).data for n in (1, 2))
    np.testing.assert_array_equal(one.production, two.production)


def test_plans_that_do_not_settle_are_noted(monkeypatch):
    assert "still revising" not in run("foresight").attrs["notes"]
    monkeypatch.setattr(foresight, "MOST_ROUNDS", 2)
    assert "still revising" in run("foresight").attrs["notes"]
