"""People near some accident points, as sample points that each stand for an area.

Most samples go where most deaths may be: on open ground, and behind screens so high that they hide all. The
truth lies between those two. The real heights play no part, so a higher screen meets the same samples.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from georisk.engine.individual.terms import is_within
from georisk.engine.jit import kernel
from georisk.engine.numerics import TINY, X, Y, runs
from georisk.engine.screens.skyline import NEARNESS, NOTHING, RAYS, Skyline, room_for_skyline, survey
from georisk.engine.screens.stations import InReach, Stations, room_in_reach, within_reach
from georisk.engine.screens.walls import ON_THE_WALL, Walls, buildings_at
from georisk.engine.site import Screens

_GOLDEN = (math.sqrt(5) - 1) / 2  # steps of this size line up with no wall
_SHIFT = math.sqrt(2) - 1  # from one piece to the next, so that those along a wall do not all err alike
_SQUARES_PER_REACH = 3  # large polygons are cut into squares, and those out of reach are left out
_COARSEST = 12  # samples in the length of a reach
# Samples that are shared out by where the deaths are. A round flame has the sharper rim, and at a point
# source no route blurs the rims and the shadows.
_SPARE_IF_ROUND, _SPARE_IF_LEANING, _SPARE_AT_POINTS = 3000, 1200, 10_000
_FADING = 8  # the natural logarithm of how much lethality falls over a reach, roughly
_NEAR = 60.0  # m. The shadow of a screen that is farther off is too broad to need more samples
_FEWEST = 3  # in a polygon
_BAND = 1 / 24  # of the reach: the ground beside a wall that is in pieces of its own...
_AT_A_WALL_IF_ROUND, _AT_A_WALL_IF_LEANING = 32, 12  # ...each with at least so many samples
_LONG, _MOST_CUTS = 50.0, 30  # of the screens that are shorter than so many metres, only the longest cut
_SLIVER = 0.02  # a piece is sampled as if it filled at least this share of its rectangle


class SamplePoints(NamedTuple):
    xy: np.ndarray
    polygon: np.ndarray
    area: np.ndarray  # m²
    buildings: np.ndarray  # from `buildings_at`


def samples(
    polygons: np.ndarray,
    density: np.ndarray,
    accidents: Stations,
    reach: float,
    screens: Screens,
    edges: Walls,
    *,
    is_round: bool,
) -> SamplePoints:
    """Of all that is within reach of the accidents."""
    pieces, polygon = _pieces(polygons, accidents.xy, reach)
    # All that a high wall leaves can lie in a band beside it, or in the strip on it that it does not hide.
    long = _long_screens(pieces, screens, reach)
    pieces, whole, in_band = _cut(pieces, long, max(_BAND * reach, 2 * ON_THE_WALL))
    pieces, part, _ = _cut(pieces, long, ON_THE_WALL)
    polygon, in_band = polygon[whole[part]], in_band[part]
    shapely.prepare(pieces)
    area, rectangles = shapely.area(pieces), _rectangles(pieces)

    def taken(wanted: np.ndarray) -> tuple[np.ndarray, SamplePoints]:
        xy, piece = _lattice(pieces, *rectangles, wanted)
        each, near = area / np.bincount(piece), is_within(accidents.tree, xy[:, X], xy[:, Y], reach)
        xy, piece = xy[near], piece[near]
        return piece, SamplePoints(xy, polygon[piece], each[piece], buildings_at(screens, xy))

    at_a_wall = _AT_A_WALL_IF_ROUND if is_round else _AT_A_WALL_IF_LEANING
    fewest = np.maximum(area * (_COARSEST / reach) ** 2, np.where(in_band, at_a_wall, _FEWEST))
    piece, first = taken(fewest)  # the fewest tell where the rest are needed
    risk, alike = np.zeros((2, len(piece))), edges._replace(height=np.ones_like(edges.height))
    _rough_risk(first, accidents, reach, alike, room_in_reach(accidents), room_for_skyline(edges), risk)
    deaths = np.array([np.bincount(piece, own * first.area, len(pieces)) for own in risk]) * density[polygon]
    shares = (deaths / np.maximum(deaths.sum(axis=1, keepdims=True), TINY)).max(axis=0)
    on_lines = _SPARE_IF_ROUND if is_round else _SPARE_IF_LEANING
    return taken(np.maximum(fewest, shares * (on_lines if accidents.half.any() else _SPARE_AT_POINTS)))[1]


@kernel
def _rough_risk(
    places: SamplePoints,
    accidents: Stations,
    reach: float,
    edges: Walls,
    near: InReach,
    sky: Skyline,
    out: np.ndarray,
) -> None:
    """Into `out`: from all accidents, and from those with no screen straight between.

    The `edges` have one height, so that a ray keeps only the nearest.
    """
    for place in range(len(places.xy)):
        x, y = places.xy[place, X], places.xy[place, Y]
        survey(edges, x, y, 0.0, places.buildings[place], min(reach, _NEAR), NOTHING, sky)
        for index in range(within_reach(accidents, accidents.exposure, x, y, reach, near)):
            r, ray = near.r[index], round((near.turns[index] + 0.5) * RAYS) % RAYS
            risk = accidents.exposure[near.station[index]] * math.exp(-_FADING * r / reach)
            out[0, place] += risk
            if not sky.crossed[ray] or r * sky.crossings[NEARNESS, 0, ray] < 1:
                out[1, place] += risk


def _lattice(
    pieces: np.ndarray, corner: np.ndarray, sides: np.ndarray, wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """About so many points in each piece, on a Fibonacci lattice, and the piece that each is in."""
    filled = shapely.area(pieces) / np.maximum(np.abs(np.linalg.det(sides)), TINY)
    counts = np.round(wanted / filled.clip(_SLIVER, 1)).astype(int)
    piece, step = runs(counts)
    shares = np.column_stack([(step + 0.5) / counts[piece], (step * _GOLDEN + piece * _SHIFT + 0.5) % 1])
    xy = corner[piece] + (sides[piece] * shares[..., None]).sum(axis=1)
    inside = shapely.intersects_xy(pieces[piece], xy)
    missed = np.setdiff1d(np.arange(len(pieces)), piece[inside])
    xy = np.r_[xy[inside], shapely.get_coordinates(shapely.point_on_surface(pieces[missed]))]
    return xy, np.r_[piece[inside], missed]


def _rectangles(pieces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A corner and the two sides of the smallest one round each.

    The shorter side comes first. The lattice is even along that one, and risk changes most across a wall.
    """
    low, high = shapely.bounds(pieces).reshape(-1, 2, 2).swapaxes(0, 1)
    corner, sides = low.copy(), (high - low)[:, None] * np.eye(2)
    turned = shapely.oriented_envelope(pieces)
    is_whole = shapely.get_num_coordinates(turned) == 5
    xy = shapely.get_coordinates(turned[is_whole]).reshape(-1, 5, 2)
    corner[is_whole], sides[is_whole] = xy[:, 0], xy[:, [1, 3]] - xy[:, :1]
    order = np.linalg.norm(sides, axis=2, keepdims=True).argsort(axis=1, kind="stable")
    return corner, np.take_along_axis(sides, order, axis=1)


