"""Iterated descent: kick the design, descend, and keep the outcome by an annealing rule."""

import math

import numpy as np

from rkgrasp_core import Improve, Keys, Options, Worker
from rkgrasp_core.compiled import Search, below, evaluate, kernel, stopped, submit, uniform
from rkgrasp_thlp.decoders.kruskal import design_for, keys_for, span
from rkgrasp_thlp.neighborhoods.moves import NOISE, descend, reassign_nodes
from rkgrasp_thlp.neighborhoods.workshop import (
    Workshop,
    assign,
    copy_design,
    mark_below,
    new_workshop,
    relink,
    return_to,
    tabulate,
)
from rkgrasp_thlp.network import Design, Indices, Prices, helper, new_design

HOT, COLD = 0.05, 0.005
"""The first and the last temperature, as shares of the cost per hub."""
EDGE_KICK = 0.25
"""The chance that a kick moves an edge rather than a hub."""
NEAR_KICK = 0.3
"""The chance that a new hub is made to replace its own hub rather than any."""
ANOTHER_KICK = 0.3
STAGES = 5
"""The fewest temperatures in one call."""
LONGEST_STAGE = 2000
"""In evaluations. A new best is submitted after each stage."""


def build(worker: Worker, options: Options) -> Improve:
    search, data = worker.search, worker.decoding.data
    nodes, slots = worker.instance.n_nodes, worker.instance.n_hubs
    shop, kept, best = new_workshop(data.prices, slots), new_design(nodes, slots), new_design(nodes, slots)

    def improve(keys: Keys, cost: float) -> float:
        design = design_for(keys, nodes, data.pair_of)
        lowest = cost
        greedy = greedy_design(design.hubs, data.prices, data.pair_of)
        if (greedy_cost := evaluate(search, keys_for(greedy, data.pair_of))) < cost:
            design, lowest = greedy, greedy_cost
        copy_design(design, shop.design)
        copy_design(design, best)
        tabulate(shop)
        stages = max(STAGES, worker.effort // LONGEST_STAGE)
        for stage in range(stages):
            heat = HOT * (COLD / HOT) ** (stage / (stages - 1))
            before = lowest
            lowest = iterate(search, shop, kept, best, heat, 1 + worker.effort // stages, lowest)
            if lowest < before and lowest < search["best_cost"]:
                submit(search, keys_for(best, data.pair_of))
            if stopped(search):
                break
        new_keys = keys_for(best, data.pair_of)
        new_cost = submit(search, new_keys)
        if new_cost > cost:  # by rounding
            return cost
        keys[:] = new_keys
        return new_cost

    return improve


def greedy_design(hubs: Indices, prices: Prices, pair_of: Indices) -> Design:
    """Nearest hubs and the shortest tree: with many hubs, a far quicker start than a random design."""
    design = new_design(len(prices.flows), len(hubs))
    design.hubs[:] = hubs
    design.slot_of[:] = prices.access[hubs].argmin(axis=0)
    design.slot_of[hubs] = np.arange(len(hubs))
    lengths = prices.transfer[np.ix_(hubs, hubs)]
    span((lengths + lengths.T)[np.triu_indices(len(hubs), 1)], pair_of, design.tree)
    return design


@kernel(_nrt=False)
def iterate(
    search: Search, shop: Workshop, kept: Design, best: Design, heat: float, evaluations: int, lowest: float
) -> float:
    """Go on at one temperature. `best` costs `lowest`, and the new such cost is returned."""
    end = search.evaluations + evaluations
    kept_cost = math.inf
    while True:
        cost = descend(search, shop)
        if cost <= kept_cost - heat * lowest / len(kept.hubs) * math.log(1.0 - uniform(search)):
            copy_design(shop.design, kept)
            kept_cost = cost
        else:
            return_to(search, shop, kept)
        if cost < lowest * (1 - NOISE):
            copy_design(kept, best)
            lowest = cost
            if lowest <= search.target:
                return lowest
        if search.evaluations >= end or stopped(search):
            return lowest
        kick(search, shop)
        while uniform(search) < ANOTHER_KICK:
            kick(search, shop)


@helper
def kick(search: Search, shop: Workshop) -> None:
    slots, nodes = shop.sent.shape
    if slots > 2 and (slots == nodes or uniform(search) < EDGE_KICK):
        _move_edge(search, shop)
    elif slots < nodes:
        _move_hub(search, shop)


@helper
def _move_edge(search: Search, shop: Workshop) -> None:
    """Exchange a random edge, and let the nodes adapt before the descent can undo it."""
    tree, slots = shop.design.tree, len(shop.design.hubs)
    cut = 1 + below(search, slots - 1)
    mark_below(tree, cut, shop.below_cut)
    lower, upper = below(search, slots), below(search, slots)
    while not shop.below_cut[lower]:
        lower = below(search, slots)
    while shop.below_cut[upper]:
        upper = below(search, slots)
    relink(tree, cut, lower, upper)
    reassign_nodes(search, shop, 0.0)


@helper
def _move_hub(search: Search, shop: Workshop) -> None:
    """Close a hub and open another. The nodes that this concerns go to their nearest hubs."""
    hubs, slot_of, _ = shop.design
    access = shop.prices.access
    opened = below(search, len(slot_of))
    while hubs[slot_of[opened]] == opened:
        opened = below(search, len(slot_of))
    slot = slot_of[opened] if uniform(search) < NEAR_KICK else below(search, len(hubs))
    hubs[slot] = opened
    for node in range(len(slot_of)):
        own = slot_of[node]
        nearest = own
        if node == opened:
            nearest = slot
        elif own == slot:
            for other in range(len(hubs)):
                if access[hubs[other], node] < access[hubs[nearest], node]:
                    nearest = other
        elif hubs[own] != node and access[opened, node] < access[hubs[own], node]:
            nearest = slot
        if nearest != own:
            assign(search, shop, node, nearest)
