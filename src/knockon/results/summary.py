"""The few figures that answer "who lost how much"."""

import math
from dataclasses import dataclass, field

import pandas as pd
import xarray as xr

from knockon.economy.units import Unit
from knockon.results.losses import losses_by, summed

_HEADINGS = {
    "direct": "Direct",
    "indirect": "Indirect",
    "production": "Total",
    "value_added": "Value added",
    "consumption": "Consumption",
    "rationing": "Rationing",
}
_TOTALS = {  # variables that only some models have, each summed into the field of its name
    "rationing": "Rationing (unmet final demand)",
    "trade": "Disaster trade",
    "cost": "Economic cost",
    "cost_of_supply": "  of which supply lost, less rationing",
    "cost_of_waste": "  of which waste",
    "cost_of_rationing": "  of which production equivalent of rationing",
}


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """Losses summed over a run, in the table's `unit`. A gain is a negative loss."""

    model: str
    days: int
    unit: str
    direct_loss: float
    indirect_loss: float
    total_loss: float
    gross_loss: float  # what the firms below their baseline lost, with no credit for gains
    amplification: float  # total over direct loss; NaN with no direct loss
    value_added_loss: float | None
    consumption_loss: float | None
    by_region: pd.DataFrame
    by_sector: pd.DataFrame
    notes: tuple[str, ...]
    rationing: float | None = None
    trade: float | None = None
    cost: float | None = None  # the sum of the next three
    cost_of_supply: float | None = None
    cost_of_waste: float | None = None
    cost_of_rationing: float | None = None
    _names: dict[str, dict[str, str]] = field(default_factory=dict)

    def _headline(self) -> dict[str, str]:
        """The totals in words."""
        words = Unit.parse(self.unit).words
        amounts = {
            "Direct loss": self.direct_loss,
            "Indirect loss": self.indirect_loss,
            "Total loss": self.total_loss,
            "Gross loss (gains left out)": self.gross_loss,
            "Value added lost": self.value_added_loss,
            "Consumption lost": self.consumption_loss,
        }
        lines = {name: words(amount) for name, amount in amounts.items() if amount is not None}
        if not math.isnan(self.amplification):
            lines["Amplification (total / direct)"] = f"{self.amplification:.2f}"
        totals = {heading: getattr(self, name) for name, heading in _TOTALS.items()}
        return lines | {name: words(amount) for name, amount in totals.items() if amount is not None}

    def _ranking(self, by: str, losers: int = 6, winners: int = 3) -> pd.DataFrame:
        """The regions or sectors that lose and gain most, as text."""
        table = self.by_region if by == "region" else self.by_sector
        if len(table) > losers + winners:
            table = pd.concat([table.head(losers), table.tail(winners)])
        amounts = table[[column for column in _HEADINGS if column in table]].rename(columns=_HEADINGS)
        largest = amounts.abs().max().max()
        digits = 0 if largest >= 1000 or not largest else min(8, 3 - math.floor(math.log10(largest)))
        text = amounts.map(lambda amount: f"{round(amount, digits) + 0.0:,.{digits}f}")
        shares = [f"{round(share, 4) + 0.0:.2%}" if share == share else "" for share in table["share"]]
        text.insert(3, "Of output", shares)
        names = self._names[by]
        return text.rename(lambda label: label if names[label] == label else f"{label} {names[label]}")

    def _repr_html_(self) -> str:
        from knockon.results.notebook import summary_html

        return summary_html(self)

    def __repr__(self) -> str:
        parts = [f"{self.model}, {self.days} days", pd.Series(self._headline()).to_string()]
        for by in ("region", "sector"):
            ranking = self._ranking(by).rename_axis(None).to_string()
            parts.append(f"Largest losses and gains by {by} ({self.unit}; a gain is negative)\n{ranking}")
        return "\n\n".join([*parts, "\n".join(f"- {note}" for note in self.notes)]).rstrip()


def summarise(data: xr.Dataset) -> Summary:
    """Sum a result over its days."""
    by_region = losses_by(data, "region")
    direct, total = float(data["direct_loss"].sum()), float(data["total_loss"].sum())
    lost = by_region.sum()
    return Summary(
        model=data.attrs["model"],
        days=data.sizes["day"],
        unit=data.attrs["unit"],
        direct_loss=direct,
        indirect_loss=total - direct,
        total_loss=total,
        gross_loss=float(data["gross_loss"].sum()),
        amplification=total / direct if direct > 0 else math.nan,  # Otto et al., Fig. 6c
        value_added_loss=float(lost["value_added"]) if "value_added" in lost else None,
        consumption_loss=float(lost["consumption"]) if "consumption" in lost else None,
        by_region=by_region,
        by_sector=losses_by(data, "sector"),
        notes=tuple(data.attrs["notes"].splitlines()),
        **{name: float(summed(data[name]).sum()) for name in _TOTALS if name in data},
        _names={
            by: dict(zip(data[by].values.tolist(), data[f"{by}_name"].values.tolist(), strict=True))
            for by in ("region", "sector")
        },
    )
