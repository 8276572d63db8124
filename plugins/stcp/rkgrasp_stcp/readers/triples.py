"""The triple list: `columns triples`, then three columns per triple, counted from 1."""

from rkgrasp_core import Options
from rkgrasp_core.text import Numbers, Text
from rkgrasp_stcp.instance import MAX_COLUMNS, MAX_TRIPLES, Instance, first_degenerate


def read(text: Text, options: Options) -> Instance:
    numbers = Numbers(text)
    n_columns = numbers.integer("the number of columns", low=1, high=MAX_COLUMNS)
    n_triples = numbers.integer("the number of triples", low=0, high=MAX_TRIPLES)
    start = numbers.position
    triples = numbers.integers(3 * n_triples, "a triple's column", low=1, high=n_columns).reshape(-1, 3)
    numbers.finish()
    if (index := first_degenerate(triples)) is not None:
        columns = " ".join(map(str, triples[index]))
        raise text.error(f"the triple {columns} repeats a column", numbers.line_of(start + 3 * index))
    return Instance(n_columns=n_columns, triples=triples - 1)
