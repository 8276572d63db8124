"""One worker's walk: its moves, its tracker, and the best solution that it has met."""

import math
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from rkgrasp_core.compiled.bridge import move_entry
from rkgrasp_core.compiled.data import Stored, own_copy, private_array
from rkgrasp_core.compiled.search import submit
from rkgrasp_core.compiled.walk import place_at, segments_to_walk
from rkgrasp_core.errors import PluginError
from rkgrasp_core.plugin.decoders import VIOLATED
from rkgrasp_core.plugin.neighborhoods import FavoredMove, Move
from rkgrasp_core.result import Keys
from rkgrasp_core.search.annealing.metropolis import SAMPLES, STATE, STREAK, metropolis
from rkgrasp_core.search.annealing.operator_selection import FLOOR, new_wheels
from rkgrasp_core.search.annealing.penalty import (
    FALL,
    LEAST_WEIGHT,
    PACE,
    PATIENCE,
    first_weight,
    typical_changes,
)
from rkgrasp_core.search.worker import Gains, SearchWorker

FIRST_AUDITS, LATER_AUDITS = 200, 4
"""Changes whose incremental cost is compared with the full one: at first, and after a check."""
CHECK_EVERY = 1000
"""Evaluations per key between two checks of the sum of changes. A check takes as long as many moves."""
HUNT = 200_000
"""How many more are compared once a sum of changes has come out wrong, to find the change at fault."""


