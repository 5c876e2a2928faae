"""A scenario divided into jobs: one or two for each group of its cases, in each batch that reaches anyone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from georisk.engine.case_groups import CaseGroup, case_groups, digest
from georisk.engine.derailment.extended_track import NOT_DRAWN, extended_track
from georisk.engine.derailment.societal_risk import DerailmentJob, derailment_job
from georisk.engine.derailment.stops import stops
from georisk.engine.memory import Memory
from georisk.engine.route import Route
from georisk.engine.site import Scenario
from georisk.engine.societal.batches import Batch, Nearby, PeopleSet
from georisk.engine.societal.jobs import Exposed, Job, exposed
from georisk.footprints import Strip

_TINY_PER_DETAIL = 8  # a building is tiny if it is narrower than the footprint's detail over this
_FEW_NOTES = 0.5  # of the stretches
_FEW_BATCHES = 4  # along a longer route the town is noted only where there are others

Vicinity = tuple[Batch, Nearby, Nearby]  # with the town and the others near it


@dataclass(frozen=True, eq=False)
class Summand:
    """What one group of cases in one batch adds to its scenario."""

    group: CaseGroup
    jobs: list[Job]  # the town alone and then, if they are within reach, with the others
    offset: int  # of the batch's first stretch, among those of all sources
    is_fine: bool  # as in `LethalAreaTable`
    tables: dict[str, CaseGroup]  # what each job's table is made of


def summands(
    scenario: Scenario,
    route: Route,
    places: list[Vicinity],
    sets: Sequence[PeopleSet],
    offset: int,
    is_wanted: np.ndarray,
    memory: Memory,
) -> Iterator[Summand]:
    """A scenario's jobs, in the batches where its accidents happen and can reach anyone."""
    people = sets[0].people
    last_period = int(people.period.max(initial=0))
    measures = [_measures(scenario, some) for some in sets]
    met: dict[Batch, tuple[Exposed, Exposed]] = {}
    for group in case_groups(scenario, with_shelters=True):
        footprint, pattern = group.footprint, group.pattern[route.segments.feature]
        reached = [place for place in places if min(place[1].gap, place[2].gap) < footprint.reach]
        if isinstance(footprint, Strip) and reached:
            track = extended_track(route, group.pattern, footprint.length)
            stopped = stops(track, group.screens, float(footprint.distances[-1]), memory)
            # A state's share of the frequency is that of its period, times how much of the period it lasts.
            shares = group.directions(1, last_period + 1).ravel()[people.period] * people.share
        for batch, near_town, near_others in reached:
            own = pattern[batch.segments]
            wanted = is_wanted[offset + batch.offset :][: len(near_town.gaps)]
            if not (own.any() and wanted.any()):
                continue
            if batch not in met:
                met[batch] = exposed(near_town, *measures[0]), exposed(near_others, *measures[1])
            town, others = met[batch]
            if not group.sheltered:
                town, others = town.unsheltered(), others.unsheltered()
            happens = np.logical_or.reduceat(own > 0, batch.route.first[:-1])
            if _gaps_to_helped(batch, others, sets[1], memory)[happens].min() >= footprint.reach:
                others = exposed(near_others, None, None)
            with_others = wanted & (near_others.gaps < footprint.reach)
            has_others = bool((with_others & happens).any())
            is_sheltered = town.shelter is not None or (has_others and others.shelter is not None)
            counted = alone = group if is_sheltered else group.unsheltered
            # Notes need the same table in both jobs. Where few would be read, the town is better counted as
            # it is without the others' shelters, and so only once whatever those are.
            if town.shelter is None and with_others.sum() < _FEW_NOTES * wanted.sum():
                alone = group.unsheltered
            breadth = min(near_town.breadth, near_others.breadth if has_others else np.inf)
            is_fine = group.is_sharp and breadth < footprint.detail / _TINY_PER_DETAIL
            name, joint = (digest(one.key, route.is_line, is_fine, last_period) for one in (alone, counted))
            table: str | DerailmentJob = name
            content = [own.astype(np.float32), wanted]
            if isinstance(footprint, Strip):
                table = piece = derailment_job(
                    track, batch.segments, batch.route.stretch, footprint, shares, stopped
                )
                content += [piece.track.a, piece.track.b, piece.track.along, piece.stretch, *stopped]
                content.append(piece.track.origin == NOT_DRAWN)
            takes_notes = has_others or len(places) <= _FEW_BATCHES
            key: tuple[str, ...] = batch.key, name, digest(*content), town.key
            jobs = [Job(batch, table, own, wanted, town, None, takes_notes, key)]
            if has_others:
                table = table if isinstance(footprint, Strip) else joint
                key = (*key, joint, others.key)
                jobs.append(Job(batch, table, own, with_others, town, others, takes_notes, key))
            if scenario.clear is not None:
                jobs = _kept_clear(jobs, [scenario.clear[some.rows] for some in sets])
            yield Summand(counted, jobs, offset + batch.offset, is_fine, {name: alone, joint: counted})


def _gaps_to_helped(batch: Batch, near: Exposed, some: PeopleSet, memory: Memory) -> np.ndarray:
    """Metres from each stretch to anyone who has a measure. A shorter footprint is counted as without."""

    def measured() -> np.ndarray:
        stretches, helped = batch.route.geometry, some.people.polygons[near.helped]
        if not len(helped):
            return np.zeros(len(stretches))  # there is nothing to take away
        return shapely.STRtree(helped).query_nearest(stretches, return_distance=True, all_matches=False)[1]

    return memory.remember(("to the helped", batch.key, near.key), measured)


def _kept_clear(jobs: list[Job], by_set: list[np.ndarray]) -> list[Job]:
    """A derailment's jobs, told how far from the track the polygons of each set leave empty."""
    told, clear = [], np.empty(0)
    for job, own in zip(jobs, by_set, strict=False):
        assert isinstance(job.table, DerailmentJob)
        clear = np.r_[clear, own[(job.others or job.town).nearby.polygons]]
        told.append(job._replace(table=job.table._replace(clear=clear), key=(*job.key, digest(clear))))
    return told


def _measures(scenario: Scenario, some: PeopleSet) -> list[np.ndarray | None]:
    """The protection and the shelter of a set's polygons."""
    is_helped = some.holds[scenario.helped].any()
    return [
        values[some.rows] if is_helped and values is not None else None
        for values in (scenario.protection, scenario.shelter)
    ]
