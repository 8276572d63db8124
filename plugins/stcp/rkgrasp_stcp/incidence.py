"""The triples of each column and of each pair of columns, laid out for compiled code."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rkgrasp_stcp.instance import Instance

Indices = NDArray[np.uint32]
"""Unsigned, so that numba does not test each index for being negative."""

MAX_TABLE_COLUMNS = 4096


class Incidence(NamedTuple):
    """Column c lies in the triples `triple[start[c]:start[c + 1]]`, with the two `partners` of each.

    Few columns are left out of a cover, so it is faster to go through those than through a column's
    triples. That takes the two tables by pair, which are empty where they do not suit the instance.
    """

    start: Indices
    triple: Indices
    partners: Indices
    third: NDArray[np.uint16]
    """The column that completes each pair to a triple, or `n_columns` if none does."""
    triple_of_pair: Indices
    """That triple, or the number of triples."""


def incidence_of(instance: Instance) -> Incidence:
    members = instance.triples.ravel()
    triple, place = np.divmod(np.argsort(members, kind="stable"), 3)
    partners = np.column_stack([instance.triples[triple, (place + shift) % 3] for shift in (1, 2)])
    start = np.append(0, np.cumsum(np.bincount(members, minlength=instance.n_columns)))
    incidence = Incidence(
        start.astype(np.uint32),
        triple.astype(np.uint32),
        partners.astype(np.uint32),
        *_tables_by_pair(instance),
    )
    for array in incidence:
        array.flags.writeable = False  # so that the workers share it
    return incidence


def _tables_by_pair(instance: Instance) -> tuple[NDArray[np.uint16], Indices]:
    n_columns, n_triples = instance.n_columns, len(instance.triples)
    # Tables pay only if a fair share of all pairs lie in a triple, and they hold one triple per pair.
    if n_columns <= MAX_TABLE_COLUMNS and n_columns**2 <= 24 * n_triples:
        third = np.full((n_columns, n_columns), n_columns, np.uint16)
        triple = np.full((n_columns, n_columns), n_triples, np.uint32)
        for shift in range(3):
            first, second, last = np.roll(instance.triples, shift, axis=1).T
            third[first, second] = third[second, first] = last
            triple[first, second] = triple[second, first] = np.arange(n_triples)
        if np.count_nonzero(third < n_columns) == 6 * n_triples:
            return third, triple
    return np.zeros((0, 0), np.uint16), np.zeros((0, 0), np.uint32)
