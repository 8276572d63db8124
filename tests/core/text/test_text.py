import gzip
import os
import threading

import pytest

from rkgrasp_core.errors import InputError
from rkgrasp_core.text import Text, loading, source

CONTENT = "Zürich 1\n2 3\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(data, **options):
        (tmp_path / "a.txt").write_bytes(data)
        return Text.read("a.txt", **options)

    return read


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_way_of_saving_gives_the_same_content(read, encoding, mark, line_end, pack):
    assert read(pack((mark + CONTENT.replace("\n", line_end)).encode(encoding))).content == CONTENT


def test_code_pages(read):
    assert read(CONTENT.encode("cp1252") + b"\x1a").content == CONTENT
    assert read("Москва".encode("cp1251"), encoding="cp1251").content == "Москва"
    assert read("Москва".encode("utf-16"), encoding="cp1251").content == "Москва"


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"", None, "the file is empty"),
        (b"\xef\xbb\xbf \r\n", None, "the file is empty"),
        (bytes(range(256)), None, "this is a binary file"),
        (bytes(100), None, "this is a binary file"),
        (b"PK\x03\x04", None, "this is a zip archive or a spreadsheet"),
        (gzip.compress(b"1 2 3")[:-5], None, "the gzip file is damaged"),
        ("1 2".encode("utf-16")[:-1], None, "the file is not valid utf-16"),
        (b"\xfc", "utf-8", "the file is not valid utf-8"),
        (b"1", "klingon", "unknown encoding 'klingon'"),
    ],
    ids=range(9),
)
def test_bad_files_are_named_with_the_cause(read, data, encoding, cause):
    with pytest.raises(InputError, match=f"^a.txt: {cause}"):
        read(data, encoding=encoding)


def test_bad_paths(tmp_path):
    for path, cause in [(tmp_path / "none", "no such file"), (tmp_path, "directory"), ("a\0b", "file name")]:
        with pytest.raises(InputError, match=cause):
            Text.read(path)


def test_size_limits(read, monkeypatch):
    monkeypatch.setattr(loading, "MAX_BYTES", 2**20)
    monkeypatch.setattr(source, "MAX_LINES", 3)
    assert len(read(b"1" * 2**20).content) == 2**20
    with pytest.raises(InputError, match=r"limit of 1 MiB$"):
        read(b"1" * (2**20 + 1))
    with pytest.raises(InputError, match="limit of 1 MiB when unpacked"):
        read(gzip.compress(b"1" * (2**20 + 1)))
    with pytest.raises(InputError, match="limit of 3 lines"):
        read(b"1\n" * 4)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=(gzip.compress(b"1 2"),), daemon=True).start()
    assert Text.read(pipe).content == "1 2"


def test_lines_keep_their_numbers():
    text = Text("# note\n\n 1\t2\u00a03 \n;;;\n% note\n// note\n\ufeff4")
    assert text.lines == ((3, "1 2 3"), (7, "4"))
    assert text.head(1) == text.lines[:1]


def test_an_error_is_one_printable_line():
    assert str(Text("", "a\nb").error("bad \x1b", 3)) == r"a\nb, line 3: bad \x1b"
