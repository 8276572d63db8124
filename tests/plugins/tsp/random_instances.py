import numpy as np
from hypothesis import strategies as st
from rkgrasp_tsp import Instance
from rkgrasp_tsp.instance import TSPLIB_METRICS


@st.composite
def instances(draw, most=25, whole=False, fixed=True):
    """Every metric, with many ties and duplicate points at the small scale."""
    kinds = (
        ["symmetric", "asymmetric"] * 4 + [*TSPLIB_METRICS] + ([] if whole else ["euclidean", "haversine"])
    )
    kind, scale = draw(st.sampled_from(kinds)), draw(st.sampled_from([3, 1000, 10**10]))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = int(random.integers(1, most + 1))
    edges = []
    if fixed and size > 2 and draw(st.booleans()):
        tour = random.permutation(size)
        edges = np.stack([tour, np.roll(tour, -1)], axis=1)[
            random.random(size) < random.choice([0.2, 0.7, 1])
        ]
    if kind.endswith("symmetric"):
        matrix = random.integers(-scale // 3, scale, (size, size)) / (1 if whole else random.choice([1, 7]))
        return Instance(distances=matrix + matrix.T if kind == "symmetric" else matrix, fixed_edges=edges)
    if kind in ("GEO", "haversine"):
        points = random.uniform(-1, 1, (size, 2)) * (89, 179)
    else:
        points = random.integers(-scale, scale, (size, TSPLIB_METRICS.get(kind, 2))) / 2
    return Instance(points=points, metric=kind, fixed_edges=edges)
