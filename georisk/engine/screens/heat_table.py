"""A fire's lethality in rings and winds, and what is left of it when only a share of the flux gets through.

An accident point stands for a step of route, and a wind for a sector. Lethality jumps at the rim of the flame
and at a lethal flux, so there it is taken as the mean over that step and sector.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from georisk.engine.jit import inner
from georisk.engine.memory import Memory
from georisk.engine.screens.flame_view import FlameView, flame_view
from georisk.footprints import INDOOR
from georisk.footprints.heat import Heat

_JUMP = 0.01  # a rise in lethality from one row of flux to the next that is no part of a smooth curve
# The rim of a jump can lie a little farther out on open ground than here. So a flux just below it gets a
# trace of the jump: too little to add to any risk, but enough to tell what share a screen leaves on that rim.
_TRACE, _TRACE_FROM = 1e-6, 0.85  # of the jump, and of its flux
_IN_A_WIND = (np.arange(5) - 2) / 5  # where the other harms are sampled
_LEAST_SPREAD = np.float32(1e-3)  # rows of flux


class HeatTable(NamedTuple):
    """A fire, as the people of each shelter meet it. Winds are as in `Radiation`, and channels are two."""

    flame: FlameView
    eye: float
    reach: float
    flux: np.ndarray  # (shelters, rings, winds), as rows of `smooth`
    sway: np.ndarray  # and by how much it changes across a wind's sector
    peak: np.ndarray  # (shelters, rings): the most that it gets there or farther out
    smooth: np.ndarray  # (shelters, rows, channels): the heat's lethality without its jumps
    in_open: np.ndarray  # (shelters, rings, channels, winds): the same for the whole flux
    jump_at: np.ndarray  # rows
    jumps: np.ndarray  # (shelters, jumps, channels)
    others: np.ndarray  # (shelters, rings + 1, channels, winds): that of other harms, summed up to each ring
    can_fall: np.ndarray  # (shelters, rings): whether the heat is ever the worst harm

    def sight(self, highest: float) -> float:
        """The metres from a place beyond which no screen up to this height hides anything."""
        if (lowest := self.flame.lowest) <= 0:
            return self.reach
        return min(self.reach, max(highest - self.eye, 0) * math.sqrt(1 - lowest**2) / lowest)


def heat_table(heats: Sequence[Heat], reach: float, outdoors: int, memory: Memory) -> HeatTable:
    """For a footprint of some reach. `outdoors` is the channel to take for people outdoors."""
    radiation, channels = heats[0].radiation, [outdoors, INDOOR]
    rings, winds = radiation.flux.shape
    radii = (np.arange(rings) + 0.5) * reach / rings
    flux, others = np.zeros((len(heats), rings, winds), np.float32), np.zeros((len(heats), rings, 2, winds))
    for shelter, heat in enumerate(heats):
        ring = (radii / heat.reach / radiation.reach * rings).astype(int)
        flux[shelter, ring < rings] = radiation.flux[ring[ring < rings]]
        if harms := heat.others:
            # A ring has the worse of its two edges, so that no place in the flame is taken for one outside.
            turns = (np.arange(winds)[:, None] + _IN_A_WIND) / winds
            points = np.linspace(0, reach, rings + 1)[:, None, None] * np.exp(2j * np.pi * turns)
            at_edges = memory.remember(
                ("other harms", harms.key, reach, points.shape),
                lambda: harms.lethality(points.real, points.imag).mean(axis=2),  # noqa: B023
            )
            others[shelter] = np.maximum(at_edges[1:], at_edges[:-1])[..., channels].swapaxes(1, 2)
    factors = np.array([[heat.outdoor, heat.indoor] for heat in heats])[:, None]
    rises = np.diff(radiation.lethality[:, channels], axis=0, prepend=0)
    jumps = np.where(rises > _JUMP, rises, 0)
    (jump_at,) = np.nonzero(jumps.any(axis=1))
    sway = np.abs(np.roll(flux, 1, axis=2) - np.roll(flux, -1, axis=2)) / 2
    of_heat = radiation.lethality[flux.round().astype(int)][..., channels] * factors[:, None]
    can_fall = (of_heat.swapaxes(2, 3) > others).any(axis=(2, 3))
    toward_jump = (np.arange(len(rises))[:, None] / np.maximum(jump_at, 1) - _TRACE_FROM) / (1 - _TRACE_FROM)
    traces = _TRACE * toward_jump.clip(0, 1) ** 2 @ jumps[jump_at]
    smooth = np.ascontiguousarray(((rises - jumps).cumsum(axis=0) + traces) * factors, np.float32)
    in_open = np.array([own[rows] for own, rows in zip(smooth, flux.round().astype(int), strict=True)])
    return HeatTable(
        memory.remember(("view", radiation.key), lambda: flame_view(radiation)),
        float(radiation.eye),
        reach,
        flux,
        sway,
        np.maximum.accumulate((flux + sway).max(axis=2)[:, ::-1], axis=1)[:, ::-1].copy(),
        smooth,
        in_open.swapaxes(2, 3).copy(),
        jump_at.astype(np.float32),
        np.ascontiguousarray(jumps[jump_at] * factors, np.float32),
        np.concatenate([np.zeros_like(others[:, :1]), others.cumsum(axis=1)], axis=1).astype(np.float32),
        can_fall,
    )


@inner
def rings_of(r: float, spread: float, per_metre: float, rings: int) -> tuple[int, int, int]:
    """The nearest, the middle and the farthest ring of some accidents that are `r` ± `spread` away."""
    middle = min(int(r * per_metre), rings - 1)
    return (
        min(int(max(r - spread, 0) * per_metre), middle),
        middle,
        min(int((r + spread) * per_metre), rings - 1),
    )


@inner
def lethality(
    table: HeatTable,
    shelter: int,
    rings: tuple[int, int, int],
    left: np.ndarray | None,
    winds: int,
    out: np.ndarray,
) -> None:
    """Into `out` (channels, winds), given the share of the flux that is `left` in each wind; None for all.

    `rings` are from `rings_of`.
    """
    near, ring, far = rings
    flux, smooth = table.flux[shelter], table.smooth[shelter]
    if left is None:
        for channel in range(2):
            for wind in range(winds):
                out[channel, wind] = table.in_open[shelter, ring, channel, wind]
    else:
        for wind in range(winds):
            row = np.uint32(flux[ring, wind] * left[wind] + np.float32(0.5))
            out[0, wind], out[1, wind] = smooth[row, 0], smooth[row, 1]
    for jump in range(len(table.jump_at)):
        level, outdoor, indoor = (
            table.jump_at[jump],
            table.jumps[shelter, jump, 0],
            table.jumps[shelter, jump, 1],
        )
        if table.peak[shelter, near] >= level:
            for wind in range(winds):
                seen = np.float32(1) if left is None else left[wind]
                inside, outside, sway = flux[near, wind], flux[far, wind], table.sway[shelter, ring, wind]
                spread = np.sqrt((inside - outside) * (inside - outside) + sway * sway) * seen
                above = (flux[ring, wind] * seen - level) / max(spread, _LEAST_SPREAD) + np.float32(0.5)
                share = min(max(above, np.float32(0)), np.float32(1))
                out[0, wind] += share * outdoor
                out[1, wind] += share * indoor
    others, per_ring = table.others[shelter], np.float32(1 / (far + 1 - near))
    for channel in range(2):
        for wind in range(winds):
            mean = (others[far + 1, channel, wind] - others[near, channel, wind]) * per_ring
            out[channel, wind] = max(out[channel, wind], mean)
