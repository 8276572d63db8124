"""The tree of hubs location problem, as a plugin for rkgrasp."""

from rkgrasp_thlp.instance import Instance

__all__ = ["Instance"]
