"""The files of the authors' Acclimate."""

import netCDF4
import numpy as np
import pytest
import yaml
from helpers import case, shared
from tables import as_csv

import knockon as ko
from knockon.economy.transit import Transit
from knockon.readers.transit import read_transit
from knockon.shocks.forcing import Forcing

DAYS = np.array([[1, 2], [3, 1]])
TRANSIT = Transit(DAYS, "")
REGIONS, AGENTS = ["N", "S"], ["farm", "mill", "FCON"]


def write_netcdf(path, **variables):
    """Each variable is (dimensions, values) or (dimensions, values, attributes)."""
    with netCDF4.Dataset(path, "w") as file:
        for name, (dimensions, values, *attributes) in variables.items():
            values = np.asarray(values)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            kind = str if values.dtype.kind == "U" else values.dtype
            kind = file.createCompoundType(kind, f"{name}_t") if values.dtype.names else kind
            file.createVariable(name, kind, dimensions.split())[:] = values
            file[name].setncatts(dict(*attributes))
    return path


@pytest.fixture
def old(economy, tmp_path):
    """Settings of 2017 for the small table, to be changed and then read by `scenario`."""
    file = ko.write_acclimate_inputs(tmp_path, ko.Acclimate(), economy, days=8, transit=TRANSIT)
    return yaml.safe_load(file.read_text())


@pytest.fixture
def new(old):
    return {key: old[key] for key in ("network", "transport", "scenario")} | {
        "model": old["parameters"],
        "sectors": {"ALL": old["sector"][0]},
        "firms": {"ALL": old["firm"][0]},
        "consumers": {"ALL": {"bool_utilitarian": False, "consumption_price_elasticity": -0.5}},
    }


@pytest.fixture
def scenario(tmp_path):
    def read(settings):
        (tmp_path / "settings.yml").write_text(yaml.safe_dump(settings))
        return ko.read_scenario(tmp_path / "settings.yml")

    return read


def remaining(scenario, kind="capacity"):
    forcing = Forcing(scenario.table.read(), scenario.shocks, scenario.days)
    return np.array([forcing.remaining(kind, day) for day in range(scenario.days)])


def days_of(scenario):
    return read_transit(scenario.transit, REGIONS).days.tolist()


def event(first, last, agent="firm", **keys):
    return {"type": "shock", "from": first, "to": last, "targets": [{agent: keys}]}


@pytest.mark.parametrize("version", ["2017", "v3.4"])
def test_both_samples_give_the_reference_case(cli, tmp_path, version):
    expected = ko.read_scenario(case("acclimate/prices-small-s3/scenario.yaml")).run(threads=1)
    done = cli("run", shared(f"tables/formats/acclimate/settings-{version}.yml"), "--threads", 1)
    assert done.err.count("Settings without effect") == 1
    assert done.status == 0 and "optimization_algorithm" in done.err and "outputs" in done.err
    np.testing.assert_array_equal(
        ko.read_result(tmp_path / "result.nc").data.production, expected.data.production
    )
    again = ko.read_scenario(tmp_path / "result.nc").run(threads=1)
    np.testing.assert_array_equal(again.data.production, expected.data.production)


@pytest.mark.parametrize(
    "model",
    [
        ko.Acclimate(markup=0.02, rationing_band=0.01, withdraw_days=4),
        ko.AcclimateBasic(stock_days=2),
        ko.AcclimateDemand(),
    ],
)
def test_written_inputs_read_back(economy, tmp_path, model):
    shocks = (
        ko.Shock(region="N", sector="mill", loss=0.3, start=1, days=2),
        ko.Shock(kind="consumption", loss=0.1, start=0, days=9),
    )
    again = ko.read_scenario(ko.write_acclimate_inputs(tmp_path, model, economy, shocks, 9, transit=TRANSIT))
    assert (again.model.model_dump(), again.shocks, again.days, days_of(again)) == (
        model.model_dump(),
        shocks,
        9,
        DAYS.tolist(),
    )
    np.testing.assert_allclose(again.table.read().output, 1000 * economy.output)


