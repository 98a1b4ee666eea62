"""A shock with a hazard map, read: what each event does to each industry, as plain shocks."""

import re
from collections import defaultdict

import numpy as np

from knockon.economy.table import Economy
from knockon.hazards.capital import Capital
from knockon.hazards.curves import Curves
from knockon.hazards.damage import Damage, Holding
from knockon.hazards.exposure import Assets, ZonedRaster
from knockon.hazards.files.assets import Exposed, open_exposure
from knockon.hazards.files.maps import open_map
from knockon.hazards.grid import OFF
from knockon.hazards.intensity import Intensity
from knockon.hazards.maps import Map
from knockon.shocks.shock import Origin, Shock
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some

_SLIGHT = 1e-3  # of an area; sums over cells miss a polygon's by less
_RETURN_PERIOD = re.compile(r"(?<![a-z])rp_?\d|1in\d|return.?period|_\d+y(r|ears?)?(_|\.)", re.IGNORECASE)


class Footprint:
    """Depends on the shock's maps and selectors, not on its timing. With `many`, every event of the map is read."""

    def __init__(self, shock: Shock, economy: Economy, many: bool = False) -> None:
        assert shock.hazard is not None
        assert shock.curve is not None
        self._economy, keys = economy, shock.hazard
        if not many and (isinstance(keys.path, dict) or keys.return_periods):
            raise InputError(
                "maps by return period are for `knockon risk`. For one run, give one map as `hazard`."
            )
        curves = Curves(shock.curve, economy, "residential" if shock.kind == "housing" else None)
        with open_map(keys.path, keys.variable, keys.crs) as layers:
            intensity = Intensity(layers, keys, shock.curve.name, many)
            self.name, self.events = intensity.name, intensity.events
            self.frequencies = layers.frequencies_of(intensity.chosen) if many else None
            with open_exposure(shock, economy) as exposed:
                holdings = [
                    Holding(
                        n, owner.region * economy.shape[1] + sector, part, curves.of(sector, owner.continent)
                    )
                    for n, owner in enumerate(exposed.owners)
                    for sector, part in owner.parts(economy)
                ]
                self._values = exposed.values
                self._damage = Damage(intensity, exposed.pieces, holdings, economy.shape)
                revenue = exposed.revenue
                self._revenue = Damage(intensity, revenue, holdings, economy.shape) if revenue else None
                method = f"The exposure is {exposed.name}, and its damage follows {curves}."
                self._notes = [*intensity.notes(), method, *exposed.notes]
                self._warnings = [*intensity.warnings({one.curve for one in holdings}), *exposed.warnings]
                self._check_reach(layers, exposed)

    def shocks(self, shock: Shock, event: int = 0) -> list[Shock]:
        """What an event does, as shocks with the timing of `shock`. They give the damage if it is known."""
        economy = self._economy
        shares, damage = self._capital(shock).lost(event)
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

    def exposure_lost(self, event: int) -> float:
        """What an event destroys, in the exposure's own unit."""
        return float((self._damage.shares(event) * self._damage.exposure).sum())

    def origin(self, shock: Shock, as_events: bool = True) -> Origin:
        """What the reading assumed, and what may be wrong. `as_events`: each layer is taken for a real event."""
        capital = self._capital(shock)
        warnings = [*capital.warnings(), *self._warnings]
        if as_events and (_RETURN_PERIOD.search(self.name) or self.events[0].return_period):
            warnings.append(
                f"{self.name} seems to be a map of a return period. No one event strikes all of it."
            )
        return Origin(
            notes=(*self._notes, *capital.notes()), doubts=tuple(warnings), exposure=capital.taken_for()
        )

    def _capital(self, shock: Shock) -> Capital:
        return Capital(shock, self._economy, self._values, self._damage, self._revenue)

    def _check_reach(self, layers: Map, exposed: Exposed) -> None:
        """Report the exposure that the map says nothing about."""
        damage, pieces, regions = self._damage, exposed.pieces, self._economy.regions
        home = np.array([owner.region for owner in exposed.owners])
        whole = np.bincount(home, damage.whole)

        def by_region(amounts: Floats, least: float = 0.0) -> str:
            shares = np.bincount(home, amounts) / np.where(whole > 0, whole, np.inf)
            return some(f"{100 * shares[r]:.3g}% in {regions[r]}" for r in np.flatnonzero(shares > least))

        lon, lat = exposed.places
        off = layers.cells(lon, lat) == OFF
        swapped = int((layers.cells(lat[off], lon[off]) != OFF).sum())
        if not damage.on_map.any():
            west, south, east, north = layers.grid.bounds
            mend = (
                "Lat and lon seem swapped." if swapped else "Check the coordinates and the map's projection."
            )
            raise InputError(
                f"none of the exposure lies on {self.name}, which covers lat {south:.4g} to {north:.4g} and lon "
                f"{west:.4g} to {east:.4g}. {mend}"
            )
        listed = isinstance(pieces, Assets)
        if beyond := by_region(damage.whole - damage.on_map, 1e-12 if listed else _SLIGHT):
            what = f"{off.sum():,} asset{'s' * int(off.sum() > 1)}" if listed else "Exposure"
            self._notes.append(f"{what} off the map, counted as undamaged: {beyond}.")
        if swapped and listed:
            self._warnings.append(
                f"{swapped:,} of the assets off the map would be on it with lat and lon swapped."
            )
        if blank := by_region(damage.blank):
            self._notes.append(f"Exposure in cells with no data, counted as undamaged: {blank}.")
        if isinstance(pieces, ZonedRaster) and (short := home[pieces.beyond_raster() > 10 * _SLIGHT]).size:
            self._warnings.append(
                f"The raster of exposure does not cover all of {some(regions[r] for r in np.unique(short))}. What "
                "lies beyond it is missing from the whole, so the shares lost are too large."
            )
