"""One run over time, as charts."""

from typing import Any

import numpy as np

from knockon.charts.chart import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    PALETTE,
    RED,
    Chart,
    Line,
    loss_chart,
    money_chart,
    style,
)
from knockon.results.display.labelled import Run, extremes
from knockon.support.errors import InputError


def flow_chart(run: Run, title: str, lines: list[Line], **rest: Any) -> Chart:
    return money_chart(title, run.days, lines, run.unit, "per day", style="steps", shaded=run.shaded, **rest)


def amount_chart(run: Run, title: str, lines: list[Line], **rest: Any) -> Chart:
    return money_chart(title, run.days, lines, run.unit, shaded=run.shaded, **rest)


def _losses(run: Run, region: str | None) -> tuple[Any, Any, str]:
    if region is None:
        return run.data["direct_loss"].to_numpy(), run.data["indirect_loss"].to_numpy(), ""
    place = run.position("region", region)
    return run.regional[0][:, place], run.regional[1][:, place], f" in {run.name('region', region)}"


def daily_losses(run: Run, region: str | None = None) -> Chart:
    direct, indirect, where = _losses(run, region)
    return loss_chart(f"Production lost each day{where}", direct, indirect, run.unit, run.shaded)


def cumulative_losses(run: Run, region: str | None = None) -> list[Chart]:
    """Otto et al., Eq. 12 and Fig. 6c. With no direct loss there is no amplification."""
    *daily, where = _losses(run, region)
    direct, indirect = np.cumsum(daily, axis=1)
    lines = [
        Line("Direct", direct, BLUE),
        Line("Indirect", indirect, RED),
        Line("Total", direct + indirect, BLACK),
    ]
    charts = [amount_chart(run, f"Production lost so far{where}", lines)]
    if (direct > 0).any():
        ratio = [Line("Amplification", (direct + indirect) / np.where(direct > 0, direct, np.nan), BLACK)]
        charts.append(
            Chart("Amplification so far", run.days, ratio, "total / direct loss", level=1, shaded=run.shaded)
        )
    return charts


def firm(run: Run, region: str, sector: str) -> list[Chart]:
    """Otto et al., Fig. 3, with the industry's stock: whatever the model records of these."""
    data = run.data.isel(region=run.position("region", region), sector=run.position("sector", sector))
    baseline = float(data["baseline_production"])
    if np.isnan(baseline):
        raise InputError(f"{run.firm(region, sector)} is not an industry of this run; its notes say why.")

    def lines(*wanted: tuple[str, str, str]) -> list[Line]:
        found = [
            (name, data[variable].to_numpy(), colour) for variable, name, colour in wanted if variable in data
        ]
        return [
            Line(name, values, colour, dashed=place > 0) for place, (name, values, colour) in enumerate(found)
        ]

    quantities = lines(
        ("production", "Production", BLUE),
        ("incoming_demand", "Incoming demand", BLACK),
        ("expected_production", "Expected for the next day", RED),
    )
    charts = [flow_chart(run, "Production and demand", quantities, level=baseline)]
    if prices := lines(("price", "Selling price", BLUE), ("offer_price", "Offer for the next day", RED)):
        # A price of 0 stands for no sales.
        prices = [Line(p.name, np.where(p.y > 0, p.y, np.nan), p.colour, p.dashed) for p in prices]
        charts.append(
            Chart("Prices", run.days, prices, "baseline = 1", style="steps", level=1, shaded=run.shaded)
        )
    if stock := lines(("stock", "Stock", GREEN)):
        charts.append(amount_chart(run, "Stock of inputs", stock, level=None))
    return charts


