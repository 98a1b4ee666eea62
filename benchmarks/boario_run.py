"""Time a run in BoARIO. Started by `bench_ario.py`, in a Python that has BoARIO; needs no Knockon."""

import json
import sys
import time

import numpy as np
import pandas as pd
import pymrio
from boario import event
from boario.extended_models import ARIOPsiModel
from boario.simulation import Simulation


def read_system(path):
    """BoARIO refuses negative output, so negative flows are dropped, as Knockon's clean-up does."""
    flows = pd.read_csv(path).query("value > 0")
    cells = flows.pivot(
        index=["from_region", "from_sector"], columns=["to_region", "to_sector"], values="value"
    )
    regions, sectors = sorted(set(flows.from_region)), sorted(set(flows.from_sector))
    firms = pd.MultiIndex.from_product([regions, sectors], names=["region", "sector"])
    categories = sorted(set(flows.to_sector) - set(sectors))
    final = pd.MultiIndex.from_product([regions, categories], names=["region", "category"])
    z, y = (cells.reindex(index=firms, columns=columns).fillna(0.0) for columns in (firms, final))
    return pymrio.IOSystem(Z=z, Y=y).calc_all()


def as_event(shock):
    """From the keys of a Knockon shock on one firm."""
    firm = pd.MultiIndex.from_tuples([(shock["region"], shock["sector"])], names=["region", "sector"])
    timing = {"occurrence": shock["start"], "duration": shock["days"]}
    if "loss" in shock:
        return event.from_series(
            pd.Series([shock["loss"]], firm), event_type="arbitrary", recovery_tau=1, **timing
        )
    return event.from_series(
        pd.Series([float(shock["damage"])], firm),
        event_type="rebuild",
        event_monetary_factor=10**6,
        rebuild_tau=shock["recovery_days"],
        rebuilding_sectors=shock["rebuilt_by"],
        **timing,
    )


def main(path, shock, days):
    """Print the wall and CPU seconds of the run, and the CPU seconds of a day."""
    system = read_system(path)
    start, cpu_start = time.perf_counter(), time.process_time()
    simulation = Simulation(ARIOPsiModel(system), n_temporal_units_to_sim=int(days))
    simulation.add_event(as_event(json.loads(shock)))
    ready = time.process_time()
    simulation.loop()
    end = time.process_time()
    assert np.isfinite(simulation.production_realised.iloc[-1]).all(), "BoARIO stopped early"
    print(time.perf_counter() - start, end - cpu_start, (end - ready) / int(days))


if __name__ == "__main__":
    main(*sys.argv[1:])
