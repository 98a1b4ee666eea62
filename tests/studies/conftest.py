import pytest

COAST = """
table: {builtin: toy-coast}
model: mria
days: 1
shocks: [{region: Harbour, sector: chemicals, loss: 0.1}]
"""


@pytest.fixture
def coast(tmp_path):
    """Writes a scenario for `mria` on the small bundled table, with more lines."""

    def write(lines="", name="scenario.yaml"):
        (tmp_path / name).write_text(COAST + lines)
        return tmp_path / name

    return write


@pytest.fixture
def outage(economy):
    """A scenario's keys: the northern farm, which makes 100 a day, loses half for four days."""
    shock = {"region": "N", "sector": "farm", "loss": 0.5, "start": 1, "days": 4}
    return {"table": economy, "model": "acclimate-basic", "days": 20, "transit": 1, "shocks": [shock]}
