"""The inner loop of the sampled moves: propose, price, keep or undo, and reward what paid.

The walk goes by its energy: the objective, plus the violation times a weight that `penalty.py` adapts.
"""

import math
from typing import Any

import numpy as np

from rkgrasp_core.compiled.cache import inlined, kernel
from rkgrasp_core.compiled.keys import copy_keys
from rkgrasp_core.compiled.pointers import call
from rkgrasp_core.compiled.search import evaluate, random_bits, stopped, uniform
from rkgrasp_core.compiled.violations import folded
from rkgrasp_core.compiled.walk import Command, Walk, is_crowded, keep, may_differ, rank_afresh, spread, undo
from rkgrasp_core.result import Keys
from rkgrasp_core.search.annealing.operator_selection import SLOTS, Wheels, Zone, reweigh
from rkgrasp_core.search.annealing.penalty import adapt_weight
from rkgrasp_core.search.annealing.sampling import draw, remember

SAMPLES = 256
STATE = np.dtype(
    [
        ("objective", np.float64),  # of the walk's solution
        ("violation", np.float64),
        ("best_cost", np.float64),
        ("infeasible_from", np.float64),
        ("climbs", np.int64),  # accepted rises in energy
        ("recent_gain", np.float64),  # stands in for the temperature at zero
        ("late_gain", np.float64),  # a geometric mean of the last improvements of `best_cost`
        ("samples", np.int64),  # how many proposals have left their changes in the array of that name
        ("proposals", np.int64),
        ("next_review", np.int64),
        ("next_spread", np.int64),
        ("failed_move", np.int64),
        ("per_key", np.float64),
        ("floor", np.float64),
        ("streak", np.int64),
        # For `penalty.py`.
        ("weight", np.float64),  # 0 until a violation has been seen
        ("imposed", np.float64),  # what its changes have added to the energy
        ("pace", np.float64),
        ("fall", np.float64),
        ("patience", np.int64),
        ("last_pull", np.int64),
        # The tracker's C functions and data, if there is one.
        ("price", np.uintp),
        ("follow", np.uintp),
        ("consult", np.uintp),
        ("frame", np.uintp),
        ("repairs", np.bool_),
        ("focus_is_old", np.bool_),
    ],
    align=True,
)

STREAK = 7
"""Proposals per spin of the wheels. In a streak, the processor predicts the branches.

It is odd, or flipping one threshold through a whole streak would always end where it began.
"""
ROUNDING = 1e-13
"""Costs that differ by less than this share are one cost, summed in another order."""


