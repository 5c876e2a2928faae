"""The edges of polygons that an accident can reach.

`look` clips them to the footprint's reach and describes them as seen from the accident, which is what `sweep`
needs. A polygon may have thousands, so it first gathers those that matter to any accident close by.
"""

import math
from typing import NamedTuple

import numpy as np

from georisk.engine.jit import inner
from georisk.engine.numerics import X, Y, bearing
from georisk.engine.societal.lethal_area import LethalAreaTable
from georisk.engine.societal.multiply_add import OVERRUN
from georisk.engine.societal.polygon_edges import X1, X2, Y1, Y2, PolygonEdges

# The columns of `edges`. Each edge is turned to run clockwise, as seen from the accident.
UNIT_X, UNIT_Y = 0, 1  # its direction
AWAY = 2  # m from the accident to its line
START, STOP = 3, 4  # m along that line, from where the line is nearest
FROM, TO = 5, 6  # the bearings of its ends, in turns; TO may pass 1
SIGN = 7  # +1 if a ray from the accident enters the polygon here, and -1 if it leaves
_EDGE_COLUMNS = 8

# The columns of `seen`.
POLYGON = 0
EDGES_END = 1  # where its rows in `edges` end
INSIDE = 2  # 1 if the accident is in it

# People are sought out to this times the reach, so that `too_long` knows of those just beyond the rim.
REACH_MARGIN = 1.02
_CLOSE_BY = 30.0  # m, or half the reach if that is more: edges are gathered for accidents this near

_BACKWARD = 0.25  # turns. An edge spans 0 to 0.5, so TO is this far before FROM only if it has passed north


class NearbyEdges(NamedTuple):
    """Room for what is within reach of one accident."""

    polygons: np.ndarray  # those that may be
    candidates: np.ndarray  # the numbers of each polygon's gathered edges, from the place of its first edge
    candidates_end: np.ndarray  # (polygons,)
    gathered_at: np.ndarray  # (polygons, 2): for which accident
    edges: np.ndarray  # (edges, 8): those that `look` found
    seen: np.ndarray  # (polygons, 3): their polygons
    area: np.ndarray  # (1 or 2, 2 × sectors + OVERRUN): for `sweep`, one polygon's lethal area by direction


def nearby_edges(people: PolygonEdges, table: LethalAreaTable) -> NearbyEdges:
    edges, polygons = len(people.edges), len(people.boxes)
    return NearbyEdges(
        np.empty(polygons, np.int64),
        np.empty(edges, np.int64),
        np.empty(polygons, np.int64),
        np.full((polygons, 2), np.inf),
        np.empty((edges, _EDGE_COLUMNS)),
        np.empty((polygons, 3), np.int64),
        np.zeros((len(table.values), 2 * table.sectors[-1] + OVERRUN)),
    )


@inner
def _gather(people: PolygonEdges, view: NearbyEdges, polygon: int, x: float, y: float, reach: float) -> None:
    """List a polygon's edges that matter to accidents close by, unless that is done."""
    close = max(_CLOSE_BY, reach / 2)
    if max(abs(view.gathered_at[polygon, X] - x), abs(view.gathered_at[polygon, Y] - y)) < close:
        return
    edges, count, far = people.edges, people.first[polygon], close + REACH_MARGIN * reach
    for edge in range(people.first[polygon], people.first[polygon + 1]):
        low, high = min(edges[edge, Y1], edges[edge, Y2]) - y, max(edges[edge, Y1], edges[edge, Y2]) - y
        left, right = min(edges[edge, X1], edges[edge, X2]) - x, max(edges[edge, X1], edges[edge, X2]) - x
        if high < -far or low > far or right < -far:
            continue
        # Edges due east tell whether the accident is inside the polygon, however far away they are.
        if left <= far or (high >= -close and low <= close):
            view.candidates[count] = edge
            count += 1
    view.candidates_end[polygon], view.gathered_at[polygon, X], view.gathered_at[polygon, Y] = count, x, y


@inner
def look(
    people: PolygonEdges, view: NearbyEdges, found: int, x: float, y: float, up: complex, reach: float
) -> tuple[int, float]:
    """Clip the first `found` polygons to the reach of an accident, with bearings from the direction `up`.

    Returns the number of polygons in view and the distance to the nearest edge, if within the margin.
    """
    count = seen = 0
    nearest = math.inf  # squared
    for polygon in view.polygons[:found]:
        if people.reach_factor[polygon] <= 0:
            continue
        _gather(people, view, polygon, x, y, reach)
        # Enlarging the polygon is the same as shrinking the footprint.
        zoom = 1 / people.reach_factor[polygon]
        before, winding = count, 0
        for candidate in range(people.first[polygon], view.candidates_end[polygon]):
            edge = view.candidates[candidate]
            x1, y1 = (people.edges[edge, X1] - x) * zoom, (people.edges[edge, Y1] - y) * zoom
            x2, y2 = (people.edges[edge, X2] - x) * zoom, (people.edges[edge, Y2] - y) * zoom
            cross = x1 * y2 - y1 * x2  # above zero if the edge runs anticlockwise around the accident

            # The accident is inside if more edges cross the ray due east of it northward than southward.
            northward, southward = y1 <= 0 < y2 and cross > 0, y2 <= 0 < y1 and cross < 0
            winding += int(northward) - int(southward)

            if cross > 0:
                x1, y1, x2, y2 = x2, y2, x1, y1
            per_metre = 1 / math.sqrt((x2 - x1) ** 2 + (y2 - y1) ** 2)
            east, north, away = (x2 - x1) * per_metre, (y2 - y1) * per_metre, abs(cross) * per_metre
            start, stop = x1 * east + y1 * north, x2 * east + y2 * north
            squared = away * away + max(max(start, -stop), 0.0) ** 2
            nearest = min(nearest, squared)
            if squared >= reach * reach or cross == 0:
                continue

            # Clip it to the circle of the reach.
            chord = math.sqrt(reach * reach - away * away)
            if start < -chord:
                start, x1, y1 = -chord, -chord * east - away * north, -chord * north + away * east
            if stop > chord:
                stop, x2, y2 = chord, chord * east - away * north, chord * north + away * east

            first, last = bearing(*_turned(x1, y1, up)), bearing(*_turned(x2, y2, up))
            row = view.edges[count]
            row[UNIT_X], row[UNIT_Y] = _turned(east, north, up)
            row[AWAY], row[START], row[STOP] = away, start, stop
            row[FROM], row[TO] = first, last - math.floor(last - first + _BACKWARD)
            row[SIGN] = -1.0 if cross > 0 else 1.0
            count += 1
        if winding or count > before:
            view.seen[seen, POLYGON], view.seen[seen, EDGES_END], view.seen[seen, INSIDE] = (
                polygon,
                count,
                winding,
            )
            seen += 1
    return seen, math.sqrt(nearest) if nearest < (REACH_MARGIN * reach) ** 2 else math.inf


@inner
def _turned(x: float, y: float, up: complex) -> tuple[float, float]:
    """A vector on a map that is turned to have the direction `up`, as x + iy, for its north."""
    return x * up.imag - y * up.real, x * up.real + y * up.imag
