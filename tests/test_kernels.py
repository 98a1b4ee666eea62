"""Compiling, caching and debugging kernels."""

import runpy
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from knockon.models import compiled
from knockon.models.compiled import entry_point, kernel
from knockon.models.fingerprint import fingerprint

SOURCE = """
from knockon.models.compiled import kernel, entry_point
import limits
from limits import POINTS

@entry_point
def get():
    return inner() + limits.EXTRA

@kernel
def inner():
    return POINTS
"""


@kernel
def doubled(values, place):
    return 2 * values[place]


def total():
    def summed(values):
        return doubled(values, 0) + doubled(values, 1)

    return entry_point(summed)


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    compiled._warn_once.cache_clear()


def test_this_numba_has_the_private_options():
    dropped = compiled.PRIVATE_OPTIONS.keys() - compiled.accepted_options().keys()
    assert not dropped, f"Numba {numba.__version__} has dropped {dropped}: the models work, but more slowly."


def test_kernels_work_without_the_private_options(monkeypatch):
    monkeypatch.setattr(compiled, "accepted_options", dict)
    monkeypatch.setattr(doubled, "_dispatcher", None)
    assert total()(np.array([1.0, 2.0])) == 6


def test_python_can_call_a_kernel_and_gets_its_own_errors():
    values = np.array([1.0, 2.0])
    assert total()(values) == 6
    assert doubled(values, 1) == 4
    with pytest.raises(IndexError):
        doubled(values, 2)


def test_a_changed_constant_renews_the_cache_and_nothing_else_does(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "kernels.py").write_text(SOURCE)
    for points, extra, hits in ((17, 0, 0), (333, 0, 0), (333, 1, 0), ("333  # a remark", 1, 1)):
        (tmp_path / "limits.py").write_text(f"POINTS = {points}\nEXTRA = {extra}\n")
        monkeypatch.setitem(sys.modules, "kernels", sys)  # Numba looks the module up by name
        get = runpy.run_path(str(tmp_path / "kernels.py"), run_name="kernels")["get"]
        assert get() == sys.modules.pop("limits").POINTS + extra
        assert len(get.dispatcher().stats.cache_hits) == hits


def test_swapped_fields_of_a_named_tuple_renew_the_cache():
    def taking(*fields):
        def first(pair: NamedTuple("Pair", [(name, float) for name in fields])):
            return pair.stock

        return fingerprint(kernel(first))

    assert taking("stock", "use") == taking("stock", "use") != taking("use", "stock")


def test_without_a_writable_folder_it_compiles(monkeypatch, caplog):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)  # as Numba tries each folder
    assert total()(np.ones(2)) == 4
    assert "NUMBA_CACHE_DIR" in caplog.text


def test_a_damaged_cache_is_passed_over(tmp_path, caplog):
    assert total()(np.ones(2)) == 4
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:100])
    assert total()(np.ones(2)) == 4
    assert str(tmp_path / "cache") in caplog.text


def test_python_reads_and_writes_records_as_compiled_code_does(monkeypatch):
    @kernel
    def use(store):
        store.stock -= 1

    @entry_point
    def use_all(stores):
        for store in stores:
            use(store)

    stores = np.ones(2, [("stock", float)])
    use(stores[0])
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    use_all(stores)
    assert stores["stock"].tolist() == [-1, 0]
