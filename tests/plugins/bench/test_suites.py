import shutil
from operator import attrgetter
from pathlib import Path

import pytest
from rkgrasp_bench.progress import forecast
from rkgrasp_bench.runs import runs_of
from rkgrasp_bench.suite import load_suite

from rkgrasp_core.cli import run

FROZEN = Path(__file__).parent / "frozen"
GOOD = {
    "seeds": "[1]",
    "instances": '[{ problem = "ssp", files = "four.txt" }]',
    "budget": "{ max_evaluations = 10 }",
    "methods": "{ a = {} }",
}


def frozen_runs(folder=FROZEN, scale=1):
    return runs_of(load_suite(FROZEN / "suite-1.toml"), folder, scale)


def test_a_suite_of_format_1_keeps_its_meaning():
    runs = frozen_runs()
    assert [each.config.seed for each in runs] == [7] * 6 + [3] * 6
    limits = attrgetter("config.time_limit", "config.max_evaluations", "config.target")
    assert [(each.instance.name, each.method, each.cores, *limits(each)) for each in runs[:6]] == [
        ("two.txt", "own", 1, 1.25, None, 1.25),
        ("two.txt", "wide", 2, 1.25, 250, 1.25),
        ("four.txt (capacity=2)", "own", 1, 1.75, None, 2.5),
        ("four.txt (capacity=2)", "wide", 2, 1.75, 250, 2.5),
        ("four.txt (capacity=3)", "own", 1, 1.75, 400, 0),
        ("four.txt (capacity=3)", "wide", 2, 1.75, 250, 0),
    ]
    assert [each.config.options["reader"]["capacity"] for each in runs[:6:2]] == [None, 2, 3]
    assert [each.instance.group for each in runs[:6:2]] == ["small", None, "roomy"]
    assert [each.instance.references for each in runs[:6:2]] == [{"published": 1.5}, {}, {}]
    assert runs[0].config.grasp.elite_size == 4


def test_the_scale_multiplies_the_limits_but_not_the_minimum():
    assert {(each.config.time_limit, each.config.max_evaluations) for each in frozen_runs(scale=2)[4:6]} == {
        (3.5, 800),
        (3.5, 500),
    }
    assert {each.config.time_limit for each in frozen_runs(scale=0.01)} == {1.25}


def test_the_forecast_counts_every_core_of_a_run():
    # Per seed, 1.25 + 1.75 + 1.75 seconds on one core, and the same on two.
    assert "7.1 s, on 4 cores" in forecast(frozen_runs(), cores=4)


def test_a_run_is_known_by_its_content_and_not_by_its_folder(tmp_path):
    copy = shutil.copytree(FROZEN, tmp_path / "copy")
    ids = [each.id for each in frozen_runs()]
    assert len(set(ids)) == 12
    assert [each.id for each in frozen_runs(copy)] == ids
    (copy / "two.txt").write_text("2\n3\n2\n1 1\n1 0\n0 1\n")
    assert {each.instance.file for each in frozen_runs(copy) if each.id not in ids} == {"two.txt"}


def test_the_papers_study_is_whole_and_fits_its_time(shared):
    suite = load_suite(Path(__file__).parents[3] / "benchmarks" / "paper-study.toml")
    one_method = suite.model_copy(update={"methods": {"rvnd": suite.methods["rvnd"]}})
    runs = runs_of(one_method, shared / "instances", 1)
    assert (len(suite.methods), len(runs)) == (7, 121 * len(suite.seeds))
    assert 7 * sum(each.config.time_limit for each in runs) / 2 < 60 * 60
    whole_costs = [each for each in runs if each.instance.problem != "thlp"]
    assert all(0 <= each.config.target - each.instance.best_known < 1 for each in whole_costs)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "2"}, "has format 2"),
        ({"seeds": "[1, 1]"}, "a seed is given twice"),
        ({"seeds": "[]"}, "seeds: "),
        ({"seeds": "[1"}, "not valid TOML"),
        ({"budget": "{}"}, "the budget needs"),
        ({"budget": "{ time_limt = 1 }"}, "did you mean 'budget.time_limit'"),
        ({"budget": "{ time_limit = nan }"}, "budget.time_limit"),
        ({"methods": "{}"}, "methods: "),
        ({"methods": '{ a = {}, b = { presett = "paper" } }'}, "did you mean 'preset'"),
        ({"methods": "{ a = { time_limit = 3 } }"}, "write budget.time_limit"),
        ({"methods": '{ a = {}, b = { decoder = "none" } }'}, "method 'b' on four.txt: unknown decoder"),
        ({"methods": '{ a = { problems = ["spp"] } }'}, "no instance of 'spp'"),
        ({"methods": "{ a = { workers = 1000 }, b = {} }", "budget": "{ time_limit = 1 }"}, "would falsify"),
        ({"instances": '[{ problem = "ssp", file = "x" }]'}, "did you mean 'files'"),
        ({"instances": '[{ files = "four.txt" }]'}, "files need a problem"),
        ({"instances": '[{ problem = "ssp", files = "*.dat" }]'}, "no file matches '*.dat'"),
        ({"instances": '[{ problem = "ssp", files = "suite-1.toml" }]'}, "suite-1.toml"),
        ({"instances": '[{ problem = "ssp", files = "*.txt", best_known = 1 }]'}, "is for one file"),
        ({"instances": '[{ problem = "ssp", files = "t*.txt", options.size = 1 }]'}, "reader.size"),
        (
            {
                "instances": '[{ problem = "ssp", files = "*.txt", options.capacity = 3 }]',
                "methods": "{ a.options.reader = 1 }",
            },
            "options.reader",
        ),
        ({"instances": "[" + '{ problem = "ssp", files = "two.txt" },' * 2 + "]"}, "in the suite twice"),
        ({"instances": '[{ table = "none.csv" }]'}, "--instances"),
        ({"instances": '[{ table = "two.txt" }]'}, "a column called instance"),
        ({"instances": '[{ table = "table-1.csv" }]'}, "absent.txt"),
        ({"instances": '[{ table = "table-1.csv", only = "x*" }]'}, "no instance matches 'x*'"),
        ({"instances": '[{ table = "table-1.csv", references = "mean" }]'}, "no column 'mean'"),
        ({"instances": '[{ table = "table-1.csv", references = "group" }]'}, "line 2"),
    ],
)
def test_a_bad_suite_is_refused_before_anything_is_written(change, message, tmp_path, capsys):
    suite = tmp_path / "suite.toml"
    suite.write_text("".join(f"{name} = {value}\n" for name, value in (GOOD | change).items()))
    assert run(["bench", str(suite), "--instances", str(FROZEN), "--output", str(tmp_path / "study")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "study").exists()


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--dry-run --only own --only two*", 0, "2 runs: 0 recorded, 2 to do"),
        ("--only nothing", 2, "no method or instance matches"),
        ("--scale 0", 2, "--scale"),
        ("--scale nan", 2, "--scale"),
        ("--cores 100000", 2, "usable cores"),
        ("--cores 1", 2, "method 'wide' has 2 workers"),
        ("--instances nowhere", 2, "not a folder"),
    ],
)
def test_flags(flags, status, message, tmp_path, capsys):
    assert (
        run(["bench", str(FROZEN / "suite-1.toml"), "--output", str(tmp_path / "study"), *flags.split()])
        == status
    )
    assert message in capsys.readouterr().err
    assert not (tmp_path / "study").exists()
