"""The network of the largest link losses."""

from itertools import groupby

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from knockon.charts.chart import BLACK, RED
from knockon.charts.figure import literal, new_figure
from knockon.report.opening import Source, as_run, count
from knockon.results.display.labelled import ROUNDING, Run
from knockon.support.errors import InputError

Node = tuple[int, int]  # positions of region and sector; -1 for a consumer, or outside the table
_WIDEST = 7.0


def network(result: Source, *, links: int = 60) -> Figure:
    """Draw the links that lose most, as arrows from seller to buyer around a ring (Bierkandt et al., Fig. 7).

    Args:
        result: a result of an Acclimate model, or of `ces` or `ario` with `record_links`; or its file.
        links: how many to show.

    Returns:
        A Matplotlib figure.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.AcclimateBasic().run(economy, flood, days=10)
        >>> figure = ko.plots.network(result, links=20)
    """
    run = as_run(result)
    largest = _largest(run, count("links", links))
    if largest.empty:
        raise InputError("No link loses anything in this run, so there is no network to draw.")
    hit = run.summed("shock").to_numpy() > 0
    nodes = sorted({*largest["seller"], *largest["buyer"]})
    angles = _around_a_ring(nodes)
    at = {node: np.array([np.cos(angle), np.sin(angle)]) for node, angle in angles.items()}

    figure = new_figure(9.5, 9.5)
    labels = {node: literal(_label(run, node), 30) for node in nodes}
    edge = 1.12 + 0.028 * max(map(len, labels.values()))
    axes = figure.add_subplot(xlim=(-edge, edge), ylim=(-edge, edge), aspect="equal")
    axes.set_axis_off()
    top = largest["loss"].max()
    for seller, buyer, loss in largest[::-1].itertuples(index=False):
        width = max(0.5, _WIDEST * loss / top)
        turn = np.sin(
            (angles[buyer] - angles[seller]) % (2 * np.pi) / 2 + np.pi / 2
        )  # bend towards the middle
        arrow = FancyArrowPatch(
            tuple(at[seller]),
            tuple(at[buyer]),
            connectionstyle=f"arc3,rad={-0.55 * turn**3 - 0.1 * np.sign(turn)}",
            arrowstyle=f"simple,tail_width={width},head_width={4 + 1.6 * width},head_length={6 + width}",
            color=BLACK if hit[seller] else RED,
            linewidth=0,
            alpha=0.7,
            shrinkB=4,
        )
        axes.add_patch(arrow)
    for node in nodes:
        _draw_node(
            axes,
            labels[node],
            node,
            angles[node],
            min(node) >= 0 and hit[node],
            size=min(9.0, 750 / len(nodes)),
        )
    keys = {"From an industry hit by the shock": BLACK, "From other industries": RED}
    handles = [Line2D([], [], color=colour, linewidth=3) for colour in keys.values()]
    figure.legend(handles, list(keys), loc="outside lower center", ncols=2, frameon=False)
    title = f"The {len(largest)} links that lose most shipments. The widest arrow is {run.words(top)}"
    figure.suptitle(literal(title), x=0.01, ha="left", fontsize=11)
    return figure


def _largest(run: Run, most: int) -> pd.DataFrame:
    """Seller, buyer and shipments lost."""
    data = run.data
    if "link_loss" not in data:
        run.need("link_shipment", "Run an Acclimate model, or ces or ario with `record_links: true`.")
    usual = data["link_baseline"].to_numpy() * len(run.days)
    lost = data["link_loss"].to_numpy() if "link_loss" in data else usual - run.summed("link_shipment").values
    ends = np.array([data[f"link_{end}_{dim}"] for end in ("from", "to") for dim in ("region", "sector")])
    real = np.flatnonzero((lost > ROUNDING * usual) & (ends[:2] != ends[2:]).any(axis=0))
    order = real[np.argsort(-lost[real], kind="stable")[:most]]
    sellers, buyers = (list(map(tuple, end[:, order].T.tolist())) for end in (ends[:2], ends[2:]))
    return pd.DataFrame({"seller": sellers, "buyer": buyers, "loss": lost[order]})


def _around_a_ring(nodes: list[Node]) -> dict[Node, float]:
    """Even steps, with a gap between regions."""
    places: dict[Node, float] = {}
    for gaps, (_, members) in enumerate(groupby(nodes, key=lambda node: node[0])):
        for node in members:
            places[node] = len(places) + 0.7 * gaps
    return {
        node: np.pi / 2 - 2 * np.pi * place / (max(places.values()) + 1.7) for node, place in places.items()
    }


def _label(run: Run, node: Node) -> str:
    region, sector = node
    what = "consumer" if sector < 0 else run.title("sector", run.labels("sector")[sector])
    return "Outside the table" if region < 0 else f"{run.labels('region')[region]}: {what}"


def _draw_node(axes: Axes, label: str, node: Node, angle: float, hit: bool, size: float) -> None:
    x, y = np.cos(angle), np.sin(angle)
    axes.plot(x, y, "s" if node[1] < 0 else "o", color=BLACK if hit else "0.55", markersize=8 if hit else 4)
    axes.text(
        1.04 * x,
        1.04 * y,
        label,
        rotation=np.degrees(angle) + 180 * (x < 0),
        rotation_mode="anchor",
        ha="right" if x < 0 else "left",
        va="center",
        size=size,
        weight="bold" if hit else "normal",
    )
