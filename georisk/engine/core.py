"""The engine's front: what is asked of it, and what it remembers.

Everything costly is stored under a digest of what went into it. Frequencies are kept out of the digest
as a scale, so that a change of frequency alone is a multiplication.
"""

from collections.abc import Callable, Container, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from georisk.engine.case_groups import CaseGroup, case_groups, digest, rounded
from georisk.engine.individual.segment_tree import SegmentTree
from georisk.engine.individual.terms import RiskTerm, risk_terms, route_tree
from georisk.engine.individual.tiles import CellGrid, covering_grid, risk_tiles
from georisk.engine.long_footprints import long_and_short
from georisk.engine.memory import Memory
from georisk.engine.raster import Bounds, Raster
from georisk.engine.route import Route, route
from georisk.engine.screens.individual import Shadow
from georisk.engine.site import Scenario, Site, Source
from georisk.engine.societal.counter import DeathCounter
from georisk.engine.societal.moved import on_the_route, rows_on_the_route, stretches_on_the_route
from georisk.engine.societal.result import Societal, Stretches
from georisk.engine.tile_store import TileStore, TileSum
from georisk.engine.workers import Progress, Workers, threaded

T = TypeVar("T")

_POINTS_PER_TASK = 128
_MOST_POINTS_REMEMBERED = 100_000  # in one question
# What is remembered: some bytes, and the work of a few questions such as the raster or the societal risk.
_LEAST_MEMORY, _QUESTIONS = 16_000_000, 4
_NOTES_MEMORY = 160_000_000  # bytes, for the town's N


class _Risk(NamedTuple):
    """The individual risk of a source or a scenario: its terms times a scale."""

    key: str
    scale: float
    terms: Callable[[], list[RiskTerm]]  # made when first needed, and again if forgotten
    shadow: Shadow | None  # what screens leave of it. The key and the terms are for open ground

    @property
    def whole_key(self) -> str:
        return self.shadow.key if self.shadow else self.key


