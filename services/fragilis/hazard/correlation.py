"""Standard normal fields with the correlation exp(-3 h / range), at any number of points.

Vecchia's approximation: the points are ordered from coarse to fine, and each is drawn given its nearest
predecessors only. Time and memory grow with the number of points, not with its square.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fragilis.arrays import FloatArray, IntArray, combine
from fragilis.compiled import inlined, njit
from fragilis.hazard.geography import cartesian
from fragilis.motion.measures import parse_measure
from fragilis.streams import stream

NEIGHBOURS = 24
CELLS_PER_RANGE = 200
"""Points within one cube of this fraction of the range share their value."""

_NUGGET = 1e-9
_GROWTH = 1.25


def default_range(measure: str) -> float:
    """In metres. Jayaram and Baker (2009), eqs. 18 and 19 (clustered soils), as given in OpenQuake.

    A band counts as its middle period, PGV as 1 s, and any other measure as PGA.
    """
    parsed = parse_measure(measure)
    period = float(np.mean(parsed.periods)) if parsed.periods else 1.0 if parsed.kind == "PGV" else 0.0
    return 1000 * (40.7 - 15.0 * period if period < 1 else 22.0 + 3.7 * period)


@dataclass(frozen=True)
class CorrelatedField:
    node_of_point: IntArray
    point_of_node: IntArray
    """The point at which each node lies."""
    neighbours: NDArray[np.int32]
    """(pins + nodes, NEIGHBOURS): earlier rows, and then -1."""
    weights: FloatArray
    residual: FloatArray
    """The standard deviation of each row, given its neighbours."""

    @classmethod
    def at(
        cls,
        lon: FloatArray,
        lat: FloatArray,
        correlation_range: float,
        cube: float | None = None,
        pins: FloatArray | None = None,
    ) -> "CorrelatedField":
        """With a range of zero, only points at the same place are correlated.

        Fields with the same `cube`, in metres, have the same nodes. `pins` are places at which the field
        was seen to be zero, each a lon, a lat and the variance of that sighting; near them it varies less.
        """
        points = cartesian(lon, lat)
        cubes = _cubes(points, cube or max(correlation_range / CELLS_PER_RANGE, 0.1))
        cube_of_point, examples = combine(list(cubes.T), len(points))
        order = _coarse_to_fine(cubes[examples])
        places = np.argsort(order)[cube_of_point], examples[order]
        if correlation_range < 0.1:
            size = len(order)
            return cls(*places, np.empty((size, 0), np.int32), np.empty((size, 0)), np.ones(size))
        pins = np.empty((0, 3)) if pins is None else pins
        nodes = np.concatenate([cartesian(pins[:, 0], pins[:, 1]), points[places[1]]]) * (
            3 / correlation_range
        )
        neighbours = _earlier_neighbours(nodes)
        nuggets = np.append(pins[:, 2], np.zeros(len(order))) + _NUGGET
        return cls(*places, neighbours, *_conditionals(nodes, neighbours, nuggets))

    def __len__(self) -> int:
        return len(self.point_of_node)

    def colour(self, white: FloatArray) -> FloatArray:
        """A value at each node, from as many independent standard normal numbers."""
        pins = len(self.residual) - len(self)
        noise = np.append(np.zeros(pins), white) if pins else white
        field: FloatArray = _sweep(self.neighbours, self.weights, self.residual * noise)
        return field[pins:]

    def uncolour(self, weights: FloatArray) -> FloatArray:
        """The transpose of `colour`: how a weighted sum of the nodes depends on each independent number."""
        pins = len(self.residual) - len(self)
        loads: FloatArray = _sweep_back(self.neighbours, self.weights, np.append(np.zeros(pins), weights))
        return (self.residual * loads)[pins:]


def count_cubes(lon: FloatArray, lat: FloatArray, cube: float) -> int:
    """How many nodes a field would have."""
    return len(combine(list(_cubes(cartesian(lon, lat), cube).T), len(lon))[1])


def _cubes(points: FloatArray, side: float) -> IntArray:
    cubes: IntArray = np.floor(points / side).astype(np.int64)
    return cubes - cubes.min(axis=0)


def _coarse_to_fine(cubes: IntArray) -> IntArray:
    """An order in which the first points cover the whole area thinly, however the rest are clustered.

    The cubes are merged eight at a time, and one point of each merged cube goes on to the next round.
    """
    shuffled = stream(0, "field order").permutation(len(cubes))
    rounds, left, merges = np.zeros(len(cubes), np.int64), shuffled, 0
    while len(left) > 1:
        merges += 1
        left = stream(0, "field order", merges).permutation(left)
        left = left[combine(list((cubes[left] >> merges).T), len(left))[1]]
        rounds[left] = merges
    return shuffled[np.argsort(-rounds[shuffled], kind="stable")]


def _earlier_neighbours(nodes: FloatArray) -> NDArray[np.int32]:
    """Each batch is searched among all nodes up to its own end, of which four in five are earlier."""
    from scipy.spatial import KDTree

    neighbours = np.full((len(nodes), NEIGHBOURS), -1, np.int32)
    searched = 3 * NEIGHBOURS // 2
    start = 1
    while start < len(nodes):
        end = min(len(nodes), max(start + 1, int(start * _GROWTH)))
        tree = KDTree(nodes[:end], balanced_tree=False)
        batch = tree.indices[tree.indices >= start]  # In the tree's order, which is kinder to the cache.
        for own in np.array_split(batch, 1 + len(batch) // 50_000):
            found = tree.query(nodes[own], k=searched)[1]
            is_earlier = found < own[:, None]
            first = np.argsort(~is_earlier, axis=1, kind="stable")[:, :NEIGHBOURS]
            neighbours[own] = np.take_along_axis(np.where(is_earlier, found, -1), first, axis=1)
        start = end
    return neighbours


@njit(cache=True, nogil=True)
def _conditionals(
    nodes: FloatArray, neighbours: NDArray[np.int32], nuggets: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Kriging weights and residuals, from the Cholesky factor of each node's neighbours and then itself."""
    count, most = neighbours.shape
    weights, residual = np.zeros((count, most)), np.zeros(count)
    local, factor = np.zeros((most + 1, 3)), np.zeros((most + 1, most + 1))
    own_nuggets = np.zeros(most + 1)
    for node in range(count):
        size = 0
        while size < most and neighbours[node, size] >= 0:
            size += 1
        for row in range(size + 1):
            member = neighbours[node, row] if row < size else node
            own_nuggets[row] = nuggets[member]
            for axis in range(3):
                local[row, axis] = nodes[member, axis]
        _factorise(local, own_nuggets, size + 1, factor)
        residual[node] = factor[size, size]
        for row in range(size - 1, -1, -1):
            rest = factor[size, row]
            for later in range(row + 1, size):
                rest -= factor[later, row] * weights[node, later]
            weights[node, row] = rest / factor[row, row]
    return weights, residual


