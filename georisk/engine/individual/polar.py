"""The kernel K(r, θ): the risk at distance r and bearing θ from one accident a year.

It sums footprints, each averaged over its wind rose by a circular convolution. Beside it stands
G(r, θ), its integral from r outward, with which a line integral passes the edge of a zone exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from georisk.engine.case_groups import CaseGroup, digest
from georisk.engine.jit import kernel
from georisk.engine.numerics import RingIndex, ring_index
from georisk.engine.rings import MOST_SECTORS, Rings, add_arcs, sector_count
from georisk.footprints import INDOOR, OUTDOOR, Strip

_COLUMNS = 4  # of `PolarKernel.table`
K_OUTDOOR, K_INDOOR, G_OUTDOOR, G_INDOOR = range(_COLUMNS)

# The radii.
# A radius is at most this factor and these metres beyond the last, so that bounds by ring stay local.
_WIDEST_RING, _WIDEST_RING_EXTRA = 1.1, 0.1
_JUST_OUTSIDE = 2e-7  # a radius this share beyond a footprint's last keeps its rim a step in the sum
_RADIAL_ERROR = 0.003  # how far the mean of K may be from linear between two radii, as a share of K
_DIRECTED_ERROR = 0.008  # the same in any one direction...
_FAINT = 0.1  # ...where K counts as at least this share of the ring's highest
_NARROWEST_RING = 1.0  # m, that is halved for it: risk is stated to within half a metre
_SUDDEN = 20  # a relative change in K this many times that in r is a step

# The turn: the change of bearing over which K is taken as linear, and so the length of a piece of source.
_LONGEST_TURN = np.radians(4)
_SHORTEST_TURN = np.radians(0.2)  # bounds the time under a very narrow footprint
_TURNS_PER_OPENING = 4  # at least this many across a footprint
# Neighbouring sectors of a rose that differ by more than this factor shorten the turn in proportion...
_MILD_ROSE_STEP = 2.5
_MOST_SHORTENING = 8  # ...up to this many times
_SLICES = 720  # in which that factor is sought
_NO_WIND = 1e-12  # stands in for a slice's share of zero in it
_EVEN = 1e-6  # a smaller step is rounding
_WIDEST_TURN = 4 * _LONGEST_TURN  # where K proves smooth
_TURN_ERROR = 0.01  # a ring gets a longer turn if that errs by less than this share of K...
_TURN_AHEAD = 1.5  # ...out to this many times its radius, since a piece that starts in it goes on outward

# The sectors in a turn. A point has no line over which the errors of coarse ones would cancel.
_SECTORS_PER_TURN_LINE, _SECTORS_PER_TURN_POINT = 2, 12
_FEWEST_SECTORS_LINE = 360  # 1°
_MOST_SECTORS_POINT = 5760
_ROUNDING = 1e-12  # a smaller difference within a rose, or share of K after a convolution, is rounding

_LOWEST, _HIGHEST = range(2)  # the rows of the slopes in `_thin`


class WeightedGroup(NamedTuple):
    group: CaseGroup
    rings: Rings
    weight: float  # its share of the source's frequency


class _UnderRose(NamedTuple):
    """Footprints under the same rose, which are added up first and convolved once."""

    rose: np.ndarray
    members: list[WeightedGroup]


class PolarKernel(NamedTuple):
    radii: np.ndarray
    rings: RingIndex
    table: np.ndarray  # (radii, sectors + 1, columns): K and G, from north round to north
    mean: np.ndarray  # (radii, 2): K over all bearings
    highest: np.ndarray  # (radii, 2): the highest K from this radius outward
    depth: np.ndarray  # (radii,): m of K as it is at this radius that equal all K beyond it
    steps: np.ndarray  # (radii, 2): the sudden changes in the mean, summed up to this radius
    turns: np.ndarray  # (radii,): radians over which K may be taken as linear in θ
    turn: float  # the least of them
    across: np.ndarray  # (radii,): the least metres that a turn spans, from this radius outward
    grain: float  # m: the detail of the finest footprint that lies apart from the accident, or infinite


def polar(parts: Sequence[WeightedGroup], *, is_line: bool, compact: bool) -> PolarKernel:
    """The kernel of some groups of cases together. A `compact` one has fewer sectors under a steep rose."""
    directed = [part for part in parts if not part.group.footprint.is_round]
    turn = float(min([_LONGEST_TURN, *(_turn(part.group, part.rings) for part in directed)]))
    if not directed:
        sectors = 2  # one on each side of the axis
    elif is_line:
        # With the most sectors a kernel takes 30 MB, which is too much for one to each scenario.
        most = _FEWEST_SECTORS_LINE if compact else MOST_SECTORS
        sectors = sector_count(turn / _SECTORS_PER_TURN_LINE, _FEWEST_SECTORS_LINE, most)
    else:
        sectors = sector_count(turn / _SECTORS_PER_TURN_POINT, most=_MOST_SECTORS_POINT)

    by_rose = _by_rose(parts, sectors)
    radii = _radii(by_rose)
    radii, k = _refined(by_rose, radii, _averaged(by_rose, radii, sectors))
    radii[0] = 0
    # In double precision: in single, differences of G lose risk from a point, and from links under a metre.
    table = np.zeros((len(radii), sectors + 1, _COLUMNS))
    _tabulate(radii, k, table)

    apart = [part.group.footprint.detail for part in parts if part.rings.lies_apart]
    mean = np.ascontiguousarray(k.mean(axis=2).T)
    highest = np.maximum.accumulate(k.max(axis=2).T[::-1])[::-1].copy()
    grain = float(min([np.inf, *apart]))
    depth, steps, turns = _depth(table, mean), _steps(radii, mean), _turns(radii, k, turn)
    across = np.minimum.accumulate((radii * np.minimum(turns, _LONGEST_TURN))[::-1])[::-1].copy()
    return PolarKernel(
        radii, ring_index(radii), table, mean, highest, depth, steps, turns, turn, across, grain
    )


def _by_rose(parts: Sequence[WeightedGroup], sectors: int) -> list[_UnderRose]:
    found: dict[str, _UnderRose] = {}
    for part in parts:
        if part.group.footprint.is_round:
            rose = np.full(sectors, 1 / sectors)
        else:
            rose = part.group.directions(sectors).sum(axis=0)
        found.setdefault(digest(rose.astype(np.float32)), _UnderRose(rose, [])).members.append(part)
    return list(found.values())


def _averaged(by_rose: list[_UnderRose], radii: np.ndarray, sectors: int) -> np.ndarray:
    """K as (outdoors and indoors, radii, sectors)."""
    k = np.zeros((2, len(radii), sectors))
    for rose, members in by_rose:
        count = np.searchsorted(radii, max(member.rings.radii[-1] for member in members), "right")
        if not count:
            continue
        even = np.ptp(rose) < _ROUNDING
        half = np.zeros((2, count, 1 if even else sectors // 2))  # one side of the axis
        for group, rings, weight in members:
            assert not isinstance(group.footprint, Strip)
            if not len(within := radii[radii <= rings.radii[-1]]):
                continue
            ends, lethality = group.footprint.arcs(within)
            add_arcs(ends, lethality, OUTDOOR, np.arange(len(within)), np.full(len(within), weight), half)
        k[:, :count] += half if even else _convolve(half, rose)
    return k


def _refined(by_rose: list[_UnderRose], radii: np.ndarray, k: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With more radii where K is linear on average, but not in every direction.

    That is where the sharp side of a footprint swings past a step in the rose.
    """
    groups = [one.group for rose, members in by_rose if np.ptp(rose) > _ROUNDING for one in members]
    reach = max((group.footprint.reach for group in groups if group.is_sharp), default=0)
    is_open = radii[:-1] < reach
    while len(ring := np.flatnonzero(is_open & (np.diff(radii) > _NARROWEST_RING))):
        middle = (radii[ring] + radii[ring + 1]) / 2
        exact = _averaged(by_rose, middle, k.shape[2])
        allowed = _DIRECTED_ERROR * np.maximum(exact, _FAINT * exact.max(axis=2, keepdims=True))
        errs = (np.abs((k[:, ring] + k[:, ring + 1]) / 2 - exact) > allowed).any(axis=(0, 2))
        ring, is_open = ring[errs], np.zeros(len(radii) - 1, bool)
        is_open[ring] = True
        radii, is_open = np.insert(radii, ring + 1, middle[errs]), np.insert(is_open, ring + 1, True)
        k = np.insert(k, ring + 1, exact[:, errs], axis=1)
    return radii, k


