"""A site loads whole or not at all."""

import os
from pathlib import Path

import pytest

import ildsl
from tests.cli.support import edit, ilk
from tests.sites import LIBRARY, tank, write, write_farm

TANKS = ["t1.ilk", "t2.ilk", "t10.ilk"]


@pytest.fixture(autouse=True)
def farm(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_farm(budget=90_000)


def names():
    return [Path(hazard.file).name for hazard in ildsl.load("site.ilk").hazards]


def errors(read=ildsl.load):
    with pytest.raises(ildsl.SpecError) as caught:
        read("site.ilk")
    found = (each for each in caught.value.diagnostics if each.severity == "error")
    return [(Path(each.span.source.name).name, each.code) for each in found]


def test_a_site_knows_its_hazards_and_what_they_share():
    site = ildsl.load("site.ilk")
    assert (site.title, site.budget, site.currency, site.shared) == (
        "Farm",
        90_000,
        "USD",
        {"XV-100": (0, 1)},
    )
    assert names() == TANKS


@pytest.mark.parametrize(
    "patterns",
    [
        '"**/*.ilk"',
        '"**"',
        '"*/t?*"',
        r'"tanks\\*.ilk"',
        '"tanks/t1.ilk", "tanks/../tanks/*.ilk"',
        '"tanks/*.ILK"',
    ],
)
def test_patterns_give_each_spec_once_and_nothing_else(patterns):
    ilk("optimize", "tanks/t1.ilk", "-o", "tanks/trial.ilk")
    write({"tanks/t2.design.ilk": "<<<<<<< ours", "tanks/.hidden.ilk": "}", "tanks/todo.txt": "}"})
    edit("site.ilk", '"tanks/*.ilk"', patterns)
    assert names() == TANKS


@pytest.mark.parametrize(
    ("patterns", "code"),
    [
        ('"tanks/*.ilk", "pumps/*.ilk"', "unreadable-file"),
        ('"*.ilk"', "unreadable-file"),
        ('"pumps.ilk"', "unreadable-file"),
        ('"tanks"', "unreadable-file"),
        ('"equipment.ilk"', "bad-value"),
        ('"site.ilk"', "bad-value"),
        ("tanks/*.ilk", "bad-character"),
    ],
)
def test_a_pattern_that_gives_no_spec_is_an_error(patterns, code):
    edit("site.ilk", '"tanks/*.ilk"', patterns)
    assert errors() == [("site.ilk", code)]


@pytest.mark.parametrize("text", ["", "}", tank(3).replace("plant", "plnt"), 'plnt "Tank" { life = 1 yr }'])
def test_a_file_that_may_be_a_hazard_stops_the_site(text):
    write({"tanks/t3.ilk": text})
    assert errors()


def test_every_bad_hazard_gives_its_errors():
    edit("tanks/t1.ilk", "radar", "rader")
    edit("tanks/t10.ilk", "10 yr", "10")
    assert errors() == [("t1.ilk", "unknown-name"), ("t10.ilk", "missing-unit")]


def test_a_folder_that_cannot_be_read_is_not_passed_over(monkeypatch):
    edit("site.ilk", "tanks/*.ilk", "**/*.ilk")
    Path("pumps").mkdir()
    iterdir = Path.iterdir

    def refuse(folder):
        if folder.name == "pumps":
            raise PermissionError(13, os.strerror(13), str(folder))
        return iterdir(folder)

    monkeypatch.setattr(Path, "iterdir", refuse)
    assert errors() == [("site.ilk", "unreadable-file")]


def test_a_tag_declared_for_two_hazards_shows_how_to_share_it():
    edit("tanks/t2.ilk", "LT-2", "lt-1")
    assert errors() == [("t2.ilk", "repeated-name")]
    assert "write `measure lt-1` in each layer" in ilk("check", "site.ilk", exit_code=2).stderr


def test_a_copy_of_a_library_shares_nothing():
    write({"copy.ilk": LIBRARY})
    edit("tanks/t2.ilk", "equipment.ilk", "copy.ilk")
    assert errors() == [("copy.ilk", "repeated-name")]


@pytest.mark.parametrize("basis", ["life = 12 yr", "life = 10 yr; interest = 5 %"])
def test_only_hazards_that_share_need_one_life_and_interest(basis):
    edit("tanks/t10.ilk", "life = 10 yr", basis)
    assert names() == TANKS
    edit("tanks/t2.ilk", "life = 10 yr", basis)
    assert errors() == [("t2.ilk", "conflicting-settings")]


def test_a_shared_channel_is_of_the_same_hardware_for_all():
    valve = LIBRARY[LIBRARY.index("part valve") : LIBRARY.index("trip XV")]
    edit("equipment.ilk", valve, "")
    write({"tanks/t1.ilk": tank(1) + valve, "tanks/t2.ilk": tank(2) + valve.replace("2_000 FIT", "200 FIT")})
    Path("tanks/t10.ilk").unlink()
    assert errors() == [("equipment.ilk", "conflicting-settings")]


def test_a_site_has_one_currency():
    edit("site.ilk", "USD", "EUR")
    assert errors() == [("site.ilk", "mixed-currencies")]


def test_a_site_has_a_file_to_itself_and_its_words_stay_legal_names():
    edit("tanks/t1.ilk", "high_level", "site")
    edit("tanks/t1.ilk", "LT-1", "hazards")
    assert names() == TANKS
    write({"site.ilk": Path("site.ilk").read_text(encoding="utf-8") + LIBRARY})
    assert {code for _, code in errors()} == {"misplaced-block"}


def test_commands_on_a_folder_tell_a_site_from_a_spec():
    assert "Checked 5 files: 0 errors" in ilk("check", ".").stdout
    write({"site.ilk": 'site Farm{hazards="tanks/t1.ilk" ,"tanks/t2.ilk"}'})
    ilk("fmt", "site.ilk")
    assert 'hazards = "tanks/t1.ilk", "tanks/t2.ilk"' in Path("site.ilk").read_text(encoding="utf-8")
    assert "3 specs: 3 optimal." in ilk("optimize", ".", "--jobs", 1).stdout
    assert "this is a site" in ilk("compile", "site.ilk", exit_code=2).stderr


def test_a_site_without_designs_cannot_be_evaluated():
    assert errors(lambda path: ildsl.evaluate(ildsl.load(path))) == [
        (name, "stale-design") for name in sorted(TANKS)
    ]


def test_a_design_shows_that_its_hazard_is_lost():
    ilk("optimize", "tanks/t1.ilk", "--save")
    write({"tanks/t1.ilk": 'use "../equipment.ilk"'})
    assert errors() == [("t1.design.ilk", "bad-value")]
    Path("tanks/t1.ilk").unlink()
    assert errors() == [("t1.design.ilk", "bad-value")]
    Path("tanks/t1.design.ilk").unlink()
    assert names() == TANKS[1:]


def test_what_is_shared_has_one_confidence():
    edit("equipment.ilk", "part valve {", "part valve { error_factor = 3")
    edit("tanks/t2.ilk", "life", "confidence = 90 %; life")
    assert "has another `confidence`" in ilk("check", "site.ilk", exit_code=2).stderr
