"""The job sequencing and tool switching problem, as a plugin for rkgrasp."""

from rkgrasp_ssp.instance import Instance

__all__ = ["Instance"]
