"""The HDF5 files that CLIMADA's `Hazard.write_hdf5` and `Exposures.write_hdf5` write.

Their tables are in the fixed format of pandas, which pickles text and geometry. A pickle could run code, so
`_unpickled` takes the plain values from it and imports nothing that it names.
"""

import io
import pickle
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse

from knockon.hazards.maps import Event, Frequencies, Scattered, grid_around
from knockon.readers.cells.sources import open_bytes
from knockon.readers.projection import projection
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some
from knockon.support.extra import library

_ON_AXES = {"DIMENSION_LIST", "coordinates"}  # a NetCDF variable with axes has one of these attributes
_COORDINATES = (("geometry.x", "geometry.y"), ("lon", "lat"), ("longitude", "latitude"))


def climada_content(path: Path) -> Literal["hazard", "exposure"] | None:
    """What a file holds if it is CLIMADA's. NetCDF-4 is HDF5 too, and is read without the extra `geo`."""
    with open_bytes(path) as stream:
        if stream.read(4) != b"\x89HDF":
            return None
    try:
        h5py = library("h5py")
    except InputError:
        if path.suffix.lower() in (".h5", ".hdf5"):
            raise
        return None
    with suppress(OSError), h5py.File(path.absolute(), "r") as file:
        if {"centroids", "intensity"} <= set(file):
            return "hazard"
        if "exposures" in set(file):
            return "exposure"
        own = (file[name] for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink))
        if "_NCProperties" not in file.attrs and not any(_ON_AXES & {*item.attrs} for item in own):
            raise InputError(  # the NetCDF library crashes on some such files
                f"{path}: is neither NetCDF nor CLIMADA's hazard or exposure. It holds {some(file)}. In CLIMADA, "
                "save a Hazard or Exposures with write_hdf5."
            )
    return None


def read_climada_hazard(path: Path, crs: str | None) -> Scattered:
    """Events are labelled by their names, or by their ids if two names are the same."""
    with _opened(path) as file:
        lon, lat = _centroids(file["centroids"], crs, path)
        values = _matrix(file["intensity"])
        fraction = _matrix(file["fraction"]) if "fraction" in file else None
        ids = [str(int(number)) for number in file["event_id"][:]]
        names = _texts(file, "event_name")
        (unit, *_), (per, *_) = (_texts(file, key) or [""] for key in ("units", "frequency_unit"))
        frequency = np.asarray(file.get("frequency", ()), float)
    if fraction is not None and not fraction.count_nonzero():  # which CLIMADA takes for 1 everywhere
        fraction = None
    if {values.shape, (values if fraction is None else fraction).shape} != {(len(ids), len(lon))} or not ids:
        raise InputError(f"{path}: its intensities do not fit its events and centroids. Save it again.")
    if not np.ptp(lon) + np.ptp(lat) > 0:
        raise InputError(f"{path}: needs two or more centroids, to tell how far each one reaches.")
    labels = names if len(set(names)) == len(names) == len(ids) else ids
    grid, spacing = grid_around(lon, lat)
    return Scattered(
        name=str(path),
        grid=grid,
        events=[Event(label, unit, number) for label, number in zip(labels, ids, strict=True)],
        frequencies=Frequencies(frequency, per) if frequency.size else None,
        lon=lon,
        lat=lat,
        spacing=spacing,
        values=values,
        fraction=fraction,
    )


def read_climada_exposure(path: Path) -> tuple[pd.DataFrame, str]:
    """The assets, with `lat` and `lon` in degrees, and the unit of their values."""
    with _opened(path) as file:
        columns, about = _table(file["exposures"])
        lon, lat = _in_degrees(*_points(columns, path), _crs(about), path)
    places = {"geometry", *(name for pair in _COORDINATES for name in pair)}
    kept = {name: values for name, values in columns.items() if name not in places}
    return pd.DataFrame(kept | {"lat": lat, "lon": lon}), str(about.get("value_unit") or "")


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    h5py = library("h5py")
    try:
        with h5py.File(path.absolute(), "r") as file:
            _refuse_references(file, path)
            yield file
    except InputError:
        raise
    except (
        OSError,
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        EOFError,
        pickle.PickleError,
    ) as error:
        raise InputError(
            f"{path}: is damaged, or not as CLIMADA's write_hdf5 writes it ({error!s:.100}). Save it again."
        ) from None


def _refuse_references(file: Any, path: Path) -> None:
    """HDF5 can point to other files, which CLIMADA's never do."""
    h5py = library("h5py")

    def points_outside(name: str, link: Any) -> bool | None:
        if not isinstance(link, h5py.HardLink):
            return True
        item = file[name]
        return (isinstance(item, h5py.Dataset) and bool(item.is_virtual or item.external)) or None

    if file.visititems_links(points_outside):
        raise InputError(f"{path}: has links to other data, which are never followed. Save it again.")


