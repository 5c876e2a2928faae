"""Societal risk as the engine returns it: histograms of N by scenario and stretch of route."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from georisk.engine.route import Route
from georisk.engine.site import Case, Scenario

# The rows of an F/N curve. Bin k holds the events with LEVELS[k] ≤ N < LEVELS[k + 1];
# the last bin has no upper end, and events with N < 1 count in PLL alone.
_ROWS_PER_DECADE, _DECADES = 40, 7
LEVELS = 10 ** (np.arange(_DECADES * _ROWS_PER_DECADE + 1) / _ROWS_PER_DECADE)


def exceedance(bins: np.ndarray) -> np.ndarray:
    """F(N ≥ LEVELS), from the frequency in each bin along the last axis."""
    return bins[..., ::-1].cumsum(axis=-1)[..., ::-1]


@dataclass(frozen=True, eq=False)
class Stretches:
    """The sources cut into stretches of at most 100 m. A point is a stretch of no length.

    Features that meet end to end are joined into chains, straightest first at a junction. A chain's
    stretches are consecutive, and all of one length.
    """

    source: np.ndarray  # index into Site.sources
    chain: np.ndarray  # numbered through all sources
    start: np.ndarray  # m along the chain
    length: np.ndarray  # m
    geometry: np.ndarray  # shapely lines, in the chain's direction, or points


def stretches_of(routes: Sequence[Route]) -> Stretches:
    """The stretches of all sources, one after another."""
    # An empty first row gives the columns their types, also on a site without sources.
    columns = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0), np.zeros(0, object))]
    chains = 0
    for number, route in enumerate(routes):
        first = route.first[:-1]
        chain, length = route.segments.chain[first], np.add.reduceat(route.segments.length, first)
        along = np.cumsum(length) - length
        start = along - along[np.searchsorted(chain, chain)]
        columns.append((np.full(len(first), number), chain + chains, start, length, route.geometry))
        chains += chain[-1] + 1
    return Stretches(*(np.concatenate(column) for column in zip(*columns, strict=True)))


class Worst(NamedTuple):
    """The event of a scenario that kills most."""

    n: float
    x: float
    y: float
    bearing: float  # toward which the footprint points, degrees clockwise from grid north
    state: int
    case: Case
    path: np.ndarray | None = None  # for a Strip: the ring (x, y) that the wagon sweeps


@dataclass(frozen=True, eq=False)
class ScenarioRisk:
    """The societal risk of one scenario, per year."""

    scenario: Scenario
    frequency: float  # of its cases, on the whole source
    events: sparse.csr_array  # (stretches, LEVELS): the frequency in each bin
    pll: np.ndarray  # (stretches,)
    worst: Worst | None  # None if it reaches nobody

    @property
    def n_max(self) -> float:
        return self.worst.n if self.worst else 0.0


@dataclass(frozen=True, eq=False)
class Societal:
    """Everything is per year."""

    stretches: Stretches
    scenarios: list[ScenarioRisk]
    deaths: np.ndarray  # (polygons,): PLL by whom it falls on

    @cached_property
    def pll(self) -> np.ndarray:
        """(scenarios, stretches)"""
        return np.reshape([one.pll for one in self.scenarios], (-1, len(self.stretches.length)))

    @cached_property
    def events(self) -> sparse.csr_array:
        """(stretches, LEVELS): those of all scenarios."""
        none = sparse.csr_array((len(self.stretches.length), len(LEVELS)))
        return sum((one.events for one in self.scenarios if one.events.nnz), none)

    def exceedance(self, weights: np.ndarray | None = None) -> np.ndarray:
        """F(N ≥ LEVELS) as (scenarios, LEVELS), counting a share `weights` of each stretch, or all."""
        if weights is None:
            weights = np.ones(len(self.stretches.length))
        bins = np.array([weights @ one.events for one in self.scenarios]).reshape(-1, len(LEVELS))
        return exceedance(bins)
