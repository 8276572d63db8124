"""What this plugin offers to the core."""

from rkgrasp_core import Plotter, hookimpl


@hookimpl
def rkgrasp_plotters() -> list[Plotter]:
    return [
        Plotter(
            name="matplotlib",
            summary="The solution, as its problem draws it, beside the convergence",
            suffixes=(".png", ".svg", ".pdf"),
            render="rkgrasp_plot.figure:render",
        )
    ]
