"""The F/N diagram and the profile of individual risk."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from georisk.assess import Result, Verdict
from georisk.engine.societal import LEVELS
from georisk.language.words import Words
from georisk.output.report.drawing import styling
from georisk.output.report.drawing.styling import Entry
from georisk.writers.rendering import ExactTicks

NEAR = 150.0  # m from a source, which a profile of its own shows
_BELOW_LIMITS = 100  # a profile's axis goes this factor below the lowest limit


class Curve(NamedTuple):
    label: str
    table: pd.DataFrame  # n, frequency
    verdict: Verdict | None = None  # to mark where it is judged
    band: pd.DataFrame | None = None  # n, p05, p95


def judged_curve(result: Result, verdict: Verdict | None, label: str, band: bool = False) -> Curve:
    """The curve of a verdict. Without one, the whole study's, which no line is held against."""
    spread = None
    if band and result.uncertainty:
        table = result.uncertainty.fn
        criteria, place = (verdict.criteria, verdict.place) if verdict else ("", "whole")
        spread = table[(table["criteria"] == criteria) & (table["place"] == place)]
    return Curve(label, result.fn if verdict is None else verdict.curve, verdict, spread)


def lines_of(result: Result, verdict: Verdict | None) -> tuple:
    """Equal for verdicts whose curves can share a diagram."""
    if verdict is None:
        return (None,)
    return verdict.criteria, repr(result.criteria[verdict.criteria].societal), round(verdict.scale or 1, 4)


def fn(ax: Axes, curves: Sequence[Curve], result: Result, verdict: Verdict | None) -> None:
    """Curves against the lines of one of a result's verdicts."""
    words = styling.words_of(result)
    frequencies = np.concatenate([curve.table["frequency"] for curve in curves])
    frequencies = frequencies[frequencies > 0]
    largest = max(10, *(1.1 * curve.table["n"].max() for curve in curves))
    styling.decades(ax, "x", 1, largest, words)
    ends, limits = np.array(ax.get_xlim()), []
    highest = max([frequencies.max(initial=0), *(c.band["p95"].max() for c in curves if c.band is not None)])
    lowest = max(frequencies.min(initial=1), highest / 1e6)
    if verdict and (lines := result.criteria[verdict.criteria].societal):
        ends[0] = min(lines.lowest_n, ends[1])
        line = (verdict.scale or 1) * ends**lines.slope
        name = words.term("criteria", verdict.criteria)
        limits = styling.criterion(ax, ends, lines.acceptable * line, lines.upper * line, name, words)
        highest = max(highest, lines.upper * line[0])
        # The curves' far ends may be cut off, but never a part that reaches the lower line.
        floor = lines.acceptable * line[1]
        lowest = min(max(lowest, floor / 100), floor)
    styling.decades(ax, "y", *((lowest, 1.5 * highest) if highest else (1e-9, 1e-4)))

    entries: list[Entry] = []
    for curve, stroke in zip(curves, styling.strokes(), strict=False):
        (drawn,) = ax.plot(*_steps(ax, curve.table["frequency"]), **stroke)
        is_empty = not curve.table["frequency"].any()
        entries.append((drawn, words.say("no_curve", name=curve.label) if is_empty else curve.label))
        if curve.band is not None:
            (n, low), (_, high) = (_steps(ax, curve.band[name]) for name in ("p05", "p95"))
            band = ax.fill_between(n, low, high, color=stroke["color"], alpha=0.17, linewidth=0)
            entries.append((band, words.say("band")))
        if curve.verdict and curve.verdict.value:
            ax.plot(
                curve.verdict.n or 1, curve.verdict.value, "o", color=stroke["color"], ms=4.5, mfc="white"
            )
    if any(curve.verdict and curve.verdict.value for curve in curves):
        ring = Line2D([], [], marker="o", linestyle="", color=styling.GREY, ms=4.5, mfc="white")
        limits.append((ring, words.say("judged_point")))
    ax.set(xlabel=words.say("axis_n"), ylabel=words.say("axis_f"))
    styling.legend(ax, entries + limits)