def _depth(table: np.ndarray, mean: np.ndarray) -> np.ndarray:
    beyond = table[:, :-1, G_OUTDOOR:].mean(axis=1)
    return np.divide(beyond, mean, out=np.full_like(mean, np.inf), where=mean > 0).min(axis=1)


def _steps(radii: np.ndarray, mean: np.ndarray) -> np.ndarray:
    change = np.abs(np.diff(mean, axis=0))
    sudden = change * (radii[1:] / np.diff(radii))[:, None] > _SUDDEN * np.maximum(mean[1:], mean[:-1])
    return np.r_[[(0.0, 0.0)], np.cumsum(np.where(sudden, change, 0.0), axis=0)]


def _turns(radii: np.ndarray, k: np.ndarray, least: float) -> np.ndarray:
    """Near the accident, and under a round footprint, K is smoother in θ than its narrowest part."""
    turns = np.full(len(radii), least)
    while (wider := 2 * turns.max()) <= _WIDEST_TURN:
        lag = int(np.ceil(wider / 2 * k.shape[2] / (2 * np.pi)))
        is_rough = np.zeros(len(radii), np.bool_)
        _find_rough(k, lag, is_rough)
        rough = np.cumsum(is_rough)
        ahead = np.minimum(np.searchsorted(radii, _TURN_AHEAD * radii) + 1, len(radii) - 1)
        smooth_ahead = rough[ahead] == np.r_[0, rough[:-1]]  # the count of rough rings does not rise
        if not (widened := smooth_ahead & (turns == wider / 2)).any():
            break
        turns[widened] = wider
    return turns


