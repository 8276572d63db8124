"""The objective and the constraints, in plain code."""

from rkgrasp_core import Infeasible, Solution
from rkgrasp_core.checks import checked_indices
from rkgrasp_stcp.instance import Instance


def evaluate(instance: Instance, solution: Solution) -> int:
    """The number of columns in the cover, which must hold a column of every triple."""
    cover = set(checked_indices(solution, "cover", instance.n_columns, distinct=True))
    for triple in instance.triples.tolist():
        if cover.isdisjoint(triple):
            columns = ", ".join(map(instance.label, triple))
            note = "" if instance.names else " (counted from 1)"
            raise Infeasible(f"the triple of columns {columns}{note} is not covered")
    return len(cover)


def details(instance: Instance, solution: Solution) -> Solution:
    """The columns that are left out, and the names of those in the cover."""
    cover = solution["cover"]
    fields: Solution = {"left_out": sorted(set(range(instance.n_columns)).difference(cover))}
    if instance.names:
        fields["names"] = [instance.names[column] for column in cover]
    return fields
