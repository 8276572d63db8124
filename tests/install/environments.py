"""Built wheels and clean virtual environments, outside the checkout.

Only pip goes to the network, so the machine's index and certificate settings hold as they are.
It fills a folder with wheels, from which uv builds and installs in a fraction of a second.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def succeed(*command, **arguments):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=900, **arguments)
    assert done.returncode == 0, f"{command} gave {done.returncode}\n{done.stdout}\n{done.stderr}"
    return done


class Wheelhouse:
    """A copy of the project's source, the wheels built from it, and the wheels that they need."""

    def __init__(self, folder):
        self.folder, self.source, self.wheels = folder, folder / "source", folder / "wheels"
        self._fetched = set()
        for name in ("rkgrasp_core", "plugins"):
            shutil.copytree(ROOT / name, self.source / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
            shutil.copy(ROOT / name, self.source)
        self.wheels.mkdir()
        self.wheel()

    def fetch(self, *requirements):
        """Make other people's packages, and what they need, available to every environment."""
        if missing := sorted(set(requirements) - self._fetched):
            succeed(sys.executable, "-m", "pip", "wheel", "--quiet", "--wheel-dir", self.wheels, *missing)
            self._fetched.update(missing)

    def wheel(self, plugin=None):
        """The wheel of the core, or of `plugins/<plugin>`. It is built from an sdist, as a release is."""
        project = self.source / "plugins" / plugin if plugin else self.source
        declared = tomllib.loads((project / "pyproject.toml").read_text(encoding="utf-8"))
        pattern = f"{declared['project']['name'].replace('-', '_')}-*.whl"
        if not any(self.wheels.glob(pattern)):
            needs = declared["build-system"]["requires"] + declared["project"]["dependencies"]
            self.fetch(*(need for need in needs if not need.startswith("rkgrasp-")))
            self.uv("build", project, "--out-dir", self.wheels, "--python", sys.executable)
        return next(self.wheels.glob(pattern))

    def git_url(self, plugin=None):
        """A pip requirement that takes the core or a plugin from a local git repository."""
        if not (self.source / ".git").exists():
            variables = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
            variables |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
            git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid")
            for step in (("init",), ("add", "."), ("commit", "-m", "Snapshot")):
                succeed(*git, *step, cwd=self.source, env=variables)
        self.wheel(plugin)  # fetches what it needs
        return f"git+{self.source.as_uri()}" + (f"#subdirectory=plugins/{plugin}" if plugin else "")

    def uv(self, *arguments):
        local = ("--no-config", "--cache-dir", self.folder / "uv", "--no-index", "--find-links", self.wheels)
        succeed(sys.executable, "-m", "uv", *arguments, *local, cwd=self.folder)


class Environment:
    """An empty virtual environment, whose commands run in the folder `cwd`.

    Each is made anew at the same path, so bytecode and machine code are compiled once for all of them.
    """

    def __init__(self, wheelhouse, cwd):
        self.wheelhouse, self.cwd = wheelhouse, cwd
        self.folder = wheelhouse.folder / "environment"
        self.bin = self.folder / ("Scripts" if os.name == "nt" else "bin")
        succeed(sys.executable, "-m", "venv", "--clear", "--without-pip", self.folder)
        inherited = ("PYTHON", "NUMBA_", "PYTEST_", "VIRTUAL_ENV")
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith(inherited)}
        self.variables |= {
            "PYTHONPYCACHEPREFIX": str(wheelhouse.folder / "bytecode"),
            "NUMBA_CACHE_DIR": str(wheelhouse.folder / "kernels"),
        }

    def install(self, *requirements):
        """Wheels, folders, git URLs, or the names of what the wheelhouse has built or fetched."""
        self.wheelhouse.uv("pip", "install", "--python", self.folder, *requirements)

    def run(self, program, *arguments):
        """Run one of the environment's programs, such as `rkgrasp` or `python`, whatever its exit status."""
        command = [str(part) for part in (self.bin / program, *arguments)]
        return subprocess.run(
            command, cwd=self.cwd, env=self.variables, capture_output=True, text=True, timeout=900
        )

    def output(self, program, *arguments):
        """The standard output of a program that must succeed."""
        return succeed(self.bin / program, *arguments, cwd=self.cwd, env=self.variables).stdout
