"""Where individual risk is highest in polygons, found at exact points.

A place's risk is the higher of outdoors and indoors: a blast or a collapse can kill more indoors.

A polygon is covered with patches: its edges, the route within it, and a square over its inside. Each is
sampled at its centre, and divided until no footprint that reaches it can fall between the samples. After
that, only patches that may hold a higher risk than the highest so far are divided further. Beside a plain
line a square keeps only its middle row, which crosses the line.
"""

from typing import NamedTuple

import numpy as np
import shapely

from georisk.assess.coordinates import as_places, as_xy, in_squares, segments
from georisk.assess.plain_lines import PlainLines
from georisk.assess.risk_bounds import SourceBounds, spacing, too_coarse_within
from georisk.assess.screen_gaps import ScreenGaps
from georisk.assess.search_patches import Patches, joined, unsampled
from georisk.engine import Engine
from georisk.engine.case_groups import digest, shapes_key
from georisk.engine.individual.patches import distances_to
from georisk.engine.site import Site

_TOLERANCE = 0.001  # of the highest risk; a patch that promises less than this more is left
_ROUNDING = 1e-6  # of a risk
_SMALLEST = 0.002  # m, the radius of a patch that is not divided
_ROUNDS = 20  # of dividing the most promising patches
_AT_A_TIME = 24  # of those, in a polygon
_BESIDE, _BOLDER = 1.5, 4  # a patch within so many radii of the best place may rise so many times as much
_TO_THE_EDGE = 2  # radii; a square this near the edge may lie on a slope that leads up to it
_NEARLY_THERE = 0.99  # of the way there, from where the risk must still be rising
_LARGE = 100.0  # m; the route is linked to a polygon from at most this much beyond its nearest place
_RINGS = np.outer(np.geomspace(_SMALLEST, 0.5, 5), 1j ** (np.arange(72) / 18)).ravel()  # round a point source
_FEW = 20  # polygons, among which it does not pay to rule some out
_MANY = 100  # polygons, among which it pays to search a few first
_SQUARES = (1000.0, 250.0, 60.0)  # m; polygons are ruled out by the square, from coarse to fine


class Samples(NamedTuple):
    places: np.ndarray
    polygon: np.ndarray  # the index of the one that each lies in
    risk: np.ndarray  # (places, 2): outdoors and indoors


