"""What this plugin offers to the core."""

from rkgrasp_core import Command, hookimpl


@hookimpl
def rkgrasp_commands() -> list[Command]:
    return [Command("report", "Make a study's tables, tests and figures", "rkgrasp_report.command:report")]
