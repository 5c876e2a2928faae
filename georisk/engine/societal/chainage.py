"""The route by its chainage, in metres along it, and how its accidents are shared among the points visited.

Frequency is kept summed up along the route, so that of any part is a difference. An accident point stands
for all accidents from halfway to the point before it to halfway to the next, in whichever stretches they are.
"""

from typing import NamedTuple

import numpy as np

from georisk.engine.jit import inner
from georisk.engine.numerics import TINY, X, Y, interpolate, interval
from georisk.engine.route import Route
from georisk.engine.societal.accident_points import ALONG, MEAN_N, AccidentPoints, add
from georisk.engine.societal.event_sums import EventSums, add_events
from georisk.engine.societal.lethal_area import LethalAreaTable
from georisk.engine.societal.neighbours import Neighbours, add_tolls
from georisk.engine.societal.polygon_edges import PolygonEdges

# Events interpolated between two points, for a round footprint or one along the track. With no other
# directions to fill the gaps in N, the foot of the F/N curve would be wrong.
_BETWEEN = 6

FIRST_SEGMENT, LAST_SEGMENT = range(2)  # the columns of `Chainage.pieces`


class Chainage(NamedTuple):
    a: np.ndarray  # (segments, 2): where each starts
    b: np.ndarray  # and stops
    along: np.ndarray  # m to the start of each segment, and to the end of the last
    accidents: np.ndarray  # the frequency summed up to each place in `along`
    stretch: np.ndarray  # of each segment
    starts: np.ndarray  # the frequency summed up to the start of each stretch, and to the end of the last
    pieces: np.ndarray  # (pieces, 2): the rows of segments that are each stepped along without a break
    wanted: np.ndarray  # (pieces, 2): m along, from the first to the last place where events are wanted


def chainage_of(route: Route, frequency: np.ndarray, is_wanted: np.ndarray, *, straight: bool) -> Chainage:
    """A piece ends with its chain, where accidents cease and, if it must be `straight`, at every vertex.

    Pieces with no stretch that `is_wanted` are left out.
    """
    a, b, _, chain = route.segments
    happens = frequency > 0
    cut = (chain[1:] != chain[:-1]) | (happens[1:] != happens[:-1])
    if straight:
        cut[:] = True
    first = np.flatnonzero(np.append(True, cut))
    pieces = np.column_stack([first, np.append(first[1:], len(a)) - 1])
    along, accidents = (np.append(0, np.cumsum(each)) for each in (route.segments.length, frequency))
    is_wanted = is_wanted[route.stretch] & happens
    start = np.minimum.reduceat(np.where(is_wanted, along[:-1], np.inf), first)
    stop = np.maximum.reduceat(np.where(is_wanted, along[1:], -np.inf), first)
    wanted, kept = np.column_stack([start, stop]), start <= stop
    return Chainage(a, b, along, accidents, route.stretch, accidents[route.first], pieces[kept], wanted[kept])


@inner
def position(chainage: Chainage, segment: int, along: float) -> tuple[float, float]:
    length = max(chainage.along[segment + 1] - chainage.along[segment], TINY)
    a, b = chainage.a[segment], chainage.b[segment]
    share = min((along - chainage.along[segment]) / length, 1.0)
    return a[X] + share * (b[X] - a[X]), a[Y] + share * (b[Y] - a[Y])


@inner
def share_out(
    chainage: Chainage,
    first: int,
    last: int,
    town: Neighbours,
    table: LethalAreaTable,
    held: AccidentPoints,
    slot: int,
    following: int,
    counted: float,
    total: EventSums,
) -> float:
    """Give a point the accidents not yet counted, up to halfway to the following point.

    The last point of the segments `first` to `last` follows itself. Returns the frequency counted by then.
    """
    here, there, people = held.facts[slot], held.facts[following], town.people
    is_line = chainage.along[-1] > 0
    interpolated = table.fixed_directions > 0 and is_line
    upto = chainage.accidents[last + 1]
    if is_line:
        upto = interpolate(chainage.along, chainage.accidents, (here[ALONG] + there[ALONG]) / 2)
    low, high = chainage.stretch[first], chainage.stretch[last]
    if here[MEAN_N] > 0:
        add_tolls(town, table, slot, max(upto - counted, 0.0))
        for stretch in range(
            interval(chainage.starts, counted, low, high), interval(chainage.starts, upto, low, high) + 1
        ):
            frequency = _within(chainage, stretch, counted, upto)
            add(people, table, held, slot, frequency, stretch, total, not interpolated)
    if interpolated and following != slot and here[MEAN_N] + there[MEAN_N] > 0:
        _add_between(chainage, low, high, people, table, held, slot, following, total)
    return upto


@inner
def _add_between(
    chainage: Chainage,
    low: int,
    high: int,
    people: PolygonEdges,
    table: LethalAreaTable,
    held: AccidentPoints,
    a: int,
    b: int,
    total: EventSums,
) -> None:
    """Add events evenly between the points in two slots, in the stretches `low` to `high`, with N linear."""
    start, step = held.facts[a, ALONG], (held.facts[b, ALONG] - held.facts[a, ALONG]) / _BETWEEN
    n = held.n[-1, 0, : table.fixed_directions]  # the last slot is kept free for this
    counted = interpolate(chainage.along, chainage.accidents, start)
    for i in range(_BETWEEN):
        upto = interpolate(chainage.along, chainage.accidents, start + (i + 1) * step)
        for stretch in range(
            interval(chainage.starts, counted, low, high), interval(chainage.starts, upto, low, high) + 1
        ):
            for state in range(len(people.period)):
                for j in range(len(n)):
                    one, other = held.n[a, state, j], held.n[b, state, j]
                    n[j] = one + (i + 0.5) / _BETWEEN * (other - one)
                frequency = _within(chainage, stretch, counted, upto) * people.share[state]
                add_events(total.events[stretch], n, table.shares[0, people.period[state]], frequency)
        counted = upto


@inner
def _within(chainage: Chainage, stretch: int, counted: float, upto: float) -> float:
    """How much of the frequency between two of its running sums lies in a stretch."""
    return max(min(upto, chainage.starts[stretch + 1]) - max(counted, chainage.starts[stretch]), 0.0)
