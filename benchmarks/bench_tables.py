"""Loading large tables: CPU time and peak memory, each in a process of its own, imports included."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from yardstick import Row, pass_seconds

LOAD = """
import sys, time
from yardstick import peak_gigabytes
import knockon as ko
economy = ko.read_table(sys.argv[1])
print(time.process_time(), peak_gigabytes(), economy.intermediate.nnz)
if sys.argv[2:]:
    economy.save(sys.argv[2])
"""


def lines(rng, count, width, density):
    """Lines of tab-separated numbers over twelve orders of magnitude, each a window on one long stock of them."""
    stock = [
        f"{value:.8G}" for value in 10 ** rng.uniform(-6, 6, 50 * width) * (rng.random(50 * width) < density)
    ]
    for start in rng.integers(49 * width, size=count):
        yield "\t".join(stock[start : start + width]) + "\n"


def write_eora(folder, rng):
    """189 countries x 26 sectors and the row of discrepancies, with no zeros."""
    folder.mkdir()
    for block, names in (
        ("T", [f"Sector {n}" for n in range(26)]),
        ("FD", [f"Demand {n}" for n in range(6)]),
    ):
        labels = [f"Country {c}\tC{c}\tIndustries\t{name}\t\n" for c in range(189) for name in names]
        labels += [f"ROW\tROW\tIndustries\t{name}\t\n" for name in (["TOTAL"] if block == "T" else names)]
        (folder / f"labels_{block}.txt").write_text("".join(labels))
        with (folder / f"Eora26_2011_bp_{block}.txt").open("w") as file:
            file.writelines(lines(rng, 4915, len(labels), density=1))


def write_exiobase(folder, rng):
    """49 regions x 200 products, with two values in five other than zero."""
    folder.mkdir()
    firms = [(f"R{r}", f"Product {p}") for r in range(49) for p in range(200)]
    for block, columns in (
        ("Z", firms),
        ("Y", [(f"R{r}", f"Demand {n}") for r in range(49) for n in range(7)]),
    ):
        with (folder / f"{block}.txt").open("w") as file:
            for level, name in enumerate(("region", "sector")):
                file.write("\t".join([name, "", *(label[level] for label in columns)]) + "\n")
            rows = zip(firms, lines(rng, len(firms), len(columns), density=0.4), strict=True)
            file.writelines(f"{region}\t{product}\t{line}" for (region, product), line in rows)


def write_flows(path, rng):
    """Five million rows between 189 regions x 26 sectors and their consumers."""
    seller, buyer = np.divmod(rng.choice(189 * 26 * 189 * 27, 5_000_000, replace=False), 189 * 27)
    regions, sectors = [f"C{c}" for c in range(189)], [*(f"S{n}" for n in range(26)), "FD"]
    places = (*np.divmod(seller, 26), *np.divmod(buyer, 27))
    keys = zip(
        ("from_region", "from_sector", "to_region", "to_sector"), places, (regions, sectors) * 2, strict=True
    )
    flows = pd.DataFrame({key: pd.Categorical.from_codes(codes, labels) for key, codes, labels in keys})
    flows.assign(value=np.round(10 ** rng.uniform(-2, 5, len(flows)), 4)).to_csv(path, index=False)


def load(case, path, *save_as):
    done = subprocess.run(
        [sys.executable, "-c", LOAD, path, *save_as],
        cwd=Path(__file__).parent,
        capture_output=True,
        text=True,
        check=True,
    )
    seconds, peak, links = map(float, done.stdout.split())
    size = sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path]))
    remark = (
        f"{peak:.2f} GB of memory at the peak; {size / 1e6:,.0f} MB on disk, {links / 1e6:.1f} million flows"
    )
    return Row(f"Load {case}", seconds, seconds / pass_seconds(), remark)


def rows(options):
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_eora(folder / "eora", rng)
        yield load(
            "an Eora26-sized table (4,915 industries, dense text)", folder / "eora", folder / "eora.nc"
        )
        yield load("the same after `knockon convert`", folder / "eora.nc")
        write_exiobase(folder / "exiobase", rng)
        yield load("an EXIOBASE-sized table (9,800 industries, text)", folder / "exiobase")
        write_flows(folder / "flows.csv", rng)
        yield load("a CSV file of five million flows", folder / "flows.csv")
