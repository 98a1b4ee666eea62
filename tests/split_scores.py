"""Splits scored against real regions. As a script, it prints the figures of docs/regions.md."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from helpers import shared, wiod

import knockon as ko

PROVINCES = ("Jawa Barat", "Jawa Timur", "Sumatera Utara", "Kalimantan Timur", "Sulawesi Selatan", "Bali")
SHOCKS = {
    "All sectors lose 30 % for 30 days": {"loss": 0.3, "days": 30},
    "Factories lose 50 % for 30 days": {"sector": "C", "loss": 0.5, "days": 30},
    "Power loses 60 % for 10 days": {"sector": "D", "loss": 0.6, "days": 10},
}
# Cross-hauling by sector from Indonesia's own foreign trade, which its table does not show by product.
INDONESIAN_RATES = (
    0.04,
    0.141,
    0.176,
    0,
    0,
    0,
    0.099,
    0.066,
    0.038,
    0.031,
    0.017,
    0.019,
    0.158,
    0,
    0.005,
    0.007,
    0.027,
)
FACTORIES = [f"c{n}" for n in range(3, 17)]
STRICKEN = 0.099153  # of Japan's industry


@cache
def indonesia():
    """The official table of 34 provinces, and the same merged into one nation."""
    folder = shared("tables/indonesia-2016")
    real = ko.read_table(folder / "flows.csv.gz", unit="billion IDR", sectors=folder / "sectors.csv")
    return real, real.aggregate({"*": "IDN"})


def split_again(by="output", **keys):
    real, nation = indonesia()
    values = pd.DataFrame(getattr(real, "value_added" if by == "gdp" else by), real.regions, real.sectors)
    shares = values.sum(axis=1) if by == "gdp" else values.clip(lower=0)
    return nation.split(shares, shared("tables/indonesia-2016/capitals.csv"), **keys)


def structure_errors(split, real=None):
    """Mean absolute errors: of provinces' own shares of inputs in points, and of own-region multipliers in %."""
    real = real or indonesia()[0]
    (own, multipliers, trade), (true_own, true_multipliers, true_trade) = _structure(split), _structure(real)
    active = real.output > 0
    return {
        "bought from others": 100 * (1 - own.mean()),  # no error: at a rate of 0, it is due to specialisation
        "own shares": 100 * np.abs(own - true_own).mean(),
        "multipliers": 100 * np.abs(multipliers / true_multipliers - 1)[active].mean(),
        "trade between pairs": 100 * np.abs(trade - true_trade).sum() / true_trade.sum(),
    }


def _structure(table):
    flows, blocks = table.intermediate.toarray(), table.shape * 2
    trade = flows.reshape(blocks).sum(axis=(1, 3))
    inverse = np.linalg.inv(np.eye(len(flows)) - flows / np.maximum(table.output.ravel(), 1e-300))
    own = trade.diagonal()
    return own / trade.sum(axis=0), np.einsum("rirj->rj", inverse.reshape(blocks)), trade - np.diag(own)


def other_countries():
    """The same errors where no coordinates are at hand, which the own shares hardly depend on."""
    tables = {"Finland": "finland-2014", "Argentina": "argentina-2016/MRIO_Argentina_INDEC_2016.csv.gz"}
    for name, path in tables.items():
        real = replace(ko.read_table(shared(f"tables/{path}"), unit="million"), supply_use=None)
        nation, places = (
            real.aggregate({"*": "all"}),
            {region: {"lat": 0, "lon": 0} for region in real.regions},
        )
        output = pd.DataFrame(real.output.clip(0), real.regions, real.sectors)
        splits = {f"output, {rate}": (output, rate) for rate in (None, 0, 0.1, 0.2, 0.3)}
        splits["gdp"] = pd.Series(real.value_added.sum(axis=1), real.regions), None
        for by, (shares, rate) in splits.items():
            errors = structure_errors(nation.split(shares, places, cross_hauling=rate), real)
            yield f"{name}, {by}", errors | {"trade between pairs": np.nan}


def _value_added_lost(table, shocks, transit=None):
    """By region, in 120 days."""
    data = ko.AcclimateDemand(preset="recommended").run(table, shocks, 120, transit=transit, threads=1).data
    added = table.value_added / np.maximum(table.output, 1e-300)
    lost = (data.baseline_production - data.production).sum("day") * added
    return lost.sum("sector").to_series()


