"""Input at each limit passes, and one step past it gets an error that names the limit."""

import pytest

from ildsl.syntax import limits
from tests.benchmarks.generator import plant
from tests.checker.support import codes, diagnostics, spec_text


def with_blocks(block, count):
    return spec_text(plant="demand_probability = -") + "".join(
        block.replace("#", str(n)) + "\n" for n in range(count)
    )


def with_shared(count):
    """Each stands in two layers."""
    uses = "".join(f"measure S{n}; " for n in range(count))
    layers = "".join(
        f"layer {name} {{ {uses}trip V{name}: valve {{ inspect_every = 1 yr }} }}\n" for name in "AB"
    )
    return with_blocks("measure S#: radar", count) + layers


CASES = {
    "2 MB": lambda past: spec_text().rjust(limits.FILE_BYTES + past),
    "64 levels": lambda past: spec_text(layer=f"alarm = {'(' * (64 + past)}LT-1 or LT-2{')' * (64 + past)}"),
    "of 64 levels": lambda past: spec_text(layer=f"alarm = {'not ' * (64 + past)}LT-1 or LT-2"),
    "8 layers": lambda past: plant(8 + past, 1, 1),
    "12 `measure`": lambda past: plant(2, 12 + past, 1),
    "8 `trip`": lambda past: plant(2, 1, 8 + past),
    "of 15": lambda past: spec_text(measure=f"online = 1..{15 + past}"),
    "15 online": lambda past: spec_text(measure=f"voting = 2oo{15 + past}"),
    "of 31": lambda past: spec_text(measure=f"spares = {31 + past}"),
    "100,000 options": lambda past: spec_text(trip=f"online = 1..10; inspect_every = 1..{10_000 + past} d"),
    "200 causes": lambda past: with_blocks("cause c# { frequency = 0.1 /yr }", 200 + past),
    "100 safeguards and": lambda past: with_blocks("modifier m# { probability = 0.5 }", 100 + past),
    "16 optional": lambda past: with_blocks(
        "safeguard s# { pfd_avg = 0.1; installed = yes | no }", 16 + past
    ),
    "8 channels that stand": lambda past: with_shared(8 + past),
    "100 years": lambda past: spec_text(plant=f"life = {1200 + past} mo"),
    "1 day": lambda past: spec_text(trip=f"inspect_every = {24 - past} h"),
}


@pytest.mark.parametrize("limit", CASES)
def test_limit(limit):
    assert codes(CASES[limit](0)) == []
    (found,) = diagnostics(CASES[limit](1))
    assert found.code == "limit"
    assert limit in found.message


def test_limits_hold_however_the_headers_are_written():
    channels = "".join(f'MEASURE"T {index}":radar;' for index in range(12))
    assert codes(spec_text(layer=channels)) == ["limit"]
    assert codes(spec_text(layer=channels.replace("MEASURE", "measur"))) == ["unknown-block"] * 12 + ["limit"]
    layer = 'layer"L{0}"{{measure"S{0}":radar;trip"T{0}":valve{{inspect_every=1yr}}}}'
    assert codes(spec_text() + "".join(map(layer.format, range(8)))) == ["limit"]


def test_a_huge_range_is_refused_without_being_listed():
    assert codes(spec_text(trip="inspect_every = 1..99 step 1e-12 yr")) == ["limit"]


def test_files_through_use(tmp_path):
    for index in range(65):
        hardware = f"logic_solver s{index} {{ pfd_avg = 1e-4; max_sil = 3 }}\n"
        (tmp_path / f"{index}.ilk").write_text(hardware + f'use "{index + 1}.ilk"' * (index < 64))
    assert codes('use "1.ilk"\n' + spec_text(), tmp_path / "plant.ilk") == []
    assert codes('use "0.ilk"\n' + spec_text(), tmp_path / "plant.ilk") == ["limit"]


def test_a_large_file_is_refused_before_its_unused_hardware_is_read():
    unread = "".join(f"sensor kind_{index} {{\n  failure_rate = ?\n}}\n" for index in range(4000))
    (found,) = diagnostics(unread + spec_text(plant="life = 101 yr"))
    assert (found.code, found.span.line, found.span.text) == ("limit", 12_002, "101 yr")
    assert codes(unread + spec_text())[0] == "bad-character"
