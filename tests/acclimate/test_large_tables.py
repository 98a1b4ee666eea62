"""A large table is cleaned up in blocks of sellers, which must change nothing."""

from dataclasses import replace

import numpy as np
import pytest

import knockon as ko
from knockon.economy import cleanup


@pytest.mark.parametrize("self_supply", [False, True])
@pytest.mark.parametrize("keep_output", [False, True])
def test_clean_up_does_not_depend_on_the_size_of_its_blocks(self_supply, keep_output, monkeypatch):
    economy = ko.read_table(builtin="g20-2019")
    final = economy.final_demand.copy()
    final[::7, 0] *= -1
    economy = replace(economy, final_demand=final, final_by_category={})

    def cleaned(block):
        monkeypatch.setattr(cleanup, "BLOCK", block)
        links = cleanup.clean_links(economy, 1e10, self_supply, keep_output)
        order = np.lexsort((links.buyer, links.seller))
        return (
            [part[order].tolist() for part in (links.seller, links.buyer, links.flow)],
            links.removed,
            links.notes,
        )

    whole = cleaned(10**9)
    assert cleaned(1000) == whole
    notes = " ".join(whole[2])
    assert "Negative values" in notes and ("Threshold of 10.0 billion" in notes) != keep_output
