"""`knockon convert`."""

from pathlib import Path
from typing import Annotated

import typer

from knockon.cli.options import Quiet
from knockon.cli.printing import print_facts, print_notes, say
from knockon.cli.table_options import (
    Decimal,
    Encoding,
    Format,
    Labels,
    Layout,
    Period,
    SectorsFile,
    Sheet,
    Table,
    UnitOption,
    layout_keys,
)
from knockon.support.errors import InputError
from knockon.support.files import check_writable

Kept = Annotated[
    list[str] | None,
    typer.Option(metavar="LABELS", help="Keep these: labels or patterns, with commas between."),
]
Groups = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Merge by a file with the columns label and group.")
]


def convert(
    table: Table,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", help="A .nc file, or .csv, .csv.gz, .tsv or .parquet for the flows."),
    ] = Path("table.nc"),
    select_regions: Kept = None,
    select_sectors: Kept = None,
    aggregate_regions: Groups = None,
    aggregate_sectors: Groups = None,
    aggregate_products: Groups = None,
    split: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Split a nation by a file with the columns region, sector and value."
        ),
    ] = None,
    split_region: Annotated[
        str | None, typer.Option(metavar="LABEL", help="The region to split, if the table has several.")
    ] = None,
    coordinates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The new regions' lat and lon, or their polygons.")
    ] = None,
    cross_hauling: Annotated[
        str | None,
        typer.Option(
            metavar="RATE|FILE", help="The split's rate of cross-hauling.", show_default="estimated"
        ),
    ] = None,
    own_shares: Annotated[
        str | None,
        typer.Option(metavar="SHARE|FILE", help="What the new regions are known to buy from themselves."),
    ] = None,
    unit: UnitOption = None,
    period: Period = None,
    format: Format = None,
    sheet: Sheet = None,
    layout: Layout = None,
    labels: Labels = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sectors: SectorsFile = None,
    quiet: Quiet = False,
) -> None:
    """Save a table in a compact form that loads fast, whole, in part, aggregated or split."""
    from knockon.economy.overview import facts
    from knockon.economy.saving import check_ending
    from knockon.readers.tables.reading import read_table
    from knockon.readers.tables.reshaping import reshape

    ending = check_ending(output)
    groups = {"regions": aggregate_regions, "sectors": aggregate_sectors, "products": aggregate_products}
    parts = {
        "region": split_region,
        "coordinates": coordinates,
        "cross_hauling": cross_hauling,
        "own_shares": own_shares,
    }
    if split is None and any(parts.values()):
        raise InputError("Give `--split FILE` too, with the new regions' shares.")
    check_writable(output)
    economy = read_table(
        table,
        unit=unit,
        period=period,
        format=format,
        sheet=sheet,
        layout=layout_keys(layout),
        labels=labels,
        encoding=encoding,
        decimal=decimal,
        sectors=sectors,
    )
    kept = {
        "regions": _listed(select_regions, economy.regions),
        "sectors": _listed(select_sectors, economy.sectors),
    }
    economy = reshape(economy, kept, groups, split and {"shares": split, **parts})
    economy.save(output)
    if quiet:
        return
    print_facts(facts(economy))
    print_notes(economy.notes)
    say(f"\nWrote {output}")
    if ending != ".nc":
        say(f"A list of flows holds no unit, names or products. Read it with `unit: {economy.unit}`.")


def _listed(given: list[str] | None, labels: tuple[str, ...]) -> list[str] | None:
    """A label that holds a comma is left whole."""
    return (
        [part for entry in given for part in ([entry] if entry in labels else entry.split(","))]
        if given
        else None
    )
