"""Real processes, really killed. Schedulers and workers listen on 127.0.0.1 only."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from dataclasses import replace

import numpy as np
import psutil
import pytest
import xarray as xr
from helpers import FLOWS, g20

import knockon as ko
from knockon.models.registry import model_class
from knockon.studies.engine.case import Case
from knockon.studies.engine.jobs import Bench, Job

RUNS = 40
GRID = {"shocks.loss": {"from": 0.025, "to": 1, "step": 0.025}}


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def stored(store):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"{store.as_uri()}?mode=ro", uri=True)) as connection,
    ):
        return connection.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def stop_after(runs):
    def progress(done, total):
        if done == runs:
            raise KeyboardInterrupt

    return progress


def counted(economy, folder):
    """The table, leaving a file in `folder` each time that a process receives it."""

    def arrive():
        (folder / f"{os.getpid()}-{time.monotonic_ns()}.arrival").touch()
        return {}

    class Names(dict):
        def __reduce__(self):
            return arrive, ()

    return replace(economy, region_names=Names())


def receivers(folder):
    return sorted(int(file.name.partition("-")[0]) for file in folder.glob("*.arrival"))


@pytest.fixture
def scenario(flows_file, tmp_path):
    keys = {"table": {"path": "flows.csv", "unit": "million USD"}, "model": "acclimate-basic", "days": 200}
    keys |= {"shocks": [{"region": "N", "loss": 1, "days": 9}], "sweep": GRID, "transit": "transit.csv"}
    (tmp_path / "transit.csv").write_text("from_region,to_region,days\nN,S,2\nS,N,2\n")
    (tmp_path / "scenario.yaml").write_text(json.dumps(keys))
    return tmp_path / "scenario.yaml"


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["killed script", "Ctrl-C"])
@pytest.mark.slow
def test_a_stopped_study_leaves_no_worker_and_goes_on(how, scenario, cli, tmp_path):
    scenario.write_text(scenario.read_text().replace('"days": 200', '"days": 800'))  # time to stop it
    expected, store = ko.sweep(scenario, workers=1).data, tmp_path / "out.nc.runs"
    (tmp_path / "unguarded.py").write_text(
        "import knockon\nknockon.sweep('scenario.yaml', workers=2, output='out.nc')"
    )
    arguments = ["sweep", "scenario.yaml", "-o", "out.nc", "--workers"]
    command = ["-m", "knockon", *arguments, "2"] if how == "Ctrl-C" else ["unguarded.py"]
    with subprocess.Popen(
        [sys.executable, *command],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as study:
        try:
            until(lambda: stored(store) >= 2)
            children = psutil.Process(study.pid).children()
            os.killpg(study.pid, signal.SIGINT) if how == "Ctrl-C" else study.kill()
            said = study.communicate(timeout=60)[1]
        finally:
            study.kill()
    assert len(children) >= 2
    until(lambda: not any(map(alive, children)))
    if how == "Ctrl-C":
        assert study.returncode == 130 and "the same command goes on" in said and "Traceback" not in said
    assert not (tmp_path / "out.nc").exists()

    done = cli(*arguments, 1)
    assert done.status == 0 and f"of {RUNS} runs are in" in done.err and not store.exists()
    xr.testing.assert_identical(ko.read_study("out.nc").data, expected)


@pytest.mark.slow
def test_a_lost_worker_is_replaced_and_the_table_is_sent_once_to_each(outage, tmp_path):
    expected = ko.sweep(outage, GRID, workers=1).data

    def kill_a_worker(done, total):
        if done == 3:
            psutil.Process(receivers(tmp_path)[0]).kill()

    outage["table"] = counted(outage["table"], tmp_path)
    xr.testing.assert_identical(ko.sweep(outage, GRID, workers=2, progress=kill_a_worker).data, expected)
    assert len(receivers(tmp_path)) == len(set(receivers(tmp_path))) <= 3


def test_a_run_that_kills_its_worker_does_not_end_the_others(outage, monkeypatch):
    monkeypatch.setattr("knockon.studies.engine.local.ATTEMPTS", 1)
    parent = os.getpid()

    def deadly(day):
        return 0.0 if os.getpid() == parent else os._exit(1)

    data = ko.sweep(outage, {"shocks.recovery": [deadly, "at once"]}, workers=2).data
    assert "worker died" in data["failure"].values[0]
    np.testing.assert_allclose(data["direct_loss"], [np.nan, 200])


@pytest.mark.slow
def test_a_deadly_run_among_quick_ones_fails_alone(outage, monkeypatch):
    monkeypatch.setattr("knockon.studies.engine.local.ATTEMPTS", 1)
    monkeypatch.setattr("knockon.studies.engine.local.BATCH_SECONDS", 600)  # so batches double each time
    parent = os.getpid()

    def recovery(days):
        return lambda day: os._exit(1) if days == 12 and os.getpid() != parent else float(day < days)

    outage["days"] = 30
    cases = {f"{days} more": {"shocks.recovery": recovery(days)} for days in range(20)}
    data = ko.sweep(outage, {"case": cases}, workers=2).data
    expected = [np.nan if days == 12 else 50 * (4 + days) for days in range(20)]
    np.testing.assert_allclose(data["output_taken"], expected)


@pytest.mark.parametrize("start_seconds", [np.inf, -np.inf], ids=["threads alone", "then a process"])
def test_threads_give_the_same_result_and_share_a_long_study_with_processes(
    outage, tmp_path, monkeypatch, start_seconds
):
    monkeypatch.setattr("knockon.studies.engine.local.THREADED_LINKS", 1)
    monkeypatch.setattr("knockon.studies.engine.local.START_SECONDS", start_seconds)
    monkeypatch.setattr("knockon.studies.engine.local.TRIAL_SECONDS", 0)
    monkeypatch.setattr("knockon.studies.engine.local.BATCH_SECONDS", 0)
    outage["model"] = {"name": "acclimate-demand", "preset": "recommended"}
    expected, threads = ko.sweep(outage, GRID, workers=1).data, set()

    def look(done, total):
        threads.update(thread for thread in threading.enumerate() if thread.name.startswith("knockon"))

    outage["table"] = counted(outage["table"], tmp_path)
    xr.testing.assert_identical(ko.sweep(outage, GRID, workers=2, progress=look).data, expected)
    assert len(threads) == 2 and len(receivers(tmp_path)) == (start_seconds < 0)
    until(lambda: not any(thread.is_alive() for thread in threads))


def test_a_stopped_study_ends_its_threads_and_goes_on(outage, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("knockon.studies.engine.local.THREADED_LINKS", 1)
    monkeypatch.setattr("knockon.studies.engine.local.START_SECONDS", np.inf)
    with pytest.raises(KeyboardInterrupt):
        ko.sweep(outage, GRID, workers=2, output=tmp_path / "o.nc", progress=stop_after(3))
    until(lambda: not any(thread.name.startswith("knockon") for thread in threading.enumerate()))
    found = ko.sweep(outage, GRID, workers=2, output=tmp_path / "o.nc").data
    assert f"3 of {RUNS} runs are in" in caplog.text
    xr.testing.assert_identical(found, ko.sweep(outage, GRID, workers=1).data)


def test_a_failed_run_is_reported_and_alone_tried_again(cli, coast, tmp_path):
    scenario = coast("sweep: {shocks.region: [Harbour, Plains, Delta], shocks.sector: [refining]}")
    done = cli("sweep", scenario, "-o", "out.csv", "--workers", 1, "--quiet")
    assert done.status == 1 and "shock_region Plains" in done.err and "no output" in done.err
    rows = (tmp_path / "out.csv").read_text().splitlines()
    assert len(rows) == 4 and ["no output" in row for row in rows[1:]] == [False, True, False]
    assert "2 of 3 runs are in" in cli("sweep", scenario, "-o", "out.csv", "--workers", 1).err


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("flows.csv", FLOWS.splitlines()[1], "N,farm,N,mill,12000"),
        ("transit.csv", "N,S,2", "N,S,3"),
        ("scenario.yaml", '"days": 9', '"days": 8'),
        ("scenario.yaml", '"days": 200', '"days": 199'),
        ("scenario.yaml", "million USD", "million EUR"),
        ("scenario.yaml", '"acclimate-basic"', '{"name": "acclimate-basic", "stock_days": 4}'),
    ],
)
def test_stored_runs_of_other_inputs_are_not_reused(scenario, tmp_path, file, old, new):
    def done_at_the_start():
        calls = []
        with pytest.raises(KeyboardInterrupt):
            progress = lambda done, total: (calls.append(done), stop_after(2)(done, total))  # noqa: E731
            ko.sweep(
                scenario, {"loss": [0.1, 0.2, 0.3]}, workers=1, output=tmp_path / "o.nc", progress=progress
            )
        return calls[0]

    assert [done_at_the_start(), done_at_the_start()] == [0, 2]
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    assert done_at_the_start() == 0


def test_a_changed_recovery_function_is_noticed(outage, tmp_path):
    def direct_loss(left, **options):
        outage["shocks"][0]["recovery"] = lambda day: left if day == 0 else 0
        return ko.sweep(outage, {"stock_days": [20, 30]}, workers=1, output=tmp_path / "o.nc", **options)

    with pytest.raises(KeyboardInterrupt):
        direct_loss(1.0, progress=stop_after(1))
    np.testing.assert_allclose(direct_loss(0.5).data["direct_loss"], [225, 225])


def test_no_run_stays_in_memory():
    scenario = {
        "table": g20(),
        "model": "acclimate-basic",
        "days": 20,
        "shocks": [{"region": "JPN", "loss": 1}],
    }
    held = []

    def look(done, total):
        if done == 1:
            tracemalloc.start()
        held.append(tracemalloc.get_traced_memory()[0])

    try:
        ko.sweep(scenario, members=8, workers=1, progress=look)
    finally:
        tracemalloc.stop()
    one_series = 20 * 400 * 8  # a result has about ten
    assert (held[-1] - held[3]) / 5 < one_series


@pytest.mark.slow
def test_a_cluster_gives_the_same_result_though_a_worker_is_killed(outage, scenario, cli, tmp_path):
    distributed = pytest.importorskip("distributed")
    contact = tmp_path / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", *arguments, *loopback, "--scheduler-file", str(contact)]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = start("distributed.cli.dask_scheduler", "--port", "0")
        worker = [
            "distributed.cli.dask_worker",
            "--no-nanny",
            "--local-directory",
            str(tmp_path),
            "--nthreads",
        ]
        workers = [start(*worker, "1"), start(*worker, "2")]
        address = json.loads(until(lambda: contact.exists() and contact.read_text()))["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        sockets = [s for p in (scheduler, *workers) for s in psutil.Process(p.pid).net_connections()]
        assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}

        def kill_a_worker(done, total):
            if done == 5:
                workers[0].kill()

        expected = ko.sweep(outage, GRID, workers=1).data
        outage["table"] = counted(outage["table"], tmp_path)
        found = ko.sweep(outage, GRID, scheduler=client, progress=kill_a_worker).data
        xr.testing.assert_identical(found, expected)
        assert receivers(tmp_path) == sorted(worker.pid for worker in workers)
        assert not any(
            "knockon" in name
            for name in client.run(lambda dask_worker: list(dask_worker.plugins)).popitem()[1]
        )

        assert cli("sweep", scenario, "--scheduler", address).status == 0
        xr.testing.assert_identical(ko.read_study("sweep.nc").data, ko.sweep(scenario, workers=1).data)
        assert cli("sweep", scenario, "--scheduler", address, "--workers", 2).status == 2


@pytest.mark.parametrize(("model", "shared_by_all"), [("acclimate-demand", True), ("mria", False)])
def test_threads_share_a_calibrated_model_only_if_it_suits_them(outage, model, shared_by_all):
    case = Case(model_class(model)(), (), 2)
    bench, both_there = Bench(outage["table"]), threading.Barrier(2)

    def measure(simulator, case):
        both_there.wait(60)
        return {"simulator": simulator}

    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(bench.run, [Job((), "", case, measure)] * 2)
    assert (one["simulator"] is other["simulator"]) == shared_by_all
