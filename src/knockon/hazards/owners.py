"""Which industries of a table own the rows of an exposure."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from knockon.economy.labels import select
from knockon.economy.places import nation_of
from knockon.economy.table import Economy
from knockon.economy.transit import codes_by_number, country_code
from knockon.hazards.continents import continents
from knockon.hazards.split_regions import nearest, parts_of, split_polygons
from knockon.readers.cells.frames import column_name
from knockon.readers.cells.text import require_columns
from knockon.shocks.shock import Shock
from knockon.support.arrays import Bools, Floats, Ints
from knockon.support.errors import InputError, some, suggest

NOBODY = -1  # the owner of a row that the shock does not select
_OFFSHORE_DEGREES = 0.5  # so far beyond a polygon, an asset may lie on a coast that was drawn roughly
_COUNTRY_NUMBER = "region_id"  # CLIMADA's column of ISO 3166 numbers
_FOR_SECTOR = {"sector", "sectors", "industry", "industries", "activity", "branch", "isic", "nace", "naics"}


class Owner(NamedTuple):
    """Some sectors of a region."""

    region: int
    sectors: tuple[int, ...]
    continent: str = ""  # where the exposure lies, if the curve depends on that

    def parts(self, economy: Economy) -> Iterator[tuple[int, float]]:
        """Each sector with its part of the exposure, which goes by value added."""
        sectors = np.array(self.sectors)
        if (active := economy.output[self.region, sectors] > 0).any():
            sectors = sectors[active]
        added = economy.value_added
        sizes = np.maximum(added[self.region, sectors], 1e-9 * added.max(initial=1.0))
        return zip(sectors.tolist(), (sizes / sizes.sum()).tolist(), strict=True)


class Ownership:
    """Matches rows to the industries that a shock selects.

    In a list (`strict`), a label that is neither a region nor a country is a mistake. Among polygons it is left out.
    """

    def __init__(
        self,
        cells: pd.DataFrame,
        where: object,
        places: tuple[Floats, Floats],
        shock: Shock,
        economy: Economy,
        strict: bool,
    ) -> None:
        self._cells, self._where, self._economy, self._strict = cells, where, economy, strict
        self._shock, self._label = shock, shock.exposure and shock.exposure.label
        self._lon, self._lat = places
        self._regions = select(shock.region, economy.regions, "region")
        self._sectors = select(shock.sector, economy.sectors, "sector")
        self._name = Path(str(where)).name
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.owners: list[Owner] = []
        self.of_row = self._match(self._within_nations(self._region_labels()), self._sector_labels())

    def tell_continents(self) -> None:
        """Split each owner by the continents that its rows lie in."""
        kept = np.flatnonzero(self.of_row != NOBODY)
        home = np.array([owner.region for owner in self.owners])[self.of_row[kept]]
        continent = np.empty(len(kept), object)
        for region in np.unique(home):
            rows = kept[home == region]
            label = nation_of(self._economy.regions[region], self._economy._places)
            continent[home == region] = continents(self._lon[rows], self._lat[rows], label)
        self.of_row[kept], pairs = pd.MultiIndex.from_arrays([self.of_row[kept], continent]).factorize()
        self.owners = [self.owners[owner]._replace(continent=name) for owner, name in pairs]

    def _region_labels(self) -> pd.Series:
        cells, regions = self._cells, self._economy.regions
        column = column_name(self._label) if self._label else self._likely_column()
        if column is None and self._regions.sum() == 1:
            return pd.Series(regions[self._regions.argmax()], cells.index)
        nations = {nation_of(region, self._economy._places) for region in np.array(regions)[self._regions]}
        if column is None and len(nations) == 1 and self._strict:
            return pd.Series(str(*nations), cells.index)
        if column is None or column not in cells:
            raise InputError(
                f"{self._where}: has no {column or 'region'}. Name the column of regions with `label` under "
                f"exposure, or give the shock the one `region` that all belong to. It has: {some(cells.columns, 12)}."
            )
        if self._strict:
            require_columns(cells, [column], self._where)
        return (
            self._numbers_as_codes(cells[column])
            if self._label or column == _COUNTRY_NUMBER
            else cells[column]
        )

    def _within_nations(self, labels: pd.Series) -> pd.Series:
        """An asset that is labelled with a nation that was split goes to the new region that it lies in."""
        economy, labels = self._economy, labels.copy()
        for label in (named := labels.unique()):
            parts = parts_of(label, economy)
            if not any(self._regions[economy.regions.index(part)] for part in parts):
                continue
            if not self._strict and {*parts} & {
                *named
            }:  # the nation's own outline, beside those of its parts
                continue
            shapes = split_polygons(economy)
            if not (self._strict and shapes.keys() >= {*parts}):
                raise InputError(
                    f"{self._where}: {label} was split into {some(parts)}. Name these regions in it, or give "
                    "polygons as the `coordinates` of `table.split`"
                    + (" and leave these out." if not self._strict else ".")
                )
            rows = (labels == label).to_numpy()
            found, gap = nearest([shapes[part] for part in parts], self._lon[rows], self._lat[rows])
            labels[rows] = np.array(parts)[found]
            self.notes.append(
                f"The assets of {label} in {self._name} belong to the regions that they lie in."
            )
            if far := np.count_nonzero(gap > _OFFSHORE_DEGREES):
                self.warnings.append(
                    f"{far:,} of the assets in {self._name} lie far outside the polygons of {label}, and were given "
                    "to the nearest region. Check their lat and lon."
                )
        return labels

    def _likely_column(self) -> str | None:
        """`region`; or CLIMADA's numbers; or, of polygons, the property that names the most regions of the table."""
        cells, regions = self._cells, self._economy.regions

        def named(labels: pd.Series) -> set[str]:
            economy, distinct = self._economy, labels.unique()
            parts = {part for label in distinct for part in parts_of(label, economy) if self._strict}
            return parts | {region for label in distinct if (region := _region(label, economy))}

        if "region" in cells:
            return "region"
        selected = {region for region, chosen in zip(regions, self._regions, strict=True) if chosen}
        if _COUNTRY_NUMBER in cells and named(self._numbers_as_codes(cells[_COUNTRY_NUMBER])) & selected:
            return _COUNTRY_NUMBER
        fits = {} if self._strict else {name: len(named(cells[name])) for name in cells}
        return max(fits, key=fits.__getitem__) if any(fits.values()) else None

    def _numbers_as_codes(self, labels: pd.Series) -> pd.Series:
        """ISO 3166 numbers as alpha-3 codes, unless the table's own labels are numbers."""
        if any(region.isdecimal() for region in self._economy.regions):
            return labels
        numbers = [label for label in labels.unique() if label.isdecimal()]
        return labels.replace({label: codes_by_number().get(int(label), label) for label in numbers})

    def _sector_labels(self) -> pd.Series | str:
        """The column `sector`, or one with a like header whose labels all fit the table."""
        cells = self._cells
        if self._shock.kind == "housing" and self._strict and "sector" in cells:
            raise InputError(
                f"{self._where}: homes belong to no sector. Give them a list without that column."
            )
        if "sector" in cells or self._shock.kind == "housing":
            return cells.get("sector", "")
        headed = [name for name in cells if _FOR_SECTOR & {*name.split("_")}]
        if fitting := next((name for name in headed if self._names_sectors(cells[name])), None):
            self.notes.append(f"The column {fitting} of {self._name} is taken for the sector.")
            return cells[fitting]
        worded = (name for name in cells if not cells[name].iloc[0].replace(".", "").isdecimal())
        unused = headed or [name for name in worded if self._names_sectors(cells[name])]
        if unused and self._sectors.sum() > 1:
            self.warnings.append(
                f"The column {unused[0]} of {self._name} is not used, so each row stands for "
                f"{self._sectors.sum():,} sectors. Head it `sector`, and fill it with the table's labels."
            )
        elif self._strict and self._shock.sector is None:
            self.notes.append(
                "The assets have no column sector, so they stand for every sector of their region."
            )
        return ""

    def _names_sectors(self, labels: pd.Series) -> bool:
        try:
            return bool([sectors_named(label, self._economy, "") for label in labels.unique() if label])
        except InputError:
            return False

    def _match(self, regions: pd.Series, sectors: pd.Series | str) -> Ints:
        economy = self._economy
        pairs = pd.DataFrame({"region": regions, "sector": sectors})
        numbers: list[int] = []
        owners: dict[Owner, int] = {}
        strangers: dict[str, None] = {}
        for line, label, sector in pairs.drop_duplicates().itertuples():
            place = f"{self._where}, {'line' if self._strict else 'feature'} {line}"
            if (region := _region(label, economy)) is None:
                is_nation = country_code(label) or parts_of(label, economy)
                if self._strict and not is_nation and regions.name != _COUNTRY_NUMBER:
                    raise InputError(
                        f"{place}: the table has no region {label!r}. {suggest(label, economy.regions)}"
                    )
                strangers[label or "one with no name"] = None
                numbers.append(NOBODY)
                continue
            own = np.flatnonzero(sectors_named(sector, economy, place) & self._sectors)
            owner = Owner(economy.regions.index(region), tuple(own.tolist()))
            selected = self._regions[owner.region] and owner.sectors
            numbers.append(owners.setdefault(owner, len(owners)) if selected else NOBODY)
        if not owners:
            raise InputError(
                f"{self._where}: nothing in it belongs to the industries that the shock selects. Its regions are "
                f"{some(regions.unique())}, and the table's {some(economy.regions)}."
            )
        if strangers:
            self.notes.append(
                f"Left out of {self._name}, as the table has no such region: {some(strangers)}."
            )
        self.owners = list(owners)
        return np.array(numbers)[pairs.groupby(["region", "sector"], sort=False).ngroup().to_numpy()]


def sectors_named(cell: str, economy: Economy, where: str) -> Bools:
    """Labels or patterns joined by `|`. An empty cell is all, and an ISIC section that is no label its sectors."""
    chosen = np.full(len(economy.sectors), not cell)
    for part in filter(None, map(str.strip, cell.split("|"))):
        try:
            if part not in economy.sectors and part in economy.sections:
                chosen |= np.array(economy.sections) == part
            else:
                chosen |= select([part], economy.sectors, "sector")
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    return chosen


def _region(label: str, economy: Economy) -> str | None:
    """The table's label for a region or, by any of its codes and names, a country."""
    if label in economy.regions:
        return label
    code = country_code(label)
    same = [r for r in economy.regions if code and r not in economy._places and country_code(r) == code]
    return same[0] if len(same) == 1 else None
