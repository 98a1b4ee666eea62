"""Print one table of benchmarks. Each `bench_NAME.py` beside this file has a `rows(options)` that yields its lines."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

from yardstick import pass_seconds

NAMES = sorted(file.stem.removeprefix("bench_") for file in Path(__file__).parent.glob("bench_*.py"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; left out, all")
    parser.add_argument("--long", action="store_true", help="add the runs of 3,650 days (most of an hour)")
    parser.add_argument(
        "--acclimate", type=Path, metavar="BINARY", help="the authors' 2017 program, to time it too"
    )
    parser.add_argument("--boario", default=sys.executable, metavar="PYTHON", help="a Python that has BoARIO")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"no benchmark is called {min(unknown)}")
    print("| Case | Seconds | Passes | Remark |\n|---|--:|--:|---|")
    print(f"| One pass | {pass_seconds():.3g} | 1 | |", flush=True)
    for name in options.names or NAMES:
        try:
            for row in import_module(f"bench_{name}").rows(options):
                passes = "" if row.passes is None else f"{row.passes:,.{int(row.passes < 100)}f}"
                print(f"| {row.case} | {row.seconds:.3g} | {passes} | {row.remark} |", flush=True)
        except FileNotFoundError as error:
            print(f"| {name} | | | skipped: {error} |")


if __name__ == "__main__":
    main()
