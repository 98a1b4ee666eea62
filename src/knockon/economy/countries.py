"""Countries among a table's regions: by another code or name, or within the rest of the world."""

from collections.abc import Sequence

from knockon.economy.transit import capitals, country_code, is_rest_of_world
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
