"""What is too large, or could run code, is refused with a way out."""

import gzip
import pickle

import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import FLOWS
from tables import read, write_zip

import knockon as ko
from knockon.readers.cells import limits


def test_the_limits_leave_room_for_gloria():
    limits.check_size("GLORIA", regions=164, sectors=120, links=19_680**2)
    limits.check_unpacked("GLORIA", unpacked=8 * 19_680**2, packed=10**8)
    with pytest.raises(ko.InputError, match="limit of 500,000,000 flows"):
        limits.check_size("t", links=30_000**2)


def test_too_many_industries(tmp_path):
    labels = [f"x{n}" for n in range(300)]
    flows = pd.DataFrame(dict.fromkeys(("from_region", "from_sector", "to_region", "to_sector"), labels))
    with pytest.raises(ko.InputError, match=r"limit of 50,000 industries.*Aggregate"):
        read(flows.assign(value=1.0))
    with netCDF4.Dataset(tmp_path / "t.nc", "w") as file:  # 8 GB of flows, none of them stored
        for name in ("sector", "region"):
            file.createDimension(name, 300)
            file.createVariable(name, str, (name,))[:] = np.array(labels, object)
        file.createVariable("flows", "i1", ("sector", "region") * 2, zlib=True)
    with pytest.raises(ko.InputError, match="limit of 50,000 industries"):
        read(tmp_path / "t.nc")


def test_files_that_unpack_without_end(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SMALL_BYTES", 10**6)
    text = FLOWS + "N,farm,N,mill,1\n" * 200_000
    (tmp_path / "t.gz").write_bytes(gzip.compress(text.encode()))
    for file in (
        tmp_path / "t.gz",
        write_zip(tmp_path / "t.zip", {"t.csv": text}),
        write_zip(tmp_path / "t.xlsx", {"a": text}),
    ):
        with pytest.raises(ko.InputError, match="300 times its size"):
            read(file)


def test_a_stray_cell_far_out(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(ko.InputError, match="reaches to cell XFD1048576"):
        read(tmp_path / "t.xlsx")


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path):
    (tmp_path / "pymrio").mkdir()
    for name in ("t.pkl", "pymrio/Z.pkl", "pymrio/Y.pkl"):
        (tmp_path / name).write_bytes(pickle.dumps(Touch(tmp_path / "ran")))
    for name in ("t.pkl", "pymrio"):
        with pytest.raises(ko.InputError, match="is a pickle"):
            read(tmp_path / name)
    assert not (tmp_path / "ran").exists()


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 2000))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAUGHS, "aliases"),
        (CHAIN, "nested deeper"),
        ("a: " + "[" * 50 + "]" * 50, "nested deeper"),
        ("a: &a [*a]", "recursive"),
        ("table: !!python/object/apply:os.getcwd []", "is not obeyed"),
        ("# x\n" * 10 + "#" * 6_000_000, "larger than the limit"),
        ("table: {builtin: g20-2019}\ndays: 100000", "36500"),
        ("table: {builtin: g20-2019}\ntransit: 366", "1 to 365"),
    ],
    ids=lambda value: value[:16],
)
def test_scenarios_beyond_the_limits(cli, tmp_path, text, message):
    (tmp_path / "s.yaml").write_text(text)
    done = cli("run", "s.yaml")
    assert done.status == 2 and message in done.err.replace("36,500", "36500")
