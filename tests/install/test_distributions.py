"""The core alone, and the core with any one problem, install and run away from the checkout."""

import json
import shutil
import zipfile

import pytest
from install.environments import ROOT

from rkgrasp_core import InputError, read_instance

PROBLEMS = ["ncgpp", "ssp", "stcp", "thlp", "tsp"]


def sample_of(problem):
    """The first sample that needs no options."""
    for path in sorted((ROOT / "plugins" / problem / "samples").iterdir()):
        try:
            read_instance(problem, path)
        except InputError:
            continue
        return path
    pytest.fail(f"{problem} has no sample that reads without options")


def requirements(wheelhouse, source, *plugins):
    if source == "git" and not shutil.which("git"):
        pytest.skip("needs git")
    return map(wheelhouse.wheel if source == "wheel" else wheelhouse.git_url, (None, *plugins))


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_core_alone_minimizes_and_says_how_to_get_a_problem(wheelhouse, environment, source):
    environment.install(*requirements(wheelhouse, source))

    assert json.loads(environment.output("rkgrasp", "plugins", "--json"))["problems"] == []
    assert "pip install" in environment.output("rkgrasp", "plugins")
    for command, distribution in [
        ("solve tsp a.tsp", "tsp"),
        ("bench a.toml", "bench"),
        ("report a", "report"),
    ]:
        refused = environment.run("rkgrasp", *command.split())
        assert refused.returncode == 2
        assert f"rkgrasp-{distribution}" in refused.stderr

    script = """if True:
        import rkgrasp_core
        result = rkgrasp_core.minimize(lambda keys: (keys < 0.5).sum(), 8, max_evaluations=3000, seed=1)
        print(result.cost, rkgrasp_core.__file__)
    """
    cost, location = environment.output("python", "-c", script).split(maxsplit=1)
    assert float(cost) == 0
    assert location.startswith(str(environment.folder))


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_core_and_one_problem(wheelhouse, environment, problem, source):
    environment.install(*requirements(wheelhouse, source, problem))
    sample = shutil.copy(sample_of(problem), environment.cwd)

    listing = json.loads(environment.output("rkgrasp", "plugins", "--json"))
    assert [each["name"] for each in listing["problems"]] == [problem]
    assert listing["broken"] == []

    budget = ("--max-evaluations", 2000, "--seed", 1, "--workers", 1)
    environment.output("rkgrasp", "solve", problem, sample, *budget, "--output", "result.json")
    assert "stated cost is right" in environment.output("rkgrasp", "check", problem, sample, "result.json")


@pytest.mark.parametrize("plugin", [None, *PROBLEMS])
def test_a_wheel_holds_its_own_typed_package_alone(wheelhouse, plugin):
    package = f"rkgrasp_{plugin or 'core'}"
    with zipfile.ZipFile(wheelhouse.wheel(plugin)) as wheel:
        names = [name for name in wheel.namelist() if ".dist-info/" not in name]
    assert f"{package}/py.typed" in names
    assert {name.split("/")[0] for name in names} == {package}
