from pathlib import Path

import pytest

from tests.cli.support import edit, ilk, records, words
from tests.plants import HOSTILE, HOSTILE_NAMES


@pytest.fixture
def uncertain(vessel):
    edit("vessel.ilk", "failure_rate = 0.35 /yr", "failure_rate = 0.35 /yr; error_factor = 3")
    edit("vessel.ilk", "alarm = any", "alarm = any; max_pfd = 0.2")


def test_the_seed_decides_the_bytes(uncertain):
    first, again, other = (
        ilk("uncertainty", "vessel.ilk", "--samples", 200, "--seed", n).stdout for n in (1, 1, 2)
    )
    assert first == again != other.replace("seed 2", "seed 1")
    assert "Taken as certain: the rate of radar" in words(first)


def test_the_record_and_the_text_agree(uncertain):
    (record,) = records("uncertainty", "vessel.ilk", "--samples", 200)
    (requirement,), spread = record["requirements"], record["layers"][0]["pfd_avg"]
    assert (requirement["name"], requirement["layer"]) == ("max_pfd", "high")
    assert spread["p5"] < spread["p50"] < spread["mean"] < 0.2 < spread["p95"]
    assert f"met {100 * requirement['probability_met']:.0f} %" in words(
        ilk("uncertainty", "vessel.ilk", "--samples", 200).stdout
    )


def test_one_sample_is_no_fault(uncertain):
    assert records("uncertainty", "vessel.ilk", "--samples", 1)[0]["samples"] == 1


def test_with_no_uncertain_rate_it_says_how_to_give_one(vessel):
    assert "`error_factor = 3`" in ilk("uncertainty", "vessel.ilk", exit_code=2).stderr


def test_the_report_draws_the_spread_and_keeps_names_as_text(vessel):
    records = "observed_failures = 1; observed_time = 30 yr; failure_rate ="
    Path("hostile.ilk").write_text(HOSTILE.replace("failure_rate =", records), encoding="utf-8")
    ilk("report", "hostile.ilk", "--no-sweep", "-o", "report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert "Spread of the PFDavg of layer a&amp;b" in page
    assert " /yr</span> used)" in page
    assert HOSTILE_NAMES[0] not in page


def test_results_show_the_rate_used(vessel):
    edit("vessel.ilk", "0.35 /yr", "0.25 /yr; observed_failures = 2; observed_time = 1 yr")
    line = "valve: failure_rate is 0.25 /yr as written, and 0.6 /yr is used after 2 failures in 1 yr"
    for command in ("evaluate", "verify", "sensitivity"):
        assert line in words(ilk(command, "vessel.ilk").stdout)
