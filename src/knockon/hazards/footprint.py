"""A shock with a hazard map, read: what each event does to each firm, as plain shocks."""

import re
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from knockon.economy.table import Economy
from knockon.hazards import intensity
from knockon.hazards.capital import Capital, Listed
from knockon.hazards.damage import Damage, Holding
from knockon.hazards.exposure import Zones
from knockon.hazards.files.assets import Exposed, open_exposure
from knockon.hazards.files.curve_choice import Curves
from knockon.hazards.files.maps import open_map
from knockon.hazards.raster import Raster
from knockon.shocks.shock import Origin, Shock
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some, suggest

_SLIGHT = 1e-3  # of an area; sums over cells miss a polygon's by less
_RETURN_PERIOD = re.compile(r"(?<![a-z])rp_?\d|1in\d|return.?period|_\d+y(r|ears?)?(_|\.)", re.IGNORECASE)


class Footprint:
    """Depends on the shock's maps and selectors, not on its timing. With `many`, every event of the map is read."""

    def __init__(self, shock: Shock, economy: Economy, many: bool = False) -> None:
        assert shock.hazard is not None
        assert shock.curve is not None
        self._economy, keys = economy, shock.hazard
        self._value_added = np.maximum(economy.value_added, 0.0) * 365 / economy.days_per_period
        curves = Curves(shock.curve, economy, "residential" if shock.kind == "housing" else None)
        with ExitStack() as stack:
            hazard = _chosen(
                stack.enter_context(open_map(keys.path, keys.variable, keys.crs)), keys.event, many
            )
            unit, scale = intensity.unit_and_scale(shock.curve.name, keys.unit, hazard.unit)
            exposed = stack.enter_context(open_exposure(shock, economy))
            holdings = self._holdings(exposed, curves)
            self._damage = damage = Damage(hazard, exposed.pieces, holdings, self._value_added.size, scale)
            self.events, self.name = (
                hazard.events,
                Path(hazard.name).name + f", {keys.event}" * bool(keys.event),
            )
            self._revenue = exposed.revenue and Damage(
                hazard, exposed.revenue, holdings, self._value_added.size, scale
            )
            self._listed = Listed(
                exposed.subject,
                damage.exposure.reshape(economy.shape),
                self._revenue.exposure.reshape(economy.shape) if self._revenue else None,
                exposed.may_be_money,
                exposed.seems_money,
                damage.struck.reshape(economy.shape),
            )
            self.notes = [
                f"{self.name} reaches {f'{damage.highest:,.4g} {unit}'.strip()} where there is exposure. Each firm "
                f"loses a share of its whole exposure ({exposed.name}), by {curves}.",
                *exposed.notes,
            ]
            used = {holding.curve for holding in holdings}
            self.doubts = intensity.doubts(shock.curve.name, used, unit, damage.lowest, damage.highest)
            self.doubts += exposed.doubts
            self._check_reach(hazard, exposed)
        if _RETURN_PERIOD.search(self.name):
            self.doubts.append(
                f"{self.name} seems to be a map of a return period. No one event strikes all of it."
            )

    def shocks(self, shock: Shock, event: int = 0) -> list[Shock]:
        """What an event does, as shocks with the timing of `shock`. They give the damage if it is known."""
        economy = self._economy
        shares, damage = Capital(shock, economy, self._listed).lost(
            *(
                one.shares(event).reshape(economy.shape)
                for one in (self._damage, self._revenue or self._damage)
            )
        )
        plain = shock._with(
            hazard=None, exposure=None, curve=None, capital_ratio=None, name=shock.name or self.name
        )
        if damage is not None and shock.kind == "housing":
            by_region = zip(economy.regions, damage.sum(axis=1).tolist(), strict=True)
            return [plain._with(region=(region,), damage=lost) for region, lost in by_region if lost]
        # Sectors that lose the same share are one shock, unless each must pay for its own rebuilding.
        groups: dict[tuple[int, float, int], list[int]] = defaultdict(list)
        for region, sector in np.argwhere(shares if damage is None else damage).tolist():
            groups[region, float(f"{shares[region, sector]:.12g}"), sector * shock._rebuilds].append(sector)
        found = []
        for (region, share, _), sectors in groups.items():
            lost = 0.0 if damage is None else float(damage[region, sectors].sum())
            size = {"damage": lost, "capital_stock": lost / share} if lost else {"loss": share}
            labels = tuple(economy.sectors[sector] for sector in sectors)
            found.append(plain._with(region=(economy.regions[region],), sector=labels, **size))
        return found

    def origin(self, shock: Shock) -> Origin:
        """What the reading assumed, and what may be wrong with it."""
        capital = Capital(shock, self._economy, self._listed)
        return Origin(
            notes=(*self.notes, *capital.notes()),
            doubts=(*capital.warnings(), *self.doubts),
            exposure=capital.taken_for(),
        )

    def _holdings(self, exposed: Exposed, curves: Curves) -> list[Holding]:
        """What several sectors own is theirs by value added."""
        holdings, economy = [], self._economy
        active = economy.output > 0
        for owner, (region, chosen) in enumerate(exposed.owners):
            sectors = np.flatnonzero(chosen & active[region] if (chosen & active[region]).any() else chosen)
            sizes = np.maximum(self._value_added[region, sectors], 1e-9 * self._value_added.max(initial=1.0))
            for sector, part in zip(sectors.tolist(), sizes / sizes.sum(), strict=True):
                holdings.append(
                    Holding(owner, region * len(economy.sectors) + sector, part, curves.of(region, sector))
                )
        return holdings

    def _check_reach(self, hazard: Raster, exposed: Exposed) -> None:
        """Report the exposure that the map says nothing about."""
        damage, pieces, regions = self._damage, exposed.pieces, self._economy.regions
        home = np.array([owner.region for owner in exposed.owners])
        whole = np.bincount(home, damage.whole)

        def by_region(amounts: Floats, least: float = 0.0) -> str:
            shares = np.divide(np.bincount(home, amounts), whole, out=np.zeros(len(whole)), where=whole > 0)
            return some(f"{100 * shares[r]:.3g}% in {regions[r]}" for r in np.flatnonzero(shares > least))

        off, swapped = pieces.off(hazard)
        zoned = isinstance(pieces, Zones)
        if not damage.on_map.any():
            west, south, east, north = hazard.bounds
            raise InputError(
                f"none of the exposure lies on {self.name}, which covers lat {south:.4g} to {north:.4g} and lon "
                f"{west:.4g} to {east:.4g}. "
                + (
                    "Lat and lon seem swapped."
                    if swapped
                    else "Check the coordinates and the map's projection."
                )
            )
        if beyond := by_region(damage.whole - damage.on_map, _SLIGHT if zoned else 1e-12):
            what = "Exposure" if zoned else f"{off:,} asset{'s' * (off > 1)}"
            self.notes.append(f"{what} off the map, counted as undamaged: {beyond}.")
        if swapped and not zoned:
            self.doubts.append(
                f"{swapped:,} of the assets off the map would be on it with lat and lon swapped."
            )
        if blank := by_region(damage.blank):
            self.notes.append(f"Exposure in cells with no data, counted as undamaged: {blank}.")
        if isinstance(pieces, Zones) and (short := home[pieces.beyond_amounts() > 10 * _SLIGHT]).size:
            self.doubts.append(
                f"The raster of exposure does not cover all of {some(regions[r] for r in np.unique(short))}. What "
                "lies beyond it is missing from the whole, so the shares lost are too large."
            )


def _chosen(hazard: Raster, event: str | None, many: bool) -> Raster:
    if event is not None:
        if event not in hazard.events:
            raise InputError(f"{hazard.name} has no event {event!r}. {suggest(event, hazard.events)}")
        return hazard.one(hazard.events.index(event))
    if len(hazard.events) > 1 and not many:
        raise InputError(
            f"{hazard.name} holds {len(hazard.events):,} events: {some(hazard.events, 3)}. Choose one, as in "
            f"`hazard: {{path: ..., event: {hazard.events[0]}}}`, or give them all to `knockon risk`."
        )
    return hazard