def _steps(ax: Axes, frequency: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """F holds from each N to the next, as the verdict takes it. Zero lies below the axis."""
    n = np.r_[LEVELS, 1.06 * LEVELS[-1]][: len(frequency) + 1]
    return np.repeat(n, 2)[1:], np.maximum(np.r_[np.repeat(frequency.to_numpy(), 2), 0], ax.get_ylim()[0] / 2)


def profile(ax: Axes, result: Result, source: str) -> None:
    """Outdoors and indoors on both sides of a source, with its own part and the uncertainty."""
    words = styling.words_of(result)
    table = _across(result.profile, source)
    series = {words.say("outdoors"): table["outdoor"], words.say("indoors"): table["indoor"]}
    if not np.allclose(table["source_outdoor"], table["outdoor"], rtol=0.01, atol=0):
        series[words.say("source_alone", source=source)] = table["source_outdoor"]
    band = _across(result.uncertainty.profile, source) if result.uncertainty else None
    _section(ax, [result], source, series, band)


def near_profile(ax: Axes, result: Result, source: str, parts: Mapping[str, np.ndarray]) -> None:
    """The first metres outdoors, with the parts of the risk in each row of the profile, if it has several."""
    words, table = styling.words_of(result), _across(result.profile, source)
    if len(parts) > 1:
        series = {words.say("in_all"): table["outdoor"]}
        series |= {
            name: _across(result.profile.assign(part=part), source)["part"] for name, part in parts.items()
        }
    else:
        series = {words.say("outdoors"): table["outdoor"], words.say("indoors"): table["indoor"]}
    _section(ax, [result], source, series, end=NEAR)


def is_wide(result: Result, source: str) -> bool:
    """Whether the first metres are crowded in the whole profile."""
    table = _across(result.profile, source)
    return _extent(result, [table["outdoor"], table["indoor"]])[1] > 1.5 * NEAR


def profiles(ax: Axes, results: Mapping[str, Result], source: str) -> None:
    """Outdoors, for several alternatives by their labels."""
    series = {label: _across(result.profile, source)["outdoor"] for label, result in results.items()}
    _section(ax, list(results.values()), source, series)


def screened_profile(ax: Axes, result: Result, source: str) -> None:
    """A source's own risk outdoors, exact and by the screening method."""
    assert result.screening
    words, table = styling.words_of(result), result.screening.profile
    simple = table[table["source"] == source].set_index("distance")["outdoor"]
    series = {
        words.say("full_method"): _across(result.profile, source)["source_outdoor"],
        words.say("screening_method"): pd.concat([simple.set_axis(-simple.index).iloc[::-1], simple]),
    }
    _section(ax, [result], source, series)


def _across(table: pd.DataFrame, source: str) -> pd.DataFrame:
    """Both sides as one line, by a distance that is negative on the second."""
    own = table[table["source"] == source]
    first = own["side"] == own["side"].iloc[0]
    return own.set_index(own["distance"].where(first, -own["distance"])).sort_index(kind="stable")


def _extent(result: Result, series: Sequence[pd.Series]) -> tuple[float, float]:
    """The lowest risk that a profile shows, and how far out it goes."""
    peak = max(each.max() for each in series)
    limits = [each.individual.acceptable for each in result.criteria.values() if each.individual]
    acceptable = min(limits, default=(peak or 1e-5) / 100)
    lowest = np.clip((peak or 1) / 10, acceptable / _BELOW_LIMITS**3, acceptable / _BELOW_LIMITS)

    def reach(level: float) -> float:
        return max(np.abs(each.index.to_numpy()[each > level]).max(initial=0) for each in series)

    # Out past the lowest limit and the last band, if there is risk to see. A toxic tail is cut off.
    last_band = result.alternative.spec.assessment.bands[-1]
    end = max(1.3 * reach(acceptable), min(last_band, 1.5 * reach(lowest / 2) or np.inf))
    return lowest, min(end, max(np.abs(each.index).max() for each in series))


def _section(
    ax: Axes,
    results: Sequence[Result],
    source: str,
    series: Mapping[str, pd.Series],
    band: pd.DataFrame | None = None,
    end: float | None = None,
) -> None:
    result, words = results[0], styling.words_of(results[0])
    limits = {name: each.individual for name, each in result.criteria.items() if each.individual}
    peak = max(each.max() for each in [*series.values(), *([] if band is None else [band["p95"]])])
    lowest, whole = _extent(result, list(series.values()))
    end = end or whole
    styling.decades(ax, "y", lowest, 1.5 * max(peak, 100 * lowest, *(each.upper for each in limits.values())))
    floor, entries = ax.get_ylim()[0] / 2, list[Entry]()
    for (label, values), stroke in zip(series.items(), styling.strokes(), strict=False):
        entries.append((ax.plot(values.index, values.clip(lower=floor), **stroke)[0], label))
    if band is not None:
        low, high = (band[name].clip(lower=floor) for name in ("p05", "p95"))
        shade = ax.fill_between(band.index, low, high, color=styling.COLOURS[0], alpha=0.17, linewidth=0)
        entries.append((shade, words.say("band_outdoors")))
    ends = np.array([-end, end])
    for at, (name, each) in enumerate(limits.items()):
        lower, upper = np.full(2, each.acceptable), np.full(2, each.upper)
        entries += styling.criterion(ax, ends, lower, upper, words.term("criteria", name), words, at)
    _distance_axis(ax, end, result.profile["side"][result.profile["source"] == source].unique(), words)
    key = "axis_from_line" if result.alternative.sources[source].geometry.length.any() else "axis_distance"
    ax.set(xlabel=styling.plain(words.say(key, source=source)), ylabel=words.say("axis_ir"))
    styling.legend(ax, entries)


def _distance_axis(ax: Axes, end: float, sides: Sequence[str], words: Words) -> None:
    ax.set_xlim(-end, end)
    ax.xaxis.set_major_formatter(ExactTicks(words, signed=False))
    ax.xaxis.grid(True, color=styling.GRID, linewidth=0.5)
    right, left = (words.term("sides", side) for side in sides)
    for x, text, align in ((0.01, f"← {left}", "left"), (0.99, f"{right} →", "right")):
        ax.text(x, 0.98, text, transform=ax.transAxes, ha=align, va="top", color=styling.GREY)
