"""A chart as plain data, for Matplotlib or the report's page to draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import xarray as xr

from knockon.economy.units import SCALES, Unit

# Okabe and Ito's palette, which the colour-blind can tell apart.
BLUE, RED, GREEN, PINK, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
BLACK, GREY = "#222222", "#999999"
PALETTE = (BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK)


@dataclass(frozen=True)
class Line:
    """Values at the chart's `x`, and the band around them, if any."""

    name: str
    y: Any
    colour: str = BLUE
    dashed: bool = False
    band: tuple[Any, Any] | None = None


@dataclass(frozen=True)
class Chart:
    """Lines over one axis. `x` holds rising numbers, or texts."""

    title: str
    x: Any
    lines: Sequence[Line]
    unit: str
    x_label: str = "Day"
    style: Literal["line", "steps", "dots"] = "line"
    level: float | None = 0.0  # the value with no shock, drawn as a rule
    shaded: Sequence[tuple[float, float]] = ()  # the spans of the shock
    marks: Sequence[tuple[float, str]] = ()  # places on `x` to point out
    log_x: bool = False
    factor: float = 1.0  # from the values of the lines to `unit`


def scaled(unit: str, *amounts: Any) -> tuple[float, str]:
    """A factor that brings the largest of some amounts in `unit` under 1,000, and the unit they then have."""
    if not unit:
        return 1.0, "table's unit"
    given = Unit.parse(unit)
    largest = max(
        (np.abs(np.nan_to_num(np.asarray(a, float))).max(initial=0.0) for a in amounts), default=0.0
    )
    scales = [1.0, *SCALES.values()] if largest else [given.scale]
    scale = next((scale for scale in scales if largest * given.scale / scale < 1e3), scales[-1])
    return given.scale / scale, str(Unit(scale, given.currency))


def money_chart(title: str, x: Any, lines: Sequence[Line], unit: str, per: str = "", **rest: Any) -> Chart:
    """A chart of amounts in `unit`, labelled at a scale that reads well."""
    factor, unit = scaled(unit, *(line.y for line in lines))
    return Chart(title, x, lines, f"{unit} {per}".strip(), factor=factor, **rest)


def spans(shocked: Any) -> list[tuple[float, float]]:
    """The runs of true days, each from half a day before its first to half a day after its last."""
    edges = np.flatnonzero(np.diff(shocked, prepend=False, append=False)) - 0.5
    return [(float(first), float(last)) for first, last in edges.reshape(-1, 2)]


def shock_spans(data: xr.Dataset) -> list[tuple[float, float]]:
    """When a result's shocks act."""
    if "under_shock" in data:
        return spans(data["under_shock"].to_numpy() > 0)
    days = data.sizes["day"]
    blocks = (data["shock"][first : first + 128].to_numpy() for first in range(0, days, 128))
    return spans(np.concatenate([(block > 0).any(axis=(1, 2)) for block in blocks]))


def loss_chart(title: str, direct: Any, indirect: Any, unit: str, shaded: Sequence[Any]) -> Chart:
    """Daily direct and indirect loss (Otto et al., Fig. 6a)."""
    lines = [Line("Direct loss", direct, BLUE), Line("Indirect loss (below 0: gain)", indirect, RED)]
    return money_chart(title, np.arange(len(direct)), lines, unit, "per day", style="steps", shaded=shaded)


def style(place: int) -> tuple[str, bool]:
    """The colour of the line at some place in a list, and whether it is dashed."""
    return PALETTE[place % len(PALETTE)], place // len(PALETTE) % 2 == 1
