"""The share of a source's individual risk that is left behind the screens."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from georisk.engine.case_groups import CaseGroup, digest, rounded
from georisk.engine.individual.terms import RiskTerm, is_within
from georisk.engine.individual.tiles import CellGrid
from georisk.engine.memory import Memory
from georisk.engine.numerics import HALF_DIAGONAL
from georisk.engine.raster import TILE
from georisk.engine.route import Route
from georisk.engine.screens.exposure import (
    OPEN,
    SCREENED,
    Viewers,
    by_phase,
    exposure,
    share_left,
    wind_shares,
)
from georisk.engine.screens.heat_table import HeatTable, heat_table
from georisk.engine.screens.stations import Stations, rounded_reach, station_step, stations
from georisk.engine.screens.walls import Walls, buildings_at, near_stretches, walls
from georisk.engine.site import Screens
from georisk.engine.tile_store import TileKey, Tiles, TileStore
from georisk.engine.workers import threaded
from georisk.footprints import OUTDOOR

_PLACES_PER_TASK = 2048
_SMALL_PART = 0.4  # of the risk: where the fires give more, the rest is computed and not subtracted
_MOST_NOTED = 30_000  # places, of about 1 kB each
_NOTE_BYTES = 200  # what Python takes for each, beside its numbers


class _FireOnRoute(NamedTuple):
    """Its sums are made at a frequency of 1 in each period, and then weighted."""

    table: HeatTable
    accidents: Stations
    frequency: np.ndarray  # of each
    shares: np.ndarray  # by period, from `by_phase`
    weights: np.ndarray
    key: str  # of all but the weights


class _Screened(NamedTuple):
    screens: Screens
    walls: Walls
    fires: list[_FireOnRoute]


class _SumsByPlace(dict[complex, np.ndarray]):
    """The sums at each place."""

    @property
    def nbytes(self) -> int:
        return len(self) * (_NOTE_BYTES + next(iter(self.values())).nbytes)


@dataclass(frozen=True, eq=False)
class Shadow:
    """Of some groups of cases on a route. `rest` gives the terms of those that no screen hides."""

    route: Route
    route_key: str
    groups: Sequence[CaseGroup]
    rest: Callable[[], list[RiskTerm]]
    memory: Memory

    @cached_property
    def scale(self) -> float:
        return sum(group.scale for group in self.groups)

    @cached_property
    def key(self) -> str:
        parts = [
            (one.key, one.heat_key, one.pattern_key, rounded(one.scale / self.scale)) for one in self.groups
        ]
        return digest("shadow", self.route_key, parts)

    def left_at(self, xy: np.ndarray, in_open: np.ndarray, *, noting: bool = True) -> np.ndarray:
        """At exact points, as (points, 2): outdoors and indoors. `in_open` is their risk at a scale of 1."""
        left = np.ones((len(xy), 2))
        near = np.flatnonzero(self._may_be_hidden(xy))
        if not len(near):
            return left
        by_fire = self._noted(xy[near]) if noting and len(near) <= _MOST_NOTED else self._by_fire(xy[near])
        weights = np.concatenate([fire.weights for one in self._by_screens for fire in one.fires])
        sums = (by_fire * weights[:, None]).sum(axis=2).swapaxes(0, 1)
        # Where the fires are a small part of the risk, the rest is near enough what they leave of it.
        rest = self.scale * in_open[near] - sums[OPEN]
        is_mostly_fire = (sums[OPEN] > _SMALL_PART * self.scale * in_open[near]).any(axis=1)
        if (exact := is_mostly_fire & (sums[SCREENED] < sums[OPEN]).any(axis=1)).any():
            scale = sum(group.scale for group in self.groups if not group.heat)
            rest[exact] = scale * sum(term.at(xy[near[exact]]) for term in self.rest())
        left[near] = share_left(sums + rest)
        return left

    def left_in_tiles(self, tiles: Tiles, scale: float, grid: CellGrid) -> TileStore:
        """The same for those that are near screens, of the tiles of open ground at some scale."""
        keys, side = list(tiles), TILE * grid.cell
        centres = [grid.west, grid.north] + (np.reshape(keys, (-1, 2))[:, ::-1] + 0.5) * [side, -side]
        near = compress(keys, self._may_be_hidden(centres, HALF_DIAGONAL * side))
        return TileStore((key, self._left_in_tile(key, tiles[key], scale, grid)) for key in near)

    def _left_in_tile(self, key: TileKey, tile: np.ndarray, scale: float, grid: CellGrid) -> np.ndarray:
        rows, columns = np.nonzero(tile.any(axis=0))
        x = grid.west + (key[1] * TILE + columns + 0.5) * grid.cell
        y = grid.north - (key[0] * TILE + rows + 0.5) * grid.cell
        left, in_open = np.ones_like(tile), tile[:, rows, columns].T / scale
        left[:, rows, columns] = self.left_at(np.column_stack([x, y]), in_open, noting=False).T
        return left

    def _noted(self, xy: np.ndarray) -> np.ndarray:
        """As `_by_fire`. Searches that differ only in weights ask for much the same places."""
        key = ("shadow", *((one.screens.key, *(fire.key for fire in one.fires)) for one in self._by_screens))
        notes, places = self.memory.take(key) or _SumsByPlace(), (xy @ [1, 1j]).tolist()
        if len(notes) + len(places) > _MOST_NOTED:
            notes = _SumsByPlace()
        if new := [index for index, place in enumerate(places) if place not in notes]:
            notes.update(zip((places[index] for index in new), self._by_fire(xy[new]), strict=True))
        found = np.array([notes[place] for place in places])
        self.memory.put(key, notes)
        return found

    def _by_fire(self, xy: np.ndarray) -> np.ndarray:
        """The sums as (places, OPEN and SCREENED, fires in each period, channels)."""
        tasks, nobody = [], np.zeros((len(xy), 0, 2), np.float32)
        starts = range(0, len(xy), _PLACES_PER_TASK)
        for screens, edges, fires in self._by_screens:
            places = Viewers(xy, buildings_at(screens, xy), np.zeros(len(xy), int), np.ones(len(xy)), nobody)
            parts = [Viewers(*(own[start : start + _PLACES_PER_TASK] for own in places)) for start in starts]
            tasks += [(fire, edges, part) for fire in fires for part in parts]
        sums = list(threaded(_sums, None, tasks))
        by_fire = (sums[first : first + len(starts)] for first in range(0, len(sums), len(starts)))
        return np.concatenate([np.concatenate(own, axis=1) for own in by_fire], axis=2).swapaxes(0, 1)

    def _may_be_hidden(self, xy: np.ndarray, around: float = 0.0) -> np.ndarray:
        """Whether some fire reaches each place, or ground `around` it, and has a screen in sight of that."""
        near, (x, y) = np.zeros(len(xy), bool), xy.T
        for _, edges, fires in self._by_screens:
            reached = np.zeros(len(xy), bool)
            for fire in fires:
                rest = ~reached
                reached[rest] = is_within(fire.accidents.tree, x[rest], y[rest], fire.table.reach + around)
            sight = max(fire.table.sight(edges.height.max()) for fire in fires)
            near[reached] |= is_within(edges.tree, x[reached], y[reached], sight + around)
        return near

    @cached_property
    def _by_screens(self) -> list[_Screened]:
        """A place behind one fire's screens needs the accidents of every fire that reaches it."""
        heated = [group for group in self.groups if group.heat]
        every = {group.screens.key: group.screens for group in heated if group.screens}
        within = 2 * rounded_reach(max(group.footprint.reach for group in heated))
        is_near = np.any([near_stretches(self.route, screens, within) for screens in every.values()], axis=0)
        if not is_near.any():
            return []
        return [
            _Screened(
                screens,
                self.memory.remember(("walls", key), partial(walls, screens)),
                self._fires([one for one in heated if one.screens and one.screens.key == key], is_near),
            )
            for key, screens in every.items()
        ]

    def _fires(self, groups: list[CaseGroup], is_near: np.ndarray) -> list[_FireOnRoute]:
        """Groups with the same fire in the same winds are added up, as the pools that one ditch limits."""
        alike: dict[tuple[str, str], list[CaseGroup]] = {}
        for group in groups:
            alike.setdefault((group.key, group.heat[0].key), []).append(group)
        return [self._fire(own, is_near) for own in alike.values()]

    def _fire(self, groups: list[CaseGroup], is_near: np.ndarray) -> _FireOnRoute:
        group, memory = groups[0], self.memory
        reach, step = group.footprint.reach, station_step(group.footprint)
        key = ("stations", self.route_key, digest(is_near), step)
        points = memory.remember(key, lambda: stations(self.route, is_near, step))
        table = memory.remember(
            ("heat", group.heat[0].key, reach), lambda: heat_table(group.heat[:1], reach, OUTDOOR, memory)
        )
        rate = np.sum([one.scale * one.pattern for one in groups], axis=0)
        pattern, (weights, roses) = (rate / rate.max()).astype(np.float32), wind_shares(group)
        frequency = pattern[self.route.segments.feature[points.segment]] * points.exposure
        name = digest(key, group.heat[0].key, reach, pattern, roses[weights > 0])
        return _FireOnRoute(
            table, points, frequency, by_phase(roses[weights > 0]), rate.max() * weights[weights > 0], name
        )


def _sums(_: None, task: tuple[_FireOnRoute, Walls, Viewers]) -> np.ndarray:
    fire, edges, places = task
    return exposure(fire.table, edges, places, fire.accidents, fire.frequency, fire.shares).risk
