"""Uncertain rates and field experience, against closed forms and SciPy."""

import subprocess
import sys
from math import exp, log

import pytest
from scipy import special

import ildsl
from ildsl.analysis.diff import input_changes
from ildsl.analysis.owners import hardware_of
from ildsl.analysis.stated import stated
from ildsl.diagnostics import Source
from ildsl.lsp.hints import hover
from ildsl.lsp.places import place_at
from ildsl.spec.decided import design_of
from ildsl.spec.estimates import Estimate
from tests.checker.support import PROOF_TESTED, codes, spec, spec_text

VALVE = f"{PROOF_TESTED}; lambda_du = 1e-6 /h"
ONE_FAILURE = f"{VALVE}; observed_failures = 1; observed_time = 400_000 h"


def valve(**changes):
    return hardware_of(spec(**changes))[-1]


def test_experience_updates_the_rate():
    assert valve(actuator=ONE_FAILURE).lambda_du / 8760 == pytest.approx(2 / 1_400_000)
    # With a shape of 2, the chance of more than x is (1 + x) exp(-x).
    x = valve(actuator=ONE_FAILURE, plant="confidence = 70 %").lambda_du / 8760 * 1_400_000
    assert (1 + x) * exp(-x) == pytest.approx(0.3, rel=1e-12)


def test_an_error_factor_keeps_the_mean_and_sets_the_spread():
    def rate(plant):
        return valve(actuator=f"{VALVE}; error_factor = 3", plant=plant).lambda_du

    assert rate("") == valve(actuator=VALVE).lambda_du
    median = rate("confidence = 50 %")
    assert rate("confidence = 95 %") / median == pytest.approx(3)
    assert median * exp((log(3) / 1.644853627) ** 2 / 2) == pytest.approx(rate(""))


def test_an_error_factor_gives_the_prior_the_variance_of_the_lognormal():
    shape = 1 / (exp((log(3) / 1.644853627) ** 2) - 1)
    used = valve(actuator=f"{ONE_FAILURE}; error_factor = 3").lambda_du / 8760
    assert used == pytest.approx((shape + 1) / (shape / 1e-6 + 400_000))


@pytest.mark.parametrize("error_factor", [None, 1.0001, 1.01, 3, 30])
@pytest.mark.parametrize("failures", [0, 7, 90_000, 5_000_000])
def test_the_quantiles_are_those_of_scipy(error_factor, failures):
    estimate = Estimate(0.01, error_factor, failures, 150.0)
    for share in (0.05, 0.7, 0.9999):
        expected = special.gammaincinv(estimate.shape, share) / (estimate.prior_shape / 0.01 + 150)
        assert estimate.quantile(share) == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    "certificate",
    [
        "lambda_d = 1e-5 /h; diagnostic_coverage = 90 %; mttr = 8 h; proof_test_coverage = 90 %",
        "pfd_avg = 4.38e-3; pfd_avg_at = 1 yr; proof_test_coverage = 90 %",
        "failure_rate = 1e-6 /h; spurious_probability = 0.1",
    ],
)
def test_every_form_of_a_rate_is_updated(certificate):
    policy = "preventive" if "failure_rate" in certificate else "proof_tested"
    used = valve(
        actuator=f"maintenance = {policy}; {certificate}; observed_failures = 1; observed_time = 400_000 h"
    )
    assert used.rate / 8760 == pytest.approx(2 / 1_400_000)
    assert stated(used, None)[used.rate_setting].text in (
        "1e-6 /h (1.429e-06 /h used)",
        "1e-06 /h (1.429e-06 /h used)",
        "1000 FIT (1_429 FIT used)",
    )


