"""What a user waits for: the help, the first demo, which compiles, and a later one."""

import os
import subprocess
import sys
import tempfile
import time

from yardstick import Row


def wall_seconds(*arguments, folder):
    start = time.perf_counter()
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    command = [sys.executable, "-m", "knockon", *arguments]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def rows(options):
    with tempfile.TemporaryDirectory() as folder:
        yield Row(
            "`knockon --help` (wall)", sorted(wall_seconds("--help", folder=folder) for _ in range(5))[2]
        )
        first, later = (wall_seconds("demo", folder=folder) for _ in range(2))
        wall_seconds("init", folder=folder)
        one_run = min(wall_seconds("run", "scenario.yaml", "-o", f"{n}.nc", folder=folder) for n in range(3))
    yield Row("`knockon demo`, first run (wall)", first, remark=f"{first - later:.0f} s of it compiling")
    yield Row("`knockon demo`, kernels cached (wall)", later, remark="33 runs and the report")
    yield Row("`knockon run` on the demo's scenario (wall)", one_run)
