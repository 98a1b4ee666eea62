"""The one picture that every result has."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

DIRECT, INDIRECT = "#0072B2", "#D55E00"  # from Okabe and Ito's palette for the colour-blind


def daily_losses(data: xr.Dataset) -> Figure:
    """Daily direct and indirect loss, with the days of the shock shaded (Otto et al., Fig. 6a)."""
    figure = Figure(figsize=(8, 4.2), dpi=130, layout="constrained")
    axes = figure.subplots()
    day = data["day"].to_numpy()
    shocked = (data["shock"] > 0).any(["region", "sector"]).to_numpy()
    edges = np.flatnonzero(np.diff(shocked, prepend=False, append=False)) - 0.5
    for number, (first, last) in enumerate(edges.reshape(-1, 2)):
        axes.axvspan(first, last, color="0.92", label=None if number else "Shock")
    axes.axhline(0, color="0.5", linewidth=0.6)
    axes.step(day, data["direct_loss"], where="mid", color=DIRECT, label="Direct loss")
    axes.step(day, data["indirect_loss"], where="mid", color=INDIRECT, label="Indirect loss (below 0: gain)")
    axes.set_xlabel("Day")
    axes.set_ylabel(f"Production lost ({data['total_loss'].attrs['units']})", parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure
