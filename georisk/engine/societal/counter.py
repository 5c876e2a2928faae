"""The societal risk of a site: hand out the jobs not yet counted, and add up all the counts.

A job's count is remembered under a digest of all that went into it. A scenario's result is the sum of its
jobs' counts, each times its scale.
"""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from georisk.engine.derailment.societal_risk import swept_ring
from georisk.engine.memory import Memory
from georisk.engine.numerics import TINY
from georisk.engine.rings import common_arcs
from georisk.engine.route import Route
from georisk.engine.screens.societal import ScreenedCount
from georisk.engine.site import People, Scenario, Site
from georisk.engine.societal.batches import Batch, Nearby, PeopleSet, batches, nearby, town_and_others
from georisk.engine.societal.event_sums import WORST_N
from georisk.engine.societal.jobs import Job, SparseSums, count
from georisk.engine.societal.lethal_area import LethalAreaTable, lethal_area_table, table_key, with_shares
from georisk.engine.societal.polygon_edges import polygon_edges
from georisk.engine.societal.result import LEVELS, ScenarioRisk, Societal, Worst, stretches_of
from georisk.engine.societal.summands import Summand, Vicinity, summands
from georisk.engine.workers import Workers, threaded
from georisk.footprints import Strip

_FEWEST_TASKS = 64  # a short route is divided by group of cases too, to keep every worker busy

_Counts = Mapping[tuple[str, ...], SparseSums]


@dataclass(frozen=True)
class DeathCounter:
    workers: Workers
    memory: Memory
    notes: Memory  # for `count`

    def societal_risk(
        self,
        site: Site,
        routes: Sequence[tuple[str, Route]],
        is_wanted: np.ndarray | None,
        scenarios: Container[Scenario] | None,
    ) -> Societal:
        """Each route comes with its key. Stretches and scenarios that are not wanted get no events."""
        people, sets = site.people, town_and_others(site.people)
        keys = tuple(key for key, _ in routes)
        stretches = self.memory.remember(
            ("stretches", keys), lambda: stretches_of([way for _, way in routes])
        )
        if is_wanted is None:
            is_wanted = np.ones(len(stretches.length), bool)
        work: list[tuple[Scenario, float, list[Summand]]] = []  # each with its frequency
        for number, (source, (key, route)) in enumerate(zip(site.sources, routes, strict=True)):
            places = self._places(key, route, source.reach, sets)
            offset = int(np.searchsorted(stretches.source, number))
            exposure = np.bincount(route.segments.feature, route.exposure, len(source.geometry))
            for scenario in source.scenarios:
                frequency = sum(case.share * (case.frequency @ exposure) for case in scenario.cases)
                own = places if scenarios is None or scenario in scenarios else []
                parts = list(summands(scenario, route, own, sets, offset, is_wanted, self.memory))
                work.append((scenario, float(frequency), parts))
        counts = self._count_behind_screens([part for _, _, parts in work for part in parts], sets)

        # Add up each scenario's counts.
        size, deaths, risks = len(stretches.length), np.zeros(len(people.polygons)), []
        for scenario, frequency, parts in work:
            counted = [(part, found) for part in parts if (found := counts[part][-1]).kills]
            pll = np.zeros(size)
            for part, found in counted:
                pll[part.offset : part.offset + len(found.pll)] += part.group.scale * found.pll
                _add_deaths(part, counts[part], sets, deaths)
            risks.append(
                ScenarioRisk(scenario, frequency, _events(counted, size), pll, _worst(counted, people))
            )
        return Societal(stretches, risks, deaths)

    def _places(self, key: str, route: Route, reach: float, sets: Sequence[PeopleSet]) -> list[Vicinity]:
        """The batches that have anyone within reach."""
        remember = self.memory.remember
        cut = remember(("batches", key), lambda: batches(route))

        def near(some: PeopleSet) -> list[Nearby]:
            edges = remember(("edges", some.key), lambda: polygon_edges(some.people))
            return remember((key, reach, some.key), lambda: nearby(cut, reach, edges, some.index))

        places = zip(cut, *map(near, sets), strict=True)
        return [(batch, town, others) for batch, town, others in places if min(town.gap, others.gap) < reach]

    def _count_behind_screens(
        self, parts: list[Summand], sets: Sequence[PeopleSet]
    ) -> dict[Summand, list[SparseSums]]:
        """Each part's counts, one for each of its jobs."""
        screened = {
            part: ScreenedCount(part.group, part.group.screens, part.jobs, sets, self.memory)
            for part in parts
            if part.group.screens and part.group.heat
        }
        far = [replace(part, jobs=one.far_jobs) for part, one in screened.items()]
        counts = self._count(parts + far, sets[0].people)
        found = {part: [counts[job.key] for job in part.jobs] for part in parts}
        sums = threaded(lambda counts, one: one.sums(counts), counts, list(screened.values()))
        return found | dict(zip(screened, sums, strict=True))

    def _count(self, parts: list[Summand], people: People) -> _Counts:
        """The count of every job. Those that are not remembered are handed out."""
        counts: dict[tuple[str, ...], SparseSums] = {}
        # By batch, and within it by the town's job: those that share its notes stay together.
        waiting: dict[Batch, dict[tuple[str, ...], list[Job]]] = {}
        needed: dict[str, Summand] = {}
        alone = {job.key: part.jobs[0].key for part in parts for job in part.jobs}
        for part in parts:
            for job in part.jobs:
                if job.key not in counts:
                    counts[job.key] = self.memory.get(job.key)
                    if counts[job.key] is None:
                        waiting.setdefault(job.batch, {}).setdefault(part.jobs[0].key, []).append(job)
                        if isinstance(job.table, str):
                            needed[job.table] = part

        periods = int(people.period.max(initial=0)) + 1
        tables = dict(zip(needed, threaded(self._table, periods, list(needed.items())), strict=True))
        split, tasks = math.ceil(_FEWEST_TASKS / max(len(waiting), 1)), []
        for in_batch in waiting.values():
            lists = list(in_batch.values())
            tasks += [
                [job for jobs in lists[i::split] for job in jobs] for i in range(min(split, len(lists)))
            ]
        tasks.sort(key=lambda jobs: -len(jobs[0].town.nearby.polygons))  # the longest first
        done = self.workers.map("Societal risk", count, (tables, self.notes), tasks)
        for jobs, found in zip(tasks, done, strict=True):
            for job, sums in zip(jobs, found, strict=True):
                whole = sums.within(counts[alone[job.key]], job.is_wanted) if job.others else sums
                counts[job.key] = self.memory.put(job.key, whole)
        return counts

    def _table(self, periods: int, needed: tuple[str, Summand]) -> LethalAreaTable:
        name, part = needed
        group = part.tables[name]
        kind = {"is_line": part.jobs[0].batch.route.is_line, "is_fine": part.is_fine}

        def made() -> LethalAreaTable:
            assert not isinstance(group.footprint, Strip)
            arcs = common_arcs([group.footprint, *group.sheltered])
            if not group.sheltered:  # individual risk starts from the same rings
                self.memory.put(("rings", group.footprint.key), arcs[0].rings)
            return lethal_area_table(group, arcs, **kind)

        return with_shares(self.memory.remember(table_key(group, **kind), made), group, periods)


