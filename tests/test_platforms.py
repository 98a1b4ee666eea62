"""Full disks, damaged files, locks, signals and consoles. What Windows does is acted out by stand-ins."""

import errno
import io
import os
import signal
import subprocess
import sys
from abc import ABC
from pathlib import Path
from types import SimpleNamespace

import netCDF4
import pytest
import xarray as xr
from helpers import FLOWS

import knockon as ko
from knockon.cli import main
from knockon.results import recorder
from knockon.support import files, locks, netcdf

SCENARIO = (
    "table: {path: flows.csv, unit: million USD}\nmodel: mria\ndays: 3\nshocks: [{region: N, loss: 0.1}]\n"
)
WRITER = """
import sys
from knockon.cli.process import stopping_tidily
from knockon.support.files import replacing
with stopping_tidily(), replacing("out.nc") as scratch:
    scratch.write_text("half")
    print(flush=True)
    sys.stdin.read()
"""
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture(autouse=True)
def scenario(flows_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(files, "_PAUSE", 0)
    monkeypatch.setattr(locks, "_PAUSE", 0)
    Path("s.yaml").write_text(SCENARIO)


@pytest.fixture
def writer():
    """Another process, in the middle of writing out.nc."""
    with subprocess.Popen(
        [sys.executable, "-c", WRITER], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        yield other


def left():
    return {path.name for path in Path().iterdir()} - {"flows.csv", "s.yaml"}


def is_one_line(done, *words):
    return done.status == 2 and done.err.count("\n") == 1 and all(word in done.err for word in words)


@posix
@pytest.mark.parametrize(
    "line", ["run s.yaml -o r.nc", "export r.nc -o a.xlsx", "report r.nc", "convert g20-2019 -o t.nc"]
)
def test_a_full_disk_is_named_and_nothing_is_left(cli, line):
    import resource

    cli("run", "s.yaml", "-o", "r.nc")
    before, limit = Path("r.nc").read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, limit[1]))
    try:
        done = cli(*line.split())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    assert is_one_line(done, "Cannot write", os.strerror(errno.EFBIG))
    assert left() == {"r.nc"} and Path("r.nc").read_bytes() == before


def test_a_finished_run_outlives_a_full_disk(cli, monkeypatch, tmp_path_factory):
    def full_here(path, mode="r", opener=netcdf.netcdf_file):
        if path.parent == Path.cwd():
            raise OSError(errno.ENOSPC, "full")
        return opener(path, mode)

    monkeypatch.setattr("tempfile.tempdir", str(spare := tmp_path_factory.mktemp("spare")))
    monkeypatch.setattr(netcdf, "netcdf_file", full_here)
    done = cli("run", "s.yaml")
    (kept,) = spare.iterdir()
    assert is_one_line(done, os.strerror(errno.ENOSPC), str(kept)) and not left()
    assert ko.read_result(kept).data.sizes["day"] == 3


def test_damaged_numbers_are_noticed(cli):
    production = ko.read_scenario("s.yaml").run(output="r.nc").data["production"].to_numpy().tobytes()
    whole = Path("r.nc").read_bytes()
    for content in (whole.replace(production, bytes(len(production))), whole[: len(whole) // 2], b""):
        Path("bad.nc").write_bytes(content)
        assert all(
            is_one_line(cli(command, "bad.nc"), "bad.nc", "damaged") for command in ("report", "trace")
        )


@pytest.mark.parametrize("command", ["run", "compare"])
def test_a_second_job_is_refused_at_the_start(cli, writer, command):
    before = left()
    assert is_one_line(cli(command, "s.yaml", "-o", "out.nc"), "Another Knockon job is writing")
    assert cli("convert", "flows.csv", "-o", "t.nc").status == 0 and left() == before | {"t.nc"}
    writer.communicate()
    assert left() == {"out.nc", "t.nc"}


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_nothing(writer, name):
    writer.send_signal(number := getattr(signal, name))
    assert writer.wait() == 128 + number and not left()


@pytest.mark.parametrize("output", ["out.nc", "other.nc"])
def test_the_next_job_clears_up_after_a_kill(writer, economy, output):
    writer.kill()
    writer.wait()
    assert len(left()) == 2
    economy.save(output)
    assert left() == {output}


@posix
def test_a_disk_without_locks_and_the_locks_of_windows(economy, monkeypatch):
    import fcntl

    flock = fcntl.flock

    def no_locks(*_):
        raise OSError(errno.ENOLCK, "no locks")

    monkeypatch.setattr(fcntl, "flock", no_locks)
    economy.save("a.nc")
    stand_in = SimpleNamespace(
        LK_NBLCK=fcntl.LOCK_EX | fcntl.LOCK_NB, locking=lambda file, how, _: flock(file, how)
    )
    monkeypatch.setitem(sys.modules, "msvcrt", stand_in)
    monkeypatch.setattr(locks, "sys", SimpleNamespace(platform="win32"))
    economy.save("b.nc")
    assert left() == {"a.nc", "b.nc"}


def test_a_target_that_is_open_elsewhere_loses_nothing(cli, monkeypatch):
    def held_open(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    for name in ("result.nc", "result-2.nc"):
        Path(name).write_text("earlier")
    monkeypatch.setattr(Path, "replace", held_open)
    assert is_one_line(cli("run", "s.yaml"), "open in another program", "result-3.nc")
    assert ko.read_result("result-3.nc").data.sizes["day"] == 3 and Path("result.nc").read_text() == "earlier"


def test_permissions_are_kept_and_obeyed(economy, monkeypatch):
    Path("t.csv").touch(0o600)
    mode = Path("t.csv").stat().st_mode
    economy.save("t.csv")
    assert Path("t.csv").stat().st_mode == mode
    monkeypatch.setattr(os, "access", lambda path, _: Path(path).is_dir())  # root may write anything
    with pytest.raises(ko.InputError, match="write-protected"):
        economy.save("t.csv")


@pytest.mark.parametrize("name", ["Müller/result.nc", "Müller/洪水.nc"])
def test_netcdf_never_sees_a_path_beyond_ascii(economy, monkeypatch, name):
    class AsOnWindows(ABC):  # noqa: B024
        def __new__(cls, path, *arguments, real=netCDF4.Dataset, **keys):
            assert str(path).isascii()
            return real(path, *arguments, **keys)

    AsOnWindows.register(netCDF4.Dataset)
    expected, here = ko.read_scenario("s.yaml").run().data, Path.cwd()
    Path("Müller").mkdir()
    monkeypatch.setattr(recorder, "STREAM_FROM_BYTES", 50)
    monkeypatch.setattr(netCDF4, "Dataset", AsOnWindows)
    xr.testing.assert_identical(ko.read_scenario("s.yaml").run(output=name).data, expected)
    ko.compare("s.yaml", models=["mria"], workers=1, output=name)
    assert ko.read_study(name).data.attrs["kind"] == "compare"
    economy.save(name)
    assert ko.read_table(name).checksum == economy.checksum and Path.cwd() == here


@pytest.mark.parametrize(("chosen", "printed"), [("", "Łódź".encode()), ("cp1252", b"\\u0141\xf3d\\u017a")])
def test_any_label_prints_to_a_pipe_in_cp1252(monkeypatch, chosen, printed):
    Path("flows.csv").write_text(FLOWS.replace("N,", "Łódź,"), "utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    with pytest.raises(SystemExit, match="0"):
        main(["inspect", "flows.csv", "--unit", "million EUR", "--model", "mria"])
    assert printed in pipe.buffer.getvalue()
