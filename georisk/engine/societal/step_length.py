"""Whether a step along the route must be halved, judged from its two ends and its middle.

It must if someone could be missed between those three points, or if N does not change little and evenly
over it. The rise is the sum of N's changes over both halves. The bend is how far N in the middle is from
the line between the ends. Both are shares of N, so results are exactly linear in people.
"""

import numpy as np

from georisk.engine.jit import inner
from georisk.engine.numerics import TINY
from georisk.engine.societal.accident_points import (
    ALONG,
    BREADTH,
    EVEN_N,
    HIGHEST_N,
    LINED_UP,
    LOWEST_N,
    MAY_HIDE_RECORD,
    MEAN_N,
    MINOR,
    TO_NEAREST,
    TOP_N,
    WINDY,
    AccidentPoints,
    error_weight,
)
from georisk.engine.societal.lethal_area import LethalAreaTable

_MOST_STEPS_PER_DETAIL = 128  # a shorter step is never halved: at a jump in N, halving would not end
_MOST_FINE_STEPS = 1024  # the same among tiny buildings, or under a steep rose

# What could be missed, such as a small house that part of the footprint passes between two points.
LONGEST_STEP = 0.6  # as a share of the reach, or of the size of what could be missed
_NEAR_DETAILS = 2  # that size is the distance to the nearest edge, but at least this many details...
_SIZES_PER_REACH = 8  # ...and at most the reach over this.
_BROAD_DETAILS = 4  # Where the polygons that matter are broader, it is their breadth, up to this many details
_LINE_UP = 1.5  # Where small ones matter, it is at most this times the route from which they stay in line
_STEEP_SHORTENING = 3  # All these are shorter under a steep rose, whose wind meets people from less route
_LEAST_IN_WIND = 1.0  # m. With calms, it is at most the route that the wind reaches anyone from, or this
# With nobody hit, the rim may still touch someone in between. A circle bulges by length² / (8 × reach)
# between two points, so by a quarter of that between three, and this allows for twice as much.
_RIM_BULGE = 16
_RIM_STEPS_PER_REACH = 32  # no shorter step is halved for that

# How N may change.
_BEND = 0.02
_BEND_MEAN = 0.04  # for the mean over all directions...
_BEND_STEEP = 0.01  # ...and under a steep rose, where that is nearly N in one direction
_BEND_TOP, _MINOR_TOP = 0.05, 1e-6  # for TOP_N, and the share of its highest nearby below which it is minor
_RISE = 0.4  # of the highest N, or of the lowest under a round part
_RISE_FIXED = _RISE / 2  # of N in a fixed direction, where no other directions fill the gaps in F/N
_FINE_STEPS_PER_REACH = 24  # a shorter step is fine: the lowest N is not tested, and the top only by _BEND
_MINOR_LOWEST = 0.1  # the lowest N is measured against at least this share of the highest mean nearby
_FOOT_STEPS_PER_DETAIL = 16  # over a longer step, N in a fixed direction is followed however small it is
_BEND_AT_TOP = _BEND / 4  # for a step that is not fine and may hold the largest N...
_NEAR_RECORD = 1.03  # ...which it may if its highest N, times this plus twice its bend, beats the record
_NEEDLE_STEPS_PER_DETAIL = 15  # among tiny buildings, no step that may hide the record is longer


