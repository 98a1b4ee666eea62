"""The trade of a table that goes by sea, for the shocks that close a passage."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import combinations
from typing import Any

import numpy as np

from knockon.economy.labels import select
from knockon.economy.table import Economy
from knockon.sea.places import Place, misplaced_ports, places_of
from knockon.sea.routes import Routes
from knockon.shocks.exposure import exposure
from knockon.shocks.forcing import Forcing
from knockon.shocks.passage import PASSAGES
from knockon.shocks.shock import Shock
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some

# By ISIC section: assumed shares, by value, of trade between countries that are no neighbours. The rest flies
# or takes a pipeline.
SEA_SHARE = {"A": 0.9, "B": 0.9, "C": 0.7}
_LISTED_REGIONS = 25


class Shipping:
    """The ports and sea shares that a run's shocks state, and the routes that follow. Ports are read already."""

    def __init__(self, economy: Economy, shocks: Sequence[Shock]) -> None:
        self.economy = economy
        self.passages = sorted({shock.passage for shock in shocks if shock.passage})
        self.sea_share = _sea_shares(economy, _agreed(shocks, "sea_share"))
        self.cargo = np.array([section == "B" for section in economy.sections], int)  # see `Routes.through`
        nations = {region: place.nation for region, place in economy._places.items()}
        self._places = places_of(economy.regions, _agreed(shocks, "ports"), nations)
        self.routes = _routes(tuple((region, tuple(own)) for region, own in self._places.items()))

    def through(self, passage: str) -> Floats:
        """The share of trade that takes it, by selling region, buying region and good."""
        return self.routes.through([passage])[..., self.cargo] * self.sea_share

    def closures(
        self, forcing: Forcing, day: int, cells: Any = ...
    ) -> Iterator[tuple[frozenset[str], Floats]]:
        """Sets of passages, each with the share of trade that goes by sea and finds just those closed.

        Goods that get through the narrowest passage get through the wider ones too. `cells` index the axes of
        `through`.
        """
        left = {name: forcing.passage_left(name, day) for name in self.passages}
        by_sea = np.broadcast_to(self.sea_share, forcing.targets.shape("transport"))[cells]
        left = {name: share[cells] for name, share in left.items() if share.min() < 1}
        for count in range(1, len(left) + 1):
            for closed in combinations(left, count):
                tightest_open = reduce(
                    np.minimum, (left[name] for name in left if name not in closed), np.ones(1)
                )
                share = tightest_open - reduce(np.maximum, (left[name] for name in closed))
                if (share > 0).any():
                    yield frozenset(closed), by_sea * np.maximum(share, 0.0)

    def held_up(self, forcing: Forcing, day: int) -> Floats:
        """The share of trade that cannot take its usual way, with the axes of `through`."""
        parts = (
            share * self.routes.through(closed)[..., self.cargo]
            for closed, share in self.closures(forcing, day)
        )
        return sum(parts, np.zeros(1))

    def warnings(self) -> list[str]:
        """About the ports that the user gave."""
        return list(misplaced_ports(place for own in self._places.values() for place in own))

    def notes(self) -> list[str]:
        """What passes each passage, and what was assumed."""
        economy = self.economy
        trade = exposure(economy, "transport") * ~np.eye(len(economy.regions), dtype=bool)[:, :, None]
        goods = [f"{s} {100 * x:.3g}%" for s, x in zip(economy.sectors, self.sea_share, strict=True) if x]
        notes = [self._of_passage(passage, trade) for passage in self.passages]
        notes.append(
            f"By sea, unless the two countries are neighbours (`sea_share`): {some(goods, 8) or 'nothing'}."
        )
        ports = [f"{region} ({_ports(own)})" for region, own in self._places.items()]
        notes.append(f"Ports (`ports`): {some(ports, _LISTED_REGIONS)}.")
        if any(part is not None and part.any() for part in (economy.exports, economy.imports)):
            notes.append("Trade with places outside the table has no route, so no passage delays it.")
        return notes

    def _of_passage(self, passage: str, trade: Floats) -> str:
        passing, name = float((trade * self.through(passage)).sum()), PASSAGES[passage]
        if not passing:
            return f"None of the table's trade passes {name}, so closing it changes nothing."
        blocked = self.routes.without(frozenset([passage])).blocked[..., self.cargo] * self.sea_share
        stuck = float((trade * blocked).sum()) / passing
        of_goods = passing / trade[:, :, self.sea_share > 0].sum()
        return (
            f"{self.economy.unit.words(passing)} a day passes {name}: {of_goods:.1%} of the goods traded between "
            f"the table's regions. {f'{100 * stuck:.3g}% of it has no' if stuck else 'All of it has a'} detour."
        )


@lru_cache(maxsize=2)
def _routes(places: tuple[tuple[str, tuple[Place, ...]], ...]) -> Routes:
    return Routes(dict(places))


def _ports(places: Sequence[Place]) -> str:
    if len(places) > 1:
        return f"those of {len(places)} countries"
    return ", ".join(port.name or f"lat {port.lat:g} lon {port.lon:g}" for port in places[0].ports)


def _agreed(shocks: Sequence[Shock], key: str) -> Mapping[str, Any]:
    stated = [getattr(shock, key) for shock in shocks if getattr(shock, key) is not None]
    if any(other != stated[0] for other in stated):
        raise InputError(f"two shocks give different `{key}`. They hold for the whole run: give them once.")
    return stated[0] if stated else {}


def _sea_shares(economy: Economy, given: Mapping[str, float]) -> Floats:
    """By sector. Of the `given` labels and patterns the later wins, and `goods` stands for sections A to C."""
    shares = np.array([SEA_SHARE.get(section, 0.0) if section else np.nan for section in economy.sections])
    goods = shares > 0
    for label, share in given.items():
        all_goods = label == "goods" and label not in economy.sectors
        shares[goods if all_goods else select([label], economy.sectors, "sector in sea_share")] = share
    if unknown := [sector for sector, share in zip(economy.sectors, shares, strict=True) if np.isnan(share)]:
        raise InputError(
            f"only goods are shipped, and it is unknown whether {some(unknown)} make any. Give their ISIC "
            f'sections in `table.sectors`, or the shock a `sea_share` such as {{"*": 0, {unknown[0]}: 0.7}}.'
        )
    return shares