class Engine:
    """Computes risk, and remembers work by its content, so that alternatives pay only for what differs."""

    def __init__(
        self, progress: Progress | None = None, client: Any = None, reuse: "Engine | None" = None
    ) -> None:
        """It shares the memory of `reuse`, and gives the same answers as without."""
        self._workers = Workers(progress, client)
        self._memory: Memory = reuse._memory if reuse else Memory(_LEAST_MEMORY, _QUESTIONS)
        self._notes: Memory = reuse._notes if reuse else Memory(_NOTES_MEMORY)
        self._routes: WeakKeyDictionary[Source, tuple[str, Route]] = WeakKeyDictionary()
        self._risks: WeakKeyDictionary[Source, dict[Scenario | None, _Risk]] = WeakKeyDictionary()

    def work_locally(self) -> None:
        """From now on, compute on this machine: the cluster may be gone."""
        self._workers = Workers(self._workers.progress)

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """For the callers' own costly work. The key must hold all that the answer depends on."""
        return self._memory.remember(key, compute)

    def sources_key(self, site: Site) -> str:
        """Equal for sites whose individual risk is the same, source by source."""
        return digest([(risk.whole_key, rounded(risk.scale)) for risk in map(self._risk, site.sources)])

    def individual_risk(self, site: Site, cell_size: float, bounds: Bounds | None = None) -> Raster:
        """Individual risk on the grid that covers the bounds, or else all that is within reach."""
        self._memory.next_question()
        risks = [self._risk(source) for source in site.sources]
        if bounds is None:
            boxes = [term.bounds for risk in risks for term in risk.terms()]
            boxes += [shapely.total_bounds(source.geometry) for source in site.sources]
            west, south = np.min(boxes, axis=0)[:2] - cell_size
            east, north = np.max(boxes, axis=0)[2:] + cell_size
            bounds = west, south, east, north
        grid = covering_grid(bounds, cell_size)
        tiles = TileSum([(1.0, self._tiles(source, grid)) for source in site.sources])
        return Raster(grid.cell, grid.west, grid.north, (grid.rows, grid.columns), tiles)

    def risk_at(self, site: Site, xy: np.ndarray) -> np.ndarray:
        """Individual risk at exact points, as (points, 2): outdoors and indoors."""
        self._memory.next_question()
        return self._at([self._risk(source) for source in site.sources], xy).sum(axis=1)

    def risk_by_scenario(self, site: Site, xy: np.ndarray) -> np.ndarray:
        """The same as (points, scenarios, 2)."""
        self._memory.next_question()
        return self._at([self._risk(source, scenario) for source, scenario in site.scenarios], xy)

    def societal_risk(
        self, site: Site, is_wanted: np.ndarray | None = None, scenarios: Container[Scenario] | None = None
    ) -> Societal:
        """If only some of its stretches or scenarios are wanted, the other accidents are left out."""
        self._memory.next_question()
        counter = DeathCounter(self._workers, self._memory, self._notes)
        routes = [self._route(source) for source in site.sources]
        ways = [way for _, way in routes]
        is_wanted = None if is_wanted is None else is_wanted[rows_on_the_route(ways)[1]]
        return on_the_route(counter.societal_risk(site, routes, is_wanted, scenarios), ways)

    def stretches(self, site: Site) -> Stretches:
        """Those of its societal risk, without counting that."""
        keys, ways = zip(*map(self._route, site.sources), strict=True)
        return self._memory.remember(("on the route", keys), lambda: stretches_on_the_route(ways))

    def route(self, source: Source) -> Route:
        return self._route(source)[1]

    def _route(self, source: Source) -> tuple[str, Route]:
        if source not in self._routes:
            layers = (source.geometry, source.moved_from, *(tracks.lines for tracks in source.onward))
            trains = (source.trains, *(tracks.trains for tracks in source.onward))
            key = digest(*(b"".join(shapely.to_wkb(shapes)) for shapes in layers), *trains)
            self._routes[source] = key, self._memory.remember(key, lambda: route(source))
        return self._routes[source]

    def _risk(self, source: Source, scenario: Scenario | None = None) -> _Risk:
        known = self._risks.setdefault(source, {})
        if scenario not in known:
            (name, way), memory = self._route(source), self._memory

            def tree(group: CaseGroup) -> SegmentTree:
                return memory.remember((name, group.pattern_key), lambda: route_tree(way, group.pattern))

            def in_open(groups: list[CaseGroup]) -> _Risk:
                scale = sum(group.scale for group in groups)
                shares = [(group.key, group.pattern_key, rounded(group.scale / scale)) for group in groups]
                compact = scenario is not None  # there is a kernel for each, and no verdict rests on them
                key = digest(name, shares, compact)
                terms = partial(memory.remember, key, partial(risk_terms, way, groups, tree, memory, compact))
                return _Risk(key, scale, terms, None)

            scenarios = [scenario] if scenario else source.scenarios
            groups = [group for one in scenarios for group in case_groups(one)]
            risk = in_open(groups)
            if any(group.heat for group in groups):
                rest = in_open([group for group in groups if not group.heat])
                risk = risk._replace(shadow=Shadow(way, name, groups, rest.terms, memory))
            known[scenario] = risk
        return known[scenario]

    def _tiles(self, source: Source, grid: CellGrid) -> TileSum:
        risk = self._risk(source)
        parts = [self._in_open(self._risk(part), grid) for part in long_and_short(source, grid)]
        if not risk.shadow:
            return TileSum(parts)
        left = partial(risk.shadow.left_in_tiles, TileSum(parts), risk.scale, grid)
        return TileSum(parts, self._memory.remember((risk.whole_key, grid), left))

    def _in_open(self, risk: _Risk, grid: CellGrid) -> tuple[float, TileStore]:
        """The tiles of open ground, after the factor that they are to be multiplied by."""
        scale, tiles = self._memory.remember(
            (risk.key, grid), lambda: (risk.scale, risk_tiles(risk.terms(), grid, risk.scale, self._workers))
        )
        return risk.scale / scale if scale else 1.0, tiles

    def _at(self, risks: Sequence[_Risk], xy: np.ndarray) -> np.ndarray:
        """Alternatives that differ only in their people ask for the same points, so those are remembered."""
        xy = np.array(xy, float, order="C").reshape(-1, 2)
        if not np.isfinite(xy).all():
            raise ValueError("every point needs finite coordinates")
        key = ("points", digest(xy, [risk.whole_key for risk in risks]))
        if (values := self._memory.get(key)) is None:
            terms = list(threaded(lambda _, risk: risk.terms(), None, risks))
            values = np.concatenate(
                list(threaded(_points, terms, np.array_split(xy, len(xy) // _POINTS_PER_TASK + 1)))
            )
            for column, risk in enumerate(risks):
                if risk.shadow:
                    values[:, column] *= risk.shadow.left_at(xy, values[:, column])
            if len(xy) <= _MOST_POINTS_REMEMBERED:
                self._memory.put(key, values)
        return values * np.reshape([risk.scale for risk in risks], (-1, 1))


def _points(risks: Sequence[list[RiskTerm]], xy: np.ndarray) -> np.ndarray:
    out = np.zeros((len(xy), len(risks), 2))
    for column, terms in enumerate(risks):
        for term in terms:
            out[:, column] += term.at(xy)
    return out
