"""What this plugin offers to the core."""

from pydantic import Field

from rkgrasp_core import Decoder, Neighborhood, Options, Problem, Reader, hookimpl
from rkgrasp_thlp import evaluator, formats, picture
from rkgrasp_thlp.instance import MAX_HUBS, MAX_VALUE, Instance
from rkgrasp_thlp.readers import ap, cab, pairs


class ReaderOptions(Options):
    """Each replaces what the file says."""

    hubs: int | None = Field(None, ge=1, le=MAX_HUBS, description="The number of hubs, p")
    alpha: float | None = Field(None, ge=0, description="The factor on distances along the tree")
    collection: float | None = Field(None, ge=0, description="The factor on distances to a hub")
    distribution: float | None = Field(None, ge=0, description="The factor on distances from a hub")
    nodes: int | None = Field(None, ge=1, description="Keep only this many nodes, from the first")
    scale: float = Field(1.0, gt=0, le=MAX_VALUE, description="A factor on all distances, and so on the cost")


@hookimpl
def rkgrasp_problems() -> list[Problem]:
    return [
        Problem(
            name="thlp",
            summary="Tree of hubs location: route all flow through a tree of hubs at the least cost",
            instance_type=Instance,
            evaluate=evaluator.evaluate,
            details=evaluator.details,
            formats=[formats.CSV],
            draw=picture.draw,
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
            options=ReaderOptions,
        ),
        Reader(
            problem="thlp",
            name="cab",
            summary="CAB: the number of nodes, a flow matrix and a distance matrix",
            read=cab.read,
            recognizes=cab.recognizes,
            options=ReaderOptions,
        ),
        Reader(
            problem="thlp",
            name="ap",
            summary="OR-Library AP: the number of nodes, coordinates, a flow matrix, hubs and factors",
            read=ap.read,
            recognizes=ap.recognizes,
            options=ReaderOptions,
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


@hookimpl
def rkgrasp_neighborhoods() -> list[Neighborhood]:
    return [
        Neighborhood(
            problem="thlp",
            name="redesign",
            summary="Reassign nodes, replace hubs and exchange tree edges, with kicks",
            decoders=("kruskal",),
            build="rkgrasp_thlp.neighborhoods.redesign:build",
        )
    ]
