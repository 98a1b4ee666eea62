"""Who gets a firm's output. This replaces the strict priority of Otto et al., Eq. A.37.

Bids well above the lowest one served get all they ordered, bids well below it nothing. In the band between,
the share that is filled rises linearly with the bid.
"""

from knockon.models.acclimate.market.merit import PRICE_TOLERANCE
from knockon.models.acclimate.market.state import Market, Sales
from knockon.models.acclimate.network import Network
from knockon.models.acclimate.rounding import NOISE
from knockon.models.compiled import kernel
from knockon.models.lanes import Lanes, maximum, where

OUT_OF_REACH = 1e300  # of any bid; finite, as `filled_share` multiplies it by 0


@kernel
def ration(network: Network, market: Market, firm: int, output: float, last_bid: float) -> None:
    """Set the firm's rule for `filled_share`, so that its shipments add up to `output`."""
    sales = market.sales[firm]
    sales.share = sales.tilt = 0.0
    if output <= 0:
        sales.band_top = sales.band_bottom = OUT_OF_REACH
        return
    if output >= sales.total - NOISE * network.output[firm]:
        sales.band_top = sales.band_bottom = -OUT_OF_REACH
        return

    half_width = max(market.technology.half_band[firm], PRICE_TOLERANCE)
    top, bottom = last_bid + half_width, last_bid - half_width
    in_full = in_band = height = 0.0
    for sale in range(network.first_sale[firm], network.first_sale[firm + 1]):
        order, bid = market.sale_order[sale], market.sale_bid[sale]
        banded = order * ((bid < top) & (bid > bottom))
        in_full += order * (bid >= top)
        in_band += banded
        height += banded * (bid - bottom)
    share, mean_height = min((output - in_full) / in_band, 1.0), height / in_band
    # The line through the band's mean reaches 1 at the top, unless it would pass 0 above the bottom.
    tilt = min((1 - share) / (top - bottom - mean_height), share / mean_height)
    sales.band_top, sales.band_bottom = top, bottom
    sales.share, sales.tilt = share - tilt * mean_height, tilt


@kernel
def filled_share(sales: Sales, bid: Lanes) -> Lanes:
    """The share of an order that is shipped."""
    height = bid - sales.band_bottom
    in_band = where(height > 0, maximum(sales.share + sales.tilt * height, 0.0), 0.0)
    return where(bid >= sales.band_top, 1.0, in_band)
