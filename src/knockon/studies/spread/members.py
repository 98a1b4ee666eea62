"""Members: one run repeated with settings drawn from ranges, and with tiny seeded perturbations."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
import xarray as xr
from pydantic import BeforeValidator, Field, model_validator

from knockon.economy.sectors.traits import TRAITS
from knockon.results.variables import RATIO, Variable
from knockon.scenario import SPREAD_KEYS
from knockon.shocks.shock import Shock
from knockon.studies.engine.case import Case, Key, beneath_rules, changed, parse_key, scaled
from knockon.studies.engine.gathering import add_bands, label, put
from knockon.studies.engine.plan import Plan, at
from knockon.support.arrays import Floats
from knockon.support.errors import InputError
from knockon.support.settings import Settings

QUANTILES = (0.05, 0.5, 0.95)
USUAL_MEMBERS = 32  # a Sobol' sequence fills space best at a power of two
_MEANINGS = {
    "cross_hauling": "The share of what a region could buy from itself that it buys from the nation's other regions.",
    "shock_size": "A multiple of every shock's loss or damage.",
}


def _ranges(given: Any) -> Any:
    if isinstance(given, str) and given == "recommended":
        return {"model": given}
    if not isinstance(given, Mapping):
        raise ValueError("should be `recommended`, or lines such as `shocks.loss: [0.2, 0.4]`")
    for key, value in given.items():
        if key == "model" and not (isinstance(value, str) and value == "recommended"):
            raise ValueError("`model` can only be `recommended`. Give a parameter a line of its own")
        if key != "model" and (np.ndim(value) != 1 or len(value) != 2):
            raise ValueError(f"{key} should be its lowest and highest value, such as [10, 20]")
    return given


class Spread(Settings):
    """The keys of a scenario that repeat its runs, to say how sure the figures are."""

    members: int = Field(USUAL_MEMBERS, ge=1, le=100_000)
    """How many times each run is made. It can be left out where there are `ranges`."""
    seed: int = Field(0, ge=0)
    """A member's draws depend on this and its number alone."""
    perturbation: float = Field(1e-6, ge=0, lt=1)
    """Each shock of each member but the first is made smaller by a random share up to this."""
    ranges: Annotated[dict[str, tuple[float, float] | Literal["recommended"]], BeforeValidator(_ranges)] = (
        Field(default_factory=dict)
    )
    """`recommended` draws the uncertain values of the recommended rules. Or give settings, named as in `sweep`, each
    with its lowest and highest value; `model: recommended` among them adds the rules' own."""

    @model_validator(mode="after")
    def _says_what_to_repeat(self) -> "Spread":
        if not self.ranges and "members" not in self.model_fields_set:
            raise ValueError("members: is required, unless there are `ranges`")
        return self


class Range(NamedTuple):
    """Half of the draws lie on each side of `central`, evenly."""

    low: float
    central: float
    high: float
    whole: bool = False  # only whole numbers fit

    def at(self, quantile: float) -> float:
        if self.whole:
            return int(self.low + quantile * (self.high - self.low + 1))
        return float(np.interp(quantile, (0, 0.5, 1), self[:3]))

    def random(self, generator: np.random.Generator) -> float:
        if self.whole:
            return int(generator.integers(int(self.low), int(self.high), endpoint=True))
        return generator.uniform(self.low, self.high)


