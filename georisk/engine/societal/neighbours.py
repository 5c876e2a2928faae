"""The deaths in one set of people from an accident: the near ones by exact overlap, the far ones lumped."""

import math
from typing import NamedTuple

import numpy as np

from georisk.engine.jit import inner
from georisk.engine.numerics import X, Y, norm
from georisk.engine.societal.edge_pieces import EdgePieces, room_for_pieces
from georisk.engine.societal.lethal_area import LethalAreaTable
from georisk.engine.societal.lumps import Lumps, add_lumps, add_risk, room_for_lumps, take_bearings
from georisk.engine.societal.nearby_edges import (
    EDGES_END,
    POLYGON,
    REACH_MARGIN,
    NearbyEdges,
    look,
    nearby_edges,
)
from georisk.engine.societal.people_tree import PeopleTree, find
from georisk.engine.societal.polygon_edges import PolygonEdges
from georisk.engine.societal.sweep import sweep

MATTERS = 0.2  # the share of the deaths from which a polygon matters on its own
_SMALL = 2  # a small polygon is narrower than this many times the footprint's detail
_WIDTHS_PER_DETAIL = 4  # a plume counts as no narrower than its detail over this, even at the accident

# The columns of a summary, which says of one accident point what its N by direction does not.
WORK = 0  # the number of edges and lumps in view, and of polygons; 0 if nobody is
NEAREST = 1  # m to the nearest edge or lump; infinite if that is well out of reach
HEAVIEST = 2  # the highest mean deaths in one polygon
NARROWEST = 3  # m: the breadth of the narrowest polygon that matters among these people
PEAK = 4  # about the most deaths in one lump, or in one small polygon
IN_LINE = 5  # m of route from which the small polygons with most deaths can stay in line; or infinite
IN_WIND = 6  # the least m of route from which the wind can carry the footprint to a polygon; or infinite
SUMMARY_COLUMNS = 7

_POLYGONS, _LUMPS = range(2)  # the columns of `in_view`


class Neighbours(NamedTuple):
    """Some people, with room to count them. A slot is that of an accident point."""

    people: PolygonEdges
    tree: PeopleTree
    edges: NearbyEdges
    pieces: EdgePieces
    lumps: Lumps
    summary: np.ndarray  # of the latest accident
    in_view: np.ndarray  # (slots, 2): how many polygons and lumps
    polygons: np.ndarray  # (slots, polygons): those in view
    toll: np.ndarray  # the mean deaths in each of them
    deaths: np.ndarray  # (polygons,): PLL by whom it falls on, but for that in lumps
    risk: np.ndarray  # (nodes, periods, 2): to a person in each lump. No nodes if deaths are not wanted


def neighbours(
    people: PolygonEdges, tree: PeopleTree, table: LethalAreaTable, slots: int, *, with_deaths: bool
) -> Neighbours:
    polygons = len(people.boxes)
    return Neighbours(
        people,
        tree,
        nearby_edges(people, table),
        room_for_pieces(len(people.edges), table),
        room_for_lumps(tree, table, slots),
        np.zeros(SUMMARY_COLUMNS),
        np.zeros((slots, 2), np.int64),
        np.empty((slots, polygons), np.int32),
        np.empty((slots, polygons)),
        np.zeros(polygons if with_deaths else 0),
        np.zeros((len(tree.nodes) if with_deaths else 0, table.shares.shape[1], 2)),
    )


@inner
def look_around(own: Neighbours, table: LethalAreaTable, x: float, y: float, up: complex, slot: int) -> None:
    """Find who is in view of an accident, with bearings counted from the direction `up`."""
    reach, view, nodes, rings = table.radii[-1], own.edges, own.lumps.nodes[slot], own.lumps.rings[slot]
    found, lumps, to_lump = find(own.tree, table, x, y, REACH_MARGIN * reach, view.polygons, nodes, rings)
    take_bearings(own.tree, own.lumps, slot, lumps, x, y)
    seen, to_edge = look(own.people, view, found, x, y, up, reach)
    own.in_view[slot, _POLYGONS], own.in_view[slot, _LUMPS] = seen, lumps
    own.summary[WORK] = lumps + seen + (view.seen[seen - 1, EDGES_END] if seen else 0)
    own.summary[NEAREST] = min(to_lump, to_edge)
    for row in range(seen):
        own.polygons[slot, row] = view.seen[row, POLYGON]


@inner
def add_deaths(
    own: Neighbours, table: LethalAreaTable, x: float, y: float, level: int, slot: int, n: np.ndarray
) -> None:
    """Add the deaths among those in view to `n` (states, directions), and complete the summary."""
    seen, lumps, toll = own.in_view[slot, _POLYGONS], own.in_view[slot, _LUMPS], own.toll[slot]
    mean = sweep(own.people, table, own.edges, own.pieces, seen, level, n, toll)
    peak = add_lumps(own.tree, table, own.lumps, slot, lumps, level, n) if lumps else 0.0
    heaviest, narrowest = 0.0, math.inf
    for row in range(seen):
        breadth = own.people.breadth[own.polygons[slot, row]]
        heaviest = max(heaviest, toll[row])
        if toll[row] > MATTERS * mean:
            narrowest = min(narrowest, breadth)
        if breadth < _SMALL * table.detail:
            peak = max(peak, toll[row] * 2 * math.pi / table.opening)
    own.summary[HEAVIEST], own.summary[NARROWEST], own.summary[PEAK] = heaviest, narrowest, peak
    own.summary[IN_LINE] = _in_line(own, table, x, y, slot, MATTERS * peak * table.opening / (2 * math.pi))
    own.summary[IN_WIND] = _in_wind(own, table, x, y, slot) if table.window < math.inf else math.inf


@inner
def _in_line(own: Neighbours, table: LethalAreaTable, x: float, y: float, slot: int, least: float) -> float:
    """A polygon stays under the same plume as another for about its own breadth plus the plume's there."""
    shortest = math.inf
    for row in range(own.in_view[slot, _POLYGONS]):
        polygon = own.polygons[slot, row]
        if own.toll[slot, row] > least and own.people.breadth[polygon] < _SMALL * table.detail:
            away = norm(own.people.centre[polygon, X] - x, own.people.centre[polygon, Y] - y)
            width = min(max(table.opening * away, table.detail / _WIDTHS_PER_DETAIL), table.detail)
            shortest = min(shortest, width + own.people.breadth[polygon])
    return shortest


@inner
def _in_wind(own: Neighbours, table: LethalAreaTable, x: float, y: float, slot: int) -> float:
    """Every polygon counts, since one that lies in a calm direction from here tells nothing by its deaths."""
    shortest = math.inf
    for polygon in own.polygons[slot, : own.in_view[slot, _POLYGONS]]:
        west, south, east, north = own.people.boxes[polygon]
        away = norm(max(west - x, x - east, 0.0), max(south - y, y - north, 0.0))
        shortest = min(shortest, own.people.breadth[polygon] + table.window * away)
    for ring in own.lumps.rings[slot, : own.in_view[slot, _LUMPS]]:
        shortest = min(shortest, table.window * table.radii[ring])
    return shortest


@inner
def add_tolls(own: Neighbours, table: LethalAreaTable, slot: int, frequency: float) -> None:
    """Add the PLL from the accident point in a slot to whom it falls on."""
    if not len(own.deaths):
        return
    for row in range(own.in_view[slot, _POLYGONS]):
        own.deaths[own.polygons[slot, row]] += frequency * own.toll[slot, row]
    add_risk(table, own.lumps, slot, own.in_view[slot, _LUMPS], frequency, own.risk)
