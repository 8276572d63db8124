"""Kernels that are compiled with less work, or not at all, give the same answers."""

import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rkgrasp_core.cli import run
from rkgrasp_core.compiled import kernel


def test_a_kernel_that_only_kernels_have_called_can_still_be_called_from_python(capsys):
    @kernel
    def inner(values):
        print(len(values))  # which needs numba's environment
        return values * 2

    values = np.arange(3.0)
    assert kernel(lambda values: inner(values).sum())(values) == 6
    assert inner(values).tolist() == [0, 2, 4]
    assert numba.njit(lambda values: inner(values)[1])(values) == 2
    assert capsys.readouterr().out == "3\n" * 3


RECURSIVE = """
from rkgrasp_core.compiled import kernel

@kernel
def is_even(number):
    if number == 0:
        return True
    return is_odd(number - 1)

@kernel
def is_odd(number):
    if number == 0:
        return False
    return is_even(number - 1)

print(kernel(lambda number: is_even(number))(10), is_odd(7))
"""


def test_kernels_may_call_each_other_on_a_second_run_too(tmp_path):
    (script := tmp_path / "script.py").write_text(RECURSIVE)
    outputs = [subprocess.check_output([sys.executable, script], text=True) for _ in range(2)]
    assert outputs == ["True True\n"] * 2


def extremes(a, b, c, i, j):
    unsigned = np.uint64(i), np.uint64(j)
    floats = min(a, b), max(a, b), min(a, b, c), max(a, b, c), min(a, i), max(0.0, a)
    return floats, min(i, j), max(i, 3), min(*unsigned), max(unsigned[0], unsigned[1]), int(j / 7)


SPECIAL = st.sampled_from([0.0, -0.0, np.nan, np.inf]) | st.floats()
WHOLE = st.integers(-(2**63), 2**63 - 1)
BOTH_WAYS = kernel(allocates=False)(extremes), numba.njit(extremes)


@given(SPECIAL, SPECIAL, SPECIAL, WHOLE, WHOLE)
def test_min_max_and_int_mean_the_same_in_a_kernel_as_in_numba(a, b, c, i, j):
    ours, numbas = (repr(each(a, b, c, i, j)) for each in BOTH_WAYS)
    assert ours == numbas


def test_scipy_is_imported_only_for_a_kernel_that_needs_it():
    pytest.importorskip("scipy")
    script = """if True:
        import sys, numpy as np
        from rkgrasp_core.compiled import kernel
        print(kernel(lambda a: a.sum())(np.ones(3)), "scipy.linalg" in sys.modules)
        print(kernel(lambda a: np.convolve(a, a)[2] + a @ a)(np.ones(3)))
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "3.0 False\n6.0\n"


SHARING = """
import sys
from rkgrasp_core.compiled import compile_ahead, scale, clamp
from rkgrasp_core.prepare.functions import function_decoding
from rkgrasp_core.prepare.plan import plan
from rkgrasp_core.run.workers.first_run import search_compiling_meanwhile

run = plan(None, {"workers": 2}, decoding=function_decoding(lambda keys: 0.0, 3)).run
with search_compiling_meanwhile(run) as second:
    compile_ahead(scale, "a fault", 0.0, 1.0)
    compile_ahead(scale, 0.5, 0.0, 1.0)
    process, _ = second.hand_over()
    print(scale(0.5, 2.0, 4.0), len(scale.stats.cache_hits), process.status)
with search_compiling_meanwhile(run) as second:
    second._process.kill()
    compile_ahead(clamp, 0.5)
    print(clamp(-1.0), len(clamp.stats.cache_hits), second.hand_over()[0].status)
"""


def test_the_second_process_compiles_what_it_is_offered_and_may_die(tmp_path):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", SHARING], env=variables, text=True)
    assert output == "3.0 1 None\n0.0 0 None\n"


WITHOUT_THE_COMPILER = """
import numba, numpy as np
from rkgrasp_core import Permutation, minimize
from rkgrasp_core.compiled import order_by_keys
quick = {"max_evaluations": 600, "seed": 1, "workers": 1}
misplaced = numba.njit(lambda keys: np.sum(order_by_keys(keys) != np.arange(4)))
print(minimize(misplaced, 4, **quick).cost)
print(minimize(lambda x: (-x.order[0], x.order[1]), {"order": Permutation(4)}, compile=True, **quick).cost)
"""


def test_a_search_runs_with_the_compiler_turned_off():
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", WITHOUT_THE_COMPILER]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert (done.stdout.split(), done.stderr) == (["0.0", "-3.0"], "")


def test_without_a_part_of_numba_that_lean_compiling_needs_numba_compiles_in_its_own_way():
    script = """if True:
        import numba.core.codegen
        del numba.core.codegen.JITCodeLibrary  # as if it had been renamed
        from rkgrasp_core import minimize
        from rkgrasp_core.compiled import cache, kernel
        cost = kernel(lambda keys: 7.0)
        print(cache.lean, minimize(cost, 1, max_evaluations=2, workers=1, algorithm="multistart").cost)
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "None 7.0\n"


def test_precompile_takes_a_problem_in_a_file_and_names_the_cache(capsys):
    examples = Path(__file__).parents[3] / "examples"
    assert run(["precompile", str(examples / "knapsack.py"), str(examples / "samples/knapsack.txt")]) == 0
    assert any(Path(capsys.readouterr().err.split(" under ")[1].rstrip(".\n")).glob("order_by_keys-*.rkc"))


def test_precompile_needs_an_instance_of_a_problem(capsys):
    assert run(["precompile", "tsp"]) == 2
    assert "name an instance file" in capsys.readouterr().err
