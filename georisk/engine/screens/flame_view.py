"""A flame as it is seen from each distance and in each wind.

The view is cut into upright slices. In each the flame fills a span of elevation, and the lowest screen across
the slice hides that from below. The view factor is the length of the sum of all directions in which flame is
seen, so a span's part of it is an integral over the elevation. Elevations are sines, as in `skyline`.
"""

import math
from typing import NamedTuple

import numpy as np

from georisk.engine.jit import inner, kernel
from georisk.engine.numerics import TINY, norm
from georisk.engine.screens.skyline import NOTHING, SLICES
from georisk.footprints.heat import Flame, Radiation

_CUTS = 3  # through the flame in each slice
# The slices run clockwise, with the accident between the two in the middle.
_ANGLES = 2 * np.pi * ((np.arange(SLICES) + 0.5) / SLICES - 0.5)
_AHEAD, _RIGHT = np.cos(_ANGLES).astype(np.float32), np.sin(_ANGLES).astype(np.float32)
# The slices ahead of the viewer. Two more, which are never hidden, fill up the processor's vectors.
FIRST, IN_VIEW = SLICES // 4 - 1, SLICES // 2 + 3
_ABEAM = 1e-6  # of `_AHEAD`: a slice to the very side of the viewer still counts as ahead
_RINGS, _RINGS_IF_ROUND = 48, 256
VIEW_WINDS = 24
# A lower lethality is left as it is, to save work. So is one below a share of that in the worst wind.
_HARMLESS, _OF_THE_WORST = 1e-5, 1e-3

# What is known of a slice.
_LOW, _HIGH = 0, 1  # the span
_WIDTH = 2  # the share of the slice that the flame fills
# A flame can lean through a screen, and only what is behind that is hidden. It does so if the screen stands
# between its foot and its nearest part. That distance is taken in equal steps.
_FOOT = 3  # m along the ground
_PER_METRE = 4  # steps
_BEHIND = 5  # by how much more each step than the next raises the elevation up to which it is behind a screen
_STEPS = 4
_FACTS = _BEHIND + _STEPS
_SHORTEST_LEAN = 1e-3  # m; stands in for that of an upright flame

_ELEVATION, _DISTANCE = range(2)  # the rows of the flame's near side in one cut


class FlameView(NamedTuple):
    """The view is that from the inner edge of each ring, where the flame looks largest.

    In the second half of the winds, the flame is the mirror image of that in the first. Only the first has
    `slices`, and for the second `whole` is that of the mirror image.
    """

    ring_width: float
    slices: np.ndarray  # (rings, half the winds and one, _FACTS, IN_VIEW)
    whole: np.ndarray  # (rings, 3, winds): the sum of the directions, ahead, to the right and up
    matters: np.ndarray  # (rings, winds): whether the heat is worth hiding
    filled: np.ndarray  # (rings, IN_VIEW): whether there is flame in any such wind
    lowest: float  # the lowest elevation of any flame


def flame_view(radiation: Radiation) -> FlameView:
    is_round = radiation.flux.shape[1] == 1
    rings, winds = (_RINGS_IF_ROUND, 1) if is_round else (_RINGS, VIEW_WINDS)
    width, flame = radiation.reach / rings, radiation.flame
    matters, half = _matters(radiation, rings, winds), winds // 2 + 1
    wanted = matters[:, :half] | matters[:, -np.arange(half)]
    slices = np.zeros((rings, half, _FACTS, SLICES), np.float32)
    whole = np.zeros((rings, 3, half), np.float32)
    side = np.empty((_CUTS, 2, len(flame.radii) + 1))
    _fill(flame, float(radiation.eye), width, wanted, side, slices, whole)
    whole = whole.take(np.minimum(np.arange(winds), winds - np.arange(winds)), axis=2)
    slices[:, :, _WIDTH, _AHEAD < -_ABEAM] = 0
    ahead = slices[..., FIRST : FIRST + IN_VIEW].copy()
    has_flame = ahead[:, :, _WIDTH] > 0
    lowest = float(ahead[:, :, _LOW][has_flame].min(initial=1))
    filled = (has_flame | has_flame[..., ::-1]).any(axis=1)
    return FlameView(width, ahead, whole, matters, np.asarray(filled), lowest)


