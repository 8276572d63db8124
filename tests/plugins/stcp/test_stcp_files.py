"""Instances, solution tables and pictures."""

import contextlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rkgrasp_stcp import Instance
from rkgrasp_stcp.formats import CSV
from rkgrasp_stcp.picture import draw
from rkgrasp_stcp.readers.triples import read

from rkgrasp_core import InputError, Options, read_instance
from rkgrasp_core.text import Text

SAMPLE = Path(__file__).parents[3] / "plugins/stcp/samples/affine27.txt"
NAMED = Instance(n_columns=3, triples=[[0, 1, 2]], names=["=1+1", "$\\bad$", "Zoë, 2"])


def test_the_sample_is_a_steiner_system():
    instance = read_instance("stcp", SAMPLE)
    pairs = {frozenset(triple) - {column} for triple in instance.triples.tolist() for column in triple}
    assert len(pairs) == 3 * len(instance.triples) == 27 * 26 // 2


@pytest.mark.parametrize(
    "content",
    ["5 2\n1 2 3\n1 2 5\n", "A title\n5\n2\n1;2;3\n\n1;2;5", "5 2 1\n2 3 1\n2 5", "5 2 1 2 3 1 2 5"],
)
def test_any_wrapping_gives_the_same_triples(content):
    instance = read(Text(content), Options())
    assert (instance.n_columns, instance.triples.tolist()) == (5, [[0, 1, 2], [0, 1, 4]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("4 2\n1 2 3\n", "line 2: the data ends"),
        ("4 1\n1 2 3\n1 2 4\n", "line 3: data is left over"),
        ("4 1\n0 1 2\n", "line 2: .* at least 1"),
        ("4 1\n1 2 5\n", "line 2: .* at most 4"),
        ("4 1\n1 2 nan\n", "line 2: .* finite"),
        ("4 2\n1 2 3\n4 2 4\n", "line 3: the triple 4 2 4 repeats"),
        ("6 6\n1 2 3\n1 2 4 5\n3 6\n1 2 5\n1 2 6\n2 3 4\n", "line 3: .* this line has 4"),
        ("2000000 1\n1 2 3\n", "line 1: .* at most 1000000"),
        ("4 99999999999\n1 2 3\n", "line 1: .* at most 10000000"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(content, message):
    with pytest.raises(InputError, match=message):
        read(Text(content), Options())


@pytest.mark.parametrize("triples", [[[0, 1, 1]], [[0, 1, 3]], [[0, 1]], [[0, 1, 1.5]]])
def test_bad_arrays_are_refused(triples):
    with pytest.raises(InputError, match="triple"):
        Instance(n_columns=3, triples=triples)


@given(
    st.lists(st.sampled_from(["0", "1", "2", "3", "4", "-1", "1e99", "x", ",", "\n", "\n4 1\n", "1 2 3\n"]))
)
def test_junk_is_refused_or_read_as_whole_triples(words):
    with contextlib.suppress(InputError):
        assert all(len(set(triple)) == 3 for triple in read(Text(" ".join(words)), Options()).triples)


@pytest.mark.parametrize("instance", [NAMED, Instance(n_columns=3, triples=[])])
@pytest.mark.parametrize("cover", [[], [0, 2]])
def test_a_table_reads_back(instance, cover):
    table = CSV.write(instance, {"cover": cover})
    assert "\n=" not in table
    assert CSV.read(Text(table), instance) == {"cover": cover}


def test_a_table_may_list_just_the_cover():
    assert CSV.read(Text("Column\n3\n1\n"), Instance(n_columns=3, triples=[])) == {"cover": [0, 2]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n2\n", "needs a header"),
        ("column\n0\n", "line 2: the instance has no column '0'"),
        ("column\n1\n1\n", "line 3: column '1' is listed twice"),
        ("column,chosen\n1,2\n", "line 2: .* at most 1"),
        ("column,picked\n1,0\n", "called 'chosen'"),
    ],
)
def test_a_bad_table_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        CSV.read(Text(content), Instance(n_columns=3, triples=[]))


def test_the_picture_shows_names_as_text(tmp_path):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    draw(NAMED, {"cover": [1]}, axes := figure.subplots())
    figure.savefig(tmp_path / "cover.png")
    assert tuple(text.get_text() for text in axes.texts) == NAMED.names
