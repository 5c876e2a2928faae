"""The counts of a fire in one batch of route, as they are behind the screens.

On the stretches near screens, N of every event is summed over samples of all the people, with and without
the screens. Each stretch's PLL and F(N), and each polygon's deaths, are multiplied by the ratio of the two.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from georisk.engine.case_groups import CaseGroup, digest
from georisk.engine.memory import Memory
from georisk.engine.numerics import TINY
from georisk.engine.screens.curves import FirePoints, events_behind
from georisk.engine.screens.exposure import (
    OPEN,
    PHASES,
    SCREENED,
    Viewers,
    by_phase,
    exposure,
    share_left,
    wind_shares,
)
from georisk.engine.screens.heat_table import heat_table
from georisk.engine.screens.samples import SamplePoints, samples
from georisk.engine.screens.stations import Stations, rounded_reach, station_step, stations
from georisk.engine.screens.walls import SHARED_SHAPES, Walls, near_stretches, walls
from georisk.engine.site import INDOOR_FACTOR, OUTDOOR_FACTOR, REACH_FACTOR, Screens
from georisk.engine.societal.batches import Nearby, PeopleSet
from georisk.engine.societal.event_sums import WORST_N, WORST_STATE
from georisk.engine.societal.jobs import Exposed, Job, SparseSums
from georisk.engine.societal.result import LEVELS
from georisk.footprints import CLOTHED

_LARGEST_ERROR = 1.2  # a factor, in a sum over samples

Counts = Mapping[tuple[str, ...], SparseSums]


class _Crowd(NamedTuple):
    """People near a batch, in a form that stays the same when they are all multiplied by a factor."""

    density: np.ndarray  # as in `PolygonEdges`, with a highest of 1
    scale: float
    key: str


class _Sampled(NamedTuple):
    """Each has OPEN and SCREENED on its first axis."""

    n: np.ndarray  # by station, state and wind
    mean_n: np.ndarray  # by station and state
    deaths: np.ndarray  # by polygon and state, if all accidents were in that state


@dataclass(frozen=True, eq=False)
class ScreenedCount:
    group: CaseGroup
    screens: Screens
    jobs: Sequence[Job]  # the town alone, and perhaps with the others
    sets: Sequence[PeopleSet]
    memory: Memory

    @cached_property
    def far_jobs(self) -> list[Job]:
        """The same jobs for the stretches far from screens, which give the worst event and deaths there."""
        first = self.jobs[0]
        pattern = np.where(self._is_near[first.batch.route.stretch], 0.0, first.pattern)
        if not (self._is_near.any() and pattern.any()):
            return []
        return [job._replace(pattern=pattern, key=(*job.key, digest(self._is_near))) for job in self.jobs]

    def sums(self, counts: Counts) -> list[SparseSums]:
        """For each job, given its count and that of the `far_jobs` on open ground."""
        found = [counts[job.key] for job in self.jobs]
        if not (self._is_near.any() and found[-1].kills):
            return found
        key = (*self.jobs[-1].key, self.group.heat_key)
        return self.memory.remember(
            key, lambda: self._screened(found, [counts[j.key] for j in self.far_jobs])
        )

    @cached_property
    def _reach(self) -> float:
        return rounded_reach(self.group.footprint.reach)

    @cached_property
    def _where(self) -> tuple[str, str, float]:
        return self.jobs[0].batch.key, self.screens.key, self._reach

    @cached_property
    def _is_near(self) -> np.ndarray:
        route = self.jobs[0].batch.route
        return self.memory.remember(self._where, lambda: near_stretches(route, self.screens, self._reach))

    @cached_property
    def _stations(self) -> Stations:
        route, step = self.jobs[0].batch.route, station_step(self.group.footprint)
        return self.memory.remember(
            ("stations", self._where, step), lambda: stations(route, self._is_near, step)
        )

    @cached_property
    def _walls(self) -> Walls:
        return self.memory.remember(("walls", self.screens.key), lambda: walls(self.screens))

    @cached_property
    def _winds(self) -> tuple[np.ndarray, np.ndarray]:
        """As `wind_shares`, by state."""
        people = self.sets[0].people
        weights, roses = wind_shares(self.group, people.period.max() + 1)
        return weights[people.period] * people.share, roses[people.period]

    @cached_property
    def _accidents(self) -> FirePoints:
        points, job, (weights, roses) = self._stations, self.jobs[0], self._winds
        shares = (weights[:, None] * roses).reshape(len(roses), -1, PHASES)
        frequency = job.pattern.astype(np.float32)[points.segment] * points.exposure
        length, stretch = 2 * np.hypot(*points.half.T), job.batch.route.stretch[points.segment]
        return FirePoints(points.xy, points.beside, length, stretch, frequency, shares)

    def _screened(self, found: list[SparseSums], far: list[SparseSums]) -> list[SparseSums]:
        sampled = [
            self._sampled(job.others or job.town, some)
            for job, some in zip(self.jobs, self.sets, strict=False)
        ]
        n, weights = np.sum([one.n for one in sampled], axis=0, dtype=float), self._winds[0]
        if np.array_equal(n[OPEN], n[SCREENED]):
            return found
        found = [
            own._replace(deaths=_deaths(own, far[index] if far else None, sampled[index].deaths @ weights))
            for index, own in enumerate(found)
        ]
        total = _by_stretch(
            found[-1], n, np.sum([one.mean_n for one in sampled], axis=0) @ weights, self._accidents
        )
        return [
            *found[:-1],
            total._replace(worst=_worst(total, far[-1] if far else None, n, self._accidents)),
        ]

    def _sampled(self, exposed: Exposed, some: PeopleSet) -> _Sampled:
        """It is remembered by what these people meet, so a measure for others does not repeat it."""
        heats = self.group.heat[:1] if exposed.shelter is None else self.group.heat
        reach, frequency, roses = self.group.footprint.reach, self._accidents.frequency, self._winds[1]
        fire, memory = digest([one.key for one in heats], reach), self.memory
        crowd = memory.remember(("crowd", exposed.nearby.key), lambda: _crowd(exposed.nearby))

        def summed() -> _Sampled:
            xy, polygon, area, buildings = self._samples(crowd, some.people.polygons[exposed.nearby.polygons])
            factors = np.ones((len(xy), 3)) if exposed.protection is None else exposed.protection[polygon]
            shelter = np.zeros(len(xy), int) if exposed.shelter is None else exposed.shelter[polygon]
            exposed_area = area[:, None] * factors[:, [OUTDOOR_FACTOR, INDOOR_FACTOR]]
            persons = np.ascontiguousarray(crowd.density[polygon] * exposed_area[:, None], np.float32)
            places = Viewers(xy, buildings, shelter, factors[:, REACH_FACTOR].copy(), persons)
            table = memory.remember(("clothed", fire), lambda: heat_table(heats, reach, CLOTHED, memory))
            sums = exposure(table, self._walls, places, self._stations, frequency, by_phase(roses))
            deaths = np.zeros((len(crowd.density), 2, len(roses)))
            np.add.at(deaths, polygon, (sums.risk * persons).sum(axis=3).swapaxes(0, 1))
            return _Sampled(sums.n, sums.mean_n, deaths.swapaxes(0, 1))

        met = digest(frequency, roses, exposed.protection, exposed.shelter)
        found = memory.remember(("sampled", self._where, fire, crowd.key, met), summed)
        return _Sampled(*(crowd.scale * own for own in found))

    def _samples(self, crowd: _Crowd, polygons: np.ndarray) -> SamplePoints:
        density, is_round = crowd.density.sum(axis=(1, 2)), self.group.footprint.is_round
        taken = partial(
            samples,
            polygons,
            density,
            self._stations,
            self._reach,
            self.screens,
            self._walls,
            is_round=is_round,
        )
        with SHARED_SHAPES:
            return self.memory.remember(("samples", self._where, is_round, crowd.key), taken)


def _crowd(nearby: Nearby) -> _Crowd:
    people = nearby.everyone.take(nearby.polygons)
    scale = float(people.density.max(initial=TINY))
    density = (people.density / scale).astype(np.float32)
    return _Crowd(density, scale, digest(people.edges, people.first, density))


def _behind(counted: np.ndarray, sampled: np.ndarray) -> np.ndarray:
    """Deaths behind the screens, from those counted on open ground and the two sums over samples.

    Where little is hidden, the errors of the two sums cancel in their ratio. Where most is, the sum on open
    ground is over other people than those who are left, so the sum behind the screens is taken as it is,
    if that is the higher.
    """
    left = share_left(sampled)
    error = np.divide(sampled[OPEN], counted, out=np.ones_like(counted), where=counted > 0)
    return counted * left * error.clip(1, _LARGEST_ERROR) ** (1 - left)


def _deaths(found: SparseSums, far: SparseSums | None, sampled: np.ndarray) -> np.ndarray:
    elsewhere = np.zeros(sampled.shape[1])
    if far:
        elsewhere[far.polygons] = far.deaths
    near = np.maximum(found.deaths - elsewhere[found.polygons], 0)
    return found.deaths - near + _behind(near, sampled[:, found.polygons])


def _by_stretch(found: SparseSums, n: np.ndarray, mean: np.ndarray, accidents: FirePoints) -> SparseSums:
    """With the PLL and the events of each stretch as they are behind the screens."""
    size, stretch = len(found.pll), accidents.stretch
    pll = np.array([np.bincount(stretch, accidents.frequency * own, size) for own in mean])
    scale = np.divide(found.pll, pll[OPEN], out=np.ones(size), where=pll[OPEN] > 0)  # takes out the bias in N
    behind = _behind(found.pll, pll)
    if not len(found.cells):  # most pool fires never kill as many as one
        return found._replace(pll=behind)
    events, changed = np.zeros((size, len(LEVELS))), pll[SCREENED] < pll[OPEN]
    events.flat[found.cells] = found.events
    events[changed] = events_behind(events, n * scale[stretch, None, None], accidents)[changed]
    cells = np.flatnonzero(events)
    return found._replace(cells=cells.astype(np.int32), events=events.flat[cells], pll=behind)


def _worst(found: SparseSums, far: SparseSums | None, n: np.ndarray, accidents: FirePoints) -> np.ndarray:
    possible = accidents.possible(n)
    before, after = possible.max(axis=(1, 2, 3))
    if after >= before:
        return found.worst
    worst = found.worst.copy()
    station, state, wind = np.unravel_index(possible[SCREENED].argmax(), n.shape[1:])
    bearing = 360 * (wind + 0.5) / n.shape[3] if n.shape[3] > 1 else 0.0
    worst[: WORST_STATE + 1] = worst[WORST_N] * after / before, *accidents.xy[station], bearing, state
    if far and far.worst[WORST_N] > worst[WORST_N]:
        worst = far.worst.copy()
        worst[WORST_N] = min(worst[WORST_N], found.worst[WORST_N])  # the two counts have different points
    if len(found.cells):  # each stretch has a ratio of its own, so the curve can reach higher
        last_row = LEVELS[(found.cells % len(LEVELS)).max()]
        worst[WORST_N] = np.clip(worst[WORST_N], last_row, found.worst[WORST_N])
    return worst
