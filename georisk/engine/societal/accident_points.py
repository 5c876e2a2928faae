"""Accidents at one point, in as many directions as it takes for N to be smooth from one to the next.

`visit` sweeps the footprint around a point at one level of sectors, and again at a finer one while N is
too rough. The result waits in a slot until the points on both sides are known, and with them the
frequency that this one stands for. Then `add` puts its events into the sums.

N is the town's, which is taken from `notes` where it can be, plus that of the others.
"""

import math
from typing import NamedTuple

import numpy as np

from georisk.engine.jit import inner
from georisk.engine.numerics import TINY
from georisk.engine.societal.event_sums import (
    WORST_BEARING,
    WORST_N,
    WORST_STATE,
    WORST_X,
    WORST_Y,
    EventSums,
    add_events,
)
from georisk.engine.societal.lethal_area import ALONG_TRACK, LethalAreaTable
from georisk.engine.societal.neighbours import (
    HEAVIEST,
    IN_LINE,
    IN_WIND,
    MATTERS,
    NARROWEST,
    NEAREST,
    PEAK,
    WORK,
    Neighbours,
    add_deaths,
    look_around,
)
from georisk.engine.societal.notes import Notes, note, recall
from georisk.engine.societal.polygon_edges import PolygonEdges

# Which errors count.
MINOR = 0.2  # where N is below this share of the highest nearby, errors are measured against that share
_TOP = 0.75  # above this share of the highest of all, the F/N curve rests on few events...
_TOP_WEIGHT = 3.0  # ...and errors count this many times
# Where no polygon matters on its own, their errors cancel, and N may be this many times as rough.
_MANY_POLYGONS = 2
# Among tiny buildings the largest N is a needle, which stands up to this factor above the N around it.
MAY_HIDE_RECORD = 1.1
_RECORD_WEIGHT = 4.0  # where it can be, errors count this many times more

# The two measures of roughness by direction, each at the value that is a roughness of 1.
_ROUGH = 0.12  # the sum of N's second differences, as a share of the sum of N
_BLUR = 0.06  # sectors on a flank, where N reaches zero, as a share of those with deaths
# Two more under a steep rose, whose few likely directions decide the F/N curve.
_ROUGH_IN_THE_WIND = 0.03  # as _ROUGH, but with each direction weighted by its share
_AT_WIND_EDGE = 0.02  # the change in N from one sector to the next, at an edge of the wind...
_WIND_EDGE = 1.5  # ...which is where one of the two is this many times as likely as the other
_MINOR_IN_THE_WIND = 0.02  # as MINOR, but low: a footprint can graze people from a long way of route
_SKIP_A_LEVEL = 4  # a roughness that one halving of the sectors is not likely to mend
_TRY_COARSER = 0.4  # below this roughness, the next point starts one level coarser

_TOP_POWER = 8  # for TOP_N: half the highest N then weighs under 1 %
_WORTH_A_NOTE = 20  # edges and lumps in view: fewer, or under one to a direction, are not worth the room
_LOWEST_SAMPLES = 30  # directions in which the lowest N is sought; it changes slowly under a round part
_NEARLY_ONE = 0.99  # with no N above this, no event reaches the first bin
# m. Polygons often have an edge on the route, where inside is undecided. This is too little to change N,
# and in a direction that no drawn edge is likely to have.
_NUDGE_X, _NUDGE_Y = 0.618e-6, 0.786e-6

# The columns of `AccidentPoints.facts`.
ALONG = 0  # m along the route
LEVEL = 1  # of its sectors
NEXT_LEVEL = 2  # the level for a neighbour to try first
LINED_UP = 3  # m of route from which the small polygons that matter can stay in line; or infinite
TO_NEAREST = 4  # m to the nearest edge or lump
AT_X, AT_Y = 5, 6
HEADING = 7  # the bearing of the first direction, in radians
BREADTH = 8  # m: that of the narrowest polygon that matters
WINDY = 9  # m: the shortest piece of route from which the wind can reach some polygon; or infinite
LOWEST_N = 10  # by direction, summed over the states; only under a footprint with a round part
MEAN_N = 11  # over all events here
EVEN_N = 12  # the same were all directions alike; the wind may miss at one point whom it hits at the next
TOP_N = 13  # the mean of a high power of N, which follows how often N is near its highest
HIGHEST_N = 14  # in the first state; the other states follow


class AccidentPoints(NamedTuple):
    """Slots for the points that have been visited and wait for their frequency."""

    facts: np.ndarray  # (slots, columns)
    n: np.ndarray  # (slots, states, directions)
    record: np.ndarray  # the highest so far in each column of `facts`, from MEAN_N on
    nearby: np.ndarray  # the same, fading with distance


