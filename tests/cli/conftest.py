import shutil

import pytest

from tests.cli.support import VESSEL, ilk


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """A working folder that holds the vessel spec as plant.ilk."""
    monkeypatch.chdir(tmp_path)
    ilk("init", "plant.ilk", "--example", "vessel")


@pytest.fixture(scope="session")
def best_design(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    ilk("init", folder / "plant.ilk", "--example", "vessel")
    ilk("optimize", folder / "plant.ilk", "--save")
    return folder / "plant.design.ilk"


@pytest.fixture
def saved(plant, best_design):
    """The same, with plant.design.ilk."""
    shutil.copy(best_design, ".")


@pytest.fixture
def vessel(tmp_path, monkeypatch):
    """A working folder that holds vessel.ilk, a small spec with costs and no choices."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vessel.ilk").write_text(VESSEL)
