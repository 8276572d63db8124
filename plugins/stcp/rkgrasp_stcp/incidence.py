"""The triples of each column, laid out for compiled code."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rkgrasp_stcp.instance import Instance

Indices = NDArray[np.uint32]
"""Unsigned, so that numba does not test each index for being negative."""


class Incidence(NamedTuple):
    """Column c lies in the triples `triple[start[c]:start[c + 1]]`, with the two `partners` of each."""

    start: Indices
    triple: Indices
    partners: Indices


def incidence_of(instance: Instance) -> Incidence:
    members = instance.triples.ravel()
    triple, place = np.divmod(np.argsort(members, kind="stable"), 3)
    partners = np.column_stack([instance.triples[triple, (place + shift) % 3] for shift in (1, 2)])
    start = np.append(0, np.cumsum(np.bincount(members, minlength=instance.n_columns)))
    return Incidence(*map(shared_indices, (start, triple, partners)))


def shared_indices(values: np.ndarray) -> Indices:
    """A read-only copy, which the workers share."""
    indices = np.array(values, dtype=np.uint32, order="C")
    indices.flags.writeable = False
    return indices