def accident_points(slots: int, people: PolygonEdges, table: LethalAreaTable) -> AccidentPoints:
    states = len(people.period)
    return AccidentPoints(
        np.zeros((slots, HIGHEST_N + states)),
        np.empty((slots, states, table.shares.shape[2])),
        np.zeros(HIGHEST_N + states),
        np.zeros(HIGHEST_N + states),
    )


@inner
def visit(
    town: Neighbours,
    others: Neighbours,
    notes: Notes,
    table: LethalAreaTable,
    x: float,
    y: float,
    east: float,
    north: float,
    level: int,
    roughly: bool,
    held: AccidentPoints,
    slot: int,
) -> None:
    """Compute N into a slot, for an accident at (x, y) on a track that runs toward (east, north).

    `level` is the first to try. `roughly` leaves it at that.
    """
    facts, n = held.facts[slot], held.n[slot]
    x, y = x + _NUDGE_X, y + _NUDGE_Y
    up, heading = 1j, 0.0
    if table.fixed_directions == ALONG_TRACK:  # put the track in the middle of the first sector
        heading = math.atan2(east, north)
        turned = heading - math.pi / table.sectors[0]
        up = complex(math.sin(turned), math.cos(turned))
    look_around(others, table, x, y, up, slot)

    # What holds if nobody is in view.
    facts[AT_X], facts[AT_Y], facts[HEADING] = x, y, heading
    facts[NEXT_LEVEL] = 0.0
    facts[BREADTH] = facts[LINED_UP] = facts[WINDY] = math.inf
    for column in range(LOWEST_N, len(facts)):
        facts[column] = 0.0

    finest, has_looked = len(table.sectors) - 1, False
    while True:
        place, directions = (x, y, heading, level), table.fixed_directions or table.sectors[level]
        # A note does not say who died, so it is of no use where that is wanted.
        if len(town.deaths) or not recall(notes, place, town.summary, n, directions):
            if not has_looked:
                look_around(town, table, x, y, up, slot)
                has_looked = True
            for state in range(len(n)):
                for j in range(np.uint64(directions)):
                    n[state, j] = 0.0
            add_deaths(town, table, x, y, level, slot, n)
            if town.summary[WORK] >= max(_WORTH_A_NOTE, directions):
                note(notes, place, town.summary, n, directions)
        facts[LEVEL], facts[TO_NEAREST] = level, min(town.summary[NEAREST], others.summary[NEAREST])
        if not town.summary[WORK] + others.summary[WORK]:
            return
        add_deaths(others, table, x, y, level, slot, n)
        roughness = _survey(town.people, table, level, (town.summary, others.summary), held, slot)
        if roughly or roughness <= 1 or level == finest:
            break
        level = min(level + (2 if roughness > _SKIP_A_LEVEL else 1), finest)
    facts[NEXT_LEVEL] = max(level - 1, 0) if roughness < _TRY_COARSER else level

    if table.has_round_part:
        facts[LOWEST_N] = _lowest(n, table.sectors[level])
    for column in range(MEAN_N, len(facts)):
        held.record[column] = max(held.record[column], facts[column])
        held.nearby[column] = max(held.nearby[column], facts[column])


@inner
def error_weight(n: float, record: float) -> float:
    return _TOP_WEIGHT if n > _TOP * record else 1.0


@inner
def _survey(
    people: PolygonEdges,
    table: LethalAreaTable,
    level: int,
    summaries: tuple[np.ndarray, np.ndarray],
    held: AccidentPoints,
    slot: int,
) -> float:
    """Fill in the facts that follow from N, and return the roughness of the roughest state."""
    facts = held.facts[slot]
    directions, roughest, highest = table.fixed_directions or table.sectors[level], 0.0, TINY
    facts[MEAN_N] = facts[EVEN_N] = facts[TOP_N] = 0.0
    for state in range(len(people.period)):
        n, shares = held.n[slot, state, :directions], table.shares[level, people.period[state]]
        column = HIGHEST_N + state
        facts[column], roughness = _highest_and_roughness(n, shares, held.record[column], held.nearby[column])
        if table.is_exacting and facts[column] * MAY_HIDE_RECORD > held.record[column]:
            roughness *= _RECORD_WEIGHT
        if table.is_steep:
            least = _MINOR_IN_THE_WIND * held.nearby[MEAN_N]
            roughness = max(roughness, _roughness_in_the_wind(n, shares, least))
        roughest, highest = max(roughest, roughness), max(highest, facts[column])
        mean = total = top = 0.0
        for j in range(np.uint64(directions)):
            mean, total, top = mean + n[j] * shares[j], total + n[j], top + n[j] ** _TOP_POWER * shares[j]
        facts[EVEN_N] += total / directions * people.share[state]
        facts[TOP_N] += top * people.share[state]
        facts[MEAN_N] += mean * people.share[state]
    has_peak = False
    for summary in summaries:
        facts[WINDY] = min(facts[WINDY], summary[IN_WIND])
        if summary[PEAK] > MATTERS * highest:
            has_peak, facts[LINED_UP] = True, min(facts[LINED_UP], summary[IN_LINE])
        if summary[HEAVIEST] > MATTERS * facts[MEAN_N]:
            facts[BREADTH] = min(facts[BREADTH], summary[NARROWEST])
    is_many = facts[BREADTH] == math.inf and not has_peak
    return roughest / _MANY_POLYGONS if is_many else roughest