def _add_deaths(
    part: Summand, found: list[SparseSums], sets: Sequence[PeopleSet], deaths: np.ndarray
) -> None:
    """Share a part's PLL among the polygons. The town's shares come from its count alone."""
    factor = part.group.scale * found[-1].pll.sum() / max(sum(each.deaths.sum() for each in found), TINY)
    for job, each, some in zip(part.jobs, found, sets, strict=False):
        near = (job.others or job.town).nearby.polygons
        deaths[some.rows[near[each.polygons]]] += factor * each.deaths


def _events(counted: list[tuple[Summand, SparseSums]], stretches: int) -> sparse.csr_array:
    """The sum of the counts' histograms, as (stretches, LEVELS)."""
    if not counted:
        return sparse.csr_array((stretches, len(LEVELS)))
    cells = np.concatenate([part.offset * len(LEVELS) + found.cells.astype(int) for part, found in counted])
    frequency = np.concatenate([part.group.scale * found.events for part, found in counted])
    cells, cell = np.unique(cells, return_inverse=True)
    starts = np.searchsorted(cells, np.arange(stretches + 1) * len(LEVELS))
    columns = np.bincount(cell, frequency), (cells % len(LEVELS)).astype(np.int32), starts.astype(np.int32)
    return sparse.csr_array(columns, shape=(stretches, len(LEVELS)))


def _worst(counted: list[tuple[Summand, SparseSums]], people: People) -> Worst | None:
    if not counted:
        return None
    part, found = counted[np.argmax([found.worst[WORST_N] for _, found in counted])]
    n, x, y, bearing, state, along, left = found.worst.tolist()
    cases = [case for case in part.group.cases if case.period == people.period[int(state)]]
    piece = part.jobs[0].table
    ring = None if isinstance(piece, str) else swept_ring(piece.track, along, piece.strip.length, left)
    return Worst(n, x, y, bearing, int(state), max(cases, key=lambda case: case.share), ring)
