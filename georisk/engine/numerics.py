"""The small functions and names that kernels share: bearings, searches and interpolation."""

import math
from typing import NamedTuple

import numpy as np

from georisk.engine.jit import inner, int64

X, Y = range(2)  # the columns of a point: m east and m north
TINY = 1e-300  # stands in for a divisor of zero, and changes no other
HALF_DIAGONAL = 0.71  # from the centre of a unit square to its corners, rounded up

# A RingIndex goes by the first bits of a distance, which rise with it: 512 entries to each doubling.
_LAST_BITS = 43
_NEAREST = 2.0**-4  # m: where the entries start
_FIRST_ENTRY = int(np.float64(_NEAREST).view(np.int64)) >> _LAST_BITS

# arctan(x)/x in powers of x², for 0 ≤ x ≤ 1, in turns; highest power first. Right to 1e-8 turns.
_NODES = np.cos(np.pi * (np.arange(64) + 0.5) / 128)  # Chebyshev's, which spread the error evenly
_ARCTAN = tuple(np.polyfit(_NODES**2, np.arctan(_NODES) / _NODES / (2 * np.pi), 8).tolist())


@inner
def bearing(east: float, north: float) -> float:
    """Turns clockwise from north, 0 to 1. Several times as fast as atan2."""
    x, y = abs(east), abs(north)
    ratio = min(x, y) / max(max(x, y), TINY)
    # The polynomial is taken two powers at a time, which the processor can compute side by side.
    a, s = _ARCTAN, ratio * ratio
    s2 = s * s
    high = (a[0] * s2 + a[1] * s + a[2]) * s2 + a[3] * s + a[4]
    turns = ratio * (high * s2 * s2 + (a[5] * s + a[6]) * s2 + a[7] * s + a[8])
    # That angle is within an eighth of a turn from an axis. Mirror it into its place.
    turns = 0.25 - turns if x > y else turns
    turns = 0.5 - turns if north < 0 else turns
    return 1 - turns if east < 0 else turns


@inner
def interval(nodes: np.ndarray, x: float, low: int, high: int) -> int:
    """The last index from low to high whose node is at most x, or low."""
    while low < high:
        middle = (low + high + 1) // 2
        if nodes[middle] <= x:
            low = middle
        else:
            high = middle - 1
    return low


@inner
def interpolate(nodes: np.ndarray, values: np.ndarray, x: float) -> float:
    """Linear between rising nodes, and constant beyond them."""
    i = interval(nodes, x, int64(0), len(nodes) - 2)
    share = (x - nodes[i]) / max(nodes[i + 1] - nodes[i], TINY)
    return values[i] + (values[i + 1] - values[i]) * min(max(share, 0.0), 1.0)


class RingIndex(NamedTuple):
    """For finding the ring that holds a distance, without a search."""

    radii: np.ndarray
    reach: float
    first: np.ndarray  # the ring at the start of each entry


def ring_index(radii: np.ndarray) -> RingIndex:
    last = max(radii[-1], np.float64(_NEAREST)).view(np.int64) >> _LAST_BITS
    starts = (np.arange(_FIRST_ENTRY, last + 1) << _LAST_BITS).view(np.float64)
    first = np.searchsorted(radii[1:-1], np.append(0, starts[1:]))
    return RingIndex(radii, float(radii[-1]), first.astype(np.uint16 if len(radii) < 2**16 else np.uint32))


@inner
def ring_at(rings: RingIndex, r: float) -> int:
    """The ring between two radii that holds r, or the last one."""
    r = min(r, rings.reach)
    entry = int64(np.float64(r).view(np.int64) >> _LAST_BITS) - _FIRST_ENTRY
    ring = int64(rings.first[np.uint64(min(max(entry, 0), len(rings.first) - 1))])
    while rings.radii[np.uint64(ring + 1)] < r:
        ring += 1
    return ring


@inner
def norm(x: float, y: float) -> float:
    """The length of a vector. Faster than hypot, which guards against overflow."""
    return math.sqrt(x * x + y * y)


def runs(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For runs of some sizes laid end to end: each entry's run, and its number within it."""
    run = np.repeat(np.arange(len(sizes)), sizes)
    return run, np.arange(len(run)) - (np.cumsum(sizes) - sizes)[run]
