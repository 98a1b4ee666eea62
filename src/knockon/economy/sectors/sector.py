"""What one sector was taken for."""

from typing import NamedTuple

from knockon.economy.sectors.isic import Codes


class Sector(NamedTuple):
    section: str = ""  # of most of its output; empty if unknown
    name: str = ""
    isic: Codes = ()  # all that it covers
    weights: tuple[float, ...] = ()  # of a merged sector: each code's share of its output
    source: str = ""  # the evidence, in the words of the note
    doubt: str = ""  # what speaks against it
