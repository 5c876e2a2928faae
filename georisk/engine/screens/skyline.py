"""How high the screens reach in each direction from a place.

An elevation is given as its sine. A screen hides only what is behind it, so the skyline in a direction is a
stair: each step is farther off than the one before, and higher.
"""

import math
from typing import NamedTuple

import numpy as np

from georisk.engine.individual.segment_tree import ROOT, least_distance, next_leaf, next_node
from georisk.engine.jit import inner, int64
from georisk.engine.numerics import X, Y, bearing, norm
from georisk.engine.screens.walls import ON_THE_WALL, Walls

RAYS = 360  # clockwise from north
RAYS_PER_SLICE = 4
SLICES = RAYS // RAYS_PER_SLICE
_RAYS_ACROSS = RAYS_PER_SLICE + 2  # a slice, whose sides lie between rays
NOTHING = -1.0  # the elevation of a skyline with no screen
DEPTH = 32  # crossings kept on a ray, and steps in a stair. Any more get no credit
_EAST, _NORTH = np.sin(2 * np.pi * np.arange(RAYS) / RAYS), np.cos(2 * np.pi * np.arange(RAYS) / RAYS)
_EDGE_ON = 1e-9  # m²: an edge that makes a smaller triangle with the place hides nothing

DISTANCE, TOP = range(2)  # of a step
NEARNESS, _SLOPE = range(2)  # of a crossing: one over its distance, and its rise times that
_NONE = np.float32(-1e15)  # either of them, where there is no crossing
_JUST_BELOW = np.float32(1 - 1e-6)  # so that a crossing passes the limit that it has set itself


class Skyline(NamedTuple):
    # For each edge in sight: the direction to its line over the distance to it, as x + iy.
    normals: np.ndarray
    nearest: np.ndarray  # and its least distance
    crossed: np.ndarray  # (RAYS,): how many crossings each has
    crossings: np.ndarray  # (2, DEPTH, RAYS and a slice more)
    # (DEPTH, 2, RAYS_PER_SLICE, two turns of SLICES): the stair of the slice that starts after each ray.
    # Slices that lie side by side are in one row.
    steps: np.ndarray
    rows: np.ndarray  # (4, RAYS): room for `climb`


def room_for_skyline(walls: Walls) -> Skyline:
    sizes = (2, DEPTH, RAYS + _RAYS_ACROSS), (DEPTH, 2, RAYS_PER_SLICE, 2 * SLICES), (4, RAYS)
    crossings, steps, rows = (np.empty(size, np.float32) for size in sizes)
    edges = len(walls.a)
    return Skyline(
        np.empty(edges, complex), np.empty(edges), np.empty(RAYS, np.uint8), crossings, steps, rows
    )


@inner
def survey(
    walls: Walls, x: float, y: float, eye: float, own: np.ndarray, within: float, lowest: float, sky: Skyline
) -> tuple[int, int]:
    """Send the rays to the walls within some metres, but for those of the `own` buildings.

    What is below the elevation `lowest` is left out. Returns the number of edges, and the most on a ray.
    """
    nodes, count, depth = walls.tree.nodes, int64(0), int64(0)
    sky.crossed[:] = 0
    node = next_leaf(nodes, int64(ROOT), x, y, within)
    while node:
        edge, nearest = walls.tree.segment[node - len(walls.tree.segment)], least_distance(nodes, node, x, y)
        node = next_leaf(nodes, next_node(node), x, y, within)
        rise = walls.height[edge] - eye
        counts = nearest > ON_THE_WALL and (rise <= 0 or rise > lowest * norm(rise, nearest))
        for building in own:
            counts = counts and building != walls.screen[edge]
        a = complex(walls.a[edge, X] - x, walls.a[edge, Y] - y)
        b = complex(walls.b[edge, X] - x, walls.b[edge, Y] - y)
        area = a.imag * b.real - a.real * b.imag
        if counts and abs(area) >= _EDGE_ON:
            normal = complex((a.imag - b.imag) / area, (b.real - a.real) / area)
            sky.normals[count], sky.nearest[count] = normal, nearest
            left, right = (a, b) if area > 0 else (b, a)
            count, depth = count + 1, _cross(left, right, normal, rise, within, depth, sky)
    return count, depth