@inlined
def _factorise(points: FloatArray, nuggets: FloatArray, size: int, factor: FloatArray) -> None:
    for row in range(size):
        for column in range(row + 1):
            square = 0.0
            for axis in range(3):
                square += (points[row, axis] - points[column, axis]) ** 2
            rest = np.exp(-np.sqrt(square))
            for earlier in range(column):
                rest -= factor[row, earlier] * factor[column, earlier]
            if row == column:
                factor[row, row] = np.sqrt(max(rest, 0.0) + nuggets[row])
            else:
                factor[row, column] = rest / factor[column, column]


@njit(cache=True, nogil=True)
def _sweep(neighbours: NDArray[np.int32], weights: FloatArray, field: FloatArray) -> FloatArray:
    for node in range(len(field)):
        value = field[node]
        for place in range(neighbours.shape[1]):
            value += weights[node, place] * field[neighbours[node, place]]
        field[node] = value
    return field


@njit(cache=True, nogil=True)
def _sweep_back(neighbours: NDArray[np.int32], weights: FloatArray, loads: FloatArray) -> FloatArray:
    for node in range(len(loads) - 1, -1, -1):
        load = loads[node]
        if load != 0:
            for place in range(neighbours.shape[1]):
                loads[neighbours[node, place]] += weights[node, place] * load
    return loads
