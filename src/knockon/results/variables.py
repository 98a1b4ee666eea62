"""The variables that the results of several models share."""

from typing import NamedTuple

FORMAT_VERSION = 1

FLOW = "{unit} per day"
AMOUNT = "{unit}"
RATIO = "1"
FIRM = ("region", "sector")
FIRM_DAILY = ("day", *FIRM)


class Variable(NamedTuple):
    """What a result says of one of its arrays. `{unit}` stands for the table's unit."""

    dims: tuple[str, ...]
    units: str
    long_name: str


COMMON = {
    "production": Variable(FIRM_DAILY, FLOW, "production at baseline prices"),
    "baseline_production": Variable(FIRM, FLOW, "production with no shock"),
    "baseline_value_added": Variable(FIRM, FLOW, "value added with no shock"),
    "shock": Variable(FIRM_DAILY, RATIO, "share of the firm's capacity or factors lost to shocks"),
    "direct_loss": Variable(("day",), FLOW, "production lost by the firms under shock"),
    "indirect_loss": Variable(("day",), FLOW, "total less direct loss"),
    "total_loss": Variable(("day",), FLOW, "baseline less actual production, net of gains"),
    "gross_loss": Variable(("day",), FLOW, "production lost by the firms below their baseline"),
    "cumulative_direct_loss": Variable(("day",), AMOUNT, "direct loss up to and including the day"),
    "cumulative_indirect_loss": Variable(("day",), AMOUNT, "indirect loss up to and including the day"),
    "cumulative_total_loss": Variable(("day",), AMOUNT, "total loss up to and including the day"),
    "consumption": Variable(FIRM_DAILY, FLOW, "the region's consumption of the sector's good"),
    "baseline_consumption": Variable(FIRM, FLOW, "consumption with no shock"),
    "price": Variable(FIRM_DAILY, RATIO, "average selling price over the baseline price; 0 with no sales"),
    "incoming_demand": Variable(FIRM_DAILY, FLOW, "orders that the firm faces on the day"),
    "expected_production": Variable(FIRM_DAILY, FLOW, "production that the firm expects for the next day"),
    "stock": Variable(FIRM_DAILY, AMOUNT, "the firm's closing stock of all inputs"),
    "binding_input": Variable(
        FIRM_DAILY, RATIO, "position in `sector` of the input that limits production; -1 for none"
    ),
    "transit_days": Variable(("from_region", "to_region"), "d", "days from shipment to use"),
}
