"""The one kind of table that every model takes."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from knockon.economy.grouping import Grouping
from knockon.economy.notebook import economy_html
from knockon.economy.places import Place, nation_of
from knockon.economy.regroup import aggregate, select_part
from knockon.economy.saving import flows_frame, save
from knockon.economy.sectors.recognition import Recognised, recognise
from knockon.economy.sectors.sector import Sector
from knockon.economy.split.plan import Plan
from knockon.economy.supply_use import SupplyUse
from knockon.economy.transit import country_code
from knockon.economy.units import DAYS_PER_PERIOD, Unit
from knockon.support.arrays import Floats
from knockon.support.files import PathLike
from knockon.support.inputs import job


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Economy:
    """A multi-regional input-output table, as `read_table` returns it.

    An industry is a sector of a region. Arrays by industry have the index `region * len(sectors) + sector`, and
    pairs that the table lacks have no flows. Values are in `unit` per `period`, and may be negative where the
    provider gave them so. A table never changes: its methods return new ones.

    Attributes:
        regions: the regions' labels.
        sectors: the sectors' labels, which all regions share.
        intermediate: the flows, as a sparse array of selling industry by buying industry.
        final_demand: selling industry by buying region, summed over the categories.
        exports: each industry's sales to places outside the table, or None.
        imports: each industry's purchases from places outside the table, or None.
        taxes: the taxes less subsidies on the products that each industry buys, or None.
        labour: each industry's payments to labour, or None.
        capital: each industry's payments to capital, or None.
        final_demand_categories: the names of the final buyers, such as households.
        final_by_category: each category's part of `final_demand`, if there are several.
        supply_use: the supply and use tables that the flows were derived from, or None.
        unit: the scale and currency of all values.
        period: "year" or "day".
        region_names: the regions' names by label, as far as they are known.
        sector_names: the sectors' names by label, as far as they are known.
        sector_sections: the sectors' sections of ISIC Rev. 4 by label, as far as they were stated.
        sector_isic: the same for their divisions of ISIC Rev. 4.
        sector_traits: the same for their traits.
        credit: the source to cite for a bundled table.
        format: what the table was read as, such as "eora26".
        layout: the cells that a matrix was read from, in the form that `read_table` takes.
        source: the arguments of `read_table` that read it again. Empty if there are none, as for a frame.
        notes: what reading assumed or left out.

    Example:
        >>> world = ko.read_table(builtin="g20-2019")
        >>> world
        <Economy: 20 regions x 20 sectors, 170.7 trillion USD a year>
        >>> world.output.shape
        (20, 20)
    """

    regions: tuple[str, ...]
    sectors: tuple[str, ...]
    intermediate: sparse.csr_array  # selling industry x buying industry
    final_demand: Floats  # selling industry x buying region, summed over categories
    unit: Unit
    period: str = "year"
    exports: Floats | None = None  # per industry: sales to places outside the table
    imports: Floats | None = None  # per industry: purchases from places outside the table
    taxes: Floats | None = None  # per industry: taxes less subsidies on the products that it buys
    labour: Floats | None = None  # per industry: factor payments, where the table has them
    capital: Floats | None = None
    supply_use: SupplyUse | None = None  # the tables that the flows above were derived from, if any
    final_demand_categories: tuple[str, ...] = ()
    final_by_category: Mapping[str, Floats] = field(default_factory=dict)  # its parts, if there are several
    region_names: Mapping[str, str] = field(default_factory=dict)
    sector_names: Mapping[str, str] = field(default_factory=dict)
    sector_sections: Mapping[str, str] = field(default_factory=dict)  # as far as stated; see `sections`
    sector_isic: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # as far as stated: ISIC Rev. 4
    sector_traits: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # those that are stated
    credit: str = ""
    format: str = ""  # what the table was read as, such as "eora26"
    layout: Mapping[str, str] = field(default_factory=dict)  # the cells that a matrix was read from
    notes: tuple[str, ...] = ()  # what reading assumed or repaired
    source: Mapping[str, Any] = field(default_factory=dict)  # the scenario's `table` keys that read it again
    _inputs: frozenset[Path] = frozenset()  # the files that it was read from, which no output may replace
    _inherited: Mapping[str, Sector] = field(default_factory=dict)  # as found before a merger or selection
    _splits: tuple[Plan, ...] = ()  # those made since the last merger or selection
    _places: Mapping[str, Place] = field(default_factory=dict)  # of the regions that a split made

    def __post_init__(self) -> None:
        self.intermediate.sum_duplicates()
        parts = (self.intermediate.data, *self.final_by_category.values())
        for array in (*parts, *(getattr(self, item.name) for item in fields(self))):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of regions and sectors.

        Example:
            >>> ko.read_table(builtin="g20-2019").shape
            (20, 20)
        """
        return len(self.regions), len(self.sectors)

    @property
    def products(self) -> tuple[str, ...]:
        """The goods. In an input-output table each sector makes one, of its own name.

        Example:
            >>> ko.read_table(builtin="g20-2019").products[:3]
            ('A', 'B', 'C')
        """
        return self.supply_use.products if self.supply_use else self.sectors

    @property
    def sections(self) -> tuple[str, ...]:
        """Each sector's section of ISIC Rev. 4, A to U: stated, or told from its code or name. Empty if unknown.

        Example:
            >>> ko.read_table(builtin="g20-2019").sections[:3]
            ('A', 'B', 'C')
        """
        return tuple(sector.section for sector in self._recognised.sectors.values())

    @cached_property
    def _recognised(self) -> Recognised:
        return recognise(self)

    @property
    def days_per_period(self) -> int:
        """The number of days that a value covers.

        Example:
            >>> ko.read_table(builtin="g20-2019").days_per_period
            365
        """
        return DAYS_PER_PERIOD[self.period]

    @property
    def output(self) -> Floats:
        """Each industry's sales in `unit` per `period`, as an array of regions by sectors.

        Example:
            >>> world = ko.read_table(builtin="g20-2019")
            >>> world.unit.words(world.output.sum())
            '170.7 trillion USD'
        """
        return self._sales.copy()

    @property
    def value_added(self) -> Floats:
        """Each industry's sales less its purchases, imports and taxes on products. It has the form of `output`.

        Example:
            >>> world = ko.read_table(builtin="g20-2019")
            >>> world.regions[world.value_added.sum(axis=1).argmax()]
            'USA'
        """
        return self._sales - self._purchases

    @cached_property
    def _sales(self) -> Floats:
        sales = self.intermediate.sum(axis=1) + self.final_demand.sum(axis=1)
        return (sales if self.exports is None else sales + self.exports).reshape(self.shape)

    @cached_property
    def _purchases(self) -> Floats:
        bought = self.intermediate.sum(axis=0)
        return (bought if self._outside_costs is None else bought + self._outside_costs).reshape(self.shape)

    @cached_property
    def _outside_costs(self) -> Floats | None:
        """What each industry pays neither to other industries nor as value added: imports and taxes."""
        parts = [part for part in (self.imports, self.taxes) if part is not None]
        return np.sum(parts, axis=0) if parts else None

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the labels, unit and values, whatever file they came from.

        Example:
            >>> len(ko.read_table(builtin="g20-2019").checksum)
            64
        """
        digest = hashlib.sha256(repr((self.regions, self.products, self.sectors, self.unit.scale)).encode())
        digest.update(self.period.encode())
        parts = [
            self.intermediate,
            self.final_demand,
            self.exports,
            self._outside_costs,
            self.labour,
            self.capital,
        ]
        if self.supply_use:
            parts += [self.supply_use.supply, self.supply_use.use, self.supply_use.final_demand]
        for part in parts:
            cells = sparse.coo_array(part if part is not None else np.zeros(1))
            filled = cells.data != 0
            for axis in cells.coords:
                digest.update(axis[filled].astype("<i8").data)
            digest.update(cells.data[filled].astype("<f8", copy=False).data)
            digest.update(b"|")
        return digest.hexdigest()

    def aggregate(
        self,
        regions: Grouping | None = None,
        sectors: Grouping | None = None,
        products: Grouping | None = None,
    ) -> "Economy":
        """Merge regions, sectors or products into groups.

        Each mapping is `{label or pattern: group}` or `{group: [labels or patterns]}`, and must cover every
        label. `"*": "ROW"` puts all the others in one group, and `"*": "*"` keeps them as they are.

        Args:
            regions: the groups of regions. Left out: none are merged.
            sectors: the groups of sectors.
            products: the groups of products, for a supply and use table.

        Returns:
            A table with the same totals, whose labels are the groups.

        Example:
            >>> world = ko.read_table(builtin="g20-2019")
            >>> world.aggregate(sectors={"goods": ["A", "B", "C"], "*": "services"}).sectors
            ('goods', 'services')
        """
        return aggregate(self, regions, sectors, products)

    def select(
        self, regions: str | Sequence[str] | None = None, sectors: str | Sequence[str] | None = None
    ) -> "Economy":
        """Keep a part of the table.

        Args:
            regions: a label, a pattern such as "C*", or a list of them. Left out: all.
            sectors: the same for the sectors.

        Returns:
            A table in which trade with the rest has become exports and imports, so that each industry keeps its
            output and value added.

        Example:
            >>> ko.read_table(builtin="g20-2019").select(regions=["JPN", "KOR"]).regions
            ('JPN', 'KOR')
        """
        return select_part(self, regions, sectors)

    def split(
        self,
        shares: "PathLike | pd.DataFrame | pd.Series | Mapping[str, Any]",
        coordinates: "PathLike | pd.DataFrame | Mapping[str, Any] | None" = None,
        region: str | None = None,
        cross_hauling: "float | PathLike | pd.DataFrame | pd.Series | Mapping[str, Any] | None" = None,
        own_shares: "float | PathLike | pd.DataFrame | pd.Series | Mapping[str, Any] | None" = None,
    ) -> "Economy":
        """Split a nation into regions, and estimate the trade between them.

        Args:
            shares: output, value added or jobs, in any unit. A file or frame with the columns region, sector and
                value, where a sector may also be an ISIC section. Or `{region: GDP}`, or `{region: {sector: value}}`.
            coordinates: a file or frame with the columns region, lat and lon, in degrees, or a file of polygons.
                Two regions need none.
            region: the region to split, if the table has several.
            cross_hauling: the share, from 0 to 1, of what a region could buy from itself that it buys from the
                others. A number, `{sector: rate}`, or a file or frame like `shares`. Left out: estimated.
            own_shares: where it is known, the share of a region's purchases within the nation that it makes from
                itself. It takes the forms of `cross_hauling`, and wins over it.

        Returns:
            A table with the new regions in the nation's place. Merging them gives back this table.

        Example:
            >>> world = ko.read_table(builtin="g20-2019")
            >>> table = world.split({"Tohoku": 6, "Rest of Japan": 94}, region="JPN")
            >>> "Tohoku" in table.regions, "JPN" in table.regions
            (True, False)
        """
        from knockon import read_table  # the arguments may be files, which this layer does not open

        rates = {"cross_hauling": cross_hauling, "own_shares": own_shares}
        return read_table(
            self, split={"shares": shares, "coordinates": coordinates, "region": region, **rates}
        )

    def to_frame(self) -> pd.DataFrame:
        """List the flows.

        Returns:
            A frame with a row for each flow, in `unit` per `period`. `read_table` reads it back.

        Example:
            >>> ko.read_table(builtin="g20-2019").to_frame().columns.tolist()
            ['from_region', 'from_sector', 'to_region', 'to_sector', 'value']
        """
        return flows_frame(self)

    def save(self, path: PathLike) -> None:
        """Write the table to a file.

        Args:
            path: a name that ends in `.nc` for the whole table, which loads quickly. With `.csv`, `.csv.gz`, `.tsv`
                or `.parquet` you get the flows alone, without unit, names or products.

        Example:
            >>> world = ko.read_table(builtin="g20-2019")
            >>> world.save("world.nc")
            >>> ko.read_table("world.nc").checksum == world.checksum
            True
        """
        with job(self._inputs):
            save(self, path)

    def _with_exports_apart(self) -> "Economy":
        """The same table for a model: a category of final demand called exports is nobody's consumption."""
        parts = {name: part for name, part in self.final_by_category.items() if name.casefold() != "exports"}
        if len(parts) in (0, len(self.final_by_category)):
            return self
        sold = self.final_by_category.items()
        abroad, home = (
            sum(part for name, part in sold if name not in parts),
            np.sum(list(parts.values()), axis=0),
        )
        from_stocks = np.clip(-home, 0.0, np.maximum(abroad, 0.0))  # exports that were not made in the year
        abroad = (abroad - from_stocks).sum(axis=1)
        apart = replace(
            self,
            final_demand=home + from_stocks,
            final_demand_categories=tuple(parts),
            final_by_category=parts,
            exports=abroad if self.exports is None else abroad + self.exports,
        )
        apart.__dict__["checksum"] = self.checksum
        return apart

    def _noting(self, *notes: str) -> "Economy":
        """A copy with more notes. Empty ones are passed over."""
        return replace(self, notes=(*self.notes, *filter(None, notes)))

    def _country(self, region: str) -> str | None:
        """The alpha-3 code of the country that a region is, or was split from."""
        return country_code(nation_of(region, self._places))

    def _firm_label(self, firm: int) -> str:
        """A firm's index as `SECTOR in REGION`, for messages."""
        region, sector = divmod(int(firm), len(self.sectors))
        return f"{self.sectors[sector]} in {self.regions[region]}"

    def _repr_html_(self) -> str:
        return economy_html(self)

    def __repr__(self) -> str:
        output = self.unit.words(float(self.output.sum()))
        return (
            f"<Economy: {len(self.regions)} regions x {len(self.sectors)} sectors, {output} a {self.period}>"
        )
