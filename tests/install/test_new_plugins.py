"""What `rkgrasp new` writes installs, passes its tests and solves, unedited and away from the checkout."""

import json


def test_both_kinds_work_from_the_cores_wheel(wheelhouse, environment):
    wheelhouse.fetch("pytest>=8")
    environment.install(wheelhouse.wheel())
    environment.output("rkgrasp", "new", "late-jobs")
    environment.output("rkgrasp", "new", "ring", "--kind", "neighborhood")
    environment.install(
        *(f"{environment.cwd / name}[test]" for name in ("rkgrasp-late-jobs", "rkgrasp-ring"))
    )

    listing = json.loads(environment.output("rkgrasp", "plugins", "--json"))
    assert [each["name"] for each in listing["problems"]] == ["late-jobs"]
    assert "ring" in [each["name"] for each in listing["neighborhoods"]]
    assert listing["broken"] == listing["conflicts"] == []

    assert "5 passed" in environment.output("pytest", "rkgrasp-late-jobs", "rkgrasp-ring")

    solve = ("solve", "late-jobs", "rkgrasp-late-jobs/samples/small.txt", "--neighborhood", "ring", "--json")
    result = json.loads(environment.output("rkgrasp", *solve, "--max-evaluations", 20000, "--seed", 1))
    assert result["cost"] == 262
    assert result["neighborhoods"]["ring"]["improvements"] > 0
