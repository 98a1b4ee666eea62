"""Each of the preset's rules on its own, and shocks to demand and imports, by hand."""

import numpy as np
import pandas as pd
import pytest
from stability import recommended

import knockon as ko
from knockon.models.registry import MODELS, model_class
from knockon.models.rules import stores as rules

ORDERING = ["acclimate", "acclimate-demand", "ces"]
# A day's flows. The mine's ore is the mill's main input; the mill buys a little back from the shop.
DAILY = {
    ("mine", "mill"): 40, ("mine", "households"): 10, ("mill", "households"): 60, ("mill", "exports"): 30,
    ("mill", "shop"): 10, ("shop", "mine"): 5, ("shop", "mill"): 1, ("shop", "households"): 44, ("imports", "mill"): 9,
}  # fmt: skip
SECTORS = ["mill", "mine", "shop"]


@pytest.fixture(scope="module")
def economy(tmp_path_factory):
    rows = [("X", seller, "X", buyer, 365 * flow) for (seller, buyer), flow in DAILY.items()]
    sections = tmp_path_factory.mktemp("table") / "sectors.csv"
    sections.write_text("sector,section\nmine,B\nmill,C\nshop,G\n")
    frame = pd.DataFrame(rows, columns=["from_region", "from_sector", "to_region", "to_sector", "value"])
    return ko.read_table(frame, unit="million USD", sectors=sections)


def last_day(model, economy, shock, days=150):
    return model.run(economy, shock, days).data["production"].values[-1, 0]


@pytest.mark.parametrize("name", ["acclimate-basic", "acclimate-demand", "acclimate", "ces"])
def test_without_a_half_essential_input_output_halves(name, economy):
    essential = [{"value": 0}, {"sector": "mill", "good": "mine", "value": 0.5}]
    model = model_class(name)(preset="recommended-1", essential=essential)
    assert last_day(model, economy, ko.Shock(sector="mine", loss=1))[0] == pytest.approx(50)


@pytest.mark.parametrize(("cushion", "lost"), [(0, 0.2), (1, 0.04), (0.5, 0.12)])
def test_a_cushion_squares_the_shortfall(cushion, lost, economy):
    model = ko.AcclimateBasic(shortage_cushion=cushion, essential=[{"good": ["shop", "mill"], "value": 0}])
    assert last_day(model, economy, ko.Shock(sector="mine", loss=0.2))[0] == pytest.approx(100 * (1 - lost))


def test_inputs_are_graded_by_section_and_cost_and_services_are_not_stored(economy):
    model = ko.Acclimate(preset="recommended-1")
    assert rules.essential(model, economy)[0, 0] == pytest.approx([0, 0.9, 0.5 * (1 / 50) / 0.05])
    assert rules.stock_days(model, economy)[0, 0].tolist() == [20, 20, 0]
    named = model._replace(
        stock_days=[{"sector": "mill", "value": 7}, {"good": "shop", "sector": "mine", "value": 3}]
    )
    assert rules.stock_days(named, economy)[0, :2].tolist() == [[7, 7, 0], [20, 20, 3]]


@pytest.mark.parametrize("name", MODELS)
def test_a_result_under_the_preset_repeats_itself_and_parameters_beside_it_win(name, economy, tmp_path):
    economy.save(tmp_path / "t.nc")
    model = recommended(name, spare_capacity=0.3, stock_days=4)
    shock = ko.Shock(sector="mine", loss={0: 0, 4: 0.9, 12: 0})
    first = model.run(ko.read_table(tmp_path / "t.nc"), shock, 20, output=tmp_path / "r.nc")
    again = ko.read_scenario(tmp_path / "r.nc")
    assert getattr(again.model, "spare_capacity", 0.3) == 0.3
    assert again.run().data["production"].equals(first.data["production"])


@pytest.mark.parametrize("name", ORDERING)
def test_leaving_the_preset_gives_the_papers_rules_back(name):
    assert recommended(name)._replace(preset=None).model_dump() == model_class(name)().model_dump()


@pytest.mark.parametrize("name", [*ORDERING, "mria", "ario"])
@pytest.mark.parametrize(("category", "fall"), [(None, 45), ("households", 30), ("exports", 15)])
def test_a_lasting_fall_in_demand_ends_at_leontiefs_answer(name, category, fall, economy):
    output = economy.output[0] / 365
    inverse = np.linalg.inv(np.eye(3) - economy.intermediate.toarray() / 365 / output)
    shock = ko.Shock(kind="demand", sector="mill", category=category, loss=0.5)
    assert last_day(recommended(name), economy, shock, 400) == pytest.approx(
        output - fall * inverse[:, 0], rel=2e-3
    )


@pytest.mark.parametrize(
    ("model", "day", "fall"),
    [(ko.Acclimate(), 1, 6 + 6 / 2), (ko.AcclimateDemand(), 1, 6 + 6 / 10), (ko.Ces(), 0, 6)],
)
def test_the_papers_rules_take_demand_shocks_too(model, day, fall, economy):
    """Acclimate's buyer also works off, over `refill_days`, the delivery that it no longer wanted."""
    shock = ko.Shock(kind="demand", sector="mill", category="exports", loss=0.2)
    assert last_day(model, economy, shock, day + 1)[0] == pytest.approx(100 - fall)


@pytest.mark.parametrize("name", [*ORDERING, "ario"])
def test_lost_exports_are_no_lost_consumption(name, economy):
    result = recommended(name).run(
        economy, ko.Shock(kind="demand", sector="mill", category="exports", loss=0.5), 60
    )
    last = result.data.isel(day=-1).sum()
    assert [last[use] for use in ("consumption", "exports")] == pytest.approx([114, 15], rel=1e-3)
    assert result.data.attrs["table_checksum"] == economy.checksum


@pytest.mark.parametrize("name", MODELS)
def test_lost_imports_take_their_share_of_the_inputs(name, economy):
    shock = ko.Shock(kind="imports", sector="mill", loss=0.5)
    assert last_day(recommended(name), economy, shock, 2)[0] == pytest.approx(100 * (1 - 0.5 * 9 / 50))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kind": "demand", "category": "household"}, "no category matches 'household'.*households"),
        ({"kind": "imports", "sector": "mine"}, "import nothing"),
        ({"category": "exports"}, "category belongs to shocks of kind demand"),
    ],
)
def test_mistakes_are_named(keys, message, economy):
    with pytest.raises(ko.InputError, match=message):
        ko.forcing(economy, ko.Shock(loss=0.5, **keys))
