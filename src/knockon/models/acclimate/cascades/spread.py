"""How far a run's losses have spread (Bierkandt et al., Sections 3.1 and 3.3)."""

from numbers import Integral

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from knockon.models.acclimate.cascades.aggregates import acclimate_data
from knockon.results.result import Result
from knockon.support.arrays import Bools, Floats
from knockon.support.errors import InputError

NOISE = 1e-9  # of baseline output


def regime(result: Result) -> str:
    """Tell whether a loss was absorbed, cascaded or keeps circulating (Bierkandt et al., Fig. 3).

    Args:
        result: a run of one of the three Acclimate models. After the shocks it must go on for eight times the
            longest transit.

    Returns:
        "absorbed" if only industries under shock lose output. "circulating" if, in the last quarter of the days
        after the shocks, industries lose at least half as much as in the quarter before. Otherwise "cascading".

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=2)
        >>> ko.cascades.regime(ko.AcclimateBasic().run(economy, flood, days=30, transit=1))
        'absorbed'
    """
    data = acclimate_data(result)
    shocked = (
        data["under_shock"] if "under_shock" in data else data["shock"].any(["region", "sector"])
    ).values
    after = data.sizes["day"] - int(max(np.flatnonzero(shocked), default=-1)) - 1
    needed = 8 * int(data["transit_days"].max())
    if after < needed:
        raise InputError(
            f"The run goes on for {after} days after the shock. Telling the regimes apart takes at least {needed}, "
            "eight times the longest transit. Raise `days`."
        )
    lost = (_losses(data) * (data["shock"].to_numpy().reshape(len(shocked), -1) == 0)).sum(axis=1)
    last, before = lost[-(after // 4) :].sum(), lost[-2 * (after // 4) : -(after // 4)].sum()
    return "absorbed" if not lost.any() else "circulating" if last > 0 and last >= before / 2 else "cascading"


def cascade_order(result: Result) -> pd.DataFrame:
    """Count the steps by which the loss reached each industry.

    Industries under shock have order 0. An industry has order n + 1 if it ran short of a good that it buys from a
    failing industry of order n, and from none of a lower order. A loss that no such chain leads to, such as one
    from lost orders, has no order.

    Args:
        result: a run of one of the three Acclimate models.

    Returns:
        A row for each industry that loses output, with its `order`, the `first_day` of its loss, and its `loss`
        over the run in the table's unit.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=10)
        >>> result = ko.AcclimateBasic(stock_days=1).run(economy, flood, days=30, transit=1)
        >>> ko.cascades.cascade_order(result).index[0]
        ('Harbour', 'refining')
    """
    data = acclimate_data(result)
    lost = _losses(data)
    firms = pd.MultiIndex.from_product(
        [data["region"].values, data["sector"].values], names=["region", "sector"]
    )
    columns = {
        "order": _orders(data, lost > 0),
        "first_day": (lost > 0).argmax(axis=0),
        "loss": lost.sum(axis=0),
    }
    table = pd.DataFrame(columns, firms)[lost.any(axis=0)].astype({"order": "Int64"})
    return table.sort_values(["order", "loss"], ascending=[True, False])


def link_losses(result: Result, top: int | None = 100) -> pd.DataFrame:
    """List the links that lose the most deliveries over the run (Bierkandt et al., Fig. 7).

    Args:
        result: a run of one of the three Acclimate models.
        top: the number of links to list. With None, all links that lose anything are listed.

    Returns:
        A row for each link, with the region and sector at both ends. `to_sector` is missing for a consumer. The
        `loss` is in the table's unit, and `days_of_flow` gives it in days of the link's baseline flow. `order` is
        the seller's cascade order, so 0 marks a direct loss.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=10)
        >>> result = ko.AcclimateBasic(stock_days=1).run(economy, flood, days=30, transit=1)
        >>> len(ko.cascades.link_losses(result, top=3))
        3
    """
    data = acclimate_data(result)
    if top is not None and (not isinstance(top, Integral) or top < 1):
        raise InputError(f"top: should be a whole number from 1, or None, not {top!r}.")
    loss, baseline = data["link_loss"].to_numpy(), data["link_baseline"].to_numpy()
    links = np.flatnonzero(loss > NOISE * baseline)
    links = links[np.argsort(-loss[links], kind="stable")][:top]
    labels = {
        f"{end}_{axis}": np.append(data[axis].values.astype(object), [None])[
            data[f"link_{end}_{axis}"].values[links]
        ]
        for end in ("from", "to")
        for axis in ("region", "sector")
    }
    order = _orders(data, _losses(data) > 0)[_firms(data, "from")[links]]
    table = pd.DataFrame(
        {**labels, "loss": loss[links], "days_of_flow": loss[links] / baseline[links], "order": order}
    )
    return table.astype({"order": "Int64"})


def _losses(data: xr.Dataset) -> Floats:
    """By day and firm, with gains and rounding noise left out."""
    baseline = data["baseline_production"].to_numpy().ravel()
    lost = baseline - data["production"].to_numpy().reshape(-1, len(baseline))
    return np.where(lost > NOISE * baseline, lost, 0.0)


def _firms(data: xr.Dataset, end: str) -> np.ndarray:
    return (
        data[f"link_{end}_region"].values.astype(int) * data.sizes["sector"]
        + data[f"link_{end}_sector"].values
    )


def _orders(data: xr.Dataset, loses: Bools) -> Floats:
    """Per firm, the fewest failed links between it and a firm under shock; NaN if there is no such path."""
    days, firms = loses.shape
    binding = data["binding_input"].to_numpy().reshape(days, firms)
    day, firm = np.nonzero(loses & (binding >= 0))
    last_short = np.full((firms, data.sizes["sector"]), -1)
    np.maximum.at(last_short, (firm, binding[day, firm]), day)
    first_loss = np.where(loses.any(axis=0), loses.argmax(axis=0), days)

    between_firms = data["link_to_sector"].values >= 0
    seller, buyer = _firms(data, "from")[between_firms], _firms(data, "to")[between_firms]
    failed = first_loss[seller] < last_short[buyer, seller % data.sizes["sector"]]
    graph = sparse.csr_matrix((np.ones(failed.sum()), (seller[failed], buyer[failed])), (firms, firms))
    shocked = np.flatnonzero((loses & (data["shock"].to_numpy().reshape(days, firms) > 0)).any(axis=0))
    if not len(shocked):
        return np.full(firms, np.nan)
    order = dijkstra(graph, indices=shocked, unweighted=True, min_only=True)
    return np.where(np.isfinite(order), order, np.nan)
