"""N for every direction of a footprint at one place, from the edges of the polygons.

Along a ray from the accident, the density of people changes only at edges. So the deaths in a sector
are V(0) times the density at the accident, plus V(r) times the step at each edge (see
`lethal_area`). Overlap is exact, whatever the size of a polygon, and the inside of a large one costs nothing.

A polygon's edges are cut into `edge_pieces`. A piece adds a row of V to the polygon's
lethal area in all the directions from which the footprint covers it. That area times density is deaths.
"""

import math

import numpy as np

from georisk.engine.jit import inner, int64
from georisk.engine.societal.edge_pieces import EdgePieces, cut_edges
from georisk.engine.societal.lethal_area import ROUND, LethalAreaTable
from georisk.engine.societal.multiply_add import WIDTH, multiply_add
from georisk.engine.societal.nearby_edges import EDGES_END, INSIDE, POLYGON, NearbyEdges
from georisk.engine.societal.polygon_edges import PolygonEdges
from georisk.footprints import INDOOR, OUTDOOR

_ROUNDING = 1e-12  # of V(0): what is left where near and far edges cancel, and must not count as deaths


@inner
def sweep(
    people: PolygonEdges,
    table: LethalAreaTable,
    view: NearbyEdges,
    pieces: EdgePieces,
    seen: int,
    level: int,
    n: np.ndarray,
    toll: np.ndarray,
) -> float:
    """Add to `n` (states, directions), fill `toll` with each polygon's mean deaths, and return their sum."""
    sectors = table.sectors[level]
    directions = table.fixed_directions or sectors
    total, middle = 0.0, sectors // 2  # direction j is in column `middle + j` of `view.area`
    edge = uncut = int64(0)
    for row in range(seen):
        polygon, inside = view.seen[row, POLYGON], view.seen[row, INSIDE]
        offset = people.shelter[polygon] * table.per_shelter
        low, high = 2 * sectors, -1  # the columns touched: none yet
        while edge < view.seen[row, EDGES_END]:
            if edge == uncut:
                uncut = cut_edges(table, level, view.edges, edge, view.seen[seen - 1, EDGES_END], pieces)
            first, edge = pieces.first[edge], min(uncut, view.seen[row, EDGES_END])
            start, stop = _add_pieces(table, level, offset, pieces, first, pieces.first[edge], view.area)
            low, high = min(low, start), max(high, stop)
        if inside:
            low, high = min(low, middle), max(high, middle + sectors - 1)
        if table.fixed_directions:
            low, high = middle, middle + directions - 1
        if low < middle or high >= middle + sectors:
            _wrap(view.area, sectors, low, high)
            low, high = middle, middle + directions - 1
        _finish_area(table, level, offset, inside, view.area, low, high)
        toll[row] = _count(people, polygon, table, level, view.area, low, high, n)
        total += toll[row]
    return total


@inner
def _add_pieces(
    table: LethalAreaTable,
    level: int,
    offset: int,
    pieces: EdgePieces,
    first: int,
    stop: int,
    area: np.ndarray,
) -> tuple[int, int]:
    """Add some pieces to the lethal area by direction, and return the columns touched."""
    sectors, half_width, axis = table.sectors[level], table.half_width[level], table.axis[level]
    low, high = 2 * sectors, -1
    for piece in range(np.uint64(first), np.uint64(stop)):
        ring, sector = np.uint64(pieces.ring[piece]), int64(pieces.sector[piece])
        width, a, b = half_width[ring], offset + axis[ring], offset + axis[ring + np.uint64(1)]
        a_weight, b_weight = pieces.inside[piece], pieces.outside[piece]
        if table.fixed_directions:
            _add_to_fixed(table, sectors, sector, width, a, b, a_weight, b_weight, area)
        else:
            column = sector + sectors // 2
            low, high = min(low, column - width), max(high, column + width)
            _add_to_all(table.values, column, width, a, b, a_weight, b_weight, area)
    return low, high


