"""Steiner triple covering for rkgrasp."""

from rkgrasp_stcp.instance import Instance

__all__ = ["Instance"]
