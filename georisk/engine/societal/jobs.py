"""A job is one group of cases in one batch of route, at a frequency scale of 1. It brings all that it needs.

The town is counted alone, which says whom in it the risk falls on and leaves `notes`. Where the others are
within reach it is counted together with them too, and in those stretches that count's events are used.
The others are then counted alone as well, for their own deaths.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from georisk.engine.case_groups import digest
from georisk.engine.derailment.societal_risk import DerailmentJob, derailment_events
from georisk.engine.memory import Memory
from georisk.engine.societal.along_route import events_along
from georisk.engine.societal.batches import Batch, Nearby
from georisk.engine.societal.event_sums import WORST_N, EventSums
from georisk.engine.societal.lethal_area import LethalAreaTable
from georisk.engine.societal.notes import no_notes
from georisk.engine.societal.people_tree import PeopleTree, people_tree
from georisk.engine.societal.polygon_edges import PolygonEdges
from georisk.engine.societal.result import LEVELS


class Exposed(NamedTuple):
    """People near a batch, as one scenario meets them. The arrays are as in `Scenario`."""

    nearby: Nearby
    protection: np.ndarray | None
    shelter: np.ndarray | None
    key: str

    @property
    def helped(self) -> np.ndarray:
        """Those of the set's polygons that have any protection or shelter."""
        is_helped = np.zeros(len(self.nearby.polygons), bool)
        if self.protection is not None:
            is_helped |= (self.protection != 1).any(axis=1)
        if self.shelter is not None:
            is_helped |= self.shelter > 0
        return self.nearby.polygons[is_helped]

    def unsheltered(self) -> "Exposed":
        if self.shelter is None:
            return self
        return Exposed(self.nearby, self.protection, None, digest(self.nearby.key, self.protection, None))


def exposed(nearby: Nearby, protection: np.ndarray | None, shelter: np.ndarray | None) -> Exposed:
    """Where a measure touches nobody, they are the same as without it, and are counted only once."""
    protection, shelter = (
        None if values is None or (values[nearby.polygons] == neutral).all() else values[nearby.polygons]
        for values, neutral in ((protection, 1), (shelter, 0))
    )
    return Exposed(nearby, protection, shelter, digest(nearby.key, protection, shelter))


class Job(NamedTuple):
    batch: Batch
    table: str | DerailmentJob  # the key of a lethal area table, or all that a derailment needs
    pattern: np.ndarray  # for each segment
    is_wanted: np.ndarray  # for each stretch: whether its events are
    town: Exposed
    others: Exposed | None
    takes_notes: bool
    key: tuple[str, ...]


class SparseSums(NamedTuple):
    """`EventSums` without their zeros. The deaths are the others', or the town's if it is counted alone."""

    cells: np.ndarray  # stretch × len(LEVELS) + bin
    events: np.ndarray
    pll: np.ndarray
    polygons: np.ndarray
    deaths: np.ndarray
    worst: np.ndarray

    @property
    def kills(self) -> bool:
        return bool(self.worst[WORST_N])

    def within(self, town: "SparseSums", is_counted: np.ndarray) -> "SparseSums":
        """These sums in the stretches that are counted with the others, and the town's in the rest."""
        rest = ~is_counted[town.cells // len(LEVELS)]
        return self._replace(
            cells=np.concatenate([self.cells, town.cells[rest]]),
            events=np.concatenate([self.events, town.events[rest]]),
            pll=np.where(is_counted, self.pll, town.pll),
            worst=max(self.worst, town.worst, key=lambda worst: worst[WORST_N]),
        )


def count(common: tuple[Mapping[str, LethalAreaTable], Memory], jobs: Sequence[Job]) -> list[SparseSums]:
    """The memory is for what only makes later jobs quicker: notes and trees."""
    tables, memory = common
    found = []
    for job in jobs:
        town = memory.remember(job.town.key, lambda: _prepared(job.town))  # noqa: B023
        beside = nobody = memory.remember(("nobody", job.town.key), lambda: _nobody(town[0]))  # noqa: B023
        if others := job.others:
            beside = memory.remember(others.key, lambda: _prepared(others))
        if isinstance(job.table, DerailmentJob):
            total = derailment_events(job.table, town[0], beside[0])
        else:
            key, frequency = (job.batch.key, job.table, job.town.key), job.pattern * job.batch.route.exposure
            notes = memory.take(key) or no_notes(with_room=job.takes_notes)
            events = partial(events_along, job.batch.route, frequency, job.is_wanted, tables[job.table])
            total = events(town, beside, notes)
            if others:
                total = total._replace(deaths=events(beside, nobody, no_notes(with_room=False)).deaths)
            if job.takes_notes:
                memory.put(key, notes.to_keep())
        found.append(_sparse(total, job.is_wanted))
    return found


def _prepared(some: Exposed) -> tuple[PolygonEdges, PeopleTree]:
    people = (
        some.nearby.everyone.take(some.nearby.polygons).protected(some.protection).sheltered(some.shelter)
    )
    return people, people_tree(people)


def _nobody(like: PolygonEdges) -> tuple[PolygonEdges, PeopleTree]:
    people = like.take(np.zeros(0, int))
    return people, people_tree(people)


def _sparse(total: EventSums, is_wanted: np.ndarray) -> SparseSums:
    cells, polygons = (
        np.flatnonzero((total.events > 0) & is_wanted[:, None]),
        np.flatnonzero(total.deaths > 0),
    )
    events, deaths = total.events.ravel()[cells], total.deaths[polygons]
    return SparseSums(
        cells.astype(np.int32), events, total.pll * is_wanted, polygons.astype(np.int32), deaths, total.worst
    )
