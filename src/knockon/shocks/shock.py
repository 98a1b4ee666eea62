"""A shock as the user states it."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, PrivateAttr, model_validator

from knockon.economy.labels import Selector
from knockon.shocks.array import LossArray, to_loss_array
from knockon.shocks.dates import Moment
from knockon.shocks.hazard import CurveKeys, ExposureKeys, HazardKeys
from knockon.shocks.passage import Passage, Ports, SeaShare
from knockon.shocks.path import Loss, LossPath
from knockon.shocks.rebuilding.shares import Shares
from knockon.shocks.recovery import SHORTEST, Recovery
from knockon.support.settings import Settings

Kind = Literal[
    "capacity", "storage", "consumption", "transport", "labour", "capital", "demand", "imports", "housing"
]
Array = Annotated[LossArray, PlainValidator(to_loss_array), PlainSerializer(repr, when_used="json")]


@dataclass(frozen=True)
class Origin:
    """The file and line that a shock was read from. Shocks that differ only in this are equal."""

    place: str = field(default="", compare=False)
    files: frozenset[Path] = field(default=frozenset(), compare=False)  # which no output may replace
    mapped: bool = field(
        default=False, compare=False
    )  # whether it is one of the shocks that a hazard map gave
    notes: tuple[str, ...] = field(default=(), compare=False)  # what reading its maps or ports assumed
    doubts: tuple[str, ...] = field(default=(), compare=False)  # what may be wrong with them
    exposure: str = field(default="", compare=False)  # a clause on what its list of assets was taken for


class Shock(Settings):
    """A loss that strikes some industries, consumers or routes for some days.

    Say who is hit (`region`, `sector`), what is lost (`kind`), how much (one of `loss`, `damage`, `array` and
    `hazard`), and when (`start`, `days`, `recovery`). Every argument is a keyword, and also a key of the
    scenario file. Shares are from 0 to 1, and money is in the table's unit.

    Example:
        >>> outage = ko.Shock(region="JPN", sector="C", loss=0.5, start=2, days=20)
        >>> quake = ko.Shock(region="JPN", damage=50_000, capital_ratio=3, recovery="rebuild", recovery_days=60)
        >>> outage.kind, quake.start
        ('capacity', 0)
    """

    region: Selector | None = None
    """The regions hit; for `transport`, where the goods come from. Left out: all."""
    sector: Selector | None = None
    """The sectors hit; for `consumption`, `demand` and `transport`, the goods. Left out: all."""
    kind: Kind = "capacity"
    """What is lost: the industries' `capacity`, `labour`, `capital` or `imports`; final `demand` or `consumption`;
    room for `storage`; a route's `transport`; or `housing`."""
    loss: Loss | None = None
    """The share that each one hit loses, or a path such as `{2017-08-24: 0, 2017-08-31: 0.27, 2017-09-30: 0}`.
    Only `demand` and `consumption` take a negative one, which is a rise."""
    damage: float | None = Field(None, ge=0)
    """Instead of `loss`: capital destroyed, in the table's unit, shared over the industries hit by their capital."""
    capital_stock: float | None = Field(None, gt=0)
    """For `damage`: the capital of all the industries hit together, in the table's unit."""
    capital_ratio: float | None = Field(None, gt=0)
    """For `damage`, instead of `capital_stock`: an industry's capital over its value added in a year."""
    array: Array | None = None
    """Instead of `loss`: the shares lost by (day, region, sector). Its day 0 falls on `start`."""
    hazard: HazardKeys | None = None
    """Instead of `loss`: a map of intensity (GeoTIFF or NetCDF), which `exposure` and `curve` turn into shares."""
    exposure: ExposureKeys | None = None
    """For `hazard`: a file of assets (`region`, `sector`, `lat`, `lon`, `value`), or of the regions' polygons.
    Left out: the area within the polygons of `table.split`."""
    curve: CurveKeys | None = None
    """For `hazard`: `jrc` (flood depth), `emanuel` (wind), or a file of `intensity` and `share`."""
    start: Moment = 0
    """The first day of the shock: a day number or a date."""
    days: int | None = Field(None, ge=1)
    """How many days the full loss lasts. Left out: to the end of the run, or 0 with a `recovery`."""
    end: Moment | None = None
    """Instead of `days`: the last day of the full loss, as a day number or a date."""
    recovery: Recovery | None = None
    """What follows: `at once`, `linear`, `exponential`, `s-shaped`, `geometric`, `geometric-fast`, `rebuild`, or
    the share of the loss left each day (a list or function)."""
    recovery_days: float | None = Field(None, gt=0)
    """The days that a named recovery takes; `exponential` and `rebuild` cut the loss to 1/e in that time."""
    rebuilt_by: Shares | None = None
    """For `rebuild`: sectors, patterns or ISIC sections, with their shares of the work. Left out: construction 0.55
    and makers of equipment 0.45; for `housing`, construction alone."""
    rebuilding_factor: float | None = Field(None, ge=0)
    """For `rebuild`: the purchases needed for each unit of `damage`. Left out: 1."""
    to_region: Selector | None = None
    """For `transport`: where the goods go. Left out: all other regions."""
    passage: Passage | None = None
    """For `transport`: `suez`, `panama`, `malacca`, `hormuz`, `bab-el-mandeb`, `turkish-straits` or `gibraltar`."""
    ports: Ports | None = None
    """For `passage`: a file of `region`, `lat`, `lon` and `share`. Left out: each country's main ports."""
    sea_share: SeaShare | None = None
    """For `passage`: the share of trade that goes by sea, for all goods or by sector. Left out: 0.9 of ISIC
    sections A and B, and 0.7 of C."""
    good: Selector | None = None
    """For `storage`: the goods whose stores are hit. Left out: all."""
    category: Selector | None = None
    """For `demand`: the table's categories of final demand, or `exports`. Left out: all."""
    name: str | None = None
    """What to call the shock in previews and traces."""

    _origin: Origin = PrivateAttr(Origin())

    def _place(self, number: int) -> str:
        """Where to find the shock, for messages."""
        return self._origin.place or f"shocks[{number}]"

    @property
    def _path(self) -> LossPath | None:
        return self.loss if isinstance(self.loss, LossPath) else None

    @property
    def _peak(self) -> float | None:
        """The largest share of `loss`."""
        return self.loss.peak if isinstance(self.loss, LossPath) else self.loss

    @property
    def _rebuilds(self) -> bool:
        return self.recovery == "rebuild"

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def _with(self, **changes: Any) -> Self:
        """A copy with values that need no checking."""
        return self.model_copy(update=changes)

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        sizes = self._given("loss", "damage", "array", "hazard")
        stocks = self._given("capital_stock", "capital_ratio")
        is_part = self.exposure is not None and self.exposure.covers == "part"
        in_money = self.damage is not None or (self.hazard is not None and self._rebuilds)
        if self.kind == "housing":
            if not in_money or not self._rebuilds:
                raise ValueError(
                    "lost housing acts through rebuilding alone. Give it damage and recovery: rebuild"
                )
            if stray := self._given("loss", "array", "sector") + stocks + sizes[1:]:
                raise ValueError(
                    f"housing is no industry's capital, and has only region and damage. Remove {stray[0]}"
                )
            return self
        if not sizes:
            raise ValueError("give its size: loss (a share from 0 to 1) or damage (money)")
        if len(sizes) > 1:
            raise ValueError(f"give {' or '.join(sizes)}, not both")
        if self.hazard and stocks and (not (in_money or is_part) or self.capital_stock):
            raise ValueError(
                "a hazard takes capital_ratio alone, and only for recovery: rebuild or covers: part. "
                f"Remove {stocks[0]}"
            )
        if not (in_money or is_part) and stocks:
            raise ValueError(f"{stocks[0]} goes with damage (money), not with {sizes[0]} (a share)")
        if in_money and self.kind not in ("capacity", "capital"):
            raise ValueError(f"damage destroys capacity or capital. Give a {self.kind} shock a loss")
        if self.damage is not None and len(stocks) != 1:
            raise ValueError(
                "damage needs one of capital_stock (of all the industries hit, in the table's unit) and "
                "capital_ratio (capital over a year's value added)"
            )
        if self.damage and self.capital_stock and self.damage > self.capital_stock:
            raise ValueError(
                f"the damage, {self.damage:,.10g}, is above the capital stock, {self.capital_stock:,.10g}. "
                "Both are in the table's unit"
            )
        return self

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        shares = (
            self.array.values
            if self.array
            else np.array(self._path.shares if self._path else self._peak or 0.0)
        )
        may_rise = self.kind in ("demand", "consumption")
        for extreme in (shares.min(), shares.max()):
            if not np.isfinite(extreme) or extreme > 1 or (extreme < 0 and not may_rise):
                raise ValueError(f"the loss of a {self.kind} shock is a share from 0 to 1, not {extreme}")
        for key, kind in (("to_region", "transport"), ("good", "storage"), ("category", "demand")):
            if getattr(self, key) is not None and self.kind != kind:
                raise ValueError(f"{key} belongs to shocks of kind {kind}, not {self.kind}")
        if self.array is not None and self.kind in ("storage", "transport"):
            raise ValueError(f"an array has no axis for the goods or routes of a {self.kind} shock")
        return self

    @model_validator(mode="after")
    def _has_its_geography(self) -> Self:
        if (mapped := self._given("hazard", "exposure", "curve")) and not (self.hazard and self.curve):
            raise ValueError(
                f"hazard, exposure and curve go together, but it has only {' and '.join(mapped)}"
            )
        if mapped and self.kind not in ("capacity", "capital", "labour", "storage", "housing"):
            raise ValueError(f"a hazard strikes industries or homes. Give a {self.kind} shock a loss")
        if self.passage and self.kind != "transport":
            raise ValueError("passage belongs to shocks of kind transport. Add kind: transport")
        if not self.passage and (stray := self._given("ports", "sea_share")):
            raise ValueError(f"{stray[0]} goes with a passage")
        return self

    @model_validator(mode="after")
    def _can_be_rebuilt(self) -> Self:
        if not self._rebuilds:
            if stray := self._given("rebuilt_by", "rebuilding_factor"):
                raise ValueError(f"{stray[0]} goes with recovery: rebuild")
        elif self.damage is None and self.hazard is None:
            raise ValueError(
                "rebuilding has to be paid for, so give the size as damage (money), not as a share"
            )
        elif self.recovery_days is not None and self.recovery_days < 1:
            raise ValueError("rebuilding needs recovery_days of at least 1")
        return self

    @model_validator(mode="after")
    def _has_one_profile(self) -> Self:
        if series := self.array or self._path:
            what = "array" if self.array else "path"
            if timing := self._given("days", "end", "recovery"):
                raise ValueError(f"the {what} gives every day's loss itself. Remove {timing[0]}")
            if series.first_date and self.start != 0:
                raise ValueError(f"the {what} has dates of its own. Remove start")
        if self.days is not None and self.end is not None:
            raise ValueError("give days or end, not both")
        start, end = (at.toordinal() if isinstance(at, date) else at for at in (self.start, self.end))
        if type(self.start) is type(self.end) and (end or 0) < (start or 0):
            raise ValueError(f"it ends ({self.end}) before it starts ({self.start})")
        if isinstance(self.recovery, str) and self.recovery_days is None:
            raise ValueError(
                f"{self.recovery} recovery needs recovery_days. (days is how long the full loss lasts before it)"
            )
        if self.recovery_days is not None and not isinstance(self.recovery, str):
            raise ValueError("recovery_days goes with a named recovery, such as linear or exponential")
        if isinstance(self.recovery, str) and (self.recovery_days or 0) <= SHORTEST.get(self.recovery, 0):
            raise ValueError(f"{self.recovery} recovery needs recovery_days above {SHORTEST[self.recovery]}")
        return self
