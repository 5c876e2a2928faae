"""The ranking of scenarios, the wind rose, the sensitivity cases and the ground's cross-section."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import NullLocator

from georisk.assess import Result
from georisk.language.messages import Message
from georisk.language.words import Words
from georisk.output.names import scenario_names
from georisk.output.report.drawing import styling
from georisk.output.report.drawing.styling import Entry
from georisk.writers.rendering import ExactTicks

MOST_SCENARIOS = 12
_SPAN = 1e7  # of the ranking's axis


def contributions(result: Result, by_pll: bool) -> pd.Series:
    """By source and scenario: PLL, or else the individual risk where it is judged. Only those above zero."""
    if by_pll:
        values = result.scenarios.set_index(["source", "scenario"])["pll"]
    elif result.individual_verdict:
        values = (
            result.individual_verdict.drivers.set_index(["source", "scenario"])["share"]
            * result.individual_verdict.value
        )
    else:
        values = result.scenarios.set_index(["source", "scenario"])["pll"].iloc[:0]
    return values[values > 0].sort_values(ascending=False, kind="stable")


def ranking(ax: Axes, labelled: Mapping[str, Result]) -> None:
    """The scenarios that give most, with a marker for each alternative."""
    results = list(labelled.values())
    words, by_pll = styling.words_of(results[0]), any(result.pll for result in results)
    several = len({name for result in results for name in result.alternative.spec.sources}) > 1

    def by_name(result: Result) -> pd.Series:
        """A scenario that holds something else in another alternative gets a row of its own."""
        values, names = contributions(result, by_pll), scenario_names(result, words)
        return values.set_axis([f"{names[key]}, {key[0]}" if several else names[key] for key in values.index])

    table = pd.concat(map(by_name, results), axis=1, keys=range(len(results)))
    if table.empty:
        raise ValueError(Message("output.nothing_to_rank"))
    largest = table.max(axis=1).nlargest(MOST_SCENARIOS)
    table = table.loc[largest.index[largest > largest.max() / _SPAN]]
    highest = table.max(axis=None)
    styling.decades(ax, "x", max(table.min(axis=None) / 1.3, highest / _SPAN), 1.3 * highest)
    rows, entries = np.arange(len(table)), list[Entry]()
    for at, (label, colour, marker) in enumerate(
        zip(labelled, cycle(styling.COLOURS), cycle(styling.MARKERS))
    ):
        fill = "none" if at else colour  # hollow, so that equal values do not hide each other
        (dots,) = ax.plot(table[at], rows, marker, color=colour, mfc=fill, ms=5.5 if at else 4, mew=0.9)
        entries.append((dots, label))
    ax.set_yticks(rows, [styling.plain(name, 58) for name in table.index])
    ax.yaxis.grid(True, color=styling.GRID, linewidth=0.5)
    ax.set(ylim=(len(table) - 0.4, -0.6), xlabel=words.say("axis_pll" if by_pll else "axis_ir_judged"))
    if len(results) > 1:
        styling.legend(ax, entries)


def wind_rose(ax: Axes, result: Result) -> None:
    """Where the wind comes from, with an outline for each period that has a rose of its own."""
    words = styling.words_of(result)
    roses: dict[tuple[float, ...], list[str]] = {}
    for period, rose in result.model.roses.items():
        roses.setdefault(tuple(np.round(rose.shares, 6)), []).append(words.spelled(period))
    largest = max(map(max, roses))
    step = next(each for each in (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25) if largest <= 4 * each)
    rings = step * np.arange(1, np.ceil(largest / step - 1e-9) + 1)
    circle = _compass(np.linspace(0, 1, 91))
    spokes = _compass(np.arange(8) / 8)
    net = [
        *(np.r_[ring * circle, np.nan] for ring in rings),
        *([0, end, np.nan] for end in spokes * rings[-1]),
    ]
    points = np.concatenate(net)
    ax.plot(points.real, points.imag, color="#cccccc", linewidth=0.5, zorder=0.5)
    for name, place in zip(words.say("compass").split(), spokes * 1.12 * rings[-1], strict=True):
        ax.text(place.real, place.imag, name, ha="center", va="center")

    entries: list[Entry] = []
    for (shares, periods), stroke in zip(roses.items(), styling.strokes(), strict=False):
        count = len(shares)
        turns = (np.arange(count)[:, None] + np.linspace(-0.5, 0.5, 2 + 90 // count)) / count
        edge = (np.array(shares)[:, None] * _compass(turns)).ravel()
        colour = stroke.pop("color")
        shape = Polygon(np.c_[edge.real, edge.imag], edgecolor=colour, facecolor=(colour, 0.12), **stroke)
        entries.append((ax.add_patch(shape), words.listed(periods)))
    # The rings are labelled where the wind is rarest.
    calmest = min(
        range(8), key=lambda at: max(each[round((at + 0.5) / 8 * len(each)) % len(each)] for each in roses)
    )
    for ring in rings:
        place = ring * _compass(np.array((calmest + 0.5) / 8))
        label = f"{words.exact(100 * ring, 3)} %"
        ax.text(
            place.real,
            place.imag,
            label,
            ha="center",
            va="center",
            color=styling.GREY,
            size="small",
            bbox=styling.BACKING,
        )
    ax.set(xlim=3 * rings[-1] * np.array([-1, 1]), ylim=1.22 * rings[-1] * np.array([-1, 1]), aspect="equal")
    ax.set_axis_off()
    if len(entries) > 1:
        styling.legend(ax, entries)


def sensitivity(ax: Axes, factors: pd.DataFrame, words: Words) -> None:
    """A row for each case, with a marker for the factor on each quantity."""
    rows, entries = np.arange(len(factors)), list[Entry]()
    doublings = np.ceil(np.abs(np.log2(factors[factors > 0])).max(axis=None) - 1e-6).clip(1, 5)
    ticks = 2.0 ** np.arange(-doublings, doublings + 1)
    ax.set(xscale="log", xlim=(ticks[0] / 1.15, 1.15 * ticks[-1]), ylim=(len(rows) - 0.4, -0.6))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_xticks(ticks, [f"× {words.exact(tick, 3)}" for tick in ticks])
    ax.axvline(1, color=styling.GREY, linewidth=0.8)
    for at, (label, colour, marker) in enumerate(
        zip(factors, cycle(styling.COLOURS), cycle(styling.MARKERS))
    ):
        values, heights = factors[label].clip(*ax.get_xlim()), rows + 0.22 * (at - (factors.shape[1] - 1) / 2)
        ax.hlines(heights, 1, values, color=colour, linewidth=0.9)
        entries.append((ax.plot(values, heights, marker, color=colour, ms=3.5)[0], label))
    ax.set_yticks(rows, factors.index)
    ax.xaxis.grid(True, color=styling.GRID, linewidth=0.5)
    ax.set_xlabel(words.say("axis_factor"))
    styling.legend(ax, entries)


def terrain(ax: Axes, ground: pd.DataFrame, words: Words) -> None:
    """One source's cross-section. The ground has a gap where heights are missing."""
    low, high = ground["height"].min(), ground["height"].max()
    room = max(1.0, 0.2 * (high - low))
    ax.set(xlim=ground["distance"].iloc[[0, -1]], ylim=(low - room, high + room))
    ax.fill_between(ground["distance"], low - room, ground["height"], color=styling.GRID, linewidth=0)
    (line,) = ax.plot(ground["distance"], ground["height"], color=styling.COLOURS[0], linewidth=1.2)
    source = ground["source"].iloc[0]
    entries: list[Entry] = [(line, words.say("ground"))]
    entries.append((ax.axvline(0, color=styling.COLOURS[1], linewidth=1.2), source))
    judged = ground["distance"][ground["judged"]].iloc[0]
    entries.append((ax.axvline(judged, color=styling.COLOURS[2], linestyle="--"), words.say("judged_place")))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(ExactTicks(words))
    ax.set(xlabel=styling.plain(words.say("axis_from_line", source=source)), ylabel=words.say("axis_height"))
    styling.legend(ax, entries)


def _compass(turns: np.ndarray) -> np.ndarray:
    """x + iy, clockwise from north."""
    return 1j * np.exp(-2j * np.pi * turns)
