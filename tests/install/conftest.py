import pytest
from install.environments import Environment, Wheelhouse


@pytest.fixture(scope="session")
def wheelhouse(tmp_path_factory):
    """`wheelhouse.wheel()` is the core's wheel, and `wheelhouse.wheel("tsp")` a plugin's."""
    return Wheelhouse(tmp_path_factory.mktemp("wheelhouse"))


@pytest.fixture
def environment(wheelhouse, tmp_path):
    """A clean virtual environment, whose commands run in `tmp_path`."""
    return Environment(wheelhouse, tmp_path)
