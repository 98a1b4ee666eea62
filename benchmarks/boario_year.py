"""Time a shocked year in BoARIO. Run by `bench_peers.py`, in a Python that has BoARIO; needs no Knockon."""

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


def main(path, region, sector, loss):
    system = read_system(path)
    start, cpu_start = time.perf_counter(), time.process_time()
    simulation = Simulation(ARIOPsiModel(system), n_temporal_units_to_sim=365)
    impact = pd.Series(
        [float(loss)], pd.MultiIndex.from_tuples([(region, sector)], names=["region", "sector"])
    )
    simulation.add_event(
        event.from_series(impact, event_type="arbitrary", occurrence=2, duration=20, recovery_tau=1)
    )
    simulation.loop()
    assert np.isfinite(simulation.production_realised.iloc[-1]).all(), "BoARIO stopped early"
    print(time.perf_counter() - start, time.process_time() - cpu_start)


if __name__ == "__main__":
    main(*sys.argv[1:])
