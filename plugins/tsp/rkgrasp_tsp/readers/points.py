"""A CSV table of points: x and y, or latitude and longitude, with optional names."""

from rkgrasp_core.text import Table, quoted
from rkgrasp_tsp.instance import MAX_VALUE, Instance

_X, _Y, _Z = ("x", "xcoord", "xcoordinate", "easting"), ("y", "ycoord", "ycoordinate", "northing"), ("z",)
_LATITUDE, _LONGITUDE = ("latitude", "lat"), ("longitude", "lon", "long", "lng")
_NAME = ("name", "city", "label", "place", "location", "site", "stop", "id", "node", "point")
_TOTALS = {"total", "totals", "grand total", "sum", "average", "mean"}


def with_header(table: Table) -> Table | None:
    """The table below its header, if that names coordinates."""
    found = table.with_header(_LATITUDE, _LONGITUDE) or table.with_header(_X, _Y)
    # The cities of a matrix may be called X and Y too, and then its rows start with those names.
    if found and found.header and found.rows and found.width == len(found.rows) + 1:
        names = tuple(row.cell(0) for row in found.rows)
        return None if sorted(names) == sorted(found.header.cells[1:]) else found
    return found


def read(table: Table) -> Instance:
    assert table.header is not None
    if not table.rows:
        raise table.error("no point follows the header", table.header)
    if len(table.rows) > 1 and _TOTALS & {cell.casefold().rstrip(":") for cell in table.rows[-1].cells}:
        raise table.error("this row seems to hold totals: remove it, or rename the city", table.rows[-1])
    plane = [column for names in (_X, _Y, _Z) if (column := table.column(*names)) is not None]
    latitude, longitude = table.column(*_LATITUDE), table.column(*_LONGITUDE)
    if latitude is None or longitude is None:
        points = table.reals(plane, "a coordinate", low=-MAX_VALUE, high=MAX_VALUE)
        return Instance(points=points, names=_names(table, plane))
    if len(plane) > 1:
        raise table.error("keep either x and y, or latitude and longitude, not both", table.header)
    table.reals(latitude, "a latitude", low=-90, high=90)
    points = table.reals([latitude, longitude], "a longitude", low=-360, high=360)
    return Instance(points=points, metric="haversine", names=_names(table, [latitude, longitude]))


def _names(table: Table, coordinates: list[int]) -> list[str] | None:
    """The cells of a column that is headed like names, or else of the first that can be nothing else."""
    column = table.column(*_NAME)
    if column is not None and any(row.cell(column) for row in table.rows):
        return distinct_names(table, column)
    for column in range(table.width):
        cells = {row.cell(column) for row in table.rows} - {""}
        if (
            column not in coordinates
            and len(cells) == len(table.rows)
            and not all(map(table.is_number, cells))
        ):
            return distinct_names(table, column)
    return None


def distinct_names(table: Table, column: int) -> list[str]:
    lines: dict[str, int] = {}
    for row in table.rows:
        name = row.cell(column)
        if not name:
            raise table.error("the name is missing", row, column)
        if name in lines:
            raise table.error(f"the name {quoted(name)} is already on line {lines[name]}", row, column)
        lines[name] = row.line
    return list(lines)