def _texts(group: Any, name: str) -> list[str]:
    values = group[name][:].tolist() if name in group else []
    return [value.decode(errors="replace") if isinstance(value, bytes) else str(value) for value in values]


def _matrix(stored: Any) -> sparse.csr_array:
    if "shape" not in stored.attrs:  # written with todense=True
        return sparse.csr_array(stored[:], dtype=float)
    parts = tuple(stored[name][:] for name in ("data", "indices", "indptr"))
    matrix = sparse.csr_array(parts, tuple(stored.attrs["shape"]), dtype=float)
    matrix.check_format()
    return matrix


def _centroids(group: Any, crs: str | None, path: Path) -> tuple[Floats, Floats]:
    """Since CLIMADA 5 they are a table. Before, they were arrays of coordinates or the outline of a raster."""
    if "pandas_type" in group.attrs:
        columns, about = _table(group)
        return _in_degrees(*_points(columns, path), crs or _crs(about), path)
    columns = {name: group[name][:] for pair in _COORDINATES for name in pair if len(group.get(name, ()))}
    if not columns:
        meta = group["meta"]
        row, column = np.indices((meta["height"][0], meta["width"][0])).reshape(2, -1) + 0.5
        a, b, c, d, e, f = meta["transform"][:6]
        columns = {"lon": a * column + b * row + c, "lat": d * column + e * row + f}
    return _in_degrees(*_points(columns, path), crs or next(iter(_texts(group, "crs")), None), path)


def _points(columns: dict[str, Any], path: Path) -> tuple[Floats, Floats]:
    for x, y in _COORDINATES:
        if x in columns and y in columns:
            return np.asarray(columns[x], float), np.asarray(columns[y], float)
    shapely = library("shapely")
    shapes = shapely.from_wkb([_first(bytes, shape) for shape in columns["geometry"]], on_invalid="ignore")
    if (shapely.get_type_id(shapes) != shapely.GeometryType.POINT).any():
        raise InputError(f"{path}: not all its geometries are points. Turn them into points in CLIMADA.")
    return shapely.get_x(shapes), shapely.get_y(shapes)


def _in_degrees(x: Floats, y: Floats, stated: str | None, path: Path) -> tuple[Floats, Floats]:
    if not np.isfinite(x + y).all():
        raise InputError(f"{path}: some of its points have no coordinates. Remove them.")
    if old := re.search(r"init\W+(epsg:\d+)", stated or "", re.IGNORECASE):  # {'init': 'epsg:4326'}
        stated = old[1]
    if (crs := projection(stated, x, y, path)) is None:
        return x, y
    return library("pyproj").Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)


def _crs(about: dict[str, Any]) -> str | None:
    stated = about.get("crs") or about.get("_crs") or (about.get("meta") or {}).get("crs")
    return _first(str, stated)


def _table(group: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The columns of a frame, which pandas stores in blocks of one type, and CLIMADA's facts about it."""
    columns: dict[str, Any] = {}
    for block in range(group.attrs["nblocks"]):
        names, stored = _texts(group, f"block{block}_items"), group[f"block{block}_values"]
        if stored.dtype.kind == "O":
            _, shape, _, _, cells = _unpickled(stored[0].tobytes()).state  # the state of a NumPy array
            values = np.fromiter(cells, object, len(cells)).reshape(shape)
        else:
            values = stored[:]
        columns |= dict(zip(names, values.reshape(len(values), -1).T, strict=True))
    return columns, _unpickled(bytes(group.attrs["metadata"])) if "metadata" in group.attrs else {}


class _Inert:
    """Stands for any class or function that a pickle names. It keeps what it is given, and does nothing."""

    def __new__(cls, *arguments: Any, **_: Any) -> "_Inert":
        self = super().__new__(cls)
        self.state = arguments
        return self

    def __setstate__(self, state: Any) -> None:
        self.state: Any = state


class _InertUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return type("_Inert", (_Inert,), {})  # a class of its own, as a pickle could alter it


def _unpickled(content: bytes) -> Any:
    return _InertUnpickler(io.BytesIO(content)).load()


def _first(kind: type, held: Any) -> Any:
    """The first text or bytes within an unpickled value: all that a projection or a geometry holds."""
    if isinstance(held, kind):
        return held
    held = held.state if isinstance(held, _Inert) else held
    parts = held.values() if isinstance(held, dict) else held if isinstance(held, tuple | list) else ()
    return (
        held if isinstance(held, kind) else next(filter(None, (_first(kind, part) for part in parts)), None)
    )
