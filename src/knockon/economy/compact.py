"""The compact file of a table: NetCDF-4 with the sparse matrices as they lie in memory."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from knockon.economy.sectors.sector import Sector
from knockon.economy.split.plan import as_json, from_json
from knockon.economy.supply_use import SupplyUse
from knockon.economy.units import DAYS_PER_PERIOD, Unit
from knockon.support.errors import InputError
from knockon.support.netcdf import netcdf_file
from knockon.version import __version__

if TYPE_CHECKING:
    from knockon.economy.table import Economy

# Version 1 lacks sections and final demand by category, and version 2 sectors' ISIC codes and traits, and splits.
FORMAT, FORMAT_VERSION = "knockon-table", 3
_PER_FIRM = ("exports", "imports", "taxes", "labour", "capital")
_LISTS = ("regions", "sectors", "final_demand_categories", "notes")
_OTHERS = ("region_names", "sector_names", "credit", "period")


def write_compact(economy: "Economy", path: Path) -> None:
    about: dict[str, Any] = {name: list(getattr(economy, name)) for name in _LISTS}
    about |= {name: getattr(economy, name) for name in _OTHERS}
    arrays = {name: getattr(economy, name) for name in ("intermediate", "final_demand", *_PER_FIRM)}
    about |= {
        "sector_sections": economy.sector_sections,
        "sector_isic": economy.sector_isic,
        "sector_traits": economy.sector_traits,
        "inherited_sectors": {label: one._asdict() for label, one in economy._inherited.items()},
        "final_by_category": list(economy.final_by_category),
    }
    about |= as_json(economy._splits, economy._places)
    arrays |= {f"final_demand_{n}": part for n, part in enumerate(economy.final_by_category.values())}
    if tables := economy.supply_use:
        about["products"] = list(tables.products)
        arrays |= {f"product_{n}": getattr(tables, n) for n in ("supply", "use", "final_demand", "exports")}
    with netcdf_file(path, "w") as file:
        file.setncatts({"format": FORMAT, "format_version": FORMAT_VERSION, "knockon_version": __version__})
        file.setncatts({"unit": str(economy.unit), "about": json.dumps(about, default=dict)})
        for name, array in arrays.items():
            if sparse.issparse(array):
                for part in ("data", "indices", "indptr"):
                    _put(file, f"{name}_{part}", getattr(array, part))
            elif array is not None:
                _put(file, name, array.ravel())


def _put(file: Any, name: str, values: np.ndarray) -> None:
    file.createDimension(f"{name}_size", len(values))
    packing = {
        "zlib": True,
        "complevel": 1,
        "fletcher32": True,
        "chunksizes": (min(len(values), 2**19) or 1,),
    }
    file.createVariable(name, values.dtype, (f"{name}_size",), fill_value=False, **packing)[:] = values


def is_compact(file: Any) -> bool:
    return str(getattr(file, "format", "")) == FORMAT


def load_compact(file: Any, path: Path, check_size: Callable[..., None]) -> dict[str, Any]:
    """The fields of the table in an open file. `check_size(path, regions, sectors, links)` may refuse it first."""
    if not is_compact(file):
        raise InputError(f"{path}: was not written by `knockon convert`. Leave out `format`.")
    try:
        if int(file.format_version) > FORMAT_VERSION:
            raise InputError(
                f"{path}: has format version {file.format_version}, and this Knockon reads up to "
                f"{FORMAT_VERSION}. Upgrade Knockon."
            )
        about = json.loads(file.about)
        longest = max(variable.size for variable in file.variables.values())
        check_size(path, len(about["regions"]), len(about["sectors"]), longest)
        return _fields(file, about)
    except InputError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: is damaged ({error}). Convert the table again.") from None


def _fields(file: Any, about: dict[str, Any]) -> dict[str, Any]:
    file.set_auto_maskandscale(False)
    regions = len(about["regions"])
    firms, goods = regions * len(about["sectors"]), regions * len(about.get("products", ()))

    def matrix(name: str, *shape: int) -> sparse.csr_array:
        values = sparse.csr_array(tuple(file[f"{name}_{p}"][:] for p in ("data", "indices", "indptr")), shape)
        values.check_format()
        return values

    if about["period"] not in DAYS_PER_PERIOD:
        raise ValueError("unknown period")
    tables = None
    if goods:
        tables = SupplyUse(
            products=tuple(about["products"]),
            supply=matrix("product_supply", firms, goods),
            use=matrix("product_use", goods, firms),
            final_demand=file["product_final_demand"][:].reshape(goods, regions),
            exports=file["product_exports"][:].reshape(goods),
        )
    fields: dict[str, Any] = {name: tuple(about[name]) for name in _LISTS}
    fields |= {name: about[name] for name in _OTHERS} | from_json(about)
    fields |= {name: file[name][:].reshape(firms) for name in _PER_FIRM if name in file.variables}
    return dict(
        intermediate=matrix("intermediate", firms, firms),
        final_demand=file["final_demand"][:].reshape(firms, regions),
        unit=Unit.parse(file.unit),
        supply_use=tables,
        sector_sections=about.get("sector_sections", {}),
        sector_isic={label: tuple(codes) for label, codes in about.get("sector_isic", {}).items()},
        sector_traits=about.get("sector_traits", {}),
        _inherited={
            label: Sector(**one | {"isic": tuple(one["isic"]), "weights": tuple(one["weights"])})
            for label, one in about.get("inherited_sectors", {}).items()
        },
        final_by_category={
            name: file[f"final_demand_{n}"][:].reshape(firms, regions)
            for n, name in enumerate(about.get("final_by_category", ()))
        },
        **fields,
    )