@inner
def too_long(table: LethalAreaTable, held: AccidentPoints, a: int, middle: int, b: int) -> bool:
    """Whether the step between the points in slots a and b must be halved."""
    one, two, three, reach = held.facts[a], held.facts[middle], held.facts[b], table.radii[-1]
    length, nearest = three[ALONG] - one[ALONG], min(min(one[TO_NEAREST], two[TO_NEAREST]), three[TO_NEAREST])
    if length < table.detail / (_MOST_FINE_STEPS if table.is_exacting else _MOST_STEPS_PER_DETAIL):
        return False
    if nearest < reach and length > LONGEST_STEP * _size_to_miss(table, one, two, three, nearest):
        return True
    is_fitful = table.is_steep or min(min(one[MEAN_N], two[MEAN_N]), three[MEAN_N]) == 0
    if is_fitful and _bend(one[EVEN_N], two[EVEN_N], three[EVEN_N], MINOR * held.nearby[EVEN_N]) > _BEND_MEAN:
        return True
    if one[MEAN_N] + two[MEAN_N] + three[MEAN_N] == 0:
        bulge = length * length / (_RIM_BULGE * reach)
        return reach <= nearest < reach + bulge and length > reach / _RIM_STEPS_PER_REACH
    bend = _bend(one[MEAN_N], two[MEAN_N], three[MEAN_N], MINOR * held.nearby[MEAN_N])
    if bend > (_BEND_STEEP if table.is_steep else _BEND_MEAN):
        return True
    if table.fixed_directions:
        return _fixed_n_changes(table, held, a, middle, b, length)

    if (
        table.is_steep
        and _bend(one[TOP_N], two[TOP_N], three[TOP_N], _MINOR_TOP * held.nearby[TOP_N]) > _BEND_TOP
    ):
        return True

    # Under a round part, N changes in all directions at once, so only more points can fill the gaps in F/N.
    fine = length < reach / _FINE_STEPS_PER_REACH
    if table.has_round_part and not fine:
        least = _MINOR_LOWEST * held.nearby[MEAN_N]
        if _rise(one[LOWEST_N], two[LOWEST_N], three[LOWEST_N], least) > _RISE:
            return True
    return _highest_n_changes(table, held, one, two, three, fine)


@inner
def _size_to_miss(
    table: LethalAreaTable, one: np.ndarray, two: np.ndarray, three: np.ndarray, nearest: float
) -> float:
    """The length of route over which a polygon could enter part of the footprint and leave it again."""
    by_distance = min(max(_NEAR_DETAILS * table.detail, nearest), table.radii[-1] / _SIZES_PER_REACH)
    by_breadth = min(min(one[BREADTH], two[BREADTH]), min(three[BREADTH], _BROAD_DETAILS * table.detail))
    size = max(by_distance, by_breadth)
    if not table.fixed_directions:
        size = min(size, _LINE_UP * min(min(one[LINED_UP], two[LINED_UP]), three[LINED_UP]))
    if table.is_steep:
        size /= _STEEP_SHORTENING
    in_wind = min(min(one[WINDY], two[WINDY]), three[WINDY])
    return min(min(size, table.grain), max(in_wind, _LEAST_IN_WIND))


@inner
def _fixed_n_changes(
    table: LethalAreaTable, held: AccidentPoints, a: int, middle: int, b: int, length: float
) -> bool:
    """For a round footprint or one along the track: whether N changes too much in any state and direction."""
    # F at small N is the length of route from which anyone is hit, so it matters just where N leaves zero.
    # A small N is therefore let off as minor only once the step is short.
    short = length < table.detail / _FOOT_STEPS_PER_DETAIL
    for state in range(held.n.shape[1]):
        least = MINOR * held.nearby[HIGHEST_N + state] if short else 0.0
        for j in range(table.fixed_directions):
            one, two, three = held.n[a, state, j], held.n[middle, state, j], held.n[b, state, j]
            if _bend(one, two, three, least) > _BEND or _rise(one, two, three, least) > _RISE_FIXED:
                return True
    return False


@inner
def _highest_n_changes(
    table: LethalAreaTable,
    held: AccidentPoints,
    one: np.ndarray,
    two: np.ndarray,
    three: np.ndarray,
    fine: bool,
) -> bool:
    """For a footprint that follows the wind: whether the highest N changes too much in any state."""
    for column in range(HIGHEST_N, len(one)):
        highest, record = max(max(one[column], two[column]), three[column]), held.record[column]
        least = MINOR * held.nearby[column]
        if _rise(one[column], two[column], three[column], least) * error_weight(highest, record) > _RISE:
            return True
        bend = _bend(one[column], two[column], three[column], least)
        if bend > (_BEND if fine else _BEND_AT_TOP) and highest * (_NEAR_RECORD + 2 * bend) > record:
            return True  # the largest N may lie in between
        is_long = three[ALONG] - one[ALONG] > table.detail / _NEEDLE_STEPS_PER_DETAIL
        if table.is_fine and is_long and highest * MAY_HIDE_RECORD > record:
            return True
    return False


@inner
def _bend(one: float, two: float, three: float, least: float) -> float:
    """As a share of the highest of the three values, or of `least` if that is higher."""
    return abs(two - (one + three) / 2) / max(max(one, two), max(three, least) + TINY)


@inner
def _rise(one: float, two: float, three: float, least: float) -> float:
    return (abs(two - one) + abs(three - two)) / max(max(one, two), max(three, least) + TINY)