def loss_errors():
    """Medians over six provinces of the absolute error in value added lost, in %."""
    (real, nation), split, rows = indonesia(), split_again(), []
    places = shared("tables/indonesia-2016/capitals.csv")
    for name, keys in SHOCKS.items():
        hit = [sector for sector in real.sectors if keys.get("sector", sector) == sector]
        for province in PROVINCES:
            at = real.regions.index(province)
            shock = ko.Shock(region=province, **keys)
            true, found = (_value_added_lost(table, [shock], places) for table in (real, split))
            size = dict(zip(real.sectors, real.output[at] / nation.output[0], strict=True))
            scaled = [ko.Shock(**keys | {"sector": s, "loss": keys["loss"] * size[s]}) for s in hit]
            unsplit = _value_added_lost(nation, scaled).sum()
            ratios = {
                "in the province, no split": unsplit / true[province],
                "in the province": found[province] / true[province],
                "in the nation, no split": unsplit / true.sum(),
                "in the nation": found.sum() / true.sum(),
                "in each other province": 1
                + (found - true).drop(province).abs().sum() / true.drop(province).abs().sum(),
            }
            rows.append({"shock": name, "province": province} | {k: 100 * (v - 1) for k, v in ratios.items()})
    return pd.DataFrame(rows).set_index(["shock", "province"])


def tohoku(model, **keys):
    """Change of factory output in %, by area and month: observed, by the direct shock alone, and by the model."""
    folder = shared("hindcasts/tohoku-2011")
    table = wiod().split({"stricken": STRICKEN, "other": 1 - STRICKEN}, region="JPN", **keys)
    points = pd.read_csv(folder / "shocks.csv", parse_dates=["date"]).query("sector == 'c3'")
    down = points.set_index("date")["loss"] / STRICKEN
    dates = pd.date_range("2011-03-01", "2011-05-31")
    shock = ko.Shock(
        region="stricken", sector=FACTORIES, loss={str(day.date()): x for day, x in down.items()}
    )
    data = model.run(table, [shock], len(dates), start_date="2011-03-01", threads=1).data
    data = data.sel(region=["stricken", "other"], sector=FACTORIES)
    level = (data.production.sum("sector") / data.baseline_production.sum("sector")).to_pandas()
    direct = {"stricken": -np.interp(dates.to_julian_date(), down.index.to_julian_date(), down), "other": 0.0}

    def monthly(change):
        return 100 * change.groupby(dates.strftime("%Y-%m")).mean().unstack()

    observed = pd.read_csv(folder / "observed_by_area.csv", index_col=["area", "month"])["change_pct"]
    found = {"direct": monthly(pd.DataFrame(direct)), "model": monthly(level - 1)}
    return pd.DataFrame(
        {"observed": observed} | {name: part[observed.index].to_numpy() for name, part in found.items()}
    )


if __name__ == "__main__":
    rates = dict(
        zip(pd.read_csv(shared("tables/indonesia-2016/sectors.csv"))["sector"], INDONESIAN_RATES, strict=True)
    )
    splits = {by: split_again(by) for by in ("output", "value_added", "gdp")}
    splits["output, Indonesia's rates"] = split_again(cross_hauling=rates)
    splits |= {f"output, {rate}": split_again(cross_hauling=rate) for rate in (0, 0.1, 0.2, 0.3)}
    print(
        pd.DataFrame(
            {name: structure_errors(split) for name, split in splits.items()} | dict(other_countries())
        )
        .T.round(1)
        .to_string(),
        end="\n\n",
    )
    errors = loss_errors()
    print(errors.round().to_string(), errors.abs().groupby("shock").median().round().to_string(), sep="\n\n")
    runs = {kind.name: tohoku(kind(preset="recommended")) for kind in (ko.AcclimateDemand, ko.Ario)}
    runs |= {
        f"h = {h}": tohoku(ko.AcclimateDemand(preset="recommended"), cross_hauling=h) for h in (0.1, 0.9)
    }
    scores = runs["ario"][["observed", "direct"]].assign(**{name: run["model"] for name, run in runs.items()})
    print(
        "",
        scores.round(1),
        scores.sub(scores["observed"], axis=0).abs().groupby("area").mean().round(1),
        sep="\n",
    )
