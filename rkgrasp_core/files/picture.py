"""The picture of a run. Whatever can be wrong with its path or its plugin shows before the search."""

from __future__ import annotations

import os
import pkgutil
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from rkgrasp_core.components import Plotter
from rkgrasp_core.compose import Run
from rkgrasp_core.errors import PluginError
from rkgrasp_core.files.destination import Destination
from rkgrasp_core.files.output import NotSaved
from rkgrasp_core.registry import Registry
from rkgrasp_core.result import Result


class Picture:
    def __init__(self, path: str | os.PathLike[str], registry: Registry, others: Mapping[str, Any]) -> None:
        """`others` are the run's other files, by what they are."""
        self.destination = Destination(path, others)
        self._suffix = PurePath(path).suffix.lower()
        offered = registry.offered(Plotter)
        fitting = [entry for entry in offered if self._suffix in entry.component.suffixes]
        if offered and not fitting:
            suffixes = " or ".join(suffix for entry in offered for suffix in entry.component.suffixes)
            raise self.destination.error(f"a picture's name must end in {suffixes}")
        plotter = registry.the_one(fitting, "a picture", "rkgrasp-plot")
        try:
            self._render = (
                pkgutil.resolve_name(plotter.render) if isinstance(plotter.render, str) else plotter.render
            )
        except Exception as error:
            raise PluginError(f"plotter {plotter.name!r} failed to load: {error!r}") from error

    def save(self, result: Result, run: Run) -> None:
        """A failure carries the result, which is worth more than its picture."""
        assert run.problem
        failure: PluginError | NotSaved
        try:
            content = self._render(result, run.problem, run.instance, self._suffix)
        except Exception as error:
            failure = PluginError(f"drawing {self.destination.name} failed: {error!r}")
            failure.result = result
            raise failure from error
        try:
            self.destination.write(content)
        except OSError as error:
            failure = NotSaved(str(self.destination.failure(error)))
            failure.result = result
            raise failure from None
