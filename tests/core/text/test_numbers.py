import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rkgrasp_core.errors import InputError
from rkgrasp_core.text import Numbers, Text


def cursor(content):
    return Numbers(Text(content, "f"))


def read_all(content):
    numbers = cursor(content)
    return numbers.reals(numbers.remaining, "a value").tolist()


@pytest.mark.parametrize(
    "content",
    [
        "1 2.5\n-3 4",
        "My data, 2 rows\n\n1\t2.5 # note\n\u22123\u00a0+4e0",
        "1,2.5,,\n,,,\n-3,4,,",
        "1, 2.5,\n-3, 4",
        "1,2.5,-3,,4",
        '"1","2.5"\n"-3","4"',
        "sep=;\n1;2,5;\n-3;4;",
        "1 2,5\n-3,000 4",
        "1\n2,5\n-3 4",
        '1,"2,5"\n-3,4',
        '"1 2,5"\n"-3 4"',
        '"1,2.5"\n"-3,4"',
    ],
)
def test_spellings_of_the_same_numbers(content):
    assert read_all(content) == [1, 2.5, -3, 4]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1 1,234", "is '1,234', which is ambiguous: write 1234 or 1.234"),
        ("1,234", "ambiguous"),
        ("1,5\n2,5", "ambiguous"),
        ("1, 2,3", "ambiguous"),
        ('"1,5",,', "ambiguous"),
        ("1.234 2,5", "is '1.234', which is ambiguous"),
        ("1,234,567", "thousands separators"),
        ("1.234,5 2", "thousands separators"),
        ("NaN 1", "must be a finite number, not 'NaN'"),
        ("1 -inf", "finite"),
        ("1e999", "finite"),
        ("1_000", "must be a number, not '1_000'"),
        ("1 ٣", "must be a number"),
        ("1O 2", "not '1O'"),
        ("1 " + "x" * 999, "x" * 40 + "...'"),
    ],
    ids=range(15),
)
def test_doubtful_numbers_are_refused(content, cause):
    with pytest.raises(InputError, match=f"^f, line 1: a value .*{re.escape(cause)}"):
        read_all(content)


def test_the_cursor_knows_its_place():
    numbers = cursor("Title\n2 0.5\n\n7 8 9\n")
    assert numbers.title == ((1, "Title"),)
    assert numbers.counts.tolist() == [2, 3]
    assert (numbers.integer("n"), numbers.real("alpha")) == (2, 0.5)
    assert (numbers.position, numbers.remaining) == (2, 3)
    assert [numbers.line_of(index) for index in range(5)] == [2, 2, 4, 4, 4]
    with pytest.raises(InputError, match=r"line 4: data is left over .* '7' and 2 more"):
        numbers.finish()
    assert numbers.integers(3, "a node", low=7, high=9).tolist() == [7, 8, 9]
    numbers.finish()


@pytest.mark.parametrize(
    ("word", "cause"),
    [("0", "at least 1"), ("1.5", "a whole number"), ("9007199254740993", "between")],
)
def test_a_breach_names_line_and_value(word, cause):
    with pytest.raises(InputError, match=f"^f, line 2: a node must be {cause}.*, not '{word}'$"):
        cursor(f"1 2\n3 {word} 4").integers(5, "a node", low=1)


def test_upper_bound():
    with pytest.raises(InputError, match=r"alpha must be at most 1, not '1\.5'"):
        cursor("1.5").real("alpha", high=1)


def test_a_count_that_the_file_cannot_hold():
    with pytest.raises(InputError, match=f"line 2: the data ends .*found 3 of {10**30}"):
        cursor("1 2\n3").reals(10**30, "a distance")


def test_a_section_has_no_title():
    text = Text("SECTION\n1 2\nEOF")
    assert Numbers(text, text.lines[1:2]).integers(2, "a node").tolist() == [1, 2]
    assert Numbers(text, []).remaining == 0
    with pytest.raises(InputError, match="not 'SECTION'"):
        Numbers(text, text.lines).integer("a node")


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5), max_size=5),
    st.sampled_from([" ", "\t", ";", ", ", ","]),
)
def test_any_wrapping_reads_back(rows, separator):
    content = "\n".join(separator.join(f"{value:.17e}" for value in row) for row in rows)
    assert read_all(content) == [value for row in rows for value in row]
    assert cursor(content).counts.tolist() == [len(row) for row in rows]
