"""Instances, solution tables and pictures."""

import contextlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rkgrasp_ncgpp import Instance
from rkgrasp_ncgpp.evaluator import details, evaluate
from rkgrasp_ncgpp.formats import CSV
from rkgrasp_ncgpp.picture import draw
from rkgrasp_ncgpp.readers import lines, matrix

from rkgrasp_core import InputError, Options, read_instance
from rkgrasp_core.text import Text

SAMPLES = Path(__file__).parents[3] / "plugins/ncgpp/samples"
MATRIX = "2\n2\n10\n4.5\n7\n9 3\n0.5 0\n"
LINES = "p 2 2 0.1\nr 1 10\nr 2 8\nt 1 4.5\nt 2 7\nh 1 2 3\nh 2 1 0.5\n"
NAMED = Instance(
    traffic=[1, 2, 3],
    capacities=[4, 5],
    handovers=np.ones((3, 3)),
    names=["=1+1", "$\\bad$", "Zoë, 2"],
    rnc_names=["north", "$\\south$"],
)


def read(content):
    text = Text(content)
    return (lines if lines.recognizes(text) else matrix).read(text, Options())


@pytest.mark.parametrize(("name", "size"), [("town24.txt", (24, 5)), ("valley12.txt", (12, 3))])
def test_the_reader_is_picked_from_the_content(name, size):
    instance = read_instance("ncgpp", SAMPLES / name)
    assert (instance.n_stations, instance.n_rncs) == size


def test_both_directions_count_and_the_diagonal_does_not():
    assert evaluate(read(MATRIX), {"assignment": [0, 1]}) == 3.5


@pytest.mark.parametrize(
    "content",
    [
        LINES,
        LINES.upper(),
        LINES.replace(" ", ","),
        LINES.replace(" ", ";").replace(".", ","),
        "A title\nc a comment\n" + LINES + "c another\nh 1 1 9\n",
        "p 2 2 0\nt 1 7\nt 0 4.5\nh 0 1 3\nh 1 0 .5\nr 1 8\nr 0 10\n",
    ],
)
def test_forms_of_the_line_format(content):
    instance = read(content)
    assert (instance.traffic.tolist(), instance.capacities.tolist()) == ([4.5, 7], [10, 8])
    assert (instance.links.tolist(), instance.handovers.tolist()) == ([[0, 1], [1, 0]], [3, 0.5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MATRIX[:-3], "line 7: the data ends"),
        (MATRIX + "1", "line 8: data is left over"),
        (MATRIX.replace("4.5", "-4.5"), "line 4: a station's traffic must be at least 0"),
        (MATRIX.replace("0.5", "inf"), "line 7: .* finite"),
        (MATRIX.replace("10", "6"), "more than the largest capacity"),
        ("100000 2 10 1", "the data ends"),
        ("100001 2 10 1", "line 1: .* at most 100000"),
        (LINES.replace("p 2 2 0.1\n", ""), "'p stations rncs extra-capacity' is missing"),
        (LINES + "p 2 2 0\n", "line 8: there is a second p line"),
        (LINES.replace("p 2 2", "p 3 2"), "line 1: there should be 3 stations"),
        (LINES.replace("p 2 2", "p 100000 10000"), "line 1: .* stations times"),
        (LINES.replace("t 2", "t 1"), "line 5: station 1 is listed twice"),
        (LINES.replace("r 2", "r 3"), "line 3: there is no RNC 3"),
        (LINES.replace("t 2 7", "t 2 -7"), "line 5: .* traffic must be at least 0"),
        (LINES + "h 1 2 4\n", "line 8: station 1 to station 2 is listed twice"),
        (LINES + "h 0 2 4\n", "line 8: there is no station 0"),
        (LINES + "h 1.5 2 4\n", "line 8: there is no station 1.5"),
        (LINES + "h 1 2\n", "line 8: expected 'h from to handovers'"),
        (LINES + "x 1 2\n", "line 8: expected p, r, t or h"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@given(
    st.sampled_from([MATRIX, LINES]),
    st.lists(
        st.tuples(st.integers(0, 70), st.sampled_from(["", *'09-,;"\n ph', "1e308", "1e-320"])), max_size=4
    ),
)
def test_a_damaged_file_is_refused_or_gives_a_sound_instance(content, edits):
    for place, piece in edits:
        content = content[:place] + piece + content[place + 1 :]
    with contextlib.suppress(InputError):
        instance = read(content)
        assert (instance.links < instance.n_stations).all()
        assert 0 <= instance.traffic.sum() <= instance.capacities.sum()


def test_details_give_loads_and_names():
    assert details(NAMED, {"assignment": [0, 1, 0]})["rncs"][0] == {
        "name": "north",
        "load": 4,
        "capacity": 4,
        "stations": [0, 2],
        "station_names": ["=1+1", "Zoë, 2"],
    }


@pytest.mark.parametrize(("instance", "assignment"), [(NAMED, [0, 1, 1]), (read(MATRIX), [1, 0])])
def test_a_table_reads_back(instance, assignment):
    table = CSV.write(instance, {"assignment": assignment})
    assert "\n=" not in table
    assert CSV.read(Text(table), instance) == {"assignment": assignment}


def test_a_table_numbers_stations_and_rncs_as_the_file_does():
    assert CSV.write(read(LINES), {"assignment": [1, 0]}).splitlines()[1:] == ["1,2,4.5,4.5,8", "2,1,7,7,10"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,1\n2,2\n", "needs a header"),
        ("station,rnc\n1,1\n", "station '2' is missing"),
        ("station,rnc\n1,1\n1,2\n", "line 3: station '1' is listed twice"),
        ("station,rnc\n1,0\n2,1\n", "line 2: .* no RNC '0'"),
    ],
)
def test_a_bad_table_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        CSV.read(Text(content), read(LINES))


def test_the_picture_stacks_the_loads_and_shows_names_as_text(tmp_path):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    draw(NAMED, {"assignment": [0, 1, 1]}, axes := figure.subplots())
    figure.savefig(tmp_path / "loads.png")
    assert [bar.get_y() + bar.get_height() for bar in axes.patches] == [1, 5, 3]
    assert tuple(text.get_text() for text in axes.texts) == NAMED.names
