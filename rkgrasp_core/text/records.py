"""Split CSV text into rows of cells: find the delimiter, and leave out comments and empty rows."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from rkgrasp_core.errors import InputError
from rkgrasp_core.text import notation
from rkgrasp_core.text.output import unguard
from rkgrasp_core.text.source import COMMENT_MARKS, Text

# In a tie the comma loses, because it also occurs in names and as a decimal mark.
_DELIMITERS = "\t;|,"
_DECLARATION = re.compile(r'\s*"?sep=([^\w\n"])"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_SAMPLE_ROWS = 50


class Row(NamedTuple):
    """A row of a table that is not empty."""

    line: int
    """The line of the file on which it starts."""
    cells: tuple[str, ...]
    """Its cells, trimmed, up to the last one that is filled."""

    def cell(self, column: int) -> str:
        """Return the cell in `column`, counted from 0, or "" if the row ends before it."""
        return self.cells[column] if column < len(self.cells) else ""


def split_rows(text: Text) -> tuple[list[Row], list[Row]]:
    """Return the rows of `text` and, apart from them, its comment lines split in the same way."""
    lines = text.content.split("\n")
    if declaration := _DECLARATION.match(text.content):
        delimiter = declaration[1]
        lines[declaration[0].count("\n")] = ""
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text, lines, candidate))
    rows: list[Row] = []
    comments: list[Row] = []
    for row, is_comment in _records(text, lines, delimiter):
        (comments if is_comment else rows).append(row)
    return rows, comments


def _fit(text: Text, lines: list[str], delimiter: str) -> tuple[int, int]:
    """Rate a delimiter on the first rows: it should split them, leave no other behind, and give numbers."""
    splits = with_numbers = 0
    with suppress(InputError):
        rows = (row for row, is_comment in _records(text, lines, delimiter) if not is_comment)
        for row in islice(rows, _SAMPLE_ROWS):
            if len(row.cells) > 1:
                words = [cell for cell in row.cells if not notation.looks_numeric(cell)]
                is_clean = set(_DELIMITERS).isdisjoint("".join(words))
                splits += 2 if is_clean else 1
                with_numbers += len(words) < len(row.cells)
    return splits, with_numbers


def _records(text: Text, lines: list[str], delimiter: str) -> Iterator[tuple[Row, bool]]:
    numbered = enumerate(lines, start=1)

    def record_lines(first: str, number: int) -> Iterator[str]:
        # The csv module asks for another line only while a quoted cell is open.
        yield first + "\n"
        yield from (line + "\n" for _, line in numbered)
        raise text.error("a quote opens in this row and is never closed", number)

    for number, line in numbered:
        if not line.strip():
            continue
        # A "#" that has a cell to itself heads a column of row numbers.
        heads_a_column = line.startswith("#" + delimiter) and bool(line[1:].strip(delimiter + " "))
        is_comment = line.lstrip().startswith(COMMENT_MARKS) and not heads_a_column
        source = [line] if is_comment else record_lines(line, number)
        try:
            record = next(csv.reader(source, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            raise text.error("a cell is too long: is a closing quote missing?", number) from None
        cells = [unguard(cell).strip().strip("\u200b\ufeff") for cell in record]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, tuple(cells)), is_comment