@kernel
def _find_rough(k: np.ndarray, lag: int, is_rough: np.ndarray) -> None:
    """Mark the rings in which the midpoint rule errs too much, over `lag` sectors to each side."""
    sectors = k.shape[2]
    for channel in range(2):
        for ring in range(len(is_rough)):
            own = k[channel, ring]
            for sector in range(sectors):  # an index below zero counts from the end
                bend = own[sector - lag] + own[sector + lag - sectors] - 2 * own[sector]
                is_rough[ring] |= abs(bend) / 6 > _TURN_ERROR * own[sector]


def _turn(group: CaseGroup, rings: Rings) -> float:
    """A narrow footprint, or a rose with a sudden step, makes K change fast with the bearing."""
    # What counts is the rose of all the cases together. Any of its steps lies within three slices.
    shares = group.directions(_SLICES).sum(axis=0)
    one, other = np.roll(shares, 1), np.roll(shares, -1)
    step = (np.maximum(one, other) / np.maximum(np.minimum(one, other), _NO_WIND)).max()
    if step < 1 + _EVEN:
        return _LONGEST_TURN
    shortening = float(np.clip(step / _MILD_ROSE_STEP, 1, _MOST_SHORTENING))
    return max(min(_LONGEST_TURN, rings.opening / _TURNS_PER_OPENING) / shortening, _SHORTEST_TURN)


def _convolve(half: np.ndarray, rose: np.ndarray) -> np.ndarray:
    whole = np.concatenate([half, half[..., ::-1]], axis=-1)
    k = np.fft.irfft(np.fft.rfft(whole) * np.fft.rfft(np.roll(rose, 1)), len(rose))
    k[k < _ROUNDING * half.max(axis=-1, keepdims=True)] = 0  # rounding must not put risk where no wind blows
    return k


def _radii(by_rose: list[_UnderRose]) -> np.ndarray:
    """As few of the footprints' radii as keep K linear between them, in every direction."""
    every = [rings.radii for _, members in by_rose for _, rings, _ in members]
    radii = np.unique(np.concatenate([*every, [r[-1] * (1 + _JUST_OUTSIDE) for r in every]]))[:-1]
    means = np.zeros((len(by_rose), 2, len(radii)))
    for mean, (_, members) in zip(means, by_rose, strict=True):
        for _, rings, weight in members:
            count = np.searchsorted(radii, rings.radii[-1], "right")
            for channel in (OUTDOOR, INDOOR):
                mean[channel, :count] += weight * np.interp(
                    radii[:count], rings.radii, rings.mean[:, channel]
                )
    least = np.tensordot([rose.min() * len(rose) for rose, _ in by_rose], means, 1)  # K in any direction
    curves = means.reshape(-1, len(radii))
    slack = _RADIAL_ERROR * np.maximum(means, least).reshape(curves.shape)
    keep = np.zeros(len(radii), np.bool_)
    _thin(radii, curves, slack, np.empty((2, len(curves))), keep)
    return radii[keep]


@kernel
def _thin(x: np.ndarray, y: np.ndarray, slack: np.ndarray, slopes: np.ndarray, keep: np.ndarray) -> None:
    """Keep a point when the straight line to the next would pass some earlier one by more than its slack.

    `slopes` is room for the range of slopes, from the last point kept, that pass all points since.
    """
    last = 0
    keep[0] = keep[-1] = True
    for i in range(1, len(x)):
        fits = x[i] < _WIDEST_RING * x[last] + _WIDEST_RING_EXTRA
        for curve in range(len(y)):
            slope = (y[curve, i] - y[curve, last]) / (x[i] - x[last])
            fits = fits and slopes[_LOWEST, curve] <= slope <= slopes[_HIGHEST, curve]
        if not fits:
            last = i - 1
            keep[last] = True
        for curve in range(len(y)):
            rise, run = y[curve, i] - y[curve, last], x[i] - x[last]
            low, high = (rise - slack[curve, i]) / run, (rise + slack[curve, i]) / run
            slopes[_LOWEST, curve] = low if last == i - 1 else max(slopes[_LOWEST, curve], low)
            slopes[_HIGHEST, curve] = high if last == i - 1 else min(slopes[_HIGHEST, curve], high)


@kernel
def _tabulate(radii: np.ndarray, k: np.ndarray, table: np.ndarray) -> None:
    """Fill in K, and G by the trapezoid rule from the outside in."""
    sectors = k.shape[2]
    for ring in range(len(radii) - 1, -1, -1):
        for channel in range(2):
            for column in range(sectors + 1):
                sector = column if column < sectors else 0
                table[ring, column, K_OUTDOOR + channel] = k[channel, ring, sector]
                if ring < len(radii) - 1:
                    mean = (k[channel, ring, sector] + k[channel, ring + 1, sector]) / 2
                    area = mean * (radii[ring + 1] - radii[ring])
                    table[ring, column, G_OUTDOOR + channel] = (
                        table[ring + 1, column, G_OUTDOOR + channel] + area
                    )
