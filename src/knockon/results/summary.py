"""The few figures that answer "who lost how much"."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from knockon.economy.units import Unit
from knockon.results.accounts import firm_totals, regions_hit, run_totals, summed
from knockon.results.delays import delay_facts
from knockon.results.doubts import doubts_of
from knockon.results.headline import FIGURES, headline_facts, listed, names_of, place, ranked
from knockon.results.losses import losses_by
from knockon.results.monitor import ROUNDING
from knockon.results.observed.score import error_facts, errors
from knockon.results.rebuilding import progress_facts


class Block(NamedTuple):
    """A part of a summary, as text: named figures, a table, or both."""

    title: str
    facts: Mapping[str, str] = {}
    table: pd.DataFrame | None = None


def _rebuilding(data: xr.Dataset) -> Block | None:
    if "rebuilt" not in data:
        return None
    return Block("Rebuilding", progress_facts(data, Unit.parse(data.attrs["unit"]).words))


def _observed(data: xr.Dataset) -> Block | None:
    return Block("Against what was observed", error_facts(data)) if "observed_change" in data else None


def _delays(data: xr.Dataset) -> Block | None:
    if "delayed_trade" not in data:
        return None
    return Block("Delayed trade", delay_facts(data, Unit.parse(data.attrs["unit"]).words))


# Further blocks, shown below the totals in the terminal and in Jupyter. Each gives None for a result without it.
BLOCKS: tuple[Callable[[xr.Dataset], Block | None], ...] = (
    _delays,
    _observed,
    _rebuilding,
)
_HEADINGS = {
    "value_added": "Value added",
    "production": "Production",
    "rebuilding_value_added": "Rebuilding",
    "direct": "Direct",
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
    doubts: tuple[str, ...] = ()  # why the figures may be wrong, and the mend
    regions_hit: tuple[str, ...] = ()
    hit_value_added_loss: float = math.nan  # the figure to quote: the sum of the next two
    hit_direct_loss: float = math.nan
    hit_knock_on_loss: float = math.nan
    hit_share_of_gdp: float = math.nan  # of a year's
    losses_elsewhere: float = math.nan  # value added, of the other regions that lose
    gains_elsewhere: float = math.nan
    rebuilding_value_added: float = 0.0  # left out of the five above, and netted in `value_added_loss`
    output_taken: float = math.nan  # by the shocks, with no knock-on and no spare capacity
    export_loss: float | None = None
    error: float | None = None  # against `observed`, in percentage points
    error_direct_only: float | None = None
    error_no_loss: float | None = None
    _names: dict[str, dict[str, str]] = field(default_factory=dict)
    _more: tuple[Block, ...] = ()

    @property
    def _figures(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in FIGURES}

    @property
    def _place(self) -> str:
        return place(self._hit_names, len(self._names["region"]))

    @property
    def _hit_names(self) -> list[str]:
        return [self._names["region"][region] for region in self.regions_hit]

    @property
    def _remarks(self) -> list[str]:
        """The notes that are not shown as doubts already."""
        return [note for note in self.notes if note not in self.doubts]

    def _headline(self) -> dict[str, str]:
        """The value added lost, in words."""
        regions, words = len(self._names["region"]), Unit.parse(self.unit).words
        facts = headline_facts(self._figures, self._place, words, alone=len(self.regions_hit) == regions)
        return facts | listed(self._hit_names, regions)

    @property
    def _totals_title(self) -> str:
        return "Production and final use, in all regions" + ", rebuilding included" * bool(
            self.rebuilding_value_added
        )

    def _totals(self) -> dict[str, str]:
        """The other measures, in words."""
        words = Unit.parse(self.unit).words
        amounts = {
            "Direct loss": self.direct_loss,
            "Indirect loss": self.indirect_loss,
            "Total loss": self.total_loss,
            "Gross loss (gains left out)": self.gross_loss,
        }
        lines = {name: words(amount) for name, amount in amounts.items()}
        if not math.isnan(self.amplification):
            lines["Amplification (total / direct)"] = f"{self.amplification:.2f}"
        totals = {"Consumption lost": self.consumption_loss, "Exports lost": self.export_loss}
        totals |= {heading: getattr(self, name) for name, heading in _TOTALS.items()}
        return lines | {name: words(amount) for name, amount in totals.items() if amount is not None}

    def _blocks(self) -> list[Block]:
        """All that stands between the doubts and the notes."""
        rankings = [
            Block(
                f"Largest losses and gains by {by} ({self.unit}; a gain is negative)", table=self._ranking(by)
            )
            for by in ("region", "sector")
            if len(self._names[by]) > 1
        ]
        return [
            Block(f"{self.model}, {self.days} days", self._headline()),
            Block(self._totals_title, self._totals()),
            *self._more,
            *(block for block in rankings if block.table is not None and len(block.table)),
        ]

    def _ranking(self, by: str) -> pd.DataFrame:
        """The regions hit, then the regions or sectors whose value added changes most, as text."""
        table = self.by_region if by == "region" else self.by_sector
        hit = self.regions_hit if by == "region" else ()
        table = table.loc[ranked(table["value_added"], hit, 9)]
        amounts = table[[column for column in _HEADINGS if column in table]].rename(columns=_HEADINGS)
        largest = amounts.abs().max().max()
        if largest <= ROUNDING * table["baseline"].sum():  # as when stocks cover a delay
            return amounts[:0]
        digits = min(8, 3 - math.floor(math.log10(largest))) if 0 < largest < 1000 else 0
        text = amounts.map(lambda amount: f"{round(amount, digits) + 0.0:,.{digits}f}")
        shares = [f"{round(share, 4) + 0.0:.2%}" if share == share else "" for share in table["share"]]
        text.insert(2, "Of output", shares)
        names = self._names[by]
        return text.rename(lambda label: label if names[label] == label else f"{label} {names[label]}")

    def _repr_html_(self) -> str:
        from knockon.results.notebook import summary_html

        return summary_html(self)

    def __repr__(self) -> str:
        parts = ["\n".join(f"Warning: {doubt}" for doubt in self.doubts)]
        for title, facts, table in self._blocks():
            width = max(map(len, facts), default=0)
            lines = [f"{name:{width}}  {text}" for name, text in facts.items()]
            lines += [] if table is None else [table.rename_axis(None).to_string()]
            parts.append("\n".join([title, *lines]))
        return "\n\n".join([*parts, "\n".join(f"- {note}" for note in self._remarks)]).strip()


def summarise(data: xr.Dataset) -> Summary:
    """Sum a result over its days."""
    totals = firm_totals(data)
    figures: dict[str, Any] = {"consumption_loss": None, **run_totals(data, totals)}
    figures |= {name: float(summed(data, name).sum()) for name in _TOTALS if name in data}
    return Summary(
        model=data.attrs["model"],
        days=data.sizes["day"],
        unit=data.attrs["unit"],
        by_region=losses_by(data, "region", totals),
        by_sector=losses_by(data, "sector", totals),
        notes=tuple(data.attrs["notes"].splitlines()),
        doubts=tuple(doubt.text for doubt in doubts_of(data)),
        regions_hit=tuple(data["region"].to_numpy()[regions_hit(data, totals)].tolist()),
        **figures,
        _names={by: names_of(data, by) for by in ("region", "sector")},
        **errors(data),
        _more=tuple(block for make in BLOCKS if (block := make(data))),
    )
