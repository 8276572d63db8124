import jsonschema
import pytest

from rkgrasp_core import RunConfig


@pytest.mark.parametrize("line", ["", "--help", "-h"])
def test_help_lists_every_command_without_loading_it(rkgrasp, weights, line):
    status, out, _ = rkgrasp(line)
    assert status == 0
    assert all(f"\n  {name} " in out for name in ("solve", "check", "plugins", "schema", "greet", "lost"))


def test_version(rkgrasp):
    assert rkgrasp("--version").out.startswith("rkgrasp-core ")


def test_a_plugins_command_gets_flags_help_and_exit_statuses(rkgrasp, weights):
    assert rkgrasp("greet you --shout") == (0, "HELLO you\n", "")
    assert "Say hello." in rkgrasp("greet --help").out
    assert rkgrasp("greet nobody") == (2, "", "error: nobody is here\n")
    assert rkgrasp("greet").status == 2


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("lost", 1, "no_such_module"),
        ("-- solve", 2, "name the problem"),
        ("slove", 2, "did you mean 'solve'"),
        ("bench suite.toml", 2, "rkgrasp-bench"),
        ("report runs", 2, "rkgrasp-report"),
    ],
)
def test_a_command_that_is_not_there_says_why(rkgrasp, weights, line, status, cause):
    ended = rkgrasp(line)
    assert ended.status == status
    assert cause in ended.err


def test_the_schema_accepts_a_resolved_config_and_refuses_a_wrong_one(rkgrasp, solve):
    schema = rkgrasp("schema").json
    assert schema["properties"].keys() == RunConfig.model_fields.keys()
    jsonschema.validate(solve("--json").json["config"], schema)
    for wrong in ({"time_limt": 1}, {"workers": 0}, {"grasp": {"schedule": "none"}}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(wrong, schema)


@pytest.mark.parametrize("line", ["--help", "solve --help", "plugins"])
def test_help_and_plugins_do_not_import_numba(launch, line):
    process = launch(line, {"PYTHONPROFILEIMPORTTIME": "1"})
    _, imports = process.communicate()
    assert process.returncode == 0
    assert " numpy\n" in imports
    assert " numba\n" not in imports
