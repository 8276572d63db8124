import re

import pytest

from rkgrasp_core.errors import InputError
from rkgrasp_core.text import Table, Text


def table_of(content):
    return Table(Text(content, "f"))


def points(content):
    table = table_of(content).with_header("x", ("y", "north"))
    return table.reals([table.column("x"), table.column("y", "north")], "a coordinate").tolist()


@pytest.mark.parametrize(
    "content",
    [
        "name,x,y\nA,1.5,2\nB,-3,4",
        "Cities, 2024, all\n\nName , X (km), NORTH\nA, 1.5, 2\n# note\nB,\u22123,4",
        "name;x;y\nParis, FR;1,5;2\nRome, IT;-3;4",
        'name,x,y\n"A\n""a""","1,5",2\nB,-3,4',
        "y\tx\n2\t1,5\n4\t-3",
        "x|y\n1.5|2\n-3|4",
        "sep=:\nx:y\n1.5:2\n-3:4",
        ",,,,\n,x,,y,\n,1.5,,2,\n,,,,\n,-3,,4,",
        "# x,y\n1.5,2\n-3,4",
        "#,x,y\n1,1.5,2\n2,-3,4",
        'name,x,y\n"#1",1.5,2\n# old,0,0\nB,-3,4',
    ],
)
def test_spellings_of_the_same_points(content):
    assert points(content) == [[1.5, 2], [-3, 4]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,,y\n1,,z", "line 2: column 3 ('y'): a coordinate must be a number, not 'z'"),
        ("x,y\n1,2\n3", "line 3: column 2 ('y'): a coordinate is missing"),
        ("x;y\n1,234;2", "line 2: column 1 ('x'): a coordinate is '1,234', which is ambiguous"),
        ("x,y\n1,5,2,5", "line 2: the row has 4 cells, but the header has 2"),
        ("x,X,y\n1,2,3", "line 1: more than one column is called 'x'"),
        ('x,y\n1,2\n"3,4\n5,6', "line 3: a quote opens in this row and is never closed"),
        ("name,x,y\n#1,1,2\nB,3,4", "line 2: '#1' may be a name or start a comment"),
        ('n,x,y\n"a\nb",1,2\nc,nan,2', "line 4: column 2 ('x'): a coordinate must be a finite number"),
    ],
)
def test_errors_name_the_place(content, message):
    with pytest.raises(InputError, match=re.escape(f"f, {message}")):
        points(content)


def test_a_headerless_matrix_under_a_title():
    table = table_of("Distances, km\n0,0;1,5;2,5\n1,5;0,0;3,5")
    assert (table.header, table.width, len(table.title)) == (None, 3, 1)
    assert table.with_header("x") is None
    assert table.reals(range(3), "a distance").tolist() == [[0, 1.5, 2.5], [1.5, 0, 3.5]]


def test_a_named_matrix_with_blank_cells():
    table = table_of("Distances\n,A,B\nA,,5\nB,7,").with_header()
    assert table.header.cells == ("", "A", "B")
    assert [row.cell(0) for row in table.rows] == ["A", "B"]
    assert table.integers(range(1, 3), "a distance", low=1, blank=0).tolist() == [[0, 5], [7, 0]]
    assert table.integers(1, "a distance", blank=0).tolist() == [0, 7]


def test_rows_of_names_may_differ_in_length():
    table = table_of("J1,drill\nJ2,drill,12")
    assert [row.cells for row in table.rows] == [("J1", "drill"), ("J2", "drill", "12")]


def test_a_list_within_a_cell_does_not_set_the_delimiter():
    assert table_of("job,tools\nJ1,1;2\nJ2,2;3").rows[-1].cells == ("J2", "2;3")
    assert table_of("job;tools\nJ1;1,2,3\nJ2;2,3,4").rows[-1].cells == ("J2", "2,3,4")
