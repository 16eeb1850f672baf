import pytest

from tests.cli.support import VESSEL, ilk


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """A working folder that holds the vessel spec as plant.ilk."""
    monkeypatch.chdir(tmp_path)
    ilk("init", "plant.ilk", "--example", "vessel")


@pytest.fixture
def saved(plant):
    """The same, with plant.design.ilk."""
    ilk("optimize", "plant.ilk", "--save")


@pytest.fixture
def vessel(tmp_path, monkeypatch):
    """A working folder that holds vessel.ilk, a small spec with costs and no choices."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vessel.ilk").write_text(VESSEL)
