"""A table as a spreadsheet saves it."""

from __future__ import annotations

import copy
import re
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rkgrasp_core.errors import InputError
from rkgrasp_core.text import notation
from rkgrasp_core.text.output import quoted
from rkgrasp_core.text.records import Row, split_rows
from rkgrasp_core.text.requirement import Requirement
from rkgrasp_core.text.source import Text

MAX_CELLS = 2**27
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]$")


class Table:
    """The rows of a CSV file, without its title, comments, and empty rows and columns.

    The delimiter is a comma, a semicolon, a tab or a pipe, or the one that a ``sep=`` line names.
    A new table has no header, since only the reader knows what one looks like: see `with_header`.
    Columns are counted from 0. `what` names one value for messages, as in "a latitude", and the
    bounds `low` and `high` are inclusive.
    """

    title: tuple[Row, ...]
    """The rows above the table: lone cells, or words that are narrower than the numbers below them."""
    header: Row | None
    """The row that names the columns, in a table that `with_header` returned."""
    rows: tuple[Row, ...]
    """The rows of data. They may differ in length."""
    width: int
    """The number of columns."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._all_rows, self._comments = split_rows(text)
        start = _title_length(self._all_rows)
        self._arrange(self._all_rows[:start], None, self._all_rows[start:])

    def with_header(self, *required: str | Collection[str]) -> Table | None:
        """Return the table below the first row that names all `required` columns, or None if no row does.

        Each column is given by its name or by several aliases: ``with_header("x", ("y", "north"))``.
        Without arguments, the first of `rows` becomes the header.
        """
        if not required:
            return self._below(self.rows[0].line) if self.rows else None
        wanted = [{_key(names)} if isinstance(names, str) else set(map(_key, names)) for names in required]
        # NumPy writes the header as a comment. A real row is preferred to that.
        above_data = [row for row in self._comments if self.rows and row.line < self.rows[0].line]
        for row in self._all_rows + above_data:
            keys = set(map(_key, row.cells))
            if all(keys & aliases for aliases in wanted):
                return self._below(row.line)
        return None

    def column(self, *aliases: str) -> int | None:
        """Return the column that the header calls by the earliest of `aliases`, or None.

        Letter case, spaces, punctuation and a unit in brackets do not matter.
        """
        if self.header is None:
            return None
        keys = [_key(cell) for cell in self.header.cells]
        for alias in aliases:
            if keys.count(_key(alias)) > 1:
                raise self._text.error(f"more than one column is called {quoted(alias)}", self.header.line)
            if _key(alias) in keys:
                return keys.index(_key(alias))
        return None

    @staticmethod
    def is_number(cell: str) -> bool:
        """Tell whether `cell` is meant as a number rather than a name. It may still be refused, as NaN is."""
        return notation.looks_numeric(cell)

    def reals(
        self,
        columns: int | Sequence[int],
        what: str,
        *,
        low: float | None = None,
        high: float | None = None,
        blank: float | None = None,
    ) -> NDArray[np.float64]:
        """Return one column as a vector, or several as a matrix, of finite numbers.

        An empty cell is refused, unless `blank` gives its value. That value is not checked, so NaN
        can mark empty cells. A row with more cells than the header is refused too.
        """
        return self._numbers(columns, Requirement(what, low, high, whole=False), blank)

    def integers(
        self,
        columns: int | Sequence[int],
        what: str,
        *,
        low: float | None = None,
        high: float | None = None,
        blank: int | None = None,
    ) -> NDArray[np.int64]:
        """Like `reals`, for whole numbers."""
        return self._numbers(columns, Requirement(what, low, high, whole=True), blank).astype(np.int64)

    def error(self, message: str, row: Row, column: int | None = None) -> InputError:
        """Return, for the caller to raise, ``FILE, line N: column C: message``, with C as in the file."""
        if column is not None:
            last = self._file_columns[-1] if self._file_columns else -1
            in_file = self._file_columns[column] if column < self.width else last + 1 + column - self.width
            name = self.header.cell(column) if self.header else ""
            label = f"{in_file + 1} ({quoted(name)})" if name else in_file + 1
            message = f"column {label}: {message}"
        return self._text.error(message, row.line)

    def _below(self, line: int) -> Table:
        table = copy.copy(self)
        header = next(row for row in self._all_rows + self._comments if row.line == line)
        above = [row for row in self._all_rows if row.line < line]
        table._arrange(above, header, [row for row in self._all_rows if row.line > line])
        return table

    def _arrange(self, title: list[Row], header: Row | None, rows: list[Row]) -> None:
        kept = [header, *rows] if header else rows
        self._refuse_rows_like_comments(kept)
        self._file_columns = sorted({column for row in kept for column, cell in enumerate(row.cells) if cell})
        self.width = len(self._file_columns)
        self.title = tuple(title)
        self.header = self._without_empty_columns(header) if header else None
        self.rows = tuple(map(self._without_empty_columns, rows))

    def _without_empty_columns(self, row: Row) -> Row:
        # The slice keeps the work linear when one row is far longer than the others.
        columns = self._file_columns[: len(row.cells)]
        return Row(row.line, tuple(row.cells[column] for column in columns if column < len(row.cells)))

    def _refuse_rows_like_comments(self, rows: list[Row]) -> None:
        """``#1,5,7`` may be a point called #1, or a point that was commented out."""
        widths = {len(row.cells) for row in rows} - {1}
        for comment in self._comments:
            if len(comment.cells) not in widths or comment.line == rows[0].line:
                continue
            is_prose = re.match(r"(#+|%+|//)( |$)", comment.cells[0])
            is_among_data = comment.line > rows[0].line or any(map(notation.looks_numeric, comment.cells))
            if is_among_data and not is_prose:
                advice = "put it in quotes, or put a space after the comment mark"
                message = f"{quoted(comment.cells[0])} may be a name or start a comment: {advice}"
                raise self._text.error(message, comment.line)

    @cached_property
    def _decimal_marks(self) -> str:
        return notation.decimal_marks(cell for row in self.rows for cell in row.cells)

    def _numbers(
        self, columns: int | Sequence[int], requirement: Requirement, blank: float | None
    ) -> NDArray[np.float64]:
        if not isinstance(columns, Sequence):
            return self._numbers([columns], requirement, blank).ravel()
        if len(self.rows) * len(columns) > MAX_CELLS:
            raise self._text.error(f"the table has more than the limit of {MAX_CELLS} cells")
        values = np.empty((len(self.rows), len(columns)))
        for row, row_values in zip(self.rows, values, strict=True):
            # Unquoted decimal commas show up this way, and would shift every later column.
            if self.header and len(row.cells) > len(self.header.cells):
                sizes = f"{len(row.cells)} cells, but the header has {len(self.header.cells)}"
                raise self.error(f"the row has {sizes}", row)
            cells = [row.cell(column) for column in columns]
            row_values[:] = [notation.parse(cell, self._decimal_marks) for cell in cells]
            checked = [place for place, cell in enumerate(cells) if cell or blank is None]
            if (breach := requirement.first_breach(row_values[checked])) is not None:
                place = checked[breach]
                complaint = requirement.complaint(cells[place], float(row_values[place]))
                raise self.error(complaint, row, columns[place])
        if blank is not None:
            values[np.isnan(values)] = blank
        return values


def _key(name: str) -> str:
    """Reduce a column's name to what matters: "Latitude (deg)" and "latitude" are the same."""
    return "".join(filter(str.isalnum, _UNIT.sub("", name).casefold())) or name


def _title_length(rows: list[Row]) -> int:
    """Count the rows above the table. A table of one column has no title."""
    last = rows[-1].cells if rows else ()
    numeric_width = len(last) if 2 * sum(map(notation.looks_numeric, last)) > len(last) else 0
    for index, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        is_narrow = len(filled) == 1 or len(row.cells) < numeric_width
        spans_the_table = len(row.cells) == numeric_width > 1
        if spans_the_table or not is_narrow or any(map(notation.looks_numeric, filled)):
            return index
    return 0
