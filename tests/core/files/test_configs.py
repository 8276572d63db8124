import gzip
import json
from pathlib import Path

import pytest
from core.lineup import BEST_COST, Instance
from hypothesis import given
from hypothesis import strategies as st

from rkgrasp_core import InputError, solve
from rkgrasp_core.files.configs import load_config
from rkgrasp_core.files.documents import parse_json, parse_toml
from rkgrasp_core.text import Text

SETTINGS = {"seed": 3, "options": {"label": "Zoë\u00a0B"}}
TOML = '# A run\nseed = 3\n\n[options]\nlabel = "Zoë\u00a0B"\n'
FORMS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "pasted": lambda text: text.replace(" ", "\u00a0").encode(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("content", [TOML, "// A run\n" + json.dumps(SETTINGS, indent=1, ensure_ascii=False)])
def test_a_config_reads_however_it_was_saved(tmp_path, content, form):
    (tmp_path / "run").write_bytes(FORMS[form](content))
    assert load_config(tmp_path / "run") == SETTINGS


def test_paths_are_relative_to_the_file(tmp_path):
    (tmp_path / "run.toml").write_text('instance = "a/b.txt"\nstart = "~/c.json"\n')
    expected = {"instance": str(tmp_path / "a/b.txt"), "start": str(Path.home() / "c.json")}
    assert load_config(tmp_path / "run.toml") == expected


def test_toml_may_start_with_a_table(tmp_path):
    (tmp_path / "run.toml").write_text("[grasp]\nelite_size = 3\n")
    assert load_config(tmp_path / "run.toml") == {"grasp": {"elite_size": 3}}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("seed = 1\ntime_limit = 1,5", "run, line 2: not valid TOML: write a decimal point"),
        ("preset = paper", "line 1: not valid TOML: put text in quotes"),
        ("preset = “paper”", "straight quotes"),
        (r'instance = "C:\data\a.txt"', "single quotes"),
        ("seed = 1\nseed = 2", "line 2"),
        ("neighborhoods = [\n", "line 1"),
        ("time-limit = 1", "run: unknown setting 'time-limit'; did you mean 'time_limit'"),
        ("seed = -1", "run: seed: input should be greater"),
        ("format = 2", "format 2"),
        ('{"seed": 1,\n"seed": 2}', "'seed' is given twice"),
        ('{"seed": 1\n"workers": 2}', "line 2: not valid JSON"),
        ("[1, 2]", "table of settings"),
        pytest.param("[" * 100_000, "too deep", id="deep"),
        pytest.param("seed = " + "9" * 5000, "too long", id="long"),
    ],
)
def test_a_wrong_config_names_the_file_and_the_cause(tmp_path, content, cause):
    (tmp_path / "run").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        load_config(tmp_path / "run")


@given(st.lists(st.sampled_from([*"{}[]\"',:=.\n\\ -e\u00a0#", "seed", "1", "NaN", "true"])).map("".join))
def test_parsers_raise_nothing_but_a_line_that_names_the_file(content):
    for parse in (parse_json, parse_toml):
        try:
            parse(Text(content, "run"))
        except InputError as error:
            assert str(error).startswith("run")
            assert "\n" not in str(error)


def test_python_arguments_win_over_a_config_path(weights):
    Path("run.toml").write_text(
        'problem = "lineup"\ninstance = "weights.txt"\nseed = 1\nmax_evaluations = 9\n'
    )
    result = solve(config=Path("run.toml"), max_evaluations=1500, workers=1)
    assert (result.cost, result.config.seed, result.evaluations) == (BEST_COST, 1, 1500)


def test_an_instance_in_memory_replaces_the_configs_file(weights):
    earlier = solve("lineup", weights, max_evaluations=50, workers=1)
    result = solve(instance=Instance([5]), config=earlier.config)
    assert (result.cost, result.instance, result.config.instance) == (5, None, None)


def test_a_neighborhood_that_is_left_out_takes_its_options_along(weights):
    earlier = solve("lineup", weights, preset="paper", options={"order": 3}, max_evaluations=5, workers=1)
    options = solve(config=earlier.config, neighborhoods=["farey-rk"]).config.options
    assert "grid" not in options
    assert options["farey-rk"] == {"order": 3}
