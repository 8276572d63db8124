"""The workers of a cluster, which come and go. Each is checked before it gets a task."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Mapping
from importlib import metadata
from typing import Any

from distributed import Client

from rkgrasp_core import PluginError
from rkgrasp_core.tools import say
from rkgrasp_dask.remote import Machine, machine


class Workers:
    def __init__(self, client: Client, needs: Mapping[str, str]) -> None:
        self.client = client
        self._needs = {name: metadata.version(name) for name in ("rkgrasp-core", "rkgrasp-dask")} | dict(
            needs
        )
        self._checked: dict[str, Machine] = {}
        self._crowded: set[str] = set()

    def present(self) -> dict[str, int]:
        """The cores of each, by address."""
        try:
            threads: dict[str, int] = self.client.nthreads()
        except Exception as error:
            raise PluginError(f"lost the Dask scheduler: {error}") from None
        if newcomers := sorted(threads.keys() - self._checked.keys()):
            self._check(newcomers)
        return {
            address: min(count, self._checked[address].usable_cores)
            for address, count in threads.items()
            if address in self._checked
        }

    def awaited(self) -> dict[str, int]:
        """As `present`, once there is one: on a batch system, workers may still be in the queue."""
        if not (cores := self.present()):
            say("Waiting for workers...")
        while not cores:
            time.sleep(0.2)
            cores = self.present()
        self._warn_of_crowding(cores)
        return cores

    def _check(self, addresses: list[str]) -> None:
        for name, version in self._needs.items():
            # A function of the standard library, which even a worker without rkgrasp can run.
            for address, found in self._ask(addresses, metadata.version, name).items():
                if isinstance(found, metadata.PackageNotFoundError):
                    raise PluginError(
                        f"worker {address} lacks {name}; install {name} {version} on every worker"
                    )
                if isinstance(found, str) and found != version:
                    raise PluginError(f"worker {address} has {name} {found}, and this machine has {version}")
                if not isinstance(found, str):
                    addresses.remove(address)  # it did not answer, and is asked again if it lives
        for address, found in self._ask(addresses, machine).items():
            if isinstance(found, Machine):
                self._checked[address] = found
            elif not isinstance(found, OSError):
                raise PluginError(f"worker {address} cannot load rkgrasp-dask: {found!r}")

    def _ask(self, addresses: list[str], *call: Any) -> dict[str, Any]:
        return self.client.run(*call, workers=addresses, on_error="return") if addresses else {}

    def _warn_of_crowding(self, cores: Mapping[str, int]) -> None:
        claimed: Counter[str] = Counter()
        for address, count in cores.items():
            host, _, total = self._checked[address]
            claimed[host] += count
            if claimed[host] > total and host not in self._crowded:
                self._crowded.add(host)
                say(f"warning: {host} has more worker threads than its {total} cores, which falsifies times")
