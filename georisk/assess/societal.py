"""Societal risk: the whole study's tables, and F/N curves of windows held against criterion lines."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from georisk.assess.route_network import RouteNetwork
from georisk.assess.route_windows import Windows
from georisk.assess.verdict import Verdict, drivers
from georisk.engine.societal import LEVELS, ScenarioRisk, Societal
from georisk.engine.societal.result import exceedance
from georisk.scenarios import Model
from georisk.scenarios.scenario import TracedScenario
from georisk.study.schema.criteria import Lines

_ROUNDING = 1e-6  # of N
_BATCH = 10_000  # windows at a time, to bound memory


def largest_n(societal: Societal) -> np.ndarray:
    """The most deaths in one accident, for each scenario."""
    return np.array([one.n_max for one in societal.scenarios])


def fn_table(frequency: np.ndarray) -> pd.DataFrame:
    """F(N ≥ LEVELS) as rows, from n = 1 to the largest N."""
    rows = max(np.count_nonzero(frequency), 1)
    return pd.DataFrame({"n": LEVELS[:rows], "frequency": frequency[:rows]})


def tilt(tops: np.ndarray, lines: Lines) -> np.ndarray:
    """For each bin, by its top: the factor that levels the lines out. It is 0 where they do not hold."""
    ends = np.r_[LEVELS[1:], np.inf][: len(tops)]
    is_judged = (ends > lines.lowest_n * (1 + _ROUNDING)) & (tops >= lines.lowest_n * (1 - _ROUNDING))
    return np.where(is_judged, tops**-lines.slope, 0.0)


def traced(risk: ScenarioRisk) -> TracedScenario:
    """The engine hands back the very scenario that it was given."""
    assert isinstance(risk.scenario, TracedScenario)
    return risk.scenario


def scenario_table(societal: Societal) -> pd.DataFrame:
    rows = []
    for one in societal.scenarios:
        scenario, pll = traced(one), one.pll.sum()
        n_mean = pll / scenario.frequency if scenario.frequency else 0.0
        rows.append((scenario.source, scenario.name, scenario.frequency, n_mean, one.n_max, pll))
    return pd.DataFrame(rows, columns=["source", "scenario", "frequency", "n_mean", "n_max", "pll"])


@dataclass(frozen=True, eq=False)
class Curves:
    """The F/N curves of any windows on a route."""

    model: Model
    societal: Societal
    route: RouteNetwork

    @cached_property
    def tops(self) -> np.ndarray:
        """The largest N that an event in each bin can have, for the bins up to the last that holds any.

        F is known only at each bin's lower end. Holding it against the lines at the bin's top errs on the
        safe side.
        """
        largest = np.zeros(len(LEVELS))
        for one in self.societal.scenarios:
            held = one.events.indices[one.events.data > 0]
            largest[held] = np.maximum(largest[held], one.n_max)
        tops = np.clip(largest, LEVELS, np.r_[LEVELS[1:], np.inf])
        return tops[: np.flatnonzero(largest).max(initial=0) + 1]

    @cached_property
    def by_stretch(self) -> np.ndarray:
        """F(N ≥ LEVELS) as (stretches, bins)."""
        bins = self.societal.events[:, : len(self.tops)].toarray()
        return exceedance(bins)

    def heights(self, windows: Windows, lines: Lines) -> np.ndarray:
        """For each window, how high its curve lies, in a form that compares with the limits at N = 1.

        A line with the criteria's slope is lowered until it touches the curve; this is its F at N = 1.
        """
        tilted = self.by_stretch * tilt(self.tops, lines)
        batches = range(0, len(windows.scale), _BATCH)
        highest = [(windows.weights[i : i + _BATCH] @ tilted).max(axis=1) for i in batches]
        return np.concatenate(highest) / windows.scale

    def judge(self, windows: Windows, name: str, lines: Lines, place: str, decides: bool) -> "Judged":
        """The verdict on the worst of some windows."""
        heights = self.heights(windows, lines)
        worst = self._centred(windows, heights)
        weights = windows.weights[[worst]].toarray()[0]
        parts = self.societal.exceedance(weights)[:, : len(self.tops)]
        scale, (x, y) = float(windows.scale[worst]), windows.xy[worst].tolist()
        verdict = Verdict(
            criteria=name,
            risk="societal",
            place=place,
            decides=decides,
            x=x,
            y=y,
            geometry=self.route.geometry(weights),
            length=float(weights @ self.societal.stretches.length),
            **verdict_fields(self.model, parts, self.tops, lines, scale),
        )
        return Judged(verdict, lines, windows, heights, weights, parts)

    def _centred(self, windows: Windows, heights: np.ndarray) -> int:
        """The highest window. Of several that hold the same accidents, the one most centred on them."""
        tied = np.flatnonzero(heights >= heights.max() * (1 - 1e-9))
        deaths = windows.weights[[tied[0]]].toarray()[0] * self.societal.pll.sum(axis=0)
        if not deaths.any():
            return int(tied[0])
        middle = deaths @ self.route.middle / deaths.sum()
        return int(tied[np.abs(windows.xy[tied] @ [1, 1j] - middle).argmin()])


@dataclass(frozen=True, eq=False)
class Judged:
    """A verdict on societal risk, with what it was worked out from."""

    verdict: Verdict
    lines: Lines
    windows: Windows
    heights: np.ndarray  # of every window
    weights: np.ndarray  # the share of each stretch that the worst one counts
    parts: np.ndarray  # (scenarios, bins): its F(N ≥ LEVELS)


def verdict_fields(model: Model, parts: np.ndarray, tops: np.ndarray, lines: Lines, scale: float) -> dict:
    """The fields of a Verdict that come from a curve, given as (scenarios, bins) with each bin's top N."""
    frequency = parts.sum(axis=0)
    heights = frequency * tilt(tops, lines)
    peak = int(heights.argmax())
    n, at_n = (
        max(float(tops[peak]), lines.lowest_n),
        parts[:, peak] if heights[peak] else np.zeros(len(parts)),
    )
    curve = fn_table(frequency)
    line, at_peak = scale * curve["n"] ** lines.slope, scale * n**lines.slope
    line = line.where(curve["n"] >= lines.lowest_n * (1 - _ROUNDING))
    return {
        "value": float(at_n.sum()),
        "n": n,
        "lower": lines.acceptable * at_peak,
        "upper": lines.upper * at_peak,
        "scale": scale,
        "curve": curve.assign(lower=lines.acceptable * line, upper=lines.upper * line),
        "_drivers": partial(drivers, model, at_n),
    }
