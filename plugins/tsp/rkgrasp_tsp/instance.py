"""A validated instance: cities as points under a metric, or as a matrix of distances."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rkgrasp_core import InputError
from rkgrasp_core.checks import checked_array, checked_names

MAX_CITIES = 1_000_000
MAX_MATRIX_CITIES = 5_000
MAX_VALUE = 1e100
"""On coordinates and distances, so that their squares and sums stay finite."""

TSPLIB_METRICS = {
    **dict.fromkeys(("EUC_2D", "MAN_2D", "MAX_2D", "CEIL_2D", "ATT", "GEO"), 2),
    **dict.fromkeys(("EUC_3D", "MAN_3D", "MAX_3D"), 3),
}
"""The metrics that round to whole numbers, with their number of coordinates."""

EARTH_RADIUS = 6371.0088
"""The mean radius in kilometers, for the metric `haversine`."""


class Instance:
    """Cities to visit once each on a closed tour. Give either `points` or `distances`.

    `metric` is `euclidean` (two or three coordinates), `haversine` (latitude and longitude in
    degrees, giving kilometers), or a TSPLIB type such as `EUC_2D`, which rounds.
    `distances[i, j]` is the cost from i to j, and the diagonal is ignored.
    The tour must use all `fixed_edges`: pairs of cities, which are directed if the costs are asymmetric.
    `display` gives places to draw the cities at, and has no effect on costs.
    """

    size: int
    points: NDArray[np.float64] | None
    metric: str | None
    distances: NDArray[np.float64] | None
    fixed_edges: NDArray[np.int64]
    names: tuple[str, ...] | None
    display: NDArray[np.float64] | None
    symmetric: bool
    integral: bool
    """Whether every distance is a whole number."""

    def __init__(
        self,
        *,
        points: ArrayLike | None = None,
        metric: str | None = None,
        distances: ArrayLike | None = None,
        fixed_edges: ArrayLike = (),
        names: Iterable[object] | None = None,
        display: ArrayLike | None = None,
    ) -> None:
        if points is not None and distances is None:
            self.metric = "euclidean" if metric is None else metric
            self.points, self.distances = _checked_points(points, self.metric), None
            self.size, self.symmetric = len(self.points), True
            self.integral = self.metric in TSPLIB_METRICS
        elif distances is not None and points is None and metric is None:
            self.metric, self.points, self.distances = None, None, _checked_distances(distances)
            self.size = len(self.distances)
            self.symmetric = np.array_equal(self.distances, self.distances.T)
            self.integral = np.array_equal(self.distances, np.floor(self.distances))
        else:
            raise InputError("give either points, with an optional metric, or distances")
        self.names = checked_names(names, "names", self.size)
        self.display = None if display is None else checked_array(display, "display", (self.size, 2))
        self.fixed_edges = checked_array(
            fixed_edges, "fixed_edges", (None, 2), integer=True, low=0, high=self.size - 1
        )
        self.fixed_paths()

    def label(self, city: int) -> str:
        """The city's name, or else its number counted from 1, as in TSPLIB."""
        return self.names[city] if self.names else str(city + 1)

    def fixed_paths(self) -> list[list[int]]:
        """The fixed edges joined into paths. If they form a whole tour, its last edge is left out."""
        edges = {(min(a, b), max(a, b)) if self.symmetric else (a, b) for a, b in self.fixed_edges.tolist()}
        linked: dict[int, list[int]] = {}
        heads: set[int] = set()
        tails: set[int] = set()
        for tail, head in sorted(edges):
            if tail == head:
                raise InputError(f"a fixed edge joins city {self.label(tail)} to itself")
            for city, other, seen in ((tail, head, tails), (head, tail, heads)):
                linked.setdefault(city, [])
                if self.symmetric or city == tail:
                    linked[city].append(other)
                if len(linked[city]) > 2 or (city in seen and not self.symmetric):
                    raise InputError(f"no tour can use all the fixed edges at city {self.label(city)}")
                seen.add(city)

        def is_start(city: int) -> bool:
            return len(linked[city]) == 1 if self.symmetric else city not in heads

        paths = []
        unvisited = set(linked)
        for start in sorted(linked, key=is_start, reverse=True):
            path: list[int] = []
            ahead = [start]
            while ahead := [city for city in ahead if city in unvisited]:
                path.append(ahead[0])
                unvisited.remove(ahead[0])
                ahead = linked[ahead[0]]
            if path and not is_start(start) and len(path) < self.size:
                raise InputError(f"the fixed edges at city {self.label(start)} close a cycle short of a tour")
            if path:
                paths.append(path)
        return paths


def check_size(cities: int, *, matrix: bool) -> None:
    limit, form = (MAX_MATRIX_CITIES, "a distance matrix") if matrix else (MAX_CITIES, "points")
    if cities > limit:
        raise InputError(f"{cities} cities are more than the limit of {limit} for {form}")
    if cities < 1:
        raise InputError("there must be at least one city")


def _length(rows: Any) -> int:
    """The number of rows, known before they are copied. `checked_array` refuses what has none."""
    try:
        return len(rows)
    except TypeError:
        return 1


def _checked_points(values: ArrayLike, metric: str) -> NDArray[np.float64]:
    widths = {"euclidean": None, "haversine": 2, **TSPLIB_METRICS}
    if metric not in widths:
        raise InputError(f"the metric must be one of {', '.join(widths)}, not {metric!r}")
    check_size(_length(values), matrix=False)
    points = checked_array(values, "points", (None, widths[metric]), low=-MAX_VALUE, high=MAX_VALUE)
    if points.shape[1] not in (2, 3):
        raise InputError(f"points must have 2 or 3 coordinates, not {points.shape[1]}")
    if metric == "haversine":
        checked_array(points[:, 0], "latitudes", (None,), low=-90, high=90)
        checked_array(points[:, 1], "longitudes", (None,), low=-360, high=360)
    return points


def _checked_distances(values: ArrayLike) -> NDArray[np.float64]:
    size = _length(values)
    check_size(size, matrix=True)
    if isinstance(values, np.ndarray) and values.shape == (size, size) and values.dtype.kind == "f":
        values = np.where(np.eye(size, dtype=bool), 0, values)  # infinity is common there
    distances = checked_array(values, "distances", (size, size), low=-MAX_VALUE, high=MAX_VALUE).copy()
    np.fill_diagonal(distances, 0)
    distances.flags.writeable = False
    return distances
