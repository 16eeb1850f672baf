"""Saving over a design that was edited by hand loses nothing without a word."""

from pathlib import Path

import pytest

import ildsl
from ildsl.diagnostics import Source
from ildsl.output.export.hand_edits import revised
from tests.cli.support import edit, ilk

DESIGN = Path("plant.design.ilk")
NEW = "# Header\n\ndesign T {\n  format = 2\n}\n\nlayer a {\n  trip V: valve {\n    inspect_every = 1 yr\n  }\n}\n"


def test_comments_stay_and_replaced_decisions_are_named(saved):
    edit(DESIGN, "layer high_level {", "# Built in May.\nlayer high_level {  # see drawing 7")
    edit(DESIGN, "voting = 2oo3", 'voting = 1oo2  # no third nozzle\n    source = "Walkdown 4"')
    edit(DESIGN, "inspect_every = 6 mo", "inspect_every = 0.5 yr  # with the turnaround")
    said = ilk("optimize", "plant.ilk", "--save").stderr
    assert said.splitlines() == [
        "Replaced in plant.design.ilk: LT-101: 1oo2 -> 2oo3",
        "The comments on 1 replaced line are now at the end of plant.design.ilk.",
        "Saved plant.design.ilk",
    ]
    text = DESIGN.read_text()
    assert "# Built in May.\nlayer high_level {  # see drawing 7\n" in text
    assert "inspect_every = 6 mo  # with the turnaround\n" in text
    assert text.endswith("}\n\n# Replaced in LT-101: voting = 1oo2\n# no third nozzle\n")
    design = ildsl.load(DESIGN)
    assert design.layers[0].channels[0].source == "Walkdown 4"
    ilk("verify", DESIGN)
    ilk("fmt", "--check", DESIGN)
    assert ildsl.save(ildsl.evaluate(design)) == []
    assert DESIGN.read_text() == text


def test_a_bypass_as_built_is_saved_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ilk("init", "plant.ilk")
    ilk("optimize", "plant.ilk", "--save")
    text = DESIGN.read_text()
    DESIGN.write_text(text.replace("    inspect_every", "    test_duration = 8 h\n    inspect_every", 1))
    before = ildsl.evaluate(ildsl.load(DESIGN))
    assert ildsl.save(before) == []
    assert ildsl.evaluate(ildsl.load(DESIGN)).total == before.total


@pytest.mark.parametrize(
    "old",
    [
        "layer a { trip V: valve { inspect_every = 2 yr } # one\n# two\n} # three\n# four",
        "layer gone { # one\n trip X: pump { # two\n # three\n } }\n} } # four",
        "<<<<<<< # one\nlayer a {\nalarm = # two\n=======\nalarm = B # three\n{ source = 5 # four",
        'design "Other" { source = "x" # one\n format = 1 # two\n} # three\nlayer a { trip V: gate # four',
    ],
)
def test_no_comment_of_a_damaged_or_stale_design_is_lost(old):
    text = revised(Source("old", old), NEW).text
    assert all(text.count(f"# {word}") == 1 for word in ("one", "two", "three", "four"))
    code = [line.split("#")[0].strip() for line in text.splitlines()]
    assert list(filter(None, code)) == [line.strip() for line in NEW.splitlines()[1:] if line]
    assert revised(Source("old", text), NEW).text == text
