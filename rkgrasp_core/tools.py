"""What a plugin's command or executor needs, to check its input and to speak as the core does."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from rkgrasp_core.cli.terminal import say
from rkgrasp_core.clusters import connect
from rkgrasp_core.components import Cluster, Task
from rkgrasp_core.compose import choose, usable_cores
from rkgrasp_core.config import RunConfig, validated
from rkgrasp_core.files.destination import Destination
from rkgrasp_core.files.documents import parse_toml
from rkgrasp_core.registry import registry_with

__all__ = [
    "Cluster",
    "Destination",
    "Preview",
    "Task",
    "connect",
    "parse_toml",
    "preview",
    "say",
    "usable_cores",
    "validated",
]


class Preview(NamedTuple):
    """What a run would be."""

    config: RunConfig
    """Fully resolved."""
    size: int
    """The instance's size, as its problem measures it."""
    versions: dict[str, str]


def preview(settings: Mapping[str, Any]) -> Preview:
    """Check the fields of a `RunConfig` and read its instance, as `solve` would. Nothing is compiled."""
    choice = choose(validated(RunConfig, settings), registry_with())
    return Preview(choice.config, int(choice.problem.size(choice.instance)), choice.versions)
