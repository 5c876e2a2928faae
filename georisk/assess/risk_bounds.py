"""What the footprints and frequencies tell about individual risk before it is computed.

The search for the highest risk asks three things of a round patch of ground: how high the risk can be
there at most, how closely it must be sampled, and whether the rim of some footprint crosses it.
"""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import shapely

from georisk.assess.coordinates import as_xy, segments
from georisk.assess.passing_lines import PassingLines
from georisk.engine import Engine
from georisk.engine.case_groups import digest
from georisk.engine.individual.patches import most_rise, most_risk
from georisk.engine.individual.segment_tree import SegmentTree, segment_tree
from georisk.engine.site import Source
from georisk.footprints import Footprint, Strip, Zones

_PIECE = 40.0  # m; a longer link is no hot spot, and is tabulated in pieces
_LARGE, _NEAR = 10.0, 100.0  # m: for a patch of this radius, a line that is this near is also bounded as one
_SPARE = 1.1  # on a ceiling, for what lies between the rows of its table
_FINEST = 0.5  # m between samples, however small a footprint is
_SAMPLES_ACROSS = 4  # the smallest thing in a footprint
_WIDEST_ANGLE = 0.25  # radians between samples, seen from the route
_NO_ACCIDENTS = 1e-30  # stands in for a share of zero, which a tree cannot hold


