"""The findings of an appraisal."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from knockon.charts.bars import Bars, bars
from knockon.results.display.blocks import Listing, Row, Section, Table, money, numbers, percents, texts
from knockon.results.display.labelled import Labelled, counted, extremes
from knockon.results.display.scenario_words import scenario_of
from knockon.results.findings import Brief, Findings
from knockon.studies.appraise.benefits import ranking
from knockon.studies.display.common import has_ranges, meaning_of_likely, shocks_in_words, study_findings
from knockon.studies.display.tables import place_hit
from knockon.studies.display.wording import amounts
from knockon.studies.spread.influence import influence_answer, influence_briefs, influence_sections
from knockon.studies.spread.likely import likely, rough

MOST_DESCRIBED = 6  # interventions that get a sentence and charts of their own
MOST_EVENTS = 20
EVEN = 0.05  # of the cost: no estimate is sure enough to call a smaller net benefit a gain or a loss
_VALUES = {"present_benefit": "Benefit", "present_cost": "Cost", "net_benefit": "Net"}
_PARTS = {
    "avoided_loss": "Avoided",
    "avoided_direct_loss": "Direct",
    "avoided_knock_on_loss": "Knock-on",
    "avoided_loss_elsewhere": "Elsewhere",
    "avoided_damage": "Assets",
}


def table(data: xr.Dataset) -> pd.DataFrame:
    """A row for each intervention, in the order given."""
    names = [name for name, array in data.data_vars.items() if array.dims == ("intervention",)]
    rows = data[names].reset_coords(drop=True).to_dataframe()
    for name in ("avoided_loss", "present_benefit", "benefit_cost_ratio") if "member" in data.dims else ():
        for end, quantile in (("low", 0.05), ("high", 0.95)):
            rows[f"{name}_{end}"] = data[f"{name}_band"].sel(quantile=quantile).to_numpy()
    return rows.assign(description=rows.pop("description")).reset_index()


def findings(study: Labelled) -> Findings:
    data, said = study.data, _Appraised(study)
    best, events = said.rows.index[0], counted(data.sizes["event"], "event")
    answer = [*shocks_in_words(study), said.baseline(), *said.conclusions(), *said.made_up(), said.terms()]
    if "member" in data.dims:
        median = (
            f"Each figure is the median of {data.sizes['member']:,} runs with and without the intervention."
        )
        answer += [median + f" {meaning_of_likely(data)}" * said.ranged, *influence_answer(study)]
    return study_findings(
        study,
        title=f"{'Screening' if said.screens else 'Appraisal'} of {counted(len(said.rows), 'intervention')} "
        f"against {events} in {data.attrs['model']}",
        headline=said.headline(),
        warnings=data.attrs["intervention_warnings"].splitlines(),
        answer=answer,
        facts=said.facts(),
        briefs=[*said.briefs(), *influence_briefs(study)],
        charts=lambda: [said.ranked_bars()],
        sections=lambda: [
            Section("What is worth doing", said.choice()),
            Section("Whose loss is avoided", said.beneficiaries()),
            *[Section("The events", said.events())] * (data.sizes["event"] > 1),
            *influence_sections(study, f"the loss that {said.quoted(best)} avoids"),
        ],
        regions={},
    )


@dataclass(frozen=True)
class _Appraised:
    study: Labelled

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The interventions, from the best."""
        return table(self.study.data).set_index("intervention").loc[ranking(self.study.data)]

    @cached_property
    def ranged(self) -> bool:
        return has_ranges(self.study.data)

    @cached_property
    def screens(self) -> bool:
        return "interventions" not in scenario_of(self.study)

    @cached_property
    def once(self) -> bool:
        """Whether the one event has no frequency."""
        return bool(self.study.data["frequency"].isnull().all())

    @property
    def rebuilds(self) -> bool:
        return "rebuilding_value_added" in self.study.data

    @property
    def per(self) -> str:
        return "" if self.once else " a year"

    def words(self, amount: float) -> str:
        return rough(amount, self.study.unit) if self.ranged else self.study.words(amount)

    def quoted(self, name: str) -> str:
        return f"“{name}”"

    def figure(self, variable: str, name: str, after: str = "") -> str:
        """In words, with its range if there is one."""
        value, is_ratio = self.rows[variable][name], variable == "benefit_cost_ratio"
        if self.ranged and value == value:
            band = self.study.data[f"{variable}_band"].sel(intervention=name).values
            return likely(band, "" if is_ratio else self.study.unit, after) if band.any() else f"0{after}"
        return (f"{value:,.{2 if abs(value) < 10 else 0}f}" if is_ratio else self.study.words(value)) + after

    def headline(self) -> str:
        name, best = self.rows.index[0], self.rows.iloc[0]
        several, avoided = len(self.rows) > 1, self.figure("avoided_loss", name, self.per)
        if not (self.rows["avoided_loss"] > 0).any():
            return "No intervention avoids any loss"
        if pd.isna(best["present_cost"]):
            return f"{self.quoted(name)} avoids {'most: ' * several}a loss of {avoided}"
        condition = " if the event happens once" * self.once
        if best["net_benefit"] > 0:
            ratio = f", and returns {best['benefit_cost_ratio']:,.1f} times its cost" * bool(
                best["present_cost"]
            )
            return f"{self.quoted(name)} pays{' best' * several}{condition}: it avoids a loss of {avoided}{ratio}"
        unpriced = " that has a cost" * bool(self.rows["present_cost"].isna().any())
        return f"No intervention{unpriced} pays for itself{condition}"

    def baseline(self) -> str:
        data = self.study.data
        lost = (data["event_loss"] * data["frequency"].fillna(1.0)).sum("event")
        amount = self.words(float(lost.median())) + self.per
        spent = ", or spent on rebuilding," * self.rebuilds
        return f"With no intervention, the value added lost{spent} in {place_hit(self.study)} is {amount}."

    def conclusions(self) -> list[str]:
        if self.screens:
            return [
                "No interventions were named, so more stock, backup power and a quicker repair were tried for each "
                "of the industries that lose most. Each was tried alone, so their benefits cannot be added. Name "
                "the promising ones under `interventions`, with their costs, to see whether they pay."
            ]
        return [self._conclusion(name) for name in self.rows.index[:MOST_DESCRIBED]]

    def _conclusion(self, name: str) -> str:
        row, words, annuity = self.rows.loc[name], self.words, float(self.study.data["annuity"])
        if pd.isna(row["avoided_loss"]):
            return f"{self.quoted(name)} has no figures, because its runs failed."
        if row["avoided_loss"] <= 0:
            harm = f": it adds {words(-row['avoided_loss'])}{self.per} to the loss" * bool(
                row["avoided_loss"]
            )
            return f"{self.quoted(name)} avoids nothing{harm}."
        if pd.isna(row["present_cost"]):
            worth = self.figure("present_benefit", name)
            yearly = (
                " for each such event" if self.once else f" once, or {words(row['avoided_loss'])} every year"
            )
            return f"{self.quoted(name)} has no cost given. It is worth paying up to {worth}{yearly}."
        verdict = "pays" if row["net_benefit"] > 0 else "does not pay"
        if abs(row["net_benefit"]) < EVEN * row["present_cost"]:
            verdict = "about breaks even"
        text = f"{self.quoted(name)} {verdict}: its benefit is "
        text += (
            f"{self.figure('present_benefit', name)}, and its cost {self.study.words(row['present_cost'])}."
        )
        if self.ranged:
            text += f" It pays in {row['share_paying']:.0%} of the runs."
        if self.study.data.sizes["event"] == 1 and row["present_cost"]:
            years = row["avoided_loss"] * annuity / row["present_cost"]
            often = (
                f"once in {float(f'{years:.2g}'):,g} years"
                if years >= 1
                else f"{1 / years:,.1f} times a year"
            )
            text += f" It breaks even if the event happens {often}."
        return text

    def made_up(self) -> list[str]:
        """Why a knock-on part can be negative."""
        if not (self.rows["avoided_knock_on_loss"] < -0.01 * self.rows["avoided_direct_loss"].abs()).any():
            return []
        return [
            "Where the knock-on part is negative, some of the direct loss would have been made up anyway."
        ]

    def terms(self) -> str:
        attrs = self.study.data.attrs
        span = f"over years 0 to {attrs['years']}, discounted at {100 * attrs['discount_rate']:g}% a year"
        text = f"Benefits and costs are summed {span}."
        if self.once:
            text = (
                "The benefit is that of one event, now. Say how often it happens with `appraisal.frequency`."
            )
            text += f" Costs are summed {span}." * bool(self.rows["present_cost"].notna().any())
        assets = ", and leaves out damage to assets" * ("avoided_damage" in self.rows)
        if self.rebuilds:
            assets = (
                ". Output that goes to rebuilding counts as lost, so the damage to assets is not added again"
            )
        return f"{text} The benefit is value added saved in the economy, not one company's profit{assets}."

    def facts(self) -> dict[str, str]:
        name, best = self.rows.index[0], self.rows.iloc[0]
        if not best["avoided_loss"] > 0:
            return {}
        direct, words = best["avoided_direct_loss"], self.words
        facts = {
            f"Loss avoided by {self.quoted(name)}": self.figure("avoided_loss", name, self.per),
            "  direct loss avoided": words(direct) + self.per,
            "  knock-on loss avoided": words(best["avoided_loss"] - direct) + self.per,
        }
        if pd.isna(best["present_cost"]):
            return facts | {"The most that is worth paying": self.figure("present_benefit", name)}
        facts |= {
            "Present benefit": self.figure("present_benefit", name),
            "Present cost": self.study.words(best["present_cost"]),
        }
        return facts | (
            {"Benefit-cost ratio": self.figure("benefit_cost_ratio", name)} if best["present_cost"] else {}
        )

    def _columns(self, headings: dict[str, str]) -> pd.DataFrame:
        """Those that some intervention has."""
        shown = self.rows[[name for name in headings if name in self.rows]].dropna(axis=1, how="all")
        return shown.rename(columns=headings).rename_axis(None)

    def briefs(self) -> list[Brief]:
        unit = self.study.unit
        briefs = [Brief(f"Value added saved ({unit}{self.per})", table=amounts(self._columns(_PARTS)))]
        if self.rows["present_cost"].notna().any():
            ratios = [f"{ratio:,.2f}" if ratio == ratio else "" for ratio in self.rows["benefit_cost_ratio"]]
            briefs.append(
                Brief(f"Present values ({unit})", table=amounts(self._columns(_VALUES)).assign(Ratio=ratios))
            )
        return briefs

    def ranked_bars(self, variable: str = "avoided_loss", title: str = "") -> Bars:
        rows = self.rows.dropna(subset=variable).sort_values(variable, ascending=False, kind="stable")
        band: Any = None
        if self.ranged:
            band = self.study.data[f"{variable}_band"].sel(quantile=[0.05, 0.95]).to_pandas().loc[rows.index]
        note = "The line is the likely range." * self.ranged
        title = title or f"Loss avoided{self.per}"
        return bars(title, rows[variable], str, self.words, note, band=band, benefits=True)

    def choice(self) -> list[Any]:
        rows, priced = self.rows, bool(self.rows["present_cost"].notna().any())
        if rows["avoided_loss"].isna().all():
            return []
        values, unit = money(self.study.unit, dict(self._columns(_VALUES).items()))
        share = rows["avoided_loss"] / rows["loss_without"].where(rows["loss_without"] > 0)
        columns = {"Intervention": texts(rows.index), "Of the loss": percents(share, 1)} | values
        if priced:
            columns["Benefit-cost ratio"] = numbers(rows["benefit_cost_ratio"], 2)
        if priced and self.ranged:
            columns["Runs in which it pays"] = percents(rows["share_paying"], 0)
        note = "The benefit is the most that an intervention is worth paying. Benefits do not add up: to see what "
        note += "two do together, name them under combines."
        return [
            self.ranked_bars("net_benefit", "Benefit less cost, in present value") if priced else None,
            self.ranked_bars(),
            Table(f"Present values ({unit})", columns, note),
            Listing(
                "What each intervention does", [f"{n}: it {text}." for n, text in rows["description"].items()]
            ),
        ]

    def beneficiaries(self) -> list[Any]:
        study, useful = self.study, self.rows.index[self.rows["avoided_loss"] > 0]
        if self.rows["avoided_loss"].isna().all():
            return []
        parts, unit = money(study.unit, dict(self._columns(_PARTS).items()))
        note = (
            "The loss avoided counts the regions that the shocks hit, and those that the intervention's rules name. "
            "Its direct part is what the shocks themselves would take, and the rest is knock-on loss. What is saved "
            "elsewhere is not in the benefit."
        )
        note += " Nor is the damage to assets." * ("avoided_damage" in self.rows)
        blocks: list[Any] = [
            Table(
                f"Value added saved ({unit}{self.per})",
                {"Intervention": texts(self.rows.index)} | parts,
                note,
            )
        ]
        return blocks + [
            Row([self._who(name, "region"), self._who(name, "sector")]) for name in useful[:MOST_DESCRIBED]
        ]

    def events(self) -> list[Any]:
        data = self.study.data
        lost = data["event_loss"]
        each, often = (
            (lost.median("member") if "member" in lost.dims else lost).to_series(),
            data["frequency"].to_series(),
        )
        shown = (each * often).nlargest(MOST_EVENTS).index
        losses, unit = money(self.study.unit, {"Each time": each[shown], "A year": (each * often)[shown]})
        columns = {"Event": texts(shown), "Times a year": texts(f"{f:.3g}" for f in often[shown])}
        note = f"The {len(shown)} of {len(each):,} events that cost most a year." * (len(shown) < len(each))
        return [
            Table(
                f"Value added lost in the regions hit, with no intervention ({unit})", columns | losses, note
            )
        ]

    def _who(self, name: str, dim: str) -> Bars:
        study = self.study
        saved = study.data[f"{dim}_avoided_loss"].sel(intervention=name).to_series()
        largest = extremes(saved[saved.abs() > 0.005 * saved.abs().max()], 6)
        return bars(
            f"{name}, by {dim}", largest, lambda label: study.title(dim, label), self.words, benefits=True
        )
