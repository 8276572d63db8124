"""From a scheduler's address to the plugin that speaks to it, and a search by way of that plugin."""

from __future__ import annotations

import math
import pkgutil
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

from rkgrasp_core.components import Cluster, Executor, Keys
from rkgrasp_core.compose import Run
from rkgrasp_core.errors import InputError, Interrupted, PluginError
from rkgrasp_core.names import unknown
from rkgrasp_core.registry import registry_with
from rkgrasp_core.result import Result
from rkgrasp_core.runner import Progress


def connect(address: str, plugins: Iterable[object] = ()) -> AbstractContextManager[Cluster]:
    """The cluster at `address`, for a `with` statement."""
    registry = registry_with(plugins)
    scheme = address.rpartition("://")[0]
    offered = registry.offered(Executor)
    fitting = [entry for entry in offered if scheme in entry.component.schemes]
    if offered and not fitting:
        known = (each for entry in offered for each in entry.component.schemes if each)
        raise InputError(unknown("kind of scheduler address", scheme, known))
    executor = registry.the_one(fitting, "a scheduler", "rkgrasp-dask")
    try:
        function = (
            pkgutil.resolve_name(executor.connect) if isinstance(executor.connect, str) else executor.connect
        )
    except Exception as error:
        raise PluginError(f"executor {executor.name!r} failed to load: {error!r}") from error
    return function(address)


@dataclass(frozen=True)
class Remote:
    """The cluster that is to carry out a run."""

    cluster: AbstractContextManager[Cluster]
    workers: int | None
    """As the user gave them. The run's own default counts the cores of this machine."""

    def execute(
        self,
        run: Run,
        starts: Sequence[Keys],
        callback: Callable[[Result], object] | None,
        observers: Sequence[Callable[[Progress], None]],
    ) -> Result:
        """As `runner.execute`."""
        latest: Result | None = None

        def follow(best: Result) -> bool:
            nonlocal latest
            is_new, latest = best.cost < (latest.cost if latest else math.inf), best
            for observer in observers:
                observer(
                    Progress(
                        best.seconds, best.evaluations, best.cost if best.feasible else None, lambda: best
                    )
                )
            return bool(is_new and callback and callback(best))

        needs = {name: version for name, version in run.versions.items() if name not in ("numba", "numpy")}
        config = run.config.model_copy(update={"workers": self.workers, "start": None})
        try:
            with self.cluster as cluster:
                return cluster.solve(config, run.instance, starts, needs, follow)
        except KeyboardInterrupt:
            interrupt = Interrupted()
            interrupt.result = latest and replace(latest, stopped_by="interrupt")
            raise interrupt from None
        except PluginError as error:
            error.result = latest and replace(latest, stopped_by="error")
            raise
