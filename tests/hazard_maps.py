"""Small invented maps, polygons and tables for the tests of hazards."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import knockon as ko
from knockon.economy.units import Unit

rasterio = pytest.importorskip("rasterio", reason="the extra `geo` is not installed")
AS_IS = pd.DataFrame({"intensity": [0, 1], "share": [0, 1]})  # a curve: the map holds the share lost


def table(*regions, sectors=("C",)):
    """Every firm sells 365 to each firm and 3,650 to each region's final users."""
    firms = len(regions) * len(sectors)
    return ko.Economy(
        regions=regions,
        sectors=sectors,
        intermediate=sparse.csr_array(np.full((firms, firms), 365.0)),
        final_demand=np.full((firms, len(regions)), 3650.0),
        unit=Unit.parse("million USD"),
        sector_sections={sector: sector for sector in sectors},
    )


def geotiff(path, values, west, north, cell, crs="EPSG:4326", **options):
    bands = np.array(values, dtype=options.pop("dtype", "float64"), ndmin=3)
    options.setdefault("transform", rasterio.Affine(cell, 0, west, 0, -cell, north))
    count, height, width = bands.shape
    with rasterio.open(path, "w", "GTiff", width, height, count, crs, dtype=bands.dtype, **options) as file:
        file.write(bands)
    return path


def boxes(path, **bounds):
    """A GeoJSON file with a rectangle (west, south, east, north) for each region."""
    features = [
        {
            "type": "Feature",
            "properties": {"code": region},
            "geometry": {"type": "Polygon", "coordinates": [[(w, s), (e, s), (e, n), (w, n), (w, s)]]},
        }
        for region, (w, s, e, n) in bounds.items()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def assets(*rows):
    return pd.DataFrame(rows, columns=["region", "sector", "lat", "lon", "value"])


def preview(economy, hazard, exposure, curve=AS_IS, **keys):
    return ko.forcing(economy, ko.Shock(hazard=hazard, exposure=exposure, curve=curve, days=1, **keys), 2)


def lost(*arguments, **keys):
    """The shares lost on day 0, by region and sector."""
    return preview(*arguments, **keys).on(0)["capacity"].to_pandas()


def said(*arguments, **keys):
    return "\n".join(preview(*arguments, **keys).notes)
