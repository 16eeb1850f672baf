"""The figures in a hover."""

import subprocess
import sys
from pathlib import Path

import pytest

from ildsl.checker.library import OPEN_FILES, identity_of
from ildsl.lsp import hints
from ildsl.lsp.places import place_at
from ildsl.syntax.files import from_text
from tests.cli.support import edit, ilk

RATED = "mttr = 0 h; proof_test_coverage = 1; purchase_cost = 500 USD; repair_cost = 0 USD; inspection_cost = 0 USD"
PLANT = f"""
plant "Tank" {{ life = 10 yr }}
sensor radar {{ lambda_du = 0.002 /yr; lambda_s = 0 FIT; {RATED} }}
actuator valve {{ lambda_du = 0.004 /yr; lambda_s = 0 FIT; {RATED} }}
layer level {{
  target_sil = 2; trip_cost = 0 USD; logic_solver = none
  measure LT-1: radar {{ inspect_every = 1 yr }}
  trip XV-1: valve {{ inspect_every = 1 | 10 yr }}
}}
"""
SPEC, DESIGN = "tank.ilk", "tank.design.ilk"


@pytest.fixture(autouse=True)
def _saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(SPEC).write_text(PLANT)
    ilk("optimize", SPEC, "--save", "--method", "exact")


def hover(file, words):
    """On the last letter of the words."""
    text = Path(file).read_text()
    return hints.hover(place_at(from_text(text, file), text.index(words) + len(words) - 1))


def test_a_layer_and_a_channel_show_their_figures_above_their_declaration():
    # Half of each rate, over a year.
    layer, channel = hover(DESIGN, "layer level"), hover(DESIGN, "trip XV-1")
    assert layer.startswith(
        "    SIL: SIL 2. Target SIL 2: met\n    PFDavg: 3.00e-3. Target below 0.01: met\n"
    )
    assert "Purchase and upkeep: 1,000 USD\n    \n    layer level\n" in layer
    assert "Fails on demand: 2.00e-3" in channel and "inspect_every = 1 | 10 yr" in channel


def test_a_stale_design_says_so_and_shows_what_the_unsaved_spec_gives():
    token = OPEN_FILES.set({identity_of(SPEC): PLANT.replace("0.004", "0.024")})
    try:
        layer, channel = hover(DESIGN, "layer level"), hover(DESIGN, "trip XV-1")
    finally:
        OPEN_FILES.reset(token)
    assert layer.startswith("    STALE") and "PFDavg: 0.0130. Target below 0.01: NOT MET" in layer
    assert channel.startswith("    STALE") and "Fails on demand: 0.0120" in channel
    assert "STALE" not in hover(DESIGN, "layer level")


def test_errors_or_open_choices_leave_no_figures():
    assert hover(SPEC, "layer level") is None
    edit(SPEC, "1 | 10 yr", "2 yr")
    assert "Fails on demand: 4.00e-3" in hover(SPEC, "trip XV-1")
    assert "is not among the spec's choices" in hover(DESIGN, "trip XV-1")
    edit(SPEC, "0.004 /yr", "0.004")
    assert hover(DESIGN, "layer level").startswith("    No figures: the design or its spec has errors.\n")


def test_the_hints_load_no_numpy_until_figures_are_asked_for():
    probe = "import sys, ildsl.lsp.hints; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe], cwd=Path(__file__).parents[2]).returncode == 0
