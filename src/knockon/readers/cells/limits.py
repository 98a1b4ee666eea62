"""How large a file may be. Each limit lies well above the largest real table, GLORIA with 19,680 industries."""

from knockon.support.errors import InputError

MAX_INDUSTRIES = 50_000  # regions x sectors
MAX_REGIONS = 5_000
MAX_LINKS = 500_000_000  # values other than zero
MAX_UNPACKED_BYTES = 32 * 10**9
MAX_PACKING_RATIO = 300  # beyond this, a file is nearly all repetition
SMALL_BYTES = 10**8  # up to here, any ratio passes
MAX_LINE_CHARACTERS = 10**7
MAX_BLANK_LINES = 2**20  # in a row; as many as a sheet has
MAX_COLUMNS = 200_000
MAX_LABELS = 10**7  # in a variable of a NetCDF file
MAX_WORKBOOK_BYTES = 4 * 10**9  # unpacked
MAX_SHEET_CELLS = 10**8
MAX_FORCING_VALUES = 5 * 10**8  # days x agents of one of Acclimate's series
MAX_FORCING_FILES = 10_000
MAX_YAML_BYTES = 5 * 10**6
MAX_YAML_DEPTH = 30
MAX_YAML_VALUES = 10**6  # with every alias written out


def check_size(where: object, regions: int = 0, sectors: int = 0, links: int = 0) -> None:
    """Refuse a table before its arrays are made."""
    if regions > MAX_REGIONS:
        raise InputError(
            f"{where}: {regions:,} regions is beyond the limit of {MAX_REGIONS:,}. Aggregate the table."
        )
    if regions * sectors > MAX_INDUSTRIES:
        raise InputError(
            f"{where}: {regions:,} regions x {sectors:,} sectors is beyond the limit of {MAX_INDUSTRIES:,} "
            "industries. Aggregate the table, or check that all regions spell their sectors alike."
        )
    if links > MAX_LINKS:
        raise InputError(
            f"{where}: holds more than the limit of {MAX_LINKS:,} flows. Aggregate it or drop its smallest flows."
        )


def check_unpacked(where: object, unpacked: int, packed: int, most: int = MAX_UNPACKED_BYTES) -> None:
    """Refuse a packed file that would fill the memory."""
    if unpacked > most:
        raise InputError(
            f"{where}: unpacks to more than the limit of {most / 1e9:g} GB. Aggregate the table, or save it as "
            "a CSV file of flows without the zeros."
        )
    if unpacked > max(SMALL_BYTES, MAX_PACKING_RATIO * packed):
        raise InputError(
            f"{where}: unpacks to more than {MAX_PACKING_RATIO} times its size, which is beyond the limit. If it "
            "is a table all the same, unpack it yourself and give the unpacked file."
        )
