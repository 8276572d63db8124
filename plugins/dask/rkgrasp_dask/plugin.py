"""What this plugin offers to the core."""

from rkgrasp_core import Executor, hookimpl


@hookimpl
def rkgrasp_executors() -> list[Executor]:
    return [
        Executor(
            name="dask",
            summary="A Dask scheduler, by its address or by its scheduler file",
            schemes=("tcp", "tls", ""),
            connect="rkgrasp_dask.cluster:connect",
        )
    ]