class Members:
    """A member's draws depend on the seed and its number alone, so all points, events and interventions share them.

    case: a run whose shocks are like those that will be drawn for.
    is_varied: whether the study varies a setting itself, so that the recommended ranges leave it out.
    """

    def __init__(
        self, spread: Spread, case: Case, is_varied: Callable[[Key], bool] = lambda _: False
    ) -> None:
        self.spread, self.count, self._model = spread, spread.members, case.model
        self.ranges: dict[Key, Range] = {}
        for text, ends in spread.ranges.items():
            if not isinstance(ends, str):
                with at(f"ranges.{text}"):
                    self._add(parse_key(text, case), *ends, case)
        self._of_rules: dict[Key, Range] = {}
        if "model" in spread.ranges:
            uncertain = _uncertain(case).items()
            self._of_rules = {k: span for k, span in uncertain if k not in self.ranges and not is_varied(k)}
            self.ranges = self._of_rules | self.ranges
        self.draws = self._draw()

    def _add(self, key: Key, low: float, high: float, case: Case) -> None:
        if low > high:
            raise InputError(f"give the lowest value first: [{high:g}, {low:g}].")
        if any(map(key.overlaps, self.ranges)):
            raise InputError("this setting has a range already. Remove one.")
        for bound in (low, high):
            changed(case, {key: int(bound) if bound.is_integer() else bound})
        self.ranges[key] = Range(low, (low + high) / 2, high, not _accepts(case, key, min(low + 0.5, high)))

    def _draw(self) -> list[dict[Key, float]]:
        if "model" in self.spread.ranges and self.ranges:
            return [
                {
                    key: span.at(quantile)
                    for (key, span), quantile in zip(self.ranges.items(), row, strict=True)
                }
                for row in _sobol(len(self.ranges), self.count, self.spread.seed)
            ]
        generators = (np.random.default_rng([self.spread.seed, member, 0]) for member in range(self.count))
        return [{key: span.random(random) for key, span in self.ranges.items()} for random in generators]

    def drawn(self, case: Case, member: int) -> dict[Key, Any]:
        """The member's changes to a case. Rules that the user gave stay on top of a recommended value."""
        return {
            key: beneath_rules(case.model, key.field, value) if key in self._of_rules and key.field else value
            for key, value in self.draws[member].items()
        }

    def perturbed(self, case: Case, member: int) -> Case:
        if member == 0:
            return case
        random = np.random.default_rng([self.spread.seed, member, 1])
        shocks = [scaled(shock, 1 - self.spread.perturbation * random.random()) for shock in case.shocks]
        return replace(case, shocks=tuple(shocks))

    def case(self, plan: Plan, case: Case, member: int) -> Case:
        """A case as the member has it, with its maps read."""
        with at("ranges"):
            return self.perturbed(plan.located(changed(case, self.drawn(case, member))), member)

    def describe(self, data: xr.Dataset, bands: bool = True) -> None:
        """Add what was drawn and, with `bands`, the median and band of every measure."""
        label(data, "member", np.arange(self.count), "member")
        if bands:
            add_bands(data, "member", QUANTILES)
        data.attrs["notes"] = f"{data.attrs['notes']}\n{self._note}".strip()
        if not self.ranges:
            return
        for key in self.ranges:
            variable = Variable(("member",), RATIO, f"{key.name} as drawn")
            put(data, f"drawn_{key.name}", variable, [draw[key] for draw in self.draws])
        label(data, "assumption", [key.name for key in self.ranges], "a setting that is drawn")
        for name, values in {
            "low": [float(span.low) for span in self.ranges.values()],
            "high": [float(span.high) for span in self.ranges.values()],
            "meaning": np.array([self._meaning(key) for key in self.ranges], object),
        }.items():
            data.coords[f"assumption_{name}"] = "assumption", values, {"units": RATIO, "long_name": name}

    def _meaning(self, key: Key) -> str:
        if key.group in _MEANINGS:
            return _MEANINGS[key.group]
        if trait := TRAITS.get(key.field.removesuffix("_level")):
            return f"For each sector, {trait.meaning.replace('`', '')}."
        fields = {"model": type(self._model).model_fields, "shocks": Shock.model_fields}.get(key.group, {})
        text = (fields[key.field].description or "") if key.field in fields else ""
        text = " ".join(text.replace("`", "").split()).removeprefix("With traits: ").partition(" Left out")[0]
        return text[:1].upper() + text[1:]

    @property
    def _note(self) -> str:
        own = {key: span for key, span in self.ranges.items() if key not in self._of_rules}
        drawn = "".join(f", {key.name} is drawn from {r.low:g} to {r.high:g}" for key, r in own.items())
        drawn += f", and {len(self._of_rules)} uncertain values of the rules are drawn" * bool(self._of_rules)
        return (
            f"Members: each shock is made smaller by a random share of up to {self.spread.perturbation:g}{drawn} "
            f"(seed {self.spread.seed})."
        )


def add_medians(data: xr.Dataset, figures: xr.Dataset) -> None:
    """Add each of the `figures` as its median over the members, with its `NAME_band`."""
    figures = figures.assign_attrs(unit=data.attrs["unit"])
    names = list(figures.data_vars)
    add_bands(figures, "member", QUANTILES)
    for name in names:
        band = figures[f"{name}_band"]
        data[name] = band.sel(quantile=0.5, drop=True).assign_attrs(figures[name].attrs)
        data[f"{name}_band"] = band


def spread_of(plan: Plan, **given: Any) -> Spread | None:
    """The scenario's keys for members, with those `given` in their place. None if there are none."""
    keys = {key: plan.keys[key] for key in SPREAD_KEYS if key in plan.keys}
    keys |= {key: value for key, value in given.items() if value is not None}
    return Spread(**keys) if keys else None


def _uncertain(case: Case) -> dict[Key, Range]:
    """What `ranges: recommended` draws."""
    found = {
        Key("model", name): Range(*span) for name, span in getattr(case.model, "_uncertain", dict)().items()
    }
    if not found and not getattr(case.model, "traits", False):
        raise InputError(
            "ranges: only the recommended rules come with ranges. Add `preset: recommended` to the model, or give "
            "ranges of your own, such as `ranges: {stock_days: [10, 30]}`."
        )
    if case.cross_hauling_range:
        low, central, high = case.cross_hauling_range
        found[Key("cross_hauling")] = Range(low, central, high)
    return found


def _sobol(dimensions: int, count: int, seed: int) -> Floats:
    """The first points of a scrambled Sobol' sequence, which fill the unit cube more evenly than random ones."""
    from scipy.stats import qmc

    return qmc.Sobol(dimensions, seed=seed).random_base2((count - 1).bit_length())[:count]


def _accepts(case: Case, key: Key, value: float) -> bool:
    try:
        changed(case, {key: value})
    except InputError:
        return False
    return True