def _pieces(polygons: np.ndarray, accidents: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Small polygons whole and large ones in squares, and the polygon that each is of."""
    side, steps = reach / _SQUARES_PER_REACH, np.arange(-_SQUARES_PER_REACH, _SQUARES_PER_REACH + 1)
    around = (steps[:, None] + 1j * steps).ravel()
    corners = np.unique(np.unique(np.floor(accidents / side) @ [1, 1j])[:, None] + around) * side
    squares = shapely.box(corners.real, corners.imag, corners.real + side, corners.imag + side)
    polygon, square = shapely.STRtree(squares).query(polygons, "intersects")
    is_small = (np.ptp(shapely.bounds(polygons).reshape(-1, 2, 2), axis=1).max(axis=1) < side)[polygon]
    small, large = np.unique(polygon[is_small]), polygon[~is_small]
    pieces = np.r_[polygons[small], shapely.intersection(polygons[large], squares[square[~is_small]])]
    has_area = shapely.area(pieces) > 0
    return pieces[has_area], np.r_[small, large][has_area]


def _long_screens(pieces: np.ndarray, screens: Screens, reach: float) -> np.ndarray:
    """Risk jumps at a screen, so a sample must not stand for people on both sides of one.

    The errors at the many short ones, such as houses, cancel.
    """
    near = screens.shapes[np.unique(screens.index.query(pieces, "dwithin", ON_THE_WALL)[1])]
    size = np.hypot(*np.ptp(shapely.bounds(near).reshape(-1, 2, 2), axis=1).T)
    return near[(size > reach / 2) & (size >= np.sort(size)[-_MOST_CUTS:].min(initial=_LONG))]


def _cut(pieces: np.ndarray, long: np.ndarray, within: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pieces, cut at some metres from the screens; the old one that each is of; and which lie within."""
    lines = np.where(shapely.get_dimensions(long) == 2, shapely.boundary(long), long)
    strips = shapely.buffer(lines, within, quad_segs=1)
    piece, line = shapely.STRtree(strips).query(pieces, "intersects")
    is_inside = shapely.covers(long[line], pieces[piece])  # of a building, whose walls do not hide it
    piece, line = piece[~is_inside], line[~is_inside]
    cut, first = np.unique(piece, return_index=True)
    covers = np.array([shapely.union_all(own) for own in np.split(strips[line], first)[1:]], object)
    rest = pieces.copy()
    rest[cut] = shapely.difference(pieces[cut], covers)
    parts, whole = shapely.get_parts(
        np.r_[rest, shapely.intersection(pieces[cut], covers)], return_index=True
    )
    kept = shapely.area(parts) > 0
    return parts[kept], np.r_[np.arange(len(pieces)), cut][whole[kept]], whole[kept] >= len(pieces)