def test_the_figures_are_those_of_the_rate_used():
    updated = spec(actuator=f"{VALVE}; observed_failures = 3; observed_time = 1_000_000 h")
    plain = spec(actuator=f"{VALVE}; lambda_du = 2e-6 /h")
    first, second = (ildsl.evaluate(each).to_dict()["layers"][0]["pfd_avg"] for each in (updated, plain))
    assert first == pytest.approx(second, rel=1e-12)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ("observed_failures = -1; observed_time = 1 yr", ["out-of-range"]),
        ("observed_failures = 1.5; observed_time = 1 yr", ["bad-value"]),
        ("observed_failures = 1", ["missing-setting"]),
        ("observed_time = 1 yr", ["missing-setting"]),
        ("observed_failures = 0; observed_time = 0 h", ["out-of-range"]),
        ("error_factor = 0.9", ["out-of-range"]),
        ("error_factor = 1", []),
        (
            "lambda_du = 0 FIT; observed_failures = 1; observed_time = 1 yr",
            ["suspicious-value", "ignored-setting"],
        ),
        ("lambda_du = -; proof_test_coverage = -; pfd_avg = 1e-3; error_factor = 3", ["ignored-setting"]),
        # Two or more failures have the chance 1 - (1 + x) exp(-x), which is 5 % at x = 0.3554.
        ("observed_failures = 2; observed_time = 356_000 h", []),
        ("observed_failures = 2; observed_time = 355_000 h", ["rate-exceeded"]),
        ("observed_failures = 2; observed_time = 355_000 h; error_factor = 1", ["rate-exceeded"]),
        ("observed_failures = 0; observed_time = 1_900_000 h", []),
        ("observed_failures = 0; observed_time = 2_100_000 h", ["optimistic-rate"]),
        ("observed_failures = 5_000; observed_time = 5e9 h", []),
        # At an error factor of 10 the prior's shape is 0.164, and (1 + x / 0.164) / (1 + x) is 1.5 at x = 0.109.
        ("observed_failures = 0; observed_time = 105_000 h; error_factor = 10", []),
        ("observed_failures = 0; observed_time = 112_000 h; error_factor = 10", ["optimistic-rate"]),
        # (1 + x) / (1 + 0.6 x) is 1.25 at x = 1, whatever the count.
        ("observed_failures = 0; observed_time = 990_000 h; proof_test_coverage = 60 %", []),
        (
            "observed_failures = 0; observed_time = 1_010_000 h; proof_test_coverage = 60 %",
            ["optimistic-rate"],
        ),
        (
            "observed_failures = 2; observed_time = 1_010_000 h; proof_test_coverage = 60 %",
            ["optimistic-rate"],
        ),
    ],
)
def test_errors_and_warnings(changes, expected):
    assert codes(spec_text(actuator=f"{VALVE}; {changes}")) == expected


@pytest.mark.parametrize(
    ("confidence", "hardware", "expected"),
    [
        ("75 %", "error_factor = 10", ["optimistic-rate"]),
        ("76 %", "error_factor = 10", []),
        ("99.99 %", "error_factor = 10", []),
        ("100 %", "error_factor = 10", ["out-of-range"]),
        ("0 %", "error_factor = 10", ["out-of-range"]),
        ("70 %", "", ["suspicious-value"]),
    ],
)
def test_a_confidence_that_flatters_or_does_nothing_is_told(confidence, hardware, expected):
    assert codes(spec_text(actuator=f"{VALVE}; {hardware}", plant=f"confidence = {confidence}")) == expected


def test_only_bad_experience_moves_the_safe_failure_fraction():
    def fraction(failures):
        records = f"observed_failures = {failures}; observed_time = 1_000_000 h"
        return valve(actuator=f"{VALVE}; lambda_s = 1e-6 /h; {records}").safe_failure_fraction

    assert [fraction(0), fraction(5)] == pytest.approx([1 / 2, 1 / 4])


def test_a_librarys_records_trouble_only_those_who_use_the_hardware(tmp_path):
    library = f"part other {{ {VALVE}; observed_failures = 9; observed_time = 1 yr }}".replace(
        "lambda_du = 500 FIT; ", ""
    )
    (tmp_path / "parts.ilk").write_text(library)
    assert codes(library) == ["rate-exceeded"]
    assert codes(f'use "parts.ilk"\n{spec_text()}', tmp_path / "plant.ilk") == []


def test_the_diff_and_the_editor_show_the_rate_used():
    old, new = (design_of(spec(actuator=each)) for each in (VALVE, ONE_FAILURE))
    changes = {each.setting: each.new for each in input_changes(old, new)}
    assert changes["lambda_du"] == "1e-6 /h (1.429e-06 /h used)"
    text = spec_text(actuator=ONE_FAILURE, plant="confidence = 70 %")
    shown = hover(place_at(Source("plant.ilk", text), text.rindex("valve")))
    assert "1.742e-06 /h is used after 1 failure in 400_000 h, at 70 % confidence" in shown


def test_checking_them_needs_no_numerics():
    text = spec_text(actuator=ONE_FAILURE, plant="confidence = 70 %")
    program = f"import sys, ildsl; ildsl.loads({text!r}); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
