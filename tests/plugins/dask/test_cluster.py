"""A real scheduler and real workers, on loopback."""

import contextlib
import itertools
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from distributed import Client, Status

from plugins.bench import toy
from rkgrasp_core import InputError, PluginError, Segment, minimize, read_instance, solve
from rkgrasp_core.tools import Task, connect

SAMPLE = Path(__file__).parents[3] / "plugins" / "ssp" / "samples" / "machine.txt"
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.numbers = folder, stack, itertools.count()
        self.environment = toy.installed(folder / "site")
        self.file = folder / "scheduler.json"
        # The scheduler has no toy plugin, and must not need one.
        self.start(None, "distributed.cli.dask_scheduler", "--port", 0)
        toy.eventually(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        self.address = json.loads(self.file.read_text())["address"]
        self.client = stack.enter_context(Client(self.address, set_as_default=False, timeout=120))

    def start(self, environment, module, *arguments):
        home = self.folder / str(next(self.numbers))
        home.mkdir()
        arguments = (*arguments, *LOOPBACK, "--scheduler-file", self.file)
        log = self.stack.enter_context((home / "log").open("w"))
        return self.stack.enter_context(
            toy.started(environment, module, *arguments, cwd=home, stdout=log, stderr=subprocess.STDOUT)
        )

    def add_worker(self, environment):
        name = f"worker-{next(self.numbers)}"
        options = ("--nthreads", 1, "--no-nanny", "--name", name, "--local-directory", self.folder)
        worker = self.start(environment, "distributed.cli.dask_worker", *options)
        toy.eventually(
            lambda: name in [each["name"] for each in self.client.scheduler_info()["workers"].values()]
        )
        return worker

    @contextlib.contextmanager
    def paused(self, count):
        """As Dask pauses workers that are short of memory."""

        def set_status(status, dask_worker):
            dask_worker.memory_manager.memory_pause_fraction = False
            dask_worker.status = status

        addresses = sorted(self.client.nthreads())[:count]
        self.client.run(set_status, Status.paused, workers=addresses)
        try:
            yield
        finally:
            self.client.run(set_status, Status.running, workers=addresses)

    def kill(self, worker):
        count = len(self.client.nthreads())
        worker.kill()
        toy.eventually(lambda: len(self.client.nthreads()) < count)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """It has two workers with one core each."""
    with contextlib.ExitStack() as stack:
        made = Cluster(tmp_path_factory.mktemp("cluster"), stack)
        made.workers = [made.add_worker(made.environment) for _ in range(2)]
        yield made


def test_a_worker_dies_in_mid_suite_and_every_run_is_recorded_once_as_locally(cluster, tmp_path):
    suite = toy.write_suite(tmp_path, ["", "", f"hold {tmp_path}", ""], seeds=[1, 2])
    arguments = ["bench", suite, "--output", tmp_path / "remote", "--scheduler", cluster.address]
    with toy.started(cluster.environment, "rkgrasp_core", *arguments) as study:
        runner = toy.eventually(lambda: toy.held_processes(tmp_path))[0]
        # From here on the workers have only what the study sends them.
        files = {path: path.read_bytes() for path in tmp_path.glob("toy*.txt")}
        for path in files:
            path.unlink()
        (victim,) = [
            each for each in cluster.workers if psutil.Process(each.pid) in psutil.Process(runner).parents()
        ]
        cluster.kill(victim)
        toy.eventually(lambda: toy.has_ended(runner))
        cluster.workers.append(cluster.add_worker(cluster.environment))
        (tmp_path / "go").touch()
        _, messages = study.communicate(timeout=600)
    assert study.returncode == 0, messages
    assert messages.count("/8] ") == 8

    for path, content in files.items():
        path.write_bytes(content)
    assert (
        toy.rkgrasp(
            cluster.environment, "bench", suite, "--output", tmp_path / "local", "--cores", 1
        ).returncode
        == 0
    )
    remote, local = (
        [
            (each["id"], each["cost"], each["result"]["keys"], each["result"]["config"])
            for each in toy.records(tmp_path / name)
        ]
        for name in ("remote", "local")
    )
    assert remote == local
    assert len({each[0] for each in remote}) == 8


def test_a_worker_without_the_plugin_is_named(cluster, tmp_path):
    bare = cluster.add_worker(None)
    try:
        done = toy.rkgrasp(
            cluster.environment,
            "bench",
            toy.write_suite(tmp_path, [""]),
            "--output",
            tmp_path,
            "--scheduler",
            cluster.file,
        )
    finally:
        cluster.kill(bare)
    assert done.returncode == 1
    assert "lacks rkgrasp-toy; install rkgrasp-toy 1.0 on every worker" in done.stderr
    assert toy.records(tmp_path) == []


def test_tasks_and_their_needs(cluster):
    with connect(cluster.address) as connected:
        toy.eventually(lambda: connected.cores == 2)
        answers = dict(connected.run([Task(int, "5"), Task(int, "five")], {"rkgrasp-toy": "1.0"}))
        assert (answers[0], type(answers[1])) == (5, ValueError)
        with pytest.raises(PluginError, match=r"has rkgrasp-toy 1\.0, and this machine has 2\.0"):
            list(connected.run([Task(int, "5")], {"rkgrasp-toy": "2.0"}))
        with pytest.raises(InputError, match="--nthreads 2"):
            list(connected.run([Task(int, "5", cores=2)], {}))


def test_a_solve_keeps_to_its_budget_and_repeats(cluster):
    seen = []
    settings = {
        "max_evaluations": 90_001,
        "seed": 3,
        "workers": 3,
        "preset": "generic",
        "scheduler": cluster.address,
    }
    first = solve("ssp", SAMPLE, callback=lambda result: seen.append(result.cost), **settings)
    again = solve("ssp", read_instance("ssp", SAMPLE), **settings)
    assert (first.evaluations, first.stopped_by, first.config.workers) == (90_001, "max_evaluations", 3)
    assert (first.instance, first.config.seed) == (str(SAMPLE), 3)
    assert first.keys.tolist() == again.keys.tolist()
    assert [point[1:] for point in first.history] == [point[1:] for point in again.history]
    assert seen == sorted(set(seen), reverse=True)
    assert seen[-1] == first.cost == first.history[-1].cost
    assert solve("ssp", SAMPLE, start=first.keys, max_evaluations=1, preset="generic").cost == first.cost

    resumed = solve("ssp", SAMPLE, start=first, **settings | {"max_evaluations": 2, "seed": 4})
    assert (resumed.cost, resumed.evaluations) == (first.cost, 2)


@pytest.mark.parametrize(
    ("settings", "stopped_by"),
    [
        ({"time_limit": 0.05}, "time_limit"),
        ({"time_limit": 1e4, "target": 1e6}, "target"),
        ({"stall_evaluations": 500}, "stall"),
        ({"stall_time": 0.1}, "stall"),
        ({"max_evaluations": 160_000, "callback": lambda result: True}, "callback"),
    ],
)
def test_a_solve_stops_for_each_reason(cluster, settings, stopped_by):
    result = solve("ssp", SAMPLE, preset="generic", seed=1, scheduler=cluster.address, **settings)
    assert (result.stopped_by, result.feasible, result.config.workers) == (stopped_by, True, 2)
    assert "callback" not in settings or result.evaluations == 20_000


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupted_solve_keeps_its_best(cluster, tmp_path):
    output = tmp_path / "best.json"
    arguments = ["solve", "ssp", SAMPLE, "--preset", "generic", "--time-limit", 32, "--output", output]
    with toy.started(None, "rkgrasp_core", *arguments, "--scheduler", cluster.address) as search:
        toy.eventually(output.exists)
        search.send_signal(signal.SIGTERM)
        _, messages = search.communicate(timeout=300)
    assert (search.returncode, "Traceback" in messages) == (130, False), messages
    saved = json.loads(output.read_text())
    assert (saved["feasible"], saved["stopped_by"]) == (True, "interrupt")


def test_minimize_sends_a_closure_once_and_checks_the_answer_here(cluster, tmp_path):
    class Prices:
        def __reduce__(self):
            return lambda: (tmp_path / str(time.time_ns())).touch() or [1.0, 2.0, 3.0], ()

        def __iter__(self):
            return iter([1.0, 2.0, 3.0])

    def value(keys, prices):
        give_up = time.time() + 60  # so short a run could be over before the second worker has begun
        while isinstance(prices, list) and len(list(tmp_path.iterdir())) < 2 and time.time() < give_up:
            time.sleep(0.1)
        return keys @ list(prices), {"weight": keys.sum() - 1.5}

    settings = {"data": Prices(), "maximize": True, "max_evaluations": 600, "scheduler": cluster.address}
    result = minimize(value, 3, solution=lambda keys, _: keys.tolist(), seed=1, **settings)
    assert 3.5 < result.cost == result.keys @ [1, 2, 3] == result.history[-1].cost <= 4
    assert (result.solution, result.evaluations) == (result.keys.tolist(), 600)
    assert len(list(tmp_path.iterdir())) == 2  # once for each worker

    result = minimize(
        lambda keys: (0.0, {"size": 1 + keys[0]}), 1, max_evaluations=200, scheduler=cluster.address
    )
    assert not result.feasible
    assert result.violations == {"size": 1 + result.keys[0]}


def test_a_search_ends_once_every_solution_has_been_tried(cluster):
    settings = {"segments": [Segment("choice", 1, choices=3)], "max_evaluations": 1000, "seed": 1}
    result = minimize(lambda keys: int(3 * keys[0]), 1, scheduler=cluster.address, **settings)
    assert (result.cost, result.stopped_by) == (0, "exhausted")


def test_faults_of_a_cost_function_are_named(cluster):
    settings = {"max_evaluations": 10**4, "seed": 1, "scheduler": cluster.address}
    with pytest.raises(PluginError, match="raised ZeroDivisionError") as caught:
        minimize(lambda keys: 1 / 0, 2, **settings)
    assert caught.value.keys.shape == (2,)
    with pytest.raises(InputError, match="cannot be sent to a cluster"):
        minimize(lambda keys, line: 0.0, 2, data=(line for line in ""), **settings)


BUDGET = {"max_evaluations": 100, "seed": 1, "workers": 2}


def test_a_paused_worker_holds_up_nothing(cluster):
    expected = minimize(sum, 5, scheduler=cluster.address, **BUDGET).cost
    with contextlib.ExitStack() as stack:
        pause = [lambda: stack.enter_context(cluster.paused(1))]
        result = minimize(
            sum, 5, scheduler=cluster.address, callback=lambda _: pause and pause.pop()(), **BUDGET
        )
        assert result.cost == expected
        with connect(cluster.address) as connected:
            assert dict(connected.run([Task(int, "5")] * 2, {})) == {0: 5, 1: 5}
    with cluster.paused(2), pytest.raises(PluginError, match="all are paused"):
        minimize(sum, 5, time_limit=0.1, scheduler=cluster.address)


@pytest.mark.parametrize("limits", [BUDGET, {"time_limit": 1}])
def test_a_frozen_worker_holds_up_nothing(cluster, limits):
    victim = psutil.Process(next(each for each in cluster.workers if each.poll() is None).pid)
    try:
        result = minimize(sum, 5, scheduler=cluster.address, callback=lambda _: victim.suspend(), **limits)
    finally:
        victim.resume()
    assert result.stopped_by in limits


def test_a_worker_that_joins_late_is_used(cluster):
    present, late = {each.pid for each in cluster.workers} | {os.getpid()}, []

    def cost(keys):
        time.sleep(0.01)
        return 1.0 if os.getpid() in present else 0.0

    def add_worker(best):
        late.extend([] if late else [cluster.add_worker(cluster.environment)])

    try:
        result = minimize(
            cost, 1, target=0, time_limit=300, check=False, scheduler=cluster.address, callback=add_worker
        )
    finally:
        cluster.kill(*late)
    assert (result.stopped_by, result.config.workers) == ("target", 3)


def test_bad_addresses(monkeypatch):
    monkeypatch.setattr("rkgrasp_dask.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        for address, message in [
            (f"tcp://127.0.0.1:{unheard.getsockname()[1]}", "cannot reach a Dask scheduler"),
            ("missing.json", "neither an address"),
            ("", "neither an address"),
            ("tpc://127.0.0.1", "unknown kind of scheduler address 'tpc'"),
        ]:
            with pytest.raises(InputError, match=message), connect(address):
                pass
