"""A source's individual risk as a sum of terms, each of which is one pass over its segments.

All footprints that are round or follow the wind, and whose frequencies vary alike along the source, make
one term together. A footprint along the track and a derailment each make a term of their own.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from georisk.engine.case_groups import CaseGroup, rounded
from georisk.engine.derailment import individual_risk as derailment
from georisk.engine.derailment.extended_track import extended_track
from georisk.engine.derailment.stops import stops
from georisk.engine.individual import along_track, line_integral, quadtree
from georisk.engine.individual.polar import PolarKernel, WeightedGroup, polar
from georisk.engine.individual.segment_tree import (
    HALF_LENGTH,
    RADIUS,
    UNIT_X,
    UNIT_Y,
    SegmentTree,
    distance,
    segment_tree,
)
from georisk.engine.jit import kernel
from georisk.engine.memory import Memory
from georisk.engine.numerics import HALF_DIAGONAL, X, Y
from georisk.engine.raster import TILE
from georisk.engine.rings import Rings, common_arcs
from georisk.engine.route import Route
from georisk.engine.workers import threaded
from georisk.footprints import Field, Strip, Zones

_BLOCK = 8  # cells along the side of a block that is skipped when it lies out of reach
# A vertex is needless where the line neither turns nor has a gap, but for rounding.
_STRAIGHT = 1e-8  # radians
_JOINED = 1e-6  # m


@dataclass(frozen=True, eq=False)
class RiskTerm:
    tree: SegmentTree
    kernel: PolarKernel | along_track.AlongTrackTable | derailment.HitProfile
    reach: float
    weight: float = 1.0  # a factor on the kernel

    def at(self, xy: np.ndarray) -> np.ndarray:
        """Risk outdoors and indoors at exact points."""
        out = np.zeros((len(xy), 2))
        match self.kernel:
            case PolarKernel():
                line_integral.add_points(self.tree.nodes, self.kernel, xy, out)
            case along_track.AlongTrackTable():
                along_track.add_points(self.tree.nodes, self.kernel, xy, out)
            case derailment.HitProfile():
                derailment.add_points(self.tree, self.kernel, xy, out)
        return self.weight * out

    def tile(self, x: float, y: float, cell: float) -> np.ndarray:
        """The risk (2, TILE, TILE) in a tile whose north-west cell is centred on (x, y)."""
        if isinstance(self.kernel, PolarKernel) and self.tree.leaves[:, HALF_LENGTH].any():  # a line
            return self.weight * quadtree.fill(self.tree.nodes, self.kernel, x, y, cell)
        # Nothing smooths the edges of the others, so every cell within reach is computed.
        steps = (np.arange(0, TILE, _BLOCK) + (_BLOCK - 1) / 2) * cell
        east, north = np.meshgrid(x + steps, y - steps)
        near = self.reaches(east, north, _BLOCK * cell)
        rows, columns = np.nonzero(near.repeat(_BLOCK, axis=0).repeat(_BLOCK, axis=1))
        values = np.zeros((2, TILE, TILE), np.float32)
        values[:, rows, columns] = self.at(np.column_stack([x + columns * cell, y - rows * cell])).T
        return values

    def reaches(self, x: np.ndarray, y: np.ndarray, side: float) -> np.ndarray:
        """Whether there may be risk in the squares that have these centres."""
        return is_within(self.tree, x, y, self.reach + HALF_DIAGONAL * side)

    @property
    def bounds(self) -> np.ndarray:
        leaves = self.tree.leaves
        leaves = leaves[leaves[:, RADIUS] >= 0]
        centres = leaves[:, [X, Y]]
        extent = np.abs(leaves[:, [UNIT_X, UNIT_Y]]) * leaves[:, [HALF_LENGTH]] + self.reach
        return np.r_[(centres - extent).min(axis=0), (centres + extent).max(axis=0)]


def is_within(tree: SegmentTree, x: np.ndarray, y: np.ndarray, metres: float) -> np.ndarray:
    near = np.empty(x.size, np.bool_)
    _within(tree.nodes, x.ravel(), y.ravel(), metres, near)
    return near.reshape(x.shape)


@kernel
def _within(nodes: np.ndarray, x: np.ndarray, y: np.ndarray, reach: float, near: np.ndarray) -> None:
    for point in range(len(x)):
        near[point] = distance(nodes, x[point], y[point], reach) <= reach


def risk_terms(
    route: Route,
    groups: Sequence[CaseGroup],
    tree_of: Callable[[CaseGroup], SegmentTree],
    memory: Memory,
    compact: bool,
) -> list[RiskTerm]:
    """The terms of some groups, scaled so that their scales sum to 1."""
    total = sum(group.scale for group in groups)
    found = []
    alike: dict[str, list[WeightedGroup]] = {}
    for group in groups:
        footprint, weight = group.footprint, group.scale / total
        if isinstance(footprint, Strip):
            track = extended_track(route, group.pattern * weight, footprint.length)
            columns = (np.array(c, float) for c in (footprint.distances, footprint.hit, footprint.indoor))
            stopped = stops(track, group.screens, float(footprint.distances[-1]), memory)
            profile = derailment.HitProfile(track, stopped, float(footprint.length), *columns)
            tree = segment_tree(track.a, track.b, np.ones(len(track.a)))
            found.append(RiskTerm(tree, profile, float(footprint.distances[-1])))
        elif group.along_track:
            table = along_track.along_track_table(footprint, weight)
            found.append(RiskTerm(tree_of(group), table, footprint.reach))
        else:  # groups whose frequencies vary alike along the source share a kernel
            rings = memory.remember(("rings", footprint.key), partial(_rings, footprint))
            alike.setdefault(group.pattern_key, []).append(WeightedGroup(group, rings, weight))

    def term(_: None, own: list[WeightedGroup]) -> RiskTerm:
        # Shares of this kernel alone, so that it stays the same when a measure changes another.
        weight = sum(part.weight for part in own)
        parts = [part._replace(weight=part.weight / weight) for part in own]
        key = ("polar", route.is_line, compact, *((part.group.key, rounded(part.weight)) for part in parts))
        summed = memory.remember(key, partial(polar, parts, is_line=route.is_line, compact=compact))
        return RiskTerm(tree_of(parts[0].group), summed, float(summed.radii[-1]), weight)

    return [*found, *threaded(term, None, list(alike.values()))]


def _rings(footprint: Zones | Field) -> Rings:
    return common_arcs([footprint])[0].rings


def route_tree(route: Route, pattern: np.ndarray) -> SegmentTree:
    """The tree of the segments where accidents happen, with needless vertices left out."""
    a, b, feature, chain = route.segments
    rate, exposure = pattern[feature], route.exposure
    starts = np.arange(len(a))
    if route.is_line:
        heading = (b - a) @ [1, 1j]  # as complex numbers, whose quotient gives the turn
        straight = np.abs(np.angle(heading[1:] / heading[:-1])) < _STRAIGHT
        joined = np.abs(a[1:] - b[:-1]).max(axis=1, initial=0) < _JOINED
        needless = straight & joined & (np.diff(rate) == 0) & (np.diff(chain) == 0)
        starts = starts[np.r_[True, ~needless]]
    frequency = np.add.reduceat(rate * exposure, starts)
    stops = np.r_[starts[1:], len(a)] - 1
    return segment_tree(a[starts][frequency > 0], b[stops][frequency > 0], frequency[frequency > 0])
