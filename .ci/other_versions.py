"""Runs a quick part of the tests in two more environments, side by side.

`lowest` has the oldest Python at hand that we support, and the lowest library versions that we declare.
`newest` has the newest of both. Pythons are looked for on the PATH and among pyenv's.
"""

import os
import re
import subprocess
import sys
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECTS = [ROOT, *sorted(file.parent for file in ROOT.glob("plugins/*/pyproject.toml"))]
TOOLS = ["editables", "hatchling", "hypothesis", "jsonschema", "psutil", "pytest"]
TESTS = [
    "tests/core/cli/test_commands.py",
    "tests/core/cli/test_solve.py",
    "tests/core/compiled/test_specializer.py::test_the_costs_are_those_of_plain_python",
    "tests/core/prepare/test_registry.py",
    "tests/core/run/test_processes.py::test_a_users_module_travels_as_it_is_now",
    "tests/core/run/test_processes.py::test_what_pickle_sends_by_name_is_sent_by_value",
    "tests/core/test_config.py",
    "tests/core/test_minimize.py::test_compiling_a_decoder_does_not_change_the_run",
    "tests/core/test_result.py",
    "tests/plugins/dask/test_cluster.py::test_tasks_and_their_needs",
    "tests/plugins/plot/test_history.py",
    "tests/plugins/report/test_statistics.py",
]


def declared(project: Path) -> dict:
    return tomllib.loads((project / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def pythons() -> list[str]:
    """The final releases of CPython that we support, oldest first."""
    oldest = tuple(map(int, re.findall(r"\d+", declared(ROOT)["requires-python"])))
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    on_path = (file for folder in os.get_exec_path() for file in Path(folder).glob("python3.*"))
    named = [file for file in on_path if re.fullmatch(r"python3\.\d+", file.name)]
    found = {}
    for python in (*named, *pyenv.glob("versions/3.*[0-9]/bin/python3"), Path(sys.executable)):
        if python.parent.name == "shims":  # slow, and they stand for pyenv's own
            continue
        question = (
            "import ensurepip, platform; print(platform.python_implementation(), platform.python_version())"
        )
        answer = subprocess.run([python, "-c", question], capture_output=True, text=True).stdout
        if release := re.fullmatch(r"CPython (\d+)\.(\d+)\.(\d+)\s*", answer):
            found[tuple(map(int, release.groups()))] = str(python)
    return [found[version] for version in sorted(found) if version >= oldest]


def passes(name: str, python: str) -> bool:
    folder, began = ROOT / "build" / name, time.monotonic()
    needs = {need for each in PROJECTS for need in declared(each)["dependencies"] if "rkgrasp" not in need}
    if name == "lowest":
        needs = {need.replace(">=", "==") for need in needs}
    own = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    install = [sys.executable, "-m", "pip", "--python", own, "install", "--quiet", "--no-compile"]
    editable = [word for project in PROJECTS for word in ("--editable", project)]
    steps = [
        [python, "-m", "venv", "--clear", "--without-pip", folder],
        [*install, *sorted(needs), *TOOLS],
        [*install, "--no-deps", "--no-build-isolation", *editable],
        [own, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--basetemp", folder / "tmp", *TESTS],
    ]
    variables = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    for step in steps:
        done = subprocess.run(step, cwd=ROOT, env=variables, capture_output=True, text=True)
        if done.returncode:
            print(f"{name} failed on {python}:\n{done.stdout}{done.stderr}")
            return False
    print(f"{name}, on {python}: {done.stdout.splitlines()[-1]}; {time.monotonic() - began:.0f} s in all")
    return True


if __name__ == "__main__":
    candidates = pythons()
    chosen = {"lowest": candidates[0], "newest": candidates[-1]}
    names = sys.argv[1:] or list(chosen)
    with ThreadPoolExecutor() as threads:
        sys.exit(not all(list(threads.map(passes, names, map(chosen.get, names)))))
