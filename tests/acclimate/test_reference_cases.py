"""Against the results of the authors' 2017 program."""

import numpy as np
import pandas as pd
import pytest
from helpers import case

import knockon as ko
from knockon.models.acclimate.prices import PriceSimulator
from knockon.readers.transit import read_transit

REPLAYS = ["tiny-s3", "tiny-mild", "small-s3", "small-s20", "small-mild"]
PRICES = [*REPLAYS, "medium-s3", "medium-s20", "medium-mild", "g20-s20", "paper-s3"]
BY_FIRM = [
    *(f"basic-{label}" for label in ("tiny-out9", "small-out2", "small-out5", "small-out9", "medium-out9")),
    *(f"demand-{network}-{shock}" for network in ("tiny", "small", "medium") for shock in ("mild", "out9")),
    *("demand-small-out2", "demand-small-out5"),
]


def load(label):
    folder = case(f"acclimate/{label}")
    return folder, ko.read_scenario(folder / "scenario.yaml")


def expected(folder, name):
    return pd.read_csv(folder / f"expected_{name}.csv.gz", index_col="day")


def like(reference, variable):
    """A variable with the reference's columns, SECTOR:REGION."""
    table = variable.to_series().unstack(["sector", "region"])
    return table.set_axis([":".join(firm) for firm in table.columns], axis=1)[reference.columns]


def world_losses(folder):
    if (folder / "expected_world.csv").exists():
        return pd.read_csv(folder / "expected_world.csv")
    production = expected(folder, "production")
    lost = production.iloc[0] - production
    return pd.DataFrame({"total_loss": lost.sum(axis=1), "gross_loss": lost.clip(lower=0).sum(axis=1)})


@pytest.mark.parametrize("label", PRICES)
def test_price_model_losses(label):
    folder, scenario = load(f"prices-{label}")
    data, reference, (shock,) = scenario.run().data, world_losses(folder), scenario.shocks
    during = slice(shock.start, shock.start + shock.days)
    assert data.total_loss[during].sum() == pytest.approx(reference.total_loss[during].sum(), rel=0.04)
    assert data.gross_loss.sum() == pytest.approx(
        reference.gross_loss.sum(), rel=0.25 if "g20" in label else 0.15
    )


class Replay(PriceSimulator):
    """Sends the orders of the authors' program in place of its own."""

    def baseline_market(self, core):
        self.market = super().baseline_market(core)
        return self.market

    def start(self, core, workers):
        decisions, days = super().start(core, workers), iter(zip(self.orders, self.bids, strict=True))

        def step():
            decisions.step()
            self.market.order[:], self.market.bid[:] = next(days)
            self.market.sale_order[self.network.sale] = self.market.order
            self.market.sale_bid[self.network.sale] = self.market.bid

        return decisions._replace(step=step)


@pytest.mark.parametrize("label", REPLAYS)
def test_replay_of_the_authors_orders_gives_their_production(label):
    folder, scenario = load(f"prices-{label}")
    economy = scenario.table.read()
    replay = Replay(scenario.model, economy, read_transit(scenario.transit, economy.regions))
    rows = {tuple(row[:4]): n for n, row in enumerate(pd.read_csv(scenario.table.path).to_numpy())}
    places, sectors = replay.places, (*economy.sectors, "FD")
    names = [(economy.regions[r], sectors[s]) for r, s in zip(places.region, places.sector, strict=True)]
    links = zip(replay.network.seller, places.owner[places.store], strict=True)
    columns = [str(rows[names[seller] + names[buyer]]) for seller, buyer in links]
    replay.orders = expected(folder, "request_quantity")[columns].to_numpy() * economy.unit.scale
    replay.bids = expected(folder, "request_price")[columns].to_numpy()

    data = replay.run(scenario.shocks, len(replay.orders)).data
    production = expected(folder, "production").head(len(replay.orders))
    error = (like(production, data.production) - production).abs() / production.iloc[0]
    assert error.max(axis=None) < 2e-3


@pytest.mark.parametrize("label", BY_FIRM)
def test_variants_without_prices_match_every_firm_and_day(label):
    folder, scenario = load(label)
    data, baseline = scenario.run().data, expected(folder, "production").iloc[0]
    for name, variable in {
        "production": "production",
        "incoming_demand": "incoming_demand",
        "storage_firm": "stock",
    }.items():
        if (folder / f"expected_{name}.csv.gz").exists():
            reference = expected(folder, name)
            assert ((like(reference, data[variable]) - reference).abs() / baseline).max(axis=None) < 1e-3, (
                name
            )
    by_region = {
        "consumption": data.consumption.sum("sector"),
        "storage_region": data.stock.sum("sector") + data.consumer_stock,
    }
    for name, variable in by_region.items():
        reference = expected(folder, name)
        assert ((variable.to_pandas() - reference).abs() / reference.iloc[0]).max(axis=None) < 1e-3, name


@pytest.mark.parametrize("label", ["basic-g20-out9", "basic-paper-out9", "demand-paper-out9"])
def test_variants_without_prices_match_world_losses(label):
    folder, scenario = load(label)
    data, reference = scenario.run().data, world_losses(folder)
    for name in ("total_loss", "gross_loss"):
        np.testing.assert_allclose(data[name], reference[name], atol=1e-3 * reference[name].max())
