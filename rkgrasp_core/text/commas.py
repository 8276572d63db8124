"""Decide whether the commas in a stream of numbers separate them or lie within them."""

import re
from collections.abc import Sequence

from rkgrasp_core.text import notation

_TIGHT_COMMA = re.compile(r",(?<=[0-9],)[0-9]")
_LOOSE_COMMA = re.compile(r",(?![0-9])|,(?<=[\",],)")


def split_at_commas(row: str) -> list[str]:
    """Return the words of a row in which every comma is a separator."""
    return row.replace(",", " ").replace(";", " ").replace('"', " ").split()


def split_around_commas(row: str) -> list[str]:
    """Return the words of a row in which a comma before a digit is part of a number."""
    if '"' in row and ";" not in row:
        # Only quoted cells can hold a comma here, as in: 1,"2,5",3
        parts = row.split('"')
        parts[::2] = [outside.replace(",", " ") for outside in parts[::2]]
        row = " ".join(parts)
    return _LOOSE_COMMA.sub(" ", row).replace(";", " ").replace('"', " ").split()


def commas_separate(rows: Sequence[str]) -> bool:
    """Tell whether all commas are separators. If not, they are decimal marks or are to be refused."""
    doubtful = [row for row in rows if _TIGHT_COMMA.search(row)]
    if not doubtful:
        return True
    if any(_has_other_separators(row) for row in doubtful):
        return False
    # Each of these rows is one word, such as 1,2,3 or 1,5 or 1,234,567.
    words = [row.strip(' ";') for row in doubtful]
    if not all(map(notation.looks_numeric, words)):
        return True
    is_list = any(word.count(",") > 1 for word in words)
    return is_list and not has_separators(rows)


def has_separators(rows: Sequence[str]) -> bool:
    """Tell whether some row separates its numbers with something other than a bare comma."""
    return any(map(_has_other_separators, rows))


def _has_other_separators(row: str) -> bool:
    words = split_around_commas(row)
    # A space after only some commas, as in "1,2, 3", does not make the others decimal marks.
    return len(words) > 1 and not (", " in row and any(word.count(",") > 1 for word in words))
