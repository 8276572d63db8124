"""Node-capacitated graph partitioning (handover minimization) for rkgrasp."""

from rkgrasp_ncgpp.instance import Instance

__all__ = ["Instance"]
