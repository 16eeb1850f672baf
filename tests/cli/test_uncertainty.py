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


@pytest.mark.parametrize(
    ("limit", "verdict", "note"),
    [
        # The safe failure fraction is 90 % at 111 FIT, the 69 % point of this rate.
        ("device_type = B", "NOT MET 69 %", "At the rates used the hardware allows SIL 1, but at some draws"),
        (
            "device_type = A; systematic_capability = 1",
            "NOT MET 0 %",
            "Whatever the band, the hardware allows SIL 1.",
        ),
    ],
)
def test_the_limit_of_the_hardware_agrees_with_the_chance(tmp_path, limit, verdict, note):
    (path := tmp_path / "plant.ilk").write_text(f"""
        plant "P" {{ life = 10 yr; hft_rule = route_1h; confidence = 90 % }}
        part s {{ lambda_du = 100 FIT; error_factor = 3; lambda_s = 1000 FIT; mttr = 8 h; {limit} }}
        part v {{ lambda_du = 10 FIT; lambda_s = 1000 FIT; mttr = 8 h; device_type = A }}
        layer a {{ target_sil = 2; measure A: s {{ inspect_every = 1 yr }}; trip X: v {{ inspect_every = 1 yr }} }}
    """)
    shown = words(ilk("uncertainty", path, "--samples", 500).stdout)
    assert verdict in shown and note in shown


def test_one_sample_is_no_fault(uncertain):
    assert records("uncertainty", "vessel.ilk", "--samples", 1)[0]["samples"] == 1
    assert "With only 1 draw" in words(ilk("uncertainty", "vessel.ilk", "--samples", 1).stdout)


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
