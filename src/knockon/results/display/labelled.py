"""What reports, exports and plots are made from: a result or a study, or the file of one."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.charts.chart import shock_spans
from knockon.economy.labels import natural_order
from knockon.economy.transit import capitals, country_code
from knockon.economy.units import Unit
from knockon.results.accounts import (
    Accounts,
    blocks,
    firm_days,
    firm_totals,
    regions_hit,
    run_totals,
    value_added_by_region,
    yearly_gdp,
)
from knockon.results.headline import hit_in_any, outcome, place
from knockon.results.losses import losses_by
from knockon.results.tracing.knock_on import KnockOn, knock_on
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, suggest

ROUNDING = 1e-9  # a loss under this share of output is rounding, not a finding


class Labelled:
    """A dataset with regions and sectors, and the words for them."""

    def __init__(self, data: xr.Dataset) -> None:
        self.data, self.unit = data, str(data.attrs["unit"])
        self._names = {
            dim: dict(zip(data[dim].values.tolist(), data[f"{dim}_name"].values.tolist(), strict=True))
            for dim in ("region", "sector")
            if f"{dim}_name" in data.variables
        }
        # A world table may come with codes alone.
        for region, code in self.countries.items():
            if self.name("region", region) == region and len(region) <= 3 and region not in self.nations:
                self._names["region"][region] = capitals()[code].country

    @cached_property
    def countries(self) -> dict[str, str]:
        """The regions' ISO codes, if nearly all are countries. Half the US states' codes are countries' too."""
        nations = {region: self.nations.get(region, region) for region in self.labels("region")}
        codes = {region: code for region, nation in nations.items() if (code := country_code(nation))}
        others = {nation for region, nation in nations.items() if region not in codes}
        enough = len(set(codes.values())) > 1 and len(others) <= max(1, len(set(nations.values())) / 4)
        return codes if enough else {}

    @cached_property
    def nations(self) -> dict[str, str]:
        """The nation of each region that a split made."""
        return self._by_region("region_nation")

    @cached_property
    def outlines(self) -> dict[str, str]:
        """The rings of each region that was split off by its polygon."""
        return self._by_region("region_outline")

    def _by_region(self, name: str) -> dict[str, str]:
        texts = self.data[name].values.tolist() if name in self.data.variables else ()
        return {region: text for region, text in zip(self.labels("region"), texts, strict=False) if text}

    @cached_property
    def hit(self) -> list[str]:
        """The regions hit, in any run."""
        return hit_in_any(self.data)

    @property
    def place(self) -> str:
        """The regions hit, for a sentence."""
        return place([self.name("region", region) for region in self.hit], self.data.sizes["region"])

    def hit_first(self, table: pd.DataFrame, amounts: pd.Series) -> pd.DataFrame:
        """The rows of the regions hit, then the others by the size of their `amounts`."""
        order = amounts[table.index].abs().sort_values(ascending=False, kind="stable").index
        return table.loc[sorted(order, key=lambda region: region not in self.hit)]

    def labels(self, dim: str) -> list[str]:
        return list(self.data[dim].values.tolist())

    def name(self, dim: str, label: str) -> str:
        """`Japan`, for a sentence. Products go by the names of the sectors of the same label."""
        return self._names.get("sector" if dim == "product" else dim, {}).get(label, label)

    def title(self, dim: str, label: str) -> str:
        """`JPN Japan`, for an axis or a table."""
        name = self.name(dim, label)
        return label if name == label else f"{label} {name}"

    def firm(self, region: str, sector: str) -> str:
        """`Manufacturing (C) in Japan`."""
        name = self.name("sector", sector)
        return f"{name if name == sector else f'{name} ({sector})'} in {self.name('region', region)}"

    def route(self, origin: str, destination: str, product: str) -> str:
        return f"{self.name('product', product)}: {self.name('region', origin)} → {self.name('region', destination)}"

    def position(self, dim: str, label: str) -> int:
        labels = self.labels(dim)
        if label not in labels:
            raise InputError(f"There is no {dim} {label!r}. {suggest(str(label), labels)}")
        return labels.index(label)

    def words(self, amount: float) -> str:
        return Unit.parse(self.unit).words(float(amount)) if self.unit else f"{float(amount):,.4g}"

    def outcome(self, loss: float) -> str:
        """`a loss of 1.20 million USD`, or `a gain of` as much."""
        return outcome(loss, self.words)

    def need(self, variable: str, mend: str) -> None:
        if variable not in self.data:
            raise InputError(f"This result of {self.data.attrs['model']} has no {variable}. {mend}")