class SourceBounds:
    """Bounds on one source's risk. Patches are given by their centres, x + iy, and their radii."""

    def __init__(self, engine: Engine, source: Source) -> None:
        self.engine, self.source, self.route = engine, source, engine.route(source)
        # Each with whether it points along the track.
        self.cases = [
            (case, one.along_track or isinstance(case.footprint, Strip))
            for one in source.scenarios
            for case in one.cases
        ]
        self.rate = sum(
            (case.share * case.frequency for case, _ in self.cases), np.zeros(len(source.geometry))
        )

    @cached_property
    def tree(self) -> SegmentTree:
        """Of all the route's segments, with their accidents as shares of the highest rate."""
        a, b, feature, _ = self.route.segments
        share = np.maximum(self.rate / (self.rate.max() or 1), _NO_ACCIDENTS)[feature] * self.route.exposure
        return self.engine.remember(("all segments", digest(a, b, share)), lambda: segment_tree(a, b, share))

    def ceiling(self, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
        """A risk that is passed nowhere in each patch."""
        return np.sum([part._ceiling(centres, radii) for part in self._spills_and_rest], axis=0)

    @cached_property
    def _spills_and_rest(self) -> list["SourceBounds"]:
        """The scenarios that run to a ditch, and the others.

        A ceiling gives each case the largest share of the accidents that it has anywhere. Beside a ditch a
        rare cloud has a large share of those that are left, so the two are bounded apart.
        """
        source, drawn = self.source, len(self.source.drawn)
        spills = tuple(one for one in source.scenarios if any(c.frequency[drawn:].any() for c in one.cases))
        rest = tuple(one for one in source.scenarios if one.cases and one not in spills)
        if not (spills and rest):
            return [self]
        return [SourceBounds(self.engine, replace(source, scenarios=own)) for own in (spills, rest)]

    def _ceiling(self, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
        distances, falls, _ = self._table
        scale = self.rate.max()
        risk = most_risk(self.tree, distances, scale * falls, centres, radii)
        # That puts every accident in a patch on one spot. Of a line, only so much can be near any spot.
        if self.source.kind == "line" and len(large := np.flatnonzero((radii > _LARGE) & (risk > 0))):
            excess = np.maximum(falls - np.interp(_NEAR, distances, falls), 0)
            near = most_risk(self.tree, distances, scale * excess, centres[large], radii[large])
            large, near = large[near > 0], near[near > 0]
            as_lines = self._lines.most_risk(centres[large], radii[large], distances, excess, _NEAR)
            risk[large] -= np.maximum(near - as_lines, 0)
        return _SPARE * risk

    def rise(self, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
        """How much more the hot spots can give somewhere in each patch than at its centre."""
        if self._hot_spots is None:
            return np.zeros(len(centres))
        return self.rate.max() * most_rise(self._hot_spots, self._table, centres, radii)

    @cached_property
    def scales(self) -> set[tuple[float, float, float]]:
        """For each footprint: its reach, the metres between samples, and the radians that may widen that."""
        found = set()
        for case, along_track in self.cases:
            footprint, angle = case.footprint, min(_WIDEST_ANGLE, np.pi / len(case.rose.shares))
            detail = footprint.detail
            if isinstance(footprint, Strip):
                detail = min(detail, 2 * footprint.length)
            # These are as narrow far out as at the accident: past a line's end or a corner, for instance.
            is_offset = isinstance(footprint, Zones) and any(zone.offset for zone in footprint.zones)
            if is_offset or (along_track and not footprint.is_round):
                angle = 0.0
            found.add((footprint.reach, max(detail / _SAMPLES_ACROSS, _FINEST), angle))
        return found

    def by_distance(self, stretches: np.ndarray, distances: np.ndarray) -> np.ndarray:
        """The risk from each of the source's stretches, were all its accidents at one distance.

        As (2, stretches, distances): with all wind directions alike, and in the worst direction.
        """
        places, feature, exposure = self._pieces
        stretch = shapely.STRtree(stretches).nearest(shapely.points(as_xy(places)))
        if self.source.kind == "point":  # several can lie in one place
            stretch = np.arange(len(places))
        table = np.zeros((2, len(stretches), len(distances)))
        if self.cases:
            frequency = [
                np.bincount(stretch, case.share * case.frequency[feature] * exposure, len(stretches))
                for case, _ in self.cases
            ]
            table = np.transpose(frequency) @ self._chances(distances)
        return table

    @cached_property
    def _pieces(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Places of accidents, the feature of each, and the kilometres that it stands for; 1 for a point."""
        if self.source.kind == "point":
            xy, feature = shapely.get_coordinates(self.source.geometry, return_index=True)
            return xy @ [1, 1j], feature, np.ones(len(feature))
        start, stop, feature = segments(shapely.segmentize(self.source.geometry, _PIECE))
        return (start + stop) / 2, feature, np.abs(stop - start) / 1000

    @cached_property
    def _lines(self) -> PassingLines:
        return PassingLines(self.route.segments, self.rate)

    @cached_property
    def _hot_spots(self) -> SegmentTree | None:
        """Points, and short links with what they have above the usual rate. Their risk has sharp rims."""
        if self.source.kind == "point":
            return self.tree
        parts, feature = shapely.get_parts(self.source.geometry, return_index=True)
        length, rate = shapely.length(parts), self.rate[feature]
        usual = np.average(rate, weights=length)
        if not (hot := (length > 0) & (length <= _PIECE) & (rate > 2 * usual)).any():
            return None
        xy = shapely.get_coordinates(shapely.line_interpolate_point(parts[hot], 0.5, normalized=True))
        return segment_tree(xy, xy, (rate[hot] - usual) / self.rate.max() * length[hot] / 1000)

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Distances, and how far an accident's chance to kill falls beyond each, and rises up to it."""
        rims = np.array([rim for each in self._footprints.values() for rim in _rims(each)])
        steps = np.geomspace(0.1, rims.max(initial=1), 150)
        distances = np.unique(np.r_[1e-6, steps, rims * (1 - 1e-9), rims * (1 + 1e-9)])
        rate = np.where(self.rate > 0, self.rate, 1)
        largest_shares = np.array([(case.share * case.frequency / rate).max() for case, _ in self.cases])
        change = np.diff(largest_shares @ self._chances(distances)[1])
        falls = np.r_[np.maximum(-change, 0)[::-1].cumsum()[::-1], 0]
        return distances, falls, np.r_[0, np.maximum(change, 0).cumsum()]

    @cached_property
    def _footprints(self) -> dict[str, Footprint]:
        return {case.footprint.key: case.footprint for case, _ in self.cases}

    def _chances(self, distances: np.ndarray) -> np.ndarray:
        """That an accident kills, as (2, cases, distances): the mean over the directions, and the most."""
        remember, where = self.engine.remember, digest(distances)
        rings = {
            key: remember(("on rings", key, where), partial(_on_rings, footprint, distances))
            for key, footprint in self._footprints.items()
        }
        chances = np.zeros((2, len(self.cases), len(distances)))
        for index, (case, along_track) in enumerate(self.cases):
            highest, mean = rings[case.footprint.key]
            in_wind = np.minimum(highest, mean * len(case.rose.shares) * max(case.rose.shares))
            chances[:, index] = mean, highest if along_track else in_wind
        return chances


def spacing(bounds: list[SourceBounds], distance: np.ndarray) -> np.ndarray:
    """Metres between samples at distances from the route, so that no footprint falls between them."""
    found = np.full(len(distance), np.inf)
    for reach, step, angle in set().union(*(each.scales for each in bounds)):
        found = np.where(distance <= reach, np.minimum(found, np.maximum(step, angle * distance)), found)
    return found


def too_coarse_within(bounds: list[SourceBounds], width: np.ndarray) -> np.ndarray:
    """The reverse: within how many metres of the route a footprint can fall between such samples."""
    found = np.zeros(len(width))
    for reach, step, angle in set().union(*(each.scales for each in bounds)):
        within = np.minimum(reach, width / angle) if angle else reach
        found = np.where(width > step, np.maximum(found, within), found)
    return found


def _rims(footprint: Footprint) -> np.ndarray:
    if isinstance(footprint, Strip):
        return footprint.length / 2 + footprint.distances[[0, -1]]
    return footprint.breaks if isinstance(footprint, Zones) else np.array([footprint.reach])


def _on_rings(footprint: Footprint, distances: np.ndarray) -> np.ndarray:
    """The highest and the mean lethality on rings round the accident."""
    found = np.zeros((2, len(distances)))
    if isinstance(footprint, Strip):  # a wagon can run half its length toward the place
        for row, run in enumerate((footprint.length / 2, 0)):
            found[row] = np.interp(distances - run, footprint.distances, footprint.hit, right=0)
        return found
    within = distances <= footprint.reach
    ends, lethality = footprint.arcs(distances[within])
    worst = np.maximum(lethality[..., 0], lethality[..., 1])
    found[:, within] = worst.max(axis=1), (worst * np.diff(ends)).sum(axis=1) / np.pi
    return found
