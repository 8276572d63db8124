"""What this plugin offers to the core."""

from rkgrasp_core import Decoder, Problem, Reader, hookimpl
from rkgrasp_ssp import evaluator
from rkgrasp_ssp.instance import Instance
from rkgrasp_ssp.readers import matrix


@hookimpl
def rkgrasp_problems() -> list[Problem]:
    return [
        Problem(
            name="ssp",
            summary="Job sequencing and tool switching: order the jobs for the fewest tool switches",
            instance_type=Instance,
            evaluate=evaluator.evaluate,
            details=evaluator.details,
            size=lambda instance: instance.n_jobs,
            decoder="ktns",
        )
    ]


@hookimpl
def rkgrasp_readers() -> list[Reader]:
    return [
        Reader(
            problem="ssp",
            name="matrix",
            summary="Jobs, tools and capacity, then a 0/1 matrix with one row per tool",
            read=matrix.read,
        ),
    ]


@hookimpl
def rkgrasp_decoders() -> list[Decoder]:
    return [
        Decoder(
            problem="ssp",
            name="ktns",
            summary="Sort the jobs, then keep the tools needed soonest (the paper's)",
            build="rkgrasp_ssp.decoders.ktns:build",
        )
    ]
