import pandas as pd
import pytest

from knockon.cli import printing


@pytest.mark.parametrize("width", [20, 42, 120])
def test_no_terminal_width_cuts_a_figure_or_a_word(capsys, monkeypatch, width):
    monkeypatch.setattr(printing.out, "_width", width)
    frame = pd.DataFrame(
        {"Direct": ["1,234,567"], "Value added": ["-7,654,321"]}, ["[red]Professional services\x1b"]
    )
    printing.print_frame(frame, "Losses")
    words = capsys.readouterr().out.split()
    assert {"[red]Professional", r"services\x1b", "1,234,567", "-7,654,321", "added"} <= set(words)
