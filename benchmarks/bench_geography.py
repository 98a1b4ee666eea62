"""A generated world flood map at 30 arc seconds under 100,000 assets, and sea routes for 190 countries."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from yardstick import Row, pass_seconds, peak_gigabytes

import knockon as ko
from knockon.sea.places import countries, places_of
from knockon.sea.routes import Routes
from knockon.sea.shipping import Shipping
from knockon.shocks.exposure import exposure
from knockon.shocks.passage import PASSAGES

HEIGHT, WIDTH, BLOCK, ASSETS = 21_600, 43_200, 480, 100_000


def write_inputs(folder):
    """A third of the blocks are land, with one pattern of floods. The assets are everywhere, so all is read."""
    import rasterio

    rng = np.random.default_rng(0)
    depth = np.where(rng.random((BLOCK, BLOCK)) < 0.03, rng.exponential(1, (BLOCK, BLOCK)), 0).astype(
        "float32"
    )
    grid = {
        "crs": "EPSG:4326",
        "transform": rasterio.Affine(1 / 120, 0, -180, 0, -1 / 120, 90),
        "nodata": -9999,
    }
    storage = {"tiled": True, "blockxsize": BLOCK, "blockysize": BLOCK, "compress": "zstd", "zstd_level": 1}
    with rasterio.open(
        folder / "flood.tif",
        "w",
        "GTiff",
        WIDTH,
        HEIGHT,
        1,
        dtype="float32",
        sparse_ok=True,
        **grid,
        **storage,
    ) as file:
        for row, column in BLOCK * np.argwhere(rng.random((HEIGHT // BLOCK, WIDTH // BLOCK)) < 1 / 3):
            file.write(depth, 1, window=((row, row + BLOCK), (column, column + BLOCK)))
    economy = ko.read_table(builtin="g20-2019")
    assets = {
        "region": rng.choice(economy.regions, ASSETS),
        "sector": rng.choice(economy.sectors, ASSETS),
        "lat": rng.uniform(-90, 90, ASSETS),
        "lon": rng.uniform(-180, 180, ASSETS),
        "value": rng.exponential(1, ASSETS),
    }
    pd.DataFrame(assets).to_csv(folder / "assets.csv", index=False)


def read_inputs(folder):
    """In a process of its own, for the peak memory."""
    economy, start = ko.read_table(builtin="g20-2019"), time.process_time()
    ko.forcing(
        economy, ko.Shock(hazard=folder / "flood.tif", exposure=folder / "assets.csv", curve="jrc", days=10)
    )
    print(time.process_time() - start, peak_gigabytes())


def many_polygons(folder, side=100):
    """Touching squares of 100 m in a projection, each with its value, on a map in degrees."""
    import rasterio

    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.0002, 0, 8.9, 0, -0.0002, 50.1)}
    with rasterio.open(folder / "town.tif", "w", "GTiff", 1500, 1000, 1, dtype="float32", **place) as file:
        file.write(np.random.default_rng(0).random((1000, 1500), "float32"), 1)
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    rings = (100 * (square + corner) + (500_000, 5_535_000) for corner in np.ndindex(side, side))
    features = [
        {"properties": {"value": 1}, "geometry": {"type": "Polygon", "coordinates": [ring.tolist()]}}
        for ring in rings
    ]
    crs = {"properties": {"name": "EPSG:32632"}}
    (folder / "plots.geojson").write_text(json.dumps({"crs": crs, "features": features}))
    economy = ko.read_table(builtin="g20-2019")
    for weight, keys in (("area", {}), ("value", {"value": "value"})):
        start, plots = time.process_time(), {"path": folder / "plots.geojson", **keys}
        shock = ko.Shock(hazard=folder / "town.tif", exposure=plots, curve="jrc", region="DEU", days=10)
        ko.forcing(economy, shock)
        seconds = time.process_time() - start
        yield Row(f"{side**2:,} polygons, weighed by {weight}", seconds, seconds / pass_seconds())


def rows(options):
    with tempfile.TemporaryDirectory() as folder:
        yield from many_polygons(Path(folder))
        write_inputs(Path(folder))
        printed = subprocess.run(
            [sys.executable, __file__, folder], stdout=subprocess.PIPE, check=True
        ).stdout
    seconds, gigabytes = map(float, printed.split())
    case = f"A world flood map at 30 arc seconds, {ASSETS:,} assets"
    yield Row(case, seconds, seconds / pass_seconds(), f"peak {gigabytes:.2f} GB")

    start = time.process_time()
    largest = sorted(countries(), key=lambda code: -countries()[code].trade)[:190]
    Routes(places_of(largest, {})).without(frozenset(["suez"]))
    seconds = time.process_time() - start
    yield Row("Sea routes for 190 countries, with Suez open and closed", seconds, seconds / pass_seconds())
    yield from passage_shares()


def passage_shares():
    economy = ko.read_table(builtin="g20-2019")
    shipping, mining = Shipping(economy, []), np.array(economy.sections) == "B"
    goods = exposure(economy, "transport") * (shipping.sea_share > 0)
    goods[np.diag_indices(len(economy.regions))] = 0
    at_sea = goods * shipping.sea_share * shipping.routes.by_sea()[..., shipping.cargo]
    for passage in PASSAGES:
        start = time.process_time()
        passing = goods * shipping.through(passage)
        of_mining = passing[..., mining].sum() / at_sea[..., mining].sum()
        remark = f"{passing.sum() / goods.sum():.1%} of goods traded, {of_mining:.0%} of mining's sea trade"
        yield Row(f"The G20's trade through {PASSAGES[passage]}", time.process_time() - start, remark=remark)


if __name__ == "__main__":
    read_inputs(Path(sys.argv[1]))
