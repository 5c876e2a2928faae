"""The share of a flame's heat that gets past a skyline, in each wind.

The flux is multiplied by the view factor of what is still seen, over that of the whole flame. The innermost
loops run over the slices and store little, so that the processor takes many of them at once.
"""

from typing import NamedTuple

import numpy as np

from georisk.engine.jit import inner
from georisk.engine.screens.flame_view import (
    FIRST,
    IN_VIEW,
    VIEW_WINDS,
    FlameView,
    directions_below,
    hidden_up_to,
)
from georisk.engine.screens.skyline import DEPTH, DISTANCE, NOTHING, RAYS, RAYS_PER_SLICE, TOP, Skyline
from georisk.footprints.heat import WINDS

# So much of what is hidden is taken as seen, for the errors of the steps along the route and of the wind.
_MARGIN_IF_ROUND, _MARGIN_IF_LEANING = np.float32(0.03), np.float32(0.08)
# Rings by which a screen is taken to be nearer to the flame, where no route evens out the errors of the view.
_AT_A_POINT = 0.5
_BETWEEN = WINDS // VIEW_WINDS


class ShareRoom(NamedTuple):
    stairs: np.ndarray  # (2, DEPTH, 2, IN_VIEW): the skyline's steps in each slice, and their mirror image
    top: np.ndarray  # of what all steps but the first hide in each
    hidden: np.ndarray  # (3, winds of the view): how much of `FlameView.whole` is hidden
    shares: np.ndarray  # in the winds of the view, and in the first again


def room_for_shares() -> ShareRoom:
    sizes = (2, DEPTH, 2, IN_VIEW), IN_VIEW, (3, VIEW_WINDS), VIEW_WINDS + 1
    return ShareRoom(*(np.zeros(size, np.float32) for size in sizes))


@inner
def seen_shares(
    view: FlameView,
    sky: Skyline,
    steps: int,
    r: float,
    turns: float,
    is_point: bool,
    room: ShareRoom,
    left: np.ndarray,
) -> bool:
    """Fill in the share of the flux that is `left`, at a place `r` from an accident and at a bearing.

    Returns False if no screen is in the way.
    """
    ring = min(int(r / view.ring_width), len(view.whole) - 1)
    # The flame is this much farther off than the view has it.
    moved = r - (ring + (_AT_A_POINT if is_point else 0.0)) * view.ring_width
    first = (int(turns * RAYS) + FIRST * RAYS_PER_SLICE) % RAYS
    steps = _take_stairs(
        sky, steps, first, view.filled[ring], np.float32(r), np.float32(moved), room.stairs[0]
    )
    if not steps:
        return False
    _hide(view, ring, steps, room)
    whole, hidden = view.whole[ring], room.hidden
    for wind in range(1 if len(left) == 1 else VIEW_WINDS):
        before = after = np.float32(0)
        for axis in range(3):
            before += whole[axis, wind] * whole[axis, wind]
            seen = whole[axis, wind] - hidden[axis, wind]
            after += seen * seen
        room.shares[wind] = np.sqrt(after / before) if after < before else np.float32(1)
    if len(left) == 1:
        left[0] = _with_margin(room.shares[0], _MARGIN_IF_ROUND)
    else:
        _between(room.shares, left)
    return True


@inner
def _take_stairs(
    sky: Skyline,
    steps: int,
    first: int,
    filled: np.ndarray,
    r: np.float32,
    moved: np.float32,
    out: np.ndarray,
) -> int:
    """Copy the steps that are before an accident, from the ray `first` on. Returns the most in a slice."""
    start, row = np.uint64(first // RAYS_PER_SLICE), first % RAYS_PER_SLICE
    for step in range(steps):
        found = np.int32(0)
        for number in range(np.uint64(IN_VIEW)):
            distance = sky.steps[step, DISTANCE, row, start + number]
            top = sky.steps[step, TOP, row, start + number]
            counts = (distance <= r) & filled[number]
            out[step, DISTANCE, number] = distance - moved
            out[step, TOP, number] = top if counts else np.float32(NOTHING)
            found |= np.int32(counts)
        if not found:
            return step
    return steps


@inner
def _hide(view: FlameView, ring: int, steps: int, room: ShareRoom) -> None:
    """Fill in what the stairs hide in each wind."""
    top, winds = room.top, view.matters.shape[1]
    for step in range(steps if winds > 1 else 0):
        for row in range(2):
            for number in range(IN_VIEW):
                room.stairs[1, step, row, number] = room.stairs[0, step, row, IN_VIEW - 1 - number]
    top[:] = NOTHING
    for wind in range(winds):
        ahead = right = up = np.float32(0)
        if view.matters[ring, wind]:
            facts, stairs = view.slices[ring, min(wind, winds - wind)], room.stairs[int(2 * wind > winds)]
            for step in range(1, steps):
                for number in range(IN_VIEW):
                    own = hidden_up_to(
                        facts, number, stairs[step, DISTANCE, number], stairs[step, TOP, number]
                    )
                    top[number] = max(top[number], own) if step > 1 else own
            for number in range(IN_VIEW):
                own = hidden_up_to(facts, number, stairs[0, DISTANCE, number], stairs[0, TOP, number])
                part = directions_below(facts, number, max(top[number], own))
                ahead, right, up = ahead + part[0], right + part[1], up + part[2]
        room.hidden[0, wind], room.hidden[1, wind], room.hidden[2, wind] = ahead, right, up


@inner
def _between(known: np.ndarray, left: np.ndarray) -> None:
    """Shares for more winds than the view has. A curve can bulge, so each leans to its higher neighbour."""
    known[VIEW_WINDS] = known[0]
    for wind in range(VIEW_WINDS):
        start, rise = known[wind], known[wind + 1] - known[wind]
        for i in range(_BETWEEN):
            t = np.float32(i / _BETWEEN)
            share = start + t * (rise + (np.float32(1) - t) * abs(rise))
            left[wind * _BETWEEN + i] = _with_margin(share, _MARGIN_IF_LEANING)


@inner
def _with_margin(share: np.float32, margin: np.float32) -> np.float32:
    return share + margin * share * (np.float32(1) - share)
