"""Which accidents count against F/N lines that hold for a given length of route, say a kilometre.

The window at a place holds, each time a line passes within half that length of the place, the
kilometre of that line that is centred on its nearest point; and every point source as near. So it
follows bends, bridges gaps in the drawing, and takes in the other carriageway, a railway beside the
road and the branches of a junction. At a site it also holds the lines and points farther off,
but for those that together give next to nothing there; see `far_sources`.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy import sparse

from georisk.assess.coordinates import as_places, as_xy, in_squares
from georisk.assess.far_sources import FarSources, Held
from georisk.assess.route_network import Passes, RouteNetwork
from georisk.assess.through_lines import ThroughLines, rejoined
from georisk.engine import Engine
from georisk.engine.numerics import runs
from georisk.engine.site import Site

_STEP = 20.0  # m between the places that are tried along the route and along a site
_MOST_PLACES = 2000  # along a site; a larger one gets a longer step
_CROWD = 200  # point sources in a square of half a window's length, from which near ones share a window
_SHARED = 0.05  # of a window's length: the side of a square whose points then share one


@dataclass(frozen=True, eq=False)
class Windows:
    weights: sparse.csr_array  # (windows, stretches): the share of each stretch that counts
    scale: np.ndarray  # on the F/N lines
    xy: np.ndarray  # the place of each
    home: np.ndarray  # (2, pairs): a window, and a stretch that is coloured by its verdict on a map
    # Far stretches whose accidents reach the site, but that some window leaves out.
    left_out: np.ndarray = field(default_factory=lambda: np.empty(0, int))

    def by_stretch(self, values: np.ndarray) -> np.ndarray:
        """For each stretch, the highest value among the windows that stand for it."""
        highest = np.zeros(self.weights.shape[1])
        np.maximum.at(highest, self.home[1], values[self.home[0]])
        return highest


class RouteWindows:
    """The windows on a route. At a fork they are laid along each likely way through."""

    def __init__(self, engine: Engine, site: Site, route: RouteNetwork) -> None:
        self.route, self._far = route, FarSources(engine, site, route)
        self._ways = [_Way(route, *each) for each in rejoined(engine, site, route)]

    def sliding(self, length: float) -> Windows:
        """Windows all along the route. Each stands for the stretch at its centre."""
        return _together([way.sliding(length) for way in self._ways])

    def around(self, site: shapely.Geometry, length: float, curves: np.ndarray | None = None) -> Windows:
        """Windows all over a site, each with the nearest `length` of the lines that matter there.

        `curves` is F/N among the site's own people, as (stretches, bins). Without it, only IR matters.
        """
        return _together([way.around(site, length, self._far, curves) for way in self._ways])


def _together(parts: list[Windows]) -> Windows:
    first = np.cumsum([0, *(len(each.scale) for each in parts[:-1])])
    return Windows(
        sparse.csr_array(sparse.vstack([each.weights for each in parts], format="csr")),
        np.concatenate([each.scale for each in parts]),
        np.concatenate([each.xy for each in parts]),
        np.hstack([each.home + np.array([[start], [0]]) for each, start in zip(parts, first, strict=True)]),
        np.concatenate([each.left_out for each in parts]),
    )


class _Way(ThroughLines):
    """The windows for one way of joining the lines."""

    def sliding(self, length: float) -> Windows:
        pieces, half = self.pieces, length / 2
        on_line = np.flatnonzero(pieces.length)
        chain, step = pieces.chain[on_line], pieces.length[on_line]
        start, whole = pieces.start[on_line] - self.offset[chain], self.lines.chain_length[chain]
        inset = np.minimum(half, whole / 2)
        # Risk in a window changes linearly until one of its ends meets a stretch's end, so it peaks there.
        along = np.r_[start + half, start + step - half, start + step / 2]
        on_chain = (along >= 0) & (along <= np.tile(whole, 3))
        # It can peak anywhere as other lines come and go, so even steps are tried too.
        count = np.ceil(self.lines.chain_length / _STEP - 1e-6).astype(int)
        even_chain, number = runs(count)
        centre_chain = np.r_[np.tile(chain, 3)[on_chain], even_chain]
        along = np.r_[
            along[on_chain], (number + 0.5) * self.lines.chain_length[even_chain] / count[even_chain]
        ]
        centre = np.searchsorted(pieces.start, self.offset[centre_chain] + along + 1e-6, "right") - 1
        # Near a chain's end those windows are cut short, so the last full one stands for its stretches too.
        ends = (start < inset) | (start + step > whole - inset)
        full = np.clip(start + step / 2, inset, whole - inset)[ends]
        places = self.lines.place(np.r_[centre_chain, chain[ends]], np.r_[along, full])
        points = np.flatnonzero(~self.route.is_line)
        at_points, point_window = _at_points(self.route.head[points], length)
        home = np.array(
            [
                np.r_[np.arange(len(places)), len(places) + point_window],
                np.r_[pieces.stretch[np.r_[centre, on_line[ends]]], points],
            ]
        )
        places = np.r_[places, at_points]
        return self._windows(self.lines.passes(places, half), places, length, home)

    def around(
        self, site: shapely.Geometry, length: float, far: FarSources, curves: np.ndarray | None
    ) -> Windows:
        half, places = length / 2, self._places_on(site)
        # A window stands for the part of the site that is this near its place.
        own = min(2 * float(shapely.minimum_bounding_radius(site)), half)
        reach = max(half, far.reach.max())
        passes = self.lines.passes(places, reach + own)
        passes = passes.take((passes.distance <= half) | _nearest_of_neighbours(passes, half))
        stretch = self.lines.locate(passes.chain, passes.along)[0]
        near = shapely.dwithin(site, self.lines.stretches.geometry, half)[stretch] & (
            passes.distance <= half + own
        )
        passes = passes._replace(along=self.lines.inward(passes.chain, passes.along, half))
        left_out = np.empty(0, int)
        if not near.all():
            each, piece, share = self.overlaps(*self.spans(passes, half))
            held = Held(passes.place, near, each, self.pieces.stretch[piece], share)
            counts, left_out = far.that_count(held, places, site, own, curves)
            passes = passes.take(counts)
        return replace(self._windows(passes, places, length, np.empty((2, 0), int)), left_out=left_out)

    def _places_on(self, site: shapely.Geometry) -> np.ndarray:
        """The centre, the outermost corners, and places along the boundary and the route within it."""
        within = self.lines.stretches.geometry[self.lines.tree.query(site, "intersects")]
        lines = np.r_[site.boundary, shapely.intersection(within, site)]
        step = max(_STEP, shapely.length(lines).sum() / _MOST_PLACES)
        places = np.unique(as_places(shapely.segmentize(shapely.normalize(lines), step)))
        return np.r_[
            as_places(site.centroid), as_places(site.convex_hull), places[in_squares(places, step)[0]]
        ]

    def _windows(self, passes: Passes, places: np.ndarray, length: float, home: np.ndarray) -> Windows:
        """Scale the lines by the longest route in each window, unless it holds a point source.

        A short route is also judged by itself, so that another source nearby cannot raise its lines.
        """
        lines, pieces = self.lines, self.pieces
        low, high = self.spans(passes, length / 2)
        order = np.lexsort((high, low, passes.place))
        place, low, high = passes.place[order], low[order], high[order]
        # What two passes take in counts once.
        low[1:] = np.where(np.diff(place) == 0, np.maximum(low[1:], high[:-1]), low[1:])
        each, piece, share = self.overlaps(low, high)
        window, network = place[each], lines.network[pieces.chain]
        span = np.zeros(len(places))
        np.maximum.at(span, window, np.where(pieces.length > 0, lines.span[network], length)[piece])
        counted = np.unique(network[np.bincount(piece, minlength=len(network)) > 0])
        short = counted[(lines.span[counted] > 0) & (lines.span[counted] < length)]
        members = np.flatnonzero(np.isin(network, short))
        row, stretch = np.searchsorted(short, network[members]), pieces.stretch[members]
        cells = np.r_[window, len(places) + row], np.r_[pieces.stretch[piece], stretch]
        shape = len(places) + len(short), len(self.route.chain)
        weights = sparse.csr_array((np.r_[share, pieces.share[members]], cells), shape=shape)
        weights.data = weights.data.round(7)
        alone = weights[len(places) :]
        span = np.r_[span, lines.span[short]]
        return Windows(
            weights,
            np.where(span > 0, np.minimum(span / length, 1), 1),
            as_xy(np.r_[places, alone @ self.route.middle / alone.sum(axis=1)]),
            np.c_[home, [len(places) + row, stretch]],
        )


def _at_points(points: np.ndarray, length: float) -> tuple[np.ndarray, np.ndarray]:
    """The places of the windows at point sources, and which of them stands for each point."""
    places, place = np.unique(points, return_inverse=True)
    _, district = in_squares(places, length / 2)
    first, square = in_squares(places, _SHARED * length)
    stands_for = np.where(np.bincount(district)[district] > _CROWD, first[square], np.arange(len(places)))
    kept, window = np.unique(stands_for, return_inverse=True)
    return places[kept], window[place]


def _nearest_of_neighbours(passes: Passes, half: float) -> np.ndarray:
    """Which passes have no nearer one next to them. Seen from afar, every wiggle of a line is a pass."""
    neighbours = (np.diff(passes.place) == 0) & (np.diff(passes.chain) == 0) & (np.diff(passes.along) < half)
    farther = np.diff(passes.distance) >= 0
    nearest = np.ones(len(passes.place), bool)
    nearest[1:] &= ~(neighbours & farther)
    nearest[:-1] &= ~(neighbours & ~farther)
    return nearest
