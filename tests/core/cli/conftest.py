import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from core import lineup
from core.installing import install, weights, write_distribution

from rkgrasp_core import cli

__all__ = ["install", "weights"]


class Ended(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def rkgrasp(install, capsys):
    """Runs a command line in this process."""
    return lambda line: Ended(cli.run(shlex.split(line)), *capsys.readouterr())


@pytest.fixture
def solve(rkgrasp, weights):
    quick = "--max-evaluations 1500 --seed 1 --workers 1"
    return lambda flags="", file=weights: rkgrasp(f"solve lineup {file} {quick} {flags}")


@pytest.fixture
def launch(weights, tmp_path_factory):
    """Starts a command line in a process of its own, which does not outlive the test."""
    site, processes = tmp_path_factory.mktemp("site"), []
    write_distribution(site, "rkgrasp-lineup", lineup.__name__)
    path = os.pathsep.join(map(str, [site, Path(lineup.__file__).parents[1]]))

    def launch(line, variables=None, **arguments):
        arguments = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | arguments
        command = [sys.executable, "-m", "rkgrasp_core", *shlex.split(line)]
        environment = os.environ | {"PYTHONPATH": path} | (variables or {})
        processes.append(subprocess.Popen(command, env=environment, **arguments))
        return processes[-1]

    yield launch
    for process in processes:
        with process:
            process.kill()
