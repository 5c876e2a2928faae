"""A footprint prepared for counting deaths, as a table of lethal area.

V(r, k) is lethality integrated over the area beyond radius r, per radian, in the sector k steps from
the axis. It is linear in r² between two radii, and is stored only as far from the axis as it is above
zero. There is one such table for each level of a few, each with twice the sectors of the one before.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from georisk.engine.case_groups import CaseGroup, digest
from georisk.engine.jit import kernel
from georisk.engine.numerics import TINY, RingIndex, ring_index
from georisk.engine.rings import FEWEST_SECTORS, Arcs, add_arcs, sector_count
from georisk.engine.societal.lump_size import lump_sizes
from georisk.engine.societal.multiply_add import OVERRUN
from georisk.footprints import CLOTHED, INDOOR

# The values of `LethalAreaTable.fixed_directions`.
WIND_BORNE = 0  # none is fixed: there is a direction for each sector
ROUND = 1
ALONG_TRACK = 2  # forward and backward

# The sectors across a footprint's opening, and limits on their number in a full turn.
_COARSEST_PER_OPENING, _FINEST_PER_OPENING = 4, 36  # in the first and last level, for wind along a line
_FINEST_AT_LEAST = 720  # 0.5°, since a footprint with a wide opening can have a narrow part...
_STOUT = 0.5  # ...but half as many will do if its detail is this share of its reach
_OPENING_PER_TIP = 3.5  # the opening counts as at most this times the angle of the detail, seen at the reach
_FINEST_AT_MOST = 11520  # 0.03°, which bounds the size of the table
# A point has no other accidents to average its errors over, and along the track there are no other
# directions. Both get a single, fine level.
_SINGLE_PER_OPENING = 80
_POINT_AT_LEAST = 2880  # 0.125°
# Tiny buildings are wholly in or out of a sharp footprint, so its sides must not be blurred.
_FINE_PER_OPENING, _FINE_AT_MOST = 140, 23040

# Rings are merged while their mean lethality is within this share; less at a point, or if fine or steep.
_MERGE_LINE, _MERGE_POINT = 0.04, 0.008
_FEWEST_RINGS = 24  # no merged ring is wider than the reach over this
_THIN_RING = (
    1e-4  # of its radius: a thinner one is merged whatever it holds, since `sweep` divides by its area
)

_LEAST_LUMP = 10.0  # m: if no lump may be as large as a house, the table of lethality is not worth its room
_IN_PROPORTION = 1e-6  # indoors is a factor times outdoors if it is so within the rounding of a float32
_STEEP = 7  # a rose is steep if one direction has this many times its even share
_CALM = 50  # a direction is calm if the likeliest has this many times its share
_ROUND_PART = 10  # a directed footprint has a round part if it spans a half circle at its reach over this


class LethalAreaTable(NamedTuple):
    radii: np.ndarray
    rings: RingIndex
    detail: float  # m: the size of the smallest thing in the footprint
    opening: float  # its typical width as seen from the accident, radians
    grain: float  # m: the detail, if it can pass over people far from the accident; else infinite
    has_round_part: bool  # it follows the wind, but also kills around the accident: a plume with a circle
    is_steep: bool  # most of the wind blows one way, so its events cannot fill each other's gaps in F/N
    is_fine: bool  # for tiny buildings, among which the largest N is a needle
    is_exacting: bool  # either of the two: rings, sectors and steps are then finer
    sectors: np.ndarray  # of each level
    half_width: np.ndarray  # (levels, radii): V is zero more than this many sectors from the axis
    axis: np.ndarray  # (levels, radii): where k = 0 is in `values`
    values: np.ndarray  # (1 or 2, ...): V outdoors, and indoors unless that is in proportion
    lethality: np.ndarray  # for lumps, in rows like `values`: the mean from each radius to the next
    lump_axis: np.ndarray  # where k = 0 is in `lethality`
    lump_size: np.ndarray  # m, from each radius to the next: smaller groups of people count as at one point
    largest_lump: float  # 0 if nobody is lumped
    per_shelter: int  # each shelter has this many columns of `values`, after those of the one before
    indoor: float  # the proportion
    rays: np.ndarray  # (sectors of the last level + 1, 2): the unit vector at the start of each sector
    fixed_directions: int  # WIND_BORNE, ROUND or ALONG_TRACK
    shares: np.ndarray  # (levels, periods, directions): of the frequency
    rose: np.ndarray  # (periods, 2 × sectors + 1): those of the first level, from half a turn before north
    window: float  # the radians that it covers in the narrowest wind between two calms; or infinite


def lethal_area_table(
    group: CaseGroup, arcs: Sequence[Arcs], *, is_line: bool, is_fine: bool
) -> LethalAreaTable:
    """But for `with_shares`. `arcs` holds the footprint and then that of each shelter, on the same radii."""
    rings = [each.rings for each in arcs]
    opening = min(each.opening for each in rings)
    steepness = _steepness(group)
    is_steep = steepness > _STEEP
    is_exacting = is_fine or is_steep
    to_resolve = min(opening, 2 * np.pi / steepness) if is_exacting else None
    fixed, sectors = _directions(group, opening, is_line, to_resolve)
    fewest, most = int(sectors[0]), int(sectors[-1])
    merge = _MERGE_LINE if is_line and not is_exacting else _MERGE_POINT
    radii, cells = _cells(arcs, 1 if fixed == ROUND else most, merge)

    indoor = rings[0].mean[:, INDOOR].sum() / max(rings[0].mean[:, CLOTHED].sum(), TINY)
    if all(_in_proportion(each, indoor) for each in arcs):
        cells = cells[:, :1]  # outdoors alone, which halves the work

    # How far from the axis V is above zero: as far as in any ring from this one outward.
    last_lethal = np.where(cells.any(axis=(0, 1)), np.arange(cells.shape[3]), 0).max(axis=1)
    cells_per_half = most // sectors[:, None]  # in half a sector of each level
    last_lethal = np.maximum.accumulate(last_lethal[::-1])[::-1]
    half_width = (last_lethal + cells_per_half) // (2 * cells_per_half)

    # Each row is read together with the one inside it, and so is stored as wide as that.
    axis, per_shelter = _end_to_end(np.column_stack([half_width[:, 0], half_width[:, :-1]]))
    values = np.zeros((cells.shape[1], len(cells) * per_shelter))
    for shelter, own in enumerate(cells):
        own_axis = axis + shelter * per_shelter
        if fixed == ROUND:
            values[:, own_axis[0]] = own[:, ::-1, 0].cumsum(axis=1)[:, ::-1]
        else:
            _integrate(own, cells_per_half[:, 0].copy(), half_width, own_axis, values)

    lump_size = np.zeros(len(radii) - 1)
    by_cell = cells[0, :, :-1] / (np.diff(radii**2) / 2)[:, None]
    if fixed != ALONG_TRACK:  # there a lump may lie on the flank in every event
        lump_sizes(radii, np.ascontiguousarray(by_cell), last_lethal + 1, lump_size)
    # The inner rings have the widest rows and the smallest lumps, so they are not worth their room.
    least = _LEAST_LUMP / 2 if lump_size.max() >= _LEAST_LUMP else np.inf
    has_lumps = np.maximum.accumulate(lump_size) >= least
    lump_size[~has_lumps] = 0
    lump_axis, length = _end_to_end(half_width[:, :-1] * has_lumps)
    lethality = np.zeros((len(values), length))
    _differentiate(values, radii, half_width, axis, has_lumps, lump_axis, lethality)

    angles = 2 * np.pi * np.arange(most + 1) / most
    detail = float(min(footprint.detail for footprint in (group.footprint, *group.sheltered)))
    near = np.searchsorted(radii, radii[-1] / _ROUND_PART)
    return LethalAreaTable(
        radii=radii,
        rings=ring_index(radii),
        detail=detail,
        opening=opening,
        grain=detail if group.along_track or any(each.lies_apart for each in rings) else np.inf,
        has_round_part=bool(fixed == WIND_BORNE and half_width[0, near] >= fewest // 4),
        is_steep=is_steep,
        is_fine=is_fine,
        is_exacting=is_exacting,
        sectors=sectors,
        half_width=half_width,
        axis=axis,
        values=values,
        lethality=lethality,
        lump_axis=lump_axis,
        lump_size=lump_size,
        largest_lump=float(lump_size.max()),
        per_shelter=per_shelter,
        indoor=float(indoor),
        rays=np.column_stack([np.sin(angles), np.cos(angles)]),
        fixed_directions=fixed,
        shares=np.empty(0),
        rose=np.empty(0),
        window=np.inf,
    )


def table_key(group: CaseGroup, *, is_line: bool, is_fine: bool) -> str:
    """Equal for groups whose tables differ only in what `with_shares` adds."""
    steepness = _steepness(group)
    footprints = [one.key for one in (group.footprint, *group.sheltered)]
    return digest(
        footprints, group.along_track, is_line, is_fine, (is_fine or steepness > _STEEP) and steepness
    )


def with_shares(table: LethalAreaTable, group: CaseGroup, periods: int) -> LethalAreaTable:
    """With the group's shares of the frequency, by period and direction."""
    fixed, sectors = table.fixed_directions, table.sectors.tolist()
    shares = np.zeros((len(sectors), periods, fixed or sectors[-1]))
    for level, count in zip(shares, sectors, strict=True):
        level[:, : fixed or count] = group.directions(fixed or count, periods)[:periods]
    columns = (np.arange(2 * sectors[0] + 1) - sectors[0] // 2) % (fixed or sectors[0])
    window = table.opening + _narrowest_wind(group) if fixed == WIND_BORNE else np.inf
    return table._replace(shares=shares, window=window, rose=shares[0].take(columns, axis=1))


def _narrowest_wind(group: CaseGroup) -> float:
    """The fewest radians from one calm direction to the next, in any period. Infinite if none is calm."""
    narrowest = np.inf
    for shares in group.directions(_FINEST_AT_LEAST):
        if len(calm := np.flatnonzero(_CALM * shares < shares.max())):
            windy = np.diff(calm, append=calm[0] + len(shares)) - 1
            narrowest = min(narrowest, 2 * np.pi * windy[windy > 0].min() / len(shares))
    return float(narrowest)


def _steepness(group: CaseGroup) -> float:
    """How many times its even share the likeliest direction has. It matters only beside a sharp side."""
    if not group.is_sharp:
        return 1.0
    return float(group.directions(_FINEST_AT_LEAST).sum(axis=0).max() * _FINEST_AT_LEAST)


def _end_to_end(half_width: np.ndarray) -> tuple[np.ndarray, int]:
    """The middle of each row, and their whole length. Zeros between them take what is read past a row."""
    ends = np.cumsum(2 * half_width + 1 + OVERRUN).reshape(half_width.shape)
    return ends - half_width - 1, int(ends[-1, -1]) + OVERRUN


def _directions(
    group: CaseGroup, opening: float, is_line: bool, to_resolve: float | None
) -> tuple[int, np.ndarray]:
    """How many fixed directions, and sectors in each level. Only an exacting table has `to_resolve`."""
    single = opening / _SINGLE_PER_OPENING
    if group.footprint.is_round:
        return ROUND, np.array([FEWEST_SECTORS])
    if group.along_track:
        return ALONG_TRACK, np.array([sector_count(single, _FINEST_AT_LEAST, _FINEST_AT_MOST)])
    fine = sector_count(to_resolve / _FINE_PER_OPENING, most=_FINE_AT_MOST) if to_resolve else 0
    if not is_line:
        return WIND_BORNE, np.array([max(sector_count(single, _POINT_AT_LEAST, _FINEST_AT_MOST), fine)])
    fewest = sector_count(opening / _COARSEST_PER_OPENING)
    is_stout = all(one.detail > _STOUT * one.reach for one in (group.footprint, *group.sheltered))
    at_least = _FINEST_AT_LEAST // 2 if is_stout else _FINEST_AT_LEAST
    tip = group.footprint.detail / group.footprint.reach if group.is_sharp else np.inf
    narrowest = min(opening, _OPENING_PER_TIP * tip)
    most = max(sector_count(narrowest / _FINEST_PER_OPENING, at_least, _FINEST_AT_MOST), fine)
    levels = (most // fewest).bit_length()
    return WIND_BORNE, fewest * 2 ** np.arange(levels)


def _cells(arcs: Sequence[Arcs], count: int, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """Fewer radii, and the lethal area per radian between them in `count` cells of a half circle.

    The areas are by shelter, outdoors and indoors, ring and cell.
    """
    fine = np.r_[0, arcs[0].rings.radii[1:]]
    merged = np.zeros(len(fine), np.int64)
    means = np.hstack([each.rings.mean[:, [CLOTHED, INDOOR]] for each in arcs])
    _merge(fine, np.ascontiguousarray(means), tolerance, merged)
    merged = merged[:-1]
    radii = fine[np.r_[np.flatnonzero(np.diff(merged, prepend=-1)), -1]]

    # The trapezoid rule: half of a fine ring's area has the lethality of its inner edge, and half the outer.
    cells, half_area = np.zeros((len(arcs), 2, len(radii), count)), np.diff(fine**2) / 4
    for own, each in zip(cells, arcs, strict=True):
        for edge in (slice(None, -1), slice(1, None)):
            add_arcs(each.ends[edge], each.lethality[edge], CLOTHED, merged, half_area, own)
    return radii, cells


def _in_proportion(arcs: Arcs, indoor: float) -> bool:
    # The means come first, since they tell most footprints at a glance.
    return all(
        np.allclose(values[..., INDOOR], indoor * values[..., CLOTHED], rtol=_IN_PROPORTION, atol=0)
        for values in (arcs.rings.mean, arcs.lethality)
    )


@kernel
def _merge(radii: np.ndarray, mean: np.ndarray, tolerance: float, rows: np.ndarray) -> None:
    """Number the merged ring that each fine ring, from radii[i] to radii[i + 1], belongs to."""
    start = 0
    for i in range(1, len(radii) - 1):
        same = radii[i + 1] - radii[start] < radii[-1] / _FEWEST_RINGS
        for channel in range(mean.shape[1]):
            same = (
                same and abs(mean[i + 1, channel] - mean[start, channel]) <= tolerance * mean[start, channel]
            )
        thin = radii[i + 1] - radii[start] < _THIN_RING * radii[i]
        rows[i] = rows[i - 1]
        if not (same or thin):
            start = i
            rows[i] += 1


@kernel
def _integrate(
    cells: np.ndarray,
    cells_per_half: np.ndarray,
    half_width: np.ndarray,
    axis: np.ndarray,
    values: np.ndarray,
) -> None:
    """Sum the cells into each level's sectors, and the rings from the outside in."""
    for channel in range(len(cells)):
        for level in range(len(cells_per_half)):
            w = cells_per_half[level]
            for ring in range(cells.shape[1] - 2, -1, -1):
                for k in range(half_width[level, ring] + 1):
                    total = 0.0
                    for cell in range(max((2 * k - 1) * w, 0), min((2 * k + 1) * w, cells.shape[2])):
                        total += cells[channel, ring, cell]
                    # The sector on the axis lies half on each side. So does the one opposite, stored twice.
                    total = total / (w if k == 0 else 2 * w) + values[channel, axis[level, ring + 1] + k]
                    values[channel, axis[level, ring] + k] = values[channel, axis[level, ring] - k] = total


@kernel
def _differentiate(
    values: np.ndarray,
    radii: np.ndarray,
    half_width: np.ndarray,
    axis: np.ndarray,
    has_lumps: np.ndarray,
    lump_axis: np.ndarray,
    lethality: np.ndarray,
) -> None:
    """The mean lethality in a ring is the fall of V across it, over its area per radian."""
    for channel in range(len(values)):
        for level in range(len(axis)):
            for ring in range(len(radii) - 1):
                if not has_lumps[ring]:
                    continue
                area = (radii[ring + 1] ** 2 - radii[ring] ** 2) / 2
                inside, outside = axis[level, ring], axis[level, ring + 1]
                for k in range(-half_width[level, ring], half_width[level, ring] + 1):
                    fall = values[channel, inside + k] - values[channel, outside + k]
                    lethality[channel, lump_axis[level, ring] + k] = fall / area
