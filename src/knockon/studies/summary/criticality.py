"""The summary of a criticality study."""

import pandas as pd
import xarray as xr

from knockon.results.headline import FIGURES, headline_facts, names_of
from knockon.studies.summary.wording import LEAD, TOP, Parts, amounts, named, with_doubts, words_of
from knockon.studies.tables import tidy


def criticality(data: xr.Dataset) -> Parts:
    firms = tidy(data)
    top = firms.dropna(subset="impact").head(TOP)
    names = {dim: dict(zip(data[dim].values, named(data, dim), strict=True)) for dim in ("region", "sector")}
    table = amounts(top[["impact"]]).set_axis(["Impact"], axis=1)
    table["Score"], table["Of output"] = (
        top[name].map("{:.2%}".format) for name in ("score", "output_share")
    )
    table["Location quotient"] = top["location_quotient"].map("{:.2f}".format)
    table.index = pd.Index([f"{s} in {r}" for r, s in zip(top["region"], top["sector"], strict=True)])
    table = with_doubts(table, top.get("doubt", ()))
    facts = {"Firms that cause a loss": f"{(firms['impact'] > 0).sum():,} of {len(firms):,}"}
    if len(top) and (first := top.iloc[0])["impact"] > 0:
        firm = f"{names['sector'][first['sector']]} in {names['region'][first['region']]}"
        facts["Most critical"] = (
            f"{firm}: {words_of(data)(first['impact'])}, {first['score']:.1%} of all impacts"
        )
        if LEAD in data:
            own = data.sel(region=first["region"], sector=first["sector"])
            figures = {name: float(own[name]) for name in FIGURES if name in data}
            where = f"{names_of(data, 'region')[first['region']]} when it is hit"
            facts |= headline_facts(figures, where, words_of(data), alone=data.sizes["region"] == 1)
    what = ", ".join(filter(None, [data["impact"].attrs["measure"].replace("_", " "), data.attrs["unit"]]))
    title = f"Criticality of {len(firms):,} firms" + f" in {data.attrs['model']}" * bool(data.attrs["model"])
    return title, facts, {f"The most critical firms ({what})": table}