def _matters(radiation: Radiation, rings: int, winds: int) -> np.ndarray:
    """For each ring and wind: whether the heat is worth hiding there, farther off or in a wind beside it."""
    flux = radiation.flux.reshape(rings, -1, winds, radiation.flux.shape[1] // winds).max(axis=(1, 3))
    flux = np.maximum.accumulate(np.maximum(flux, np.roll(flux, 1, axis=1))[::-1])[::-1]
    lethality = radiation.lethality[flux.round().astype(int)].max(axis=2)
    return lethality > np.maximum(_HARMLESS, _OF_THE_WORST * lethality.max(axis=1, keepdims=True))


@inner
def _level_part(s: np.float32) -> np.float32:
    """The integral of the cosine √(1 − s²) from 0 to s: its series, with a last term that is right at 1."""
    square = s * s
    return s - s * square * (np.float32(1 / 6) + square * (np.float32(1 / 40) + square * np.float32(0.0229)))


@kernel
def _fill(
    flame: Flame,
    eye: float,
    ring_width: float,
    wanted: np.ndarray,
    side: np.ndarray,
    slices: np.ndarray,
    whole: np.ndarray,
) -> None:
    for ring in range(len(slices)):
        for wind in range(slices.shape[1]):
            if not wanted[ring, wind]:
                continue
            turned = 2 * math.pi * wind / VIEW_WINDS
            toward = -complex(math.cos(turned), math.sin(turned))
            for number in range(SLICES):
                facts = slices[ring, wind, :, number]
                _fill_slice(flame, eye, ring * ring_width, toward, _ANGLES[number], side, facts)
                level = facts[_WIDTH] * (_level_part(facts[_HIGH]) - _level_part(facts[_LOW]))
                whole[ring, 0, wind] += level * _AHEAD[number]
                whole[ring, 1, wind] += level * _RIGHT[number]
                whole[ring, 2, wind] += facts[_WIDTH] * (facts[_HIGH] ** 2 - facts[_LOW] ** 2) / 2


@inner
def _fill_slice(
    flame: Flame, eye: float, r: float, wind: complex, angle: float, side: np.ndarray, facts: np.ndarray
) -> None:
    """One span for all the slice's cuts. It reaches as high, and comes as near, as any of them."""
    area, lows, high, nearest, foot = 0.0, 0.0, NOTHING, math.inf, 0.0
    for cut in range(_CUTS):
        turned = angle + 2 * math.pi / SLICES * ((cut + 0.5) / _CUTS - 0.5)
        back = complex(math.cos(turned), -math.sin(turned))
        low, top, near = _cut(flame, eye, r * back, wind * back, side[cut])
        if top > low:
            area, lows, high = area + top - low, lows + low * (top - low), max(high, top)
            nearest, foot = min(nearest, near), max(foot, side[cut, _DISTANCE, 0])
    if area > 0:
        facts[_LOW], facts[_HIGH], facts[_WIDTH] = lows / area, high, area / _CUTS / (high - lows / area)
        facts[_FOOT], facts[_PER_METRE] = foot, _STEPS / max(foot - nearest, _SHORTEST_LEAN)
        before = facts[_LOW]
        for step in range(_STEPS):
            behind = high
            for cut in range(_CUTS if step < _STEPS - 1 else 0):
                behind = min(behind, _behind(side[cut], foot - (step + 1) / facts[_PER_METRE]))
            facts[_BEHIND + step], before = behind - before, behind
        for step in range(_STEPS - 1):
            facts[_BEHIND + step] -= facts[_BEHIND + step + 1]


@inner
def _cut(
    flame: Flame, eye: float, centre: complex, wind: complex, side: np.ndarray
) -> tuple[float, float, float]:
    """Cut the flame along the real axis, and return its span and its least distance.

    `side` gets the near side of each disc that is met, and then a distance of -1.
    """
    count, low, high, nearest = 0, 1.0, NOTHING, math.inf
    for disc in range(len(flame.radii)):
        at, rise = centre + flame.downwind[disc] * wind, flame.heights[disc] - eye
        if abs(at.imag) < flame.radii[disc]:
            half = math.sqrt(flame.radii[disc] ** 2 - at.imag**2)
            near, far = max(at.real - half, 0.0), at.real + half
            if far > 0:
                at_near, at_far = rise / (norm(rise, near) + TINY), rise / norm(rise, far)
                low, high = min(low, min(at_near, at_far)), max(high, max(at_near, at_far))
                side[_ELEVATION, count], side[_DISTANCE, count] = at_near, near
                count, nearest = count + 1, min(nearest, near)
    side[_DISTANCE, count] = -1
    return low, high, nearest


@inner
def _behind(side: np.ndarray, distance: float) -> float:
    """The elevation at which the flame's near side first comes within some distance."""
    disc = 0
    while side[_DISTANCE, disc] > max(distance, 0.0):
        disc += 1
    if side[_DISTANCE, disc] < 0:
        return 1.0
    if disc == 0:
        return side[_ELEVATION, 0]
    share = (side[_DISTANCE, disc - 1] - distance) / (side[_DISTANCE, disc - 1] - side[_DISTANCE, disc])
    return side[_ELEVATION, disc - 1] + share * (side[_ELEVATION, disc] - side[_ELEVATION, disc - 1])


@inner
def hidden_up_to(facts: np.ndarray, number: int, distance: np.float32, elevation: np.float32) -> np.float32:
    """The elevation up to which one screen hides a slice."""
    steps = max((facts[_FOOT, number] - distance) * facts[_PER_METRE, number], np.float32(0))
    behind = facts[_LOW, number]
    for step in range(_STEPS):
        behind += facts[_BEHIND + step, number] * min(steps, np.float32(step + 1))
    return min(elevation, behind)


@inner
def directions_below(
    facts: np.ndarray, number: int, top: np.float32
) -> tuple[np.float32, np.float32, np.float32]:
    """The part of `FlameView.whole` that a slice has below an elevation."""
    low, width = facts[_LOW, number], facts[_WIDTH, number]
    high = max(top, low)
    level, up = width * (_level_part(high) - _level_part(low)), width * (high - low) * (high + low)
    return level * _AHEAD[FIRST + number], level * _RIGHT[FIRST + number], up * np.float32(0.5)
