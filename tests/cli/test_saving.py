"""`--save`, `verify` and `diff`."""

import re
import shutil
from difflib import ndiff
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings

import ildsl
from ildsl.analysis.verify import verify
from ildsl.output.export.design_file import design_text
from tests.cli.support import edit, ilk, records, words
from tests.extent import extent
from tests.plants import plants

pytestmark = pytest.mark.usefixtures("saved")
DESIGN = Path("plant.design.ilk")


def findings(*flags):
    (record,) = records("verify", DESIGN, *flags, exit_code=1)
    return {each["kind"]: each["message"] for each in reversed(record["findings"])}


def test_saving_again_or_elsewhere_gives_the_same_bytes():
    first = DESIGN.read_bytes()
    Path("é x").mkdir()
    ilk("optimize", Path("plant.ilk").resolve(), "--save", "--seed", "5")
    ilk("optimize", "plant.ilk", "-o", "é x/other.ilk")
    assert DESIGN.read_bytes() == first
    assert Path("é x/other.ilk").read_bytes() == first.replace(b'"plant.ilk"', b'"../plant.ilk"')
    ilk("fmt", "--check", DESIGN)
    ilk("verify", "é x/other.ilk", DESIGN, "--optimal")


def test_a_small_change_gives_a_small_diff():
    before = DESIGN.read_text().splitlines()
    edit("plant.ilk", "= 900 USD", "= 910 USD")
    ilk("optimize", "plant.ilk", "--save")
    changed = [line.split()[1] for line in ndiff(before, DESIGN.read_text().splitlines()) if line[0] == "+"]
    assert changed == ["total", "equipment_cost"]


@settings(max_examples=extent(6, 40))
@given(plants(requirements=True) | plants(requirements=True, tied=True))
def test_any_design_reads_back_with_the_same_figures(text):
    with TemporaryDirectory() as folder:
        Path(folder, "a.ilk").write_text(text)
        problem, random = ildsl.compile(ildsl.load(Path(folder, "a.ilk"))), Random(text)
        result = ildsl.evaluate(problem.decode([random.getrandbits(1) for _ in range(problem.template.bits)]))
        Path(folder, "b.ilk").write_text(design_text(result.evaluation, "a.ilk", own_budget=False))
        verdict = verify(ildsl.load(Path(folder, "b.ilk")))
        ilk("fmt", "--check", Path(folder, "b.ilk"))
    assert (verdict.moved, verdict.outside) == ((), ())
    assert verdict.result.to_dict() | {"warnings": []} == result.to_dict() | {"warnings": []}


def test_no_input_is_overwritten_and_a_failed_run_leaves_the_design():
    Path("library.ilk").write_text("logic_solver plc { pfd_avg = 1e-4; max_sil = 3 }\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for target in ("plant.ilk", "library.ilk"):
        assert "not overwritten" in ilk("optimize", "plant.ilk", "-o", target, exit_code=2).stderr
    assert "no folder" in ilk("optimize", "plant.ilk", "-o", "none/a.ilk", exit_code=2).stderr
    assert "is a saved design" in ilk("optimize", DESIGN, "--save", exit_code=2).stderr
    ilk("optimize", "plant.ilk", "--save", "--budget", "1", exit_code=1)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_comments_layout_and_units_do_not_fail_verify():
    edit("plant.ilk", "  life = 10 yr", "# A note\n\tLIFE=120 months")
    assert ilk("verify", ".").stdout == "plant.design.ilk: ok\n"


def test_moved_figures_are_told_with_their_size_and_can_be_updated():
    edit(DESIGN, "layer high_level {", "layer high_level {  # as built")
    edit("plant.ilk", "purchase_cost = 900 USD", "purchase_cost = 1000 USD")
    sensor = records("evaluate", DESIGN)[0]["layers"][0]["channels"][0]
    assert f"up {100 * (sensor['online'] + sensor['spares'])} USD" in findings()["figure"]
    assert "see `ilk verify`" in ilk("evaluate", DESIGN).stderr
    ilk("verify", DESIGN, "--update")
    ilk("verify", DESIGN)
    assert "# as built" in DESIGN.read_text()


@pytest.mark.parametrize(
    ("old", "new", "kind", "message"),
    [
        ("3..24 step 3 mo", "5 | 7 mo", "choice", "XV-101: inspect_every = .* choices .5 mo . 7 mo"),
        ("target_sil = 2", "target_sil = 4", "requirement", "target_sil of high_level is NOT MET"),
        ("15_000 USD", "5_000 USD", "requirement", "budget is NOT MET.* USD over"),
    ],
)
def test_a_design_that_no_longer_holds_fails_even_after_an_update(old, new, kind, message):
    edit("plant.ilk", old, new)
    assert re.search(message, findings("--update")[kind])


def test_a_renamed_channel_makes_the_design_stale():
    edit("plant.ilk", "XV-101", "XV-102")
    assert "error[stale-design]" in ilk("verify", DESIGN, exit_code=1).stderr


def test_only_optimal_fails_when_a_better_design_exists():
    edit("plant.ilk", "purchase_cost = 900 USD", "purchase_cost = 9 USD")
    ilk("verify", DESIGN, "--update")
    saving = records("evaluate", DESIGN)[0]["total"] - records("optimize", "plant.ilk")[0]["total"]
    assert f"saves {saving:,.0f} USD" in findings("--optimal")["optimality"]


def test_a_design_keeps_the_budget_that_it_was_made_under():
    ilk("optimize", "plant.ilk", "--save", "--budget", "7500")
    assert "budget = 7_500 USD" in DESIGN.read_text()
    ilk("verify", DESIGN, "--optimal")


def test_diff_speaks_of_decisions_inputs_and_figures():
    shutil.copytree(".", "old")
    edit(DESIGN, "voting = 2oo3", "voting = 3oo3")
    edit("plant.ilk", "failure_rate = 0.05 /yr", "failure_rate = 0.25 /yr")
    arguments = "diff", "old" / DESIGN, DESIGN
    for text in (words(ilk(*arguments).stdout), ilk(*arguments, "--markdown").stdout):
        assert "LT-101: 2oo3 -> 3oo3" in text
        assert "shutoff_valve: failure_rate 0.05 /yr -> 0.25 /yr" in text
        assert "target_sil of high_level is NOT MET" in text
    (record,) = records(*arguments)
    assert record["changes"] == [{"subject": "LT-101", "setting": "voting", "old": "2oo3", "new": "3oo3"}]
    pfds = [records("evaluate", each, exit_code=code)[0] for code, each in enumerate(arguments[1:])]
    old, new = (each["layers"][0]["pfd_avg"] for each in pfds)
    assert {"layer": "high_level", "name": "pfd_avg", "old": old, "new": new} in record["figures"]
    assert "No decision changed" in ilk("diff", DESIGN, DESIGN).stdout


def test_users_text_stays_text_in_markdown():
    edit("plant.ilk", "Storage vessel T-101", "<script>[a](b) | *c*")
    assert ilk("diff", DESIGN, DESIGN, "--markdown").stdout.startswith(r"### &lt;script&gt;\[a\](b) \| \*c\*")