def orders(run: Run, region: str, sector: str | None, good: str, suppliers: int) -> list[Chart]:
    """Otto et al., Fig. 4: what one buyer orders of a good and is sent, by supplier, against the baseline."""
    run.need("link_shipment", "Run an Acclimate model, ces or ario with `record_links: true`.")
    data = run.data
    links = np.flatnonzero(
        (data["link_to_region"] == run.position("region", region))
        & (data["link_to_sector"] == (-1 if sector is None else run.position("sector", sector)))
        & (data["link_from_sector"] == run.position("sector", good))
    )
    if not len(links):
        buyer = f"The consumer in {region}" if sector is None else run.firm(region, sector)
        raise InputError(f"{buyer} buys no {run.title('sector', good)} in this run.")
    sellers = np.array(run.labels("region"))[data["link_from_region"][links]]
    baseline = data["link_baseline"][links].to_numpy()
    sent = data["link_shipment"][:, links].to_numpy() - baseline
    # acclimate-basic records no orders, as they never change.
    ordered = data["link_order"][:, links].to_numpy() - baseline if "link_order" in data else 0 * sent
    ranked = np.argsort(-np.abs(sent).sum(axis=0), kind="stable")
    named, others = ranked[:suppliers], ranked[suppliers:]

    def chart(title: str, change: Any) -> Chart:
        lines = [
            Line(run.title("region", sellers[link]), change[:, link], *style(place))
            for place, link in enumerate(named)
        ]
        lines += [Line(f"The other {len(others)}", change[:, others].sum(axis=1), GREY)] * bool(len(others))
        return flow_chart(run, f"{title}, change from baseline", lines)

    gap = [Line(line.name, np.cumsum(line.y), line.colour, line.dashed) for line in chart("", sent).lines]
    return [
        chart("Orders", ordered),
        chart("Shipments", sent),
        amount_chart(run, "Shipments so far, change from baseline", gap),
    ]


def spillover(run: Run) -> list[Chart]:
    """Otto et al., Fig. 5: the industries hit, their competitors and all others, against the baseline."""
    data = run.data
    baseline = np.nan_to_num(data["baseline_production"].to_numpy())
    hit = run.summed("shock").to_numpy() > 0
    rivals = hit.any(axis=0) & ~hit
    groups = [
        ("Industries hit", hit, BLUE),
        ("Their sectors elsewhere", rivals, GREEN),
        ("All others", ~hit & ~rivals, RED),
    ]
    groups = [group for group in groups if baseline[group[1]].any()]

    def changes(variable: str, normal: Any) -> list[Line]:
        return [
            Line(name, run.daily(variable, mask) - np.nansum(normal * mask), c) for name, mask, c in groups
        ]

    charts = [flow_chart(run, "Production, change from baseline", changes("production", baseline))]
    if "incoming_demand" in data:
        charts.append(
            flow_chart(run, "Incoming demand, change from baseline", changes("incoming_demand", baseline))
        )
    if "stock" in data:
        charts.append(
            amount_chart(run, "Stock of inputs, change from day 0", changes("stock", data["stock"][0].values))
        )
    if "price" in data:
        prices = [Line(name, 100 * (run.mean_price(mask) - 1), colour) for name, mask, colour in groups]
        charts.append(
            Chart(
                "Selling price, change from baseline", run.days, prices, "%", style="steps", shaded=run.shaded
            )
        )
    return charts


def stocks_and_flows(run: Run) -> list[Chart]:
    """The world's flows and stocks (Bierkandt et al., Eq. 15-17 and Fig. 5)."""
    run.need("in_transit", "Only the Acclimate models record the world's stocks and flows.")
    data, daily = run.data, run.daily
    output = np.nansum(data["baseline_production"])
    consumption = np.nansum(data["baseline_consumption"])
    inputs = float(data["link_baseline"][data["link_to_sector"] >= 0].sum())
    flows = {
        "Production": (daily("production"), output),
        "Arrivals": (daily("arrivals"), output),
        "Inputs used": (daily("input_use"), inputs),
        "Consumption": (daily("consumption"), consumption),
    }
    stored, moving = daily("stock") + daily("consumer_stock"), daily("in_transit")
    stocks = {"In transit": (moving, moving[0]), "In store": (stored, stored[0])}

    def chart(title: str, series: dict[str, Any]) -> Chart:
        lines = [
            Line(name, 100 * (values / normal - 1), PALETTE[place], dashed=place % 2 == 1)
            for place, (name, (values, normal)) in enumerate(series.items())
            if normal > 0
        ]
        return Chart(title, run.days, lines, "%", shaded=run.shaded)

    return [
        chart("World flows, change from baseline", flows),
        chart("World stocks, change from day 0", stocks),
    ]


def savings(run: Run, regions: list[str] | None = None) -> Chart:
    """Wang, Fig. 6: of the given regions, or of the seven whose savings move most."""
    run.need("savings", "Only the ces model has savings.")
    change = (run.data["savings"] - run.data["baseline_savings"]).to_pandas()
    shown = regions or extremes(change.abs().max(), len(PALETTE)).index.tolist() or run.labels("region")[:1]
    lines = [
        Line(
            run.title("region", region),
            change.iloc[:, run.position("region", region)].to_numpy(),
            *style(place),
        )
        for place, region in enumerate(shown)
    ]
    return amount_chart(run, "Households' savings, change from baseline", lines)
