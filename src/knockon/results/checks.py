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
ABSORBED = 0.5  # of what the shocks take: a smaller direct loss is in doubt
REACH = 2.0  # of a shock's depth: how far output may fall for lack of an input and then of orders
DAYS_TO_RECOVER = 30  # beyond twice the days of the shocks: a deep fall that lasts longer is a collapse
MOST_OF_DIRECT = 25  # the largest plausible multiple of the direct loss, unless infrastructure is hit
MOST_OF_DAMAGE = 20  # and of the assets destroyed, which earn about a third of their value in a year
MOST_OF_GDP = 1.25  # and of the GDP of the days under shock, with some room for the restart
# ISIC divisions on which nearly all output depends, though they cost little: fuel, power, water, freight, telecoms.
INFRASTRUCTURE = ("06", "19", "35", "36", "49", "50", "52", "61")
_CHECK_INPUTS = " Check `stock_days`, and which inputs are `essential`."

Found = Iterator[tuple[str, str]]


def infrastructure(economy: Economy) -> Bools:
    """By sector: whether over a tenth of what it covers is `INFRASTRUCTURE`. Manufacturing as a whole is not."""
    covered = (economy._recognised.sectors[label].isic for label in economy.sectors)
    return np.array(
        [10 * sum(code[:2] in INFRASTRUCTURE for code in codes) > len(codes) for codes in covered]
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
        monitor, words, kinds = self.monitor, self._words, {shock["kind"] for shock in self.shocks}
        lost, direct = self._total("value_added"), self._total("direct_value_added")
        vital = bool(monitor.deepest[:, self.infrastructure].any())
        # Production and value added must agree, since an industry may add little value to a large output.
        beyond = self._total("production") > MOST_OF_DIRECT * self._total("direct")
        if beyond and lost > MOST_OF_DIRECT * direct > 0 and not vital and kinds <= {*FIRM_KINDS, "housing"}:
            source = self.sectors[int(monitor.direct_by_sector.argmax())]
            yield (
                "implausible",
                f"The loss, {words(lost)} of value added, is {lost / direct:,.0f} times the direct loss, as if "
                f"buyers could not work without {source}. Check that this input is so `essential`, and its "
                f"`stock_days`.{self._try_preset}",
            )
        damages = [shock.get("damage") or 0.0 for shock in self.shocks]
        if all(damages) and (due := direct if vital else lost) > MOST_OF_DAMAGE * sum(damages) > 0:
            yield (
                "implausible",
                f"The {'direct ' * vital}loss, {words(due)} of value added, is {due / sum(damages):,.0f} times the "
                f"assets destroyed, {words(sum(damages))}. Check that the capital which the damage is measured "
                "against (`capital_stock`, `capital_ratio` or the list of assets) is that of the whole industries hit.",
            )
        hit = np.asarray(self.data["region_hit"]) > 0 if "region_hit" in self.data else monitor.spared < 1
        gdp_days = monitor.days_of_gdp(hit)
        if (
            gdp_days > MOST_OF_GDP * self.shock_days and "storage" not in kinds
        ):  # a store takes long to refill
            yield (
                "implausible",
                f"The regions hit lose the whole GDP of {gdp_days:,.1f} days, though the shocks act on only "
                f"{self.shock_days:,}. Most economies restart sooner.{self._try_preset or _CHECK_INPUTS}",
            )

    def _absorbed(self) -> Found:
        direct = self._total("direct")
        if direct < ABSORBED * self._taken and any(shock["kind"] == "capacity" for shock in self.shocks):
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

    def _gain(self) -> Found:
        net = self._total("value_added")
        may_pay = any(
            s.get("recovery") == "rebuild" or s["kind"] in ("demand", "consumption") for s in self.shocks
        )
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
    def _recommended(self) -> bool:
        return (self.preset or "").startswith("recommended")

    @property
    def _try_preset(self) -> str:
        return " Try `preset: recommended`." * (self.preset != "recommended")


def _peak(shock: Mapping[str, Any]) -> float:
    """The largest share that a shock takes; 1 for an array."""
    loss = shock.get("loss")
    return 1.0 if loss is None else loss.peak if isinstance(loss, LossPath) else loss
