"""Deaths among people who are lumped at a point: their number times the lethality there.

A lump lies between the middles of two sectors, and is shared between them.
"""

from typing import NamedTuple

import numpy as np

from georisk.engine.jit import inner
from georisk.engine.numerics import bearing
from georisk.engine.societal.lethal_area import ROUND, LethalAreaTable
from georisk.engine.societal.multiply_add import WIDTH, multiply_add
from georisk.engine.societal.people_tree import CENTRE_X, CENTRE_Y, PeopleTree
from georisk.footprints import INDOOR, OUTDOOR


class Lumps(NamedTuple):
    """Room for those in view of the accident point in each slot."""

    nodes: np.ndarray  # (slots, lumps)
    rings: np.ndarray
    turns: np.ndarray  # their bearings
    n: np.ndarray  # (states, 2 × sectors + 2 × WIDTH): their deaths, with direction 0 half a turn in


def room_for_lumps(tree: PeopleTree, table: LethalAreaTable, slots: int) -> Lumps:
    shape, states = (slots, len(tree.order) if table.largest_lump else 0), tree.persons.shape[1]
    n = np.zeros((states, 2 * (table.sectors[-1] + WIDTH)))
    return Lumps(np.empty(shape, np.uint32), np.empty(shape, np.uint32), np.empty(shape), n)


@inner
def take_bearings(tree: PeopleTree, lumps: Lumps, slot: int, count: int, x: float, y: float) -> None:
    nodes, turns = lumps.nodes[slot], lumps.turns[slot]
    for lump in range(np.uint64(count)):
        turns[lump] = bearing(tree.nodes[nodes[lump], CENTRE_X] - x, tree.nodes[nodes[lump], CENTRE_Y] - y)


@inner
def _between(turns: float, sectors: int) -> tuple[int, float]:
    """The sector whose middle is before a bearing, and how far that is toward the next."""
    position = turns * sectors + 0.5
    following = int(position)
    return following - 1 if following else sectors - 1, position - following


@inner
def add_lumps(
    tree: PeopleTree,
    table: LethalAreaTable,
    lumps: Lumps,
    slot: int,
    count: int,
    level: int,
    n: np.ndarray,
) -> float:
    """Add their deaths to `n` (states, directions), and return the most in one lump."""
    sectors, lethality, most = table.sectors[level], table.lethality, 0.0
    indoors = (len(lethality) - 1) * lethality.shape[1]  # how much further on that channel is
    proportion, middle = (1.0 if indoors else table.indoor), sectors // 2
    for lump in range(np.uint64(count)):
        node, ring = lumps.nodes[slot, lump], lumps.rings[slot, lump]
        sector, onward = _between(lumps.turns[slot, lump], sectors)
        axis, width, column = table.lump_axis[level, ring], table.half_width[level, ring], middle + sector
        for state in range(len(n)):
            outdoor, indoor = (
                tree.persons[node, state, OUTDOOR],
                tree.persons[node, state, INDOOR] * proportion,
            )
            on_axis = outdoor * lethality[OUTDOOR, axis] + indoor * lethality[len(lethality) - 1, axis]
            most = max(most, on_axis)
            if table.fixed_directions == ROUND:
                n[state, 0] += on_axis
                continue
            for at in range((column - width) & -WIDTH, column + width + 2, WIDTH):
                to, k = state * lumps.n.shape[1] + at, axis + at - column
                multiply_add(lumps.n, to, lethality, k, k - 1, outdoor * (1 - onward), outdoor * onward)
                k += indoors
                multiply_add(lumps.n, to, lethality, k, k - 1, indoor * (1 - onward), indoor * onward)
    if table.fixed_directions != ROUND:
        for state in range(len(n)):
            for column in range(2 * sectors + 1):
                n[state, (column + middle) % sectors] += lumps.n[state, column]
                lumps.n[state, column] = 0.0
    return most


@inner
def add_risk(
    table: LethalAreaTable,
    lumps: Lumps,
    slot: int,
    count: int,
    frequency: float,
    risk: np.ndarray,
) -> None:
    """Add the risk from accidents at a point to `risk` (nodes, periods, 2), for a person in each lump."""
    sectors, lethality = table.sectors[0], table.lethality
    proportion = 1.0 if len(lethality) > 1 else table.indoor
    for lump in range(np.uint64(count)):
        node, ring = lumps.nodes[slot, lump], lumps.rings[slot, lump]
        sector, onward = _between(lumps.turns[slot, lump], sectors)
        axis, width = table.lump_axis[0, ring], table.half_width[0, ring]
        first, start = np.uint64(axis - width), np.uint64(sectors // 2 + sector - width)
        for period in range(risk.shape[1]):
            outdoor = indoor = 0.0
            for k in range(np.uint64(2 * width + 1)):
                one, other = table.rose[period, start + k], table.rose[period, start + k + np.uint64(1)]
                share = one + onward * (other - one)
                outdoor += share * lethality[OUTDOOR, first + k]
                indoor += share * lethality[len(lethality) - 1, first + k]
            risk[node, period, OUTDOOR] += frequency * outdoor
            risk[node, period, INDOOR] += frequency * indoor * proportion
