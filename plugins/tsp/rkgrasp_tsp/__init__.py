"""The traveling salesman problem for rkgrasp."""

from rkgrasp_tsp.instance import Instance

__all__ = ["Instance"]
