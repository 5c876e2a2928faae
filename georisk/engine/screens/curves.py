"""The F/N curve of each stretch behind the screens, from N at the stations with and without them.

N is taken as linear from one station and wind to the next. Under a narrow wind, a house is hit from only two
or three stations, and the ratio of the two curves would jump as one more or fewer passes a row.
"""

from typing import NamedTuple

import numpy as np

from georisk.engine.jit import inner, kernel
from georisk.engine.numerics import TINY
from georisk.engine.screens.exposure import OPEN, PHASES, share_left
from georisk.engine.societal.event_sums import add_events
from georisk.engine.societal.result import LEVELS, exceedance

_PARTS = 5  # of a station's step. They are odd, so that one is the station itself


class FirePoints(NamedTuple):
    xy: np.ndarray
    beside: np.ndarray  # as in `Stations`
    length: np.ndarray  # of its step
    stretch: np.ndarray
    frequency: np.ndarray
    shares: np.ndarray  # (states, winds, PHASES): of the frequency, by where the wind blows to, from north

    def possible(self, n: np.ndarray) -> np.ndarray:
        """N as in `HeatSums`, but zero in the events that never happen."""
        return n * ((self.frequency > 0)[:, None, None] & self.shares.any(axis=2))


def events_behind(events: np.ndarray, n: np.ndarray, accidents: FirePoints) -> np.ndarray:
    """Given the events on open ground as (stretches, LEVELS), and N as in `HeatSums`."""
    sampled = np.zeros((2, *events.shape))
    for own, bins in zip(n, sampled, strict=True):
        _add_all(own, accidents, np.empty(PHASES), bins)
    in_open, curves, rows = exceedance(events), exceedance(sampled), np.arange(len(LEVELS))
    reached = (curves[OPEN] > 0).sum(axis=1, keepdims=True)  # the number of rows
    left = np.take_along_axis(share_left(curves), np.minimum(rows, np.maximum(reached - 1, 0)), axis=1)
    # The stations can miss the peak of N. The events above their largest are taken to shrink as that does.
    source = np.maximum(rows + _rows_down(n, accidents, len(events))[:, None], reached)
    missed = np.take_along_axis(np.pad(in_open, ((0, 0), (0, 1))), source.clip(max=len(LEVELS)), axis=1)
    curve = np.maximum(in_open * left.clip(max=1), missed)
    return -np.diff(np.maximum.accumulate(curve[:, ::-1], axis=1)[:, ::-1], append=0)


def _rows_down(n: np.ndarray, accidents: FirePoints, stretches: int) -> np.ndarray:
    """By how many whole rows the screens lower the largest N of each stretch's stations."""
    largest = np.zeros((stretches, 2))
    np.maximum.at(largest, accidents.stretch, accidents.possible(n).max(axis=(2, 3)).T)
    return np.searchsorted(LEVELS, 1 / np.maximum(share_left(largest.T), TINY), "right").clip(1) - 1


@kernel
def _add_all(n: np.ndarray, accidents: FirePoints, by_phase: np.ndarray, bins: np.ndarray) -> None:
    """Add the events of each part of each step to `bins`. `by_phase` is room for those of one wind."""
    winds = n.shape[2]
    for station in range(len(n)):
        own, frequency = bins[accidents.stretch[station]], accidents.frequency[station] / _PARTS
        for part in range(-(_PARTS // 2), _PARTS // 2 + 1):
            other = accidents.beside[station, int(part > 0)]
            if not accidents.frequency[other]:  # N was not summed there
                other = station
            apart = (accidents.length[station] + accidents.length[other]) / 2
            along = abs(part) / _PARTS * accidents.length[station] / (apart + TINY)
            for state in range(n.shape[1]):
                here, there = n[station, state], n[other, state]
                for wind in range(winds):
                    before = _between(here[wind - 1], there[wind - 1], along)
                    middle = _between(here[wind], there[wind], along)
                    after = _between(here[wind + 1 - winds], there[wind + 1 - winds], along)
                    for phase in range(PHASES):
                        turn = (phase - PHASES // 2) / PHASES
                        by_phase[phase] = _between(middle, after if turn > 0 else before, abs(turn))
                    add_events(own, by_phase, accidents.shares[state, wind], frequency)


@inner
def _between(one: float, other: float, share: float) -> float:
    return one + share * (other - one)
