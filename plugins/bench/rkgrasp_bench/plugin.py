"""What this plugin offers to the core."""

from rkgrasp_core import Command, hookimpl


@hookimpl
def rkgrasp_commands() -> list[Command]:
    return [Command("bench", "Run a study: methods on instances, with seeds", "rkgrasp_bench.command:bench")]
