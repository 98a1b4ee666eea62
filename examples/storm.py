"""An invented typhoon over Japan, from its footprint to the losses on the G20 table.

Writes the map, the assets and a scenario file to `examples/output/`, so that you can go on with
`knockon forcing examples/output/storm.yaml`.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import knockon as ko

OUTPUT = Path(__file__).with_name("output")
# Latitude, longitude and invented weights. The list is all of Japan: the north and the south-west are spared.
CITIES = {
    "Tokyo": (35.68, 139.69, 30),
    "Nagoya": (35.18, 136.91, 16),
    "Osaka": (34.69, 135.50, 16),
    "Hamamatsu": (34.71, 137.73, 6),
    "Hiroshima": (34.39, 132.46, 8),
    "Fukuoka": (33.59, 130.40, 9),
    "Niigata": (37.92, 139.04, 5),
    "Sendai": (38.27, 140.87, 6),
    "Sapporo": (43.06, 141.35, 4),
}
SCENARIO = """\
table: {builtin: g20-2019}
model: {name: acclimate, preset: recommended}
days: auto
shocks:
  - name: typhoon
    hazard: storm.nc
    exposure: {path: storm_assets.csv, covers: all}
    curve: emanuel
    start: 2
    days: 5
    recovery: linear
    recovery_days: 30
"""


def footprint():
    """The peak wind of a vortex that makes landfall on the Kii peninsula and weakens on its way north-east."""
    lat, lon = np.arange(30, 40, 0.05), np.arange(130, 143, 0.05)
    wind = np.zeros((len(lat), len(lon)))
    for eye_lat, eye_lon, peak in np.linspace((31, 134, 65), (39, 139.5, 35), 200):
        km = 111 * np.hypot(lat[:, None] - eye_lat, (lon - eye_lon) * np.cos(np.radians(eye_lat)))
        wind = np.maximum(wind, peak * np.minimum(km / 50, np.sqrt(50 / np.maximum(km, 1))))
    return xr.DataArray(wind, {"lat": lat, "lon": lon}, name="wind", attrs={"units": "m/s"})


OUTPUT.mkdir(exist_ok=True)
footprint().to_netcdf(OUTPUT / "storm.nc")
assets = pd.DataFrame(CITIES.values(), pd.Index(CITIES, name="name"), ["lat", "lon", "value"])
assets.assign(region="JPN").to_csv(OUTPUT / "storm_assets.csv")
(OUTPUT / "storm.yaml").write_text(SCENARIO, "utf-8")

scenario = ko.read_scenario(OUTPUT / "storm.yaml")
print(ko.forcing(scenario), end="\n\n")
result = scenario.run()
print(result.summary())
ko.write_report(result, OUTPUT / "storm.html")
