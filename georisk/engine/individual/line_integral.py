"""The line integral of a polar kernel at one point, as a sum over pieces of the source.

The mean of K over a piece is a difference of G, however many edges of zones lie within it.
"""

from collections.abc import Callable

import numpy as np

from georisk.engine.individual.pieces import (
    FAR,
    NEAR,
    RATE,
    RISK_INDOOR,
    RISK_OUTDOOR,
    ROWS,
    TURNS,
    X1,
    X2,
    Y1,
    Y2,
    cut,
)
from georisk.engine.individual.polar import G_INDOOR, G_OUTDOOR, K_INDOOR, K_OUTDOOR, PolarKernel
from georisk.engine.jit import inner, int64, kernel
from georisk.engine.numerics import X, Y, bearing, norm, ring_at
from georisk.footprints import INDOOR, OUTDOOR

# At the rim of a footprint one piece may give most of the risk, and its error then counts in full.
_LARGE = 0.2  # a piece that gives more than this share of the risk at a point is quartered
_RIM_WEIGHT = 8.0  # one that crosses the rim counts this many times in that test
_QUARTERINGS = 3  # at most
_SHORT, _SHORT_SHARE = 0.3, 0.004  # m, and a share of its distance: a piece within either is left whole
_LEAST_SPAN = 1e-6  # m added to the farther end's distance: the mean of K divides by their difference

# Room for the pieces of one point.
_FIRST_ROOM = 2056  # not a power of two, or the rows would evict each other from the processor's cache
_ROOM_GROWTH = 5
_MOST_ROOM = 1e7  # beyond this, an IndexError is a fault and not a lack of room


def with_room(compute: Callable[[np.ndarray], None]) -> None:
    """Call with an array for the pieces, and again with a larger one while that is too small."""
    room = _FIRST_ROOM
    while True:
        try:
            return compute(np.empty((ROWS, room)))
        except IndexError:
            if room > _MOST_ROOM:
                raise
            room *= _ROOM_GROWTH


@inner
def risk(k: PolarKernel, pieces: np.ndarray, count: int, x: float, y: float) -> tuple[float, float]:
    """Individual risk outdoors and indoors, from the first `count` pieces, which are left as they are."""
    outdoor = indoor = 0.0
    start, stop = int64(0), count
    for quarterings in range(_QUARTERINGS + 1):
        _integrate(k, pieces, start, stop, x, y)
        for piece in range(np.uint64(start), np.uint64(stop)):
            outdoor += pieces[RISK_OUTDOOR, piece]
            indoor += pieces[RISK_INDOOR, piece]
        if quarterings == _QUARTERINGS:
            break

        # Take the large pieces out of the sum, and put their quarters in line for the next round.
        large_outdoor, large_indoor, end = _LARGE * outdoor, _LARGE * indoor, stop
        for piece in range(np.uint64(start), np.uint64(stop)):
            weight = _RIM_WEIGHT if pieces[FAR, piece] > k.radii[-1] else 1.0
            own_outdoor, own_indoor = pieces[RISK_OUTDOOR, piece], pieces[RISK_INDOOR, piece]
            if weight * own_outdoor > large_outdoor or weight * own_indoor > large_indoor:
                east, north = pieces[X2, piece] - pieces[X1, piece], pieces[Y2, piece] - pieces[Y1, piece]
                if norm(east, north) > max(_SHORT, _SHORT_SHARE * pieces[NEAR, piece]):
                    outdoor, indoor = outdoor - own_outdoor, indoor - own_indoor
                    _quarter(pieces, piece, east, north, end)
                    end += 4
        if end == stop:
            break
        start, stop = stop, end
    return max(outdoor, 0.0), max(indoor, 0.0)


@inner
def _quarter(pieces: np.ndarray, piece: int, east: float, north: float, first: int) -> None:
    """Write the quarters of a piece, whose vector is (east, north), in four columns from `first`."""
    for part in range(4):
        for row, share in ((X1, part / 4), (X2, (part + 1) / 4)):
            pieces[row + X, first + part] = pieces[X1, piece] + share * east
            pieces[row + Y, first + part] = pieces[Y1, piece] + share * north
        pieces[RATE, first + part] = pieces[RATE, piece] / 4


