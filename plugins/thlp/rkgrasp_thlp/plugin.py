"""What this plugin offers to the core."""

from rkgrasp_core import Decoder, Problem, Reader, hookimpl
from rkgrasp_thlp import evaluator
from rkgrasp_thlp.instance import Instance
from rkgrasp_thlp.readers import pairs


@hookimpl
def rkgrasp_problems() -> list[Problem]:
    return [
        Problem(
            name="thlp",
            summary="Tree of hubs location: route all flow through a tree of hubs at the least cost",
            instance_type=Instance,
            evaluate=evaluator.evaluate,
            details=evaluator.details,
            size=lambda instance: instance.n_nodes,
            decoder="kruskal",
        )
    ]


@hookimpl
def rkgrasp_readers() -> list[Reader]:
    return [
        Reader(
            problem="thlp",
            name="pairs",
            summary="Nodes, hubs and alpha, then `i j flow distance` for every pair",
            read=pairs.read,
        ),
    ]


@hookimpl
def rkgrasp_decoders() -> list[Decoder]:
    return [
        Decoder(
            problem="thlp",
            name="kruskal",
            summary="Hubs, assignments and a Kruskal tree from three key segments (the paper's)",
            build="rkgrasp_thlp.decoders.kruskal:build",
        )
    ]
