"""A CSV distance matrix, from the row's city to the column's, with optional names above and beside it."""

import numpy as np
from numpy.typing import NDArray

from rkgrasp_core.text import Table, Text, quoted
from rkgrasp_tsp.instance import MAX_VALUE, Instance, check_size
from rkgrasp_tsp.readers.points import distinct_names

_POINTS_ADVICE = "a table of points needs a header with x and y, or latitude and longitude"
_NO_DISTANCE = ("-", "–", "—", "x", "inf", "infinity", "∞", "nan", "na", "n/a")


def read(text: Text, table: Table) -> Instance:
    header = table.rows[0] if _has_header(table) else None
    if header:
        table = table.with_header() or table
    size = len(table.rows)
    has_row_names = table.width == size + 1 and bool(header or not table.is_number(table.rows[0].cell(0)))
    if size == 0 or table.width != size + has_row_names:
        raise text.error(
            f"the table has {size} rows and {table.width} columns, so it is no square distance matrix; "
            f"{_POINTS_ADVICE}"
        )
    check_size(size, matrix=True)

    columns = list(range(has_row_names, table.width))
    names = distinct_names(table, 0) if has_row_names else None
    if table.header:
        above = [table.header.cell(column) for column in columns]
        names = names or above
        if sorted(above) != sorted(names):  # a header is often in capitals
            spelled = {name.casefold(): name for name in names}
            above = [spelled.get(name.casefold(), name) for name in above]
        column_of = dict(zip(above, columns, strict=True))
        if missing := [name for name in names if name not in column_of or not name]:
            raise table.error(f"no column is headed {quoted(missing[0])}, as a row is", table.header)
        columns = [column_of[name] for name in names]
    elif len({row.cell(column) for row, column in zip(table.rows, columns, strict=True)}) > 1:
        raise text.error(f"the diagonal varies, so this seems to be no distance matrix; {_POINTS_ADVICE}")
    return Instance(distances=_distances(table, columns), names=names)


def _has_header(table: Table) -> bool:
    """Whether the first row names the cities. That takes care when their names are numbers."""
    first, *rest = table.rows
    if any(map(_is_word, first.cells[1:])):
        return True
    if len(rest) == table.width:
        return table.width > 2 and _counts_up(first.cells)
    if len(rest) != table.width - 1 or table.is_number(first.cell(0)):
        return False
    if first.cell(0) != rest[0].cell(1) or (len(rest) > 2 and _counts_up(first.cells[1:])):
        return True
    beside = [row.cell(0) for row in rest]
    if sorted(first.cells[1:]) == sorted(set(beside)) == sorted(beside):
        advice = "write 0 on the diagonal, or give the cities names that are not numbers"
        raise table.error(f"this row may hold names or distances: {advice}", first)
    return False


def _counts_up(cells: tuple[str, ...]) -> bool:
    return any(cells == tuple(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _is_word(cell: str) -> bool:
    return bool(cell) and not Table.is_number(cell) and cell.casefold() not in _NO_DISTANCE


def _distances(table: Table, columns: list[int]) -> NDArray[np.float64]:
    """The diagonal may hold anything, and one whole triangle may be left empty."""
    table.rows = tuple(
        row._replace(cells=(*row.cells[:column], "", *row.cells[column + 1 :])) if row.cell(column) else row
        for row, column in zip(table.rows, columns, strict=True)
    )
    distances = table.reals(columns, "a distance", low=-MAX_VALUE, high=MAX_VALUE, blank=np.nan)
    np.fill_diagonal(distances, 0)
    blank = np.isnan(distances)
    upper = np.triu(np.ones_like(blank), 1)
    if blank[upper].all() or blank.T[upper].all():
        distances = np.where(blank, distances.T, distances)
    for row, column in np.argwhere(np.isnan(distances))[:1].tolist():
        raise table.error("a distance is missing", table.rows[row], columns[column])
    return distances
