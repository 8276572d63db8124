"""A run with its files: the config and the start are read before it, and the output is kept up to date."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from rkgrasp_core.clusters import Remote, connect
from rkgrasp_core.components import Decoding, Keys, Problem
from rkgrasp_core.compose import Run, compose, compose_bare
from rkgrasp_core.config import RunConfig, merged, validated
from rkgrasp_core.errors import InputError, Interrupted, PluginError
from rkgrasp_core.files.configs import PATH_FIELDS, load_config, overlaid
from rkgrasp_core.files.output import Output
from rkgrasp_core.files.picture import Picture
from rkgrasp_core.registry import registry_with
from rkgrasp_core.result import Result
from rkgrasp_core.runner import Progress, execute
from rkgrasp_core.signals import signals_held, termination_interrupts
from rkgrasp_core.starts import starting_keys

Callback = Callable[[Result], object]
ConfigSource = RunConfig | Mapping[str, Any] | str | os.PathLike[str] | None


@dataclass(frozen=True)
class Plan:
    """A run whose inputs have all been checked."""

    run: Run
    starts: Sequence[Keys]
    output: Output | None
    recorded_config: RunConfig
    """The run's config with absolute paths, so that a result can be run again from any folder."""
    picture: Picture | None = None
    remote: Remote | None = None

    def carry_out(
        self, callback: Callback | None = None, observers: Sequence[Callable[[Progress], None]] = ()
    ) -> Result:
        """Search, and save what was found however the search ends."""
        latest: list[Progress] = []

        def follow(progress: Progress) -> None:
            latest[:] = [progress]
            if self.output and progress.cost is not None:
                self.output.checkpoint(progress.cost, lambda: self._recorded(progress.result()), self.run)

        report = callback and (lambda result: callback(self._recorded(result)))
        with termination_interrupts():
            try:
                search = self.remote.execute if self.remote else execute
                result = search(self.run, self.starts, report, [follow, *observers])
            except BaseException as error:
                with signals_held():
                    self._salvage(error, latest[0] if latest else None)
                raise
            with signals_held():
                result = self._recorded(result)
                if self.output:
                    self.output.finish(result, self.run)
        return result

    def draw(self, result: Result) -> None:
        """Apart from `carry_out`, so that the result can be shown first."""
        if self.picture:
            self.picture.save(result, self.run)

    def _salvage(self, error: BaseException, latest: Progress | None) -> None:
        """Hand the best so far to the output and, where it has a place for it, to the error."""
        result = getattr(error, "result", None) if isinstance(error, Interrupted | PluginError) else None
        if result is None and latest:
            # A second Ctrl-C, or a callback's own exception, comes without a result.
            with contextlib.suppress(PluginError):
                result = latest.result()
        checkpoint = self.output.last_checkpoint if self.output else None
        result = self._recorded(result) if result else checkpoint
        interrupted = isinstance(error, KeyboardInterrupt)
        try:
            if self.output and not interrupted:
                self.output.abandon(result, self.run)
            elif self.output and result:
                self.output.finish(result, self.run)
        except (InputError, PluginError) as failure:
            error.add_note(str(failure))
        if isinstance(error, Interrupted | PluginError):
            error.result = result
        elif interrupted:
            replacement = Interrupted()
            replacement.result = result
            raise replacement from None

    def _recorded(self, result: Any) -> Result:
        # Only a cluster itself knows how many workers it has.
        config = self.recorded_config.model_copy(update={"workers": result.config.workers})
        return replace(result, config=config)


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
) -> Plan:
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
    values |= {name: os.fspath(values[name]) for name in PATH_FIELDS if _is_path(values.get(name))}
    given = validated(RunConfig, values)

    plugins = tuple(plugins)
    registry = registry_with(plugins)
    inputs = {"instance": given.instance, "config": config if _is_path(config) else None}
    picture = None if plot is None else Picture(plot, registry, inputs | {"start": given.start})
    remote = None if scheduler is None else Remote(connect(scheduler, plugins), given.workers)
    destination = None
    if output is not None:
        formats = registry.find(Problem, given.problem).component.formats if given.problem else ()
        destination = Output(output, formats, inputs)
    try:
        with termination_interrupts():
            run = compose_bare(given, registry, decoding) if decoding else compose(given, registry, instance)
            starts = starting_keys(run, given.start if start is None else start)
            if run.problem and not starts:
                _rehearse_solution(run.decoding)
    except KeyboardInterrupt:
        raise Interrupted from None
    paths = {name: str(Path(path).absolute()) for name in PATH_FIELDS if (path := getattr(given, name))}
    return Plan(run, starts, destination, run.config.model_copy(update=paths), picture, remote)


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


def _rehearse_solution(decoding: Decoding) -> None:
    """Compile what makes a solution now, so that neither a checkpoint nor Ctrl-C has to wait for it."""
    with contextlib.suppress(Exception):  # the run reports faults, with the keys that caused them
        decoding.solution(np.random.default_rng(0).random(decoding.n_keys))
