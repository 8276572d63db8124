"""An RVND neighborhood for sorted keys: move a block of ranks, as it is or reversed."""

from rkgrasp_core import Neighborhood, hookimpl


@hookimpl
def rkgrasp_neighborhoods() -> list[Neighborhood]:
    summary = "Move a block of ranks next to another key, as it is or reversed"
    return [Neighborhood(name="blocks", summary=summary, build="rkgrasp_blocks.blocks:build")]
