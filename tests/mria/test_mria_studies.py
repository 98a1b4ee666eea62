"""The paper's analyses, as studies."""

import numpy as np
import pytest
from mria_tables import economy_of

import knockon as ko

PANELS = ["rationing", "total_loss", "waste", "efficient_production", "trade", "cost"]


def test_a_sweep_has_the_six_panels_of_figure_1():
    flood = {"region": "Harbour", "sector": "chemicals", "loss": 0.3}
    scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 2, "shocks": [flood]}
    study = ko.sweep(scenario, {"spare_capacity": [0, 0.05]}, workers=1)
    data = study.data
    assert data["waste"].max() > 0
    lost = (data["total_loss"] + data["waste"]) / 2  # Eq. 3
    assert np.allclose(data["baseline_production"] - data["efficient_production"], lost)
    assert len(ko.plots.sweep(study, PANELS).axes) == 6


def test_the_location_quotient_takes_reference_regions():
    economy = economy_of(
        [np.diag(row) for row in ([30, 10, 0], [10, 30, 0], [10, 10, 20])], np.zeros((3,) * 4)
    )
    scenario = {"table": economy, "model": "mria", "days": 1, "shocks": [{"loss": 0.1}]}

    def quotients(keys, **arguments):
        study = ko.criticality(scenario | {"criticality": keys}, workers=1, **arguments)
        return study.data["location_quotient"].values

    assert quotients({})[0] == pytest.approx([0.75 / (50 / 120), 0.25 / (50 / 120), 0])
    expected = np.array([[1.5, 0.5, 0], [0.5, 1.5, 0], [0.5, 0.5, np.nan]])
    assert quotients({"reference": ["R0", "R1"]}) == pytest.approx(expected, nan_ok=True)
    assert quotients({"reference": "R2"}, reference="R[01]") == pytest.approx(expected, nan_ok=True)
    with pytest.raises(ko.InputError, match="no region matches 'R7'"):
        quotients({"reference": "R7"})
