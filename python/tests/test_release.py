"""Programs for the releases, in `release/`, print what they printed then. Never edit them."""

import runpy
from pathlib import Path

import pytest


# A user's program shows its warnings and goes on.
@pytest.mark.filterwarnings("default::kmedian.KmedianWarning")
@pytest.mark.parametrize("name", ["readme", "manual", "second"])
def test_a_released_program_prints_the_same(name, capsys):
    program = Path(__file__).parent / "release" / f"{name}.py"
    runpy.run_path(str(program))
    assert capsys.readouterr().out == program.with_suffix(".txt").read_text()
