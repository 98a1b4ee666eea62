"""Households pay for their deliveries, and share income and savings between goods and saving (Eq. 2-6)."""

from knockon.arrays import Floats
from knockon.models.ces.bidding import known_day
from knockon.models.ces.goods import price_goods
from knockon.models.ces.state import CURVE_POINTS, Book, Record, Records, Stores
from knockon.models.compiled import kernel, sweep


@sweep
def shop(households: Records, stores: Stores, book: Book, today: int, consumption: Floats) -> None:
    """Settle the day, with `consumption` by region and good, and order for the next."""
    goods, links = stores.goods, stores.links
    tomorrow = book.orders[(today + 1) % len(book.orders)]
    for household in households:
        own, spent = goods[household.first_good : household.stop_good], 0.0
        for good in own:
            consumption[household.region, good.sector] = 0.0
            for link in links[good.first_link : good.stop_link]:
                consumption[household.region, good.sector] += book.shipped[link.sale]
                spent += book.shipped[link.sale] * book.bid[link.sale]
                day = known_day(book, link.sale, today)
                link.price = book.curves[day, book.seller[link.sale], 1, CURVE_POINTS // 2]
        household.savings += household.income - spent  # Eq. 3, 6

        price_goods(household, goods, links)
        wanted = household.smoothing + (1 - household.smoothing) * wanted_consumption(household)
        pull = wanted * household.ample_draw
        for good in own:
            for link in links[good.first_link : good.stop_link]:
                tomorrow[link.sale] = link.flow * pull * good.appeal * good.ample_draw * link.appeal


@kernel
def wanted_consumption(household: Record) -> float:
    """The consumption that maximises Eq. 4, if tomorrow's income is today's. Savings have the price 1 (Eq. 5)."""
    means, price = max(household.income + household.savings, 0.0), household.goods_price
    return means / (
        household.baseline * price + household.baseline_savings * price**household.saving_substitution
    )