class RiskSearch:
    """Finds the highest risk from a site's sources. `route` is their geometry, in short stretches."""

    def __init__(self, engine: Engine, site: Site, route: shapely.STRtree) -> None:
        in_ditches = (source.geometry[len(source.drawn) :] for source in site.sources)
        self.engine, self.site = engine, site
        self.route = shapely.STRtree(np.concatenate([route.geometries, *in_ditches]))
        self.bounds = [SourceBounds(engine, source) for source in site.sources]
        self.gaps, self.plain = ScreenGaps(engine, site), PlainLines(self.bounds)

    def in_each(
        self, polygons: np.ndarray, channel: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The place of each polygon's highest risk, and that risk; or of the `channel` given for each.

        A polygon's answer does not depend on which others are searched with it.
        """

        def found() -> tuple[np.ndarray, np.ndarray]:
            samples = self._samples(polygons, np.arange(len(polygons)), channel=channel)
            highest = _leading(_sought(samples, channel), samples.polygon, 1)
            return samples.places[highest], samples.risk[highest]

        # The verdict on a plan and the table of its areas both ask.
        key = digest(self.engine.sources_key(self.site), shapes_key(polygons), channel)
        places, risk = self.engine.remember(("in each", key), found)
        return places.copy(), risk.copy()

    def outdoors_and_indoors(self, polygons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The place of each polygon's highest risk, and its highest risk outdoors and indoors."""
        places, risk = self.in_each(polygons)
        each, lower = np.arange(len(polygons)), risk.argmin(axis=1)  # it can peak somewhere else
        peak = self.in_each(polygons, lower)[1][each, lower]
        risk[each, lower] = peak.clip(risk.min(axis=1), risk.max(axis=1))
        return places, risk

    def highest_of_each(self, polygons: np.ndarray) -> complex:
        """The very place that `in_each` gives the highest risk, without searching where it cannot be."""
        places, risk = self.in_each(self._contenders(polygons, 1.0))
        return places[risk.max(axis=1).argmax()]

    def in_any(self, polygons: np.ndarray) -> complex:
        """The place of the highest risk in any of the polygons."""
        if self.gaps.screens:  # they raise no risk, so a peak on open ground that none hides is the peak
            in_open = RiskSearch(self.engine, self.gaps.open_ground, self.route)
            peak = np.array([in_open.in_any(polygons)])
            if self._risk_at(peak).max() >= (1 - _ROUNDING) * in_open._risk_at(peak).max():
                return peak[0]
        places, _, risk = self.samples(polygons)
        return places[risk.max(axis=1).argmax()]

    def samples(self, polygons: np.ndarray, share: float = 1.0) -> Samples:
        """The highest risk in any polygon, and samples of all ground that may have a `share` of it."""
        polygons = self._contenders(polygons, share)
        return self._samples(polygons, np.zeros(len(polygons), int), share)

    def _risk_at(self, places: np.ndarray) -> np.ndarray:
        return self.engine.risk_at(self.site, as_xy(places)) if len(places) else np.empty((0, 2))

    def _ceiling(self, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
        return np.sum([each.ceiling(centres, radii) for each in self.bounds], axis=0)

    def _contenders(self, polygons: np.ndarray, share: float) -> np.ndarray:
        """Without those whose ceiling is below a share of the risk that is found in another."""
        if len(polygons) <= _FEW:
            return polygons
        centres, radii = _circles(polygons)
        left, found, best = np.arange(len(polygons)), 0.0, 0
        for side in _SQUARES:
            first, square = in_squares(centres[left], side)
            middles = (np.floor(as_xy(centres[left[first]]) / side) + 0.5) @ [side, 1j * side]
            extent = np.zeros(len(first))
            np.maximum.at(extent, square, np.abs(centres[left] - middles[square]) + radii[left])
            ceiling = self._ceiling(middles, extent)
            tried = left[first[np.argsort(ceiling)[-_FEW:]]]
            risk = self._risk_at(as_places(shapely.point_on_surface(polygons[tried]))).max(axis=1)
            if risk.max() >= found:
                found, best = risk.max(), tried[risk.argmax()]
            left = np.union1d(left[ceiling[square] > share * found], [best])
        ceiling = self._ceiling(centres[left], radii[left])
        if np.count_nonzero(ceiling > share * found) > _MANY:  # the likeliest raise the bar for the rest
            tried = left[np.argsort(ceiling)[-_FEW:]]
            _, polygon, both = self._samples(polygons[tried], np.zeros(_FEW, int))
            if both.max() >= found:
                found, best = both.max(), tried[polygon[both.max(axis=1).argmax()]]
        return polygons[np.union1d(left[ceiling > share * found], [best])]

    def _samples(
        self, polygons: np.ndarray, group: np.ndarray, share: float = 1.0, channel: np.ndarray | None = None
    ) -> Samples:
        """Samples that hold the highest risk of each group of polygons."""
        shapely.prepare(polygons)
        best, best_place, taken = np.zeros(group.max() + 1), np.zeros(group.max() + 1, complex), []

        def sampled(patches: Patches) -> Patches:
            inside, square = ~patches.is_square, patches.is_square
            inside[square] = shapely.intersects_xy(
                polygons[patches.polygon[square]], as_xy(patches.centre[square])
            )
            taken.append(
                Samples(
                    patches.centre[inside], patches.polygon[inside], self._risk_at(patches.centre[inside])
                )
            )
            value = np.full(len(inside), np.nan)
            value[inside] = _sought(taken[-1], channel)
            np.fmax.at(best, group[patches.polygon], value)
            is_best = value == best[group[patches.polygon]]
            best_place[group[patches.polygon[is_best]]] = patches.centre[is_best]
            return patches._replace(value=value)

        points, patches = self._cover(polygons)
        points = sampled(points)
        sampled(self._round_point_sources(points, group))
        # A first patch is judged against its polygon's corners, and a later one against its siblings.
        spread = _spread(points.value, points.polygon, len(polygons))[patches.polygon]
        patches, waiting, rounds = sampled(patches), patches.take(np.empty(0, int)), 0
        while True:
            coarse = self._too_coarse(patches, polygons, best[group[patches.polygon]], share)
            fine = ~coarse & ~np.isnan(patches.value) & (patches.radius > _SMALLEST)
            new = patches.take(fine)
            rise = sum(each.rise(new.centre, new.radius) for each in self.bounds)
            waiting = joined(waiting, new._replace(hope=new.value + spread[fine] / 2 + rise))
            bold = waiting.value + _BOLDER * (waiting.hope - waiting.value)
            waiting = waiting.take(bold > (1 + _TOLERANCE) * best[group[waiting.polygon]])
            chosen = np.zeros(len(waiting.hope), bool)
            if not coarse.any() and (rounds := rounds + 1) <= _ROUNDS:
                own = group[waiting.polygon]
                chosen = _promising(waiting, own, best[own], best_place[own])
            if not (coarse.any() or chosen.any()):
                return Samples(*map(np.concatenate, zip(*taken, strict=True)))
            peaks = self._off_slopes(waiting.take(chosen), polygons, channel)
            across = np.r_[self._across(patches.take(coarse)), np.zeros(len(peaks.centre))]
            patches, parent = joined(patches.take(coarse), peaks).divided(across)
            patches, waiting = sampled(patches), waiting.take(~chosen)
            spread = _spread(patches.value, parent, len(parent))[parent]

    def _off_slopes(self, patches: Patches, polygons: np.ndarray, channel: np.ndarray | None) -> Patches:
        """Without the squares from which risk rises all the way to the edge, which has patches of its own."""
        squares = patches.take(patches.is_square)
        edges, centres = shapely.boundary(polygons[squares.polygon]), shapely.points(as_xy(squares.centre))
        out = as_places(shapely.shortest_line(edges, centres))[::2] - squares.centre
        on_slope = (np.abs(out) < _TO_THE_EDGE * squares.radius) & self._is_even(squares)
        near = squares.take(on_slope)
        places = (near.centre + np.outer([_NEARLY_THERE, 1], out[on_slope])).ravel()
        tried = Samples(places, np.tile(near.polygon, 2), self._risk_at(places))
        inside, at_edge = _sought(tried, channel).reshape(2, -1)
        on_slope[on_slope] = (near.value < inside) & (inside < at_edge)
        return joined(patches.take(~patches.is_square), squares.take(~on_slope))

    def _is_even(self, patches: Patches) -> np.ndarray:
        """Whether no hot spot can give more somewhere in each patch than at its centre."""
        return np.sum([each.rise(patches.centre, patches.radius) for each in self.bounds], axis=0) == 0

    def _cover(self, polygons: np.ndarray) -> tuple[Patches, Patches]:
        """Single points, which are the corners and those nearest the route, and then the first patches."""
        centres, radii = _circles(polygons)
        _, distance = self.route.query_nearest(polygons, return_distance=True, all_matches=False)
        near, stretch = self.route.query(polygons, "dwithin", distance + np.minimum(radii, _LARGE))
        links = as_places(shapely.shortest_line(polygons[near], self.route.geometries[stretch])).reshape(
            -1, 2
        )
        meets = links[:, 0] == links[:, 1]
        within = shapely.intersection(polygons[near[meets]], self.route.geometries[stretch[meets]])
        lines, owner = np.r_[shapely.boundary(polygons), within], np.r_[np.arange(len(polygons)), near[meets]]
        start, stop, line = segments(lines)
        points = np.r_[start, links[:, 0]]
        west, south, east, north = shapely.bounds(polygons).T
        half_side = np.maximum(east - west, north - south) / 2 + 0j
        return unsampled(points, np.zeros_like(points), False, np.r_[owner[line], near]), joined(
            unsampled((start + stop) / 2, (stop - start) / 2, False, owner[line]),
            unsampled(centres, half_side, True, np.arange(len(polygons))),
        )

    def _round_point_sources(self, points: Patches, group: np.ndarray) -> Patches:
        """Rings round those beside the riskiest points. Within a few decimetres, risk changes all round."""
        if all(source.kind == "line" for source in self.site.sources):
            return points.take(np.empty(0, int))
        point, stretch = self.route.query(shapely.points(as_xy(points.centre)), "dwithin", abs(_RINGS[-1]))
        is_point = shapely.get_dimensions(shapes := self.route.geometries[stretch]) == 0
        near = points.take(point[is_point])._replace(centre=as_places(shapes[is_point]))
        near = near.take(_leading(near.value, group[near.polygon], _AT_A_TIME))
        places = (near.centre[:, None] + _RINGS).ravel()
        # As squares, so that those outside the polygon are left out.
        return unsampled(places, np.zeros_like(places), True, near.polygon.repeat(len(_RINGS)))

    def _across(self, patches: Patches) -> np.ndarray:
        """The axis that crosses a plain line, for squares beside one and away from hot spots and screens."""
        across, squares = np.zeros(len(patches.centre), complex), patches.take(patches.is_square)
        within = too_coarse_within(self.bounds, 2 * np.abs(squares.half)) + squares.radius
        is_even = self._is_even(squares) & ~self.gaps.may_be_screened(squares.centre, squares.radius)
        across[patches.is_square] = np.where(is_even, self.plain.across(squares.centre, within), 0)
        return across

    def _too_coarse(
        self, patches: Patches, polygons: np.ndarray, best: np.ndarray, share: float
    ) -> np.ndarray:
        """Which patches could hide a footprint or a gap between screens, and a share of the `best` risk."""
        radius, width = patches.radius, 2 * np.abs(patches.half)
        index = np.flatnonzero(width > spacing(self.bounds, np.zeros(1)))
        distance = np.min([distances_to(each.tree, patches.centre[index]) for each in self.bounds], axis=0)
        index = index[width[index] > spacing(self.bounds, np.maximum(distance - radius[index], 0))]
        coarse = np.zeros(len(radius), bool)
        coarse[index] = self._ceiling(patches.centre[index], radius[index]) > share * best[index]
        out = coarse & np.isnan(patches.value)
        points = shapely.points(as_xy(patches.centre[out]))
        coarse[out] = shapely.dwithin(polygons[patches.polygon[out]], points, radius[out])
        return coarse | self.gaps.too_coarse(patches.centre, radius, patches.value, best, share)


def _sought(samples: Samples, channel: np.ndarray | None) -> np.ndarray:
    """Each one's risk in its polygon's channel, or else the higher."""
    if channel is None:
        return samples.risk.max(axis=1)
    return samples.risk[np.arange(len(samples.risk)), channel[samples.polygon]]


def _promising(patches: Patches, group: np.ndarray, best: np.ndarray, best_place: np.ndarray) -> np.ndarray:
    """Which patches to divide next, given the best so far in the group of each."""
    # Risk that rises up to the edge of one patch goes on rising in the next.
    chosen = np.abs(patches.centre - best_place) <= _BESIDE * patches.radius
    # Edges and insides take turns of their own, so that neither crowds the other out.
    hopeful = np.flatnonzero(patches.hope > (1 + _TOLERANCE) * best)
    queue = (2 * group + patches.is_square)[hopeful]
    chosen[hopeful[_leading(patches.hope[hopeful], queue, _AT_A_TIME)]] = True
    chosen[hopeful[_leading(patches.value[hopeful], queue, _AT_A_TIME // 4)]] = True
    return chosen


def _circles(polygons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centre and radius of a circle round each."""
    low, high = (shapely.bounds(polygons).reshape(-1, 2, 2) @ [1, 1j]).T
    return (low + high) / 2, np.abs(high - low) / 2


def _spread(values: np.ndarray, group: np.ndarray, count: int) -> np.ndarray:
    """The highest less the lowest value in each group, leaving out NaN."""
    high, low = np.zeros(count), np.full(count, np.inf)
    np.fmax.at(high, group, values)
    np.fmin.at(low, group, values)
    return np.maximum(high - low, 0)


def _leading(values: np.ndarray, group: np.ndarray, count: int) -> np.ndarray:
    """The indices of the `count` highest values in each group, group by group."""
    order = np.lexsort((-values, group))
    return order[np.arange(len(order)) - np.searchsorted(group[order], group[order]) < count]