@inner
def _cross(
    left: complex, right: complex, normal: complex, rise: float, within: float, depth: int, sky: Skyline
) -> int:
    """Add an edge to the rays that meet it, and return the new `depth`.

    A crossing that is both nearer and higher than another takes its place.
    """
    first, last = RAYS * bearing(left.real, left.imag), RAYS * bearing(right.real, right.imag)
    if last < first - RAYS / 4:  # it passes north
        last += RAYS
    nearnesses, slopes = sky.crossings[NEARNESS], sky.crossings[_SLOPE]
    for turned in range(math.ceil(first), math.floor(last) + 1):
        ray = np.uint64(turned - RAYS if turned >= RAYS else turned)
        nearness = _EAST[ray] * normal.real + _NORTH[ray] * normal.imag
        slope, slot, counts = rise * nearness, int64(sky.crossed[ray]), nearness * within > 1
        for other in range(slot):
            counts = counts and (nearnesses[other, ray] < nearness or slopes[other, ray] < slope)
            if nearnesses[other, ray] <= nearness and slopes[other, ray] <= slope:
                slot = other
        if counts and slot < DEPTH:
            if slot == depth:
                nearnesses[slot], slopes[slot], depth = _NONE, _NONE, depth + 1
            nearnesses[slot, ray], slopes[slot, ray] = nearness, slope
            sky.crossed[ray] = max(sky.crossed[ray], slot + 1)
    return depth


@inner
def is_beyond(sky: Skyline, edges: int, east: float, north: float, r: float) -> bool:
    """Whether a point, given from the place and `r` off, is on the far side of some nearer edge's line."""
    for edge in range(edges):
        if east * sky.normals[edge].real + north * sky.normals[edge].imag > 1 and sky.nearest[edge] < r:
            return True
    return False


@inner
def climb(sky: Skyline, depth: int) -> int:
    """Fill in `sky.steps` with the lowest skyline across each slice, and return the most steps of any.

    All slices are taken at once. A stair that has ended goes on with steps that are endlessly far off.
    """
    nearnesses, slopes = sky.crossings[NEARNESS], sky.crossings[_SLOPE]
    for slot in range(depth):
        for ray in range(_RAYS_ACROSS):
            nearnesses[slot, RAYS + ray], slopes[slot, RAYS + ray] = nearnesses[slot, ray], slopes[slot, ray]
    nearness, slope, reached, room = sky.rows[0], sky.rows[1], sky.rows[2], sky.rows[3]
    reached[:] = _NONE
    most = DEPTH if depth > 1 else depth  # a single crossing on each ray makes a single step
    for step in range(most):
        # How near is the whole slice screened above the last step, and how high is it screened that near?
        _across(nearnesses, slopes, depth, reached, room, nearness)
        found = 0
        for ray in range(RAYS):
            nearness[ray] *= _JUST_BELOW
            found += nearness[ray] > 0
        if not found:
            return step
        _across(slopes, nearnesses, depth, nearness, room, slope)
        for ray in range(RAYS):
            reached[ray] = max(reached[ray], slope[ray])
            room[ray] = np.float32(1) / nearness[ray] if nearness[ray] > 0 else -_NONE
            slope[ray] /= np.sqrt(np.float32(1) + slope[ray] * slope[ray])
        _lay_out(room, sky.steps[step, DISTANCE])
        _lay_out(slope, sky.steps[step, TOP])
    return most


@inner
def _lay_out(by_ray: np.ndarray, out: np.ndarray) -> None:
    for row in range(RAYS_PER_SLICE):
        for number in range(SLICES):
            out[row, number] = out[row, SLICES + number] = by_ray[number * RAYS_PER_SLICE + row]


@inner
def _across(
    values: np.ndarray, tested: np.ndarray, depth: int, limit: np.ndarray, room: np.ndarray, out: np.ndarray
) -> None:
    """For each slice: of the highest value on each ray, among the crossings that pass a limit, the least."""
    out[:] = -_NONE
    for turned in range(np.uint64(_RAYS_ACROSS)):
        room[:] = _NONE
        for slot in range(depth):
            for ray in range(np.uint64(RAYS)):
                value = values[slot, ray + turned]
                room[ray] = max(room[ray], value if tested[slot, ray + turned] > limit[ray] else _NONE)
        for ray in range(np.uint64(RAYS)):
            out[ray] = min(out[ray], room[ray])
