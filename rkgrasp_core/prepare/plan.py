"""Plans a run: whatever can be wrong with its config, files or plugins shows before the search."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from rkgrasp_core.config import RunConfig, is_problem_file, merged, validated
from rkgrasp_core.errors import InputError, Interrupted
from rkgrasp_core.files.configs import PATH_FIELDS, load_config, overlaid, paths_in
from rkgrasp_core.files.destination import Destination
from rkgrasp_core.files.output import Output
from rkgrasp_core.files.picture import Picture
from rkgrasp_core.plugin.decoders import Decoding
from rkgrasp_core.plugin.problems import Problem
from rkgrasp_core.plugin.tools import Plotter
from rkgrasp_core.prepare.clusters import connect
from rkgrasp_core.prepare.compose import compose, compose_bare, workers_for
from rkgrasp_core.prepare.registry import Registry, registry_with
from rkgrasp_core.prepare.starts import starting_keys
from rkgrasp_core.run.planned import PlannedRun
from rkgrasp_core.run.remote import Remote
from rkgrasp_core.run.signals import termination_interrupts
from rkgrasp_core.run.workers.spares import is_cache_empty, spares

ConfigSource = RunConfig | Mapping[str, Any] | str | os.PathLike[str] | None


def plan(
    config: ConfigSource,
    settings: Mapping[str, Any],
    *,
    instance: Any = None,
    decoding: Decoding | None = None,
    start: Any = None,
    output: str | os.PathLike[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    plugins: Iterable[object] = (),
) -> PlannedRun:
    """Plan the run of a problem or, given a `decoding`, of a bare function. `settings` win over `config`."""
    values = overlaid(_values(config), settings)
    if decoding:
        values = merged({"preset": "generic"}, values)
    if _is_path(instance):
        values["instance"], instance = os.fspath(instance), None
    elif instance is not None:
        _forget_instance_file(values)
    if start is not None:
        values["start"] = start if _is_path(start) else None
    values |= {
        name: os.fspath(values[name]) for name in ("problem", *PATH_FIELDS) if _is_path(values.get(name))
    }
    given = validated(RunConfig, values)
    if is_problem_file(given.problem) and not decoding and settings.get("problem") is None:
        raise InputError(
            f"the config names the Python file {given.problem}, and a config never runs code by itself. "
            "If you trust that file, name it as the problem, in the first argument"
        )

    if scheduler is None and (workers := workers_for(given)) > 1:
        if decoding and not hasattr(decoding.cost, "py_func"):  # it is plain Python
            spares.get_ready(workers, workers)
        elif given.algorithm == "grasp" and given.preset != "paper" and is_cache_empty():
            spares.get_ready(1, workers)  # to compile the search

    plugins = tuple(plugins)
    registry = registry_with(plugins, None if decoding else given.problem)
    inputs = {"instance": given.instance, "config": config if _is_path(config) else None}
    if is_problem_file(given.problem):
        inputs["problem"] = given.problem
    picture = None if plot is None else _picture(Destination(plot, inputs | {"start": given.start}), registry)
    remote = None if scheduler is None else Remote(connect(scheduler, plugins), given.workers)
    destination = None
    if output is not None:
        formats = registry.find(Problem, given.problem).component.formats if given.problem else ()
        destination = Output(output, formats, inputs)
    try:
        with termination_interrupts():
            run = compose_bare(given, registry, decoding) if decoding else compose(given, registry, instance)
            starts = starting_keys(run, given.start if start is None else start)
    except KeyboardInterrupt:
        raise Interrupted from None
    paths = {name: str(Path(getattr(given, name)).absolute()) for name in paths_in(dict(given))}
    return PlannedRun(run, starts, destination, run.config.model_copy(update=paths), picture, remote)


def _picture(destination: Destination, registry: Registry) -> Picture:
    offered = registry.offered(Plotter)
    fitting = [
        entry for entry in offered if Path(destination.name).suffix.lower() in entry.component.suffixes
    ]
    if offered and not fitting:
        suffixes = " or ".join(suffix for entry in offered for suffix in entry.component.suffixes)
        raise destination.error(f"a picture's name must end in {suffixes}")
    return Picture(destination, registry.the_one(fitting, "a picture", "rkgrasp-plot"))


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _values(config: ConfigSource) -> Mapping[str, Any]:
    if isinstance(config, RunConfig):
        return config.model_dump(exclude_unset=True)
    if isinstance(config, str | os.PathLike):
        return load_config(config)
    if config is not None and not isinstance(config, Mapping):
        raise InputError(f"config must be a RunConfig, a dict or a path, not a {type(config).__name__}")
    return config or {}


def _forget_instance_file(values: dict[str, Any]) -> None:
    """An instance in memory replaces the config's file, and the result must not claim to come from that."""
    if values.pop("instance", None) is not None:
        values.pop("reader", None)
        if isinstance(values.get("options"), dict):
            values["options"].pop("reader", None)
