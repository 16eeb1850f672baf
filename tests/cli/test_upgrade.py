"""Designs that the first release saved, under the corrections since."""

import shutil
from pathlib import Path

import pytest

from tests.cli.support import edit, ilk, records

SPEC, DESIGN = "corrected.ilk", "corrected.design.ilk"
CHANNELS, LAYERS = "common cause between channels", "common cause between layers"
TRIPS, LEGS = "credit for spurious trips", "fault tolerance of failing legs"
INDEPENDENT = "common_cause none { between = PT-1, LT-3, XV-1, XV-2, XV-3, XV-4; beta = 0 }\n\nlayer pressure"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in (SPEC, DESIGN):
        shutil.copy(Path(__file__).parents[1] / "spec" / "format_1" / name, name)


def verdict():
    """Why each figure moved, and the corrections that are explained."""
    (record,) = records("verify", DESIGN, exit_code=1)
    moved = (each["message"].split(" has moved ") for each in record["findings"] if each["kind"] == "figure")
    reasons = {name: rest.partition(")")[2] or rest.partition(",")[2] for name, rest in moved}
    return reasons, [each.partition(":")[0] for each in record["remarks"]]


def test_each_figure_names_the_corrections_that_moved_it():
    reasons, explained = verdict()
    assert reasons["pfd_avg of pressure"] == f", by the correction of {CHANNELS}"
    assert reasons["accident_frequency"] == f", by the correction of {CHANNELS} and {LAYERS}"
    assert reasons["total"] == f", by the correction of {CHANNELS}, {LAYERS} and {TRIPS}"
    assert explained == [CHANNELS, LAYERS, TRIPS]


def test_stated_independence_brings_back_the_first_release_s_risk():
    edit(SPEC, "layer pressure", INDEPENDENT)
    reasons, explained = verdict()
    assert set(reasons) == {"total", "expected_loss", "sil of level"}
    assert (reasons["sil of level"], explained) == (f" by the correction of {LEGS}", [TRIPS, LEGS])


def test_a_change_to_the_spec_is_not_blamed_on_a_correction():
    edit(SPEC, "lambda_du = 30 FIT", "lambda_du = 60 FIT")
    edit(SPEC, "= 200 EUR", "= 300 EUR")
    reasons, _ = verdict()
    assert reasons["equipment_cost"] == ""
    assert f"by other changes, then by the correction of {CHANNELS}" in reasons["pfd_avg of pressure"]


def test_a_requirement_that_a_correction_breaks_is_explained_with_no_figure_recorded():
    lines = Path(DESIGN).read_text().splitlines(keepends=True)
    figures = ("total", "expected_loss", "accident_frequency", "pfd_avg", "sil")
    Path(DESIGN).write_text("".join(line for line in lines if not line.strip().startswith(figures)))
    edit(SPEC, "layer level {", "layer level { target_sil = 3")
    assert verdict() == ({}, [CHANNELS])


def test_update_takes_it_to_format_2_and_changes_nothing_but_figures():
    before = Path(DESIGN).read_text().splitlines()
    assert CHANNELS in ilk("verify", DESIGN, "--update").stderr
    after = Path(DESIGN).read_text().splitlines()
    changed = {new.split()[0] for old, new in zip(before, after, strict=True) if old != new}
    assert changed == {"format", "total", "expected_loss", "accident_frequency", "pfd_avg", "sil"}
    assert "  format = 2" in after
    edit(SPEC, "lambda_du = 30 FIT", "lambda_du = 60 FIT")
    reasons, explained = verdict()
    assert (reasons["pfd_avg of pressure"], explained) == ("", [])


def test_a_design_under_the_paper_s_conventions_is_unchanged():
    ilk("init", "example4_two_layers.ilk", "--example", "example4_two_layers")
    name = shutil.copy(Path(__file__).parents[1] / "spec" / "format_1" / "paper.design.ilk", ".")
    before = Path(name).read_text()
    ilk("verify", name)
    ilk("verify", name, "--update")
    assert Path(name).read_text() == before.replace("format = 1", "format = 2")


def test_a_sil_that_rose_under_route_1h_is_pointed_to_its_correction():
    Path("mixed.ilk").write_text("""
        plant "Mixed" { life = 10 yr; hft_rule = route_1h }
        sensor poor { lambda_du = 100 FIT; lambda_s = 10 FIT; mttr = 8 h; beta = 2 %; device_type = B }
        actuator good { lambda_du = 100 FIT; lambda_s = 2000 FIT; mttr = 8 h; beta = 2 %; device_type = A }
        sensor fine { lambda_du = 100 FIT; lambda_s = 2000 FIT; mttr = 8 h; beta = 2 %; device_type = A }
        layer mixed {
          alarm = all
          measure A: poor { voting = 1oo3; inspect_every = 1 yr }
          measure B: fine { inspect_every = 1 yr }
          trip V: good { inspect_every = 1 yr }
        }
    """)
    design = """
        design "Mixed" { format = VERSION; spec = "mixed.ilk" }
        layer mixed {
          alarm = all; sil = 0
          measure A: poor { voting = 1oo3; inspect_every = 1 yr }
          measure B: fine { voting = 1oo1; inspect_every = 1 yr }
          trip V: good { voting = 1oo1; inspect_every = 1 yr }
        }
    """
    for version in (1, 2):
        Path("mixed.design.ilk").write_text(design.replace("VERSION", str(version)))
        said = ilk("verify", "mixed.design.ilk", exit_code=1).output
        assert "sil of mixed has moved from 0 to 2" in said
        assert ("part by part" in " ".join(said.split())) == (version == 1)
