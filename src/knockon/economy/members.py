"""The countries behind a table's regions."""

import csv
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from knockon.economy.transit import _REMAINDERS, _REST_OF_WORLD, capitals, country_code


@cache
def country_facts() -> dict[str, dict[str, str]]:
    """country_converter's row for each alpha-3 code."""
    lines = files("country_converter").joinpath("country_data.tsv").read_text("utf-8").splitlines()
    return {row["ISO3"]: row for row in csv.DictReader(lines, delimiter="\t")}


def members(regions: Sequence[str]) -> dict[str, list[str]]:
    """Each region's countries: itself, those that the table lacks if it is a remainder, or else none."""
    own = {region: code for region in regions if (code := country_code(region))}
    others = [code for code in capitals() if code not in own.values()]

    def of(region: str) -> list[str]:
        if region in own:
            return [own[region]]
        if region in _REMAINDERS:
            return [code for code in others if country_facts().get(code, {}).get("EXIO3") == region]
        return others if _REST_OF_WORLD.fullmatch(region) else []

    return {region: of(region) for region in regions}