@inner
def _integrate(k: PolarKernel, pieces: np.ndarray, start: int, stop: int, x: float, y: float) -> None:
    """Fill in the rows from NEAR on, for some pieces as seen from (x, y)."""
    # The geometry has a loop of its own, which the compiler turns into vector instructions.
    x1, y1, x2, y2 = pieces[X1], pieces[Y1], pieces[X2], pieces[Y2]
    near, far, turns = pieces[NEAR], pieces[FAR], pieces[TURNS]
    for piece in range(np.uint64(start), np.uint64(stop)):
        one, other = norm(x - x1[piece], y - y1[piece]), norm(x - x2[piece], y - y2[piece])
        near[piece], far[piece] = min(one, other), max(one, other) + _LEAST_SPAN
        turns[piece] = bearing(2 * x - x1[piece] - x2[piece], 2 * y - y1[piece] - y2[piece])

    reach = k.radii[-1]
    for piece in range(np.uint64(start), np.uint64(stop)):
        outdoor = indoor = 0.0
        if near[piece] < reach:
            outdoor, indoor = _between(k, turns[piece], near[piece], min(far[piece], reach))
        weight = pieces[RATE, piece] / (far[piece] - near[piece])
        pieces[RISK_OUTDOOR, piece], pieces[RISK_INDOOR, piece] = (
            weight * max(outdoor, 0.0),
            weight * max(indoor, 0.0),
        )


@inner
def _between(k: PolarKernel, turns: float, near: float, far: float) -> tuple[float, float]:
    """The integral of K along a bearing, between two radii: G(near) − G(far).

    Each is G at the outer edge of its ring, i or j, plus the integral out to that edge.
    """
    table, one = k.table, np.uint64(1)
    i, j = np.uint64(ring_at(k.rings, near)), np.uint64(ring_at(k.rings, far))
    position = turns * (table.shape[1] - 1)
    column = min(np.uint32(position), np.uint32(table.shape[1] - 2))
    share = position - column
    # K is linear in a ring: these are the weights of its two nodes in the integral to the ring's outer edge.
    rest_i, rest_j = k.radii[i + one] - near, k.radii[j + one] - far
    in_i = rest_i * rest_i / (2 * (k.radii[i + one] - k.radii[i]))
    in_j = rest_j * rest_j / (2 * (k.radii[j + one] - k.radii[j]))
    outdoor = indoor = 0.0
    for c, weight in ((np.uint64(column), 1 - share), (np.uint64(column) + one, share)):
        outdoor += weight * (
            (table[i + one, c, G_OUTDOOR] - table[j + one, c, G_OUTDOOR])
            + (in_i * table[i, c, K_OUTDOOR] + (rest_i - in_i) * table[i + one, c, K_OUTDOOR])
            - (in_j * table[j, c, K_OUTDOOR] + (rest_j - in_j) * table[j + one, c, K_OUTDOOR])
        )
        indoor += weight * (
            (table[i + one, c, G_INDOOR] - table[j + one, c, G_INDOOR])
            + (in_i * table[i, c, K_INDOOR] + (rest_i - in_i) * table[i + one, c, K_INDOOR])
            - (in_j * table[j, c, K_INDOOR] + (rest_j - in_j) * table[j + one, c, K_INDOOR])
        )
    return outdoor, indoor


def add_points(nodes: np.ndarray, k: PolarKernel, xy: np.ndarray, out: np.ndarray) -> None:
    with_room(lambda pieces: _points(nodes, k, xy, pieces, out))


@kernel
def _points(nodes: np.ndarray, k: PolarKernel, xy: np.ndarray, pieces: np.ndarray, out: np.ndarray) -> None:
    for point in range(len(xy)):
        x, y = xy[point, X], xy[point, Y]
        count = cut(nodes, k, x, y, 0.0, (0.0, 0.0), pieces)
        out[point, OUTDOOR], out[point, INDOOR] = risk(k, pieces, count, x, y)
