import gzip

import pytest
from core import lineup

from rkgrasp_core import InputError
from rkgrasp_core.files.solutions import SolutionFile

[PROBLEM] = lineup.rkgrasp_problems()
TWO = lineup.Instance([1, 2])


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-16", "cp1251"])
def test_a_solution_is_unicode_or_in_the_instances_code_page(tmp_path, saved_as):
    (tmp_path / "a.json").write_text('{"order": ["Омск"]}', encoding=saved_as)
    assert SolutionFile(tmp_path / "a.json", "cp1251").solution(PROBLEM, TWO) == {"order": ["Омск"]}


def test_the_suffix_picks_the_format_and_so_the_message(tmp_path):
    (tmp_path / "a.ORDER.gz").write_bytes(gzip.compress(b"1 x"))
    (tmp_path / "a.txt").write_text("1 x")
    with pytest.raises(InputError, match=r"a\.ORDER\.gz, line 1: .*an item"):
        SolutionFile(tmp_path / "a.ORDER.gz").solution(PROBLEM, TWO)
    with pytest.raises(InputError, match=r"no solution in a format of lineup \(\.json, \.order\)"):
        SolutionFile(tmp_path / "a.txt").solution(PROBLEM, TWO)