@inner
def _add_to_fixed(
    table: LethalAreaTable,
    sectors: int,
    sector: int,
    width: int,
    a: int,
    b: int,
    a_weight: float,
    b_weight: float,
    area: np.ndarray,
) -> None:
    """Add a piece in some sector to a round footprint's one direction, or to the two along the track."""
    opposite = sectors // 2
    for j in range(table.fixed_directions):
        k = 0 if table.fixed_directions == ROUND else sector - j * opposite
        k = sectors - k if k > opposite else abs(k)  # sectors from the axis, the shorter way round
        if k <= width:
            halves = 2.0 if k == opposite else 1.0  # that sector is stored half at each end of a row
            for channel in range(len(area)):
                value = a_weight * table.values[channel, a + k] + b_weight * table.values[channel, b + k]
                area[channel, opposite + j] += halves * value


@inner
def _add_to_all(
    values: np.ndarray,
    column: int,
    width: int,
    a: int,
    b: int,
    a_weight: float,
    b_weight: float,
    area: np.ndarray,
) -> None:
    """Add a piece to every direction within `width` of its own column."""
    first = (column - width) & -WIDTH  # rounded down to a multiple of WIDTH
    # As many turns of the loop wherever it starts, so that the processor can foresee its end.
    for block in range(np.uint64(2 * width + 2 * WIDTH - 1) // np.uint64(WIDTH)):
        at = first + int64(block) * WIDTH
        k = at - column
        multiply_add(area, at, values, a + k, b + k, a_weight, b_weight)
        if len(area) > 1:  # indoors is one row further on, in both arrays
            k += values.shape[1]
            multiply_add(area, at + area.shape[1], values, a + k, b + k, a_weight, b_weight)


@inner
def _wrap(area: np.ndarray, sectors: int, low: int, high: int) -> None:
    """Move what lies before the first direction or after the last a whole turn, to where it belongs."""
    middle = sectors // 2
    for channel in range(len(area)):
        for column in range(low, middle):
            area[channel, column + sectors] += area[channel, column]
            area[channel, column] = 0.0
        for column in range(middle + sectors, high + 1):
            area[channel, column - sectors] += area[channel, column]
            area[channel, column] = 0.0


@inner
def _finish_area(
    table: LethalAreaTable, level: int, offset: int, inside: int, area: np.ndarray, low: int, high: int
) -> None:
    """Add the whole footprint if the accident is inside the polygon, and drop what is only rounding."""
    start, count = np.uint64(low), np.uint64(high - low + 1)
    axis, width = offset + table.axis[level, 0], table.half_width[level, 0]  # of V(0)
    for channel in range(len(area)):
        whole = 0.0
        if inside:
            for k in range(-width, width + 1):
                whole += table.values[channel, axis + k]
            whole *= 2 * math.pi / (1 if table.fixed_directions == ROUND else table.sectors[level])
        noise = _ROUNDING * table.values[channel, axis]
        for j in range(count):
            value = area[channel, start + j] + whole
            area[channel, start + j] = value if value > noise else 0.0


@inner
def _count(
    people: PolygonEdges,
    polygon: int,
    table: LethalAreaTable,
    level: int,
    area: np.ndarray,
    low: int,
    high: int,
    n: np.ndarray,
) -> float:
    """Turn one polygon's lethal area into deaths, clear it, and return the mean over all events."""
    first, start, count = (
        np.uint64(low - table.sectors[level] // 2),
        np.uint64(low),
        np.uint64(high - low + 1),
    )
    indoor_row = len(area) - 1  # the outdoor row, if indoors is in proportion to it
    proportion = table.indoor if indoor_row == OUTDOOR else 1.0
    mean, scale = 0.0, people.reach_factor[polygon] ** 2  # `look` enlarged the polygon
    for state in range(len(n)):
        outdoor = people.density[polygon, state, OUTDOOR] * scale
        indoor = people.density[polygon, state, INDOOR] * scale * proportion
        period, part = people.period[state], 0.0
        for j in range(count):
            deaths = outdoor * area[OUTDOOR, start + j] + indoor * area[indoor_row, start + j]
            n[state, first + j] += deaths
            part += deaths * table.shares[level, period, first + j]
        mean += part * people.share[state]
    for channel in range(len(area)):
        for j in range(count):
            area[channel, start + j] = 0.0
    return mean
