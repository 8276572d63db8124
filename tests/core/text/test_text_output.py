import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rkgrasp_core.text import Table, Text, csv_text, printable, quoted

names = st.text("=+-@'\";,|\t\n#% aé", min_size=1, max_size=6).filter(lambda name: name == name.strip())


def test_formulas_become_text_and_numbers_stay():
    assert csv_text([["=1+1", "@a", "-b", -1.5, "-2", None, "é"]]) == "'=1+1,'@a,'-b,-1.5,-2,,é\n"


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.lists(names, min_size=1, max_size=4))
def test_names_read_back_and_never_start_a_formula(names):
    content = csv_text([("name", "rank"), *((name, rank) for rank, name in enumerate(names))])
    table = Table(Text(content)).with_header("name", "rank")
    assert [row.cell(0) for row in table.rows] == names
    for delimiter in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(content), delimiter=delimiter) for cell in row]
        assert not any(cell.startswith(tuple("=+-@")) for cell in cells)


@pytest.mark.parametrize(
    ("name", "shown"),
    [("\x1b[2J", r"\x1b[2J"), ("a\nb\x9b", r"a\nb\x9b"), ("\u202ea", r"\u202ea"), ("東京 é", "東京 é")],
)
def test_printable(name, shown):
    assert printable(name) == shown
    assert quoted(name) == f"'{shown}'"
