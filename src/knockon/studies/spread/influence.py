"""Which of the drawn assumptions a figure's spread comes from."""

import numpy as np
import pandas as pd
import xarray as xr

from knockon.charts.bars import Bars, bars
from knockon.results.display.blocks import Section, Table, Text, percents, texts
from knockon.results.display.labelled import Labelled
from knockon.results.findings import Brief
from knockon.results.variables import AMOUNT, RATIO, Variable
from knockon.studies.engine.gathering import put
from knockon.studies.spread.likely import rough
from knockon.support.arrays import Floats

SPARE_MEMBERS = 12  # beyond one for each assumption, to tell an effect from chance
STEADY = 6  # members for each assumption, from which their order seldom changes with the seed
_TITLE = "Each assumption's part in the spread"
_REST = "Interactions and curvature"
_NEGLIGIBLE = 0.005


def shares_of_variance(drawn: Floats, outcome: Floats) -> tuple[Floats, Floats]:
    """Squared standardised regression coefficients (Saltelli et al. 2008, section 1.2.5), and the slopes.

    drawn: by member and assumption.
    outcome: by member.

    What chance alone would give, the square of a slope's standard error, is taken off. The shares and the
    variance that the plane leaves add up to 1.

    >>> drawn = np.array([[0, 0], [0, 1], [1, 0], [1, 1.0]])
    >>> shares_of_variance(drawn, drawn @ [1, 3])[0].round(2)
    array([0.1, 0.9])
    """
    x, y = drawn - drawn.mean(axis=0), outcome - outcome.mean()
    inverse = np.linalg.pinv(x)
    slopes = inverse @ y
    left = np.sum((y - x @ slopes) ** 2) / (len(y) - x.shape[1] - 1)
    parts = np.maximum(slopes**2 - left * np.sum(inverse**2, axis=1), 0.0) * x.var(axis=0, ddof=1)
    return parts / (parts.sum() + left), slopes


def add_influence(data: xr.Dataset, outcome: xr.DataArray) -> None:
    """Add each assumption's part in the spread of `outcome`, which has a value for each member."""
    if "assumption" not in data.dims:
        return
    values, known = outcome.to_numpy(), outcome.notnull().to_numpy()
    drawn = np.column_stack([data[f"drawn_{name}"] for name in data["assumption"].values]).astype(float)
    if known.sum() < (needed := drawn.shape[1] + SPARE_MEMBERS):
        data.attrs["notes"] += f"\nThe assumptions are not ranked: that takes {needed} members or more."
    elif np.ptp(values[known]) > 1e-4 * np.abs(values[known]).max():
        shares, slopes = shares_of_variance(drawn[known], values[known])
        meaning = f"part in the variance of: {outcome.attrs['long_name']}"
        put(data, "influence", Variable(("assumption",), RATIO, meaning), shares)
        effects = slopes * (data["assumption_high"] - data["assumption_low"]).to_numpy()
        meaning = "change in that figure from the assumption's low value to its high one"
        put(data, "effect", Variable(("assumption",), outcome.attrs.get("units", AMOUNT), meaning), effects)


def _ranked(data: xr.Dataset) -> pd.DataFrame:
    names = ["influence", "effect", "assumption_low", "assumption_high", "assumption_meaning"]
    return data[names].to_dataframe().sort_values("influence", ascending=False, kind="stable")


def _span(row: pd.Series) -> str:
    if str(row.name).endswith("_level") and (row["assumption_low"], row["assumption_high"]) == (-1, 1):
        return "low to high"
    return f"{row['assumption_low']:g} to {row['assumption_high']:g}"


def _effect(study: Labelled, row: pd.Series) -> str:
    return (
        "+" * (row["effect"] > 0) + rough(row["effect"], study.unit)
        if row["influence"] >= _NEGLIGIBLE
        else ""
    )


def influence_answer(study: Labelled) -> list[str]:
    """What to find out first."""
    if "influence" not in study.data:
        return []
    name, first = next(_ranked(study.data).iterrows())
    if first["influence"] < 0.1:
        return ["No single assumption explains as much as a tenth of the spread."]
    enough = 2 ** (STEADY * study.data.sizes["assumption"] - 1).bit_length()
    few = study.data.sizes["member"] < enough and study.data.sizes["assumption"] > 1
    rough_order = f" With so few runs the order is rough; `members: {enough}` makes it steadier." * few
    meaning = first["assumption_meaning"].partition(". ")[0].removesuffix(".")
    meaning = f" ({meaning[:1].lower()}{meaning[1:]})" * bool(meaning)
    part = f"It makes about {first['influence']:.0%} of the spread."
    return [f"To narrow the range, first find out `{name}`{meaning}. {part}{rough_order}"]


def influence_briefs(study: Labelled) -> list[Brief]:
    if "influence" not in study.data:
        return []
    rows = {
        name: (f"{row['influence']:.0%}", _span(row), _effect(study, row))
        for name, row in _ranked(study.data).iterrows()
        if row["influence"] >= _NEGLIGIBLE
    }
    table = pd.DataFrame(list(rows.values()), list(rows), ["Part", "Drawn from", "From low to high"])
    return [Brief(_TITLE, table=table)] * bool(rows)


def influence_bars(study: Labelled) -> list[Bars]:
    if "influence" not in study.data:
        return []
    shares = _ranked(study.data)["influence"]
    shares[_REST] = 1 - shares.sum()
    return [bars(_TITLE, shares[shares >= _NEGLIGIBLE], str, "{:.0%}".format)]


def influence_sections(study: Labelled, figure: str) -> list[Section]:
    """`figure` says in words what the spread is of."""
    if "influence" not in study.data:
        return []
    ranked = _ranked(study.data)
    columns = {
        "Assumption": texts(ranked.index),
        "Part": percents(ranked["influence"], 0),
        "Drawn from": texts(_span(row) for _, row in ranked.iterrows()),
        "From low to high": texts(_effect(study, row) for _, row in ranked.iterrows()),
        "Meaning": texts(ranked["assumption_meaning"]),
    }
    about = (
        f"Finding out the first of these assumptions does most to narrow the range of {figure}. The parts come "
        f"from straight lines through {study.data.sizes['member']:,} runs, so small ones are rough."
    )
    table = Table("What was drawn, and how it changes that figure", columns, style="prose")
    return [Section("What to find out first", [Text(about), *influence_bars(study), table])]