def test_every_layout_of_the_network(old, tmp_path):
    expected = ko.read_table(tmp_path / "network.nc")
    with netCDF4.Dataset(tmp_path / "network.nc") as file:
        flows = np.asarray(file["flows"][:])
    names = {"region": ("region", REGIONS), "sector": ("sector", AGENTS)}
    kind = np.dtype(
        [("name", "S1", 25), ("agent_type", "u1"), ("sector", "u4"), ("region", "u4")], align=True
    )
    agents = np.zeros(6, kind)
    agents["agent_type"], agents["sector"], agents["region"] = (
        [0, 0, 1] * 2,
        [0, 1, 99] * 2,
        [0, 0, 0, 1, 1, 1],
    )
    records = [(*at, flows[tuple(at)]) for at in np.argwhere(flows)]
    records = np.array(records, [("agent_from", "u4"), ("agent_to", "u4"), ("value", "f8")])
    by_region = flows.reshape(2, 3, 2, 3)
    for layout in (
        {"flows": ("region sector region sector", by_region)},
        {
            "flow": (
                "sector region sector region",
                np.where(by_region, by_region, np.nan).transpose(1, 0, 3, 2),
            )
        },
        {
            "flows": ("flow", records),
            "agent": ("agent", agents),
            "agent_type": ("agent_type", ["firm", "consumer"]),
        },
    ):
        assert ko.read_table(write_netcdf(tmp_path / "n.nc", **names, **layout)).checksum == expected.checksum
    (tmp_path / "bare.csv").write_text(as_csv(flows.tolist()))
    (tmp_path / "index.csv").write_text(as_csv((r, s) for r in REGIONS for s in AGENTS))
    old["network"] |= {"type": "csv", "file": "bare.csv", "index": "index.csv"}
    (tmp_path / "s.yml").write_text(yaml.safe_dump(old))
    assert ko.read_scenario(tmp_path / "s.yml").table.read().checksum == expected.checksum


def test_transport_of_both_versions(old, new, scenario, tmp_path):
    assert days_of(scenario(new)) == [[1, 2], [2, 1]]  # only the lower half is read
    constant = {"transport": {"type": "const", "value": 2}}
    assert (days_of(scenario(old | constant)), days_of(scenario(new | constant))) == (
        [[2, 2]] * 2,
        [[1, 3], [3, 1]],
    )
    # 20 degrees of latitude are 2,224 km: 2.6 days at 35 km/h, and 9.3 at 10.
    points = write_netcdf(
        tmp_path / "c.nc", region=("region", ["S", "N"]), lat=("region", [0.0, 20]), lon=("region", [5.0, 5])
    )
    assert read_transit(points, REGIONS).days.tolist() == [[1, 3], [3, 1]]
    keys = {"type": "centroids", "file": "c.nc", "threshold_road_transport": 2000}
    assert days_of(scenario(old | {"transport": keys | {"avg_road_speed": 35, "avg_water_speed": 10}}))[
        0
    ] == [1, 9]
    assert days_of(scenario(new | {"transport": keys | {"road_speed": 35, "sea_speed": 10}}))[0] == [1, 9]


def test_the_cheapest_route(new, scenario, tmp_path):
    """N, a port, a sea and S lie 10 degrees (1,112 km) apart. A road also joins N and S."""
    links = np.eye(4, k=1) + np.eye(4, k=3)
    places = {
        "index": ["N", "P", "SEA", "S"],
        "type": [0, 1, 2, 0],
        "latitude": [0.0, 10, 20, 30],
        "longitude": [0.0] * 4,
    }
    write_netcdf(
        tmp_path / "g.nc",
        typeindex=("typeindex", ["region", "port", "sea"]),
        connections=("index index", (links + links.T).astype("u1")),
        **{name: ("index", values) for name, values in places.items()},
    )
    keys = {
        "type": "network",
        "file": "g.nc",
        "road_speed": 46,
        "sea_speed": 23,
        "port_delay": 2,
        "road_km_costs": 2,
    }
    assert days_of(scenario(new | {"transport": keys | {"sea_km_costs": 1}})) == [
        [1, 8],
        [8, 1],
    ]  # 1 + 1 + 2 + 2 + 2
    assert days_of(scenario(new | {"transport": keys | {"sea_km_costs": 3}})) == [[1, 4], [4, 1]]


def test_parameters_by_sector_and_firm(old, new, scenario, economy):
    from knockon.models.parameters import per_firm, per_store

    beta, stock = "possible_overcapacity_ratio", "initial_storage_fill_factor"
    old["firm"] = [{"sector": "mill", beta: 1.3}, {"region": "N", beta: 1.2}, *old["firm"]]
    old["sector"].insert(0, {"name": "farm", stock: 5})
    new["firms"] |= {"mill": {beta: 1.3}, "N": {beta: 1.2}}
    new["sectors"]["farm"] = {stock: 5}
    for settings in (old, new):
        model = scenario(settings).model
        assert per_firm(model, "spare_capacity", economy).tolist() == [[0.2, 0.3], [0.1, 0.3]]
        assert (per_store(model, "stock_days", economy) == [5, 15]).all()  # by good, whoever owns the store


def test_events_replace_each_other(old, scenario):
    events = [event(11, 16, region="N", forcing=0.5), event(12, 13, sector="mill", remaining_capacity=0.22)]
    old["scenario"] |= {"start": 10, "stop": 17, "baseyear": 2011, "events": events}
    found = scenario(old)
    np.testing.assert_allclose(remaining(found)[:, 0, 1], [1, 0.5, 0.2, 0.2, 1, 0.5, 0.5, 1])
    np.testing.assert_allclose(remaining(found)[:, 1, 1], [1, 1, 0.2, 0.2, 1, 1, 1, 1])
    assert str(found.start_date) == "2011-01-11"


