"""The countries behind a table's regions: by another code or name, or within the rest of the world."""

import csv
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from knockon.economy.transit import _REMAINDERS, _REST_OF_WORLD, capitals, country_code, is_rest_of_world
from knockon.support.errors import some, suggest


def suggest_region(label: str, regions: Sequence[str]) -> str:
    """As `suggest`, but a country is never taken for a misspelling of another."""
    code, codes = country_code(label), {region: country_code(region) for region in regions}
    if code is None or not any(codes.values()):
        return suggest(label, regions)
    if same := [region for region in regions if codes[region] == code]:
        return f"Did you mean {' and '.join(map(repr, same))}?"
    country, others = capitals()[code].country, [region for region in regions if codes[region] is None]
    if len(others) == 1 and is_rest_of_world(others[0]):
        return f"{country} is part of {others[0]} in this table, unless `select` has left it out."
    within = f" It may be part of one of these: {some(others)}." if others else ""
    return f"{country} is no region of this table.{within}"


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
