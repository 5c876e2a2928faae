"""Lethality between some places and the accidents within reach, summed with and without the screens.

Summed for each place it gives individual risk, and for each accident and wind, N.
"""

from typing import NamedTuple

import numpy as np

from georisk.engine.case_groups import CaseGroup
from georisk.engine.jit import inner, int64, kernel
from georisk.engine.numerics import TINY, X, Y
from georisk.engine.screens.heat_table import HeatTable, lethality, rings_of
from georisk.engine.screens.seen_shares import ShareRoom, room_for_shares, seen_shares
from georisk.engine.screens.skyline import Skyline, climb, is_beyond, room_for_skyline, survey
from georisk.engine.screens.stations import InReach, Stations, room_in_reach, within_reach
from georisk.engine.screens.walls import Walls
from georisk.footprints.heat import WINDS

OPEN, SCREENED = range(2)
_BOTH = 2  # a third row while summing, for what no screen changes and both get
_NOT_CLIMBED = -1
PHASES = 5  # of a place's bearing, within the sector of one wind


class Viewers(NamedTuple):
    xy: np.ndarray
    buildings: np.ndarray  # from `buildings_at`
    shelter: np.ndarray
    reach_factor: np.ndarray
    persons: np.ndarray  # (places, states, channels); no states if N is not wanted


class HeatSums(NamedTuple):
    """Each has OPEN and SCREENED on its first axis."""

    risk: np.ndarray  # by place, state and channel
    mean_n: np.ndarray  # by accident and state
    n: np.ndarray  # and by wind too, from north


class _Scene(NamedTuple):
    table: HeatTable
    walls: Walls
    sight: float
    places: Viewers
    accidents: Stations
    frequency: np.ndarray
    shares: np.ndarray


class _Room(NamedTuple):
    near: InReach
    sky: Skyline
    seen: ShareRoom
    left: np.ndarray  # the share of the flux, in each wind
    in_open: np.ndarray  # lethality, as (channels, winds)
    behind: np.ndarray


class _Pair(NamedTuple):
    """A place and an accident."""

    place: int
    accident: int
    toward: int  # the bearing of the place, in phases


