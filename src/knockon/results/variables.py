"""The variables that the results of several models share."""

from typing import NamedTuple

FORMAT_VERSION = 3

FLOW = "{unit} per day"
AMOUNT = "{unit}"
RATIO = "1"
FIRM = ("region", "sector")
FIRM_DAILY = ("day", *FIRM)
LINK = ("link",)


class Variable(NamedTuple):
    """What a result says of one of its arrays. `{unit}` stands for the table's unit."""

    dims: tuple[str, ...]
    units: str
    long_name: str


COMMON = {
    "production": Variable(FIRM_DAILY, FLOW, "production at baseline prices"),
    "baseline_production": Variable(FIRM, FLOW, "production with no shock"),
    "baseline_value_added": Variable(
        FIRM, FLOW, "value added with no shock: sales less purchases and imports"
    ),
    "baseline_gdp": Variable(("region",), FLOW, "value added of all the table's industries in the region"),
    "region_hit": Variable(("region",), RATIO, "1 for the regions in which shocks act"),
    "assets_destroyed": Variable((), AMOUNT, "damage of the shocks that give it in money"),
    "shock": Variable(FIRM_DAILY, RATIO, "share of the industry's capacity or factors lost to shocks"),
    "taken": Variable(FIRM_DAILY, RATIO, "share of output that shocks take: `shock`, or final sales if more"),
    "direct_loss": Variable(
        ("day",), FLOW, "production lost by the industries hit, up to what the shocks take"
    ),
    "indirect_loss": Variable(("day",), FLOW, "total less direct loss"),
    "total_loss": Variable(("day",), FLOW, "baseline less actual production, net of gains"),
    "gross_loss": Variable(("day",), FLOW, "production lost by the industries below their baseline"),
    "cumulative_direct_loss": Variable(("day",), AMOUNT, "direct loss up to and including the day"),
    "cumulative_indirect_loss": Variable(("day",), AMOUNT, "indirect loss up to and including the day"),
    "cumulative_total_loss": Variable(("day",), AMOUNT, "total loss up to and including the day"),
    "consumption": Variable(FIRM_DAILY, FLOW, "the region's consumption of the sector's good"),
    "baseline_consumption": Variable(FIRM, FLOW, "consumption with no shock"),
    "exports": Variable(
        FIRM_DAILY, FLOW, "the region's sales of the sector's good to places outside the table"
    ),
    "baseline_exports": Variable(FIRM, FLOW, "exports with no shock"),
    "price": Variable(FIRM_DAILY, RATIO, "average selling price over the baseline price; 0 with no sales"),
    "incoming_demand": Variable(FIRM_DAILY, FLOW, "orders that the industry faces on the day"),
    "expected_production": Variable(
        FIRM_DAILY, FLOW, "production that the industry expects for the next day"
    ),
    "stock": Variable(FIRM_DAILY, AMOUNT, "the industry's closing stock of all inputs"),
    "binding_input": Variable(
        FIRM_DAILY, RATIO, "position in `sector` of the input that limits production; -1 for none"
    ),
    "transit_days": Variable(("from_region", "to_region"), "d", "days from shipment to use"),
}

# For models that can tell who failed whom, and that have links.
CAUSES = {
    "capacity": Variable(FIRM_DAILY, FLOW, "the most that shocks and inputs let the industry produce"),
    "binding_region": Variable(
        FIRM_DAILY,
        RATIO,
        "position in `region` of the supplier that has failed the binding input most; -1 for none",
    ),
    "lost_buyer_region": Variable(
        FIRM_DAILY,
        RATIO,
        "position in `region` of the buyer that has cut its order most; -1 if demand is not down",
    ),
    "lost_buyer_sector": Variable(
        FIRM_DAILY, RATIO, "position in `sector` of that buyer; -1 if it is no industry"
    ),
}
LINKS = {
    "link_from_region": Variable(LINK, RATIO, "position in `region` of the seller"),
    "link_from_sector": Variable(LINK, RATIO, "position in `sector` of the seller"),
    "link_to_region": Variable(LINK, RATIO, "position in `region` of the buyer; -1 outside the table"),
    "link_to_sector": Variable(LINK, RATIO, "position in `sector` of the buyer; -1 if it is no industry"),
    "link_baseline": Variable(LINK, FLOW, "shipment with no shock"),
    "link_loss": Variable(LINK, AMOUNT, "baseline less what set off, summed over the run"),
    "link_shipment": Variable(("day", *LINK), FLOW, "what the seller ships"),
    "link_order": Variable(("day", *LINK), FLOW, "what the buyer orders for the next day"),
    "link_bid": Variable(("day", *LINK), RATIO, "the price that the buyer bids for that order"),
}
