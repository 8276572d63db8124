"""Give a key another value or, where the choices are known, another choice."""

from rkgrasp_core.compiled import Walk, below, kernel, pick, scale, segment_of, set_key, uniform
from rkgrasp_core.config import Options
from rkgrasp_core.neighborhoods.sampled.recall import recalls
from rkgrasp_core.plugin.neighborhoods import Move, Worker


def build(worker: Worker, options: Options) -> list[Move]:
    kinds = ("choice", "threshold", "real", "integer", "partition")
    return [Move(redraw, kinds, uses_partner=False), *recalls(worker)]


@kernel(allocates=False)
def redraw(walk: Walk, key: int, partner: int, data: None) -> None:
    segment, old, draw = segment_of(walk, key), walk.keys[key], uniform(walk.search)
    if segment.cut:
        draw = scale(draw, segment.cut, 1.0) if old < segment.cut else draw * segment.cut
    elif segment.choices:
        choice = (pick(old, segment.choices) + 1 + below(walk.search, segment.choices - 1)) % segment.choices
        draw = (choice + draw) / segment.choices
    set_key(walk, key, draw)
