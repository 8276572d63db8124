"""A cursor over a stream of numbers that may be wrapped at any width."""

import re
from array import array
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from rkgrasp_core.errors import InputError
from rkgrasp_core.text import commas, notation
from rkgrasp_core.text.output import quoted
from rkgrasp_core.text.requirement import Requirement
from rkgrasp_core.text.source import Line, Text

_DATA_START = re.compile(r"""[ ,;"'+.-]*+(?:\d|∞|(?:nan|inf|infinity)\b)""", re.IGNORECASE)
_TRAILING_COMMENT = re.compile(r" (?:#|//)")


class Numbers:
    """The numbers of `text`, or of some of its `lines`, to be taken in order.

    Making the cursor never fails: a word that is no number counts as one, and is refused when it
    is taken. In each method `what` names one value for messages, as in "the number of hubs" or
    "a distance", and the bounds `low` and `high` are inclusive.
    """

    title: tuple[Line, ...]
    """The lines of words that were skipped above the data. None are skipped if `lines` is given."""
    lines: tuple[Line, ...]
    """The lines that hold the numbers."""
    counts: NDArray[np.int64]
    """How many numbers each of `lines` holds."""

    def __init__(self, text: Text, lines: Sequence[Line] | None = None) -> None:
        self._text = text
        self.title = tuple(takewhile(_is_title, text.lines)) if lines is None else ()
        self.lines = text.lines[len(self.title) :] if lines is None else tuple(lines)
        self._rows = [_without_comment(line.text) for line in self.lines]

        self._split, marks = commas.convention(self._rows)

        values, counts = array("d"), array("q")
        for row in self._rows:
            words = self._split(row)
            values.extend(_parse(row, words, marks))
            counts.append(len(words))
        self._values = np.frombuffer(values, dtype=np.float64)
        self.counts = np.frombuffer(counts, dtype=np.int64)
        self._line_ends = np.cumsum(self.counts)
        self._position = 0

    @property
    def position(self) -> int:
        """How many numbers have been taken, which is the index of the next one."""
        return self._position

    @property
    def remaining(self) -> int:
        """How many numbers are left."""
        return len(self._values) - self._position

    def integer(self, what: str, *, low: float | None = None, high: float | None = None) -> int:
        """Take one whole number. ``3.0`` and ``1e3`` count as whole."""
        return int(self.integers(1, what, low=low, high=high)[0])

    def real(self, what: str, *, low: float | None = None, high: float | None = None) -> float:
        """Take one finite number."""
        return float(self.reals(1, what, low=low, high=high)[0])

    def integers(
        self, count: int, what: str, *, low: float | None = None, high: float | None = None
    ) -> NDArray[np.int64]:
        """Take `count` whole numbers as a new array."""
        return self._take(count, Requirement(what, low, high, whole=True)).astype(np.int64)

    def reals(
        self, count: int, what: str, *, low: float | None = None, high: float | None = None
    ) -> NDArray[np.float64]:
        """Take `count` finite numbers as a new array."""
        return self._take(count, Requirement(what, low, high, whole=False)).copy()

    def line_of(self, index: int) -> int:
        """Return the line number of the number at `index`, counted from 0 at the start of the stream."""
        if not 0 <= index < len(self._values):
            raise IndexError(f"there is no number at index {index}")
        return self.lines[self._row_of(index)].number

    def finish(self) -> None:
        """Refuse data that is left over, since it shows that the file was misunderstood."""
        if self.remaining:
            more = f" and {self.remaining - 1} more" if self.remaining > 1 else ""
            word = quoted(self._word(self._position))
            raise self._error(f"data is left over after the expected end: {word}{more}", self._position)

    def _take(self, count: int, requirement: Requirement) -> NDArray[np.float64]:
        if count < 0:
            raise ValueError(f"cannot take {count} numbers")
        start = self._position
        values = self._values[start : start + count]
        # A bad word comes first: it may be the reason why the count is off.
        if (breach := requirement.first_breach(values)) is not None:
            complaint = requirement.complaint(self._word(start + breach), float(values[breach]))
            raise self._error(complaint, start + breach)
        if len(values) < count:
            shortfall = f" (found {len(values)} of {count} numbers)" if count > 1 else ""
            last_line = self.lines[-1].number if self.lines else None
            raise self._text.error(
                f"the data ends where {requirement.what} is expected{shortfall}", last_line
            )
        self._position += len(values)
        return values

    def _row_of(self, index: int) -> int:
        return int(np.searchsorted(self._line_ends, index, side="right"))

    def _word(self, index: int) -> str:
        row = self._row_of(index)
        return self._split(self._rows[row])[index - self._line_ends[row]]

    def _error(self, message: str, index: int) -> InputError:
        return self._text.error(message, self.line_of(index))


def _is_title(line: Line) -> bool:
    """A title starts with a word. A mistyped number, such as 1O, must not pass for one."""
    return not _DATA_START.match(notation.plain_minus(line.text))


def _without_comment(row: str) -> str:
    return _TRAILING_COMMENT.split(row, maxsplit=1)[0] if "#" in row or "/" in row else row


def _parse(row: str, words: list[str], marks: str) -> Iterable[float]:
    # float() is several times faster. On such a row it errs only on NaN and infinity, refused later.
    if "," not in marks and row.isascii() and "_" not in row:
        with suppress(ValueError):
            return array("d", map(float, words))
    return (notation.parse(word, marks) for word in words)