@kernel(allocates=False)
def metropolis(
    walk: Walk,
    address: int,
    wheels: Wheels,
    state: np.record,
    best: Keys,
    samples: np.ndarray,
    temperature: float,
    block: int,
) -> float:
    """Walk at one temperature for `block` evaluations, and return the mean energy, less what is imposed."""
    search, arms, slots = walk.search, wheels.arms, wheels.slots
    total, steps, give_up = 0.0, 0, state.proposals + 8 * block  # in case the moves find little to change
    while steps < block and state.proposals < give_up and not stopped(search):
        if state.proposals >= state.next_review:
            state.next_review = state.proposals + min(max(block // 4, 256), 4096)
            for wheel in range(len(slots)):
                reweigh(
                    arms,
                    wheels.bounds[wheel],
                    wheels.bounds[wheel + 1],
                    slots[wheel],
                    uniform(search),
                    state.per_key,
                    state.floor,
                )
        bits: Any = np.int64(random_bits(search) >> np.uint64(1))
        zone_index = slots[0, bits & (SLOTS - 1)]
        arm_index = slots[arms[zone_index].wheel, bits >> 8 & (SLOTS - 1)]
        zone, arm, first_turn = arms[zone_index], arms[arm_index], wheels.turns[zone_index, arm_index]
        streak, tries, changes, infeasible = min(state.streak, block - steps), 0, 0, 0
        wheels.turns[zone_index, arm_index] += streak
        for turn in range(first_turn, first_turn + streak):
            if state.proposals >= state.next_spread:
                state.next_spread = state.proposals + 64 * len(best)
                spread(walk)
                if state.follow:
                    call(state.follow, address, Command.LOAD << 32, state.frame)
            if zone.way == Zone.FOCUS and state.focus_is_old:
                call(state.consult, address, Command.FOCUS << 32, state.frame)
                state.focus_is_old = False
            key, partner = draw(walk, wheels, zone, arm.way, turn)
            if key < 0:
                continue
            if math.isnan(call(arm.function, address, key << 32 | partner, arm.data)):
                state.failed_move = arm.move
                return 0.0
            if not may_differ(walk):
                undo(walk)
                continue
            if stopped(search):
                undo(walk)
                break
            search.objective, search.violation = state.objective, state.violation
            if state.follow:
                call(state.price, address, 0, state.frame)
            else:
                evaluate(search, walk.trial)
            tries, changes, infeasible = (
                tries + 1,
                changes + max(walk.proposal.changes, walk.proposal.work),
                infeasible + (state.violation > 0),
            )
            change = _change_in_energy(state, search, samples)
            if change > 0 or math.isnan(change):
                if search.violation < state.violation:
                    state.last_pull = state.proposals
                if not _climbs(search, change, temperature):
                    # The objective may hold the walk back from a solution that is still the best yet.
                    if search.violation < state.violation:
                        _keep_if_best(state, arm, search.objective, search.violation, walk.trial, best)
                    undo(walk)
                    continue
                state.climbs += 1
            _accept(walk, address, state, arm, best)
            if change != 0:
                # What pays is motion: accepted changes of the temperature's own size, up or down.
                if temperature == 0 and change > -math.inf:
                    state.recent_gain += (-change - state.recent_gain) / 8
                if not remember(walk, wheels, arm.way, key, partner):  # going to and fro earns nothing
                    reward = min(abs(change) / max(temperature, state.recent_gain, 1e-300), 2.0)
                    arm.reward += reward * reward
                    zone.reward += reward * reward
        state.proposals += streak
        wasted = 0.1 * (streak - tries)
        arm.tries += tries + wasted
        zone.tries += tries + wasted
        if tries:
            steps += tries
            total += tries * (state.objective + state.weight * state.violation - state.imposed)
            arm.evaluations += tries
            arm.reach += (changes / tries - arm.reach) * (1 / 8)
            if state.weight:
                adapt_weight(state, tries, infeasible)
        if state.best_cost <= search.target:
            break
    if folded(state.objective, state.violation) <= state.best_cost:
        copy_keys(walk.keys, best)  # of equal solutions, the latest has crossed the most plateau
    return total / steps if steps else math.nan


@inlined
def _change_in_energy(state: np.record, search: Any, samples: np.ndarray) -> float:
    objective, violation = search.objective - state.objective, search.violation - state.violation
    if search.objective == state.objective or abs(objective) < ROUNDING * abs(state.objective):
        objective = 0.0
    if (
        state.samples < SAMPLES
        and max(search.objective, state.objective) < state.infeasible_from
        and (objective or violation)
    ):
        samples[state.samples, 0], samples[state.samples, 1] = objective, violation
        state.samples += 1
    if violation == 0 or search.violation == state.violation:
        return objective
    return objective + state.weight * violation if state.weight else violation * math.inf


@inlined
def _climbs(search: Any, change: float, temperature: float) -> bool:
    """Metropolis's rule: true with the probability exp(−change / temperature)."""
    if not change < 16 * temperature:
        return False
    rise, chance = change / temperature, uniform(search)
    # The series rules out most climbs, and is quicker than the exponential.
    return chance * (1 + rise * (1 + rise * (0.5 + rise / 6))) < 1 and chance < math.exp(-rise)


@inlined
def _accept(walk: Walk, address: int, state: np.record, arm: np.record, best: Keys) -> None:
    search = walk.search
    if search.violation > state.violation:
        state.last_pull = state.proposals
    state.objective, state.violation, state.focus_is_old = search.objective, search.violation, True
    if state.follow:
        call(state.follow, address, Command.ACCEPT << 32, state.frame)
    keep(walk)
    # A decoder sorts evenly spaced keys fastest. A tracker needs only that no two become equal.
    if not walk.proposal.only_swaps and (not state.follow or is_crowded(walk)):
        state.next_spread = 0
    undo(walk)
    _keep_if_best(state, arm, state.objective, state.violation, walk.keys, best)
    if state.repairs and not stopped(search):
        call(state.consult, address, Command.REPAIR << 32, state.frame)
        state.objective, state.violation = search.objective, search.violation
        copy_keys(walk.trial, walk.keys)
        rank_afresh(walk.keys, walk.segments, walk.order, walk.rank, walk.scratch)
        _keep_if_best(state, arm, state.objective, state.violation, walk.keys, best)


@inlined
def _keep_if_best(
    state: np.record, arm: np.record, objective: float, violation: float, keys: Keys, best: Keys
) -> None:
    cost = folded(objective, violation)
    if cost < state.best_cost:
        arm.improvements += 1
        if state.best_cost < state.infeasible_from:
            gain = min(state.best_cost - cost, 1e300)
            arm.gain += gain
            state.late_gain = (state.late_gain or gain) ** 0.875 * gain**0.125
        state.best_cost = cost
        copy_keys(keys, best)
