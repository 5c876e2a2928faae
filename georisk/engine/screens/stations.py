"""Accident points along the stretches near screens: at even steps, and closer at the ends of features."""

import math
from typing import NamedTuple

import numpy as np

from georisk.engine.individual.segment_tree import ROOT, SegmentTree, next_leaf, next_node, segment_tree
from georisk.engine.jit import inner, int64
from georisk.engine.numerics import TINY, X, Y, bearing, norm, runs
from georisk.engine.route import Route, Segments
from georisk.footprints import Footprint

# Stations in the length of a reach. The wind smooths the rim of a flame that leans, so that needs fewer.
_IF_ROUND, _IF_LEANING = 40, 14
_TOWARD_AN_END = 0.5 ** np.arange(1, 5)  # of a step: where the last one of a feature is cut
_JOINED = 1e-3  # m between the ends of two steps


class Stations(NamedTuple):
    xy: np.ndarray
    half: np.ndarray  # from each to the end of its step
    beside: np.ndarray  # the station before each and the one after; or itself, where the route ends
    segment: np.ndarray
    exposure: np.ndarray  # as in `Route`
    tree: SegmentTree  # of their segments
    first: np.ndarray  # the first station on each of those, and then the number of stations


class InReach(NamedTuple):
    """The stations within reach of one place."""

    station: np.ndarray
    r: np.ndarray  # m to the place
    turns: np.ndarray  # the bearing of the place
    spread: np.ndarray  # by how much `r` differs at the ends of the station's step


def rounded_reach(reach: float) -> float:
    """A little more, so that footprints of about the same reach share their stations and samples."""
    return float(2 ** (math.ceil(2 * math.log2(reach)) / 2))


def station_step(footprint: Footprint) -> float:
    return rounded_reach(footprint.reach) / (_IF_ROUND if footprint.is_round else _IF_LEANING)


def stations(route: Route, is_near: np.ndarray, longest_step: float) -> Stations:
    """On at least one stretch."""
    segments, near = route.segments, np.flatnonzero(is_near[route.stretch])
    own = segments.take(near)
    number, start = _starts(own, longest_step)
    stop = np.where(np.diff(number, append=-1) == 0, np.roll(start, -1), 1)
    vector, first = (own.b - own.a)[number], np.searchsorted(number, np.arange(len(near) + 1))
    xy, half = own.a[number] + vector * (start + stop)[:, None] / 2, vector * (stop - start)[:, None] / 2
    tree, segment = segment_tree(own.a, own.b, np.ones(len(near))), near[number]
    joined = np.abs((xy + half)[:-1] - (xy - half)[1:]).max(axis=1) < _JOINED
    beside = np.arange(len(xy))[:, None] + np.column_stack([-np.r_[0, joined], np.r_[joined, 0]])
    exposure = route.exposure[segment] * (stop - start)
    return Stations(xy, half, beside, segment, exposure, tree, first.astype(np.uint64))


def _starts(segments: Segments, longest_step: float) -> tuple[np.ndarray, np.ndarray]:
    """The segment of each step, and where on it that starts, as a share of its length.

    Accidents can stop at the end of a feature, and N can then be at its highest on the very end.
    """
    counts = np.ceil(segments.length / longest_step).clip(1).astype(int)
    number, step = runs(counts)
    even = number + step / counts[number]
    from_end = _TOWARD_AN_END / counts[:, None]
    is_worth_it = from_end * segments.length[:, None] >= _TOWARD_AN_END[-1] * longest_step / 2
    is_end = np.r_[True, (np.diff(segments.feature) != 0) | (np.diff(segments.chain) != 0), True][:, None]
    each = np.arange(len(counts))[:, None]
    heads, tails = (
        (each + from_end)[is_worth_it & is_end[:-1]],
        (each + 1 - from_end)[is_worth_it & is_end[1:]],
    )
    starts = np.unique(np.r_[even, heads, tails])
    return starts.astype(int), starts % 1


def room_in_reach(accidents: Stations) -> InReach:
    return InReach(np.empty(len(accidents.xy), np.uint64), *np.empty((3, len(accidents.xy))))


@inner
def within_reach(
    accidents: Stations, frequency: np.ndarray, x: float, y: float, reach: float, found: InReach
) -> int:
    """Fill in the stations that have accidents within reach of a place, and return how many."""
    nodes, count = accidents.tree.nodes, 0
    node = next_leaf(nodes, int64(ROOT), x, y, reach)
    while node:
        segment = accidents.tree.segment[node - len(accidents.tree.segment)]
        node = next_leaf(nodes, next_node(node), x, y, reach)
        for station in range(accidents.first[segment], accidents.first[segment + 1]):
            east, north = x - accidents.xy[station, X], y - accidents.xy[station, Y]
            found.station[count] = station
            count += east * east + north * north < reach * reach and frequency[station] > 0
    for index in range(count):  # in a loop of their own, the processor works on several at once
        station = found.station[index]
        east, north = x - accidents.xy[station, X], y - accidents.xy[station, Y]
        found.r[index], found.turns[index] = norm(east, north), bearing(east, north)
        along = east * accidents.half[station, X] + north * accidents.half[station, Y]
        found.spread[index] = abs(along) / (found.r[index] + TINY)
    return count
