"""Any CSV file: points if its header names coordinates, and otherwise a distance matrix."""

from rkgrasp_core import Options
from rkgrasp_core.text import Table, Text
from rkgrasp_tsp.instance import Instance
from rkgrasp_tsp.readers import matrix, points


def read(text: Text, options: Options) -> Instance:
    table = Table(text)
    if table.width < 2:
        raise text.error("the file is neither TSPLIB, which states its DIMENSION, nor a CSV table of cities")
    below_header = points.with_header(table)
    return points.read(below_header) if below_header else matrix.read(text, table)