class Walker:
    def __init__(self, worker: SearchWorker, neighborhoods: Mapping[str, Sequence[Move]]) -> None:
        self.worker, self._walk, self._tracker = worker, worker.walk, worker.tracker
        self._moves = [(name, move) for name, moves in neighborhoods.items() for move in moves]
        self._compiled: list[object] = []  # keeps alive what the wheels point to

        @cache
        def addresses(index: int) -> tuple[int, int]:
            move = self._moves[index][1]
            data = Stored(own_copy(move.data))
            entry = move_entry(move.propose, self._walk.type, data.type)
            self._compiled += [entry, data]
            return entry.address, data.address

        tracker, decoding = self._tracker, worker.decoding
        focused, focus = (tracker.focused, tracker.focus) if tracker else ((), np.zeros((1, 2), np.int64))
        self._incremental = bool(tracker and tracker.incremental)
        self._wheels = new_wheels(
            segments_to_walk(decoding), self._moves, addresses, decoding.hints, focused, focus, worker.aided
        )
        self._favored = self._priors_of_favored_moves()
        turns = self._wheels.turns  # each sweep starts at a place of its own
        turns[:] = worker.new_generator().integers(2**30, size=turns.shape)
        self.state = state = private_array(1, STATE)[0]
        state["infeasible_from"], state["failed_move"] = decoding.infeasible_from, -1
        state["per_key"] = 2 if self._incremental else 6 / worker.n_keys
        state["floor"], state["streak"] = FLOOR, 2 * STREAK + 1 if self._incremental else STREAK
        state["fall"], state["patience"] = FALL, max(1000, PATIENCE * worker.n_keys)
        if tracker:
            state["price"], state["follow"], state["consult"], state["frame"] = tracker.addresses
            state["repairs"] = tracker.repairs
        self._samples = private_array((SAMPLES, 2))
        self._violation_step = 0.0
        self._found = private_array(worker.n_keys)
        self._next_check = 0 if self._incremental else math.inf
        if tracker:
            tracker.audit(FIRST_AUDITS)

    def __bool__(self) -> bool:
        """Whether any move suits the keys."""
        return len(self._wheels.arms) > 0

    def _priors_of_favored_moves(self) -> dict[int, float]:
        arms = self._wheels.arms
        return {
            arm: float(arms[arm]["prior"])
            for arm in range(self._wheels.bounds[1], len(arms))
            if isinstance(self._moves[arms[arm]["move"]][1], FavoredMove)
        }

    def start(self, keys: Keys, cost: float) -> None:
        """Walk from `keys`, which from now on hold the best solution met, at `self.cost`."""
        state, search = self.state, self.worker.search
        self.keys, self.cost = keys, cost
        place_at(self._walk.value, keys)
        state["objective"], state["violation"], state["best_cost"] = cost, 0, cost
        if VIOLATED <= cost < math.inf:
            self.worker.evaluate(keys)
            state["objective"], state["violation"] = search["objective"], search["violation"]
        # Spread the keys before the first move: with equal ones, a swap could put the ranks wrong.
        state["next_spread"], state["last_pull"], state["focus_is_old"] = 0, state["proposals"], True
        state["pace"] = min(0.01, PACE / self.worker.effort)
        state["imposed"] = 0
        self._found[:] = keys
        for arm, prior in self._favored.items():  # they pay only over many calls
            self._wheels.arms[arm]["prior"] = 0 if self.worker.costly else prior
        if self._tracker and not self.worker.stopped:
            self._tracker.load()

    def walk(self, temperature: float, evaluations: int) -> float:
        """Returns the mean energy, or NaN if no move could be made."""
        state = self.state
        if temperature:
            state["recent_gain"] = 0
        if not state["weight"]:
            state["samples"] %= SAMPLES  # keep looking for a first violation
        else:
            state["weight"] = max(state["weight"], LEAST_WEIGHT * temperature / self._violation_step)
        mean = self._run(temperature, evaluations)
        if self.worker.pace.spent >= self._next_check or state["best_cost"] <= self.worker.search["target"]:
            self.finish(temperature)
        if not state["weight"] and self._samples[: state["samples"], 1].any():
            objective_step, self._violation_step = typical_changes(self._samples[: state["samples"]])
            state["weight"] = first_weight(objective_step, self._violation_step)
        return mean

    def finish(self, temperature: float = 0.0) -> None:
        """Bring `keys` and `cost` up to date."""
        if self._incremental:
            self._verify(temperature)
        elif self.state["best_cost"] <= self.cost:
            self.keys[:], self.cost = self._found, float(self.state["best_cost"])

    def sample_rises(self, evaluations: int) -> np.ndarray:
        """Descend, and return by how much some of the moves on the way would have raised the energy."""
        self.state["samples"] = 0
        self.walk(0.0, evaluations)
        objective, violation = self._samples[: self.state["samples"]].T
        with np.errstate(all="ignore"):
            changes = objective + self.state["weight"] * violation
        return changes[(changes > 0) & np.isfinite(changes)]

    def _run(self, temperature: float, evaluations: int) -> float:
        walk, state = self._walk, self.state
        mean = metropolis(
            walk.value,
            walk.address,
            self._wheels,
            state,
            self._found,
            self._samples,
            temperature,
            evaluations,
        )
        if state["failed_move"] >= 0:
            name = self._moves[state["failed_move"]][0]
            raise PluginError(
                f"a move of neighborhood {name!r} raised an exception; `rkgrasp conform` shows it"
            )
        if self._tracker:
            self._tracker.check()
        return mean

    def _verify(self, temperature: float) -> None:
        """A sum of changes counts for nothing until the full cost has confirmed it."""
        state, search, walk = self.state, self.worker.search, self._walk.value
        assert self._tracker
        self._next_check = self.worker.pace.spent + CHECK_EVERY * self.worker.n_keys
        if state["best_cost"] <= self.cost and not np.array_equal(self._found, self.keys):
            cost = submit(search, self._found)
            if cost <= self.cost:
                self.keys[:], self.cost = self._found, cost
            self._found[:], state["best_cost"] = self.keys, self.cost
        if self.worker.stopped:
            return
        self.worker.evaluate(walk.keys)
        sums, full = state[["objective", "violation"]].tolist(), search[["objective", "violation"]].tolist()
        scale = np.abs(self._samples).max(axis=0, initial=1e-3, where=np.isfinite(self._samples))
        if not (self.worker.stopped or np.allclose(sums, full, rtol=1e-6, atol=1e-6 * scale)):
            self._tracker.audit(HUNT)
            self._run(temperature, HUNT)
            sums, full = (
                (int(search["sign"]) * objective, violation) for objective, violation in (sums, full)
            )
            raise PluginError(
                f"the incremental cost is wrong, though seldom: its changes add up to the cost "
                f"{sums}, where the cost function gives {full}"
            )
        if not self.worker.stopped:
            state["objective"], state["violation"] = full
            self._tracker.load()
            self._tracker.audit(LATER_AUDITS)

    def tally(self) -> None:
        arms = self._wheels.arms[self._wheels.bounds[1] :]
        totals = {name: Gains() for name, _ in self._moves}
        for move, evaluations, improvements, gain in arms[
            ["move", "evaluations", "improvements", "gain"]
        ].tolist():
            gains = totals[self._moves[move][0]]
            gains.evaluations += evaluations
            gains.improvements += improvements
            gains.gain += gain
        self.worker.tallies.update(totals)
