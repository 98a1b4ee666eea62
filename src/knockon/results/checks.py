"""The warnings that any model's run can raise. Each is a kind, and a text that says what is wrong and what to do."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.units import Unit
from knockon.results.headline import percent
from knockon.results.monitor import ROUNDING, ConvergenceMonitor
from knockon.results.recording import RunData
from knockon.shocks.path import LossPath
from knockon.shocks.targets import FIRM_KINDS
from knockon.support.arrays import Bools
from knockon.support.errors import some

UNSETTLED = 0.02  # of the worst day: with more left on the last, the totals are not final
ABSORBED = 0.5  # of what the shocks take: a smaller direct loss has been absorbed
REACH = 2.0  # of a shock's depth: how far output may fall for lack of an input and then of orders
DAYS_TO_RECOVER = 30  # beyond twice the days of the shocks: a deep fall that lasts longer is a collapse
MOST_OF_DIRECT = 25  # the largest plausible multiple of the direct loss, unless infrastructure is hit
MOST_OF_DAMAGE = 20  # and of the assets destroyed, which earn about a third of their value in a year
MOST_OF_GDP = 1.1  # and of the GDP of the days under shock
RESTART_DAYS = 0.5  # of GDP: what a restart may add to that
# ISIC divisions on which nearly all output depends, though they cost little: fuel, power, water, freight, telecoms.
INFRASTRUCTURE = ("06", "19", "35", "36", "49", "50", "52", "61")
_CHECK_INPUTS = " Check `stock_days`, and which inputs are `essential`."

Found = Iterator[tuple[str, str]]


def infrastructure(economy: Economy) -> Bools:
    """By sector: whether at least half of what it covers is `INFRASTRUCTURE`."""
    covered = (economy._recognised.sectors[label].isic for label in economy.sectors)
    return np.array(
        [2 * sum(code[:2] in INFRASTRUCTURE for code in codes) >= len(codes) > 0 for codes in covered]
    )


def never_ends(shock: Mapping[str, Any]) -> bool:
    """Whether a shock lasts to the end of any run."""
    size = shock.get("loss") or shock.get("damage")
    if isinstance(size, LossPath):
        return bool(size.shares[-1])
    return isinstance(size, int | float) and all(
        shock.get(key) is None for key in ("days", "end", "recovery")
    )


@dataclass(frozen=True)
class Checks:
    """A finished run, and what is known of its inputs."""

    monitor: ConvergenceMonitor
    data: RunData
    shocks: Sequence[Mapping[str, Any]]  # with the keys of the scenario file
    shock_days: int  # on which any of them acts
    sectors: Sequence[str]  # their names
    infrastructure: Bools  # by sector
    preset: str | None = None
    at_limit: bool = False  # whether `days: auto` has reached its cap

    def warnings(self) -> Found:
        yield from list(self._collapsed()) or self._implausible()  # a collapse says it all
        yield from self._absorbed()
        yield from self._cut_off()
        yield from self._gain()

    def _collapsed(self) -> Found:
        """Output falls far below what the shocks leave, and either deeper or for longer than they can explain."""
        monitor, found = self.monitor, []
        deepest, longest = REACH * self._explaining_depth(), 2 * self.shock_days + DAYS_TO_RECOVER
        fall, taken = (
            np.array(monitor.daily[name]) / monitor.baseline.sum() for name in ("production", "taken")
        )
        deep = fall > max(0.1, 10 * taken.max())
        if deep.any() and (fall.max() > deepest or deep.sum() > longest):
            found.append(
                f"world output falls by {fall.max():.0%} where the shocks take {percent(taken.max())}"
            )
        unexplained = (1 - monitor.lowest > deepest) | (monitor.days_under_half > longest)
        if len(fallen := np.flatnonzero(unexplained & (monitor.lowest < monitor.spared / 2 - ROUNDING))):
            first = fallen[monitor.baseline[fallen].argmax()]
            others = f", and {len(fallen) - 1:,} more region(s) fall by over half" * (len(fallen) > 1)
            found.append(
                f"{np.asarray(self.data['region_name'])[first]} falls to {max(monitor.lowest[first], 0):.0%} of its "
                f"output and ends at {max(monitor.last[first], 0):.0%}, though the shocks leave it "
                f"{monitor.spared[first]:.0%}{others}"
            )
        if found:
            yield (
                "collapsed",
                f"The economy collapses: {'; '.join(found)}.{self._try_preset or _CHECK_INPUTS}",
            )

    def _explaining_depth(self) -> float:
        """The deepest of the shocks that may well reach all output.

        The papers' rules take every input for essential, so under them only infrastructure counts among industries.
        """
        of_sectors = self.monitor.deepest.max(axis=0)[self.infrastructure | self._recommended]
        kinds = ("consumption", "transport", "storage") if self._recommended else ("consumption",)
        return float(
            max([0.0, *of_sectors, *(_peak(shock) for shock in self.shocks if shock["kind"] in kinds)])
        )

    def _implausible(self) -> Found:
        """The loss is out of all proportion to the direct loss, the damage, or the GDP of the days concerned."""
        texts = (self._beyond_direct_loss(), self._beyond_damage(), self._beyond_gdp())
        return (("implausible", text) for text in texts if text)

    def _beyond_direct_loss(self) -> str:
        """Production and value added must agree, since an industry may add little value to a large output."""
        lost, direct = self._total("value_added"), self._total("direct_value_added")
        beyond = self._total("production") > MOST_OF_DIRECT * self._total("direct")
        if not (beyond and lost > MOST_OF_DIRECT * direct > 0):
            return ""
        if self._hits_infrastructure or not self._kinds <= {*FIRM_KINDS, "housing"}:
            return ""
        source = self.sectors[int(self.monitor.direct_by_sector.argmax())]
        return (
            f"The loss of value added is {lost / direct:,.0f} times the direct loss, as if buyers could not work "
            f"without {source}. Check that this input is so `essential`, its `stock_days`, and what the sector was "
            f"taken for.{self._try_preset}"
        )

    def _beyond_damage(self) -> str:
        damages = [shock.get("damage") or 0.0 for shock in self.shocks]
        lost = self._total("direct_value_added" if self._hits_infrastructure else "value_added")
        if not (all(damages) and lost > MOST_OF_DAMAGE * sum(damages) > 0):
            return ""
        return (
            f"The {'direct ' * self._hits_infrastructure}loss of value added is {lost / sum(damages):,.0f} times the "
            "assets destroyed. Check that the capital which the damage is measured against (`capital_stock`, "
            "`capital_ratio` or the list of assets) is that of the whole industries hit."
        )

    def _beyond_gdp(self) -> str:
        """Lost stores are left out, as they act for a day and take long to refill."""
        hit = (
            np.asarray(self.data["region_hit"]) > 0 if "region_hit" in self.data else self.monitor.spared < 1
        )
        days = self.monitor.days_of_gdp(hit)
        if days <= MOST_OF_GDP * self.shock_days + RESTART_DAYS or "storage" in self._kinds:
            return ""
        return (
            f"The regions hit lose the whole GDP of {days:,.1f} days, though the shocks act on only "
            f"{self.shock_days:,}. Most economies restart sooner.{self._try_preset or _CHECK_INPUTS}"
        )

    def _absorbed(self) -> Found:
        """Under the recommended rules, an industry that is slightly hit is meant to work overtime for rebuilding."""
        direct = self._total("direct")
        if (
            direct < ABSORBED * self._taken
            and "capacity" in self._kinds
            and not (self._recommended and self._rebuilds)
        ):
            yield (
                "absorbed",
                f"The shock is absorbed: it takes {self._words(self._taken)} of output, but spare capacity or "
                f"substitution leaves the industries hit a loss of only {self._words(direct)}.{self._try_preset}",
            )

    def _cut_off(self) -> Found:
        monitor, days, taken = self.monitor, self.data.sizes["day"], self.monitor.daily["taken"]
        if days == 1:
            return
        if endless := [str(number) for number, shock in enumerate(self.shocks, 1) if never_ends(shock)]:
            yield (
                "endless",
                f"Shock {some(endless, 3)} never ends, so the losses are those of {days:,} days and grow with "
                "`days`. Give it `days` or a `recovery`, or end its path at 0.",
            )
        elif (
            self.at_limit
            or taken[-1] > UNSETTLED * max(taken)
            or not monitor.within(UNSETTLED * monitor.farthest)
        ):
            limit = "That is the limit of `days: auto`; a number runs longer."
            yield (
                "unsettled",
                f"The run is cut off after {days:,} days, before it has settled: on the last day output is still "
                f"{self._words(monitor.distance)} off its baseline. A longer run gives another total. "
                + (limit if self.at_limit else "Set `days: auto`."),
            )
        elif acting := [str(number) for number, shock in enumerate(self.shocks, 1) if _outlasts(shock, days)]:
            yield (
                "unsettled",
                f"The run is cut off after {days:,} days, while shock {some(acting, 3)} still acts. A longer run may "
                "give another total. Set `days: auto`.",
            )

    def _gain(self) -> Found:
        net = self._total("value_added")
        may_pay = self._rebuilds or self._kinds & {"demand", "consumption"}
        if net < -0.01 * self._taken < 0 and not may_pay:
            yield (
                "gain",
                f"The world ends up with {self._words(-net)} more value added than with no shock. That comes from "
                f"the model's rules, and is no benefit of the disaster.{self._try_preset}",
            )

    def _total(self, name: str) -> float:
        return sum(self.monitor.daily[name])

    def _words(self, amount: float) -> str:
        return Unit.parse(self.data.attrs["unit"]).words(amount)

    @cached_property
    def _taken(self) -> float:
        taken = self._total("taken")
        return taken if taken > ROUNDING * self.monitor.baseline.sum() else 0.0

    @property
    def _kinds(self) -> set[str]:
        return {shock["kind"] for shock in self.shocks}

    @property
    def _rebuilds(self) -> bool:
        return any(shock.get("recovery") == "rebuild" for shock in self.shocks)

    @property
    def _hits_infrastructure(self) -> bool:
        """Whether it has a hundredth of the direct loss, which is enough to explain a large multiple."""
        direct = self.monitor.direct_by_sector
        return bool(direct[self.infrastructure].sum() > 0.01 * direct.sum())

    @property
    def _recommended(self) -> bool:
        return (self.preset or "").startswith("recommended")

    @property
    def _try_preset(self) -> str:
        return " Try `preset: recommended`." * (self.preset not in ("recommended", "recommended-2"))


def _outlasts(shock: Mapping[str, Any], days: int) -> bool:
    """Whether a shock's full loss goes on beyond a run. Stocks may hide that from output."""
    return bool(shock["start"] < days < shock["start"] + (shock.get("days") or 0) and _peak(shock))


def _peak(shock: Mapping[str, Any]) -> float:
    """The largest share that a shock takes; 1 for an array."""
    loss = shock.get("loss")
    return 1.0 if loss is None else loss.peak if isinstance(loss, LossPath) else loss
