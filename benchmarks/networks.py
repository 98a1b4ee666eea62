"""A synthetic world of any size, for measuring how time grows with the number of links."""

import numpy as np
from scipy import sparse

import knockon as ko
from knockon.economy.units import Unit

SECTORS = 26


def gravity_world(regions: int, links: int) -> tuple[ko.Economy, dict]:
    """A table and its regions' coordinates. The largest flows of a gravity model are kept.

    Regions differ widely in size, so a few firms and stores have hundreds of times the links of the rest.
    """
    rng = np.random.default_rng(0)
    firms, home = regions * SECTORS, np.repeat(np.arange(regions), SECTORS)
    size = rng.lognormal(0, 1.6, regions)
    weight = size[home] * rng.lognormal(0, 0.7, firms)
    buyers, buyer_home = np.append(weight, 10 * size), np.append(home, np.arange(regions))

    def flows_from(region: int) -> np.ndarray:
        noise = np.random.default_rng(region).lognormal(0, 1.5, (SECTORS, len(buyers)))
        near = np.where(buyer_home == region, 30 * size.sum() / size[region] / regions**0.5, 1.0)
        return np.outer(weight[home == region], buyers * near) * noise

    sample = np.concatenate([flows_from(region).ravel()[::17] for region in range(regions)])
    cut = np.quantile(sample, 1 - links / (firms * len(buyers)))
    kept = sparse.vstack(
        [sparse.csr_array((f := flows_from(r) / cut) * (f > 1)) for r in range(regions)]
    ).tocsr()
    intermediate, final = sparse.csr_array(kept[:, :firms]), kept[:, firms:].toarray()
    final[np.arange(firms), home] += 1.5 * intermediate.sum(axis=0) + 2
    labels = tuple(f"R{region:03}" for region in range(regions))
    economy = ko.Economy(
        regions=labels,
        sectors=tuple(f"S{sector:02}" for sector in range(SECTORS)),
        intermediate=intermediate,
        final_demand=final,
        unit=Unit.parse("million USD"),
    )
    return economy, {label: {"lat": rng.uniform(-35, 60), "lon": rng.uniform(-120, 150)} for label in labels}


def eora_sized() -> ko.Economy:
    """A dense table of Eora26's size: 189 regions and 25 million heavy-tailed flows, two thirds of them at home."""
    return gravity_world(189, 25_000_000)[0]
