"""Households pay for their deliveries, and share income and savings between goods and saving (Eq. 2-6)."""

from knockon.models.ces.duals import price_goods
from knockon.models.ces.state import AT_ORDERS, Book, Household, Households, Stores, known_day, prefetch_sale
from knockon.models.compiled import entry_point, kernel
from knockon.support.arrays import Floats


@entry_point
def shop(households: Households, stores: Stores, book: Book, today: int, consumption: Floats) -> None:
    """Settle the day, with `consumption` by region and good, and order for the next."""
    goods, links = stores.goods, stores.links
    tomorrow = book.orders[(today + 1) % len(book.orders)]
    for household in households:
        own, spent = goods[household.first_good : household.stop_good], 0.0
        for good in own:
            consumption[household.region, good.sector] = 0.0
            for number in range(good.first_link, good.stop_link):
                link = links[number]
                prefetch_sale(links, number, book, tomorrow)
                consumption[household.region, good.sector] += book.shipped[link.sale]
                spent += book.shipped[link.sale] * book.bid[link.sale]
                day = known_day(book, household.lag, today)
                link.price = book.curves[day, link.seller, 1, AT_ORDERS]
        household.savings += household.income - spent  # Eq. 3, 6

        price_goods(household, goods, links)
        wanted = household.smoothing + (1 - household.smoothing) * wanted_consumption(household)
        for good in own:
            for link in links[good.first_link : good.stop_link]:
                tomorrow[link.sale] = link.flow * wanted * good.unit_demand * link.unit_demand


@kernel
def wanted_consumption(household: Household) -> float:
    """The consumption that maximises Eq. 4, if tomorrow's income is today's. Savings have the price 1 (Eq. 5).

    It is `(inc + sav) / (C * P + S * P ** sigma)`, for the price index P and the baseline consumption C and savings S.
    """
    means, price = max(household.income + household.savings, 0.0), household.price_index
    return means / (
        household.baseline * price + household.baseline_savings * price**household.saving_substitution
    )
