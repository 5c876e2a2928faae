"""Accident points along the route, as close together as the people there call for.

The route is taken in long, equal strides. Each is halved, and its halves again, until N changes little and
evenly over every step (`step_length`). A point is added to the sums as soon as both its neighbours are known,
so only a few are held at a time.

For a footprint that follows the wind, a rough first pass finds about how high N gets. The second pass then
knows from its start which steps are near the top of the F/N curve and need most care.
"""

import math

import numpy as np

from georisk.engine.jit import kernel
from georisk.engine.numerics import X, Y, interpolate, interval
from georisk.engine.route import Route
from georisk.engine.societal.accident_points import ALONG, NEXT_LEVEL, AccidentPoints, accident_points, visit
from georisk.engine.societal.chainage import (
    FIRST_SEGMENT,
    LAST_SEGMENT,
    Chainage,
    chainage_of,
    position,
    share_out,
)
from georisk.engine.societal.event_sums import EventSums, event_sums
from georisk.engine.societal.lethal_area import ALONG_TRACK, WIND_BORNE, LethalAreaTable
from georisk.engine.societal.neighbours import Neighbours, neighbours
from georisk.engine.societal.notes import Notes
from georisk.engine.societal.people_tree import PeopleTree, hand_down
from georisk.engine.societal.polygon_edges import PolygonEdges
from georisk.engine.societal.step_length import LONGEST_STEP, too_long

_STRIDE = 0.99 * LONGEST_STEP  # as a share of the reach; a little short, lest rounding have each one halved
_ROUGH_STRIDE = 2 * LONGEST_STEP  # in the first pass
_NEARBY = 500.0  # m over which the highest N nearby is forgotten, unless the reach is longer
_MOST_HALVINGS = 23  # of a stride
# With the point behind, the one being visited, and one for `share_out` to work in.
_SLOTS = _MOST_HALVINGS + 3


def events_along(
    route: Route,
    frequency: np.ndarray,
    is_wanted: np.ndarray,
    table: LethalAreaTable,
    town: tuple[PolygonEdges, PeopleTree],
    others: tuple[PolygonEdges, PeopleTree],
    notes: Notes,
) -> EventSums:
    """The events of one group of cases on a short route, given each segment's frequency.

    They are right in the stretches that are wanted. There are `deaths` only if there are no others: steps
    follow the N of all, and would be too long to tell the deaths of a few beside a town.
    """
    chainage = chainage_of(route, frequency, is_wanted, straight=table.fixed_directions == ALONG_TRACK)
    in_town = neighbours(*town, table, _SLOTS, with_deaths=not len(others[0].boxes))
    beside = neighbours(*others, table, _SLOTS, with_deaths=False)
    total = event_sums(len(chainage.starts) - 1, 0)._replace(deaths=in_town.deaths)
    held = accident_points(_SLOTS, in_town.people, table)
    if route.is_line and table.fixed_directions == WIND_BORNE:
        _step_along(chainage, in_town, beside, notes, table, held, np.arange(_SLOTS), total, True)
        held.nearby[:] = 0
    _step_along(chainage, in_town, beside, notes, table, held, np.arange(_SLOTS), total, False)
    if in_town.risk.any():
        hand_down(in_town.tree, in_town.people.period, in_town.people.share, in_town.risk, total.deaths)
    return total


@kernel
def _step_along(
    chainage: Chainage,
    town: Neighbours,
    others: Neighbours,
    notes: Notes,
    table: LethalAreaTable,
    held: AccidentPoints,
    slots: np.ndarray,
    total: EventSums,
    roughly: bool,
) -> None:
    """Add the events to `total`. `roughly` adds nothing, and only raises `held.record`.

    slots[0] holds the point behind, which waits for the rest of its frequency. slots[1 : ahead + 1] hold
    points ahead of it, the nearest last. Each turn of the inner loop visits one point, into the next slot.
    """
    reach, facts = table.radii[-1], held.facts
    for piece in range(len(chainage.pieces)):
        first, last = chainage.pieces[piece, FIRST_SEGMENT], chainage.pieces[piece, LAST_SEGMENT]
        start, stop = chainage.along[first], chainage.along[last + 1]
        strides = math.ceil((stop - start) / (_ROUGH_STRIDE * reach if roughly else _STRIDE * reach))
        stride = (stop - start) / max(strides, 1)
        taken, ahead = 0, -1  # -1 while there is not even a point behind
        counted = chainage.accidents[first]
        if strides and not roughly:  # the strides are the same whatever is wanted, and so are the notes
            taken = int((chainage.wanted[piece, 0] - start) / stride)
            strides = min(math.ceil((chainage.wanted[piece, 1] - start) / stride), strides)
            counted = interpolate(chainage.along, chainage.accidents, start + stride * taken)
        while ahead > 0 or taken <= strides:
            # Go to the middle of the nearest step, or else one stride on.
            if ahead > 0:
                here = (facts[slots[0], ALONG] + facts[slots[ahead], ALONG]) / 2
            else:
                here, taken = start + stride * taken, taken + 1
                for column in range(len(held.nearby)):
                    held.nearby[column] *= math.exp(-stride / max(_NEARBY, reach))

            segment = interval(chainage.along, here, first, last)
            x, y = position(chainage, segment, here)
            east = chainage.b[segment, X] - chainage.a[segment, X]
            north = chainage.b[segment, Y] - chainage.a[segment, Y]
            level = int(facts[slots[0], NEXT_LEVEL]) if ahead >= 0 else 0
            new = slots[ahead + 1]
            visit(town, others, notes, table, x, y, east, north, level, roughly, held, new)
            facts[new, ALONG] = here
            if roughly:
                continue

            # The new point waits if it ends a stride, or halves a step that is still too long.
            if ahead <= 0 or (ahead < _MOST_HALVINGS and too_long(table, held, slots[0], new, slots[ahead])):
                ahead += 1
                continue
            # Otherwise the step is done, and its far end becomes the point behind.
            for slot, following in ((slots[0], new), (new, slots[ahead])):
                counted = share_out(chainage, first, last, town, table, held, slot, following, counted, total)
            slots[0], slots[ahead] = slots[ahead], slots[0]
            ahead -= 1
        if not roughly:
            share_out(chainage, first, last, town, table, held, slots[0], slots[0], counted, total)