def wind_shares(group: CaseGroup, periods: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Each period's share of a fire's frequency, and of that the share in each direction, from north.

    The second is rounded, so that it stays the same when only the first changes.
    """
    winds = group.heat[0].radiation.flux.shape[1]
    shares = group.directions(winds * PHASES, periods)
    total = shares.sum(axis=1)
    return total, (shares / np.maximum(total, TINY)[:, None]).astype(np.float32)


def by_phase(roses: np.ndarray) -> np.ndarray:
    """For each rose and phase, the sectors that are centred on it. Two turns, so that no index wraps."""
    starts = np.arange(PHASES)[:, None] + np.arange(0, 2 * roses.shape[1], PHASES) - PHASES // 2
    return roses.take(starts[..., None] + np.arange(PHASES), axis=1, mode="wrap").sum(axis=3)


def exposure(
    table: HeatTable,
    walls: Walls,
    places: Viewers,
    accidents: Stations,
    frequency: np.ndarray,
    shares: np.ndarray,
) -> HeatSums:
    """Given the frequency of each accident, and its `shares` in each state as `by_phase` gives them."""
    states, winds = len(shares), table.flux.shape[2]
    counted = len(frequency) if places.persons.shape[1] else 0
    sums = HeatSums(
        np.zeros((3, len(places.xy), states, 2)),
        np.zeros((3, counted, states)),
        np.zeros((3, counted, states, 2 * winds), np.float32),
    )
    left, dying = np.empty(winds, np.float32), np.empty((2, 2, winds), np.float32)
    room = _Room(room_in_reach(accidents), room_for_skyline(walls), room_for_shares(), left, *dying)
    sight = float(table.sight(walls.height.max()))
    _sum(_Scene(table, walls, sight, places, accidents, frequency, shares), room, sums)
    risk, mean_n, n = (own[:_BOTH] + own[_BOTH] for own in sums)
    return HeatSums(risk, mean_n, n[..., :winds] + n[..., winds:])


def share_left(sums: np.ndarray) -> np.ndarray:
    """Of sums that have OPEN and SCREENED on their first axis."""
    return np.divide(sums[SCREENED], sums[OPEN], out=np.ones_like(sums[OPEN]), where=sums[OPEN] > 0)


@kernel
def _sum(scene: _Scene, room: _Room, sums: HeatSums) -> None:
    table, walls, sight, places, accidents, frequency, _ = scene
    near, sky, rings = room.near, room.sky, table.flux.shape[1]
    is_point = accidents.half[0, X] == accidents.half[0, Y] == 0
    for place in range(len(places.xy)):
        x, y, shelter = places.xy[place, X], places.xy[place, Y], places.shelter[place]
        reach, own = table.reach * places.reach_factor[place], places.buildings[place]
        count = within_reach(accidents, frequency, x, y, reach, near)
        if not count:
            continue
        edges, depth = survey(walls, x, y, table.eye, own, sight, table.flame.lowest, sky)
        steps = int64(_NOT_CLIMBED)  # many places have no accident behind their screens
        for index in range(count):
            accident, r, turns = near.station[index], near.r[index], near.turns[index]
            span = rings_of(r, near.spread[index], rings / reach, rings)
            east, north = accidents.xy[accident, X] - x, accidents.xy[accident, Y] - y
            falls = table.can_fall[shelter, span[1]] | table.can_fall[shelter, span[2]]
            falls = falls and is_beyond(sky, edges, east, north, r)
            if falls:
                steps = climb(sky, depth) if steps == _NOT_CLIMBED else steps
                falls = seen_shares(table.flame, sky, steps, r, turns, is_point, room.seen, room.left)
            # The loops over the winds are short, and much quicker if their length is known beforehand.
            if len(room.left) == 1:
                _add_both(scene, int64(1), place, accident, span, turns, falls, room, sums)
            else:
                _add_both(scene, int64(WINDS), place, accident, span, turns, falls, room, sums)


@inner
def _add_both(
    scene: _Scene,
    winds: int,
    place: int,
    accident: int,
    span: tuple[int, int, int],
    turns: float,
    falls: bool,
    room: _Room,
    sums: HeatSums,
) -> None:
    """Add the lethality on open ground, and that behind the screens if it `falls` there."""
    table, shelter, in_open, behind = scene.table, scene.places.shelter[place], room.in_open, room.behind
    pair = _Pair(place, accident, int(turns * winds * PHASES) % (winds * PHASES))
    lethality(table, shelter, span, None, winds, in_open)
    _add(scene, winds, pair, in_open, OPEN if falls else _BOTH, sums)
    if falls:
        lethality(table, shelter, span, room.left, winds, behind)
        for channel in range(2):
            for wind in range(winds):
                behind[channel, wind] = min(behind[channel, wind], in_open[channel, wind])
        _add(scene, winds, pair, behind, int64(SCREENED), sums)


@inner
def _add(scene: _Scene, winds: int, pair: _Pair, dying: np.ndarray, row: int, sums: HeatSums) -> None:
    """Add lethality (channels, winds) to a row of the sums. Its first wind blows toward the place."""
    (place, accident, toward), persons = pair, scene.places.persons
    first, frequency = np.uint64(toward // PHASES), scene.frequency[accident]
    for state in range(len(scene.shares)):
        own = scene.shares[state, toward % PHASES]
        outdoor = indoor = np.float32(0)
        for wind in range(np.uint64(winds)):
            outdoor += own[first + wind] * dying[0, wind]
            indoor += own[first + wind] * dying[1, wind]
        sums.risk[row, place, state, 0] += frequency * outdoor
        sums.risk[row, place, state, 1] += frequency * indoor
        if sums.n.shape[1]:
            outside, inside = persons[place, state, 0], persons[place, state, 1]
            sums.mean_n[row, accident, state] += outside * outdoor + inside * indoor
            n = sums.n[row, accident, state]
            for wind in range(np.uint64(winds)):
                n[first + wind] += outside * dying[0, wind] + inside * dying[1, wind]