def test_a_series_is_read_and_nothing_is_run_or_removed(new, scenario, tmp_path, cli):
    for year, times in ((2001, [362, 364]), (2002, [1])):
        values = np.full((len(times), 2, 2), np.nan)
        values[:, :, 0] = [[0.5, 0.9], [0.25, 1]] if year == 2001 else [[0.75, 1]]
        write_netcdf(
            tmp_path / f"flood_{year}.nc",
            time=("time", times, {"units": f"days since {year}-1-1", "calendar": "standard"}),
            sector=("sector", ["mill", "FCON"]),
            region=("region", ["S", "Atlantis"]),
            agent_forcing=("time sector region", values),
        )
    forcing = {
        "file": "[[kind]]_[[index]].nc",
        "variable": "agent_forcing",
        "index_from": 2001,
        "index_to": 2002,
    }
    forcing |= {"expression": "touch ran", "remove": True}
    new["scenario"] = {
        "type": "event_series",
        "start": 361,
        "stop": 368,
        "parameters": {"kind": "flood"},
        "forcing": forcing,
    }
    found = scenario(new)
    assert remaining(found)[:, 1, 1].tolist() == [1, 0.5, 0.5, 0.25, 0.25, 0.75, 1, 1]
    assert remaining(found, "consumption")[:, 1, 0].tolist() == [1, 0.9, 0.9, 1, 1, 1, 1, 1]
    done = cli("run", "settings.yml", "--threads", 1)
    assert done.status == 0 and all(text in done.err for text in ("never run", "never obeyed", "Atlantis"))
    assert not (tmp_path / "ran").exists() and len(list(tmp_path.glob("flood_*"))) == 2
    forcing["index_to"] = 2003
    with pytest.raises(ko.InputError, match=r"flood_2003\.nc.*never runs `expression`"):
        scenario(new)


def test_unsupported_settings_are_all_named(new, scenario):
    new["model"] |= {"naive_expectations": False, "delta_t": 2, "min_storage": 0.1}
    new["sectors"]["mill"] = {"transport": "immediate", "estimated_price_increase_production_extension": 1}
    new["consumers"]["ALL"] = {"consumer_baskets": [{"sectors": ["farm", "mill"]}]}
    new["scenario"]["events"] = [event(1, 2, "production_site", region="N"), event(1, 2, "sea", passage=0)]
    with pytest.raises(ko.InputError) as error:
        scenario(new)
    for key in (
        "naive_exp",
        "delta_t",
        "min_storage",
        "mill.transport",
        "estimated_",
        "utilitarian",
        "production_site",
        "sea",
    ):
        assert key in str(error.value)


def test_settings_of_versions_3_2_and_3_3(new, scenario):
    del new["consumers"]["ALL"]["bool_utilitarian"]  # which came with 3.4
    hits = [event(1, 2, region="N", sector="farm", forcing=0.5), event(4, 4, region="S", forcing=0.25)]
    new["scenario"]["events"] = hits
    later = scenario(new)
    assert remaining(later)[:5, 0, 0].tolist() == [1, 0.5, 0.5, 1, 1]
    del new["consumers"], new["scenario"]
    new |= {
        "run": {"start": 0, "stop": 7},
        "scenarios": [{"type": "events", "events": [hit]} for hit in hits],
    }
    new["model"]["variant"], new["sectors"]["ALL"]["consumption_price_elasticity"] = "prices", -0.3
    earlier = scenario(new)
    assert earlier.shocks == later.shocks and earlier.days == 8
    assert earlier.model == later.model._replace(consumption_elasticity=-0.3)
    new["model"]["variant"] = "basic"
    assert scenario(new).model.name == "acclimate-basic"


def test_forcing_on_income_quintiles_is_weighted_by_their_spending(new, scenario, tmp_path):
    groups = ["first_income_quintile", "fifth_income_quintile"]
    flows = np.zeros((2, 4, 2, 4))
    flows[:, :2] = 36_500, 36_500, 100_000, 300_000
    axes = {"region": ("region", REGIONS), "sector": ("sector", ["farm", "mill", *groups])}
    write_netcdf(tmp_path / "network.nc", **axes, flows=("region sector region sector", flows))
    new["scenario"] = {"type": "event_series", "stop": 3, "forcing": {"file": "f.nc", "variable": "left"}}

    def forced(sectors):
        axes = {"time": ("time", [1], {"units": "days since 2000-1-1"}), "region": ("region", ["S"])}
        left = "time sector region", [[[0.2], [0.6]]]
        write_netcdf(tmp_path / "f.nc", **axes, sector=("sector", sectors), left=left)
        return remaining(scenario(new), "consumption")[:, :, 0]

    np.testing.assert_allclose(forced(groups), [[1, 1], [1, 0.2 / 4 + 0.6 * 3 / 4], [1, 1], [1, 1]])
    with pytest.raises(ko.InputError, match="none of its sectors, poor, rich"):
        forced(["poor", "rich"])