class Run(Labelled):
    """A result, with the sums that several views of it share."""

    def __init__(self, data: xr.Dataset) -> None:
        super().__init__(data)
        self._losses: dict[str, pd.DataFrame] = {}

    @cached_property
    def days(self) -> Any:
        return self.data["day"].to_numpy()

    @cached_property
    def shaded(self) -> list[tuple[float, float]]:
        return shock_spans(self.data)

    @cached_property
    def totals(self) -> Accounts:
        return firm_totals(self.data)

    @cached_property
    def hit(self) -> list[str]:
        return list(self.data["region"].to_numpy()[regions_hit(self.data, self.totals)].tolist())

    @cached_property
    def figures(self) -> dict[str, float]:
        return run_totals(self.data, self.totals)

    @cached_property
    def value_added(self) -> pd.Series:
        """Lost by each region, as the headline counts it."""
        return pd.Series(value_added_by_region(self.totals), self.labels("region"))

    @cached_property
    def causes(self) -> KnockOn | None:
        """Of the knock-on loss, if the model records them."""
        return knock_on(self.data) if "binding_input" in self.data else None

    @cached_property
    def gdp(self) -> pd.Series:
        return pd.Series(yearly_gdp(self.data), self.labels("region"))

    @property
    def firms(self) -> pd.DataFrame:
        """Each industry's losses, largest first."""
        return self.losses("firm")

    def losses(self, by: str) -> pd.DataFrame:
        """As `Result.losses`, worked out once."""
        if by not in self._losses:
            self._losses[by] = losses_by(self.data, by, self.totals)
        return self._losses[by]

    @cached_property
    def regional(self) -> tuple[Floats, Floats]:
        """Direct and indirect loss by day and region."""
        baseline = self.data["baseline_production"].to_numpy()
        direct, total = np.empty((2, len(self.days), len(baseline)))
        for days in blocks(self.data):
            lost = firm_days(self.data, days)
            direct[days], total[days] = (np.nansum(lost[name], axis=2) for name in ("direct", "production"))
        indirect = total - direct
        return direct, indirect * (np.abs(indirect) > ROUNDING * np.nansum(baseline, axis=1))

    def daily(self, variable: str, weights: Any = 1.0) -> Floats:
        """A variable summed over all but its days."""
        array = self.data[variable]
        rest = tuple(range(1, array.ndim))
        return np.concatenate(
            [np.nansum(array[days].to_numpy() * weights, rest) for days in blocks(self.data)]
        )

    def mean_price(self, firms: Any = True) -> Floats:
        """The selling price of some industries on each day, weighted by what they sell."""
        price, production = self.data["price"], self.data["production"]
        sales = [
            np.nansum((price[days] * production[days]).to_numpy() * firms, (1, 2))
            for days in blocks(self.data)
        ]
        sold = self.daily("production", firms)
        return np.concatenate(sales) / np.where(sold > 0, sold, np.nan)

    def summed(self, variable: str) -> xr.DataArray:
        """A variable summed over its days."""
        array = self.data[variable]
        total = sum(np.nansum(array[days].to_numpy(), axis=0) for days in blocks(self.data))
        return array[0].drop_vars(["day", "date"], errors="ignore").copy(data=total)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def hardest_hit(values: pd.Series, regions: int, sectors: int, by: pd.Series | None = None) -> pd.DataFrame:
    """Industries' values as a grid of the regions and sectors in which they, or `by`, are largest."""
    sizes = (values if by is None else by).abs()
    rows, columns = (
        sizes.groupby(level=level, sort=False).sum().nlargest(most).index
        for level, most in ((0, regions), (1, sectors))
    )
    return values.unstack().loc[rows, list(natural_order(columns))]


def extremes(amounts: pd.Series, most: int) -> pd.Series:
    """The largest losses and gains, falling. Each side has a third of the places, and size decides the rest."""
    ranked = amounts[amounts.abs() > ROUNDING * amounts.abs().max()].sort_values(
        ascending=False, kind="stable"
    )
    values, places = ranked.to_numpy(), np.arange(len(ranked))
    at_an_end = np.where(values > 0, places, places[::-1]) < most // 3
    return ranked.iloc[np.sort(np.lexsort((-np.abs(values), ~at_an_end))[:most])]
