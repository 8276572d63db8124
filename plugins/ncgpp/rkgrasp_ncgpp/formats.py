"""An assignment as a table: one row per station, with its RNC and that RNC's load."""

from collections.abc import Sequence

from rkgrasp_core import Solution, SolutionFormat
from rkgrasp_core.text import Table, Text, csv_text, quoted
from rkgrasp_ncgpp.evaluator import details
from rkgrasp_ncgpp.instance import Instance


def write_table(instance: Instance, solution: Solution) -> str:
    rncs, rnc_labels = details(instance, solution)["rncs"], instance.rnc_labels
    rows = [["station", "rnc", "traffic", "rnc_load", "rnc_capacity"]]
    for station, rnc, traffic in zip(
        instance.station_labels, solution["assignment"], instance.traffic, strict=True
    ):
        amounts = traffic, rncs[rnc]["load"], rncs[rnc]["capacity"]
        rows.append([station, rnc_labels[rnc], *(f"{amount:.15g}" for amount in amounts)])
    return csv_text(rows)


def read_table(text: Text, instance: Instance) -> Solution:
    table = Table(text).with_header("station", "rnc")
    if table is None:
        raise text.error("the table needs a header with the columns 'station' and 'rnc'")
    stations = _look_up(table, "station", instance.station_labels)
    rnc_of: dict[int, int] = {}
    for row, station, rnc in zip(
        table.rows, stations, _look_up(table, "RNC", instance.rnc_labels), strict=True
    ):
        if station in rnc_of:
            raise table.error(f"station {quoted(instance.station_labels[station])} is listed twice", row)
        rnc_of[station] = rnc
    for station, label in enumerate(instance.station_labels):
        if station not in rnc_of:
            raise text.error(f"station {quoted(label)} is missing")
    return {"assignment": [rnc_of[station] for station in range(instance.n_stations)]}


def _look_up(table: Table, what: str, labels: Sequence[str]) -> list[int]:
    column = table.column(what)
    assert column is not None
    position_of = {label.strip(): position for position, label in enumerate(labels)}
    for row in table.rows:
        if row.cell(column) not in position_of:
            raise table.error(f"the instance has no {what} {quoted(row.cell(column))}", row, column)
    return [position_of[row.cell(column)] for row in table.rows]


CSV = SolutionFormat(suffix=".csv", read=read_table, write=write_table)
