"""Install the oldest versions that pyproject.toml allows, and run the help, the demo and each model on them.

The extras for developers are left out. The environment is made in a temporary folder and removed afterwards.
Name a folder to keep it instead.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SCENARIO = """\
table: {path: table.nc}
model: %s
days: 6
shocks: [{region: JPN, sector: C, loss: 0.3, start: 1, days: 2}]
"""
MODELS = "from knockon.models.registry import MODELS; print(*MODELS)"


def oldest() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [
        needs for name, needs in project["optional-dependencies"].items() if name not in ("dev", "docs")
    ]
    return [need.replace(">=", "==") for needs in (project["dependencies"], *extras) for need in needs]


def check(environment: Path, folder: Path) -> None:
    def python(*arguments: object) -> str:
        command = [environment / ("Scripts" if os.name == "nt" else "bin") / "python", *map(str, arguments)]
        print("python", *arguments, flush=True)
        return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout

    def knockon(line: str) -> None:
        python("-m", "knockon", *line.split())

    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    python("-m", "pip", "install", "--quiet", "--no-compile", ROOT, *oldest())
    for line in ("--help", "run --help", "risk --help", "demo", "convert g20-2019", "inspect table.nc"):
        knockon(line)
    for model in python("-c", MODELS).split():
        (folder / "scenario.yaml").write_text(SCENARIO % model)
        for line in (f"run scenario.yaml -o {model}.nc", f"report {model}.nc"):
            knockon(line)
    for line in ("trace acclimate.nc", "export acclimate.nc -o a.xlsx", "export acclimate.nc -o a.parquet"):
        knockon(line)
    knockon("compare scenario.yaml --models acclimate-basic,mria --workers 2")
    print("The oldest versions work.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(sys.argv[1]).resolve() if sys.argv[1:] else Path(scratch, "environment"), Path(scratch))
