"""The lines of all sources joined anew, so that how they are divided into sources and features is gone.

Lines on which no accident happens are left out, so that drawing one changes no window.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from georisk.assess.risk_bounds import SourceBounds
from georisk.assess.route_network import Passes, RouteNetwork
from georisk.engine import Engine
from georisk.engine.numerics import runs
from georisk.engine.route import in_stretches, joinings
from georisk.engine.site import Site, Source
from georisk.engine.societal.result import stretches_of

_PROBES = 10  # along a stretch, that find the through lines on which it lies
_APART = 1000.0  # m left between through lines where they are laid end to end


class _CutStretches(NamedTuple):
    """The sources' stretches, cut where they pass from one through line to another, and sorted by `start`."""

    stretch: np.ndarray
    share: np.ndarray  # of its stretch
    chain: np.ndarray  # the through line
    start: np.ndarray  # m along all through lines, laid end to end
    length: np.ndarray


class ThroughLines:
    """`lines` has a chain for each through line and each point. `pieces` lays `route` out along them."""

    def __init__(self, route: RouteNetwork, lines: RouteNetwork, in_use: np.ndarray) -> None:
        """`in_use` is the part of each stretch of `route` that is on the lines, or None."""
        self.route, self.lines = route, lines
        self.offset = np.r_[0, np.cumsum(self.lines.chain_length + _APART)[:-1]]
        self.pieces = self._pieces(in_use)

    def spans(self, passes: Passes, half: float) -> tuple[np.ndarray, np.ndarray]:
        """Where what each pass takes in starts and stops, along all through lines."""
        whole, offset = self.lines.chain_length[passes.chain], self.offset[passes.chain]
        return offset + np.clip(passes.along - half, 0, whole), offset + np.clip(
            passes.along + half, 0, whole
        )

    def overlaps(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """An entry for each piece in each span: the span, the piece, and the share of its stretch."""
        pieces = self.pieces
        first = np.searchsorted(pieces.start, low - pieces.length.max())
        each, number = runs(np.searchsorted(pieces.start, high, "right") - first)
        piece = first[each] + number
        start, length = pieces.start[piece], pieces.length[piece]
        inside = np.minimum(high[each], start + length) - np.maximum(low[each], start)
        share = pieces.share[piece] * np.divide(inside, length, out=np.ones(len(each)), where=length > 0)
        counts = share > 1e-7
        return each[counts], piece[counts], share[counts]

    def _pieces(self, in_use: np.ndarray) -> _CutStretches:
        route, lines = self.route, self.lines
        stretch = np.flatnonzero(route.is_line & shapely.is_geometry(in_use)).repeat(_PROBES)
        at = np.resize((np.arange(_PROBES) + 0.5) / _PROBES, len(stretch))
        probes = shapely.line_interpolate_point(in_use[stretch], at, normalized=True)
        under = (
            shapely.STRtree(lines.stretches.geometry[lines.is_line]).nearest(probes) if len(at) else stretch
        )
        along = lines.stretches.start[under] + shapely.line_locate_point(
            lines.stretches.geometry[under], probes
        )
        along, step = along + self.offset[lines.chain[under]], shapely.length(in_use[stretch]) / _PROBES
        goes_on = (np.diff(stretch, prepend=-1) == 0) & (np.abs(np.diff(along, prepend=0)) < 1.5 * step)
        first, run = np.flatnonzero(~goes_on), np.cumsum(~goes_on) - 1
        count = np.bincount(run)
        length = count * step[first]
        points, own = np.flatnonzero(~route.is_line), lines.chain[~lines.is_line]
        columns = (
            np.r_[stretch[first], points],
            np.r_[count / _PROBES, np.ones(len(points))],
            np.r_[lines.chain[under[first]], own],
            np.r_[np.bincount(run, along) / count - length / 2, self.offset[own]],
            np.r_[length, np.zeros(len(points))],
        )
        order = np.argsort(columns[3], kind="stable")
        return _CutStretches(*(column[order] for column in columns))


def rejoined(engine: Engine, site: Site, route: RouteNetwork) -> Iterator[tuple[RouteNetwork, np.ndarray]]:
    """The route as if every straight segment were a feature of one source. The points follow, in order.

    It comes with `in_use` for `ThroughLines`. There is more than one answer if
    there is more than one likely way through a fork.
    """
    in_use, places = route.stretches.geometry.copy(), route.stretches.geometry[~route.is_line]
    points = [engine.route(Source("", "point", places, ()))] if len(places) else []
    if not route.is_line.any():
        yield RouteNetwork(stretches_of(points)), in_use
        return
    segments, stretch, frequency, is_idle = _segments(engine, site, route)
    used = ~is_idle | is_idle.all()
    for index in np.unique(stretch[~used]):
        own = slice(*np.searchsorted(stretch, [index, index + 1]))
        in_use[index] = shapely.multilinestrings(segments[own][used[own]]) if used[own].any() else None
    for chains in joinings(segments[used], frequency[used]):
        yield RouteNetwork(stretches_of([in_stretches(chains), *points])), in_use


def _segments(engine: Engine, site: Site, route: RouteNetwork) -> Iterator[np.ndarray]:
    """For each straight segment of the lines: its shape, stretch and frequency, and whether it is idle."""
    columns = []
    for index, source in enumerate(site.sources):
        if source.kind == "line":
            own = engine.route(source)
            is_drawn = own.segments.feature < len(source.drawn)
            a, b, feature, _ = own.segments.take(is_drawn)
            stretch = np.searchsorted(route.stretches.source, index) + own.stretch[is_drawn]
            shapes = shapely.linestrings(np.stack([a, b], axis=1))
            columns.append(
                (shapes, stretch, SourceBounds(engine, source).rate[feature], np.isin(feature, source.idle))
            )
    return map(np.concatenate, zip(*columns, strict=True))