@inner
def _highest_and_roughness(
    n: np.ndarray, shares: np.ndarray, record: float, nearby: float
) -> tuple[float, float]:
    """The highest N that can happen, and how rough N is by direction: above 1 is too rough."""
    highest, total, lethal = 0.0, TINY, 1  # the last two are divisors
    for j in range(np.uint64(len(n))):
        highest = max(highest, n[j] if shares[j] > 0 else 0.0)
        total += n[j]
        lethal += int(n[j] > 0)
    bends, flanks = abs(n[-1] - n[0]), 0
    for j in range(np.uint64(max(len(n) - 2, 0))):
        one, two, three = n[j], n[j + np.uint64(1)], n[j + np.uint64(2)]
        bends += abs(one - 2 * two + three)
        flanks += int((one > 0) != (two > 0))
    roughness = max(bends / total * error_weight(highest, record) / _ROUGH, flanks / lethal / _BLUR)
    return highest, roughness * min(highest / max(MINOR * nearby, TINY), 1.0)


@inner
def _roughness_in_the_wind(n: np.ndarray, shares: np.ndarray, least: float) -> float:
    """How rough N is where a steep rose blows, and at its edges. N counts as no lower than `least`."""
    bends, mean, change = 0.0, least + TINY, 0.0
    for j in range(len(n)):
        bends += abs(n[j - 2] - 2 * n[j - 1] + n[j]) * shares[j - 1]
        mean += n[j] * shares[j]
        if max(shares[j - 1], shares[j]) > _WIND_EDGE * min(shares[j - 1], shares[j]):
            change = max(change, abs(n[j] - n[j - 1]) / max(n[j], n[j - 1], least + TINY))
    return max(bends / mean / _ROUGH_IN_THE_WIND, change / _AT_WIND_EDGE)


@inner
def _lowest(n: np.ndarray, directions: int) -> float:
    """The lowest N by direction, summed over the states."""
    total = 0.0
    for state in range(len(n)):
        lowest = math.inf
        for j in range(0, directions, max(directions // _LOWEST_SAMPLES, 1)):
            lowest = min(lowest, n[state, j])
        total += lowest
    return total


@inner
def add(
    people: PolygonEdges,
    table: LethalAreaTable,
    held: AccidentPoints,
    slot: int,
    frequency: float,
    stretch: int,
    total: EventSums,
    with_events: bool,
) -> None:
    """Add the point in a slot to the sums: its PLL, its worst event and, if asked, all its events."""
    facts = held.facts[slot]
    level = int(facts[LEVEL])
    directions = table.fixed_directions or table.sectors[level]
    total.pll[stretch] += frequency * facts[MEAN_N]
    for state in range(len(people.period)):
        n, shares = held.n[slot, state, :directions], table.shares[level, people.period[state]]
        highest = facts[HIGHEST_N + state]
        if with_events and highest > _NEARLY_ONE:
            add_events(total.events[stretch], n, shares, frequency * people.share[state])
        if highest > total.worst[WORST_N] and people.share[state] > 0:
            j = 0
            while n[j] != highest or shares[j] == 0:
                j += 1
            middle = j if table.fixed_directions else j + 0.5  # the wind blows along the middle of a sector
            turns = facts[HEADING] / (2 * math.pi) + middle / directions
            total.worst[WORST_N], total.worst[WORST_STATE] = highest, state
            total.worst[WORST_X], total.worst[WORST_Y] = facts[AT_X], facts[AT_Y]
            total.worst[WORST_BEARING] = 360 * (turns - math.floor(turns))
