"""The screens that can matter to a route, as straight edges."""

import threading
from typing import NamedTuple

import numpy as np
import shapely

from georisk.engine.individual.segment_tree import SegmentTree, segment_tree
from georisk.engine.route import Route
from georisk.engine.site import Screens

ON_THE_WALL = 0.05  # m. A place this near a wall may be on either side, and this near a building is in it

# Shapely crashes if threads use one geometry at once, and screens and people are shared by all threads.
SHARED_SHAPES = threading.RLock()


class Outlines(NamedTuple):
    """The straight edges of some screens."""

    a: np.ndarray  # where each starts, as x + iy
    b: np.ndarray  # and stops
    screen: np.ndarray
    is_building: np.ndarray


class Walls(NamedTuple):
    tree: SegmentTree
    a: np.ndarray  # (edges, 2): where each starts
    b: np.ndarray  # and stops
    height: np.ndarray
    screen: np.ndarray  # that each is an edge of


def walls(screens: Screens) -> Walls:
    own = _outlines(screens, np.arange(len(screens.shapes)))
    a, b = (np.column_stack([ends.real, ends.imag]) for ends in (own.a, own.b))
    return Walls(segment_tree(a, b, np.ones(len(a))), a, b, screens.heights[own.screen], own.screen)


def outlines_near(screens: Screens, shapes: np.ndarray, within: float) -> Outlines:
    with SHARED_SHAPES:
        return _outlines(screens, np.unique(screens.index.query(shapes, "dwithin", within)[1]))


def _outlines(screens: Screens, chosen: np.ndarray) -> Outlines:
    with SHARED_SHAPES:
        shapes = screens.shapes[chosen]
        is_building = shapely.get_dimensions(shapes) == 2
        lines, own = shapely.get_parts(
            np.where(is_building, shapely.boundary(shapes), shapes), return_index=True
        )
    xy, line = shapely.get_coordinates(lines, return_index=True)
    start = np.flatnonzero((line[1:] == line[:-1]) & np.diff(xy, axis=0).any(axis=1))
    own = own[line[start]]
    return Outlines(xy[start] @ [1, 1j], xy[start + 1] @ [1, 1j], chosen[own], is_building[own])


def near_stretches(route: Route, screens: Screens, within: float) -> np.ndarray:
    """Whether each stretch has a screen within some metres."""
    stretches = route.geometry
    is_near = np.zeros(len(stretches), bool)
    with SHARED_SHAPES:
        is_near[screens.index.query_nearest(stretches, max_distance=within, all_matches=False)[0]] = True
    return is_near


def buildings_at(screens: Screens, xy: np.ndarray) -> np.ndarray:
    """The buildings that each place is in, as (places, most), filled up with -1."""
    around = shapely.box(*(xy - ON_THE_WALL).T, *(xy + ON_THE_WALL).T)
    with SHARED_SHAPES:
        place, screen = screens.index.query(around)
        is_building = shapely.get_dimensions(screens.shapes[screen]) == 2
        place, screen = place[is_building], screen[is_building]
        is_in = shapely.dwithin(screens.shapes[screen], shapely.points(xy[place]), ON_THE_WALL)
    place, screen = place[is_in], screen[is_in]
    column = np.arange(len(place)) - np.searchsorted(place, place)
    found = np.full((len(xy), column.max(initial=0) + 1), -1)
    found[place, column] = screen
    return found
